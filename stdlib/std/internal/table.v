//! The hash tables behind `std/hashmap` and `std/hashset`. Programs should not import this: it may
//! change in any release.

import "std/array" as Array;

// `Incomparable` is never built. Its function makes `=` on tables a type error.
type Entry k = Gone | Entry Int k | Incomparable (Void -> Void);

// The hashes and keys in the order of their insertion, their values, the slots, and how many
// entries are not gone. The values stand apart, so that changing one makes no new entry. A slot
// holds the position of an entry, or -1; they are searched in turn from where a hash points. There
// are a power of two of them, and more than twice as many as entries.
type HashMap k v = HashMap (Array (Entry k)) (Array v) (Array Int) Int;

type HashSet a = HashSet (HashMap a Void);

let hash (key: Equatable k => k): Int = __hash key;

// The value of an entry that is gone. Nothing looks at it.
let noValue () = __cast ();

let _wrap (n: Int) slots: Int = __bit_and n (Array.size slots - 1);

let _withSlots count = HashMap Array.empty Array.empty (Array.repeat count (-1)) 0;

let empty = _withSlots 8;

// The position of a key's entry, or -1.
let position code key (HashMap entries _ slots _) =
  let rec probe slot =
    let found = slots.[_wrap slot slots];
    if found < 0 then found
    else
      match entries.[found] with
      | Entry other known when other = code && known = key -> found
      | _ -> probe (slot + 1);
  probe code;

// The first slot for a hash that is unused, or whose entry is gone.
let _free code entries slots =
  let rec probe slot =
    let found = slots.[slot];
    if found < 0 then slot
    else
      match entries.[found] with
      | Gone -> slot
      | _ -> probe (_wrap (slot + 1) slots);
  probe (_wrap code slots);

// Adds an entry for a key that has none, to a table that has room.
let _place (table@(HashMap entries values slots count)) entry value =
  match entry with
  | Entry code _ ->
      let slots = Array.set (_free code entries slots) (Array.size entries) slots;
      HashMap (Array.push entry entries) (Array.push value values) slots (count + 1)
  | _ -> table;

// Combines all the entries in order, those that are gone too.
let foldEntries f start (HashMap entries values _ _) =
  Array.foldIndexed (\soFar position entry -> f soFar entry values.[position]) start entries;

// The same entries without those that are gone, and with room for half as many again.
let _rebuilt (table@(HashMap _ _ _ count)) =
  let rec enough size = if size > 3 * count + 2 then size else enough (2 * size);
  foldEntries _place (_withSlots (enough 8)) table;

// Adds an entry for a key that has none.
let add entry value (table@(HashMap entries _ slots _)) =
  _place
    (if 2 * Array.size entries + 2 < Array.size slots then table else _rebuilt table)
    entry
    value;

let valueAt position (HashMap _ values _ _) = values.[position];

let replace position value (HashMap entries values slots count) =
  HashMap entries (Array.set position value values) slots count;

let removeAt position (HashMap entries values slots count) =
  let table =
    HashMap
      (Array.set position Gone entries)
      (Array.set position (noValue ()) values)
      slots
      (count - 1);
  if 4 * count + 8 < Array.size entries then _rebuilt table else table;
