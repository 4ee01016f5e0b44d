//! In scope everywhere, even with `--pure`.

// Names that start with two underscores are the compiler's primitives, which only bundled libraries
// may use. They have every type, so the annotations around them are what makes them safe.

/// Reads the focus of an accessor.
let get (accessor: #(r -> f)) (whole: r): f = (__getter accessor) whole;

/// A copy of `whole` with the focus replaced.
let set (accessor: #(r -> f)) (value: f) (whole: r): r = (__setter accessor) value whole;

/// Focuses with `inner` inside the focus of `outer`.
let stack (outer: #(a -> b)) (inner: #(b -> c)): #(a -> c) =
  __accessor
    (\whole -> get inner (get outer whole))
    (\value whole -> set outer (set inner value (get outer whole)) whole);

/// An accessor that reads as `view old`, and stores `put new old`.
let distort (accessor: #(a -> b)) (view: b -> c) (put: c -> b -> b): #(a -> c) =
  __accessor
    (\whole -> view (get accessor whole))
    (\value whole -> set accessor (put value (get accessor whole)) whole);

/// The next character of standard input. Raises at its end.
let read (): IO Char = __read ();

/// Writes a character to standard output.
let write (character: Char): IO Void = __write character;

// The compiler knows the order of the methods of these two traits.

/// The types with arithmetic. Unless a context names it, a `Numeric` variable has one type in all
/// its uses, by default `Int`.
type trait Numeric a {
  (+): a -> a -> a;
  (-): a -> a -> a;
  (*): a -> a -> a;
  (/): a -> a -> a;
  /// An integer as a number of any type.
  fromInt: Int -> a;
  _negate: a -> a = \x -> fromInt 0 - x
};

/// The types that `do` works in. Unless a context names it, a `Monad` variable has one type in all
/// its uses, by default `IO`.
type trait Monad m {
  /// An action that gives a value and does nothing.
  return: a -> m a;
  /// Passes the result of an action on to a function.
  bind: m a -> (a -> m b) -> m b
};

/// Every type has it. It only keeps a cell of `std/ref` from being used at two types.
type trait Storable a {};

type instance Numeric Int {
  (+) a b = __add a b;
  (-) a b = __subtract a b;
  (*) a b = __multiply a b;
  (/) a b = __divide a b;
  fromInt n = n;
  _negate n = __subtract 0 n
};

type instance Numeric Float {
  (+) a b = __float_add a b;
  (-) a b = __float_subtract a b;
  (*) a b = __float_multiply a b;
  (/) a b = __float_divide a b;
  fromInt n = __to_float n;
  _negate x = __float_negate x
};

// Libraries of format version 1 need `return` and `bind` at these types.
let _return (value: a): IO a = __cast value;
let _bind (action: IO a) (next: a -> IO b): IO b = next (__cast action);

type instance Monad IO {
  return value = _return value;
  bind action next = _bind action next
};

type instance Monad [] {
  return x = [x];
  bind xs next = [y for x in xs for y in next x]
};

// What `[a..b]` and `[a, n..b]` mean. Stored libraries refer to it by this name.
let _range from to step =
  let rec down n list = if n = from then n :: list else down (n - step) (n :: list);
  if step = 0 || (if step > 0 then from > to else from < to) then []
  else down (from + (to - from) / step * step) [];
