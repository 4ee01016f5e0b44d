//! In scope everywhere, unless `--pure` is given. A function that takes a function calls it on the
//! elements from first to last.

// A function here that can fail must not call one of its arguments in tail position: its caller
// keeps a frame for it, so that the error can name the call.

/// A value that may be absent.
type Maybe a = Nothing | Just a;

/// A value, or the reason why there is none.
type Result e a = Err e | Ok a;

type instance Monad Maybe {
  return x = Just x;
  bind maybe next =
    match maybe with
    | Just x -> next x
    | Nothing -> Nothing
};

type instance Monad (Result e) {
  return x = Ok x;
  bind result next =
    match result with
    | Ok x -> next x
    | Err problem -> Err problem
};

/// Ends the program with a run-time error that has this message.
let error (message: String): a = __error message;

/// Any value as V source, on one line.
let show (value: a): String = __show value;

// Functions and pairs

/// Gives its argument.
let id x = x;

/// Gives its first argument.
let const x _ = x;

/// `flip f a b` is `f b a`.
let flip f a b = f b a;

/// `apply f x` is `f x`.
let apply f x = f x;

/// `compose f g x` is `f (g x)`.
let compose f g x = f (g x);

/// Makes a function of a pair take two arguments.
let curry f a b = f (a, b);

/// Makes a function of two arguments take a pair.
let uncurry f (a, b) = f a b;

/// The first of a pair.
let fst (a, _) = a;

/// The second of a pair.
let snd (_, b) = b;

/// Exchanges the parts of a pair.
let swap (a, b) = (b, a);

/// `apply`, to save parentheses.
let infixr 1 ($) = apply;

/// The pipe: `x & f` is `f x`.
let infixl 1 (&) x f = f x;

/// `compose`. It needs a space on one side, because `f.g` selects a field.
let infixr 9 (.) = compose;

/// `bind`.
let infixl 1 (>>=) (action: Monad m => m a) next = bind action next;

/// Another spelling of `=`.
let infix 4 (==) a b = a = b;

// Numbers and truth values

/// What `a / b` leaves, with the sign of `a`. Raises when `b` is 0.
let remainder (a: Int) (b: Int): Int = __remainder a b;

/// `remainder`.
let infixl 8 (%) = remainder;

/// The number with the other sign.
let negate n = -n;

/// The number without its sign.
let abs n = if n < 0 then -n else n;

/// The nearest `Float`; infinite beyond its range.
let toFloat (n: Int): Float = __to_float n;

/// The square root; `nan` below zero.
let sqrt (x: Float): Float = __sqrt x;

/// The nearest integer, with halves away from zero. Raises unless `x` is finite.
let round (x: Float): Int = __round x;

/// The greatest integer that is not above `x`. Raises unless `x` is finite.
let floor (x: Float): Int = __floor x;

/// The least integer that is not below `x`. Raises unless `x` is finite.
let ceiling (x: Float): Int = __ceiling x;

/// The integer without the fraction. Raises unless `x` is finite.
let truncate (x: Float): Int = __truncate x;

/// The smaller of two.
let min a b = if a <= b then a else b;

/// The larger of two.
let max a b = if a >= b then a else b;

/// The other truth value.
let not b = if b then False else True;

/// `&&` as a strict function.
let and a b = a && b;

/// `||` as a strict function.
let or a b = a || b;

/// Whether exactly one holds.
let xor a b = if a then not b else b;

// Accessors

/// A copy of `whole` whose focus is `f` of the old one.
let modify accessor f whole = set accessor (f (get accessor whole)) whole;

/// `whole ^. accessor` is `get accessor whole`.
let infixl 8 (^.) whole accessor = get accessor whole;

/// `set`.
let infixr 8 (^=) accessor value whole = set accessor value whole;

/// `modify`.
let infixr 8 (^~) = modify;

/// `stack`.
let infixl 9 (:.) outer inner = stack outer inner;

/// `accessor ~. (view, put)` is `distort accessor view put`.
let infixl 9 (~.) accessor (view, put) = distort accessor view put;

// Lists

/// The first element. Raises on `[]`.
let head xs =
  match xs with
  | x :: _ -> x
  | [] -> error "`head` of an empty list";

