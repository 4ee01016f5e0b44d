import "std/hashmap" as HashMap;
import "std/test";

let testEmptySingletonFromList () =
  assertEqual
    "(HashMap.fromList [], HashMap.fromList [({a: 1}, 2)], HashMap.fromList [(2, 'c'), (1, 'b')])"
    (show (
      HashMap.empty,
      HashMap.singleton {a: 1} 2,
      HashMap.fromList [(2, 'a'), (1, 'b'), (2, 'c')]
    ));

let testSizeEmptyLookup () =
  let m = HashMap.singleton 1 'a';
  assertEqual
    (1, False, Just 'a', 'z', False)
    (
      HashMap.size m,
      HashMap.empty? m,
      HashMap.lookup 1 m,
      HashMap.lookupOr 'z' 2 m,
      HashMap.member? 2 m
    );

let testInsertRemoveInsertWith () =
  let m = HashMap.fromList [(1, 1), (2, 2)];
  assertEqual
    [[(2, 2), (1, 0)], [(1, 4), (2, 2)], [(1, 1), (2, 2)]]
    (map HashMap.toList [HashMap.insert 1 0 (HashMap.remove 1 m), HashMap.insertWith (-) 1 5 m, m]);

let testAtAtOr () =
  let m = HashMap.singleton 1 1;
  assertEqual "(HashMap.fromList [], HashMap.fromList [(1, 1), (2, -5)])"
    (show (set (HashMap.at 1) Nothing m, modify (HashMap.atOr 5 2) negate m));

let testKeysValuesMap () =
  let m = HashMap.fromList [(2, 3), (1, 4)];
  assertEqual "([2, 1], [-3, -4], 10, HashMap.fromList [(1, 4)])"
    (show (
      HashMap.keys m,
      HashMap.values (HashMap.map negate m),
      HashMap.fold (\n k v -> n + k * v) 0 m,
      HashMap.filter (\k _ -> k = 1) m
    ));

let testUnionUnionWithIntersection () =
  let (a, b) = (HashMap.fromList [(1, 1), (2, 2)], HashMap.fromList [(3, 3), (2, 9)]);
  assertEqual
    [[(1, 1), (2, 2), (3, 3)], [(1, 1), (2, -7), (3, 3)], [(2, 2)], [(1, 1)]]
    (map HashMap.toList [
      HashMap.union a b,
      HashMap.unionWith (-) a b,
      HashMap.intersection a b,
      HashMap.difference a b
    ]);

let testEqual () =
  assertEqual
    (True, False)
    (
      HashMap.equal? (HashMap.fromList [(1, 1), (2, 2)]) (HashMap.fromList [(2, 2), (1, 1)]),
      HashMap.equal? (HashMap.singleton 1 1) (HashMap.singleton 1 2)
    );

let testSize () =
  assertEqual 2
    (HashMap.size (HashMap.fromList [(0.0, 1), (-0.0, 2), (0.0 / 0.0, 3), (-(0.0 / 0.0), 4)]));

let testLookup () =
  assertEqual (Just 1) (HashMap.lookup ['a', 'é'] (HashMap.singleton (tail "baé") 1));
