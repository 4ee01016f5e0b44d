//! Generates a well-typed program from a seed, by asking for expressions of chosen types.

use super::syntax::{Arm, Declaration, Expr, Pattern, Program};
use super::types::{Row, Type};
use fastrand::Rng;

/// Values around the edges of what fits in an operand, in a word and in 64 bits.
const EDGES: &[i64] = &[
    i32::MAX as i64,
    i32::MIN as i64,
    1 << 31,
    (1 << 62) - 1,
    1 << 62,
    -(1 << 62),
    i64::MAX,
    1_000_003,
];

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    /// The row variable that it is polymorphic in.
    pub row: Option<Row>,
}

pub struct Generator {
    pub rng: Rng,
    pub scope: Vec<Variable>,
    names: usize,
}

pub fn generate(seed: u64) -> Program {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        scope: Vec::new(),
        names: 0,
    };
    let declarations = (0..generator.rng.usize(4..14))
        .map(|_| generator.declaration(4))
        .collect();
    let names = generator
        .scope
        .iter()
        .filter(|variable| variable.ty != Type::Weigher)
        .map(|variable| Expr::Name(variable.name.clone()));
    let mut parts: Vec<Expr> = names.collect();
    parts.extend([
        generator.expression(&Type::Int, 4),
        generator.expression(&Type::list(&Type::Int), 4),
    ]);
    Program {
        declarations,
        result: Expr::Tuple(parts),
    }
}

