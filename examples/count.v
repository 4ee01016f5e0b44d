// Counts the lines, words and characters of standard input.
//
//     vc run examples/count.v < README.md

import "std/text";

let rec count totals = do {
  done <- eof? ();
  if done then return totals
  else do {
    line <- readLn ();
    count
      (update {
        lines <~ (+) 1;
        words <~ (+) (length (words line));
        characters <~ (+) (length line)
      } totals)
  }
};

do {
  totals <- count {lines: 0, words: 0, characters: 0};
  writeLn (show totals)
}
