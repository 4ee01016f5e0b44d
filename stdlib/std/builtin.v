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

/// An action that gives a value and does nothing.
let return (value: a): IO a = __cast value;

/// Passes the result of an action on to a function.
let bind (action: IO a) (next: a -> IO b): IO b = next (__cast action);

// What `[a..b]` and `[a, n..b]` mean. Stored libraries refer to it by this name.
let _range from to step =
  let rec down n list = if n = from then n :: list else down (n - step) (n :: list);
  if step = 0 || (if step > 0 then from > to else from < to) then []
  else down (from + (to - from) / step * step) [];
