//! Converts a small lambda language to continuation-passing style, and prints the result.
//!
//! Each job is a layer of cases with open recursion: it takes the finished function, and the cases
//! of the other layers. So new kinds of term are added without editing this file.

import "std/text" as Text;

// An arm gives a function of `next`, which builds the rest of the program from the term's value,
// and of `depth`, the number of binders around it, which keeps invented names apart.

/// The `next` that hands a value to the continuation in a variable.
let returnTo name value _ = `App (`Var name, [value]);

/// Turns `next` into a function of the converted program.
let reify next depth =
  let name = "v\(depth)";
  `Lam ([name], next (`Var name) (depth + 1));

/// Constants, variables, functions and applications.
let lambdas convert others = cases {
  `Con (n: Int) -> \next depth -> next (`Con n) depth,
  `Var (name: String) -> \next depth -> next (`Var name) depth,
  `Lam (parameter, body) -> \next depth ->
    let k = "k\(depth)";
    next (`Lam ([parameter, k], convert body (returnTo k) (depth + 1))) depth,
  `App (function, argument) -> \next ->
    convert function \f -> convert argument \a depth -> `App (f, [a, reify next depth]),
  ...others
};

/// Ties the knot: the converter for exactly the terms that the layers handle.
let converter layers term =
  let rec convert term = match term with layers convert cases {};
  convert term (returnTo "halt") 0;

/// The converter for the base language. In its result type, the parts of an `App` are constants,
/// variables and functions: never another `App`.
let convert term = converter lambdas term;

/// Prints a converted value, given how to print a call.
let printValue printCall value =
  match value with
  | `Con n -> show n
  | `Var name -> name
  | `Lam (parameters, body) -> "(\\" @ Text.unwords parameters @ " -> " @ printCall body @ ")";

/// The layer that prints applications.
let printApplications printCall others = cases {
  `App (function, arguments) -> Text.unwords (map (printValue printCall) (function :: arguments)),
  ...others
};
