// Checks the JSON on standard input, and prints it indented. Strings and numbers are kept as written.
//
//     echo '{"a": [1, 2.5e3, null]}' | vc run examples/json.v

import "std/io";
import "std/list";
import "std/result" as Result;
import "std/text";

type Json = Scalar String | Array [Json] | Object [(String, Json)];

// A parser takes text, and gives `Ok (value, rest)` or `Err (what it expected, rest)`.

let infixl 1 (?>) result next = Result.andThen (uncurry next) result;

let skip text = dropWhile (\c -> exists c " \t\r\n") text;

let optional characters text =
  match text with
  | c :: rest when exists c characters -> ([c], rest)
  | _ -> ("", text);

let digits text =
  match span digit? text with
  | ([], _) -> Err ("a digit", text)
  | found -> Ok found;

let number text =
  let part marks signs text =
    match optional marks text with
    | ([], _) -> Ok ("", text)
    | (mark, rest) ->
        let (sign, rest) = optional signs rest;
        digits rest ?> \found rest -> Ok (mark @ sign @ found, rest);
  let (sign, rest) = optional "-" text;
  (if startsWith? "0" rest then Ok ("0", tail rest) else digits rest) ?> \whole rest ->
  part "." "" rest ?> \fraction rest ->
  part "eE" "+-" rest ?> \exponent rest ->
  Ok (sign @ whole @ fraction @ exponent, rest);

let string text =
  let hex? c = digit? c || exists c "abcdefABCDEF";
  let rec inside seen text =
    match text with
    | '"' :: rest -> Ok (reverse ('"' :: seen), rest)
    | '\\' :: c :: rest when exists c "\"\\/bfnrt" || c = 'u' && count hex? (take 4 rest) = 4 ->
        inside (c :: '\\' :: seen) rest
    | '\\' :: rest -> Err ("an escape", rest)
    | c :: rest when c >= ' ' -> inside (c :: seen) rest
    | _ -> Err ("the end of the string", text);
  if startsWith? "\"" text then inside "\"" (tail text) else Err ("a string", text);

// Items separated by commas, up to the character `close`.
let items item close text =
  let rec more seen text =
    item (skip text) ?> \found rest ->
    match skip rest with
    | ',' :: rest -> more (found :: seen) rest
    | c :: rest when c = close -> Ok (reverse (found :: seen), rest)
    | rest -> Err ("',' or " @ show close, rest);
  if startsWith? [close] (skip text) then Ok ([], tail (skip text)) else more [] text;

let rec {
  value text =
    let as make result = result ?> \found rest -> Ok (make found, rest);
    match (text, find (\word -> startsWith? word text) ["true", "false", "null"]) with
    | (_, Just word) -> Ok (Scalar word, drop (length word) text)
    | ('[' :: rest, _) -> as Array (items value ']' rest)
    | ('{' :: rest, _) -> as Object (items member '}' rest)
    | ('"' :: _, _) -> as Scalar (string text)
    | (c :: _, _) when c = '-' || digit? c -> as Scalar (number text)
    | _ -> Err ("a value", text);

  member text =
    string text ?> \key rest ->
    match skip rest with
    | ':' :: rest -> value (skip rest) ?> \found rest -> Ok ((key, found), rest)
    | rest -> Err ("':'", rest)
};

let parse text =
  value (skip text) ?> \found rest ->
  if empty? (skip rest) then Ok found else Err ("the end of the input", skip rest);

let rec format margin json =
  let inner = margin @ "  ";
  let block open close parts =
    if empty? parts then open @ close
    else open @ "\n" @ inner @ join (",\n" @ inner) parts @ "\n" @ margin @ close;
  match json with
  | Scalar text -> text
  | Array elements -> block "[" "]" (map (format inner) elements)
  | Object members -> block "{" "}" [key @ ": " @ format inner item for (key, item) in members];

let place text rest =
  let before = split "\n" (take (length text - length rest) text);
  "line " @ show (length before) @ ", column " @ show (length (last before) + 1);

do {
  text <- readAll ();
  match parse text with
  | Ok json -> writeLn (format "" json)
  | Err (wanted, rest) -> do {
      writeErrLn ("error: expected " @ wanted @ " at " @ place text rest);
      exit 1
    }
}
