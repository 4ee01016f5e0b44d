// Runs commands that are matched as string literals.

import "std/text";

let script = words (join " " (repeat 500 "forward left forward jump right back wait forward right stop"));

let obey total command =
  match command with
  | "forward" -> total + 3
  | "back" -> total - 2
  | "left" -> total * 2 % 1000003
  | "right" -> total * 3 % 1000003
  | "jump" -> total + 100
  | "wait" -> total
  | _ -> total + 1;

let run n = fold (\total _ -> fold obey total script) 0 [1..n];

do { line <- readLn (); writeLn (show (run (parseInt line))) }
