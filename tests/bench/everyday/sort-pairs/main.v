// Sorts pairs of a name and a number.

let run n =
  let people = [("name\(i * 7919 % 1000)", i * 104729 % n) for i in [1..n]];
  fold (\hash (_, age) -> (hash * 31 + age) % 1000000007) 0 (sort people);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
