import "std/list" as List;
import "std/map" as Map;
import "std/set" as Set;
import "std/test";

let testSizeEmptyInsert () =
  assertEqual
    (0, True, [(1, 'b')])
    (Map.size Map.empty, Map.empty? Map.empty, Map.toList (Map.insert 1 'b' (Map.singleton 1 'a')));

let testKeysValuesLookup () =
  let m = Map.fromList [(2, 'b'), (1, 'a'), (2, 'c')];
  assertEqual
    ([1, 2], "ac", Just 'c', Nothing, 'z', True, Just (1, 'a'), Just (2, 'c'))
    (
      Map.keys m,
      Map.values m,
      Map.lookup 2 m,
      Map.lookup 3 m,
      Map.lookupOr 'z' 3 m,
      Map.member? 1 m,
      Map.first m,
      Map.last m
    );

let testRemoveInsertWithMap () =
  let m = Map.fromList [(1, 10), (2, 20)];
  assertEqual
    [[(2, 20)], [(1, 10), (2, 20)], [(1, -7), (2, 20)], [(1, -10), (2, -20)], [(2, 20)]]
    (map Map.toList [
      Map.remove 1 m,
      Map.remove 3 m,
      Map.insertWith (-) 1 3 m,
      Map.map negate m,
      Map.filter (\k _ -> k > 1) m
    ]);

let testFold () =
  assertEqual [1, 2, 3, 4] (Map.fold (\s k v -> s @ [k, v]) [] (Map.fromList [(3, 4), (1, 2)]));

let testUnionUnionWithIntersection () =
  let (a, b) = (Map.fromList [(1, 1), (2, 2)], Map.singleton 2 9);
  assertEqual
    [[(1, 1), (2, 2)], [(1, 1), (2, 9)], [(1, 1), (2, -7)], [(1, 1), (2, 7)], [(2, 2)], [(1, 1)]]
    (map Map.toList [
      Map.union a b,
      Map.union b a,
      Map.unionWith (-) a b,
      Map.unionWith (-) b a,
      Map.intersection a b,
      Map.difference a b
    ]);

let testAtKeysAtOr () =
  let r = {m: Map.singleton "a" 1};
  assertEqual
    (Just 1, [], [("a", 1), ("b", -5)])
    (
      r ^. #m :. Map.at "a",
      Map.keys (r & #m :. Map.at "a" ^= Nothing).m,
      Map.toList (r & #m :. Map.atOr 5 "b" ^~ negate).m
    );

let testEqual () =
  assertEqual True
    (Map.equal? (Map.fromList (zip [1..4] "abcd")) (Map.fromList (zip [4, 3..1] "dcba")));

let testRemoveKeys () =
  import "std/internal/tree" as T;
  let rec fair t =
    match t with
    | T.Node l _ _ r n ->
        n = T.size l + T.size r + 1
          && T.size l + 1 <= 3 * (T.size r + 1)
          && T.size r + 1 <= 3 * (T.size l + 1)
          && fair l
          && fair r
    | _ -> True;
  let m =
    fold
      (flip Map.remove)
      (Map.fromList [(k * 7 % 3001, k) for k in [1..3000]])
      ([1..1000] @ [1001, 1003..3000]);
  assertEqual (True, True) (fair m, Map.keys m = [1002, 1004..3000]);

let testFromListEmpty () =
  assertEqual
    "(Map.fromList [(1, \"a\"), (2, \"b\")], Just (Map.fromList []), `T (Set.fromList ['a', 'b']), Set.fromList [])"
    (show (Map.fromList [(2, "b"), (1, "a")], Just Map.empty, `T (Set.fromList "ba"), Set.empty));

let testFromListEmptySingleton () =
  assertEqual
    "Map.fromList [(1, Map.fromList []), (2, Map.fromList [(3, Set.fromList [])]), (4, Map.fromList [])]"
    (show (Map.fromList [(1, Map.empty), (2, Map.singleton 3 Set.empty), (4, Map.empty)]));

let testKeysUnionIntersection () =
  import "std/internal/tree" as T;
  let rec fair t =
    match t with
    | T.Node l _ _ r n ->
        n = T.size l + T.size r + 1
          && T.size l + 1 <= 3 * (T.size r + 1)
          && T.size r + 1 <= 3 * (T.size l + 1)
          && fair l
          && fair r
    | _ -> True;
  let keys =
    [
      List.unique (sort [k * k * step % 211 + shift for k in [1..count]])
      for count in [0, 1, 3, 9, 90]
      for (step, shift) in [(1, 0), (7, 150)]
    ];
  let make ks = Map.fromList (zip ks ks);
  let right m ks = fair m && Map.keys m = ks;
  assertEqual True
    (and True
      (all id
        [
          right (Map.union (make a) (make b)) (List.unique (sort (a @ b)))
            && right (Map.intersection (make a) (make b)) (filter (flip exists b) a)
            && right (Map.difference (make a) (make b)) (filter (not . flip exists b) a)
            && right
              (Map.filter (\k _ -> k % 3 = length b % 3) (make a))
              (filter (\k -> k % 3 = length b % 3) a)
          for a in keys
          for b in keys
        ]));
