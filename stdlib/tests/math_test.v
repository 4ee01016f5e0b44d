import "std/list" as List;
import "std/math" as Math;
import "std/test";

let testSignClamp () =
  assertEqual ([-1, 0, 1], [0, 2, 3]) (map Math.sign [-5, 0, 5], map (Math.clamp 0 3) [-1, 2, 9]);

let testFloorDivideModulo () =
  assertEqual
    [(3, 1), (-4, -1), (-4, 1), (3, -1)]
    [(Math.floorDivide a b, Math.modulo a b) for a in [7, -7] for b in [2, -2]];

let testPowerPowerModulo () =
  assertEqual
    (1267650600228229401496703205376, 1, -27, 942, 2)
    (
      Math.power 2 100,
      Math.power 0 0,
      Math.power (-3) 3,
      Math.powerModulo 2 1000 1009,
      Math.powerModulo (-2) 3 5
    );

let testPowerRaises () = assertRaises (\() -> Math.power 2 (-1));

let testGcdLcm () =
  assertEqual
    (6, 0, 12, 0, 0)
    (Math.gcd 12 (-18), Math.gcd 0 0, Math.lcm 4 (-6), Math.lcm 0 3, Math.lcm 3 0);

let testBitAndBitOrBitXor () =
  assertEqual
    (8, 14, -6, -6, 18446744073709551616)
    (
      Math.bitAnd 12 10,
      Math.bitOr 12 10,
      Math.bitXor 12 (-10),
      Math.bitNot 5,
      Math.bitAnd (-1) 18446744073709551616
    );

let testShiftLeftShiftRight () =
  assertEqual
    (18446744073709551616, -3, 2, -1, 0)
    (
      Math.shiftLeft 1 64,
      Math.shiftRight (-5) 1,
      Math.shiftLeft 8 (-2),
      Math.shiftRight (-1) 100000000000000000000,
      Math.shiftLeft 0 100000000000
    );

let testSquareRootPower () =
  assertEqual True
    (all
      (\n ->
        let r = Math.squareRoot n;
        r * r <= n && n < (r + 1) * (r + 1))
      (Math.power 10 41 :: [0..300]));

let testSquareRootRaises () = assertRaises (\() -> Math.squareRoot (-1));

let testRandomSeed () =
  let draws n =
    snd
      (fold
        (\(g, xs) _ ->
          let (x, g) = Math.random 1 6 g;
          (g, x :: xs))
        (Math.seed n, [])
        [1..600]);
  assertEqual
    (True, False, [(1, True), (2, True), (3, True), (4, True), (5, True), (6, True)])
    (
      draws 1 = draws 1,
      draws 1 = draws 2,
      [(x, length xs > 70) for (x, xs) in List.groupBy id (draws 0)]
    );

let testRandomSeedRaises () = assertRaises (\() -> Math.random 2 1 (Math.seed 0));

let testShuffleSeed () =
  let (xs, _) = Math.shuffle [1..20] (Math.seed 7);
  assertEqual (False, True) (xs = [1..20], sort xs = [1..20]);

let testSquareRootPower2 () =
  assertEqual
    [-1, 0, 0]
    [Math.squareRoot (Math.power 7 20000 + n) - Math.power 7 10000 for n in [-1, 0, 1]];
