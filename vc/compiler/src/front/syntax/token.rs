//! The tokens that the grammar reads.

use super::tree::Literal;
use crate::base::source::Span;

pub type Spanned<'a> = (Token<'a>, Span);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Name(&'a str),
    Capital(&'a str),
    /// `Library.name`
    QualifiedName(&'a str),
    /// `Library.Name`
    QualifiedCapital(&'a str),
    /// `'name`
    Quoted(&'a str),
    /// A name between backquotes.
    InfixName(&'a str),
    Tag(&'a str),
    Integer(Literal<'a>),
    /// Its bits.
    Float(u64),
    Char(char),
    /// A string, or what follows the last hole of one.
    Text(&'a str),
    /// What comes before a hole, which follows in parentheses.
    BeforeHole(&'a str),
    /// Any operator but the five that also have a part in declarations, patterns and types.
    Operator(&'a str),
    Equals,
    Minus,
    Cons,
    At,
    FatArrow,
    Let,
    Rec,
    If,
    Then,
    Else,
    Match,
    With,
    When,
    For,
    In,
    Import,
    Infix,
    InfixLeft,
    InfixRight,
    Type,
    Alias,
    Do,
    Update,
    Raise,
    True,
    False,
    Nil,
    Wildcard,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Backslash,
    Hash,
    Colon,
    Bar,
    Arrow,
    Set,
    Modify,
    Range,
    Ellipsis,
    /// What the lexer has reported.
    Invalid,
    // The rest come from `context`.
    FieldDot,
    Cases,
    As,
    Opaque,
    Trait,
    Instance,
    /// The `{` after the head of a trait or an instance.
    OpenBody,
    /// Stands before the pattern of `pattern <- expr` in `do`.
    Binding,
}

pub const KEYWORDS: &[&str] = &[
    "let", "rec", "if", "then", "else", "match", "with", "when", "for", "in", "import", "infix",
    "infixl", "infixr", "type", "alias", "do", "update", "raise", "True", "False", "Nil", "true",
    "false", "nil",
];

impl<'a> Token<'a> {
    pub fn keyword(word: &str) -> Option<Self> {
        Some(match word {
            "let" => Self::Let,
            "rec" => Self::Rec,
            "if" => Self::If,
            "then" => Self::Then,
            "else" => Self::Else,
            "match" => Self::Match,
            "with" => Self::With,
            "when" => Self::When,
            "for" => Self::For,
            "in" => Self::In,
            "import" => Self::Import,
            "infix" => Self::Infix,
            "infixl" => Self::InfixLeft,
            "infixr" => Self::InfixRight,
            "type" => Self::Type,
            "alias" => Self::Alias,
            "do" => Self::Do,
            "update" => Self::Update,
            "raise" => Self::Raise,
            "True" | "true" => Self::True,
            "False" | "false" => Self::False,
            "Nil" | "nil" => Self::Nil,
            "_" => Self::Wildcard,
            _ => return None,
        })
    }

    /// The token for a run of operator characters.
    pub fn symbols(run: &'a str) -> Self {
        match run {
            "=" => Self::Equals,
            "-" => Self::Minus,
            "::" => Self::Cons,
            "@" => Self::At,
            "=>" => Self::FatArrow,
            ":" => Self::Colon,
            "|" => Self::Bar,
            "->" => Self::Arrow,
            "<-" => Self::Set,
            "<~" => Self::Modify,
            ".." => Self::Range,
            "..." => Self::Ellipsis,
            _ => Self::Operator(run),
        }
    }

    pub fn is_infix(self) -> bool {
        matches!(
            self,
            Self::Operator(_)
                | Self::InfixName(_)
                | Self::Equals
                | Self::Minus
                | Self::Cons
                | Self::At
                | Self::FatArrow
        )
    }

    pub fn ends_operand(self) -> bool {
        use Token::*;
        self.closes()
            || matches!(
                self,
                Name(_) | Capital(_) | QualifiedName(_) | QualifiedCapital(_) | Quoted(_) | Tag(_)
            )
            || matches!(
                self,
                Integer(_) | Float(_) | Char(_) | Text(_) | True | False | Nil | Raise
            )
    }

    /// Whether it can be part of a function's parameters.
    pub fn is_in_pattern(self) -> bool {
        use Token::*;
        self.ends_operand() || self.opens() || matches!(self, Wildcard | Comma | Cons | Colon)
    }

    pub fn opens(self) -> bool {
        matches!(
            self,
            Self::OpenParen | Self::OpenBracket | Self::OpenBrace | Self::OpenBody
        )
    }

    pub fn closes(self) -> bool {
        matches!(
            self,
            Self::CloseParen | Self::CloseBracket | Self::CloseBrace
        )
    }
}
