// Formats many lines, and joins them.

import "std/text";

let run n = length (unlines ["item \(i): \(i * i % 977) units" for i in [1..n]]);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
