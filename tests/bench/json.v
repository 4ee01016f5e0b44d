// Parses the file `data.json`, which holds an array.

import "std/io";
import "std/json" as Json;

do {
  file <- readFile "data.json";
  match bind file Json.parse with
  | Ok (Json.List items) -> writeLn "\(length items)"
  | _ -> error "not a JSON array"
}
