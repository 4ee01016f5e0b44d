//! Priority queues. `push` and `pop` take O(log n), on any version. Its names overlap the
//! prelude's, so import it with `as Heap`.

import "std/internal/forks" as Forks;

/// Values `b`, by keys `a`.
type opaque Heap k v = Heap Int Int (Forks.Forks k v);

/// The queue without values.
let empty = Heap 0 0 Forks.Leaf;

/// The number of values, in constant time.
let size (Heap count _ _) = count;

/// Whether there is no value.
let empty? heap = size heap = 0;

/// `push key value heap` adds a value.
let push key value (Heap count pushes tree) =
  Heap
    (count + 1)
    (pushes + 1)
    (Forks.merge tree (Forks.Fork 1 key pushes value Forks.Leaf Forks.Leaf));

/// The least key, its value, and the queue without them. Of equal keys, the one that was pushed
/// first comes first.
let pop (Heap count pushes tree) =
  match tree with
  | Forks.Fork _ key _ value left right ->
      Just (key, value, Heap (count - 1) pushes (Forks.merge left right))
  | _ -> Nothing;