impl Generator {
    pub fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.rng.choice(items).cloned()
    }

    pub fn number(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    pub fn bind(&mut self, ty: &Type) -> String {
        let name = format!("v{}", self.number());
        self.scope.push(Variable {
            name: name.clone(),
            ty: ty.clone(),
            row: None,
        });
        name
    }

    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.scope.len();
        let result = inside(self);
        self.scope.truncate(length);
        result
    }

    pub fn variable(&mut self, wanted: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<Variable> = self
            .scope
            .iter()
            .filter(|each| wanted(each))
            .cloned()
            .collect();
        self.pick(&fitting)
    }

    pub fn lambda(&mut self, parameter: &Type, body: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.scoped(|generator| {
            Expr::Lambda(
                generator.pattern(parameter, false),
                Box::new(body(generator)),
            )
        })
    }

    /// The expression, after writing something that shows when it was evaluated.
    pub fn noisy(&mut self, expr: Expr) -> Expr {
        let shown = self
            .variable(|each| each.ty != Type::Weigher)
            .filter(|_| self.rng.bool())
            .map(|variable| Expr::call("show", vec![Expr::Name(variable.name)]));
        let text = shown.unwrap_or_else(|| Expr::Text(format!("<{}>", self.number())));
        Expr::after(
            Declaration::Let(Pattern::Any, Expr::call("writeStr", vec![text])),
            expr,
        )
    }

    fn declaration(&mut self, depth: u32) -> Declaration {
        let (value, ty) = match self.rng.u8(..8) {
            0 if self.one_in(3) => return self.weigher(depth.saturating_sub(1)),
            0..=1 => return self.polymorphic(depth),
            2..=6 if let Some(used) = self.usage(depth) => used,
            _ => {
                let ty = Type::any(&mut self.rng, 2);
                (self.expression(&ty, depth), ty)
            }
        };
        Declaration::Let(self.pattern(&ty, false), value)
    }

    /// Calls a function in scope, with all of its arguments or some; or uses an accessor or cases.
    fn usage(&mut self, depth: u32) -> Option<(Expr, Type)> {
        let callable = |variable: &Variable| {
            matches!(
                variable.ty,
                Type::Function(_) | Type::Accessor(_) | Type::Cases(..)
            )
        };
        let variable = self
            .variable(|each| each.row.is_some())
            .filter(|_| self.rng.bool())
            .or_else(|| self.variable(callable))?;
        let (mut ty, name, mut arguments) = (
            self.instantiate(&variable),
            Expr::Name(variable.name.clone()),
            Vec::new(),
        );
        match ty.clone() {
            Type::Accessor(parts) => return Some(self.use_accessor(&variable.name, &parts, depth)),
            Type::Cases(tags, result) => {
                return Some((
                    Expr::MatchCases(Box::new([
                        self.expression(&Type::Variant(tags), depth),
                        name,
                    ])),
                    *result,
                ));
            }
            _ => {}
        }
        while let Type::Function(parts) = ty.clone()
            && (arguments.is_empty() || !self.one_in(5))
        {
            arguments.push(self.expression(&parts[0], depth.saturating_sub(1)));
            ty = parts[1].clone();
        }
        Some((Expr::Apply(Box::new(name), arguments), ty))
    }

    pub fn pattern(&mut self, ty: &Type, may_fail: bool) -> Pattern {
        match ty {
            _ if self.one_in(if may_fail { 4 } else { 2 }) => Pattern::Name(self.bind(ty)),
            Type::Tuple(parts) => Pattern::Tuple(
                parts
                    .iter()
                    .map(|part| self.pattern(part, may_fail))
                    .collect(),
            ),
            Type::Record(fields, row) => self.record_pattern(fields, row, may_fail),
            Type::Cases(tags, result) if tags.len() > 1 => {
                let mut rest = tags.clone();
                let (tag, payload) = rest.pop_last().expect("there are tags");
                Pattern::Cases(
                    tag,
                    self.bind(&Type::function(&payload, result)),
                    self.bind(&Type::Cases(rest, result.clone())),
                )
            }
            _ if !may_fail => Pattern::Name(self.bind(ty)),
            Type::Int => Pattern::Int(self.rng.i64(-1..4)),
            Type::Bool => Pattern::Bool(self.rng.bool()),
            _ if *ty == Type::text() && self.rng.bool() => Pattern::Text(self.text_literal()),
            Type::List(_) if self.one_in(3) => Pattern::Nil,
            Type::List(element) => Pattern::Cons(Box::new([
                self.pattern(element, true),
                self.pattern(ty, true),
            ])),
            Type::Maybe(_) if self.one_in(3) => Pattern::Data("Nothing", None),
            Type::Maybe(inner) => Pattern::Data("Just", Some(Box::new(self.pattern(inner, true)))),
            Type::Variant(tags) => {
                let (tag, payload) = self.rng.choice(tags).expect("there are tags");
                Pattern::Data(tag, Some(Box::new(self.pattern(payload, true))))
            }
            _ => Pattern::Any,
        }
    }

    pub fn expression(&mut self, ty: &Type, depth: u32) -> Expr {
        if (depth == 0 || self.one_in(4))
            && let Some(known) = self.known(ty)
        {
            return known;
        }
        let Some(depth) = depth.checked_sub(1) else {
            return self.introduce(ty, 0);
        };
        let other = Type::any(&mut self.rng, 1);
        match self.rng.u8(..26) {
            0..=3 => self.scoped(|generator| {
                Expr::after(
                    generator.declaration(depth),
                    generator.expression(ty, depth),
                )
            }),
            4..=5 => {
                let inner = self.expression(ty, depth + 1);
                self.noisy(inner)
            }
            6 => Expr::If(Box::new(
                [&Type::Bool, ty, ty].map(|part| self.expression(part, depth)),
            )),
            7..=8 => self.matching(ty, depth),
            9 => {
                let [function, argument] =
                    [&Type::function(&other, ty), &other].map(|part| self.expression(part, depth));
                match self.rng.u8(..3) {
                    0 => Expr::binary("$", function, argument),
                    1 => Expr::binary("&", argument, function),
                    _ => Expr::Apply(Box::new(function), vec![argument]),
                }
            }
            10 => {
                let parameters = vec![other; if self.one_in(8) { 11 } else { 2 }];
                let function = self.expression(
                    &parameters
                        .iter()
                        .fold(ty.clone(), |result, each| Type::function(each, &result)),
                    depth.min(1),
                );
                Expr::Apply(
                    Box::new(function),
                    parameters
                        .iter()
                        .map(|each| self.expression(each, depth.min(1)))
                        .collect(),
                )
            }
            11 => {
                let step = Type::function(ty, &Type::function(&other, ty));
                Expr::call(
                    "fold",
                    [&step, ty, &Type::list(&other)]
                        .map(|part| self.expression(part, depth))
                        .into(),
                )
            }
            12 => {
                let tags = Type::tags(&mut self.rng, 0);
                Expr::MatchCases(Box::new(
                    [
                        Type::Variant(tags.clone()),
                        Type::Cases(tags, Box::new(ty.clone())),
                    ]
                    .map(|part| self.expression(&part, depth)),
                ))
            }
            13..=14 => self.scoped(|generator| {
                let (group, name) = generator.recursion(&other, ty, depth);
                let count = Expr::Int(generator.rng.i64(0..5));
                Expr::after(
                    group,
                    Expr::call(&name, vec![count, generator.expression(&other, depth)]),
                )
            }),
            15 if self.one_in(60) => Expr::Raise,
            16..=19 if let Some(made) = self.through_library(ty, depth) => made,
            _ => self.introduce(ty, depth),
        }
    }

    fn matching(&mut self, ty: &Type, depth: u32) -> Expr {
        let subject = self
            .variable(|each| each.row.is_none() && matches!(each.ty, Type::Record(..)))
            .filter(|_| self.one_in(3));
        let subject =
            subject.map_or_else(|| Type::equatable(&mut self.rng, 2), |variable| variable.ty);
        let value = self.expression(&subject, depth);
        let arm = |generator: &mut Self| {
            let length = generator.scope.len();
            let mut patterns = vec![generator.pattern(&subject, true)];
            // Alternatives must bind the same names: none, or those of a repeated pattern.
            if generator.one_in(3) {
                let binds_nothing = generator.scope.len() == length && subject == Type::Int;
                patterns.push(if binds_nothing {
                    Pattern::Int(generator.rng.i64(0..9))
                } else {
                    patterns[0].clone()
                });
            }
            let guard = generator
                .one_in(3)
                .then(|| generator.expression(&Type::Bool, depth));
            Arm {
                patterns,
                guard,
                body: generator.expression(ty, depth.min(1)),
            }
        };
        let mut arms: Vec<Arm> = (0..self.rng.usize(1..7))
            .map(|_| self.scoped(arm))
            .collect();
        arms.push(Arm {
            patterns: vec![Pattern::Any],
            guard: None,
            body: self.expression(ty, depth),
        });
        Expr::Match(Box::new(value), arms)
    }

    /// One or two functions of a count and a `state`, which call each other until the count is 0.
    pub fn recursion(&mut self, state: &Type, result: &Type, depth: u32) -> (Declaration, String) {
        let names: Vec<String> = (0..self.rng.usize(1..=2))
            .map(|_| format!("go{}", self.number()))
            .collect();
        let member = |(position, name): (usize, &String)| {
            let lambda = self.scoped(|generator| {
                let [count, held] = [&Type::Int, state].map(|ty| generator.bind(ty));
                let next = if generator.one_in(3) {
                    Expr::Name(held.clone())
                } else {
                    generator.expression(state, depth)
                };
                let less = Expr::binary("-", Expr::Name(count.clone()), Expr::Int(1));
                let call = Expr::call(&names[(position + 1) % names.len()], vec![less, next]);
                let step = match result {
                    Type::List(element) if !generator.one_in(4) => {
                        Expr::binary("::", generator.expression(element, depth), call)
                    }
                    _ if generator.one_in(2) => call,
                    _ => generator.scoped(|generator| {
                        Expr::after(
                            Declaration::Let(Pattern::Name(generator.bind(result)), call),
                            generator.expression(result, depth),
                        )
                    }),
                };
                let done = Expr::binary(
                    "<=",
                    Expr::binary("%", Expr::Name(count.clone()), Expr::Int(6)),
                    Expr::Int(0),
                );
                let body = Expr::If(Box::new([done, generator.expression(result, depth), step]));
                Expr::Lambda(
                    Pattern::Name(count),
                    Box::new(Expr::Lambda(Pattern::Name(held), Box::new(body))),
                )
            });
            (name.clone(), lambda)
        };
        (
            Declaration::Recursive(names.iter().enumerate().map(member).collect()),
            names[0].clone(),
        )
    }

    fn operation(&mut self, operators: &[&'static str], operand: &Type, depth: u32) -> Expr {
        let [left, right] = [operand; 2].map(|ty| self.expression(ty, depth));
        Expr::binary(operators[self.rng.usize(..operators.len())], left, right)
    }

    /// An expression of the form that belongs to the type.
    fn introduce(&mut self, ty: &Type, depth: u32) -> Expr {
        let (choice, other) = (
            if depth == 0 { 0 } else { self.rng.u8(..8) },
            Type::equatable(&mut self.rng, 1),
        );
        match (ty, choice) {
            (Type::Int, 0) if self.one_in(8) => Expr::Int(EDGES[self.rng.usize(..EDGES.len())]),
            (Type::Int, 0) => Expr::Int(self.rng.i64(-2..6)),
            (Type::Int, 1) => {
                Expr::call("length", vec![self.expression(&Type::list(&other), depth)])
            }
            (Type::Int, 2) if self.one_in(6) => self.operation(&["/", "%"], ty, depth),
            (Type::Int, 2..=3) => {
                let divisor = Expr::Int(
                    self.pick(&[EDGES, &[1, 2, 3, 7, 8, -1, -5]].concat())
                        .unwrap_or(1),
                );
                Expr::binary(
                    if self.rng.bool() { "/" } else { "%" },
                    self.expression(ty, depth),
                    divisor,
                )
            }
            (Type::Int, _) => self.operation(&["+", "-", "*"], ty, depth),
            (Type::Bool, 0) => Expr::Bool(self.rng.bool()),
            (Type::Bool, 1) => Expr::call("not", vec![self.expression(ty, depth)]),
            (Type::Bool, 2..=3) => self.operation(&["&&", "||"], ty, depth),
            (Type::Bool, 4..=5) => self.operation(&["=", "!="], &other, depth),
            (Type::Bool, _) => {
                let operand = Type::orderable(&mut self.rng, 2);
                self.operation(&["<", "<=", ">", ">="], &operand, depth)
            }
            (Type::Float, _) => self.float(depth),
            (Type::Char, _) => self.character(),
            (Type::Array(element), _) => self.array(element, depth),
            (Type::Table(parts), _) => self.table(&parts[0], &parts[1], depth),
            (Type::Weighed | Type::Weigher, _) => unreachable!("nothing asks for these"),
            (_, 0) if *ty == Type::text() && !self.one_in(4) => {
                Expr::Text(self.text_literal().to_owned())
            }
            (Type::List(element), 1) => Expr::binary(
                "::",
                self.expression(element, depth),
                self.expression(ty, depth),
            ),
            (Type::List(_), 2) => self.operation(&["@"], ty, depth),
            (Type::List(element), 3) => Expr::call(
                "map",
                [Type::function(&other, element), Type::list(&other)]
                    .map(|part| self.expression(&part, depth))
                    .into(),
            ),
            (Type::List(element), 4) => self.scoped(|generator| {
                let (list, name) = (
                    generator.expression(&Type::list(&other), depth),
                    generator.bind(&other),
                );
                Expr::Comprehension(
                    Box::new([
                        list,
                        generator.expression(&Type::Bool, depth),
                        generator.expression(element, depth),
                    ]),
                    name,
                )
            }),
            (Type::List(_), 5) => Expr::call("reverse", vec![self.expression(ty, depth)]),
            (Type::List(element), _) => Expr::List(
                (0..self.rng.usize(..4))
                    .map(|_| self.expression(element, depth))
                    .collect(),
            ),
            (Type::Maybe(_), _) if self.one_in(3) => Expr::Data("Nothing", None),
            (Type::Maybe(inner), _) => {
                Expr::Data("Just", Some(Box::new(self.expression(inner, depth))))
            }
            (Type::Tuple(parts), _) => Expr::Tuple(
                parts
                    .iter()
                    .map(|part| self.expression(part, depth))
                    .collect(),
            ),
            (Type::Variant(tags), _) => {
                let (tag, payload) = self.rng.choice(tags).expect("there are tags");
                Expr::Data(tag, Some(Box::new(self.expression(payload, depth))))
            }
            (Type::Cases(tags, result), _) => self.cases(tags, result, depth),
            (Type::Record(fields, row), _) => self.record(fields, row, depth),
            (Type::Accessor(parts), _) => self.accessor(&parts[0], &parts[1], depth),
            (Type::Function(parts), _) => self.function(&parts[0], &parts[1], depth),
        }
    }

    pub fn function(&mut self, parameter: &Type, result: &Type, depth: u32) -> Expr {
        let other = Type::equatable(&mut self.rng, 1);
        match if depth == 0 { 9 } else { self.rng.u8(..10) } {
            0..=4 if parameter == result && !parameter.paths().is_empty() => {
                self.change(parameter, depth - 1)
            }
            // A result with a row variable can be made only where the parameter is in scope.
            _ if matches!(parameter, Type::Record(_, Some(_))) => self.scoped(|generator| {
                Expr::Lambda(
                    Pattern::Name(generator.bind(parameter)),
                    Box::new(generator.expression(result, depth)),
                )
            }),
            0 => Expr::binary(
                ".",
                self.expression(&Type::function(&other, result), depth - 1),
                self.expression(&Type::function(parameter, &other), depth - 1),
            ),
            1 => Expr::call("const", vec![self.expression(result, depth - 1)]),
            2 => Expr::call(
                "flip",
                [
                    Type::function(parameter, &Type::function(&other, result)),
                    other,
                ]
                .map(|part| self.expression(&part, depth - 1))
                .into(),
            ),
            _ => self.lambda(parameter, |generator| generator.expression(result, depth)),
        }
    }
}
