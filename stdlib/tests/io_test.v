import "std/io" as Io;
import "std/test";

let testAttempt () =
  assertEqual "(Ok 1, Err \"no\", Err \"division by zero\")"
    (show (Io.attempt (\() -> 1), Io.attempt (\() -> 1 + error "no"), Io.attempt (\() -> 1 / 0)));
