//! Adds call-with-current-continuation to the source language. The converted one needs nothing new.

import "base";

/// `CallCC f` calls `f` with a function that drops its own continuation and resumes this one.
let continuations convert others = cases {
  `CallCC function -> \next ->
    convert function \f depth ->
      let (k, v) = ("k\(depth)", "v\(depth)");
      let escape = `Lam ([v, "_"], returnTo k (`Var v) depth);
      `App (`Lam ([k], `App (f, [escape, `Var k])), [reify next depth]),
  ...others
};
