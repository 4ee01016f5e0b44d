import "std/test";

let testId () = assertEqual 1 (id 1);

let testConst () = assertEqual 1 (const 1 'x');

let testFlip () = assertEqual 9 (flip (-) 1 10);

let testApplyNegate () = assertEqual (-2) (apply negate 2);

let testComposeNegateAbs () = assertEqual (-3) (compose negate abs (-3));

let testCurryFst () = assertEqual 1 (curry fst 1 2);

let testUncurry () = assertEqual 3 (uncurry (-) (5, 2));

let testFstSndSwap () = assertEqual (1, 'a', ('a', 1)) (fst (1, 'a'), snd (1, 'a'), swap (1, 'a'));

let testNegateAbs () = assertEqual (-2) (negate $ abs $ 1 - 3);

let testNegate () = assertEqual (-2) (3 & negate & (+) 1);

let testNegate2 () = assertEqual (-11) ((negate . (+) 1 . (*) 2) 5);

let testReturn () = assertEqual "3" (show (return 2 >>= (\x -> return (x + 1)) >>= return));

let testBindReturn () = assertEqual "[1]" (show (bind (return 1) (\x -> return [x])));

let testOperators () = assertEqual (True, False) ([1] == [1], 'a' == 'b');

let testRemainder () = assertEqual (1, -1, 1, 0) (remainder 7 2, remainder (-7) 2, 7 % -2, 0 % 5);

let testRemainderRaises () = assertRaises (\() -> remainder 1 0);

let testOperatorsRaises () = assertRaises (\() -> 1 % 0);

let testNegateAbs2 () =
  assertEqual
    (0, 4611686018427387904, 4611686018427387904, 3)
    (negate 0, negate (-4611686018427387904), abs (-4611686018427387904), abs 3);

let testMinMax () =
  assertEqual (1, 2, "ab", (1, 'b')) (min 1 2, max 1 2, min "b" "ab", max (1, 'a') (1, 'b'));

let testNot () = assertEqual (False, True) (not True, not False);

let testAndOrXor () =
  assertEqual
    [False, False, False, True, False, True, True, True, False, True, True, False]
    [f a b for f in [and, or, xor] for a in [False, True] for b in [False, True]];

let testAndRaises () = assertRaises (\() -> and False raise);

let testOrRaises () = assertRaises (\() -> or True raise);

