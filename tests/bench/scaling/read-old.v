// Reads the old array while it writes the new one.

import "std/array" as Array;

let run n =
  let old = Array.generate n id;
  Array.fold (+) 0 (fold (\new i -> Array.set i old.[n - 1 - i] new) old [0..n - 1]);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
