// Pushes and pops in turn, on a large array.

import "std/array" as Array;

let run n =
  let step a i = match Array.pop (Array.push i a) with | Just (_, rest) -> rest | Nothing -> a;
  Array.size (fold step (Array.repeat n 0) [1..n]);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
