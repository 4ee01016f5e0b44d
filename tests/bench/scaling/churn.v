// Inserts into a hash map and removes from it without end.

import "std/hashmap" as HashMap;

let run n = HashMap.size (fold (\m i -> HashMap.remove (i - 1000) (HashMap.insert i i m)) HashMap.empty [1..n]);

do { line <- readLn (); writeLn (show (run (parseInt line))) }
