//! The trees behind `std/heap`. Programs should not import this: it may change in any release.

// A leftist tree. A fork holds the length of its right edge, which is its shortest way down; a key;
// how many pushes came before it; a value; and two trees with later keys. `Incomparable` is never
// built, but makes `=` a type error.
type Forks k v = Leaf | Fork Int k Int v (Forks k v) (Forks k v) | Incomparable (Void -> Void);

let _edge tree =
  match tree with
  | Fork edge _ _ _ _ _ -> edge
  | _ -> 0;

let _fork key number value left right =
  let (leftEdge, rightEdge) = (_edge left, _edge right);
  if leftEdge >= rightEdge then Fork (rightEdge + 1) key number value left right
  else Fork (leftEdge + 1) key number value right left;

let rec merge first second =
  match (first, second) with
  | (Fork _ key number value left right, Fork _ key' number' value' left' right') ->
      if key < key' || (number < number' && key = key') then
        _fork key number value left (merge right second)
      else _fork key' number' value' left' (merge first right')
  | (Fork _ _ _ _ _ _, _) -> first
  | _ -> second;
