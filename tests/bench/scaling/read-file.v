// Reads a whole text.

import "std/io";
import "std/result" as Result;

do { file <- readFile "text"; writeLn (show (Result.map length file)) }
