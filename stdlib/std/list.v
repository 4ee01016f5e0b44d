//! More list functions. None of its names is in the prelude, so a plain import hides nothing.

/// Combines from the right: `foldRight f end [a, b]` is `f a (f b end)`.
let foldRight f end xs = fold (flip f) end (reverse xs);

/// Every value that `fold` passes through, from `start` on.
let rec scan f start xs =
  match xs with
  | [] -> [start]
  | x :: rest -> start :: scan f (f start x) rest;

/// The lists that `f` gives for each element, joined.
let flatMap f xs = [y for x in xs for y in f x];

/// The lists, joined.
let flatten lists = flatMap id lists;

/// The values that `f` gives, without the absent ones.
let rec filterMap f xs =
  match xs with
  | [] -> []
  | x :: rest ->
      match f x with
      | Just y -> y :: filterMap f rest
      | Nothing -> filterMap f rest;

/// Each element after its position, from 0.
let indexed xs =
  let rec from n xs =
    match xs with
    | [] -> []
    | x :: rest -> (n, x) :: from (n + 1) rest;
  from 0 xs;

/// The first element that passes a test.
let find wanted? xs =
  match dropWhile (not . wanted?) xs with
  | x :: _ -> Just x
  | [] -> Nothing;

/// The position of the first element that passes a test.
let findIndex wanted? xs =
  let rec from n xs =
    match xs with
    | [] -> Nothing
    | x :: rest -> if wanted? x then Just n else from (n + 1) rest;
  from 0 xs;

/// The value paired with the first `key`, in O(n). `std/map` is faster for many.
let lookup key pairs =
  match find (\(other, _) -> other = key) pairs with
  | Just (_, x) -> Just x
  | Nothing -> Nothing;

/// How many elements pass a test.
let count wanted? xs = fold (\n x -> if wanted? x then n + 1 else n) 0 xs;

/// The elements that pass a test, and those that do not.
let partition keep? xs =
  let rec sift kept others xs =
    match xs with
    | [] -> (reverse kept, reverse others)
    | x :: rest -> if keep? x then sift (x :: kept) others rest else sift kept (x :: others) rest;
  sift [] [] xs;

/// `takeWhile` and `dropWhile` in one pass.
let span keep? xs =
  let rec walk taken xs =
    match xs with
    | x :: rest when keep? x -> walk (x :: taken) rest
    | _ -> (reverse taken, xs);
  walk [] xs;

/// `take` and `drop`. Raises when `n < 0`.
let splitAt n xs = (take n xs, drop n xs);

/// Pieces of `size` elements; the last may be shorter. Raises when `size < 1`.
let chunks size xs =
  let rec cut xs = if empty? xs then [] else take size xs :: cut (drop size xs);
  if size < 1 then error "`chunks` needs a size of at least 1" else cut xs;

/// Runs of neighbours for which `together? first other` holds.
let rec groupWith together? xs =
  match xs with
  | [] -> []
  | first :: rest ->
      let (others, after) = span (together? first) rest;
      (first :: others) :: groupWith together? after;

/// Runs of equal neighbours.
let group xs = groupWith (=) xs;

/// Each key, in ascending order, with all the elements that have it, in their own order. O(n log
/// n).
let groupBy key xs =
  let runs = groupWith (\a b -> fst a = fst b) (sortBy fst (map (\x -> (key x, x)) xs));
  map (\run -> (fst (head run), map snd run)) runs;

/// The first occurrence of each element, in order. O(n log n).
let unique xs = groupBy snd (indexed xs) & map (head . snd) & sortBy fst & map snd;

/// The elements, with `separator` between each two.
let intersperse separator xs = drop 1 [y for x in xs for y in [separator, x]];

/// Sorts by a strict order: `before? a b` says whether `a` must come first. Stable, and O(n log n).
let sortWith before? xs =
  let rec merge xs ys =
    match (xs, ys) with
    | (x :: afterX, y :: afterY) ->
        if before? y x then y :: merge xs afterY else x :: merge afterX ys
    | ([], rest) | (rest, []) -> rest;
  let rec inPairs runs =
    match runs with
    | a :: b :: rest -> merge a b :: inPairs rest
    | _ -> runs;
  let rec whole runs =
    match runs with
    | [] -> []
    | [only] -> only
    | _ -> whole (inPairs runs);
  whole [[x] for x in xs];

/// Whether `xs` starts with `prefix`.
let rec startsWith? prefix xs =
  match (prefix, xs) with
  | ([], _) -> True
  | (a :: afterA, b :: afterB) -> a = b && startsWith? afterA afterB
  | _ -> False;

/// Whether `xs` ends with `suffix`. It reads all of both.
let endsWith? suffix xs = startsWith? (reverse suffix) (reverse xs);

/// Turns rows into columns. The shortest row decides.
let rec transpose rows =
  if empty? rows || any empty? rows then [] else map head rows :: transpose (map tail rows);

/// Runs an action for each element.
let forEach action xs = fold (\done x -> do { done; action x; return () }) (return ()) xs;
