import "std/io" as Io;
import "std/test";

let testAssertAssertEqualAssertNear () =
  assertEqual
    ((), (), (), ())
    (assert True, assertEqual [1] [1], assertNear 0.1 1.0 1.05, assertRaises (\() -> head []));

let testAssertAssertEqualAssertNear2 () =
  assertEqual
    "[Err \"assertion failed\", Err \"expected \\\"a\\\", found \\\"b\\\"\", Err \"expected 1.0 within 0.1, found nan\", Err \"expected an error, found 1\"]"
    (show
      (map Io.attempt [
        \() -> assert False,
        \() -> assertEqual "a" "b",
        \() -> assertNear 0.1 1.0 (0.0 / 0.0),
        \() -> assertRaises (\() -> 1)
      ]));
