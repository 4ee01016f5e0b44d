//! Works out what was meant by a name that is not in scope.

use super::Resolver;
use super::scope::Space;
use super::tree::{Exported, Name};
use crate::base::diagnostic::{
    Advice, Diagnostic, Habit, Hint, Kind, Note, Sort, habit, member_spellings, nearest,
};
use crate::base::source::Span;
use crate::front::syntax::is_name_start;

/// Prefixes under which other languages keep what V has in its prelude.
const LIST_PREFIXES: &[&str] = &["List", "Seq", "String", "Text", "Basics", "Prelude"];

fn sort_of(space: Space, name: &str) -> Sort {
    let member = name.rsplit('.').next().unwrap_or(name);
    match space {
        Space::Type => Sort::Type,
        Space::Value if !name.starts_with(is_name_start) => Sort::Operator,
        Space::Value if member.starts_with(char::is_uppercase) => Sort::Constructor,
        Space::Value => Sort::Name,
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn unknown_name(&self, space: Space, name: Name<'a>) -> Diagnostic {
        self.unknown(space, sort_of(space, name.text), name)
    }

    pub(super) fn unknown(&self, space: Space, sort: Sort, name: Name<'a>) -> Diagnostic {
        let hints = self.hints_for(space, &sort, name);
        let text = name.text.to_owned();
        Diagnostic::at(name.span, Kind::UnknownName { sort, name: text }).hints(hints)
    }

    fn hints_for(&self, space: Space, sort: &Sort, name: Name<'a>) -> Vec<Hint> {
        if let Some(defined) = self
            .defining
            .iter()
            .rfind(|defined| defined.text == name.text)
        {
            return vec![match space {
                Space::Value => Advice::NeedsRec {
                    name: name.text.to_owned(),
                }
                .replacing(defined.span.before(), "rec "),
                Space::Type => Advice::RecursiveAlias.into(),
            }];
        }
        if let Some(colon) = self.slips.colon_before(name.text, self.top_level) {
            return vec![Advice::ConsPattern.replacing(colon, "::")];
        }
        let habits: Vec<Hint> = habit(name.text)
            .filter(|habit| self.suits(habit, space, name))
            .map(|habit| match habit.ours {
                Some(ours) => Advice::Habit { habit }.replacing(name.span, ours),
                None => Advice::Habit { habit }.into(),
            })
            .collect();
        if !habits.is_empty() {
            return habits;
        }
        let hint = match name.text.split_once('.') {
            _ if *sort == Sort::Operator => name.text.strip_suffix('-').map(|operator| {
                Advice::SpaceBeforeMinus {
                    operator: operator.to_owned(),
                }
                .replacing(name.span, format!("{operator} -"))
            }),
            Some((prefix, member)) => self.qualified_hint(space, name, prefix, member),
            None => self.plain_hint(space, name),
        };
        hint.into_iter().collect()
    }

    /// Whether a habit can be what was meant here. An operator with several meanings is told by a
    /// literal beside it.
    fn suits(&self, habit: &Habit, space: Space, name: Name) -> bool {
        let (before, after) = self.unit.source.text.split_at(name.span.start as usize);
        let (before, after) = (before.trim_end(), after[name.text.len()..].trim_start());
        let last_word = before
            .rsplit(|c: char| !c.is_alphanumeric() && c != '_')
            .next();
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        let is_join = habit.ours == Some("@");
        match name.text {
            "<>" | "^" if is_number(after) || last_word.is_some_and(is_number) => !is_join,
            "^" if after.starts_with('"') || before.ends_with('"') => is_join,
            _ => habit.ours.is_none_or(|ours| {
                let other = if space == Space::Type {
                    Space::Value
                } else {
                    Space::Type
                };
                self.scope.has(space, ours) || !self.scope.has(other, ours)
            }),
        }
    }

    fn plain_hint(&self, space: Space, name: Name<'a>) -> Option<Hint> {
        let is_member = |other: &&str| {
            other
                .split_once('.')
                .is_some_and(|parts| parts.1 == name.text)
        };
        let names = || {
            self.scope
                .names(space)
                .filter(|other| other.starts_with(is_name_start))
        };
        let close = names()
            .filter(is_member)
            .min()
            .or_else(|| nearest(name.text, names()));
        match close {
            _ if name.text.starts_with('_') && close.is_none() => Some(Advice::Private.into()),
            Some(close) => Some(Advice::did_you_mean(name.span, close)),
            None if self.unit.source.text[..name.span.start as usize].ends_with(" .") => {
                let label = name.text.to_owned();
                Some(Advice::FieldFunction { label }.into())
            }
            None if self.slips.starts_definition(name.span) => {
                Some(Advice::StartWithLet.replacing(name.span.before(), "let "))
            }
            None => None,
        }
    }

    fn qualified_hint(&self, space: Space, name: Name, prefix: &str, member: &str) -> Option<Hint> {
        if member.starts_with('_') {
            return Some(Advice::Private.into());
        }
        let members = |space: Space| {
            let qualified = self
                .scope
                .names(space)
                .filter_map(|other| other.split_once('.'));
            qualified
                .filter(|parts| parts.0 == prefix)
                .map(|parts| parts.1)
        };
        let with_prefix =
            |member: &str| Advice::did_you_mean(name.span, &format!("{prefix}.{member}"));
        let is_member = |spelling: &String| members(space).any(|known| known == spelling);
        if let Some(spelling) = member_spellings(member).find(is_member) {
            return Some(with_prefix(&spelling));
        }
        if let Some(plain) = self.prelude_spelling(prefix, member) {
            return Some(
                Advice::NoPrefix {
                    name: plain.clone(),
                }
                .replacing(name.span, plain),
            );
        }
        if members(Space::Value)
            .chain(members(Space::Type))
            .next()
            .is_none()
        {
            return Some(
                Advice::UnknownPrefix {
                    prefix: prefix.to_owned(),
                }
                .into(),
            );
        }
        let habit = habit(member)
            .next()
            .filter(|_| LIST_PREFIXES.contains(&prefix));
        habit
            .map(|habit| Advice::Habit { habit }.into())
            .or_else(|| nearest(member, members(space)).map(with_prefix))
    }

    /// The name in scope that does what `List.map` or `String.length` does elsewhere.
    fn prelude_spelling(&self, prefix: &str, member: &str) -> Option<String> {
        let renamed = habit(member).filter_map(|habit| habit.ours);
        let renamed = renamed.chain(member.starts_with("fold_l").then_some("fold"));
        // These have other meanings there.
        let is_false_friend =
            ["concat", "append", "exists", "get", "set", "init"].contains(&member);
        [member]
            .into_iter()
            .chain(renamed)
            .find(|spelling| self.scope.has(Space::Value, spelling))
            .filter(|_| LIST_PREFIXES.contains(&prefix) && !is_false_friend)
            .map(str::to_owned)
    }
}

/// Says so when an unknown name is defined further down.
pub fn point_to_later_definitions(
    errors: Vec<Diagnostic>,
    exports: &[(Name, Exported)],
) -> Vec<Diagnostic> {
    let later = |error: &Diagnostic| -> Option<Span> {
        let Kind::UnknownName {
            sort: Sort::Name,
            name,
        } = &*error.kind
        else {
            return None;
        };
        let mut names = exports.iter().map(|export| export.0);
        Some(
            names
                .find(|later| later.span > error.span() && later.text == name)?
                .span,
        )
    };
    let explain = |mut error: Diagnostic| match later(&error) {
        Some(span) => {
            error.hints = vec![Advice::DefineFirst.into()];
            error.note(span, Note::DefinedLater)
        }
        None => error,
    };
    errors.into_iter().map(explain).collect()
}
