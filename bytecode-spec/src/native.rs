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
    ($($name:ident $mnemonic:literal $arity:literal $stack:literal $meaning:literal;)*) => {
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
    CharCode "char_code" 1 "char → n" "A character's code point.";
    CodeChar "code_char" 1 "n → char" "The character with a code point; an error if there is none.";
    CharClass "char_class" 1 "char → n" "The sum of its Unicode classes: alphabetic 1, upper case 2, lower case 4, white space 8, and 16 if it combines with the character before it.";
    Upper "upper" 1 "text → text" "Unicode's upper-case mapping.";
    Lower "lower" 1 "text → text" "Unicode's lower-case mapping.";
    BitAnd "bit_and" 2 "a b → n" "Bitwise and, in two's complement.";
    BitOr "bit_or" 2 "a b → n" "Bitwise or.";
    BitXor "bit_xor" 2 "a b → n" "Bitwise exclusive or.";
    Shift "shift" 2 "a count → n" "`a` times 2 to the power `count`, rounded down; `count` may be negative.";
    NoArm "no_arm" 1 "v → never" "Like `fail` for `NoArm`, and shows the value.";
    NoMatch "no_match" 1 "v → never" "Like `fail` for `Pattern`, and shows the value.";
    ParseInt "parse_int" 1 "text → list" "The integer that the text spells in decimal after an optional `-`, as a list of one; or else `[]`.";
    Contains "contains" 2 "part text → bool" "Whether `part` occurs in `text`.";
    Split "split" 2 "separator text → texts" "The pieces between the occurrences of a separator that is not empty, from the left.";
}
