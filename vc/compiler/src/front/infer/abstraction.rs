//! Decides which right-hand sides may take hidden parameters.
//!
//! A binding with hidden parameters is evaluated again at each use. V has no value restriction and
//! eager effects, so that is allowed only for *cheap* expressions: those without effect or failure,
//! and with a small, bounded cost. Any other binding is evaluated once, with its offsets unknown.

use super::Inference;
use super::wants::Overloaded;
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::patterns::is_irrefutable;
use crate::front::resolve::tree::{
    Expr, ExprKind, Function, Item, Operator, Path, Primitive, Step, Variable,
};
use crate::library::loaded::ExportRef;

/// How many nodes a cheap expression may have.
const MAX_SIZE: u32 = 2048;
/// The same for a function's body.
const MAX_BODY_SIZE: u32 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// Judging a right-hand side, with all that is known of imported values.
    Abstract,
    /// Finding a binding's own inertness, which must hold whatever its dependencies become.
    Describe,
    /// The same inside a function's body, where applications may not nest: that bounds the cost of a
    /// chain of such functions.
    Body,
}

struct Judge<'j, 'a, 'r> {
    inference: &'j Inference<'a, 'r>,
    size: u32,
    applied: bool,
    relied_on: Vec<(ExportRef, u32)>,
}

impl<'a, 'r> Inference<'a, 'r> {
    fn judge(&self) -> Judge<'_, 'a, 'r> {
        Judge {
            inference: self,
            size: 0,
            applied: false,
            relied_on: Vec::new(),
        }
    }

    pub(super) fn may_abstract(&mut self, value: &Expr<'a>) -> bool {
        let mut judge = self.judge();
        let is_cheap = judge.cheap(value, Purpose::Abstract).is_some();
        for (export, inert) in judge.relied_on.into_iter().filter(|_| is_cheap) {
            let most = self.typing.relied_on.entry(export).or_default();
            *most = inert.max(*most);
        }
        is_cheap
    }

    pub(super) fn function_inertness(&self, function: &Function<'a>) -> u32 {
        self.judge().function(function)
    }

    pub(super) fn inertness(&self, value: &Expr<'a>) -> u32 {
        match value.kind {
            ExprKind::Lambda(_)
            | ExprKind::Variable(..)
            | ExprKind::Apply(..)
            | ExprKind::Constructor(_)
            | ExprKind::Operator(_) => self.judge().cheap(value, Purpose::Describe).unwrap_or(0),
            _ => 0,
        }
    }
}

impl<'a> Judge<'_, 'a, '_> {
    /// Whether a method may be code of the user's.
    fn is_open(&self) -> bool {
        self.inference.resolved.traits.has_instances()
    }

    fn may_be_method(&self, operator: Span) -> bool {
        self.is_open()
            && self
                .inference
                .typing
                .overloaded
                .contains_key(&(Overloaded::Arithmetic, operator))
    }

    fn all(
        &mut self,
        parts: impl IntoIterator<Item = &'a Expr<'a>>,
        purpose: Purpose,
    ) -> Option<u32> {
        let mut parts = parts
            .into_iter()
            .filter(|part| !matches!(part.kind, ExprKind::Lambda(_)));
        parts
            .try_for_each(|part| self.cheap(part, purpose).map(drop))
            .map(|()| 0)
    }

