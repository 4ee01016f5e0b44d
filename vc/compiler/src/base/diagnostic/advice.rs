//! How to mend a mistake. A wrong hint is worse than none, so the phases give one only when they are
//! fairly sure of the cause.

use super::habits::Habit;
use super::phrases::{Label, counted, either};
use super::worded;

worded! {
    Advice {
        Habit { habit: &'static Habit } => "{}", habit.advice;
        DidYouMean { name: String } => "did you mean `{name}`?";

        // Characters and tokens
        SaveLatin1 => "it may be Latin-1 or Windows-1252; save it as UTF-8";
        SaveWide => "its encoding may be UTF-16 without a byte-order mark, or UTF-32; save it as UTF-8";
        Delete => "delete it";
        WritePlain { plain: String } => "write the plain `{plain}` instead";
        IntegerForms => "numbers look like `42`, `1_000`, `0xFF`, `1.5` or `2e10`, and a name cannot start with a digit";
        Escapes => r#"the escapes are \b \n \r \t \\ \' \" and \u{{1F600}}, and \(x) is a hole; write \\ for a backslash"#;
        CodePoint => r"write a Unicode scalar value in hexadecimal between braces, as in \u{{1F600}}";
        CloseString => "end it with `\"`";
        Quotes => "single quotes hold exactly one character, as in 'a'; text goes in double quotes, as in \"abc\"";
        Backquotes => "a tag is capitalised, as in `Circle; a function used as an operator has a backquote on each side";
        Comments => "a comment starts with `//`, and ends with its line";

        // Grammar
        KeywordAsName { word: String } => "`{word}` is a keyword, so it cannot be used as a name";
        KeywordAsConstructor { word: String }
            => "`{word}` is a keyword, so it cannot name a constructor or type; choose another name";
        LetIn => "V has no `let … in`: end the declaration with `;`, as in `let x = 1; x + 1`";
        StartWithLet => "a definition starts with `let` and ends with `;`, as in `let double n = 2 * n;`";
        NoSignatures => "types go inside the definition, as in `let double (n: Int): Int = 2 * n;`";
        NoGuardedDefinitions => "to choose in a definition, use `if`, or `match` with `when`";
        OneSemicolon => "one `;` is enough";
        SemicolonBefore => "a `;` may be missing before this declaration";
        EndItem => "the next line starts something new, so a `;` must end this";
        MarkUnused => "if that is meant, start its name with `_`";
        SemicolonEarlier => "a `;` may be missing after an earlier declaration";
        RunsOn => "without a `;`, what follows is read as an argument of what comes before";
        ExpressionLast => "declarations must be followed by the expression that uses them";
        SequenceWithDo => "to run actions one after another, write `do {{ first; second }}`";
        DoBraces => "the items of `do` go in braces: `do {{ first; second }}`";
        EndDo => "end it with `return ()` if there is nothing to give";
        Commas => "items are separated by `,`";
        ElseNeeded => "every `if` needs an `else`, because it must have a value either way";
        IfForm => "a conditional is written `if test then one else other`";
        MatchForm => "a match is written `match value with | pattern -> result`";
        ArmBar => "each arm of a `match` starts with `|`";
        ArmGuard => "a test in an arm follows `when`, as in `| n when n > 0 -> …`";
        BarOrOr => "`|` starts an arm after `match … with`; \"or\" is `||`";
        LambdaForm => "a function is written `\\x -> x + 1`";
        Arrow => "write `->` here";
        Loops => "V has no loops; use a comprehension, `fold`, `forEach` from `std/list`, or recursion";
        ComprehensionForm => "a comprehension is written `[x * x for x in xs when x > 1]`";
        ComprehensionFilter => "a test in a comprehension follows `when`, not `if`";
        Membership => "to ask whether a list holds a value, write `exists x xs`";
        RangeForm => "write `[1..9]`, or `[1, 3..9]` for another step";
        Slices => "for a part of a list, use `take`, `drop` or `sublist`";
        FieldForm => "a field is written `name: value`";
        FieldNames => "a record's labels are names, as in `{{age: 36}}`; for other keys, use `std/map`";
        UpdateForm => "to change a field, write `update {{ a <- 2 }} r`";
        ChangeForm => "a change is written `field <- value` or `field <~ function`";
        SetArrow => "`<-` belongs in `do {{ x <- action; … }}` or after `update field`; a `;` may be missing before this item";
        ConsOrAnnotation => "`::` puts an element before a list; a type annotation goes on a pattern, as in `let x: Int = 1`";
        ConsPattern => "a list's first element and its rest are matched with `::`, as in `x :: rest`";
        Wildcard => "`_` belongs in patterns, and has no value";
        ImportForm => "write the path in quotes, as in `import \"std/list\"`";
        Accessor => "`#` starts an accessor, as in `#name`";
        CapitalTypes => "the names of types are capitalised, as in `Maybe a`";
        TypeApplication => "a type's arguments follow it, as in `Maybe a`, and a list's type is written `[Int]`";
        TypeVariables => "a type variable is a lower-case name with no quote, as in `type Box a = Box a`";
        TupleTypes => "the type of a pair is written `(Int, Int)`";
        ConstructorFields => "a constructor's fields follow it with only spaces between, as in `Box Int Int`";
        TypeAlias => "to give a name to an existing type, write `type alias`";
        NotAPattern { what: &'static str } => "{what} is not a pattern; give it a name, and test that after `when`";
        TraitForm => "a trait is written `type trait Shape a {{ area: a -> Float }};`";
        InstanceForm => "an instance is written `type instance Shape Square {{ area square = … }};`";
        NameInnerParts => "give inner parts names with `let`";

        // Operators
        Section { operator: String }
            => "an operator needs a value on each side; `({operator})` alone is the operator as a function";
        FieldFunction { label: String } => "the function that reads a field is `get #{label}`";
        SpaceBeforeMinus { operator: String } => "put a space between `{operator}` and `-`";
        ChainedComparison => "to test both, write `a < b && b < c`";
        SameGrouping => "neighbours of one priority must both group to the left, or both to the right";
        OtherSymbols => "choose other symbols, such as `<+>`";
        InfixWord { word: String, operator: &'static str }
            => "`{word}` is a function; between two values, write `{operator}`";

        // Names and declarations
        NeedsRec { name: String } => "a function that calls itself needs `rec`: write `let rec {name} …`";
        DropRec => "give it a parameter, or remove `rec`";
        DefineFirst => "define a name before using it; functions that call each other go in `let rec {{ f x = …; g x = … }};`";
        RecursiveAlias => "an alias cannot refer to itself; declare a recursive type with `type`";
        Private => "names that start with `_` are private to their library";
        UnknownPrefix { prefix: String } => "no library is imported as `{prefix}`; write `import \"…\" as {prefix};`";
        NoPrefix { name: String } => "write `{name}`, with no prefix";
        ComesWith { name: String, imports: Vec<String> }
            => "`{name}` comes with {}", either(imports.iter().map(|import| format!("`{import}`")));
        IgnoreFields { constructor: String, fields: usize }
            => "write `({constructor}{})`, with `_` for each field to ignore", " _".repeat(*fields);
        AddParameter { name: String, owner: String }
            => "add it after the name, as in `{owner} {name} = …`; the names of types are capitalised";
        AddRest { owner: String } => "write `{owner} r = {{…, ...r}}`";
        ErrorForRaise => "to fail with a message, write `error \"…\"`";

        // Types
        Difference { expected: String, found: String } => "the difference is `{expected}` against `{found}`";
        SameLabel { first: String, second: String } => "did you mean to write `{first}` and `{second}` the same?";
        OtherLabel { label: Label } => "did you mean the {label}?";
        OpenRecord => "a record pattern or type allows more fields when it ends in `...`";
        ChangeWithUpdate => "to change a field, use `update`";
        RemoveArm => "to replace an arm, first remove it with a `cases` pattern";
        Orderable => "numbers, characters, and lists, arrays, tuples and declared types of those can be ordered";
        Equatable => "functions, accessors, cases and `IO` actions cannot be compared, nor can values that hold them";
        CompareCollections { library: String }
            => "compare these with `{library}.equal?`; to order them, or to compare values that hold them, use `{library}.toList`";
        Recursion => "a type can contain itself only through a variant or a declared type; is an argument missing or misplaced?";
        Explosion => "types that double at each definition explode; one type may have 200,000 distinct parts, and a file millions in all";
        SpacedDot { label: String } => "to compose functions, put spaces around the dot: `… . {label}`";
        TupleParts => "take a tuple apart with a pattern, or with `fst` and `snd`";
        NoMethods => "lists and strings have no fields or methods; call a function instead, as in `length xs`";
        Indexing => "an element of an array is `xs.[n]`, and one of a list is `xs !! n`";
        NegativeArgument => "`f -1` is a subtraction; write `f (-1)` to pass a negative number";
        MoreArguments { count: usize } => "this is a function that still needs {}", counted(count, "more argument");
        SpacedArguments => "arguments are separated by spaces, as in `f a b`; `(a, b)` is one tuple";
        NestedCall => "a call that is itself an argument needs parentheses, as in `f (g x)`";
        WholeArgument { operator: String }
            => "a call binds tighter than `{operator}`; put the whole argument in parentheses, as in `f (a {operator} b)`";
        MissingBetween => "an operator, a `,` or a `;` may be missing between them";
        JoinWithAt => "`+` adds numbers; lists and strings are joined with `@`";
        ConsOrJoin => "`::` puts one element before a list; two lists are joined with `@`";
        LetOrReturn => "bind a plain value with `let name = …;`, or wrap it with `return`";
        Return => "wrap a plain value with `return`";
        NoReturn => "a function gives the value of its body; `return` is only for making an action";
        TakeResult => "take the result out of an action with `name <- action;` inside `do`";
        Show => "`show` turns a number into text";
        ParseInt => "`parseInt` turns text into a number";
        DoubleQuotes => "text goes in double quotes, and a single character in single quotes";
        SingleQuotes => "a single character goes in single quotes, and text in double quotes";
        Truth => "a number is not a truth value; compare it, as in `n != 0`";
        OneElementType => "a list holds one type; use a tuple, a record or variants for a mixture";
        TwoDeclarations => "these are two declarations with one name, and each declaration is a new type";
        CheckResult => "match on it, or write `Ok _ <- …;` in `do` to stop at a failure, or `_ <- …;` to ignore one";
        FloatLiteral { text: String } => "nothing converts by itself: write `{text}`, or use `toFloat`";
        ToFloat => "nothing converts by itself: `toFloat` makes a `Float` of an `Int`, and `round` goes the other way";
        KeepGeneral { name: String, example: &'static str }
            => "all uses of `{name}` share one type; to keep it general, annotate a parameter as in `{example}`";
        FromInt => "an integer literal is always an `Int`; for any `Numeric` type, write `fromInt 1`";
        Annotate { name: String } => "say which type is meant, as in `let x: Int = …;`, or take it as a parameter: `(x: {name} a => a)`";
        AnnotateExport { name: String } => "say which type is meant, as in `let {name}: … = …;`, or give it a parameter";
        Through { need: String, by: String } => "`{by}` needs `{need}`";
        DeclareInstance { need: String } => "declare one with `type instance {need} {{ … }};`";
        WrapInType => "wrap it in a declared type, as in `type Name = Name String`";
        MoveInstance => "move the instance up; instances that need each other go in one `type instance {{ …; … }}`";
        AddToContext { name: String } => "add `{name}` to the context of the instance, or of the method in its trait";
        InContext { name: String } => "a trait goes in a context, as in `{name} a => a`";
        AddArm => "add an arm for it, or a last arm `| _ -> …`";
        Guards => "an arm with `when` is not counted as covering anything";

        // Libraries
        OtherLibrary { path: String } => "did you mean \"{path}\"?";
        LookedFor { paths: Vec<String> }
            => "looked for {} (as .v and .vl); `-I DIR` and V_PATH add folders", paths.join(", ");
        Bundled { paths: Vec<String> } => "the bundled libraries are {}", paths.join(", ");
        NeededBy { file: String } => "{file} needs it";
        BreakCycle => "move what these files share into a library that imports none of them";
        CompileAgain => "compile it again from its source, or restore the dependency that it was compiled with";
        OnlyDeclarations => "a library holds only declarations, and only a library can be imported; remove this final expression";
        FinalExpression => "a program ends with an expression, after the `;` of its last declaration";
    }
}
