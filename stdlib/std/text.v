//! Text and characters. A `String` is a list, so every list function works on it too. What these
//! functions give is packed, at about a byte for each ASCII character.

/// A character's Unicode code point.
let code (character: Char): Int = __char_code character;

/// The character with a code point. Raises if there is none.
let fromCode (n: Int): Char = __code_char n;

let _inClass? (class: Int) (character: Char) = (__bit_and (__char_class character) class) != 0;

/// Whether it is alphabetic, in any script.
let letter? c = _inClass? 1 c;

/// Whether it is an upper-case letter.
let upper? c = _inClass? 2 c;

/// Whether it is a lower-case letter.
let lower? c = _inClass? 4 c;

/// Whether it is white space.
let space? c = _inClass? 8 c;

/// Whether it is one of `0` to `9`.
let digit? c = c >= '0' && c <= '9';

/// Whether it is a letter or a digit.
let alphanumeric? c = letter? c || digit? c;

/// The text in upper case, by Unicode's rules; the length may change.
let toUpper (text: String): String = __upper text;

/// The text in lower case, by Unicode's rules.
let toLower (text: String): String = __lower text;

/// Whether `text` starts with `prefix`.
let startsWith? (prefix: String) text = take (length prefix) text = prefix;

/// Whether `text` ends with `suffix`. It reads all of both.
let endsWith? (suffix: String) text = drop (max 0 (length text - length suffix)) text = suffix;

/// Whether `part` occurs in `text`, in linear time.
let contains? (part: String) (text: String): Bool = __contains part text;

/// The pieces between occurrences of `separator`, empty ones too, in linear time. An empty
/// separator splits off every character.
let split (separator: String) (text: String): [String] =
  if empty? separator then [[c] for c in text] else __split separator text;

/// The pieces, with `separator` between each two.
let join (separator: String) (pieces: [String]): String = __join separator pieces;

/// `slice from to text` is the characters from `from` and before `to`; both are clamped to the
/// ends. O(to).
let slice from to (text: String) =
  let from = max 0 from;
  take (max 0 (to - from)) (drop from text);

/// `replace old new text` has `new` for each `old`.
let replace old new text = if empty? old then text else join new (split old text);

/// The lines, without their LF or CRLF. A last line end starts no new line.
let lines (text: String): [String] = __lines text;

/// The lines, each followed by a line end.
let unlines (texts: [String]) = join "\n" (append "" texts);

/// The longest runs of characters that pass a test. A combining mark stays with the character
/// before it.
let tokens inside? (text: String): [String] =
  let rec {
    between counts skipped rest =
      match rest with
      | [] -> counts
      | c :: after ->
          if inside? c then within (skipped :: counts) 1 after
          else between counts (skipped + 1) after;
    within counts size rest =
      match rest with
      | c :: after when inside? c || _inClass? 16 c -> within counts (size + 1) after
      | _ -> between (size :: counts) 0 rest
  };
  __pieces (between [] 0 text) text;

/// The pieces between runs of white space.
let words (text: String): [String] = __words text;

/// The words, with a space between each two.
let unwords texts = join " " texts;

/// Without white space at the start.
let trimStart text = dropWhile space? text;

/// Without white space at the end.
let trimEnd (text: String): String = __trim_end text;

/// Without white space at either end.
let trim text = trimEnd (trimStart text);

let _padding width text = repeat (max 0 (width - length text)) ' ';

/// With spaces before it, up to `width` characters.
let padStart width (text: String) = _padding width text @ text;

/// With spaces after it, up to `width` characters.
let padEnd width (text: String) = text @ _padding width text;

/// `parseInt` that gives `Nothing` instead of raising.
let toInt (text: String): Maybe Int =
  match __parse_int text with
  | n :: _ -> Just n
  | [] -> Nothing;
