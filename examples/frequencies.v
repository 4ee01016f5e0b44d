// Prints the ten most frequent words of a file.
//
//     vc run examples/frequencies.v README.md

import "std/hashmap" as HashMap;
import "std/io";
import "std/list";
import "std/text";

let tally text =
  let add counts word = modify (HashMap.atOr 0 word) ((+) 1) counts;
  fold add HashMap.empty (tokens letter? (toLower text));

// Words that are equally frequent are in alphabetical order.
let mostFrequent counts =
  HashMap.toList counts & sortBy (\(word, times) -> (-times, word)) & take 10;

let report (word, times) = writeLn "\(padStart 7 (show times)) \(word)";

let fail status message = do { writeErrLn message; exit status };

do {
  given <- arguments ();
  contents <-
    match given with
    | [path] -> readFile path
    | _ -> fail 2 "usage: frequencies.v FILE";
  match contents with
  | Ok text -> forEach report (mostFrequent (tally text))
  | Err reason -> fail 1 "error: \(reason)"
}
