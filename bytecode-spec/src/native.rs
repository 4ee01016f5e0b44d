//! The operations behind the `native` instruction. A number is a position in this table, so new
//! operations go at the end.

use serde::{Deserialize, Serialize};

/// One row of the instruction table or of the native table, as text.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub mnemonic: &'static str,
    /// The name and the type of each operand.
    pub operands: &'static [(&'static str, &'static str)],
    /// What is popped and pushed; the top of the stack is on the right.
    pub stack: &'static str,
    pub meaning: &'static str,
}

macro_rules! natives {
    ($($name:ident $mnemonic:literal $arity:literal $($pure:ident)? $stack:literal $meaning:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Native {
            $(#[doc = $meaning] $name,)*
        }

        impl Native {
            /// Every native operation, in order.
            pub const TABLE: &[Description] = &[$(
                Description { mnemonic: $mnemonic, operands: &[], stack: $stack, meaning: $meaning }
            ),*];

            pub fn named(mnemonic: &str) -> Option<Self> {
                match mnemonic {
                    $($mnemonic => Some(Self::$name),)*
                    _ => None,
                }
            }

            /// Whether it has no effect and cannot fail, so that it may be dropped if its result is.
            pub fn is_pure(self) -> bool {
                match self {
                    $(Self::$name => stringify!($($pure)?) == "pure",)*
                }
            }

            #[inline]
            pub fn arity(self) -> u32 {
                match self {
                    $(Self::$name => $arity,)*
                }
            }
        }
    };
}

natives! {
    Error "error" 1 "text → never" "Ends the program with a run-time error that has this message.";
    Show "show" 1 "v → text" "The value as V source.";
    Read "read" 1 "() → char" "The next character of input; an error at its end.";
    ReadLine "read_line" 1 "() → text" "The next line, without its LF or CRLF; an error at the end of input.";
    AtEnd "at_end" 1 "() → bool" "Whether input has ended.";
    Write "write" 1 "char → ()" "Writes a character to the output.";
    WriteText "write_text" 1 "text → ()" "Writes text to the output.";
    WriteError "write_error" 1 "text → ()" "Flushes the output, then writes text to the error stream.";
    Arguments "arguments" 1 "() → texts" "The program's arguments.";
    ReadFile "read_file" 1 "path → (bool, text)" "`True` and a file's text, or `False` and the reason.";
    WriteFile "write_file" 2 "path text → (bool, text)" "Replaces a file. Gives `True` and no text, or `False` and the reason.";
    AppendFile "append_file" 2 "path text → (bool, text)" "Adds to a file, with the same result.";
    Exit "exit" 1 "n → never" "Ends the run with a status (255 if `n` is outside 0-255).";
    CharCode "char_code" 1 pure "char → n" "A character's code point.";
    CodeChar "code_char" 1 "n → char" "The character with a code point; an error if there is none.";
    CharClass "char_class" 1 pure "char → n" "The sum of its Unicode classes: alphabetic 1, upper case 2, lower case 4, white space 8, and 16 if it combines with the character before it.";
    Upper "upper" 1 "text → text" "Unicode's upper-case mapping.";
    Lower "lower" 1 "text → text" "Unicode's lower-case mapping.";
    BitAnd "bit_and" 2 pure "a b → n" "Bitwise and, in two's complement.";
    BitOr "bit_or" 2 pure "a b → n" "Bitwise or.";
    BitXor "bit_xor" 2 pure "a b → n" "Bitwise exclusive or.";
    Shift "shift" 2 "a count → n" "`a` times 2 to the power `count`, rounded down; `count` may be negative.";
    NoArm "no_arm" 1 "v → never" "Like `fail` for `NoArm`, and shows the value.";
    NoMatch "no_match" 1 "v → never" "Like `fail` for `Pattern`, and shows the value.";
    ParseInt "parse_int" 1 "text → list" "The integer that the text spells in decimal after an optional `-`, as a list of one; or else `[]`.";
    Contains "contains" 2 "part text → bool" "Whether `part` occurs in `text`.";
    Split "split" 2 "separator text → texts" "The pieces between the occurrences of a separator that is not empty, from the left.";
    Lines "lines" 1 "text → texts" "The lines, without their LF or CRLF.";
    Words "words" 1 "text → texts" "The pieces between runs of white space.";
    Join "join" 2 "separator texts → text" "The texts, with the separator between each two.";
    TrimEnd "trim_end" 1 "text → text" "Without white space at its end.";
    IsText "is_text" 1 pure "list → bool" "Whether the list starts with a character.";
    Length "length" 1 pure "list → n" "The number of elements.";
    ConcatText "concat_text" 2 pure "a b → text" "`a`, then `b`, in no more time than the length of `a`.";
    TakeText "take_text" 2 pure "n text → text" "The first `n` characters, or all of a shorter text.";
    DropText "drop_text" 2 pure "n text → text" "All but those.";
    ReadAll "read_all" 1 "() → text" "All that is left of the input.";
    Hash "hash" 1 pure "v → n" "A number from 0 that is the same for equal values. It differs from machine to machine.";
    Catcher "catcher" 1 pure "() → f" "The function that applies its argument to `()`, and gives `(True, result)`, or `(False, cause)` after an error that a program may catch.";

    FloatAdd "float_add" 2 pure "x y → z" "`x + y`, in IEEE 754 binary64.";
    FloatSubtract "float_subtract" 2 pure "x y → z" "`x - y`.";
    FloatMultiply "float_multiply" 2 pure "x y → z" "`x * y`.";
    FloatDivide "float_divide" 2 pure "x y → z" "`x / y`.";
    FloatNegate "float_negate" 1 pure "x → z" "`x` with the other sign.";
    ToFloat "to_float" 1 pure "n → x" "The nearest float; infinite beyond the range.";
    Sqrt "sqrt" 1 pure "x → z" "The square root.";
    Round "round" 1 "x → n" "The nearest integer, halves away from zero; an error unless `x` is finite.";
    Floor "floor" 1 "x → n" "The same, rounding down.";
    Ceiling "ceiling" 1 "x → n" "The same, rounding up.";
    Truncate "truncate" 1 "x → n" "The same, rounding toward zero.";
    Abs "abs" 1 pure "x → z" "C's `fabs`.";
    Exp "exp" 1 pure "x → z" "C's `exp`.";
    Log "log" 1 pure "x → z" "C's `log`.";
    Log2 "log2" 1 pure "x → z" "C's `log2`.";
    Log10 "log10" 1 pure "x → z" "C's `log10`.";
    Sin "sin" 1 pure "x → z" "C's `sin`.";
    Cos "cos" 1 pure "x → z" "C's `cos`.";
    Tan "tan" 1 pure "x → z" "C's `tan`.";
    Asin "asin" 1 pure "x → z" "C's `asin`.";
    Acos "acos" 1 pure "x → z" "C's `acos`.";
    Atan "atan" 1 pure "x → z" "C's `atan`.";
    Pow "pow" 2 pure "x y → z" "C's `pow`.";
    Atan2 "atan2" 2 pure "x y → z" "C's `atan2`.";
    Hypot "hypot" 2 pure "x y → z" "C's `hypot`.";
    Fmod "fmod" 2 pure "x y → z" "C's `fmod`.";
    ParseFloat "parse_float" 1 "text → list" "The float that the text spells, as a list of one; or else `[]`.";
    Fixed "fixed" 2 "digits x → text" "`x` with this many decimals; an error if that is negative.";

    ArrayReserve "array_reserve" 1 "n → array" "An empty array that expects `n` elements to be pushed.";
    ArrayRepeat "array_repeat" 2 "n v → array" "`n` times `v`.";
    ArraySize "array_size" 1 pure "array → n" "The number of elements.";
    ArrayGet "array_get" 2 "array index → v" "An element; an error outside the array.";
    ArraySet "array_set" 3 "array index v → array" "The array with an element replaced; an error outside it.";
    ArrayPush "array_push" 2 "array v → array" "The array with one more element at its end.";
    ArraySlice "array_slice" 3 "array from to → array" "The elements from `from` and before `to`, both clamped to the ends.";
    ArrayConcat "array_concat" 2 "a b → array" "The elements of `a`, then those of `b`.";
    RefNew "ref_new" 1 "v → ref" "A new cell.";
    RefRead "ref_read" 1 "ref → v" "What a cell holds.";
    RefWrite "ref_write" 2 "ref v → ()" "Changes what a cell holds.";

    BytesFromList "bytes_from_list" 1 "list → bytes" "Packs integers; an error if one is outside 0-255.";
    BytesSize "bytes_size" 1 pure "bytes → n" "The number of bytes.";
    BytesGet "bytes_get" 2 "bytes index → n" "A byte; an error outside the bytes.";
    BytesSlice "bytes_slice" 3 "bytes from to → bytes" "Like `array_slice`.";
    BytesConcat "bytes_concat" 2 "a b → bytes" "Like `array_concat`.";
    Encode "encode" 1 "text → bytes" "The text in UTF-8.";
    Decode "decode" 2 "label bytes → (bool, text)" "`True` and the text in the encoding with this WHATWG label, or `False` and the reason.";

    ReadBytes "read_bytes" 1 "path → (bool, v)" "`True` and a file's bytes, or `False` and the reason. The next nine give their results in the same way.";
    WriteBytes "write_bytes" 2 "path bytes → (bool, v)" "Replaces a file.";
    ListFolder "list_folder" 1 "path → (bool, v)" "The names in a folder, sorted.";
    FileSize "file_size" 1 "path → (bool, v)" "A file's size in bytes.";
    MakeFolder "make_folder" 1 "path → (bool, v)" "Makes a folder and its parents, unless it exists.";
    RemoveFile "remove_file" 1 "path → (bool, v)" "Removes a file or an empty folder.";
    Rename "rename" 2 "from to → (bool, v)" "Renames a file or a folder.";
    IsFolder "is_folder" 1 "path → (bool, v)" "Whether what exists at a path is a folder.";
    OpenLines "open_lines" 1 "path → (bool, v)" "Opens a text file on top of the stack of open files.";
    CloseLines "close_lines" 1 "n → (bool, v)" "Closes all but the first `n` open files. It fails if reading the lowest of them did.";
    NextLine "next_line" 1 "n → list" "The next line of open file `n`, from 0, as a list of one; `[]` at its end or after a failure.";
    OpenCount "open_count" 1 "() → n" "How many files are open.";

    Now "now" 1 "() → x" "Seconds since 1970.";
    Clock "clock" 1 "() → x" "Seconds on a clock that never goes back.";
    Sleep "sleep" 1 "x → ()" "Flushes the output, and waits `x` seconds.";
    Variable "variable" 1 "name → list" "An environment variable, as a list of one; or else `[]`.";
    Entropy "entropy" 1 "() → n" "62 unpredictable bits.";
    Run "run" 3 "program arguments input → (bool, v)" "`True` and `(status, (output, errors))` once the program has ended, or `False` and the reason.";
    Pieces "pieces" 2 "counts text → texts" "Pieces of the text. `counts` is, last first, how many characters to skip, to take, to skip, and so on.";
    TextKey "text_key" 1 pure "text → n" "What to switch on before comparing with literals: 256 times the length in UTF-8, which counts up to 64, plus the first byte.";
    Host "host" 1 pure "name → f" "The function that the host has supplied under this name; an error if there is none.";
}

/// The most bytes of a text that its key depends on.
pub const KEYED_BYTES: usize = 64;

/// What [`Native::TextKey`] gives.
#[inline]
pub fn text_key(text: &str) -> i32 {
    256 * text.len().min(KEYED_BYTES) as i32 + i32::from(text.bytes().next().unwrap_or(0))
}
