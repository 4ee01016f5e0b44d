// Goes through a text a line at a time.

import "std/file" as File;

do { total <- File.foldLines (\total line -> total + length line) 0 "text"; writeLn (show total) }
