import "std/json" as Json;
import "std/result" as Result;
import "std/test";

let testParse () =
  assertEqual
    "Ok (Object [(\"a\", List [Integer 1, Number (-0.0), Number 2.5, Integer 123456789012345678901234567890]), (\"😀\\n\", Null)])"
    (show
      (Json.parse
        " {\"a\": [1, -0, 2.5e0, 123456789012345678901234567890], \"\\ud83d\\ude00\\n\": null}"));

let testParse2 () =
  assertEqual
    [
      Err "line 1, column 4: expected a value, found ']'",
      Err "line 1, column 2: expected the end, found '1'",
      Err "line 1, column 2: expected a closing quote, found '\\t'",
      Err "line 2, column 1: expected a string, found '1'"
    ]
    (map Json.parse ["[1,]", "01", "\"\t\"", "{\n1"]);

let testParse3 () =
  assertEqual
    (Err "line 1, column 10001: expected at most 10000 levels of nesting, found '['")
    (Json.parse (repeat 10001 '['));

let testPrintEncodePretty () =
  assertEqual
    ("[[\"a\\u0001\",1.5],[\"\",null]]", "{\n  \"a\": [\n    1\n  ],\n  \"b\": []\n}")
    (
      Json.print (Json.encode [("a\u{1}", Just 1.5), ("", Nothing)]),
      Json.pretty (Json.Object [("a", Json.encodeList [1]), ("b", Json.List [])])
    );

let testFromText () =
  let rows: Result String [[Int]] = Json.fromText "[[1], [2, true]]";
  assertEqual (Err "at $[1][1]: expected an integer, found true") rows;

let testDecodeDecodeList () =
  assertEqual
    (True, True)
    (
      Json.decode (Json.Text "a") = Ok "a",
      Json.decodeList (Json.List [Json.Boolean True]) = Ok [True]
    );

let testExplainFieldMismatch () =
  assertEqual
    [
      Err "at $[\"a b\"]: expected an integer, found null",
      Err "at $: expected the member \"c\"",
      Err "at $: expected luck, found null",
      Ok 1
    ]
    (map (Result.mapError Json.explain) [
      Json.field "a b" (Json.Object [("a b", Json.Null)]),
      Json.field "c" (Json.Object []),
      Json.mismatch "luck" Json.Null,
      Ok 1
    ]);
