//! JSON, as RFC 8259 defines it. Integers of any size stay exact, and an object keeps the order of
//! its members. Values may nest 10,000 deep. Import this with `as Json`.
//!
//! ```test
//! import "std/json" as Json
//! type User = User String Int
//! type instance Json.Decode User {
//!   decode json = do {
//!     name <- Json.field "name" json;
//!     age <- Json.field "age" json;
//!     return (User name age)
//!   }
//! }
//! let users: Result String [User] = Json.fromText "[{\"name\": \"Ada\", \"age\": true}]"
//! assertEqual (Err "at $[0].age: expected an integer, found true") users
//! ```

import "std/array" as Array;
import "std/float" as Float;
import "std/text" as Text;

/// A number with a fraction or an exponent is a `Number`, and any other an `Integer`.
type Json =
  | Null
  | Boolean Bool
  | Integer Int
  | Number Float
  | Text String
  | List [Json]
  | Object [(String, Json)];

// Reading

let _deepest = 10_000;

// Each step is tagged Read, with its value and the text after it, or Stuck, with what it expected
// and where.

let rec _skip text =
  match text with
  | ' ' :: rest | '\n' :: rest | '\r' :: rest | '\t' :: rest -> _skip rest
  | _ -> text;

let _hexDigit c =
  if Text.digit? c then Text.code c - Text.code '0'
  else if c >= 'a' && c <= 'f' then Text.code c - Text.code 'a' + 10
  else if c >= 'A' && c <= 'F' then Text.code c - Text.code 'A' + 10
  else -1;

let _codeUnit text =
  let digits = map _hexDigit (take 4 text);
  if length digits < 4 || exists (-1) digits then `Stuck ("four hexadecimal digits", text)
  else `Read (fold (\n digit -> 16 * n + digit) 0 digits, drop 4 text);

// After `\u`. A character beyond U+FFFF is a pair of such escapes.
let _unicode text =
  let lone = `Stuck ("a character, not half of a surrogate pair", text);
  match _codeUnit text with
  | `Read (unit, rest) when unit < 0xD800 || unit > 0xDFFF -> `Read (Text.fromCode unit, rest)
  | `Read (high, '\\' :: 'u' :: rest) when high < 0xDC00 ->
      (match _codeUnit rest with
       | `Read (low, rest) when low >= 0xDC00 && low <= 0xDFFF ->
           `Read (Text.fromCode (0x10000 + (high - 0xD800) * 0x400 + low - 0xDC00), rest)
       | _ -> lone)
  | `Read _ -> lone
  | `Stuck why -> `Stuck why;

// After a backslash.
let _escape text =
  match text with
  | 'n' :: rest -> `Read ('\n', rest)
  | 't' :: rest -> `Read ('\t', rest)
  | 'r' :: rest -> `Read ('\r', rest)
  | 'b' :: rest -> `Read ('\b', rest)
  | 'f' :: rest -> `Read ('\u{C}', rest)
  | 'u' :: rest -> _unicode rest
  | c :: rest when c = '"' || c = '\\' || c = '/' -> `Read (c, rest)
  | _ -> `Stuck ("an escape", text);

