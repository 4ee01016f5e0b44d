// Checks the JSON on standard input, and prints it indented.
//
//     echo '{"a": [1, 2.5e3, null]}' | vc run examples/json.v

import "std/io";
import "std/json" as Json;

do {
  text <- readAll ();
  match Json.parse text with
  | Ok json -> writeLn (Json.pretty json)
  | Err why -> do { writeErrLn "error: \(why)"; exit 1 }
}