/// All but the first element. Raises on `[]`.
let tail xs =
  match xs with
  | _ :: rest -> rest
  | [] -> error "`tail` of an empty list";

/// The last element, in O(n). Raises on `[]`.
let rec last xs =
  match xs with
  | [x] -> x
  | _ :: rest -> last rest
  | [] -> error "`last` of an empty list";

/// All but the last element. Raises on `[]`.
let rec init xs =
  match xs with
  | [_] -> []
  | x :: rest -> x :: init rest
  | [] -> error "`init` of an empty list";

/// Whether there is no element.
let empty? xs =
  match xs with
  | [] -> True
  | _ -> False;

/// Combines from the left: `fold f start [a, b]` is `f (f start a) b`.
let rec fold f start xs =
  match xs with
  | [] -> start
  | x :: rest -> fold f (f start x) rest;

/// `fold` that starts from the first element. Raises on `[]`.
let reduce f xs =
  match xs with
  | x :: rest -> fold f x rest
  | [] -> error "`reduce` of an empty list";

/// The number of elements, in O(n).
let length (xs: [a]): Int = __length xs;

/// The elements, last first.
let reverse (xs: [a]): [a] = __reverse_onto xs [];

/// `f` of each element.
let rec map f xs =
  match xs with
  | [] -> []
  | x :: rest -> f x :: map f rest;

/// The elements that pass a test.
let rec filter keep? xs =
  match xs with
  | [] -> []
  | x :: rest -> if keep? x then x :: filter keep? rest else filter keep? rest;

/// Whether every element passes. Stops at the first that does not.
let rec all holds? xs =
  match xs with
  | [] -> True
  | x :: rest -> holds? x && all holds? rest;

/// Whether some element passes. Stops at the first that does.
let rec any holds? xs =
  match xs with
  | [] -> False
  | x :: rest -> holds? x || any holds? rest;

/// The elements before the first that fails a test.
let rec takeWhile keep? xs =
  match xs with
  | x :: rest when keep? x -> x :: takeWhile keep? rest
  | _ -> [];

/// The elements from the first that fails a test.
let rec dropWhile skip? xs =
  match xs with
  | x :: rest when skip? x -> dropWhile skip? rest
  | _ -> xs;

/// The elements of `xs`, then those of `ys`. It copies `xs` and shares `ys`, so a loop should add
/// at the front.
let concat (xs: [a]) (ys: [a]): [a] =
  if __is_text xs then __concat_text xs ys else __reverse_onto (reverse xs) ys;

/// `concat`.
let infixr 5 (@) = concat;

/// `append x xs` is `xs` with `x` last. It copies `xs`; in a loop, gather with `::` and `reverse`
/// once.
let append x xs = xs @ [x];

/// `range from to step` counts up to and including `to`. It is `[]` when `step` is 0 or points
/// away.
let range from to step = [from, from + step..to];

/// `repeat n x` is `n` times `x`. Raises when `n < 0`.
let repeat n x =
  let rec more n xs = if n = 0 then xs else more (n - 1) (x :: xs);
  if n < 0 then error "`repeat` with a negative count" else more n [];

/// The first `n` elements, or all of a shorter list. Raises when `n < 0`.
let take n xs =
  let rec first n xs =
    match xs with
    | x :: rest when n > 0 -> x :: first (n - 1) rest
    | _ -> [];
  if n < 0 then error "`take` with a negative count"
  else if __is_text xs then __take_text n xs
  else first n xs;

/// All but the first `n` elements. Raises when `n < 0`.
let drop n xs =
  let rec after n xs =
    match xs with
    | _ :: rest when n > 0 -> after (n - 1) rest
    | _ -> xs;
  if n < 0 then error "`drop` with a negative count"
  else if __is_text xs then __drop_text n xs
  else after n xs;

/// `sublist start size xs` is `take size (drop start xs)`. It also raises when `size > length xs`.
let sublist start size xs =
  if size > 0 && empty? (drop (size - 1) xs) then error "`sublist` is longer than the list"
  else take size (drop start xs);

/// The sum; 0 for `[]`.
let sum xs = fold (+) 0 xs;

