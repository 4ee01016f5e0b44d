//! What people write who come from OCaml, Haskell, Elm, F# or Python, and what V has instead.

use std::iter::once;

#[derive(Debug, PartialEq, Eq)]
pub struct Habit {
    pub theirs: &'static [&'static str],
    /// The name or operator that can stand in their place, if there is one.
    pub ours: Option<&'static str>,
    pub advice: &'static str,
}

/// `theirs… => ours: advice;`, where `ours` may be left out.
macro_rules! habits {
    ($($($theirs:literal)+ $(=> $ours:literal)?: $advice:literal;)*) => {
        &[$(Habit {
            theirs: &[$($theirs),+],
            ours: habits!(@ours $($ours)?),
            advice: $advice,
        }),*]
    };
    (@ours) => { None };
    (@ours $ours:literal) => { Some($ours) };
}

/// A spelling may have several meanings.
const HABITS: &[Habit] = habits! {
    "/=" "!==" "<>" "~=" => "!=": "\"not equal\" is `!=`";
    "**" "^" "pow": "for a power, `std/math` and `std/float` have `power base exponent`";
    "++" "<>" "^" => "@": "lists and strings are joined with `@`";
    "===" => "=": "equality is `=`";
    "^^" => "^~": "that is an older spelling of `^~`";
    ".^" => "^.": "that is an older spelling of `^.`";
    "|>" => "&": "the pipe is `&`, as in `xs & map f`";
    "<|" "@@" => "$": "low-priority application is `$`";
    "<<" => ".": "functions are composed with `.`, as in `f . g`; `std/math` has `shiftLeft`";
    ">>": "\"`f`, then `g`\" is `g . f` for functions, and `do { f; g }` for actions; `std/math` has `shiftRight`";
    "<$>" "fmap": "use `map` on a list, and `do` for an action";
    "!": "negation is the function `not`, and an element of a list is `xs !! n`";
    "?": "a conditional is written `if test then one else other`";
    "=>" "fun" "lambda" "fn": "a function is written `\\x -> x + 1`";
    "+=" "-=" "*=" ":=" "ref" "mutable" "mut" "var": "a name never changes its value; bind a new one with `let`, or use a cell from `std/ref`";
    "--" "/*" "*/" "/**": "a comment starts with `//`";
    "::-": "put a space between `::` and `-`";

    "def" "func" "val": "a definition is written `let name argument = …;`";
    "function": "a function is written `\\x -> …`, and takes its argument apart with `match x with | …`";
    "case" "switch" "of": "a match is written `match value with | pattern -> result`";
    "where": "local definitions come before their use, as in `let y = 2 * x; y + 1`";
    "elif" "elsif" "elseif" => "else if": "write `else if`";
    "otherwise": "the arm for all that is left is `| _ -> …`";
    "begin" "end": "parentheses group an expression, and `do { first; second }` runs actions in turn";
    "while" "loop": "V has no loops; a function that calls itself last, with `let rec`, takes no stack";
    "data" "newtype" "enum" => "type": "a type is declared with `type`, as in `type Shape = Dot | Box Int Int;`";
    "deriving": "every declared type can be printed and compared, with nothing to derive; for a trait of your own, write `type instance Shape Square { … }`";
    "class" "trait" "interface": "a trait is written `type trait Shape a { area: a -> Float };`, and a record needs no declaration";
    "instance" "impl": "an instance is written `type instance Shape Square { area square = … };`";
    "+." "-." "*." "/.": "floats use the same operators as integers";
    "float" "float_of_int" "fromIntegral" => "toFloat": "`toFloat` makes a `Float` of an `Int`";
    "int_of_float" => "truncate": "`truncate` drops a float's fraction";
    "ceil" => "ceiling": "`ceiling` rounds up";
    "struct": "a record needs no declaration: write `{name: \"Ada\", age: 36}`";
    "module": "a file is a library as it stands, with no heading";
    "open" "from" "require" "using": "a library is brought in with `import \"std/list\"`";
    "try" "catch" "except" "finally": "a step that can fail gives a `Maybe` or a `Result`, which `match` takes apart; `attempt`, from `std/io`, catches an error";

    "print" "println" "printf" "printfn" "puts" "print_int": "`writeLn` prints text, and `show` turns any value into text";
    "putStrLn" "print_endline" => "writeLn": "`writeLn` prints a line of text";
    "putStr" "print_string" => "writeStr": "`writeStr` prints text";
    "getLine" "read_line" "input": "`line <- readLn ();` reads a line, inside `do`";
    "getContents": "`readAll ()`, from `std/io`, reads all the input";
    "failwith" "throw" "panic" => "error": "`error \"…\"` fails with a message";
    "undefined" "todo" => "raise": "`raise` stands for a value of any type, and fails when it is reached";
    "pure" => "return": "`return` makes an action of a value";
    "toString" "str" "repr" "string" "string_of_int" => "show": "`show` turns any value into text";
    "int" "int_of_string" => "parseInt": "`parseInt` turns text into a number";
    "ord" => "code": "a character's number is its `code`";
    "chr" => "fromCode": "`fromCode` gives the character with a number";
    "identity" => "id": "the function that gives its argument is `id`";
    "always" => "const": "the function that gives its first argument is `const`";
    "mod" "rem": "the remainder is `a % b`; `modulo`, from `std/math`, has the sign of `b`";
    "div" "quot": "`a / b` rounds toward zero; `floorDivide`, from `std/math`, rounds down";
    "even" => "even?": "a test's name ends in `?`";
    "odd" => "odd?": "a test's name ends in `?`";
    "len" "size" => "length": "the length of a list is `length xs`";
    "isEmpty" "is_empty" "null" => "empty?": "`empty? xs` asks whether a list is empty";
    "hd" => "head": "the first element is `head xs`";
    "tl" => "tail": "all but the first element is `tail xs`";
    "rev" "reversed" => "reverse": "`reverse xs` turns a list round";
    "sorted" => "sort": "`sort xs` gives a sorted list";
    "sortOn" => "sortBy": "`sortBy key xs` sorts by a key";
    "elem" "mem" "member" => "exists": "`exists x xs` asks whether a list holds a value";
    "for_all" "forall" => "all": "`all holds? xs` tests every element";
    "replicate" => "repeat": "`repeat n x` is `n` times `x`";
    "foldl" "foldl'" "fold_left": "the left fold is `fold f start xs`, which calls `f soFar x`";
    "foldr" => "foldRight": "the right fold is `foldRight f end xs`";
    "fold_right": "the right fold is `foldRight f end xs`, from `std/list`";
    "foldl1" => "reduce": "`reduce` folds from the first element";
    "scanl" => "scan": "`scan` gives every value that a fold passes through";
    "concatMap" "concat_map" "collect" => "flatMap": "`flatMap` maps and joins";
    "mapMaybe" "filter_map" "choose" => "filterMap": "`filterMap` maps, and keeps the values that are there";
    "mapM_" "traverse_" "iter" => "forEach": "`forEach action xs` runs an action for each element";
    "enumerate" => "indexed": "`indexed` pairs each element with its position";
    "nub" "distinct" => "unique": "`unique` drops repeated elements";
    "intercalate" => "join": "`join separator pieces` joins text";
    "splitOn" => "split": "`split separator text` cuts text";
    "strip" => "trim": "`trim` drops white space at both ends";
    "isDigit" => "digit?": "a test's name ends in `?`";
    "isSpace" => "space?": "a test's name ends in `?`";
    "isAlpha" "isLetter" => "letter?": "a test's name ends in `?`";
    "fromMaybe" => "withDefault": "`withDefault` gives a value for `Nothing`";

    "None" "null" => "Nothing": "an absent value is `Nothing`";
    "Some" => "Just": "a present value is `Just x`";
    "Left" "Error" => "Err": "a failure is `Err problem`";
    "Right" => "Ok": "a success is `Ok value`";
    "Option" "Optional" => "Maybe": "a value that may be absent has the type `Maybe a`";
    "Either" => "Result": "a value or a failure has the type `Result e a`";
    "Double" => "Float": "the type of fractional numbers is `Float`";
    "Num" => "Numeric": "the trait of `+` is `Numeric`";
    "Eq" => "Equatable": "the trait of `=` is `Equatable`";
    "Ord" => "Orderable": "the trait of `<` is `Orderable`";
    "Show": "every value can be shown, with no trait";
    "Integer" => "Int": "the type of integers is `Int`";
    "Boolean" => "Bool": "the type of truth values is `Bool`";
    "Text" "Str" => "String": "the type of text is `String`";
    "Unit" => "Void": "the type of `()` is `Void`";
    "List": "the type of lists is written `[a]`";
};

