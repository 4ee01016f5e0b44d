//! The syntax tree of generated programs, which prints as fully parenthesised V.

use std::fmt::{Display, Formatter, Result};

const IMPORTS: &str = r#"import "std/array" as Array; import "std/hashmap" as HashMap;
import "std/io" as Io; import "std/text" as Text;
"#;
const PREAMBLE: &str = include_str!("preamble.v");

pub type Label = &'static str;

pub struct Program {
    pub declarations: Vec<Declaration>,
    pub result: Expr,
}

pub enum Declaration {
    Let(Pattern, Expr),
    /// Each function's name, and its lambda.
    Recursive(Vec<(String, Expr)>),
}

pub enum Expr {
    Int(i64),
    Bool(bool),
    Float(f64),
    Char(char),
    Text(String),
    /// Text with a `|` after each hole.
    Holes(Vec<Expr>),
    /// `do { name <- first; last }`, perhaps with `return` before the last.
    Do {
        name: String,
        parts: Box<[Expr; 2]>,
        returns: bool,
    },
    /// A variable of the program or of the prelude.
    Name(String),
    Raise,
    Apply(Box<Expr>, Vec<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Lambda(Pattern, Box<Expr>),
    Block(Box<Declaration>, Box<Expr>),
    If(Box<[Expr; 3]>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Comprehension(Box<[Expr; 3]>, String),
    Record(Vec<(Label, Expr)>, Option<Box<Expr>>),
    Select(Box<Expr>, Vec<Step>),
    Accessor(Vec<Step>),
    /// Each change's path, whether it is `<~`, and its operand.
    Update(Vec<(Vec<Step>, bool, Expr)>),
    /// A tag with its backquote, or a constructor; and its payload.
    Data(Label, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Arm>),
    Cases(Vec<(Label, Pattern, Expr)>, Option<Box<Expr>>),
    MatchCases(Box<[Expr; 2]>),
}

pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone)]
pub enum Step {
    Field(Label),
    Index(usize),
    Quoted(String),
    Joined(Vec<Vec<Step>>),
}

#[derive(Clone)]
pub enum Pattern {
    Any,
    Name(String),
    Int(i64),
    Bool(bool),
    Text(&'static str),
    Nil,
    Cons(Box<[Pattern; 2]>),
    Tuple(Vec<Pattern>),
    /// The fields, and the name of the rest (empty for plain `...`).
    Record(Vec<(Label, Pattern)>, String),
    /// The name for one arm of cases, and the name of the rest.
    Cases(Label, String, String),
    Data(Label, Option<Box<Pattern>>),
}

impl Expr {
    pub fn call(function: &str, arguments: Vec<Self>) -> Self {
        Self::Apply(Box::new(Self::Name(function.to_owned())), arguments)
    }

    /// As the argument of a function.
    pub fn inside(self, function: &str) -> Self {
        Self::call(function, vec![self])
    }

    pub fn binary(operator: &'static str, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    pub fn after(declaration: Declaration, body: Self) -> Self {
        Self::Block(Box::new(declaration), Box::new(body))
    }
}

pub fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<String>>()
        .join(separator)
}

