//! Hash maps, whose keys need only `=`. Entries keep the order in which their keys were first
//! inserted. Like an array, a hash map is a value: on its newest version, finding, adding and
//! removing take amortised constant time, and any use of an old version may cost one copy. Its
//! names overlap the prelude's, so import it with `as HashMap`. Hash maps are compared with
//! `equal?`, not with `=`.

import "std/array" as Array;
import "std/internal/table" as Table;

/// A map from keys `a` to values `b`.
type alias HashMap k v = Table.HashMap k v;

let _foldList = fold;

let _accessor (view: r -> f) (put: f -> r -> r): #(r -> f) = __accessor view put;

/// The map without entries.
let empty: HashMap k v = Table.empty;

/// The number of entries, in constant time.
let size (Table.HashMap _ _ _ count) = count;

/// Whether there is no entry.
let empty? entries = size entries = 0;

// These take the hash of their key, so that an accessor computes it only once.

let _lookupOr default code key entries =
  let position = Table.position code key entries;
  if position < 0 then default else Table.valueAt position entries;

let _lookup code key entries =
  let position = Table.position code key entries;
  if position < 0 then Nothing else Just (Table.valueAt position entries);

let _insertWith combine code key value entries =
  let position = Table.position code key entries;
  if position < 0 then Table.add (Table.Entry code key) value entries
  else Table.replace position (combine value (Table.valueAt position entries)) entries;

let _remove code key entries =
  let position = Table.position code key entries;
  if position < 0 then entries else Table.removeAt position entries;

/// The value at a key.
let lookup key entries = _lookup (Table.hash key) key entries;

/// `lookupOr default key map` is the value at a key, or `default`.
let lookupOr default key entries = _lookupOr default (Table.hash key) key entries;

/// Whether there is an entry with this key.
let member? key entries = Table.position (Table.hash key) key entries >= 0;

/// `insertWith combine key value map` stores `combine value old` if the key is there, and else
/// `value`.
let insertWith combine key value entries = _insertWith combine (Table.hash key) key value entries;

/// `insert key value map` adds an entry, or replaces the value of the one with that key.
let insert key value entries = insertWith const key value entries;

/// A map of one entry.
let singleton key value = insert key value empty;

/// The map without a key; unchanged if it has none.
let remove key entries = _remove (Table.hash key) key entries;

/// An accessor for a key. Setting `Nothing` removes the entry.
let at key =
  let code = Table.hash key;
  _accessor
    (\entries -> _lookup code key entries)
    (\new entries ->
      match new with
      | Just value -> _insertWith const code key value entries
      | Nothing -> _remove code key entries);

/// An accessor for a key, which reads as `default` while there is no entry.
let atOr default key =
  let code = Table.hash key;
  _accessor
    (\entries -> _lookupOr default code key entries)
    (\value entries -> _insertWith const code key value entries);

/// A map of these pairs. Of two with one key, the later value wins.
let fromList pairs = _foldList (\entries (key, value) -> insert key value entries) empty pairs;

/// Combines the entries in order, as `f soFar key value`.
let fold f start entries =
  Table.foldEntries
    (\soFar entry value ->
      match entry with
      | Table.Entry _ key -> f soFar key value
      | _ -> soFar)
    start
    entries;

/// The entries, in order.
let toList entries = reverse (fold (\pairs key value -> (key, value) :: pairs) [] entries);

/// The keys, in order.
let keys entries = reverse (fold (\found key _ -> key :: found) [] entries);

/// The values, in the order of their keys.
let values entries = reverse (fold (\found _ value -> value :: found) [] entries);

/// Whether both have the same entries, in whatever order.
let equal? first second =
  size first = size second
    && fold (\same key value -> same && lookup key second = Just value) True first;

/// The map with `f value` for each value.
let map f (Table.HashMap entries values slots count) =
  let changed position value =
    match entries.[position] with
    | Table.Gone -> Table.noValue ()
    | _ -> f value;
  Table.HashMap entries (Array.mapIndexed changed values) slots count;

/// The entries for which `keep? key value` holds.
let filter keep? entries =
  let sift kept entry value =
    match entry with
    | Table.Entry _ key when keep? key value -> Table.add entry value kept
    | _ -> kept;
  Table.foldEntries sift empty entries;

/// The entries of `left`, then the others of `right`. For a key that both have, the value is
/// `combine left right`. It takes time in proportion to `right`.
let unionWith combine left right =
  fold (\both key value -> insertWith (flip combine) key value both) left right;

/// The entries of both. For a key that both have, the left one wins.
let union left right = unionWith const left right;

/// The entries of `left` whose key `right` has. It takes time in proportion to `left`.
let intersection left right = filter (\key _ -> member? key right) left;

/// The entries of `left` whose key `right` lacks. It takes time in proportion to the smaller.
let difference left right =
  if size right < size left then fold (\rest key _ -> remove key rest) left right
  else filter (\key _ -> not (member? key right)) left;
