import "std/result" as Result;
import "std/test";

let testEitherWithDefaultOk () =
  assertEqual
    (2, 0, True, False)
    (
      Result.either length negate (Err "ab"),
      Result.withDefault 0 (Err 1),
      Result.ok? (Ok 1),
      Result.err? (Ok 1)
    );

let testAndThenMapMap2 () =
  assertEqual
    (Err 1, Ok (-1), Err 1, Err (-1), Just 1)
    (
      Result.andThen Err (Ok 1),
      Result.map negate (Ok 1),
      Result.map2 (+) (Err 1) (Err 2),
      Result.mapError negate (Err 1),
      Result.toMaybe (Ok 1)
    );

let testSequence () =
  assertEqual
    (Ok [1, 2], Err 'a')
    (Result.sequence [Ok 1, Ok 2], Result.sequence [Ok 1, Err 'a', Err 'b']);