impl Display for Declaration {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::Let(pattern, value) => write!(out, "let {pattern} = {value};"),
            Self::Recursive(group) => write!(
                out,
                "let rec {{ {} }};",
                joined(
                    group
                        .iter()
                        .map(|(name, lambda)| format!("{name} = {lambda}")),
                    "; "
                )
            ),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let spread = |rest: &Option<Box<Expr>>| rest.as_ref().map(|rest| format!("...{rest}"));
        match self {
            Self::Int(value) => write!(out, "({value})"),
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Float(value) => write!(out, "({value:?})"),
            Self::Char(character) => write!(out, "{character:?}"),
            Self::Text(text) => write!(out, "{text:?}"),
            Self::Holes(parts) => write!(out, "\"\\({})|\"", joined(parts, ")|\\(")),
            Self::Do {
                name,
                parts,
                returns,
            } => {
                let word = if *returns { "return" } else { "" };
                write!(
                    out,
                    "(do {{ {name} <- {}; {word} {} }})",
                    parts[0], parts[1]
                )
            }
            Self::Name(name) => write!(out, "{name}"),
            Self::Raise => write!(out, "raise"),
            Self::Apply(function, arguments) => {
                write!(out, "({function} {})", joined(arguments, " "))
            }
            Self::Binary(operator, operands) => {
                write!(out, "({} {operator} {})", operands[0], operands[1])
            }
            Self::Lambda(parameter, body) => write!(out, "(\\{parameter} -> {body})"),
            Self::Block(declaration, body) => write!(out, "({declaration} {body})"),
            Self::If(parts) => write!(out, "(if {} then {} else {})", parts[0], parts[1], parts[2]),
            Self::Tuple(parts) => write!(out, "({})", joined(parts, ", ")),
            Self::List(elements) => write!(out, "[{}]", joined(elements, ", ")),
            Self::Comprehension(parts, name) => write!(
                out,
                "[{} for {name} in {} when {}]",
                parts[2], parts[0], parts[1]
            ),
            Self::Record(fields, rest) => write!(
                out,
                "{{{}}}",
                joined(
                    fields
                        .iter()
                        .map(|(label, value)| format!("{label}: {value}"))
                        .chain(spread(rest)),
                    ", "
                )
            ),
            Self::Select(record, path) => write!(out, "({record}).{}", joined(path, ".")),
            Self::Accessor(path) => write!(out, "(#{})", joined(path, ".")),
            Self::Update(changes) => {
                let changes = changes.iter().map(|(path, modifies, value)| {
                    format!(
                        "{} {} {value}",
                        joined(path, "."),
                        if *modifies { "<~" } else { "<-" }
                    )
                });
                write!(out, "(update {{ {} }})", joined(changes, "; "))
            }
            Self::Data(name, payload) => write!(out, "({name} {})", joined(payload, "")),
            Self::Match(value, arms) => write!(out, "(match {value} with {})", joined(arms, " ")),
            Self::Cases(arms, rest) => {
                let arms = arms
                    .iter()
                    .map(|(tag, payload, body)| format!("{tag} {payload} -> {body}"));
                write!(
                    out,
                    "(cases {{ {} }})",
                    joined(arms.chain(spread(rest)), ", ")
                )
            }
            Self::MatchCases(parts) => write!(out, "(match {} with {})", parts[0], parts[1]),
        }
    }
}

impl Display for Arm {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let guard = self
            .guard
            .as_ref()
            .map(|guard| format!("when {guard}"))
            .unwrap_or_default();
        write!(
            out,
            "| {} {guard} -> {}",
            joined(&self.patterns, " | "),
            self.body
        )
    }
}

impl Display for Step {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::Field(label) => write!(out, "{label}"),
            Self::Index(index) => write!(out, "[{index}]"),
            Self::Quoted(name) => write!(out, "'{name}"),
            Self::Joined(parts) => write!(
                out,
                "({})",
                joined(parts.iter().map(|part| joined(part, ".")), ", ")
            ),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::Any => write!(out, "_"),
            Self::Name(name) => write!(out, "{name}"),
            Self::Int(value) => write!(out, "({value})"),
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Text(text) => write!(out, "{text:?}"),
            Self::Nil => write!(out, "[]"),
            Self::Cons(parts) => write!(out, "({} :: {})", parts[0], parts[1]),
            Self::Tuple(parts) => write!(out, "({})", joined(parts, ", ")),
            Self::Record(fields, rest) => write!(
                out,
                "{{{}...{rest}}}",
                joined(
                    fields
                        .iter()
                        .map(|(label, field)| format!("{label}: {field}, ")),
                    ""
                )
            ),
            Self::Cases(tag, arm, rest) => write!(out, "(cases {{ {tag} {arm}, ...{rest} }})"),
            Self::Data(name, payload) => write!(out, "({name} {})", joined(payload, "")),
        }
    }
}

impl Program {
    pub fn source(&self) -> String {
        format!(
            "{IMPORTS}{PREAMBLE}{}\n{}\n",
            joined(&self.declarations, "\n"),
            self.result
        )
    }

    /// As a library whose function `main` gives the result, after it has been through a host's function.
    pub fn script(&self) -> String {
        let declarations = joined(&self.declarations, "\n");
        format!(
            "{IMPORTS}{PREAMBLE}{declarations}\n\
             let viaHost: (Void -> String) -> String = __host \"test.call\";\n\
             let main () = viaHost (\\() -> show ({}));\n",
            self.result
        )
    }

    /// The source as a chain: each piece imports the one before as `part0`, `part1` and so on, and the
    /// last is the program.
    pub fn split(&self, declarations_each: usize) -> Vec<String> {
        let pieces = self
            .declarations
            .chunks(declarations_each)
            .map(|chunk| joined(chunk, "\n"))
            .chain([self.result.to_string()]);
        let import = |number: usize| {
            number
                .checked_sub(1)
                .map(|before| format!("import \"part{before}\";\n"))
                .unwrap_or(PREAMBLE.to_owned())
        };
        pieces
            .enumerate()
            .map(|(number, text)| format!("{IMPORTS}{}{text}", import(number)))
            .collect()
    }
}
