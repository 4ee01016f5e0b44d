// Splits a text into lines, and keeps them all.

import "std/io";
import "std/result" as Result;
import "std/text";

do { file <- readFile "text"; writeLn (show (Result.map (length . lines) file)) }
