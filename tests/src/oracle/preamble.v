// What every generated program starts with. The reference evaluator has its own version of each function.

// These fix a type that the generator knows, and inference might not.
let int (x: Int) = x;
let float (x: Float) = x;
let text (x: String) = x;
let optional (x: Maybe a) = x;
let several (x: [a]) = x;

let rewrite count x array =
  fold (\array i -> Array.set (i % Array.size array) x array) array [0..count - 1];
let shorter array =
  match Array.pop array with
  | Just (_, rest) when Array.size rest > 1 -> rest
  | _ -> array;

let square (n: Numeric a => a) = n * n + -(fromInt 1);
let pairs (first: Monad m => m a) second = do { x <- first; y <- second; return (x, y) };

type trait Weigh a {
  weigh: a -> Int;
  heavier: a -> Int = \x -> weigh x + 1
};
type instance Weigh Int {
  weigh n = n;
  heavier n = n + 2
};
type instance Weigh a => Weigh [a] { weigh xs = fold (\total x -> total + heavier x) 0 xs };
type instance Weigh a => Weigh (Maybe a) {
  weigh maybe =
    match maybe with
    | Just x -> 3 * weigh x
    | Nothing -> 7
};
type instance (Weigh a, Weigh b) => Weigh (a, b) { weigh (a, b) = weigh a - heavier b };
