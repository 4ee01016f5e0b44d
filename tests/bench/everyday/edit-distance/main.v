// The edit distance of two texts, a row at a time.

import "std/array" as Array;

let sample n seed = Array.generate n (\i -> "abcd" !! ((i * i + seed * i) % 101 % 4));

let run n =
  let (a, b) = (sample n 3, sample n 7);
  let nextRow above i =
    let cell row j =
      let change = above.[j - 1] + (if a.[i - 1] = b.[j - 1] then 0 else 1);
      Array.push (min change (1 + min above.[j] row.[j - 1])) row;
    fold cell (Array.repeat 1 i) [1..n];
  (fold nextRow (Array.generate (n + 1) id) [1..n]).[n];

do { line <- readLn (); writeLn (show (run (parseInt line))) }
