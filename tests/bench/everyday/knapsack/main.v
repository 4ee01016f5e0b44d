// Fills a knapsack, changing one array from its end.

import "std/array" as Array;

let capacity = 20000;

let run n =
  let pack best item =
    let (weight, value) = (item * 37 % 200 + 1, item * 91 % 500);
    fold (\best room -> (update [room] <~ max (best.[room - weight] + value)) best) best [capacity, capacity - 1..weight];
  (fold pack (Array.repeat (capacity + 1) 0) [1..n]).[capacity];

do { line <- readLn (); writeLn (show (run (parseInt line))) }
