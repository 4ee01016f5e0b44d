// Swaps the elements of an array, each read from the version before.

import "std/array" as Array;

let run n =
  let swap a i = let j = i * 7919 % n; update { [i] <- a.[j]; [j] <- a.[i] } a;
  (fold swap (Array.generate n id) [0..n - 1]).[1];

do { line <- readLn (); writeLn (show (run (parseInt line))) }
