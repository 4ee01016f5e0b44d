// Places eight queens so that none attacks another, and draws the first solution.

let safe? placed column =
  all
    (\(distance, other) -> other != column && abs (other - column) != distance)
    (zip [1..length placed] placed);

let extend size boards =
  [column :: placed for placed in boards for column in [1..size] when safe? placed column];

let solutions size = fold (\boards _ -> extend size boards) [[]] [1..size];

let draw board =
  [c for queen in board for c in [if column = queen then 'Q' else '.' for column in [1..8]] @ "\n"];

let found = solutions 8;

do {
  writeLn "\(length found) solutions. The first:";
  writeStr (draw (head found))
}
