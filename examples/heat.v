// Simulates heat that spreads through a square plate, of which one edge is kept hot, and draws the
// result.
//
//     vc run examples/heat.v

import "std/array" as Array;
import "std/float" as Float;
import "std/list";

let size = 12;
let inner = [1..size - 2];

let start = Array.generate size (\y -> Array.repeat size (if y = 0 then 100.0 else 0.0));

// Each inner point moves to the mean of its neighbours. Arrays are values, so `old` keeps its
// temperatures.
let step old =
  let mean (y, x) = (old.[y - 1].[x] + old.[y + 1].[x] + old.[y].[x - 1] + old.[y].[x + 1]) / 4.0;
  fold
    (\new (y, x) -> (update [y].[x] <- mean (y, x)) new)
    old
    [(y, x) for y in inner for x in inner];

let heat plate = Array.fold (Array.fold (+)) 0.0 plate;

let rec settle steps plate =
  let next = step plate;
  if heat next - heat plate < 0.01 then (steps, next) else settle (steps + 1) next;

let shade degrees = " .:-=+*#%@" !! min 9 (floor (degrees / 10.0));

let (steps, plate) = settle 1 start;

do {
  forEach (\row -> writeLn (map shade (Array.toList row))) (Array.toList plate);
  writeLn
    "after \(steps) steps, the middle is at \(Float.fixed 1 plate.[size / 2].[size / 2]) degrees"
}
