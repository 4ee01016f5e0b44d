//! The weight-balanced trees (Adams, 1993) behind `std/map` and `std/set`. Programs should not
//! import this: it may change in any release.

// `Incomparable` is never built. Its function makes `=` on maps a type error, because two trees of
// different shapes can hold the same entries. Nothing may test for `Tip`: a stored library can
// build it under another run-time name.
type Map k v = Tip | Node (Map k v) k v (Map k v) Int | Incomparable (Void -> Void);

type Set a = Set (Map a Void);

let size tree =
  match tree with
  | Node _ _ _ _ count -> count
  | _ -> 0;

let node left key value right = Node left key value right (size left + size right + 1);

// Restores the balance after one side has gained or lost an entry.
let balance left key value right =
  let (leftWeight, rightWeight) = (size left + 1, size right + 1);
  if rightWeight > 3 * leftWeight then
    match right with
    | Node (Node a k v b count) k' v' c _ when count + 1 >= 2 * (size c + 1) ->
        node (node left key value a) k v (node b k' v' c)
    | Node a k v b _ -> node (node left key value a) k v b
    | _ -> node left key value right
  else if leftWeight > 3 * rightWeight then
    match left with
    | Node a k v (Node b k' v' c count) _ when count + 1 >= 2 * (size a + 1) ->
        node (node a k v b) k' v' (node c key value right)
    | Node a k v b _ -> node a k v (node b key value right)
    | _ -> node left key value right
  else Node left key value right (leftWeight + rightWeight - 1);

// The smallest entry of a node with these parts, and the tree without it.
let rec takeFirst left key value right =
  match left with
  | Node a k v b _ ->
      let (firstKey, firstValue, rest) = takeFirst a k v b;
      (firstKey, firstValue, balance rest key value right)
  | _ -> (key, value, right);

// Joins the two sides of a node that is being removed.
let glue left right =
  match right with
  | Node a k v b _ ->
      let (key, value, rest) = takeFirst a k v b;
      balance left key value rest
  | _ -> left;

// Joins two trees of any sizes around an entry, in time proportional to the difference of their
// heights.
let rec join left key value right =
  match (left, right) with
  | (_, Node a k v b count) when count + 1 > 3 * (size left + 1) ->
      balance (join left key value a) k v b
  | (Node a k v b count, _) when count + 1 > 3 * (size right + 1) ->
      balance a k v (join b key value right)
  | _ -> node left key value right;

// The same, without an entry between them.
let adjoin left right =
  match right with
  | Node a k v b _ ->
      let (key, value, rest) = takeFirst a k v b;
      join left key value rest
  | _ -> left;

// The entries below a key, the value at it, and the entries above it.
let rec split key tree =
  match tree with
  | Node left k v right _ ->
      if key < k then
        (let (below, found, above) = split key left;
         (below, found, join above k v right))
      else if key > k then
        (let (below, found, above) = split key right;
         (join left k v below, found, above))
      else (left, Just v, right)
  | _ -> (Tip, Nothing, Tip);
