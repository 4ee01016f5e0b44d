//! Parsers that are put together with `do`. A choice tries each alternative from the same place,
//! and an error names the furthest place that any of them reached. None of its names is in the
//! prelude, so a plain import hides nothing.
//!
//! ```test
//! import "std/parser"
//! let pair = do { a <- token integer; symbol ","; b <- token integer; return (a, b) }
//! assertEqual (Ok (1, 2)) (parse pair "1, 2")
//! assertEqual
//!   (Err {line: 1, column: 4, expected: ["an integer"], found: "'x'"})
//!   (parse pair "1, x")
//! ```

import "std/internal/reply" as Reply;
import "std/list" as List;
import "std/text" as Text;

/// Why a text does not parse. Lines and columns count from 1.
type alias Problem = {line: Int, column: Int, expected: [String], found: String};

/// Reads an `a` from the start of a text.
type opaque Parser a = Parser (String -> Int -> Int -> [String] -> Reply.Reply a);

let _run (Parser step) text offset furthest expected = step text offset furthest expected;

type instance Monad Parser {
  return x = Parser (\text offset furthest expected -> Reply.Took x text offset furthest expected);
  bind parser next =
    Parser (\text offset furthest expected ->
      match _run parser text offset furthest expected with
      | Reply.Took x text offset furthest expected -> _run (next x) text offset furthest expected
      | Reply.Stuck furthest expected -> Reply.Stuck furthest expected)
};

let _missing wanted offset furthest expected =
  if offset < furthest then Reply.Stuck furthest expected
  else if offset > furthest then Reply.Stuck offset [wanted]
  else Reply.Stuck offset (if exists wanted expected then expected else wanted :: expected);

/// Fails, saying what was expected.
let expecting wanted =
  Parser (\_ offset furthest expected -> _missing wanted offset furthest expected);

/// `satisfy wanted fits?` reads a character that passes a test. `wanted` describes it in errors.
let satisfy wanted fits? =
  Parser (\text offset furthest expected ->
    match text with
    | c :: rest when fits? c -> Reply.Took c rest (offset + 1) furthest expected
    | _ -> _missing wanted offset furthest expected);

/// Reads exactly this text.
let literal (wanted: String) =
  let (size, shown) = (length wanted, show wanted);
  Parser (\text offset furthest expected ->
    if Text.startsWith? wanted text then
      Reply.Took wanted (drop size text) (offset + size) furthest expected
    else _missing shown offset furthest expected);

/// Reads the characters that pass a test, of which there may be none.
let while fits? =
  Parser (\text offset furthest expected ->
    let rec from size rest =
      match rest with
      | c :: after when fits? c -> from (size + 1) after
      | _ -> Reply.Took (take size text) rest (offset + size) furthest expected;
    from 0 text);

/// Succeeds only where the text ends.
let end =
  Parser (\text offset furthest expected ->
    if empty? text then Reply.Took () text offset furthest expected
    else _missing "the end" offset furthest expected);

/// The first parser or, if that fails, the second.
let infixl 3 (<|>) first second =
  Parser (\text offset furthest expected ->
    match _run first text offset furthest expected with
    | Reply.Stuck furthest expected -> _run second text offset furthest expected
    | took -> took);

/// The first of some parsers that succeeds.
let choice parsers = if empty? parsers then expecting "nothing" else reduce (<|>) parsers;

/// `label wanted parser` says `wanted` in errors, where the parser fails at its very start.
let label wanted parser =
  Parser (\text offset furthest expected ->
    match _run parser text offset furthest expected with
    | Reply.Stuck reached _ when reached <= max offset furthest ->
        _missing wanted offset furthest expected
    | reply -> reply);

/// `defer (\() -> parser)` makes the parser only when it is run, so that a grammar can refer to
/// itself.
let defer make =
  Parser (\text offset furthest expected -> _run (make ()) text offset furthest expected);

/// What a parser reads, or `Nothing` if it fails.
let optional parser = do { x <- parser; return (Just x) } <|> return Nothing;

/// All that a parser reads in a row, in constant stack. It stops where the parser fails or reads no
/// text.
let many parser =
  let rec more found text offset furthest expected =
    match _run parser text offset furthest expected with
    | Reply.Took x rest after furthest expected when after > offset ->
        more (x :: found) rest after furthest expected
    | Reply.Took _ _ _ furthest expected | Reply.Stuck furthest expected ->
        Reply.Took (reverse found) text offset furthest expected;
  Parser (more []);

/// `many`, but at least one.
let some parser = do {
  first <- parser;
  others <- many parser;
  return (first :: others)
};

/// `separated separator parser` reads any number of items, with a separator between each two.
let separated separator parser =
  do {
    first <- parser;
    others <- many (do { separator; parser });
    return (first :: others)
  } <|> return [];

/// `between open close parser` reads all three in the order of the text, and gives what the parser
/// read.
let between open close (parser: Parser a) = do { open; x <- parser; close; return x };

/// `chain operator operand` reads operands with operators between them. Each operator gives a
/// function, and they are applied from the left.
let chain operator operand = do {
  first <- operand;
  others <- many (do { f <- operator; x <- operand; return (f, x) });
  return (fold (\soFar (f, x) -> f soFar x) first others)
};

/// Skips white space.
let spaces = do { while Text.space?; return () };

/// A parser that also skips the white space after it.
let token parser = do { x <- parser; spaces; return x };

/// `token (literal text)`.
let symbol text = token (literal text);

/// Reads decimal digits after an optional `-`.
let integer =
  label "an integer" (do {
    sign <- literal "-" <|> return "";
    first <- satisfy "a digit" Text.digit?;
    others <- while Text.digit?;
    return (parseInt (sign @ first :: others))
  });

/// Runs a parser on the whole of a text.
let parse parser text: Result Problem a =
  match _run (do { x <- parser; end; return x }) text 0 0 [] with
  | Reply.Took x _ _ _ _ -> Ok x
  | Reply.Stuck offset expected ->
      let before = Text.split "\n" (take offset text);
      let found =
        match drop offset text with
        | c :: _ -> show c
        | [] -> "the end";
      Err {
        line: length before,
        column: length (last before) + 1,
        expected: reverse expected,
        found
      };

/// A problem as a sentence.
let explain ({line, column, expected, found}: Problem) =
  let wanted =
    if length expected < 2 then List.flatten expected
    else "\(Text.join ", " (init expected)) or \(last expected)";
  "line \(line), column \(column): expected \(wanted), found \(found)";
