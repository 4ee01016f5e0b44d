import "std/parser" as Parser;
import "std/result" as Result;
import "std/test";
import "std/text" as Text;

let testParseBetweenSymbol () =
  assertEqual
    (Ok [1, -20])
    (Parser.parse
      (Parser.between
        (Parser.symbol "[")
        (Parser.literal "]")
        (Parser.separated (Parser.symbol ",") (Parser.token Parser.integer)))
      "[ 1 , -20]");

let testParseChainLiteral () =
  assertEqual
    (Ok 8)
    (Parser.parse (Parser.chain (do { Parser.literal "-"; return (-) }) Parser.integer) "9-3--2");

let testParseSomeSatisfy () =
  assertEqual
    (Ok ("ai", "12", Nothing))
    (Parser.parse
      (do {
        a <- Parser.some (Parser.satisfy "a vowel" (flip exists "aeiou"));
        b <- Parser.while Text.digit?;
        Parser.spaces;
        c <- Parser.optional Parser.integer;
        Parser.end;
        return (a, b, c)
      })
      "ai12 ");

let testExplainParseMany () =
  assertEqual
    (Err "line 2, column 4: expected \"ab\", a word or the end, found 'a'")
    (Result.mapError Parser.explain
      (Parser.parse
        (Parser.many
          (Parser.choice [Parser.symbol "ab", Parser.label "a word" (Parser.literal "ac")]))
        "ab\n acad"));

let testDeferParse () =
  import "std/parser";
  let rec nested () =
    do {
      literal "(";
      n <- Parser.defer nested;
      literal ")";
      return (n + 1)
    } <|> return 0;
  assertEqual (Ok 3) (Parser.parse (nested ()) "((()))");

let testParseExpecting () =
  assertEqual
    (Err {column: 1, expected: ["luck"], found: "the end", line: 1})
    (Parser.parse (Parser.expecting "luck") "");
