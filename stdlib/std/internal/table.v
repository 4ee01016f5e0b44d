//! The hash tables behind `std/hashmap` and `std/hashset`. Programs should not import this: it may change in any
//! release.

import "std/array" as Array;

// `Incomparable` is never built. Its function makes `=` on tables a type error.
type Entry k v = Gone | Entry Int k v | Incomparable (Void -> Void);

// The entries in the order of their insertion, the slots, and how many entries are not gone. A slot holds the
// position of an entry, or -1; they are searched in turn from where a hash points. There are a power of two of
// them, and more than twice as many as entries.
type HashMap k v = HashMap (Array (Entry k v)) (Array Int) Int;

type HashSet a = HashSet (HashMap a Void);

let hash (key: Equatable k => k): Int = __hash key;

let _wrap (n: Int) slots: Int = __bit_and n (Array.size slots - 1);

let empty = HashMap Array.empty (Array.repeat 8 (-1)) 0;

// The position of a key's entry, or -1.
let position code key (HashMap entries slots _) =
  let rec probe slot =
    let found = slots.[_wrap slot slots];
    if found < 0 then found
    else match entries.[found] with
      | Entry other known _ when other = code && known = key -> found
      | _ -> probe (slot + 1);
  probe code;

// The first slot for a hash that is unused, or whose entry is gone.
let _free code entries slots =
  let rec probe slot =
    let found = slots.[slot];
    if found < 0 then slot else match entries.[found] with | Gone -> slot | _ -> probe (_wrap (slot + 1) slots);
  probe (_wrap code slots);

// Adds an entry for a key that has none, to a table that has room.
let _place (HashMap entries slots count) entry =
  match entry with
  | Entry code _ _ ->
      HashMap (Array.push entry entries) (Array.set (_free code entries slots) (Array.size entries) slots) (count + 1)
  | _ -> HashMap entries slots count;

// The same entries without those that are gone, and with room for half as many again.
let _rebuilt (HashMap entries _ count) =
  let rec enough size = if size > 3 * count + 2 then size else enough (2 * size);
  Array.fold _place (HashMap Array.empty (Array.repeat (enough 8) (-1)) 0) entries;

// Adds an entry for a key that has none.
let add entry (table @ (HashMap entries slots _)) =
  _place (if 2 * Array.size entries + 2 < Array.size slots then table else _rebuilt table) entry;

let entryAt position (HashMap entries _ _) = entries.[position];

let replace position entry (HashMap entries slots count) = HashMap (Array.set position entry entries) slots count;

let removeAt position (HashMap entries slots count) =
  let table = HashMap (Array.set position Gone entries) slots (count - 1);
  if 4 * count + 8 < Array.size entries then _rebuilt table else table;
