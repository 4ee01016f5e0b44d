//! Adds `If` to the source language and to the converted one.

import "base";

/// Names the continuation first, so that the branches share it instead of each holding a copy.
let conditionals convert others = cases {
  `If (test, yes, no) -> \next ->
    convert test \decided depth ->
      let k = "k\(depth)";
      let branch term = convert term (returnTo k) (depth + 1);
      `App (`Lam ([k], `If (decided, branch yes, branch no)), [reify next depth]),
  ...others
};

/// The layer that prints conditionals.
let printConditionals printCall others = cases {
  `If (test, yes, no) ->
    "if " @ printValue printCall test @ " then " @ printCall yes @ " else " @ printCall no,
  ...others
};
