import "std/list" as List;
import "std/math" as Math;
import "std/test";
import "std/text" as Text;

let testFoldRight () = assertEqual [1, 2] (List.foldRight (::) [] [1, 2]);

let testScan () = assertEqual [0, 1, 3] (List.scan (+) 0 [1, 2]);

let testFlatMapFlatten () =
  assertEqual ([1, 1, 2, 2], [1, 2]) (List.flatMap (repeat 2) [1, 2], List.flatten [[1], [], [2]]);

let testFilterMap () = assertEqual [1, -2] (List.filterMap Text.toInt ["1", "x", "-2", "-", ""]);

let testIndexed () = assertEqual [(0, 'a'), (1, 'b')] (List.indexed "ab");

let testFindFindIndex () =
  assertEqual
    (Just 2, Nothing, Just 1, Nothing)
    (
      List.find Math.even? [1, 2, 4],
      List.find Math.even? [1],
      List.findIndex Math.even? [1, 2],
      List.findIndex id []
    );

let testLookup () =
  assertEqual (Just 'a', Nothing) (List.lookup 1 [(1, 'a'), (1, 'b')], List.lookup 2 [(1, 'a')]);

let testCountPartition () =
  assertEqual
    (2, ([1, 3, 5], [2, 4]))
    (List.count Math.odd? [1, 2, -3], List.partition Math.odd? [1..5]);

let testSpanSplitAt () =
  assertEqual (([1], [2, 3]), ("a", "bc")) (List.span Math.odd? [1, 2, 3], List.splitAt 1 "abc");

let testChunks () = assertEqual (["ab", "cd", "e"], []) (List.chunks 2 "abcde", List.chunks 2 "");

let testChunksRaises () = assertRaises (\() -> List.chunks 0 "a");

let testGroupGroupWith () =
  assertEqual
    (["aa", "b", "c", "a"], [[1, 3, 2], [1]])
    (List.group "aabca", List.groupWith (<) [1, 3, 2, 1]);

let testGroupBy () =
  assertEqual [(1, ["a"]), (2, ["bb", "cc"])] (List.groupBy length ["bb", "a", "cc"]);

let testUniqueIntersperse () =
  assertEqual
    ("ban", [1, 0, 2], [])
    (List.unique "banana", List.intersperse 0 [1, 2], List.intersperse 0 []);

let testStartsWithEndsWith () =
  assertEqual
    (True, False, True)
    (List.startsWith? [] [1], List.startsWith? [1, 2] [1], List.endsWith? [2] [1, 2]);

let testTranspose () =
  assertEqual (["ac", "bd"], []) (List.transpose ["ab", "cde"], List.transpose []);

let testSortWith () =
  assertEqual
    [(2, 'b'), (1, 'a'), (1, 'c')]
    (List.sortWith (\a b -> fst a > fst b) [(1, 'a'), (2, 'b'), (1, 'c')]);
