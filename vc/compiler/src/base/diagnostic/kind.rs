//! What can be wrong, with the facts of each. Types are given as they print.

use super::phrases::{Label, Sort, Wanted, callee, code_point, counted, either, quoted};
use super::{Severity, worded};
use bytecode_spec::{Bound, FileKind, FormatError};

worded! {
    Kind {
        // Characters and tokens
        WrongEncoding { encoding: &'static str }
            => "these bytes are not valid {encoding}: the file has another encoding";
        NulByte => "a NUL byte (U+0000): this file is not UTF-8 text";
        InvisibleCharacter { character: char, name: &'static str }
            => "unexpected invisible character: {name} ({})", code_point(character);
        LookalikeCharacter { character: char, name: &'static str }
            => "unexpected character `{character}`: {name} ({})", code_point(character);
        UnexpectedCharacter { character: char }
            => "unexpected character `{}` ({})", character.escape_debug(), code_point(character);
        BadNumber { text: String } => "{} is not a number", quoted(text);
        FloatTooLarge { text: String } => "{} is too large for a `Float`", quoted(text);
        UnknownEscape { text: String } => "unknown escape {}", quoted(text);
        BadCodePoint => "this escape does not name a character";
        UnclosedString => "this string is never closed";
        BadQuote => "this quote does not start a character";
        BadBackquote => "this backquote starts neither a tag nor an infix name";
        ForeignComment { opener: String } => "`{opener}` does not start a comment";

        // Grammar
        UnexpectedToken { wanted: Vec<Wanted>, found: String }
            => "expected {}, found {}", either(wanted), quoted(found);
        MissingToken { wanted: Vec<Wanted> } => "expected {}", either(wanted);
        UnexpectedEnd { wanted: Vec<Wanted> } => "expected {}, but the file ends here", either(wanted);
        BadPriority => "an operator's priority is one digit, from 0 to 9";
        BadIndex => "an index is one expression";
        TooDeep { limit: usize } => "this is nested too deeply: the limit is {limit} levels";
        TooWide { limit: usize } => "this has too many parts: the limit is {limit}";
        LongRange => "a range has at most two elements before `..`";
        UnfinishedDo => "a `do` block must end with an expression";
        MissingOperand { operator: String, is_left: bool }
            => "expected an expression {} `{operator}`", if *is_left { "before" } else { "after" };
        AmbiguousOperators { first: String, second: String }
            => "`{first}` and `{second}` cannot be chained without parentheses";

        // Names and declarations
        UnknownName { sort: Sort, name: String } => "unknown {sort} `{name}`";
        Duplicate { sort: Sort, name: String }
            => "the {sort} `{name}{} appears twice", if *sort == Sort::Tag { "" } else { "`" };
        RedefinedOperator { name: String } => "the built-in operator `{name}` cannot be redefined";
        RecursiveValue { name: String } => "`{name}` is declared with `rec`, but is not a function";
        UnevenAlternatives { name: String } => "`{name}` is not bound by every pattern of this arm";
        ConstructorArity { name: String, fields: usize, given: usize }
            => "`{name}` has {}, but this pattern gives it {given}", counted(fields, "field");
        TypeArity { name: String, parameters: usize, given: usize }
            => "the type `{name}` takes {}, but is given {given}", counted(parameters, "argument");
        UnboundTypeVariable { name: String, owner: String }
            => "the type variable `{name}` is not a parameter of `{owner}`";
        UnboundRest { owner: String } => "`...` in `{owner}` needs a parameter to stand for the rest";
        WrongKind { name: String, awaits: bool }
            => "`{name}` {} here", if *awaits { "must await an argument" } else { "awaits an argument, but has none" };
        MixedKinds { name: String } => "`{name}` is used both with an argument and without one";
        AwaitingAlias { name: String } => "the parameter `{name}` of an alias cannot be given an argument";

        // Traits and instances
        MisplacedHostFunction
            => "a host's function is declared at the top level of a library, as in `let roll: Int -> Int = __host \"dice.roll\";`";
        NotAtTopLevel => "a trait or an instance can stand only at the top level of a file";
        BadContext => "a context is a trait and a variable, or several of those in parentheses";
        BadTraitHead => "a trait is declared with its name and one variable, as in `type trait Shape a {{ … }}`";
        BadInstanceHead => "an instance is declared with a trait and one type, as in `type instance Shape Square {{ … }}`";
        NotATrait { name: String } => "`{name}` is a type, not a trait";
        TraitAsType { name: String } => "`{name}` is a trait, not a type";
        ForeignContextVariable { name: String } => "this context cannot name `{name}`";
        MethodWithoutParameter { method: String, name: String } => "the type of `{method}` must mention the parameter of `{name}`";
        StructuralInstance { name: String } => "a type is `{name}` by its structure, so that needs no instance";
        NoInstancesFor { what: &'static str } => "there can be no instance for {what}";
        InstanceArguments => "the arguments of an instance's type must be distinct variables";
        OrphanInstance { name: String, ty: String }
            => "an instance of `{name}` for `{ty}` must stand in the file that declares one of them";
        DuplicateInstance { name: String, ty: String } => "there is already an instance of `{name}` for `{ty}`";
        UnknownMethod { method: String, name: String } => "`{method}` is not a method of `{name}`";
        MissingMethods { methods: Vec<String>, name: String } => "this instance of `{name}` lacks `{}`", methods.join("`, `");
        NoInstance { name: String, ty: String } => "`{ty}` has no instance of `{name}`";
        LateInstance { name: String, ty: String } => "the instance of `{name}` for `{ty}` comes after this use";
        Ambiguous { name: String } => "nothing says at which type `{name}` is needed here";
        UnsettledExport { name: String, ty: String } => "nothing settles the type of `{name}`, which is `{ty}`";
        FilledVariable { ty: String } => "a context names this variable, but the code makes it `{ty}`";
        NotGeneral { method: String } => "`{method}` is less general here than it must be";
        NeedNotGiven { name: String, method: String } => "`{method}` needs `{name}`, which no context gives it";
        UnknownApplied { name: String, ty: String } => "`{ty}` must be `{name}`, which cannot be told while it is general";

        // Types
        TypeMismatch { role: Role, expected: String, found: String } => "{role}";
        MissingField { label: Label } => "the record has no {label}";
        UnexpectedField { label: Label } => "the {label} is not expected here";
        UnexpectedTag { label: Label }
            => "the {label} is not among the tags that are handled or allowed here";
        RepeatedLabel { label: Label } => "the {label} is present where it must be absent";
        MissingTrait { ty: String, needed: Bound } => "`{ty}` is not {needed:?}";
        InfiniteType => "this would have an infinite type";
        TypeTooLarge => "the type of this is too large";
        NotAFunction => "this is not a function, but it is given an argument";
        TooManyArguments { function: Option<String>, takes: usize, given: usize }
            => "{} takes {}, but is given {given}", callee(function), counted(takes, "argument");

        // Warnings
        IncompleteMatch { example: String } => "this `match` does not cover every value";
        UnreachableArm => "this arm cannot be reached";
        RaiseWithArgument => "`raise` takes no argument, so this one is never used";
        DroppedResult => "this gives a `Result` that nothing looks at, so a failure would pass unnoticed";
        AnnotationForCons => "`:` gives a pattern a type; it does not take a list apart";
        LowerCaseType { name: String } => "`{name}` is a type variable, so it stands for any type";
        UnusedName { name: String } => "`{name}` is never used";
        UnusedImport { path: String } => "nothing from \"{path}\" is used";

        // Libraries and files
        BrokenImport { path: String, problem: String } => "the library \"{path}\" has an error: {problem}";
        LibraryNotFound { path: String } => "cannot find the library \"{path}\"";
        ImportCycle { files: Vec<String> } => "import cycle: {}", files.join(" -> ");
        UnusableLibrary { file: String, reason: Refusal } => "cannot use the library {file}: {reason}";
        UnfitLibrary { file: String, change: Unfit }
            => "the library {file} no longer fits its dependencies: {change}";
        NotSource { file: String, reason: Refusal } => "cannot compile {file}: {reason}";
        NotALibrary { file: String } => "{file} is a program, not a library";
        NotAProgram { file: String, is_empty: bool }
            => "{file} is {}, so there is no program to run", if *is_empty { "empty" } else { "a library" };
        Interrupted => "compiling was interrupted, or took too long";
        CannotLink { reason: String } => "cannot link the program: {reason}";
        CannotRead { file: String, reason: String } => "cannot read {file}: {reason}";
        CannotWrite { file: String, reason: Refusal } => "cannot write {file}: {reason}";

        // Commands
        WrongCommand { problem: String } => "{problem}";
        CannotFormat { file: String }
            => "formatting {file} would change its meaning, so it is left as it is; this is a fault in `vc`";
        NoTests => "no tests found: a test is a function whose name starts with `test`, in a file named like `x_test.v`";
        NoSuchTests { filter: String } => "no tests found with `{filter}` in their names";
        NoSources { folder: String } => "there is no `.v` file under {folder}";
        NoCacheFolder => "this system has no cache folder; set V_CACHE_DIR";
        CannotCleanCache { reason: String } => "cannot clean the cache: {reason}";
    }

    /// Why an expression or pattern had to have a type.
    Role {
        Binding => "this value does not have the type that is needed here";
        Annotation => "this does not have the type that its annotation says";
        WrittenType => "this type does not fit here";
        Argument { function: Option<String>, number: usize }
            => "argument {number} of {} has the wrong type", callee(function);
        Operand { operator: String } => "an operand of `{operator}` has the wrong type";
        Result { function: Option<String> } => "the result of {} has the wrong type", callee(function);
        Condition => "the condition of an `if` must be a `Bool`";
        Guard => "the test after `when` must be a `Bool`";
        Branch => "the branches of this `if` have different types";
        Arm => "this arm gives another type than the arms before it";
        Element => "the elements of this list have different types";
        Payload { tag: String } => "the payload of `{tag} has the wrong type";
        Pattern => "this pattern does not fit the value that it is matched with";
        Alternative => "this name has another type in an earlier pattern of the arm";
        Matched => "this value does not fit the patterns that it is matched with";
        Cases => "`match … with` needs arms, or a value made by `cases`";
        Extended => "this cannot be extended here";
        Field { label: String } => "`.{label}` needs a record";
        Accessor => "this does not fit as an accessor in this path";
        Set => "an update cannot change the type of a field";
        Modify => "`<~` needs a function from the field's type to the same type";
        Method { name: String } => "`{name}` does not have the type that its trait says";
        Index => "an index must be an `Int`";
        Indexed => "only an array can be indexed";
        Range => "a range needs integers";
        Generator => "`for … in` needs a list";
        Action => "an item of `do` must be an action, of the same sort as the others";
        LastAction => "the last item of this `do` must be an action, of the same sort as the others";
    }

    /// Why a file cannot be used as it was meant to be.
    Refusal {
        System { reason: String } => "{reason}";
        Format { error: FormatError } => "{error}";
        IsProgram => "it is a {}, not source; run it with `vvm`", FileKind::Program;
        IsLibrary => "it is a {}, not source; `import` it, or list it with `vc type`", FileKind::Library;
        TooLarge => "it is larger than the limit of 256 MiB";
        ImportsTooDeep { limit: usize } => "imports are chained more than {limit} deep";
        IsSource => "that would overwrite a source file; choose another name with `-o`";
        Exists => "it exists already, and nothing is ever overwritten; choose another name";
        IsTerminal => "a terminal cannot show bytecode; name a file with `-o`";
    }

    /// What has changed in `home` since a stored library was compiled.
    Unfit {
        ImportGone { home: String, path: String } => "{home} no longer imports \"{path}\"";
        ValueGone { home: String, name: String } => "{home} no longer has `{name}`";
        ValueRetyped { home: String, name: String, before: String, now: String }
            => "`{name}` in {home} had the type `{before}`, and now has `{now}`";
        ValueReworked { home: String, name: String }
            => "`{name}` in {home} has changed how it uses its records or arguments";
        TypeGone { home: String, name: String } => "{home} no longer declares the type `{name}`";
        TypeChanged { home: String, name: String }
            => "the definition of the type `{name}` in {home} has changed";
    }
}

impl Kind {
    pub fn severity(&self) -> Severity {
        match self {
            Self::IncompleteMatch { .. }
            | Self::UnreachableArm
            | Self::RaiseWithArgument
            | Self::DroppedResult
            | Self::AnnotationForCons
            | Self::UnusedName { .. }
            | Self::UnusedImport { .. }
            | Self::LowerCaseType { .. } => Severity::Warning,
            _ => Severity::Error,
        }
    }

    /// The name of the variant, as in `unknown-name`. Tools rely on these, so none is ever renamed.
    pub fn code(&self) -> String {
        let mut code = String::new();
        for letter in format!("{self:?}")
            .chars()
            .take_while(char::is_ascii_alphabetic)
        {
            if letter.is_ascii_uppercase() && !code.is_empty() {
                code.push('-');
            }
            code.push(letter.to_ascii_lowercase());
        }
        code
    }
}
