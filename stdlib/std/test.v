//! Checks for `vc test`. Each gives `()`, or raises and shows the values. None of its names is in the
//! prelude, so a plain import hides nothing.

import "std/float" as Float;
import "std/io" as Io;

/// Raises unless it is given `True`.
let assert holds = if holds then () else error "assertion failed";

/// `assertEqual expected found` raises unless the two are equal.
let assertEqual expected found =
  if expected = found then () else error "expected \(show expected), found \(show found)";

/// `assertNear tolerance expected found` raises if the two are further apart than that.
let assertNear tolerance expected found =
  if
    expected = found
      || Float.abs (expected - found) <= tolerance && not (Float.nan? (expected - found))
  then ()
  else error "expected \(expected) within \(tolerance), found \(found)";

/// `assertRaises (\() -> e)` raises unless `e` does.
let assertRaises (action: Void -> a): Void =
  let outcome: Result String a = __cast (Io.attempt action);
  match outcome with
  | Ok value -> error "expected an error, found \(show value)"
  | Err _ -> ();
