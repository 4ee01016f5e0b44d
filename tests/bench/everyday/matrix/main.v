// Multiplies two matrices of floats.

import "std/array" as Array;

let table n f = Array.generate n (\y -> Array.generate n (f y));

let run n =
  let a = table n (\y x -> toFloat ((y + 2 * x) % 7) / 2.0);
  let product = table n (\y x -> fold (\sum k -> sum + a.[y].[k] * a.[k].[x]) 0.0 [0..n - 1]);
  truncate (Array.fold (Array.fold (+)) 0.0 product);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
