//! Guesses, from the tokens around a syntax error, what its author meant.

use super::expected::Expected;
use super::token::{KEYWORDS, Spanned, Token};
use crate::base::diagnostic::{Advice, Hint, habit};
use crate::base::source::{Source, Span};
use Token::*;

/// Names here, but keywords elsewhere that start a line.
const LEADING_WORDS: &[&str] = &[
    "def",
    "data",
    "newtype",
    "class",
    "struct",
    "enum",
    "module",
    "open",
    "from",
    "while",
    "where",
    "val",
    "func",
    "try",
    "trait",
    "instance",
    "impl",
    "interface",
];
/// The same for words that start an expression.
const INNER_WORDS: &[&str] = &[
    "lambda", "fun", "function", "case", "switch", "elif", "elsif",
];

pub struct Situation<'s, 'a> {
    pub source: &'s Source,
    pub before: &'s [Spanned<'a>],
    pub found: Option<Spanned<'a>>,
    pub expected: Expected,
    /// The innermost bracket that is still open.
    pub opener: Option<Spanned<'a>>,
    /// The tokens of the declaration or item being read.
    statement: &'s [Spanned<'a>],
}

fn last_statement<'s, 'a>(tokens: &'s [Spanned<'a>]) -> &'s [Spanned<'a>] {
    let mut statements = tokens.rsplit(|token| token.0 == Semicolon);
    statements.next().unwrap_or_default()
}

/// Whether a statement looks like `name parameters = …`.
fn is_bare_definition(statement: &[Spanned]) -> bool {
    let head = statement.iter().position(|token| token.0 == Equals);
    matches!(statement, [(Name(_), _), ..])
        && head.is_some_and(|end| statement[..end].iter().all(|token| token.0.is_in_pattern()))
}

