//! Working with `Maybe`. Its names overlap the prelude's, so import it with `as Maybe`.

/// The value, or `default` if there is none.
let withDefault default maybe =
  match maybe with
  | Just x -> x
  | Nothing -> default;

/// Whether there is a value.
let just? maybe =
  match maybe with
  | Just _ -> True
  | Nothing -> False;

/// Whether there is none.
let nothing? maybe = not (just? maybe);

/// Passes the value on to a step that may give none.
let andThen next maybe =
  match maybe with
  | Just x -> next x
  | Nothing -> Nothing;

/// `f` of the value.
let map f maybe = andThen (\x -> Just (f x)) maybe;

/// `f` of both values, if both are there.
let map2 f first second = andThen (\x -> map (f x) second) first;

/// Keeps the value only if it passes a test.
let filter keep? maybe = andThen (\x -> if keep? x then maybe else Nothing) maybe;

/// `orElse other maybe` is `maybe` if that has a value, and otherwise `other`.
let orElse other maybe = if just? maybe then maybe else other;

/// Removes one level of `Maybe`.
let flatten maybe = andThen id maybe;

/// A list of one element or none.
let toList maybe = withDefault [] (map (\x -> [x]) maybe);

/// `Ok` the value, or `Err problem`.
let toResult problem maybe = withDefault (Err problem) (map Ok maybe);

/// The values that are there.
let values maybes = [x for maybe in maybes for x in toList maybe];

/// All the values, if none is absent.
let sequence maybes = if all just? maybes then Just (values maybes) else Nothing;
