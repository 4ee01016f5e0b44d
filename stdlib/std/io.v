//! Arguments, files, standard error, catching errors, and exit. Files are written as UTF-8. In an
//! embedded machine, file operations give `Err` and there are no arguments, unless the host grants
//! them.

let _result (succeeded, text: String) value =
  return (if succeeded then Ok (value text) else Err text);

/// What follows the program's file on the command line.
let arguments (): IO [String] = __arguments ();

/// A file's text, or the reason why it cannot be read. It is UTF-8, or UTF-16 after a byte-order
/// mark; the mark is dropped. Bad bytes read as U+FFFD, with a warning on standard error.
let readFile (path: String) = _result (__read_file path) id;

/// `writeFile path text` replaces a file whole, or leaves it as it was and gives the reason.
let writeFile (path: String) (text: String) = _result (__write_file path text) (const ());

/// `appendFile path text` adds to a file, which is made if need be, or leaves it as it was and
/// gives the reason.
let appendFile (path: String) (text: String) = _result (__append_file path text) (const ());

/// All that is left of standard input.
let readAll (): IO String = __read_all ();

/// Writes text to standard error.
let writeErr (text: String): IO Void = __write_error text;

/// Writes text and a line end to standard error.
let writeErrLn text = writeErr (append '\n' text);

/// Calls `action ()`, and gives `Err` with the cause if that ends in `raise`, `error`, a failed
/// match, a division by zero or a library function that raises. Limits, interrupts, `exit` and a
/// failure to write are not caught.
let attempt (action: Void -> a): IO (Result String a) =
  let open: Int = __open_count ();
  let (succeeded, outcome) = (__catcher ()) action;
  // An error may have left `File.foldLines` before it closed its file.
  let _ = __close_lines open;
  return (if succeeded then Ok (__cast outcome) else Err (__cast outcome));

/// Ends the program with a status (255 if it is outside 0-255). An embedding host only sees the run
/// end.
let exit (status: Int): IO a = __exit status;
