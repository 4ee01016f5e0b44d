import "std/test";
import "std/text" as Text;

let testCodeFromCode () = assertEqual (233, 'λ') (Text.code 'é', Text.fromCode 955);

let testFromCodeRaises () = assertRaises (\() -> Text.fromCode 55296);

let testFromCodeRaises2 () = assertRaises (\() -> Text.fromCode (-1));

let testLetterUpperLower () =
  assertEqual
    ["aÉ", "É", "a", " \t", "1", "aÉ1"]
    [
      filter f "aÉ1 \t_"
      for f in [
        Text.letter?,
        Text.upper?,
        Text.lower?,
        Text.space?,
        Text.digit?,
        Text.alphanumeric?
      ]
    ];

let testToUpperToLower () =
  assertEqual ("STRASSE", "àb") (Text.toUpper "straße", Text.toLower "ÀB");

let testStartsWithEndsWithContains () =
  assertEqual
    (True, False, True, True, False)
    (
      Text.startsWith? "a" "ab",
      Text.endsWith? "a" "ab",
      Text.contains? "bc" "abc",
      Text.contains? "" "",
      Text.contains? "ac" "abc"
    );

let testSplit () =
  assertEqual
    (["a", "b", [], "c"], [[]], ["a", "b"])
    (Text.split ", " "a, b, , c", Text.split "," "", Text.split "" "ab");

let testJoinReplace () =
  assertEqual
    ("a-b", [], "bba", "a")
    (
      Text.join "-" ["a", "b"],
      Text.join "-" [],
      Text.replace "aa" "b" "aaaaa",
      Text.replace "" "x" "a"
    );

let testLinesUnlines () =
  assertEqual
    (["a", [], "b"], [], ["a"], "a\nb\n")
    (Text.lines "a\r\n\nb\n", Text.lines "", Text.lines "a", Text.unlines ["a", "b"]);

let testWordsUnwordsTokens () =
  assertEqual
    (["a", "b", "c"], "a b", ["12", "3"])
    (Text.words "  a b\n\tc ", Text.unwords ["a", "b"], Text.tokens Text.digit? "a12b3");

let testTrimTrimStartTrimEnd () =
  assertEqual ("a b", "a ", " a") (Text.trim " a b\n", Text.trimStart " a ", Text.trimEnd " a ");

let testPadStartPadEnd () =
  assertEqual ("  a", "a  ", "abc") (Text.padStart 3 "a", Text.padEnd 3 "a", Text.padStart 1 "abc");

let testTokensLetterWords () =
  assertEqual
    (True, True)
    (
      Text.tokens Text.letter? "हिन्दी cafe\u{301}s, \u{301}a" = ["हिन्दी", "cafe\u{301}s", "a"],
      Text.words " \u{301}a" = ["\u{301}a"]
    );

let testContainsSplit () =
  assertEqual
    (True, True, False, [[], "aba"])
    (
      Text.contains? "" "",
      Text.contains? "aab" "aaab",
      Text.contains? "aab" "aaa",
      Text.split "aa" "aaaba"
    );

let testContainsSplit2 () =
  let long = repeat 100000 'a';
  assertEqual
    (False, 1)
    (
      Text.contains? (append 'b' (drop 50000 long)) long,
      length (Text.split (append 'b' (drop 50000 long)) long)
    );

let testSlice () =
  assertEqual
    ("ño", "ab", [])
    (Text.slice 1 3 "añob", Text.slice (-5) 99 "ab", Text.slice 2 1 "ab");
