//! Sums up what the parser could have taken next, which it gives as a long list of terminals.

use super::token::Token;
use crate::base::diagnostic::Wanted;

const CONTINUATIONS: &[&str] = &[
    "then", "else", "with", "in", "->", "<-", "<~", ";", ",", ")", "]", "}",
];

pub struct Expected(pub Vec<String>);

impl Expected {
    pub fn has(&self, terminal: &str) -> bool {
        self.0
            .iter()
            .any(|expected| expected.trim_matches('"') == terminal)
    }

    /// Whether an expression could go on here, so that the one before is complete.
    pub fn continues(&self) -> bool {
        self.has("infix_name")
    }

    /// Whether an expression ends here, even if the parser has already left it.
    pub fn follows_expression(&self) -> bool {
        self.continues()
            || !["::", "_", "=", "name", "capital", "->"]
                .iter()
                .any(|other| self.has(other))
    }

    /// What could start here, outside an expression.
    fn phrase(&self) -> Option<Wanted> {
        let starts = [
            ("_", Wanted::Pattern),
            ("#", Wanted::Type),
            ("name", Wanted::Name),
            ("capital", Wanted::Capital),
            ("tag", Wanted::Tag),
            ("text", Wanted::Path),
            ("integer", Wanted::Integer),
            ("operator", Wanted::Operator),
        ];
        let fits = |terminal: &str| self.has(terminal) && (terminal != "_" || self.has("integer"));
        starts
            .into_iter()
            .find(|start| fits(start.0))
            .map(|start| start.1)
    }

    /// The few that are worth naming, after the token `previous`.
    pub fn alternatives(&self, previous: Option<Token>) -> Vec<Wanted> {
        if self.continues() && previous.is_none_or(|token| !token.ends_operand()) {
            return vec![Wanted::Expression];
        }
        let phrase = self.phrase().filter(|_| !self.continues());
        let marks: &[&[&str]] = match (self.continues(), &phrase) {
            (true, _) => &[CONTINUATIONS],
            (false, Some(_)) => &[&["=", ":"], CONTINUATIONS],
            (false, None) => &[&["=", ":"], CONTINUATIONS, &["{", "("]],
        };
        let marks = marks.concat().into_iter().filter(|mark| self.has(mark));
        let all: Vec<Wanted> = marks
            .map(|text| Wanted::Mark { text })
            .chain(phrase)
            .collect();
        if all.is_empty() {
            vec![Wanted::End]
        } else {
            all
        }
    }
}
