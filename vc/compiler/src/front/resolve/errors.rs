//! The wording of errors in names, operators and declarations.

use super::scope::Space;
use super::tree::{Constructor, Exported, Name};
use super::{Resolver, RunOn};
use crate::base::diagnostic::{Diagnostic, counted, nearest};
use crate::base::source::{Source, Span};
use crate::front::syntax::is_name_start;
use bytecode_spec::{Associativity, Fixity};

/// What people write who come from other languages, and what V has instead.
const HABITS: &[(&[&str], &str)] = &[
    (&["++", "<>", "^"], "lists and strings are joined with `@`"),
    (&["/=", "!=="], "\"not equal\" is `!=`"),
    (&["==="], "equality is `=`"),
    (&["|>"], "the pipe is `&`, as in `xs & map f`"),
    (&["<|"], "low-priority application is `$`"),
    (
        &["<<", ">>"],
        "functions are composed with `.`, as in `f . g`",
    ),
    (&["!"], "negation is the function `not`"),
    (&["**"], "`std/math` has `power`"),
    (&["=>"], "a function is written `\\x -> x + 1`"),
    (
        &["+=", "-=", "*=", ":="],
        "values never change; bind a new one with `let`",
    ),
    (&["--", "/*", "*/", "/**"], "a comment starts with `//`"),
    (&["::-"], "put a space between `::` and `-`"),
    (
        &["print", "println", "printf", "putStrLn", "puts"],
        "`writeLn` prints text, and `show` turns any value into text",
    ),
    (
        &["def", "fn", "fun", "function", "var", "const", "val"],
        "a definition is written `let name argument = …;`",
    ),
    (&["len", "size"], "the length of a list is `length xs`"),
    (&["mod"], "the remainder is `a % b`"),
    (&["foldl"], "the left fold is `fold`"),
    (&["toString", "str"], "`show` turns any value into text"),
    (&["None", "null"], "an absent value is `Nothing`"),
    (&["Some"], "a present value is `Just x`"),
    (&["Float", "Double"], "`Int` is the only number type"),
    (&["Integer"], "the type of integers is `Int`"),
    (&["Boolean"], "the type of truth values is `Bool`"),
    (&["Unit"], "the type of `()` is `Void`"),
    (&["List"], "the type of lists is written `[a]`"),
];

const UNKNOWN_VALUE: &str = "unknown name";

impl<'a> Resolver<'a> {
    pub(super) fn unknown_name(&self, space: Space, name: Name<'a>) -> Diagnostic {
        let text = name.text;
        let is_operator = !text.starts_with(is_name_start);
        let member = text.rsplit('.').next().unwrap_or(text);
        let what = match space {
            Space::Type => "unknown type",
            Space::Value if is_operator => "unknown operator",
            Space::Value if member.starts_with(char::is_uppercase) => "unknown constructor",
            Space::Value => UNKNOWN_VALUE,
        };
        let habit = HABITS
            .iter()
            .find(|habit| habit.0.contains(&text))
            .map(|habit| habit.1.to_owned());
        let hint = if self.defining.contains(&text) {
            Some(match space {
                Space::Value => {
                    format!("a function that calls itself needs `rec`: write `let rec {text} …`")
                }
                Space::Type => {
                    "an alias cannot refer to itself; declare a recursive type with `type`"
                        .to_owned()
                }
            })
        } else if is_operator {
            habit.or_else(|| {
                text.strip_suffix('-')
                    .map(|first| format!("put a space between `{first}` and `-`"))
            })
        } else {
            habit
                .or_else(|| self.qualifier_hint(space, text))
                .or_else(|| {
                    let close = nearest(
                        text,
                        self.scope
                            .names(space)
                            .filter(|other| other.starts_with(is_name_start)),
                    );
                    close.map(|close| format!("did you mean `{close}`?"))
                })
        };
        let private = member
            .starts_with('_')
            .then(|| "names that start with `_` are private to their library".to_owned());
        Diagnostic::at(name.span, format!("{what} `{text}`")).hint_if(hint.or(private))
    }

    fn qualifier_hint(&self, space: Space, text: &str) -> Option<String> {
        let Some((prefix, _)) = text.split_once('.') else {
            let qualified = self
                .scope
                .names(space)
                .filter(|other| other.split_once('.').is_some_and(|parts| parts.1 == text));
            return qualified
                .min()
                .map(|qualified| format!("did you mean `{qualified}`?"));
        };
        let mut names = self
            .scope
            .names(Space::Value)
            .chain(self.scope.names(Space::Type));
        let is_known =
            names.any(|other| other.split_once('.').is_some_and(|parts| parts.0 == prefix));
        (!is_known).then(|| {
            format!("no library is imported as `{prefix}`; write `import \"…\" as {prefix};`")
        })
    }
}

/// The name that an error calls unknown.
pub fn unknown_value(error: &Diagnostic) -> Option<&str> {
    Some(
        error
            .message
            .strip_prefix(UNKNOWN_VALUE)?
            .trim_matches([' ', '`']),
    )
}

/// Says so when an unknown name is defined further down.
pub fn point_to_later_definitions(
    errors: &mut [Diagnostic],
    source: &Source,
    exports: &[(Name, Exported)],
) {
    for error in errors
        .iter_mut()
        .filter(|error| unknown_value(error).is_some())
    {
        let used = error.span();
        if let Some((later, _)) = exports
            .iter()
            .find(|(name, _)| name.span > used && name.text == source.slice(used))
        {
            error
                .labels
                .push((later.span, "it is defined here, too late".to_owned()));
            error.hints = vec!["define a name before using it; functions that call each other go in `let rec { f x = …; g x = … };`".to_owned()];
        }
    }
}

