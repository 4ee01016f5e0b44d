//! Ordered sets, as balanced trees: finding, adding and removing take O(log n). Union,
//! intersection, difference and `subset?` take O(m log(n/m + 1)), where m is the smaller size. Its
//! names overlap the prelude's, so import it with `as Set`. Sets are compared with `equal?`, not
//! with `=`.

import "std/internal/tree" as Tree;
import "std/map" as Map;

/// A set of elements `a`.
type alias Set a = Tree.Set a;

/// The set without elements.
let empty: Set a = Tree.Set Map.empty;

/// The number of elements, in constant time.
let size (Tree.Set entries) = Map.size entries;

/// Whether there is no element.
let empty? elements = size elements = 0;

/// The set with an element.
let insert x (Tree.Set entries) = Tree.Set (Map.insert x () entries);

/// A set of one element.
let singleton x = insert x empty;

/// The set without an element.
let remove x (Tree.Set entries) = Tree.Set (Map.remove x entries);

/// Whether `x` is an element.
let member? x (Tree.Set entries) = Map.member? x entries;

let _accessor (view: r -> f) (put: f -> r -> r): #(r -> f) = __accessor view put;

/// An accessor for whether `x` is an element.
let at x = _accessor (member? x) (\wanted -> if wanted then insert x else remove x);

/// A set of these elements. O(n log n).
let fromList xs = fold (flip insert) empty xs;

/// The elements, in ascending order.
let toList (Tree.Set entries) = Map.keys entries;

/// The smallest element.
let first (Tree.Set entries) =
  match Map.first entries with
  | Just (x, _) -> Just x
  | Nothing -> Nothing;

/// The largest element.
let last (Tree.Set entries) =
  match Map.last entries with
  | Just (x, _) -> Just x
  | Nothing -> Nothing;

/// Combines the elements in ascending order, as `f soFar x`.
let fold f start (Tree.Set entries) = Map.fold (\soFar x _ -> f soFar x) start entries;

/// The set of `f` of each element. O(n log n).
let map f elements = fold (\images x -> insert (f x) images) empty elements;

/// The elements that pass a test. O(n).
let filter keep? (Tree.Set entries) = Tree.Set (Map.filter (\x _ -> keep? x) entries);

/// The elements of either.
let union (Tree.Set left) (Tree.Set right) = Tree.Set (Map.union left right);

/// The elements of both.
let intersection (Tree.Set left) (Tree.Set right) = Tree.Set (Map.intersection left right);

/// The elements of `left` that `right` lacks.
let difference (Tree.Set left) (Tree.Set right) = Tree.Set (Map.difference left right);

/// Whether every element of `left` is in `right`.
let subset? left right = size left <= size right && empty? (difference left right);

/// Whether both have the same elements. O(n).
let equal? left right = size left = size right && subset? left right;
