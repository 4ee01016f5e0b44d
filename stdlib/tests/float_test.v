import "std/float" as Float;
import "std/test";

let testPiEInfinity () =
  assertEqual "(3.141592653589793, 2.718281828459045, infinity, nan, 0.0)"
    (show (Float.pi, Float.e, Float.infinity, Float.nan, Float.abs (-0.0)));

let testExpLogLog2 () =
  assertEqual "(1.0, -infinity, 3.0, 3.0, 0.5)"
    (show (
      Float.exp 0.0,
      Float.log 0.0,
      Float.log2 8.0,
      Float.log10 1000.0,
      Float.power 2.0 (-1.0)
    ));

let testFixedSinCos () =
  assertEqual
    ["0.8415", "0.5403", "1.5574"]
    (map (Float.fixed 4) [Float.sin 1.0, Float.cos 1.0, Float.tan 1.0]);

let testFixedAsinAcos () =
  assertEqual
    ["1.5708", "1.0472", "0.7854", "2.3562"]
    (map (Float.fixed 4) [Float.asin 1.0, Float.acos 0.5, Float.atan 1.0, Float.atan2 1.0 (-1.0)]);

let testHypotRemainderSum () =
  assertEqual
    (True, -1.5, 0.0, 0.30000000000000004)
    (
      Float.hypot 3e200 4e200 > 4.9e200,
      Float.remainder (-7.5) 2.0,
      Float.sum [],
      Float.sum [0.1, 0.2]
    );

let testNanNanFinite () =
  assertEqual
    (True, False, True, False)
    (Float.nan? Float.nan, Float.nan? 1.0, Float.finite? 1e308, Float.finite? Float.nan);

let testParse () =
  assertEqual
    "[Just (-0.5), Just 5.0, Just 1000.0, Just (-infinity), Just nan, Nothing, Nothing, Nothing, Nothing, Nothing]"
    (show
      (map Float.parse ["-.5", "5.", "+1e3", "-infinity", "nan", "inf", "1_0", "", " 1", "1e999"]));

let testFixedNan () =
  assertEqual "(\"2\", \"-0.00\", \"1000000000000000000000.0\", \"nan\")"
    (show (Float.fixed 0 2.5, Float.fixed 2 (-0.001), Float.fixed 1 1e21, Float.fixed 2 Float.nan));

let testFixedRaises () = assertRaises (\() -> Float.fixed (-1) 1.0);