/// The product; 1 for `[]`. It multiplies in pairs, so a large result takes less than quadratic
/// time.
let rec product xs =
  let rec pairs xs =
    match xs with
    | a :: b :: rest -> a * b :: pairs rest
    | _ -> xs;
  match xs with
  | [] -> 1
  | [x] -> x
  | _ -> if any (\x -> x = 0) xs then 0 else product (pairs xs);

/// The largest element. Raises on `[]`.
let maximum xs =
  match xs with
  | x :: rest -> fold max x rest
  | [] -> error "`maximum` of an empty list";

/// The smallest element. Raises on `[]`.
let minimum xs =
  match xs with
  | x :: rest -> fold min x rest
  | [] -> error "`minimum` of an empty list";

/// Whether `x` is an element.
let exists x xs = any (\other -> other = x) xs;

/// The position of the first `x`, from 0; or -1.
let indexOf x xs =
  let rec from n xs =
    match xs with
    | [] -> -1
    | other :: rest -> if other = x then n else from (n + 1) rest;
  from 0 xs;

/// Element `n`, from 0, in O(n). Raises outside the list.
let rec nth n xs =
  match xs with
  | x :: rest -> if n = 0 then x else nth (n - 1) rest
  | [] -> error "the index is outside the list";

/// `xs !! n` is `nth n xs`.
let infixl 9 (!!) xs n = nth n xs;

/// `setNth n x xs` has `x` as element `n`, in O(n). Raises outside the list.
let rec setNth n x xs =
  match xs with
  | first :: rest -> if n = 0 then x :: rest else first :: setNth (n - 1) x rest
  | [] -> error "the index is outside the list";

/// The list without element `n`; unchanged if there is none.
let rec deleteN n xs =
  match xs with
  | first :: rest -> if n = 0 then rest else first :: deleteN (n - 1) rest
  | [] -> [];

let rec _merge ordered? xs ys =
  match xs with
  | [] -> ys
  | x :: afterX ->
      match ys with
      | [] -> xs
      | y :: afterY ->
          if ordered? x y then x :: _merge ordered? afterX ys else y :: _merge ordered? xs afterY;

// Sorts the first `count` elements.
let rec _mergeSort merge count xs =
  if count < 2 then take count xs
  else
    let half = count / 2;
    merge (_mergeSort merge half xs) (_mergeSort merge (count - half) (drop half xs));

/// The elements in ascending order. Stable, and O(n log n) on every input.
let sort xs = _mergeSort (\left right -> _merge (<=) left right) (length xs) xs;

/// Sorts by `key`, which is called once for each element. Stable.
let sortBy key xs =
  let merge left right = _merge (\(a, _) (b, _) -> a <= b) left right;
  map snd (_mergeSort merge (length xs) (map (\x -> (key x, x)) xs));

/// `f` of the elements at each position. The shorter list decides.
let rec zipWith f xs ys =
  match (xs, ys) with
  | (x :: afterX, y :: afterY) -> f x y :: zipWith f afterX afterY
  | _ -> [];

/// The pairs at each position. The shorter list decides.
let zip xs ys = zipWith (\x y -> (x, y)) xs ys;

/// The first parts and the second parts.
let unzip pairs = (map fst pairs, map snd pairs);

// Text, input and output

/// Reads decimal digits after an optional `-`, in less than quadratic time. Raises on anything
/// else.
let parseInt (text: String): Int =
  match __parse_int text with
  | n :: _ -> n
  | [] ->
      error
        ("`parseInt`: "
          @ (if empty? text then "\"\"" else show (take 40 text))
          @ " is not an integer");

/// The decimal digits of a number.
let printInt (n: Int) = show n;

/// Reads `True`, `False`, `true` or `false`. Raises on anything else.
let parseBool text =
  match text with
  | "True" | "true" -> True
  | "False" | "false" -> False
  | _ -> error "`parseBool`: the text is neither \"True\" nor \"False\"";

/// `"True"` or `"False"`.
let printBool b = if b then "True" else "False";

/// Writes text to standard output.
let writeStr (text: String): IO Void = __write_text text;

/// Writes text and a line end.
let writeLn text = do { writeStr text; write '\n' };

/// The next line of standard input, without its LF or CRLF. Raises at the end of input.
let readLn (): IO String = __read_line ();

/// Whether standard input has ended.
let eof? (): IO Bool = __at_end ();
