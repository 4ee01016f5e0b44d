import "std/monad" as Monad;
import "std/test";

let testLiftJoinMMapM () =
  assertEqual
    (Just (-1), [1, 2], [[1, 2], [1, 0], [0, 2], [0, 0]], Nothing)
    (
      Monad.lift negate (Just 1),
      Monad.joinM [[1], [2]],
      Monad.mapM (\x -> [x, 0]) [1, 2],
      Monad.sequence [Just 1, Nothing]
    );
