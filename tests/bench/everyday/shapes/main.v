// Sums areas through a trait.

type trait Shape a { area: a -> Float };
type Square = Square Float;
type Disc = Disc Float;
type instance Shape Square { area (Square side) = side * side };
type instance Shape Disc { area (Disc radius) = 3.0 * radius * radius };
type instance Shape a => Shape [a] { area shapes = fold (\sum shape -> sum + area shape) 0.0 shapes };
type instance (Shape a, Shape b) => Shape (a, b) { area (a, b) = area a + area b };

let scene = [(Square (toFloat i), [Disc (toFloat j) for j in [1..i % 5]]) for i in [1..1000]];

let run n = fold (\total _ -> (total + truncate (area scene)) % 1000000007) 0 [1..n];

do { line <- readLn (); writeLn (show (run (parseInt line))) }
