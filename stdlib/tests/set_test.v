import "std/math" as Math;
import "std/set" as Set;
import "std/test";

let testSizeMemberEmpty () =
  let s = Set.fromList "banana";
  assertEqual
    ("abn", 3, True, True, "bnz", "nba")
    (
      Set.toList s,
      Set.size s,
      Set.member? 'b' s,
      Set.empty? Set.empty,
      Set.toList (Set.remove 'a' (Set.insert 'z' s)),
      Set.fold (flip (::)) [] s
    );

let testUnionIntersectionDifference () =
  let (a, b) = (Set.fromList [1, 2], Set.singleton 2);
  assertEqual
    ([[1, 2], [2], [1], [-2, -1], [1], [2, 3]], True, False, True)
    (
      map Set.toList [
        Set.union a b,
        Set.intersection a b,
        Set.difference a b,
        Set.map negate a,
        Set.filter Math.odd? a,
        set (Set.at 3) True b
      ],
      Set.subset? b a,
      Set.equal? a b,
      b ^. Set.at 2
    );

let testFirstLastRemove () =
  assertEqual
    (Just 1, Just 2, Nothing)
    (
      Set.first (Set.fromList [2, 1]),
      Set.last (Set.fromList [2, 1]),
      Set.first (Set.remove 1 (Set.singleton 1))
    );
