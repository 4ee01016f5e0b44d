//! Working with `Result`. Its names overlap the prelude's, so import it with `as Result`.

/// `onError` of the error, or `onValue` of the value.
let either onError onValue result =
  match result with
  | Err problem -> onError problem
  | Ok x -> onValue x;

/// The value, or `default` after an error.
let withDefault default result = either (const default) id result;

/// Whether there is a value.
let ok? result = either (const False) (const True) result;

/// Whether there is an error.
let err? result = not (ok? result);

/// Passes the value on to a step that may fail.
let andThen next result = either Err next result;

/// `f` of the value.
let map f result = andThen (\x -> Ok (f x)) result;

/// `f` of both values, or the first error.
let map2 f first second = andThen (\x -> map (f x) second) first;

/// `f` of the error.
let mapError f result = either (\problem -> Err (f problem)) Ok result;

/// The value, if there is one.
let toMaybe result = either (const Nothing) Just result;

/// All the values, or the first error.
let sequence results = map reverse (fold (map2 (flip (::))) (Ok []) results);