/// A forgotten `;` joins two items into one application, which then fails in several ways. This keeps
/// the first of those errors and makes it say what is wrong.
pub fn explain_missing_semicolons(errors: &mut Vec<Diagnostic>, run_ons: &[RunOn]) {
    let touches = |error: &Diagnostic, run_on: &RunOn| {
        let span = error.span();
        run_on.within.contains(span)
            && span.start <= run_on.rest.end
            && run_on.rest.start <= span.end
    };
    let mut ordered: Vec<&RunOn> = run_ons.iter().collect();
    ordered.sort_by_key(|run_on| run_on.gap);
    let mut explained: Vec<Span> = Vec::new();
    for run_on in ordered {
        let is_call =
            |error: &&mut Diagnostic| touches(error, run_on) && !explained.contains(&error.span());
        if let Some(error) = errors.iter_mut().find(is_call) {
            error
                .labels
                .push((run_on.gap, "is a `;` missing here?".to_owned()));
            let joined = "without a `;`, what follows is read as an argument of what comes before";
            error.hints.retain(|hint| hint.starts_with("did you mean"));
            error.hints.push(joined.to_owned());
            explained.push(error.span());
            errors.retain(|other| explained.contains(&other.span()) || !touches(other, run_on));
        }
    }
}

pub fn duplicate(what: &str, name: Name, first: Span) -> Diagnostic {
    let shown = if what == "tag" {
        format!("`{}", name.text)
    } else {
        format!("`{}`", name.text)
    };
    Diagnostic::at(name.span, format!("the {what} {shown} appears twice"))
        .label(name.span, "again here")
        .label(first, "first here")
}

pub fn redefined_operator(name: Name) -> Diagnostic {
    Diagnostic::at(
        name.span,
        format!("the built-in operator `{}` cannot be redefined", name.text),
    )
    .hint("choose other symbols, such as `<+>`")
}

pub fn recursive_value(name: Name) -> Diagnostic {
    Diagnostic::at(
        name.span,
        format!(
            "`{}` is declared with `rec`, but is not a function",
            name.text
        ),
    )
    .hint("give it a parameter, or remove `rec`")
}

pub fn long_range(span: Span) -> Diagnostic {
    Diagnostic::at(span, "a range has at most two elements before `..`")
        .hint("write `[1..9]`, or `[1, 3..9]` for another step")
}

pub fn too_wide(span: Span) -> Diagnostic {
    Diagnostic::at(
        span,
        format!(
            "this has too many parts: the limit is {}",
            bytecode_spec::MAX_FIELDS / 4
        ),
    )
}

pub fn unfinished_do(span: Span) -> Diagnostic {
    Diagnostic::at(span, "a `do` block must end with an expression")
        .hint("end it with `return ()` if there is nothing to give")
}

pub fn missing_operand(source: &Source, before: Option<Name>, after: Option<Span>) -> Diagnostic {
    let (span, side) = match (before, after) {
        (Some(before), _) => (before.span, "after"),
        (None, after) => (after.unwrap_or_default(), "before"),
    };
    let text = source.slice(span);
    let texts = [text, after.map_or("", |after| source.slice(after))];
    let habit = HABITS
        .iter()
        .find(|habit| texts.iter().any(|text| habit.0.contains(text)));
    let section = format!(
        "an operator needs a value on each side; `({text})` alone is the operator as a function"
    );
    Diagnostic::at(span, format!("expected an expression {side} `{text}`"))
        .hint(habit.map_or(section, |habit| habit.1.to_owned()))
}

pub fn ambiguous_operators(first: Name, second: Name, fixity: Fixity) -> Diagnostic {
    let is_comparison = fixity.priority == 4 && fixity.associativity == Associativity::None;
    Diagnostic::at(
        second.span,
        format!(
            "`{}` and `{}` cannot be chained without parentheses",
            first.text, second.text
        ),
    )
    .label(
        first.span,
        format!("this also has priority {}", fixity.priority),
    )
    .hint(if is_comparison {
        "to test both, write `a < b && b < c`"
    } else {
        "neighbours of one priority must both group to the left, or both to the right"
    })
}

pub fn uneven_alternatives(name: Name, pattern: Span) -> Diagnostic {
    Diagnostic::at(
        pattern,
        format!("`{}` is not bound by every pattern of this arm", name.text),
    )
    .label(name.span, "bound here")
}

pub fn constructor_arity(constructor: Constructor, given: usize, span: Span) -> Diagnostic {
    let (name, arity) = (constructor.name(), constructor.arity() as usize);
    Diagnostic::at(
        span,
        format!(
            "`{name}` has {}, but this pattern gives it {given}",
            counted(arity, "field")
        ),
    )
    .hint_if((given < arity && arity < 10).then(|| {
        format!(
            "write `({name}{})`, with `_` for each field to ignore",
            " _".repeat(arity)
        )
    }))
}

pub fn type_arity(name: &str, parameters: usize, given: usize, span: Span) -> Diagnostic {
    Diagnostic::at(
        span,
        format!(
            "the type `{name}` takes {}, but is given {given}",
            counted(parameters, "argument")
        ),
    )
}

pub fn unbound_type_variable(name: Option<&str>, owner: &str, span: Span) -> Diagnostic {
    match name {
        Some(name) => Diagnostic::at(
            span,
            format!("the type variable `{name}` is not a parameter of `{owner}`"),
        )
        .hint(format!(
            "add it after the name, as in `{owner} {name} = …`; the names of types are capitalised"
        )),
        None => Diagnostic::at(
            span,
            format!("`...` in `{owner}` needs a parameter to stand for the rest"),
        )
        .hint(format!("write `{owner} r = {{…, ...r}}`")),
    }
}