let testModifyNegate () = assertEqual {a: -1, b: 2} (modify #a negate {a: 1, b: 2});

let testGetSet () = assertEqual (1, {a: 2}) (get #a {a: 1}, set #a 2 {a: 1});

let testGetStack () = assertEqual 3 (get (stack #a #b) {a: {b: 3}});

let testSetDistortNegate () = assertEqual {a: 6} (set (distort #a negate (+)) 5 {a: 1});

let testOperators2 () = assertEqual 1 ({a: {b: 1}} ^. #a :. #b);

let testNegate3 () = assertEqual ({a: 2}, {a: -1}) ({a: 1} & #a ^= 2, {a: 1} & #a ^~ negate);

let testNegateId () = assertEqual {a: -2} ({a: 1} & #a ~. (negate, \v _ -> v * 2) ^~ id);

let testHeadTailLast () =
  assertEqual (1, [2], 2, [1]) (head [1, 2], tail [1, 2], last [1, 2], init [1, 2]);

let testTailLastInit () = assertEqual ([], 1, []) (tail [1], last [1], init [1]);

let testHeadRaises () = assertRaises (\() -> head []);

let testTailRaises () = assertRaises (\() -> tail []);

let testLastRaises () = assertRaises (\() -> last []);

let testInitRaises () = assertRaises (\() -> init []);

let testEmptyId () = assertEqual (True, False) (empty? [], empty? [id]);

let testLength () = assertEqual (0, 4) (length [], length "ação");

let testReverse () = assertEqual ([], [3, 2, 1]) (reverse [], reverse [1, 2, 3]);

let testMapNegate () = assertEqual ([], [-1, -2]) (map negate [], map negate [1, 2]);

let testAllIdAny () = assertEqual (True, False) (all id [], any id []);

let testTakeWhileConstDropWhile () =
  assertEqual ([1], []) (takeWhile (const True) [1], dropWhile (const True) [1]);

let testAppendConcat () =
  assertEqual
    ([1, 2, 3], [1], [1, 2], [1])
    (append 3 [1, 2], append 1 [], concat [1] [2], [] @ [1] @ []);

let testRange () =
  assertEqual
    ([1, 3, 5], [1, 3, 5], [5, 3, 1], [3], [3])
    (range 1 5 2, range 1 6 2, range 5 1 (-2), range 3 3 1, range 3 3 (-1));

let testRange2 () =
  assertEqual ([], [], [], []) (range 1 5 0, range 3 3 0, range 1 5 (-1), range 5 1 1);

let testRange3 () =
  assertEqual
    [4611686018427387903, 4611686018427387904]
    (range 4611686018427387903 4611686018427387904 1);

let testRepeat () = assertEqual ([], "aa") (repeat 0 1, repeat 2 'a');

let testRepeatRaises () = assertRaises (\() -> repeat (-1) 0);

let testTakeDrop () =
  assertEqual
    ([], [1], [1], [1], [2], [])
    (take 0 [1], take 1 [1, 2], take 9 [1], drop 0 [1], drop 1 [1, 2], drop 9 [1]);

let testTakeRaises () = assertRaises (\() -> take (-1) []);

let testDropRaises () = assertRaises (\() -> drop (-1) []);

let testFoldReduce () =
  assertEqual
    (7, 10, 7, 4)
    (fold (-) 10 [1, 2], fold (-) 10 [], reduce (-) [10, 1, 2], reduce (-) [4]);

let testReduceRaises () = assertRaises (\() -> reduce (+) []);

let testSumProduct () = assertEqual (0, 3, 1, 6) (sum [], sum [1, 2], product [], product [2, 3]);

let testMaximumMinimum () =
  assertEqual (3, 'a', [1]) (maximum [1, 3, 2], minimum "bac", maximum [[1], []]);

let testMaximumRaises () = assertRaises (\() -> maximum [] + 0);

let testMinimumRaises () = assertRaises (\() -> minimum [] + 0);

let testSublist () =
  assertEqual
    ([], "bc", "d", [])
    (sublist 0 0 [], sublist 1 2 "abcd", sublist 3 2 "abcd", sublist 9 1 "ab");

let testSublistRaises () = assertRaises (\() -> sublist 0 3 "ab");

let testSublistRaises2 () = assertRaises (\() -> sublist (-1) 1 "ab");

let testSublistRaises3 () = assertRaises (\() -> sublist 0 (-1) "ab");

let testExistsIndexOf () =
  assertEqual
    (True, False, 1, -1)
    (exists 2 [1, 2], exists {a: 1} [], indexOf 'b' "abb", indexOf 'z' "ab");

let testNthSetNth () =
  assertEqual ('a', 'b', "xb", "ax") (nth 0 "ab", "ab" !! 1, setNth 0 'x' "ab", setNth 1 'x' "ab");

let testNthRaises () = assertRaises (\() -> nth 2 "ab");

let testNthRaises2 () = assertRaises (\() -> nth (-1) "ab");

let testOperatorsRaises2 () = assertRaises (\() -> [] !! 0);

let testSetNthRaises () = assertRaises (\() -> setNth 2 'x' "ab");

let testSetNthRaises2 () = assertRaises (\() -> setNth (-1) 'x' "ab");

let testDeleteN () =
  assertEqual
    ("b", "a", "ab", "ab")
    (deleteN 0 "ab", deleteN 1 "ab", deleteN 2 "ab", deleteN (-1) "ab");

let testSort () =
  assertEqual
    (False, [1], [1, 1, 2, 3], [[], "ab", "b"])
    (sort [] = [0], sort [1], sort [3, 1, 2, 1], sort ["b", "", "ab"]);

let testSort2 () = assertEqual True (sort [20000, 19999..1] = [1..20000]);

let testSortBy () = assertEqual [3, 6, 9, 1, 4, 7, 2, 5, 8] (sortBy (\n -> n % 3) [1..9]);

let testZipZipWith () =
  assertEqual ([(1, 'a')], [], [4]) (zip [1, 2] "a", zip [] "a", zipWith (-) [5] [1, 2]);

let testUnzip () = assertEqual (([], []), ([1, 2], "ab")) (unzip [], unzip [(1, 'a'), (2, 'b')]);

let testMapParseInt () =
  assertEqual
    [0, 0, 7, -12, 123456789012345678901234567890]
    (map parseInt ["0", "-0", "007", "-12", "123456789012345678901234567890"]);

let testParseIntRaises () = assertRaises (\() -> parseInt "");

let testParseIntRaises2 () = assertRaises (\() -> parseInt "+1");

let testParseIntRaises3 () = assertRaises (\() -> parseInt " 1");

let testParseIntRaises4 () = assertRaises (\() -> parseInt "1a");

let testParseIntRaises5 () = assertRaises (\() -> parseInt "--1");

let testParseIntRaises6 () = assertRaises (\() -> parseInt "٣");

let testMapPrintInt () =
  assertEqual ["0", "-5", "18446744073709551616"] (map printInt [0, -5, 18446744073709551616]);

let testMapParseBoolPrintBool () =
  assertEqual
    ([True, True, False, False], ["True", "False"])
    (map parseBool ["True", "true", "False", "false"], map printBool [True, False]);

let testParseBoolRaises () = assertRaises (\() -> parseBool "TRUE");

let testShowId () =
  assertEqual ("\"a\\n\"", "Just (-1)", "<function>") (show "a\n", show (Just (-1)), show id);

let testOperators3 () =
  assertEqual "\b\r\u{7F}\u{0}\u{9F}é" ['\b', '\r', '\u{7F}', '\u{0}', '\u{9F}', 'é'];

let testEof () = assertEqual "True" (show (eof? ()));

let testReadRaises () = assertRaises (\() -> read ());

let testOperators4 () =
  assertEqual
    ([Nothing, Just 1], [Err 'e', Ok 1], True, True)
    ([Nothing, Just 1], [Err 'e', Ok 1], Nothing < Just 0, Err 9 < Ok 0);

let testParseIntRepeatFold () =
  assertEqual True
    (parseInt (repeat 50000 '7') % 1000000007
      = fold (\n _ -> (n * 10 + 7) % 1000000007) 0 [1..50000]);

let testParseInt () =
  assertEqual
    (0, 7, -9223372036854775809)
    (parseInt "-0", parseInt "007", parseInt "-9223372036854775809");

let testParseIntRaises7 () = assertRaises (\() -> parseInt "+1");

let testParseIntRaises8 () = assertRaises (\() -> parseInt "1_0");

let testProductSublist () =
  assertEqual
    (1, 30, 0, "bc", [])
    (product [], product [2, 3, 5], product [4, 0, 4], sublist 1 3 "abc", sublist 0 0 "");

let testToFloatSqrt () =
  assertEqual "(3.0, -9007199254740992.0, 2.5, nan)"
    (show (toFloat 3, toFloat (-9007199254740993), sqrt 6.25, sqrt (-1.0)));

let testRoundFloorCeiling () =
  assertEqual
    (1, -1, -1, 0, 10000000000000000000)
    (round 0.5, round (-0.5), floor (-0.1), ceiling (-0.1), truncate 1e19);

let testFloorRaises () = assertRaises (\() -> floor (1.0 / 0.0));

let testFromInt () =
  assertEqual
    (2.5, 3, 3, -1.0, 6, 0.25)
    (fromInt 2 + 0.5, fromInt 2 + 1, (+) 1 2, (-) 1.0 2.0, (*) 2 3, (/) 1.0 4.0);

let testBindReturn2 () =
  assertEqual ([1, 1, 2, 2], Just 2) (bind [1, 2] (\x -> [x, x]), Just 1 >>= \x -> return (x + 1));
