// Builds text by putting pieces in front.

let run n = length (fold (\text i -> "\(i), " @ text) "" [1..n]);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