/// The names that other languages give to what a library for a collection has, and ours.
const MEMBERS: &[(&[&str], &str)] = &[
    (&["get", "find", "find_opt", "tryFind"], "lookup"),
    (&["findWithDefault", "getOrElse"], "lookupOr"),
    (&["add", "put", "set"], "insert"),
    (&["delete"], "remove"),
    (
        &["member", "mem", "contains", "containsKey", "has"],
        "member?",
    ),
    (&["length", "len", "cardinal", "count"], "size"),
    (&["isEmpty", "is_empty", "null"], "empty?"),
    (
        &["toList", "bindings", "items", "elements", "to_list"],
        "toList",
    ),
    (&["ofList", "of_list"], "fromList"),
    (&["elems"], "values"),
    (&["foldl", "foldlWithKey"], "fold"),
    (&["diff"], "difference"),
    (&["inter", "intersect"], "intersection"),
    (&["defaultValue", "fromMaybe", "value"], "withDefault"),
    (&["bind", "flatMap"], "andThen"),
];

/// What someone may have meant by a name or operator that V lacks.
pub fn habit(spelling: &str) -> impl Iterator<Item = &'static Habit> {
    HABITS
        .iter()
        .filter(move |habit| habit.theirs.contains(&spelling))
}

/// What the member of a library may be called in V, likeliest first.
pub fn member_spellings(member: &str) -> impl Iterator<Item = String> {
    let known = MEMBERS
        .iter()
        .filter(move |entry| entry.0.contains(&member));
    let renamed = known
        .map(|entry| entry.1)
        .chain(habit(member).filter_map(|habit| habit.ours));
    once(member)
        .chain(renamed)
        .map(str::to_owned)
        .chain(once(format!("{member}?")))
}
