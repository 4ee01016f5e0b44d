import "std/math" as Math;
import "std/maybe" as Maybe;
import "std/test";
import "std/text" as Text;

let testWithDefaultJustNothing () =
  assertEqual
    (0, True, False, Just (-1))
    (
      Maybe.withDefault 0 Nothing,
      Maybe.just? (Just 1),
      Maybe.nothing? (Just 1),
      Maybe.map negate (Just 1)
    );

let testAndThenMap2Filter () =
  assertEqual
    (Nothing, Just 3, Nothing, Just 1)
    (
      Maybe.andThen Text.toInt (Just "x"),
      Maybe.map2 (+) (Just 1) (Just 2),
      Maybe.filter Math.odd? (Just 2),
      Maybe.orElse (Just 1) Nothing
    );

let testFlattenToResult () =
  assertEqual
    (Just 1, [1], Err "no")
    (Maybe.flatten (Just (Just 1)), Maybe.toList (Just 1), Maybe.toResult "no" Nothing);

let testValuesSequence () =
  assertEqual
    ([1], Nothing, Just [1])
    (Maybe.values [Just 1, Nothing], Maybe.sequence [Just 1, Nothing], Maybe.sequence [Just 1]);