impl<'s, 'a> Situation<'s, 'a> {
    /// The parser has refused the token at `index`, or else the end.
    pub fn new(
        source: &'s Source,
        tokens: &'s [Spanned<'a>],
        index: usize,
        expected: Expected,
    ) -> Self {
        let (before, after) = tokens.split_at(index);
        let mut depth = 0;
        let opener = before.iter().copied().rfind(|(token, _)| {
            depth += i32::from(token.closes()) - i32::from(token.opens());
            depth < 0
        });
        Self {
            source,
            before,
            found: after.iter().copied().find(|token| token.0 != Binding),
            expected,
            opener,
            statement: last_statement(before),
        }
    }

    pub fn hint(&self) -> Option<Hint> {
        self.foreign_word()
            .or_else(|| self.definition())
            .or_else(|| self.keyword().map(Hint::from))
            .or_else(|| self.in_brackets())
            .or_else(|| self.in_type().map(Hint::from))
            .or_else(|| self.control())
            .or_else(|| self.punctuation())
    }

    fn found(&self) -> Option<Token<'a>> {
        self.found.map(|token| token.0)
    }

    fn previous(&self) -> Option<Token<'a>> {
        self.before.last().map(|token| token.0)
    }

    fn has(&self, terminal: &str) -> bool {
        self.expected.has(terminal)
    }

    fn recently(&self, wanted: Token) -> bool {
        self.statement.iter().any(|token| token.0 == wanted)
    }

    fn is_inside(&self, bracket: Token) -> bool {
        self.opener.is_some_and(|opener| opener.0 == bracket)
    }

    /// The tokens since the open bracket.
    fn bracketed(&self) -> impl DoubleEndedIterator<Item = Spanned<'a>> {
        let start = self.opener.map_or(Span::NONE, |opener| opener.1);
        self.before
            .iter()
            .copied()
            .filter(move |token| token.1 > start)
    }

    fn instead(&self, advice: Advice, text: &str) -> Option<Hint> {
        Some(advice.replacing(self.found?.1, text))
    }

    /// The statement that is a whole expression, if the error is that more follows it.
    fn finished_expression(&self) -> Option<&'s [Spanned<'a>]> {
        match self.before {
            [earlier @ .., (Semicolon, _)] if self.expected.0.is_empty() => {
                Some(last_statement(earlier))
            }
            _ => None,
        }
    }

    fn foreign_word(&self) -> Option<Hint> {
        let statement = self.finished_expression().unwrap_or(self.statement);
        let is_foreign = |&(token, span): &Spanned, word: &str| {
            // A word that the program binds somewhere is one of its names.
            let is_bound = || {
                let binds = |pair: &[Spanned]| {
                    matches!(pair[0].0, Let | Rec | Backslash) && pair[1].0 == token
                };
                self.before.windows(2).any(binds)
            };
            let leads = self.source.starts_line(span.start) || statement[0].1 == span;
            (INNER_WORDS.contains(&word) || (LEADING_WORDS.contains(&word) && leads)) && !is_bound()
        };
        statement.iter().find_map(|token| match token.0 {
            Name(word) if is_foreign(token, word) => {
                let habit = habit(word).next()?;
                let advice = Advice::Habit { habit };
                Some(match habit.ours {
                    Some(ours) => advice.replacing(token.1, ours),
                    None => advice.into(),
                })
            }
            _ => None,
        })
    }

    fn definition(&self) -> Option<Hint> {
        let finished = self.finished_expression();
        let advice = match (finished.unwrap_or(self.statement), self.found()) {
            ([(Name(_), _)], Some(Colon)) if self.opener.is_none() => Advice::NoSignatures,
            (
                [
                    (Name(_), _),
                    (Cons, _),
                    (Capital(_) | OpenBracket | OpenParen | Name(_), _),
                    ..,
                ],
                Some(Arrow),
            ) => Advice::NoSignatures,
            (statement @ [(_, first), ..], _)
                if finished.is_some() && is_bare_definition(statement) =>
            {
                return Some(Advice::StartWithLet.replacing(first.before(), "let "));
            }
            (_, Some(Semicolon)) if self.previous() == Some(Semicolon) => {
                return self.instead(Advice::OneSemicolon, "");
            }
            _ if finished.is_some() => Advice::SequenceWithDo,
            ([(Let | Name(_), _), rest @ ..], Some(Bar))
                if !rest.is_empty()
                    && rest
                        .iter()
                        .all(|token| token.0.is_in_pattern() || token.0 == Rec)
                    && self.opener.is_none() =>
            {
                Advice::NoGuardedDefinitions
            }
            ([(Let, _), ..], Some(In)) if self.has(";") => return self.instead(Advice::LetIn, ";"),
            (_, Some(In)) if self.has(";") && self.recently(Let) => Advice::LetIn,
            _ => return None,
        };
        Some(advice.into())
    }

    fn keyword(&self) -> Option<Advice> {
        let word = self.source.slice(self.found?.1).to_owned();
        match (self.previous(), self.found()?) {
            (_, True | False | Nil) if self.has("capital") && self.recently(Type) => {
                Some(Advice::KeywordAsConstructor { word })
            }
            (Some(Name(_)), If) if self.has("->") && self.recently(Bar) => None,
            (Some(Let | Rec | OpenBrace | Comma | Hash | Backslash | Name(_)), _)
                if KEYWORDS.contains(&word.as_str())
                    && self.has("name")
                    && !self.expected.continues()
                    && !self.recently(Type) =>
            {
                Some(Advice::KeywordAsName { word })
            }
            _ => None,
        }
    }

    fn in_brackets(&self) -> Option<Hint> {
        let is_after = |wanted: Token| self.bracketed().any(|token| token.0 == wanted);
        let advice = match (self.opener?.0, self.found()?) {
            (OpenBracket, CloseBracket | For | If) if self.has("then") && is_after(For) => {
                let (_, place) = self.bracketed().rfind(|token| token.0 == If)?;
                return Some(Advice::ComprehensionFilter.replacing(place, "when"));
            }
            (OpenBracket, Bar) if self.expected.continues() => Advice::ComprehensionForm,
            (OpenBracket, Colon) if self.expected.follows_expression() => Advice::Slices,
            (OpenParen, For) => Advice::ComprehensionForm,
            (OpenParen, Semicolon) if self.has(",") && !is_after(Comma) => Advice::SequenceWithDo,
            (_, Semicolon) if self.has(",") => return self.instead(Advice::Commas, ","),
            (OpenBrace, With | Bar) if self.has(":") => Advice::UpdateForm,
            (OpenBrace, Equals) if self.has(":") && self.has(",") => {
                return self.instead(Advice::FieldForm, ":");
            }
            (OpenBrace, Text(_) | Integer(_)) if self.has("...") => Advice::FieldNames,
            _ => return None,
        };
        Some(advice.into())
    }

    fn in_type(&self) -> Option<Advice> {
        let is_declaration = matches!(self.statement, [(Type, _), ..]);
        let is_annotation = self
            .statement
            .iter()
            .rev()
            .take(4)
            .any(|token| token.0 == Colon)
            && !self.expected.continues()
            && (self.has("->") || self.has("#"));
        let is_in_arm = self.recently(With) && self.recently(Bar);
        Some(match (self.previous()?, self.found()?) {
            (_, Quoted(_)) if is_declaration || is_annotation => Advice::TypeVariables,
            (_, Quoted(_)) => Advice::Quotes,
            (_, Float(_)) if self.has("_") => Advice::NotAPattern { what: "a float" },
            (Minus, Float(_)) => Advice::NotAPattern { what: "a float" },
            (_, BeforeHole(_)) if self.has("_") => Advice::NotAPattern {
                what: "a string with a hole",
            },
            _ if self.recently(Trait) && !self.recently(Equals) && !self.recently(Colon) => {
                Advice::TraitForm
            }
            _ if self.recently(Instance) && !self.recently(Equals) => Advice::InstanceForm,
            (Type, Name(_)) => Advice::CapitalTypes,
            (_, Operator("*")) if self.recently(Name("of")) => Advice::ConstructorFields,
            (_, Operator("*")) if is_declaration || is_annotation => Advice::TupleTypes,
            (Capital(_), Operator("<")) | (Name(_) | Capital(_), Name("list" | "option"))
                if is_declaration || is_annotation =>
            {
                Advice::TypeApplication
            }
            (_, OpenBrace | Operator(_))
                if is_declaration && !self.recently(Alias) && self.has("capital") =>
            {
                Advice::TypeAlias
            }
            (Colon, Wildcard) | (Name(_), Colon) | (OpenBracket, CloseBracket)
                if is_annotation
                    && (is_in_arm || self.is_inside(OpenParen) || self.is_inside(OpenBracket)) =>
            {
                Advice::ConsPattern
            }
            _ => return None,
        })
    }

    fn control(&self) -> Option<Hint> {
        let ends_expression = self.expected.follows_expression();
        let advice = match (self.previous(), self.found()) {
            (Some(Do), _) => Advice::DoBraces,
            (None | Some(Semicolon | OpenBrace), Some(For)) => Advice::Loops,
            (_, Some(For))
                if self
                    .found
                    .is_some_and(|token| self.source.starts_line(token.1.start)) =>
            {
                Advice::Loops
            }
            (_, Some(In)) if ends_expression => Advice::Membership,
            (_, Some(If)) if self.has("when") && self.has("->") => {
                return self.instead(Advice::ArmGuard, "when");
            }
            _ if self.has("else") => Advice::ElseNeeded,
            _ if self.has("then") => Advice::IfForm,
            _ if self.has("with") => Advice::MatchForm,
            (_, Some(Arrow)) if ends_expression && self.recently(With) => Advice::ArmBar,
            (_, Some(Arrow)) if ends_expression => Advice::LambdaForm,
            (_, Some(FatArrow | Operator(".") | Equals)) if self.has("->") => {
                return self.instead(Advice::Arrow, " -> ");
            }
            _ => return None,
        };
        Some(advice.into())
    }

    fn punctuation(&self) -> Option<Hint> {
        let ends_expression = self.expected.follows_expression();
        let advice = match (self.previous(), self.found()) {
            (_, Some(Equals | Colon)) if self.has("<-") && self.has("<~") => {
                return self.instead(Advice::ChangeForm, " <- ");
            }
            (_, Some(Colon)) if self.recently(Operator("?")) => Advice::IfForm,
            (_, Some(Colon)) if ends_expression => Advice::ConsOrAnnotation,
            (_, Some(Set)) if ends_expression => Advice::SetArrow,
            (_, Some(Wildcard)) if ends_expression => Advice::Wildcard,
            (_, Some(Bar)) if ends_expression => Advice::BarOrOr,
            (Some(Import), _) => Advice::ImportForm,
            (Some(Hash), _) => Advice::Accessor,
            (_, Some(Let | Type | Import)) if self.has(";") => {
                return Some(Advice::SemicolonBefore.replacing(self.before.last()?.1.after(), ";"));
            }
            (Some(Semicolon), None | Some(CloseParen)) if self.expected.continues() => {
                Advice::ExpressionLast
            }
            (_, None) if self.has(";") => Advice::SemicolonEarlier,
            _ => return None,
        };
        Some(advice.into())
    }
}
