//! Compiles patterns to a backtracking automaton (Augustsson, 1985), whose size is linear in theirs.
//!
//! The rows are cut into runs that all test the same value. A run becomes one switch, and when
//! nothing in it matches, control jumps to the next run. So
//!
//! ```text
//! | (0, y) -> a | (1, y) -> b | (x, 0) -> c | _ -> d
//! ```
//!
//! switches on the first part for `a` and `b`, then on the second for `c`, and ends at `d`. No row is
//! ever copied, so each body appears once.

use super::{Lowering, Statements};
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::patterns::{Case, Shape, Test, View};
use crate::front::resolve::tree::{self, Literal, LocalId};
use crate::middle::core::{Atom, Expr, Join, Prim, Switch, Var};
use bytecode_spec::{Comparison, Constant, Failure, Instruction, Key, Native, RowKind, text_key};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use tree::{Arm, Pattern};

/// One pattern, with its irrefutable parts already taken apart.
#[derive(Default)]
struct Row<'a> {
    /// The next test is the last.
    tests: Vec<(Atom, Test<'a>)>,
    bindings: Vec<(LocalId, Atom)>,
    arm: usize,
}

/// Statements that read parts of values, each part once.
#[derive(Default)]
struct Reads<'a> {
    statements: Statements<'a>,
    known: FxHashMap<(Atom, Part<'a>), Atom>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part<'a> {
    Op(Instruction),
    Labelled(&'a str),
    TextKey,
}

/// What an arm with several patterns shares among them.
#[derive(Clone, Copy)]
struct Shared {
    body: Var,
    guard: Option<Atom>,
}

struct Matcher<'m, 'a> {
    arms: &'m [Arm<'a>],
    shared: Vec<Option<Shared>>,
}

impl<'a> Lowering<'_, 'a> {
    fn read(
        &mut self,
        reads: &mut Reads<'a>,
        whole: Atom,
        part: Part<'a>,
        make: impl FnOnce(&mut Self) -> Expr<'a>,
    ) -> Atom {
        *reads.known.entry((whole, part)).or_insert_with(|| {
            let value = make(self);
            self.core.name(value, &mut reads.statements)
        })
    }

    /// Adds the patterns for parts of `whole` to a row, so that the first is tested first.
    fn add_parts(
        &mut self,
        row: &mut Row<'a>,
        reads: &mut Reads<'a>,
        whole: Atom,
        parts: &[Shape<'a>],
        is_cell: bool,
    ) {
        let mut wanted = Vec::with_capacity(parts.len());
        for (position, &shape) in (0..)
            .zip(parts)
            .filter(|(_, shape)| !matches!(shape.view(), View::Any))
        {
            let part = if is_cell {
                [Instruction::Head, Instruction::Tail][position as usize]
            } else {
                Instruction::Field(position)
            };
            wanted.push((
                self.read(reads, whole, Part::Op(part), |lowering| {
                    lowering.core.op(part, &[whole.into()])
                }),
                shape,
            ));
        }
        for (value, shape) in wanted.into_iter().rev() {
            self.add(row, reads, value, shape);
        }
    }

    fn add(&mut self, row: &mut Row<'a>, reads: &mut Reads<'a>, value: Atom, shape: Shape<'a>) {
        if let Some(text) = shape.as_text() {
            return self.add_text(row, reads, value, text);
        }
        deeper(|| match shape.view() {
            View::Any => {}
            View::Bind(local, inner) => {
                row.bindings.push((local, value));
                if let Some(inner) = inner {
                    self.add(row, reads, value, inner);
                }
            }
            View::Tuple(parts) => self.add_parts(
                row,
                reads,
                value,
                &parts.iter().map(Shape::Pattern).collect::<Vec<_>>(),
                false,
            ),
            View::Test(test)
                if test
                    .constructor
                    .is_some_and(|only| only.owner.constructors.len() == 1) =>
            {
                self.add_parts(row, reads, value, &test.parts, false);
            }
            View::Test(test) => row.tests.push((value, test)),
            View::Row(kind, fields, rest) => {
                for field in fields
                    .iter()
                    .rev()
                    .filter(|field| !matches!(Shape::Pattern(&field.pattern).view(), View::Any))
                {
                    let part =
                        self.read(reads, value, Part::Labelled(field.label.text), |lowering| {
                            lowering.member(kind, value, field)
                        });
                    self.add(row, reads, part, Shape::Pattern(&field.pattern));
                }
                if let Some(local) = rest.and_then(Pattern::as_local) {
                    let mut labels: Vec<&str> =
                        fields.iter().map(|field| field.label.text).collect();
                    labels.sort_unstable();
                    let remove = Instruction::Remove(self.core.builder.shape(labels));
                    let others = self.read(reads, value, Part::Op(remove), |lowering| {
                        lowering.core.op(remove, &[value.into()])
                    });
                    row.bindings.push((local, others));
                }
            }
        })
    }

    /// A switch on the text's key leaves few literals to compare it with.
    fn add_text(
        &mut self,
        row: &mut Row<'a>,
        reads: &mut Reads<'a>,
        value: Atom,
        (text, span): (&'a str, Span),
    ) {
        let key = self.read(reads, value, Part::TextKey, |lowering| {
            lowering.native(Native::TextKey, &[value.into()], span)
        });
        let is = |literal| Test::new(Case::Is(literal), Default::default());
        row.tests.push((value, is(Literal::Text(text))));
        row.tests
            .push((key, is(Literal::Int(text_key(text).into()))));
    }

    /// A field of a record, or an arm of cases.
    fn member(&mut self, kind: RowKind, whole: Atom, field: &tree::FieldPattern<'a>) -> Expr<'a> {
        if kind == RowKind::Record {
            let index = self.typing.indices(field.node).remove(0);
            return self.field(whole.into(), field.label.text, &index);
        }
        let (tag, unit) = (
            self.core.builder.name(field.label.text),
            self.core.constant(Constant::Unit),
        );
        let sample = self.core.op(Instruction::Variant(tag), &[unit.into()]);
        self.core.op(Instruction::CaseArm, &[sample, whole.into()])
    }

    fn bind_all(&mut self, row: &Row) {
        for &(local, value) in &row.bindings {
            self.locals[local.0 as usize] = value;
        }
    }

    /// Matches a pattern that has no alternative, as a flat run of checks and reads.
    pub(super) fn bind_pattern(
        &mut self,
        pattern: &'a Pattern<'a>,
        value: Atom,
        out: &mut Statements<'a>,
    ) {
        if let Some(local) = pattern.as_local() {
            return self.locals[local.0 as usize] = value;
        }
        let (mut row, mut reads, whole) = (Row::default(), Reads::default(), value);
        self.add(&mut row, &mut reads, whole, Shape::Pattern(pattern));
        while let Some((value, test)) = row.tests.pop() {
            self.may_fail = true;
            let (passes, fails) = (
                self.core.constant(Constant::Unit).into(),
                self.fail_with(Native::NoMatch, whole, pattern.span),
            );
            let check = self.choose(value, vec![(test.clone(), passes)], fails);
            self.effect(check, &mut reads.statements);
            self.add_parts(
                &mut row,
                &mut reads,
                value,
                &test.parts,
                test.case == Case::Cons,
            );
        }
        out.append(&mut reads.statements);
        self.bind_all(&row);
    }

    pub(super) fn arms(
        &mut self,
        value: Atom,
        arms: &[Arm<'a>],
        span: Span,
        out: &mut Statements<'a>,
    ) -> Expr<'a> {
        let (mut rows, mut reads, mut shared) = (VecDeque::new(), Reads::default(), Vec::new());
        for (number, arm) in arms.iter().enumerate() {
            for pattern in arm.patterns {
                let mut row = Row {
                    arm: number,
                    ..Row::default()
                };
                self.add(&mut row, &mut reads, value, Shape::Pattern(pattern));
                rows.push_back(row);
            }
            shared.push((arm.patterns.len() > 1).then(|| Shared {
                body: self.core.var(),
                guard: self.shared_guard(arm, out),
            }));
        }
        out.append(&mut reads.statements);
        // Keeping the value for a failure that cannot happen would only hinder the optimiser.
        let no_arm = if self.typing.exhaustive.contains(&arms[0].body.span) {
            self.fail(Failure::NoArm, span)
        } else {
            self.fail_with(Native::NoArm, value, span)
        };
        let matcher = Matcher { arms, shared };
        let mut body = self.rows(&matcher, rows, no_arm);
        for (arm, shared) in arms.iter().zip(&matcher.shared) {
            if let Some(Shared { body: label, .. }) = *shared {
                let (parameters, handler) = (self.arm_parameters(arm), self.expression(&arm.body));
                body = Expr::Join(self.core.alloc(Join {
                    label,
                    parameters,
                    body,
                    handler,
                }));
            }
        }
        body
    }

    fn fail_with(&mut self, failure: Native, value: Atom, span: Span) -> Expr<'a> {
        self.native(failure, &[value.into()], span)
    }

    fn arm_parameters(&mut self, arm: &Arm) -> &'a [Var] {
        self.core
            .unit
            .arena
            .alloc_slice_fill_iter(arm.bound.iter().map(|&local| self.new_local(local)))
    }

    /// The guard as a function of what the arm binds, and of one more argument so that it has any.
    fn shared_guard(&mut self, arm: &Arm<'a>, out: &mut Statements<'a>) -> Option<Atom> {
        let guard = arm.guard?;
        let parameters = [self.arm_parameters(arm), &[self.core.var()]].concat();
        let (body, site) = (self.expression(guard), self.site(guard.span));
        let lambda = self.core.lambda(&parameters, body, site);
        Some(self.core.name(Expr::Lambda(lambda), out))
    }

    /// Tries the rows in order. `otherwise` is a jump or a failure, so it may be repeated.
    fn rows(
        &mut self,
        matcher: &Matcher<'_, 'a>,
        mut rows: VecDeque<Row<'a>>,
        otherwise: Expr<'a>,
    ) -> Expr<'a> {
        let mut earlier: Vec<(Var, Expr)> = Vec::new();
        let last = loop {
            let Some(first) = rows.front() else {
                break otherwise;
            };
            let subject = first.tests.last().map(|(value, test)| (*value, test.case));
            let length = match subject {
                Some((value, case)) if can_share(case) => {
                    let fits = |row: &&Row| {
                        row.tests
                            .iter()
                            .rev()
                            .any(|(other, test)| *other == value && can_share(test.case))
                    };
                    rows.iter().take_while(fits).count()
                }
                _ => 1,
            };
            let is_last = length == rows.len()
                || (subject.is_none() && matcher.arms[first.arm].guard.is_none());
            let label = self.core.var();
            let next = if is_last {
                otherwise
            } else {
                Expr::Jump(label, &[])
            };
            let mut run: Vec<Row> = rows.drain(..length).collect();
            let code = match subject {
                Some((value, _)) => deeper(|| self.run(matcher, value, run, next)),
                None => self.leaf(matcher, &run.remove(0), next),
            };
            if is_last {
                break code;
            }
            earlier.push((label, code));
        };
        earlier.into_iter().rfold(last, |handler, (label, body)| {
            Expr::Join(self.core.alloc(Join {
                label,
                parameters: &[],
                body,
                handler,
            }))
        })
    }

    fn leaf(&mut self, matcher: &Matcher<'_, 'a>, row: &Row, otherwise: Expr<'a>) -> Expr<'a> {
        let arm = &matcher.arms[row.arm];
        self.bind_all(row);
        let (guard, body) = match matcher.shared[row.arm] {
            None => (
                arm.guard.map(|guard| self.expression(guard)),
                self.expression(&arm.body),
            ),
            Some(Shared { body, guard }) => {
                let values: Vec<Expr> = arm
                    .bound
                    .iter()
                    .map(|local| self.locals[local.0 as usize].into())
                    .collect();
                let call = |guard: Atom| {
                    self.apply(
                        &[&[guard.into()], &values[..], &[Atom::Int(0).into()]].concat(),
                        arm.body.span,
                    )
                };
                (guard.map(call), Expr::Jump(body, self.core.slice(&values)))
            }
        };
        guard.map_or(body, |guard| self.core.branch(guard, body, otherwise))
    }

    /// Rows that all test `value`.
    fn run(
        &mut self,
        matcher: &Matcher<'_, 'a>,
        value: Atom,
        rows: Vec<Row<'a>>,
        otherwise: Expr<'a>,
    ) -> Expr<'a> {
        let (mut groups, mut positions) = (
            Vec::<(Test, Reads, VecDeque<Row>)>::new(),
            FxHashMap::default(),
        );
        for mut row in rows {
            let Some(found) = row.tests.iter().rposition(|test| test.0 == value) else {
                continue;
            };
            let (_, test) = row.tests.remove(found);
            let position = *positions.entry(test.case).or_insert(groups.len());
            if position == groups.len() {
                groups.push((test.clone(), Reads::default(), VecDeque::new()));
            }
            let (_, reads, members) = &mut groups[position];
            self.add_parts(&mut row, reads, value, &test.parts, test.case == Case::Cons);
            members.push_back(row);
        }
        let branches = groups.into_iter().map(|(test, reads, rows)| {
            let rest = self.rows(matcher, rows, otherwise);
            (test, self.core.block(&reads.statements, rest))
        });
        let branches = branches.collect();
        self.choose(value, branches, otherwise)
    }

    /// Picks among distinct cases of one type.
    fn choose(
        &mut self,
        value: Atom,
        branches: Vec<(Test<'a>, Expr<'a>)>,
        otherwise: Expr<'a>,
    ) -> Expr<'a> {
        let branch = |case: Case| {
            branches
                .iter()
                .find(|branch| branch.0.case == case)
                .map_or(otherwise, |branch| branch.1)
        };
        let truth = |truth: bool| branch(Case::Is(Literal::Bool(truth)));
        match branches[0].0.case {
            Case::Nil | Case::Cons => self.core.branch(
                self.core.is_cons(value),
                branch(Case::Cons),
                branch(Case::Nil),
            ),
            Case::Is(Literal::Bool(_)) => self.core.branch(value.into(), truth(true), truth(false)),
            case @ Case::Is(literal) if !can_share(case) => {
                let operands = [value.into(), self.literal(literal).into()];
                self.core.branch(
                    Expr::Prim(Prim::Compare(Comparison::Equal), self.core.slice(&operands)),
                    branch(case),
                    otherwise,
                )
            }
            _ => {
                let is_complete = branches[0]
                    .0
                    .constructor
                    .is_some_and(|sample| sample.owner.constructors.len() == branches.len());
                let arms: Vec<(Key, Expr)> = branches
                    .iter()
                    .filter_map(|(test, branch)| Some((self.key(test)?, *branch)))
                    .collect();
                Expr::Switch(self.core.alloc(Switch {
                    subject: value,
                    arms: self.core.slice(&arms),
                    otherwise: (!is_complete).then_some(otherwise),
                }))
            }
        }
    }

    fn key(&mut self, test: &Test) -> Option<Key> {
        match test.case {
            Case::Is(Literal::Int(value)) => value.try_into().ok().map(Key::Int),
            Case::Is(Literal::Char(character)) => Some(Key::Char(character)),
            Case::Tag(tag) => Some(Key::Tag(self.core.builder.name(tag))),
            _ => test
                .constructor
                .map(|constructor| Key::Data(self.constructor(constructor))),
        }
    }
}

/// Whether a case can be told from its neighbours by one look; the rest are compared one by one.
fn can_share(case: Case) -> bool {
    match case {
        Case::Is(Literal::Int(value)) => i32::try_from(value).is_ok(),
        Case::Is(Literal::BigInt(_) | Literal::Text(_)) => false,
        _ => true,
    }
}
