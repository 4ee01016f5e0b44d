// Life on a set of cells, with pairs as the keys of hash maps.

import "std/hashmap" as HashMap;
import "std/hashset" as HashSet;

let around = [(dx, dy) for dx in [-1..1] for dy in [-1..1] when (dx, dy) != (0, 0)];

let step cells =
  let visit counts (x, y) = fold (\counts (dx, dy) -> HashMap.insertWith (+) (x + dx, y + dy) 1 counts) counts around;
  let keep next cell count = if count = 3 || count = 2 && HashSet.member? cell cells then HashSet.insert cell next else next;
  HashMap.fold keep HashSet.empty (HashSet.fold visit HashMap.empty cells);

let run n =
  let start = [(x, y) for x in [0..99] for y in [0..99] when (x * x * 7 + y * y * y + x * y) % 11 < 4];
  HashSet.size (fold (\cells _ -> step cells) (HashSet.fromList start) [1..n]);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
