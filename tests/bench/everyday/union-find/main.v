// Counts the parts of a graph, by union and find in an array.

import "std/array" as Array;

// Halves the path on its way.
let rec root node parents =
  let up = parents.[node];
  if up = node then (node, parents) else root parents.[up] (Array.set node parents.[up] parents);

let run n =
  let connect parents i =
    let (a, parents) = root (i * 7919 % n) parents;
    let (b, parents) = root (i * i % 1000003 * 31 % n) parents;
    Array.set a b parents;
  Array.foldIndexed (\count i up -> if i = up then count + 1 else count) 0 (fold connect (Array.generate n id) [1..n]);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
