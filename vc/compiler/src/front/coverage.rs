//! Warns of a `match` that misses values, and of arms that cannot be reached.
//!
//! One search splits the values by the tests that the arms make (after Maranget, "Warnings for
//! pattern matching", 2007). An arm is reachable if it is first in some part, and a part with no arm
//! is a missing value. The problem is NP-hard, so the search has a budget; when that runs out it
//! reports only what it has proved.

mod arms;
mod example;

use crate::base::alarm::Alarm;
use crate::base::depth::deeper;
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Note};
use crate::base::source::Source;
use crate::base::source::Span;
use crate::front::infer::Typing;
use crate::front::patterns::{Case, Shape, Test, View};
use crate::front::resolve::tree::{Arm, Literal};
use example::{Choice, Place, Places, Way};
use rustc_hash::{FxHashMap, FxHashSet};

/// Steps for each `match`, and more for each test in its patterns.
const BUDGET: (usize, usize) = (100_000, 100);

/// How many of the values that no arm covers are found. A last arm takes any others.
const MAX_MISSING: usize = 32;

pub fn check<'a>(typing: &mut Typing<'a>, source: &'a Source, alarm: &Alarm) -> Vec<Diagnostic> {
    let (matches, mut warnings) = (std::mem::take(&mut typing.matches), Vec::new());
    // The start of the innermost `match` that ends at each offset.
    let end = |arms: &[Arm]| arms[arms.len() - 1].body.span.end;
    let innermost: FxHashMap<u32, u32> = matches
        .iter()
        .map(|&(span, arms)| (end(arms), span.start))
        .collect();
    for &(span, arms) in matches.iter().take_while(|_| !alarm.has_fired()) {
        let is_dangling = innermost[&end(arms)] != span.start;
        let found = Match {
            source,
            span,
            arms,
            is_dangling,
        };
        check_match(typing, found, &mut warnings);
    }
    warnings
}

#[derive(Clone, Copy)]
struct Match<'a> {
    source: &'a Source,
    span: Span,
    arms: &'a [Arm<'a>],
    /// Whether its last arm ends in another.
    is_dangling: bool,
}

impl Match<'_> {
    fn incomplete(self, example: String, mut missing: Vec<String>) -> Diagnostic {
        if missing.len() == MAX_MISSING
            || missing
                .iter()
                .any(|pattern| pattern == "_" || pattern.contains('…'))
        {
            missing.retain(|pattern| pattern != "_" && !pattern.contains('…'));
            missing.push("_".to_owned());
        }
        let (span, last) = (self.span, &self.arms[self.arms.len() - 1]);
        let guards = self.arms.iter().any(|arm| arm.guard.is_some());
        Diagnostic::at(
            span,
            Kind::IncompleteMatch {
                example: example.clone(),
            },
        )
        .note(span, Note::NoArmFor { example })
        .hint(arms::add(self.source, last, self.is_dangling, &missing))
        .hints(guards.then_some(Advice::Guards))
    }
}

fn check_match<'a>(typing: &mut Typing<'a>, found: Match<'a>, warnings: &mut Vec<Diagnostic>) {
    let arms = found.arms;
    let patterns: Vec<_> = arms
        .iter()
        .flat_map(|arm| arm.patterns.iter().map(move |pattern| (pattern, arm)))
        .collect();
    let mut search = Search {
        typing,
        places: Places::default(),
        choices: Vec::new(),
        found,
        example: None,
        missing: Vec::new(),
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
    if finished && search.example.is_none() {
        search.typing.exhaustive.insert(arms[0].body.span);
    }
    if let Some(example) = search.example {
        warnings.push(found.incomplete(example, search.missing));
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
    found: Match<'a>,
    /// A value that no arm covers, and patterns that cover all such.
    example: Option<String>,
    missing: Vec<String>,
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
            self.note_missing();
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
        self.explore_absent(place, &sample, positions.into_keys().collect(), &others)?;
        groups
            .into_iter()
            .try_for_each(|(test, rows)| self.descend(place, Choice::of(&test), rows, &others))
    }

    fn note_missing(&mut self) {
        let Match { source, arms, .. } = self.found;
        self.example
            .get_or_insert_with(|| self.places.example(&self.choices, &|_| ""));
        if self.missing.len() < MAX_MISSING {
            let general: Vec<_> = self
                .choices
                .iter()
                .copied()
                .filter(|choice| !choice.1.is_sample)
                .collect();
            let prefix = |constructor| arms::prefix(source, arms, constructor);
            self.missing.push(self.places.example(&general, &prefix));
        }
    }

    /// The cases that no row tests all fare alike, so only the search for missing values tries more than one.
    fn explore_absent(
        &mut self,
        place: Place,
        sample: &Test<'a>,
        mut tested: FxHashSet<Case<'a>>,
        others: &[Row<'a>],
    ) -> Option<()> {
        while let Some(absent) = example::absent(
            self.typing,
            sample,
            |case| tested.contains(&case),
            tested.len(),
        ) {
            let known = self.missing.len();
            self.descend(place, absent, Vec::new(), others)?;
            match absent.case {
                Some(case) if self.missing.len() > known && !absent.is_sample => {
                    tested.insert(case)
                }
                _ => break,
            };
        }
        Some(())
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
