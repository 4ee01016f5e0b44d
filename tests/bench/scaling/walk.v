// Walks text by `drop`, and by patterns.

import "std/text" as Text;

let rec byDrop count text = if empty? text then count else byDrop (count + 1) (drop 3 text);
let rec byPattern count text = match text with | [] -> count | _ :: rest -> byPattern (count + 1) rest;

let run n =
  let text = Text.join "" (repeat (n / 10) "añb and some more text, 😀 ");
  (byDrop 0 text, byPattern 0 text);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
