import "std/array" as Array;
import "std/test";

let testRepeatGenerate () =
  assertEqual
    (Array.fromList [], Array.fromList "aa", Array.fromList [0, 1, 4], [1, 2])
    (
      Array.empty,
      Array.repeat 2 'a',
      Array.generate 3 (\i -> i * i),
      Array.toList (Array.fromList [1, 2])
    );

let testSizeEmptyGet () =
  let a = Array.fromList [5, 6];
  assertEqual
    (2, False, 6, Nothing, 5)
    (Array.size a, Array.empty? a, Array.get 1 a, Array.lookup 2 a, get (Array.at 0) a);

let testSetPushSwap () =
  let a = Array.fromList [5, 6];
  assertEqual
    (Array.fromList [1, 6], Array.fromList [5, 6, 7], Array.fromList [6, 5], Array.fromList [5, 6])
    (Array.set 0 1 a, Array.push 7 a, Array.swap 0 1 a, a);

let testPopRepeat () =
  assertEqual
    (Just (2, Array.fromList [1]), Nothing)
    (Array.pop (Array.fromList [1, 2]), Array.pop (Array.repeat 0 1));

let testRepeatRaises () = assertRaises (\() -> Array.repeat (-1) 0);

let testMapMapIndexedFold () =
  let a = Array.fromList [3, 1];
  assertEqual
    (Array.fromList [-3, -1], Array.fromList [3, 2], -4, 1)
    (
      Array.map negate a,
      Array.mapIndexed (+) a,
      Array.fold (-) 0 a,
      Array.foldIndexed (\n i x -> n + i * x) 0 a
    );

let testSliceConcatReverse () =
  let a = Array.fromList [3, 1, 2];
  assertEqual
    [[3, 1], [], [3, 1, 2, 3, 1, 2], [2, 1, 3], [1, 2, 3], [3, 2, 1]]
    (map Array.toList [
      Array.slice (-1) 2 a,
      Array.slice 2 1 a,
      Array.concat a a,
      Array.reverse a,
      Array.sort a,
      Array.sortBy negate a
    ]);
