// Counts the steps of the points of the Mandelbrot set.

let steps re im =
  let rec from n x y = if n = 200 || x * x + y * y > 4.0 then n else from (n + 1) (x * x - y * y + re) (2.0 * x * y + im);
  from 0 0.0 0.0;

let run n =
  let place i = 3.0 * toFloat i / toFloat n - 2.0;
  sum [steps (place x) (place y) for y in [1..n] for x in [1..n]];

do { line <- readLn (); writeLn (show (run (parseInt line))) }
