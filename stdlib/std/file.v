//! Files and folders. An operation that fails gives `Err` with the path and the reason; in an
//! embedded machine they all do, unless the host grants files. `std/io` reads and writes whole
//! texts. Import this with `as File`.

import "std/bytes" as Bytes;

let _result (succeeded, outcome): IO (Result String a) =
  return (if succeeded then Ok (__cast outcome) else Err (__cast outcome));

/// A file's bytes.
let readBytes (path: String): IO (Result String Bytes.Bytes) = _result (__read_bytes path);

/// `writeBytes path bytes` replaces a file whole, or leaves it as it was.
let writeBytes (path: String) (bytes: Bytes.Bytes): IO (Result String Void) =
  _result (__write_bytes path bytes);

/// `foldLines f start path` combines a file's lines, as `f soFar line`. It gives what `readFile`
/// and `lines` would, but holds only one line at a time.
let foldLines (f: a -> String -> a) (start: a) (path: String): IO (Result String a) = do {
  let file: Int = __open_count ();
  let rec from soFar =
    match __next_line file with
    | line :: _ -> from (f soFar line)
    | [] -> soFar;
  opened <- _result (__open_lines path);
  match opened with
  | Err why -> return (Err why)
  | Ok () -> do {
      let total = from start;
      closed <- _result (__close_lines file);
      return
        (match closed with
         | Ok () -> Ok total
         | Err why -> Err why)
    }
};

/// The names in a folder, sorted.
let list (path: String): IO (Result String [String]) = _result (__list_folder path);

/// A file's size in bytes.
let size (path: String): IO (Result String Int) = _result (__file_size path);

/// Makes a folder, and those above it. It may exist already.
let makeFolder (path: String): IO (Result String Void) = _result (__make_folder path);

/// Removes a file, a link or an empty folder.
let remove (path: String): IO (Result String Void) = _result (__remove_file path);

/// `rename from to` moves a file or folder within its file system. A file at `to` is replaced.
let rename (from: String) (to: String): IO (Result String Void) = _result (__rename from to);

/// Whether a path leads to anything.
let exists? (path: String): IO Bool = return (fst (__is_folder path));

/// Whether a path leads to a folder.
let folder? (path: String): IO Bool =
  let (found, answer) = __is_folder path;
  return (found && answer);
