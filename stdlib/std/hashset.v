//! Hash sets, whose elements need only `=`. They keep the order of first insertion, and cost what
//! `std/hashmap` does. Its names overlap the prelude's, so import it with `as HashSet`. Hash sets
//! are compared with `equal?`, not with `=`.

import "std/hashmap" as HashMap;
import "std/internal/table" as Table;

/// A set of elements `a`.
type alias HashSet a = Table.HashSet a;

/// The set without elements.
let empty: HashSet a = Table.HashSet HashMap.empty;

/// The number of elements, in constant time.
let size (Table.HashSet entries) = HashMap.size entries;

/// Whether there is no element.
let empty? elements = size elements = 0;

/// The set with an element.
let insert x (Table.HashSet entries) = Table.HashSet (HashMap.insert x () entries);

/// A set of one element.
let singleton x = insert x empty;

/// The set without an element.
let remove x (Table.HashSet entries) = Table.HashSet (HashMap.remove x entries);

/// Whether `x` is an element.
let member? x (Table.HashSet entries) = HashMap.member? x entries;

let _accessor (view: r -> f) (put: f -> r -> r): #(r -> f) = __accessor view put;

/// An accessor for whether `x` is an element.
let at x = _accessor (member? x) (\wanted -> if wanted then insert x else remove x);

/// A set of these elements.
let fromList xs = fold (flip insert) empty xs;

/// The elements, in order.
let toList (Table.HashSet entries) = HashMap.keys entries;

/// Combines the elements in order, as `f soFar x`.
let fold f start (Table.HashSet entries) = HashMap.fold (\soFar x _ -> f soFar x) start entries;

/// The set of `f` of each element.
let map f elements = fold (\images x -> insert (f x) images) empty elements;

/// The elements that pass a test.
let filter keep? (Table.HashSet entries) = Table.HashSet (HashMap.filter (\x _ -> keep? x) entries);

/// The elements of either.
let union (Table.HashSet left) (Table.HashSet right) = Table.HashSet (HashMap.union left right);

/// The elements of both.
let intersection (Table.HashSet left) (Table.HashSet right) =
  Table.HashSet (HashMap.intersection left right);

/// The elements of `left` that `right` lacks.
let difference (Table.HashSet left) (Table.HashSet right) =
  Table.HashSet (HashMap.difference left right);

/// Whether every element of `left` is in `right`.
let subset? left right = size left <= size right && empty? (difference left right);

/// Whether both have the same elements.
let equal? left right = size left = size right && subset? left right;
