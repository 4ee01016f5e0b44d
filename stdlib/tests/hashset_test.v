import "std/hashset" as HashSet;
import "std/math" as Math;
import "std/test";

let testRemoveInsert () =
  assertEqual "(HashSet.fromList [], HashSet.fromList [1], [3, 0])"
    (show (
      HashSet.empty,
      HashSet.singleton 1,
      HashSet.toList (HashSet.remove 2 (HashSet.insert 0 (HashSet.fromList [3, 2, 3])))
    ));

let testSizeEmptyMember () =
  let s = HashSet.fromList [3, 2];
  assertEqual "(2, False, True, HashSet.fromList [2], -5)"
    (show (
      HashSet.size s,
      HashSet.empty? s,
      HashSet.member? 2 s,
      set (HashSet.at 3) False s,
      HashSet.fold (-) 0 s
    ));

let testUnionIntersectionDifference () =
  let (a, b) = (HashSet.fromList [2, 1], HashSet.fromList [3, 2]);
  assertEqual
    [[2, 1, 3], [2], [1], [0], [1]]
    (map HashSet.toList [
      HashSet.union a b,
      HashSet.intersection a b,
      HashSet.difference a b,
      HashSet.map (const 0) a,
      HashSet.filter Math.odd? a
    ]);

let testSubsetEqualRemove () =
  let (a, b) = (HashSet.fromList [2, 1], HashSet.fromList [1, 2, 3]);
  assertEqual
    (True, False, True)
    (HashSet.subset? a b, HashSet.subset? b a, HashSet.equal? a (HashSet.remove 3 b));
