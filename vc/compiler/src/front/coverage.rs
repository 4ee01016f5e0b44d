//! Warns of a `match` that misses values, and of arms that cannot be reached.
//!
//! One search splits the values by the tests that the arms make (after Maranget, "Warnings for
//! pattern matching", 2007). An arm is reachable if it is first in some part, and a part with no arm
//! is a missing value. The problem is NP-hard, so the search has a budget; when that runs out it
//! reports only what it has proved.

mod example;

use crate::base::depth::deeper;
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Note};
use crate::base::source::Span;
use crate::front::infer::Typing;
use crate::front::patterns::{Case, Shape, Test, View};
use crate::front::resolve::tree::{Arm, Literal};
use example::{Choice, Place, Places, Way};
use rustc_hash::FxHashMap;

/// Steps for each `match`, and more for each test in its patterns.
const BUDGET: (usize, usize) = (100_000, 100);

pub fn check(typing: &mut Typing) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (span, arms) in std::mem::take(&mut typing.matches) {
        check_match(typing, span, arms, &mut warnings);
    }
    warnings
}

fn check_match<'a>(
    typing: &mut Typing<'a>,
    span: Span,
    arms: &'a [Arm<'a>],
    warnings: &mut Vec<Diagnostic>,
) {
    let patterns: Vec<_> = arms
        .iter()
        .flat_map(|arm| arm.patterns.iter().map(move |pattern| (pattern, arm)))
        .collect();
    let mut search = Search {
        typing,
        places: Places::default(),
        choices: Vec::new(),
        missing: None,
        reached: vec![false; patterns.len()],
        budget: BUDGET.0,
    };
    let rows = patterns.iter().enumerate().map(|(number, (pattern, arm))| {
        let mut row = Row {
            number,
            guarded: arm.guard.is_some(),
            tests: Vec::new(),
        };
        search.add(&mut row, Places::ROOT, Shape::Pattern(pattern));
        search.budget += BUDGET.1 * (1 + row.tests.len());
        row
    });
    let rows = rows.collect();
    let finished = search.explore(rows).is_some();
    if finished && search.missing.is_none() {
        search.typing.exhaustive.insert(arms[0].body.span);
    }
    if let Some(example) = search.missing {
        let guards = arms.iter().any(|arm| arm.guard.is_some());
        let kind = Kind::IncompleteMatch {
            example: example.clone(),
        };
        let warning = Diagnostic::at(span, kind).note(span, Note::NoArmFor { example });
        warnings.push(
            warning
                .hint(Advice::AddArm)
                .hints(guards.then_some(Advice::Guards)),
        );
    }
    for ((pattern, _), _) in patterns
        .iter()
        .zip(search.reached)
        .filter(|&(_, reached)| finished && !reached)
    {
        warnings.push(
            Diagnostic::at(pattern.span, Kind::UnreachableArm).note(pattern.span, Note::Shadowed),
        );
    }
}

#[derive(Clone)]
struct Row<'a> {
    number: usize,
    guarded: bool,
    /// The next test is the last.
    tests: Vec<(Place, Test<'a>)>,
}

struct Search<'s, 'a> {
    typing: &'s mut Typing<'a>,
    places: Places<'a>,
    /// What is assumed of the value in the part being searched.
    choices: Vec<(Place, Choice<'a>)>,
    missing: Option<String>,
    reached: Vec<bool>,
    budget: usize,
}

impl<'a> Search<'_, 'a> {
    fn add(&mut self, row: &mut Row<'a>, place: Place, shape: Shape<'a>) {
        deeper(|| match shape.view() {
            View::Any | View::Bind(_, None) => {}
            View::Bind(_, Some(inner)) => self.add(row, place, inner),
            View::Test(test) => row.tests.push((place, test)),
            View::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate().rev() {
                    let child = self.places.child(place, Way::Component(index, parts.len()));
                    self.add(row, child, Shape::Pattern(part));
                }
            }
            View::Row(_, fields, _) => {
                for field in fields.iter().rev() {
                    let child = self.places.child(place, Way::Field(field.label.text));
                    self.add(row, child, Shape::Pattern(&field.pattern));
                }
            }
        })
    }

    /// Gives `None` when the budget runs out.
    fn explore(&mut self, mut rows: Vec<Row<'a>>) -> Option<()> {
        let settled = rows.iter().take_while(|row| row.tests.is_empty()).count();
        for row in rows.drain(..settled) {
            self.reached[row.number] = true;
            if !row.guarded {
                return Some(());
            }
        }
        let Some((place, sample)) = rows.first().and_then(|row| row.tests.last().cloned()) else {
            self.missing
                .get_or_insert_with(|| self.places.example(&self.choices));
            return Some(());
        };
        let (mut groups, mut positions) = (Vec::<(Test, Vec<Row>)>::new(), FxHashMap::default());
        let mut others: Vec<Row> = Vec::new();
        for mut row in rows {
            self.budget = self.budget.checked_sub(1 + row.tests.len())?;
            let Some(found) = row.tests.iter().rposition(|test| test.0 == place) else {
                others.push(row);
                continue;
            };
            let (_, test) = row.tests.remove(found);
            if matches!(test.case, Case::Is(Literal::Text(_))) {
                // A long string overlaps the cells of other patterns, which this search cannot tell.
                return None;
            }
            for (index, &part) in test.parts.iter().enumerate().rev() {
                let child = self.places.child(place, Way::Part(test.case, index));
                self.add(&mut row, child, part);
            }
            let position = *positions.entry(test.case).or_insert(groups.len());
            if position == groups.len() {
                groups.push((test, Vec::new()));
            }
            groups[position].1.push(row);
        }
        if let Some(absent) = example::absent(
            self.typing,
            &sample,
            |case| positions.contains_key(&case),
            groups.len(),
        ) {
            self.descend(place, absent, Vec::new(), &others)?;
        }
        groups
            .into_iter()
            .try_for_each(|(test, rows)| self.descend(place, Choice::of(&test), rows, &others))
    }

    fn descend(
        &mut self,
        place: Place,
        choice: Choice<'a>,
        mut rows: Vec<Row<'a>>,
        others: &[Row<'a>],
    ) -> Option<()> {
        let last = rows
            .iter()
            .find(|row| row.tests.is_empty() && !row.guarded)
            .map_or(usize::MAX, |row| row.number);
        for other in others.iter().take_while(|other| other.number < last) {
            self.budget = self.budget.checked_sub(1 + other.tests.len())?;
            rows.push(other.clone());
        }
        rows.sort_by_key(|row| row.number);
        self.choices.push((place, choice));
        deeper(|| self.explore(rows))?;
        self.choices.pop().map(drop)
    }
}