    fn path(&mut self, path: Path<'a>, purpose: Purpose) -> Option<u32> {
        let step = |step: &Step<'a>| match step {
            Step::Field(..) => Some(()),
            Step::Value(accessor) | Step::Index(accessor) => {
                self.cheap(accessor, purpose).map(drop)
            }
            Step::Joined(parts) => parts
                .iter()
                .try_for_each(|part| self.path(part, purpose).map(drop)),
        };
        deeper(|| path.iter().try_for_each(step)).map(|()| 0)
    }

    /// If the expression is cheap, how many arguments it can be given and stay so.
    fn cheap(&mut self, expr: &Expr<'a>, purpose: Purpose) -> Option<u32> {
        self.size += 1;
        if self.size > MAX_SIZE {
            return None;
        }
        deeper(|| match expr.kind {
            ExprKind::Literal(_) | ExprKind::Update(_) => Some(0),
            ExprKind::Operator(_) => Some(1),
            ExprKind::Constructor(constructor) => Some(constructor.arity()),
            // It may be a method that does work each time that it is named.
            ExprKind::Variable(_, node)
                if self.is_open() && self.inference.typing.dictionaries.contains_key(&node) =>
            {
                None
            }
            ExprKind::Binary(_, place, _) if self.may_be_method(place) => None,
            ExprKind::Negate(_)
                if self.may_be_method(Span {
                    end: expr.span.start + 1,
                    ..expr.span
                }) =>
            {
                None
            }
            ExprKind::Variable(variable, _) => Some(self.variable(variable, purpose)),
            ExprKind::Lambda(function) => Some(self.function(function)),
            ExprKind::Apply(..)
                if purpose == Purpose::Body && std::mem::replace(&mut self.applied, true) =>
            {
                None
            }
            ExprKind::Apply(function, arguments) => {
                let count = arguments.len() as u32;
                let left = self.cheap(function, purpose)?.checked_sub(count)?;
                if let Some(export) = imported_head(function) {
                    self.relied_on.push((
                        export,
                        self.variable(Variable::Imported(export), purpose) - left,
                    ));
                }
                self.all(arguments, purpose).map(|_| left)
            }
            ExprKind::Tuple(parts) | ExprKind::List(parts) => self.all(parts, purpose),
            ExprKind::Primitive(
                Primitive::Accessor | Primitive::Cast | Primitive::Getter | Primitive::Setter,
                parts,
            ) => self.all(parts, purpose),
            ExprKind::Binary(Operator::Add | Operator::Subtract | Operator::Cons, _, parts) => {
                self.all(parts, purpose)
            }
            ExprKind::Negate(inner) | ExprKind::Tag(_, inner) => self.all([inner], purpose),
            ExprKind::If(parts) => self.all(parts, purpose),
            ExprKind::Row(_, fields, rest) => {
                self.all(fields.iter().map(|field| &field.1).chain(rest), purpose)
            }
            ExprKind::Accessor(path) => self.path(path, purpose),
            ExprKind::Select(record, path)
                if path.iter().all(|step| matches!(step, Step::Field(..))) =>
            {
                self.all([record], purpose)
            }
            ExprKind::Block(items, result) => {
                items.iter().try_for_each(|item| match item {
                    Item::Let(_, pattern, value) if is_irrefutable(pattern) => {
                        self.cheap(value, purpose).map(drop)
                    }
                    Item::Recursive(..) | Item::Types(_) | Item::Alias(..) => Some(()),
                    _ => None,
                })?;
                self.all([result], purpose)
            }
            _ => None,
        })
    }

    fn function(&mut self, function: &Function<'a>) -> u32 {
        let count = function.parameters.len() as u32;
        let mut inside = Judge {
            size: self.size.max(MAX_SIZE - MAX_BODY_SIZE),
            ..self.inference.judge()
        };
        let always_matches = function.parameters.iter().all(is_irrefutable);
        let body = always_matches
            .then(|| inside.cheap(&function.body, Purpose::Body))
            .flatten();
        body.map_or(count.saturating_sub(1), |more| count + more)
    }

    fn variable(&self, variable: Variable, purpose: Purpose) -> u32 {
        let Inference { unit, typing, .. } = self.inference;
        match variable {
            Variable::Local(local) => typing.locals[local.0 as usize]
                .as_ref()
                .map_or(0, |binding| binding.inert),
            Variable::Imported(export)
                if purpose == Purpose::Abstract || unit.sees_inside(export.library) =>
            {
                unit.libraries
                    .value(export)
                    .map_or(0, |value| value.inert.min(MAX_SIZE))
            }
            Variable::Imported(_) => 0,
        }
    }
}

/// The imported function at the head of a chain of applications.
fn imported_head(mut function: &Expr) -> Option<ExportRef> {
    while let ExprKind::Apply(inner, _) = function.kind {
        function = inner;
    }
    match function.kind {
        ExprKind::Variable(Variable::Imported(export), _) => Some(export),
        _ => None,
    }
}