// After the opening quote. `start` is followed by `size` plain characters, and `pieces` come before
// it, last first.
let rec _string pieces start size text =
  match text with
  | '"' :: rest ->
      `Read (
        if empty? pieces then take size start
        else Text.join "" (reverse (take size start :: pieces)),
        rest
      )
  | '\\' :: rest ->
      (match _escape rest with
       | `Read (c, rest) -> _string ([c] :: take size start :: pieces) rest 0 rest
       | `Stuck why -> `Stuck why)
  | c :: rest when c >= ' ' -> _string pieces start (size + 1) rest
  | _ -> `Stuck ("a closing quote", text);

let _number start =
  let rec digits size text =
    match text with
    | c :: rest when Text.digit? c -> digits (size + 1) rest
    | _ -> (size, text);
  let someDigits size text next =
    let (longer, rest) = digits size text;
    if longer = size then `Stuck ("a digit", text) else next longer rest;
  let float size rest =
    match Float.parse (take size start) with
    | Just x -> `Read (Number x, rest)
    | Nothing -> `Stuck ("a number that fits a float", start);
  let exponent size text =
    match text with
    | 'e' :: rest | 'E' :: rest ->
        (match rest with
         | '+' :: rest | '-' :: rest -> someDigits (size + 2) rest float
         | _ -> someDigits (size + 1) rest float)
    | _ -> float size text;
  let afterWhole size text =
    match text with
    | '.' :: rest -> someDigits (size + 1) rest exponent
    | 'e' :: _ | 'E' :: _ -> exponent size text
    | _ -> `Read (Integer (parseInt (take size start)), text);
  match start with
  // No integer has a negative zero.
  | '-' :: '0' :: rest ->
      (match rest with
       | '.' :: _ -> afterWhole 2 rest
       | _ -> exponent 2 rest)
  | '-' :: rest -> someDigits 1 rest afterWhole
  | '0' :: rest -> afterWhole 1 rest
  | _ -> someDigits 0 start afterWhole;

let rec {
  _value depth text =
    match text with
    | '"' :: rest ->
        (match _string [] rest 0 rest with
         | `Read (s, rest) -> `Read (Text s, rest)
         | `Stuck why -> `Stuck why)
    | '{' :: _ | '[' :: _ when depth = _deepest ->
        `Stuck ("at most \(_deepest) levels of nesting", text)
    | '{' :: rest ->
        (match _skip rest with
         | '}' :: rest -> `Read (Object [], rest)
         | rest -> _members (depth + 1) [] rest)
    | '[' :: rest ->
        (match _skip rest with
         | ']' :: rest -> `Read (List [], rest)
         | rest -> _items (depth + 1) [] rest)
    | 't' :: 'r' :: 'u' :: 'e' :: rest -> `Read (Boolean True, rest)
    | 'f' :: 'a' :: 'l' :: 's' :: 'e' :: rest -> `Read (Boolean False, rest)
    | 'n' :: 'u' :: 'l' :: 'l' :: rest -> `Read (Null, rest)
    | c :: _ when c = '-' || Text.digit? c -> _number text
    | _ -> `Stuck ("a value", text);

  _items depth earlier text =
    match _value depth text with
    | `Read (item, rest) ->
        (match _skip rest with
         | ',' :: rest -> _items depth (item :: earlier) (_skip rest)
         | ']' :: rest -> `Read (List (reverse (item :: earlier)), rest)
         | rest -> `Stuck ("`,` or `]`", rest))
    | stuck -> stuck;

  _members depth earlier text =
    match text with
    | '"' :: rest ->
        (match _string [] rest 0 rest with
         | `Read (name, rest) ->
             (match _skip rest with
              | ':' :: rest -> _member depth earlier name (_skip rest)
              | rest -> `Stuck ("`:`", rest))
         | `Stuck why -> `Stuck why)
    | _ -> `Stuck ("a string", text);

  _member depth earlier name text =
    match _value depth text with
    | `Read (value, rest) ->
        (match _skip rest with
         | ',' :: rest -> _members depth ((name, value) :: earlier) (_skip rest)
         | '}' :: rest -> `Read (Object (reverse ((name, value) :: earlier)), rest)
         | rest -> `Stuck ("`,` or `}`", rest))
    | stuck -> stuck
};

/// The value that a text holds, or an error with its line and column.
let parse (text: String) =
  let refuse expected rest =
    let before = Text.split "\n" (take (length text - length rest) text);
    let found =
      match rest with
      | c :: _ -> show c
      | [] -> "the end";
    Err
      "line \(length before), column \(length (last before) + 1): expected \(expected), found \(found)";
  match _value 0 (_skip text) with
  | `Read (json, rest) -> if empty? (_skip rest) then Ok json else refuse "the end" (_skip rest)
  | `Stuck (expected, rest) -> refuse expected rest;

// Writing

let _quoted text =
  let plain? c = c >= ' ' && c != '"' && c != '\\';
  let hex n = "0123456789abcdef" !! n;
  let escaped c =
    match c with
    | '\n' -> "\\n"
    | '\r' -> "\\r"
    | '\t' -> "\\t"
    | '"' | '\\' -> ['\\', c]
    | _ -> if plain? c then [c] else "\\u00\(hex (Text.code c / 16))\(hex (Text.code c % 16))";
  "\"\(if all plain? text then text else Text.join "" (map escaped text))\"";

// Puts the pieces of a value before `written`, last first. `margin` starts a line, and `step` is
// added to it inside.
let rec _write colon step margin written json =
  let enclosed open close items writeItem =
    let inner = margin @ step;
    let next (written, separator) item =
      (writeItem inner (inner :: separator :: written) item, ",");
    if empty? items then close :: open :: written
    else close :: margin :: fst (fold next (written, open) items);
  match json with
  | Null -> "null" :: written
  | Boolean truth -> (if truth then "true" else "false") :: written
  | Integer n -> show n :: written
  | Number x -> if Float.finite? x then show x :: written else error "JSON has no \(x)"
  | Text text -> _quoted text :: written
  | List items -> enclosed "[" "]" items (_write colon step)
  | Object members ->
      enclosed "{" "}" members (\inner written (name, value) ->
        _write colon step inner (colon :: _quoted name :: written) value);

/// A value on one line, without spaces. Raises on a number that is not finite.
let print json = Text.join "" (reverse (_write ":" "" "" [] json));

/// A value on many lines, indented by two spaces. Raises on a number that is not finite.
let pretty json = Text.join "" (reverse (_write ": " "  " "\n" [] json));

// Encoding

/// The types that can be written as JSON.
type trait Encode a {
  /// A value as JSON.
  encode: a -> Json;
  /// A list of them; by default an array. It lets a list of characters be a string.
  encodeList: [a] -> Json = \items -> List (map encode items)
};

type instance Encode Json { encode json = json };
type instance Encode Void { encode () = Null };
type instance Encode Bool { encode truth = Boolean truth };
type instance Encode Int { encode n = Integer n };
type instance Encode Float { encode x = Number x };
type instance Encode Char {
  encode c = Text [c];
  encodeList text = Text text
};
type instance Encode a => Encode [a] { encode items = encodeList items };
type instance Encode a => Encode (Array a) {
  encode items = List (map encode (Array.toList items))
};
type instance Encode a => Encode (Maybe a) {
  encode maybe =
    match maybe with
    | Just x -> encode x
    | Nothing -> Null
};
type instance (Encode a, Encode b) => Encode (a, b) { encode (a, b) = List [encode a, encode b] };

/// `print` of a value's JSON.
let toText value = print (encode value);

// Decoding

/// Why JSON does not fit a type: the way from its root, such as `.users[2].age`, and what is wrong
/// there.
type alias Problem = {path: String, message: String};

/// `mismatch expected json` is the failure for a value that is not what was expected.
let mismatch (expected: String) json: Result Problem a =
  let found =
    match json with
    | List _ -> "an array"
    | Object _ -> "an object"
    | Text _ -> "a string"
    | _ -> print json;
  Err {path: "", message: "expected \(expected), found \(found)"};

let _inside step result =
  match result with
  | Ok x -> Ok x
  | Err problem -> Err (update { path <~ (@) (step ()) } problem);

let _each decodeItem json =
  let rec from position decoded items =
    match items with
    | [] -> Ok (reverse decoded)
    | item :: rest -> do {
        x <- _inside (\() -> "[\(position)]") (decodeItem item);
        from (position + 1) (x :: decoded) rest
      };
  match json with
  | List items -> from 0 [] items
  | _ -> mismatch "an array" json;

/// The types that can be read from JSON.
type trait Decode a {
  /// The value that some JSON stands for.
  decode: Json -> Result Problem a;
  /// A list of them; by default from an array. It lets a list of characters be a string.
  decodeList: Json -> Result Problem [a] = \json -> _each decode json
};

type instance Decode Json { decode json = Ok json };
type instance Decode Void {
  decode json =
    match json with
    | Null -> Ok ()
    | _ -> mismatch "null" json
};
type instance Decode Bool {
  decode json =
    match json with
    | Boolean truth -> Ok truth
    | _ -> mismatch "true or false" json
};
type instance Decode Int {
  decode json =
    match json with
    | Integer n -> Ok n
    | _ -> mismatch "an integer" json
};

type instance Decode Float {
  decode json =
    match json with
    | Number x -> Ok x
    | Integer n -> Ok (toFloat n)
    | _ -> mismatch "a number" json
};

type instance Decode Char {
  decode json =
    match json with
    | Text [c] -> Ok c
    | _ -> mismatch "one character" json;
  decodeList json =
    match json with
    | Text text -> Ok text
    | _ -> mismatch "a string" json
};

type instance Decode a => Decode [a] { decode json = decodeList json };
type instance Decode a => Decode (Array a) {
  decode json = do {
    items <- _each decode json;
    return (Array.fromList items)
  }
};

type instance Decode a => Decode (Maybe a) {
  decode json =
    match json with
    | Null -> Ok Nothing
    | _ -> do { x <- decode json; return (Just x) }
};

type instance (Decode a, Decode b) => Decode (a, b) {
  decode json =
    match json with
    | List [a, b] -> do {
        a <- _inside (\() -> "[0]") (decode a);
        b <- _inside (\() -> "[1]") (decode b);
        return (a, b)
      }
    | _ -> mismatch "an array of two" json
};

/// `field name json` decodes a member of an object; of two with one name, the later. One that is
/// absent is taken as `null`, so a `Maybe` may be left out.
let field name json =
  let step () =
    if not (empty? name) && all Text.alphanumeric? name then ".\(name)" else "[\(_quoted name)]";
  match json with
  | Object members ->
      (match
         fold (\found (other, value) -> if other = name then Just value else found) Nothing members
       with
       | Just value -> _inside step (decode value)
       | Nothing ->
           match decode Null with
           | Ok x -> Ok x
           | Err _ -> Err {path: "", message: "expected the member \(_quoted name)"})
  | _ -> mismatch "an object" json;

/// A problem as a sentence.
let explain ({path, message}: Problem) = "at $\(path): \(message)";

/// `parse`, then `decode`, with either's error as a sentence.
let fromText text = do {
  json <- parse text;
  match decode json with
  | Ok x -> Ok x
  | Err problem -> Err (explain problem)
};
