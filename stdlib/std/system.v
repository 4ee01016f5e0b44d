//! The clock, the environment and other programs. An embedding host grants each by itself; without
//! the grant, `run` gives `Err`, `variable` gives `Nothing`, and the rest raise. Import this with
//! `as System`.

/// The seconds since 1970 began, in UTC.
let now (): IO Float = __now ();

/// The seconds on a clock that never goes back. Only differences mean anything.
let clock (): IO Float = __clock ();

/// Flushes the output, and waits.
let sleep (seconds: Float): IO Void = __sleep seconds;

/// An environment variable.
let variable (name: String): IO (Maybe String) =
  return
    (match __variable name with
     | value :: _ -> Just value
     | [] -> Nothing);

/// An unpredictable number, for `seed` of `std/math`.
let entropy (): IO Int = __entropy ();

/// `run program arguments input` runs a program to its end, with no shell, and gives all that it
/// wrote. It is `Err` only if the program cannot be run. One that a signal kills has the status 128
/// plus that signal's number.
let run (program: String) (arguments: [String]) (input: String): IO (
  Result String {status: Int, output: String, errors: String}
) =
  let (succeeded, outcome) = __run program arguments input;
  let finished (status, (output, errors)) = {status, output, errors};
  return (if succeeded then Ok (finished (__cast outcome)) else Err (__cast outcome));
