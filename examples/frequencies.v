// Prints the ten most frequent words of a file.
//
//     vc run examples/frequencies.v README.md

import "std/io";
import "std/list";
import "std/map" as Map;
import "std/text";

let tally text =
  let add counts word = modify (Map.atOr 0 word) ((+) 1) counts;
  fold add Map.empty (tokens letter? (toLower text));

// The sort is stable, so words that are equally frequent stay in alphabetical order.
let mostFrequent counts = Map.toList counts & sortBy (negate . snd) & take 10;

let report (word, times) = writeLn (padStart 7 (show times) @ " " @ word);

let fail status message = do { writeErrLn message; exit status };

do {
  given <- arguments ();
  contents <- match given with
    | [path] -> readFile path
    | _ -> fail 2 "usage: frequencies.v FILE";
  match contents with
  | Ok text -> forEach report (mostFrequent (tally text))
  | Err reason -> fail 1 ("error: " @ reason)
}
