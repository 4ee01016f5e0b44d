//! A library: a file of declarations, which others can import.

import "std/text" as Text;

/// A greeting for some people, or else for everyone.
///
/// ```test
/// assertEqual "Hello, Ada!" (greet ["Ada"])
/// ```
let greet names =
  let who = if empty? names then "world" else Text.join " and " names;
  "Hello, \(who)!";
