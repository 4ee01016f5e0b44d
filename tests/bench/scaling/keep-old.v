// Keeps the first version of an array alive through all its writes.

import "std/array" as Array;

let run n =
  let first = Array.repeat 100_000 0;
  let last = fold (\a i -> Array.set (i % 100_000) i a) first [1..10 * n];
  (first.[7], last.[7]);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
