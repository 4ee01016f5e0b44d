//! Arrays, indexed from 0. They are values: a change gives a new array, and the old one keeps its
//! elements. On the newest version `get`, `set`, `push` and `pop` take amortised constant time, and
//! so does reading one that is a few changes old. Any other use of an old version may cost one
//! copy. Its names overlap the prelude's, so import it with `as Array`.

let _foldList = fold;
let _sortList = sort;
let _sortListBy = sortBy;

/// The array without elements.
let empty: Array a = __array_reserve 0;

// An empty array that expects this many elements. Short ones are copied at each change, so they
// reserve nothing.
let _reserve (count: Int): Array a = if count <= 16 then empty else __array_reserve count;

/// The number of elements, in constant time.
let size (array: Array a): Int = __array_size array;

/// Whether there is no element.
let empty? array = size array = 0;

/// `get i array` is `array.[i]`. Raises outside the array.
let get i array = array.[i];

/// `set i x array` has `x` as element `i`. Raises outside the array.
let set i x array = update { [i] <- x } array;

/// The accessor `#[i]`.
let at i = #[i];

/// Element `i`, if there is one.
let lookup i array = if i >= 0 && i < size array then Just array.[i] else Nothing;

/// `push x array` has `x` as one more element, at the end.
let push (x: a) (array: Array a): Array a = __array_push array x;

/// `slice from to array` is the elements from `from` and before `to`; both are clamped to the ends.
let slice (from: Int) (to: Int) (array: Array a): Array a = __array_slice array from to;

/// The last element, and the array without it.
let pop array =
  let last = size array - 1;
  if last < 0 then Nothing else Just (array.[last], slice 0 last array);

/// `swap i j array` has those two elements exchanged. Raises outside the array.
let swap i j array =
  let (first, second) = (array.[i], array.[j]);
  update { [i] <- second; [j] <- first } array;

/// `repeat n x` is `n` times `x`. Raises when `n < 0`.
let repeat (n: Int) (x: a): Array a =
  if n < 0 then error "`repeat` with a negative count" else __array_repeat n x;

/// `generate n f` is `f 0` to `f (n - 1)`. Raises when `n < 0`.
let generate n f =
  let rec from i array = if i = n then array else from (i + 1) (push (f i) array);
  if n < 0 then error "`generate` with a negative count" else from 0 (_reserve n);

/// The elements of a list.
let fromList xs = _foldList (\array x -> push x array) (_reserve (length xs)) xs;

/// The elements, as a list.
let toList array =
  let rec before i xs = if i = 0 then xs else before (i - 1) (array.[i - 1] :: xs);
  before (size array) [];

/// `f i x` of each position and element.
let mapIndexed f array = generate (size array) (\i -> f i array.[i]);

/// `f` of each element.
let map f array = generate (size array) (\i -> f array.[i]);

/// Combines from the left, as `f soFar i x`.
let foldIndexed f start array =
  let count = size array;
  let rec from i soFar = if i = count then soFar else from (i + 1) (f soFar i array.[i]);
  from 0 start;

/// Combines from the left, as `f soFar x`.
let fold f start array = foldIndexed (\soFar _ x -> f soFar x) start array;

/// The elements of `first`, then those of `second`. It copies both.
let concat (first: Array a) (second: Array a): Array a = __array_concat first second;

/// The elements, last first.
let reverse array = generate (size array) (\i -> array.[size array - 1 - i]);

/// The elements in ascending order. Stable, and O(n log n).
let sort array = fromList (_sortList (toList array));

/// Sorts by `key`, which is called once for each element. Stable.
let sortBy key array = fromList (_sortListBy key (toList array));
