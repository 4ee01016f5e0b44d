//! Ordered maps, as balanced trees: finding, adding and removing take O(log n). Union, intersection
//! and difference take O(m log(n/m + 1)), where m is the smaller size. Its names overlap the
//! prelude's, so import it with `as Map`. Maps are compared with `equal?`, not with `=`.

import "std/internal/tree" as Tree;

/// A map from keys `a` to values `b`.
type alias Map k v = Tree.Map k v;

let _foldList = fold;

let _accessor (view: r -> f) (put: f -> r -> r): #(r -> f) = __accessor view put;

/// The map without entries.
let empty: Map k v = Tree.Tip;

/// The number of entries, in constant time.
let size (entries: Map k v) = Tree.size entries;

/// Whether there is no entry.
let empty? entries = size entries = 0;

/// `insert key value map` adds an entry, or replaces the one with that key.
let rec insert key value entries =
  match entries with
  | Tree.Node left k v right count ->
      if key < k then Tree.balance (insert key value left) k v right
      else if key > k then Tree.balance left k v (insert key value right)
      else Tree.Node left key value right count
  | _ -> Tree.Node empty key value empty 1;

/// A map of one entry.
let singleton key value = insert key value empty;

/// The value at a key.
let rec lookup key entries =
  match entries with
  | Tree.Node left k v right _ ->
      if key < k then lookup key left
      else if key > k then lookup key right
      else Just v
  | _ -> Nothing;

/// `lookupOr default key map` is the value at a key, or `default`.
let lookupOr default key entries =
  match lookup key entries with
  | Just value -> value
  | Nothing -> default;

/// Whether there is an entry with this key.
let member? key entries =
  match lookup key entries with
  | Just _ -> True
  | Nothing -> False;

/// The map without a key; unchanged if it has none.
let rec remove key entries =
  match entries with
  | Tree.Node left k v right _ ->
      if key < k then Tree.balance (remove key left) k v right
      else if key > k then Tree.balance left k v (remove key right)
      else Tree.glue left right
  | _ -> entries;

/// `insertWith combine key value map` stores `combine value old` if the key is there, and else
/// `value`.
let rec insertWith combine key value entries =
  match entries with
  | Tree.Node left k v right count ->
      if key < k then Tree.balance (insertWith combine key value left) k v right
      else if key > k then Tree.balance left k v (insertWith combine key value right)
      else Tree.Node left key (combine value v) right count
  | _ -> Tree.Node empty key value empty 1;

/// An accessor for a key. Setting `Nothing` removes the entry.
let at key =
  _accessor
    (\entries -> lookup key entries)
    (\new entries ->
      match new with
      | Just value -> insert key value entries
      | Nothing -> remove key entries);

/// An accessor for a key, which reads as `default` while there is no entry.
let atOr default key =
  distort
    (at key)
    (\found ->
      match found with
      | Just value -> value
      | Nothing -> default)
    (\value _ -> Just value);

/// A map of these pairs. Of two with one key, the later wins. O(n log n).
let fromList pairs = _foldList (\entries (key, value) -> insert key value entries) empty pairs;

/// Combines the entries in ascending order of keys, as `f soFar key value`.
let rec fold f start entries =
  match entries with
  | Tree.Node left key value right _ -> fold f (f (fold f start left) key value) right
  | _ -> start;

/// The entries, in ascending order of keys.
let toList entries = reverse (fold (\pairs key value -> (key, value) :: pairs) [] entries);

/// The keys, in ascending order.
let keys entries = map fst (toList entries);

/// The values, in the order of their keys.
let values entries = map snd (toList entries);

/// Whether both have the same entries. O(n).
let equal? first second = size first = size second && toList first = toList second;

/// The entry with the smallest key.
let rec first entries =
  match entries with
  | Tree.Node left key value _ _ -> if empty? left then Just (key, value) else first left
  | _ -> Nothing;

/// The entry with the largest key.
let rec last entries =
  match entries with
  | Tree.Node _ key value right _ -> if empty? right then Just (key, value) else last right
  | _ -> Nothing;

/// The map with `f value` for each value.
let rec map f entries =
  match entries with
  | Tree.Node left key value right count -> Tree.Node (map f left) key (f value) (map f right) count
  | _ -> empty;

// Does nothing, but keeps the type of its caller as it was released.
let _orderable key = \() -> key < key;

/// The entries for which `keep? key value` holds. O(n).
let rec filter keep? entries =
  match entries with
  | Tree.Node left key value right _ ->
      let _ = _orderable key;
      let below = filter keep? left;
      if keep? key value then Tree.join below key value (filter keep? right)
      else Tree.adjoin below (filter keep? right)
  | _ -> empty;

/// The entries of both. For a key that both have, the value is `combine left right`.
let rec unionWith combine left right =
  match left with
  | Tree.Node before key value after _ ->
      if empty? right then left
      else
        let (below, found, above) = Tree.split key right;
        Tree.join
          (unionWith combine before below)
          key
          (match found with
           | Just other -> combine value other
           | Nothing -> value)
          (unionWith combine after above)
  | _ -> right;

/// The entries of both. For a key that both have, the left one wins.
let union left right = unionWith const left right;

// The entries of `left` whose key `right` has, or else those whose key it lacks.
let rec _select shared left right =
  match left with
  | Tree.Node before key value after _ when not (empty? right) ->
      let (below, found, above) = Tree.split key right;
      let (before, after) = (_select shared before below, _select shared after above);
      (match (found, shared) with
       | (Just _, True) | (Nothing, False) -> Tree.join before key value after
       | _ -> Tree.adjoin before after)
  | _ -> if shared then empty else left;

/// The entries of `left` whose key `right` has.
let intersection left right = _select True left right;

/// The entries of `left` whose key `right` lacks.
let difference left right = _select False left right;
