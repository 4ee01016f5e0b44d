//! The reference evaluator: a direct reading of the language's rules, with no regard for speed.

use super::syntax::{Arm, Declaration, Expr, Label, Pattern, Program, Step};
use super::value::{Accessor, Binding, Scope, Value, show};
use dashu_int::IBig;
use std::collections::BTreeMap;
use std::rc::Rc;

pub enum Stop {
    Failure(String),
    TooCostly,
}

pub type Evaluated<'p> = Result<Value<'p>, Stop>;

pub struct Evaluator {
    pub output: String,
    fuel: usize,
}

/// The program's output followed by its value or by `error: cause`; or nothing, if it runs too long.
pub fn evaluate(program: &Program) -> Option<String> {
    let mut evaluator = Evaluator {
        output: String::new(),
        fuel: 100_000,
    };
    let scope = program
        .declarations
        .iter()
        .try_fold(Scope::default(), |scope, each| {
            evaluator.declare(each, &scope)
        });
    match scope.and_then(|scope| evaluator.eval(&program.result, &scope)) {
        Ok(value) => Some(evaluator.output + &show(&value)),
        Err(Stop::Failure(cause)) => Some(format!("{}error: {cause}", evaluator.output)),
        Err(Stop::TooCostly) => None,
    }
}

fn inside(index: usize, array: &[Value]) -> Result<usize, Stop> {
    let size = array.len();
    let outside = || {
        Stop::Failure(format!(
            "the index {index} is outside an array of size {size}"
        ))
    };
    (index < size).then_some(index).ok_or_else(outside)
}

/// The scope with the pattern's names, if the value matches.
fn bind<'p>(pattern: &'p Pattern, value: &Value<'p>, scope: Scope<'p>) -> Option<Scope<'p>> {
    match (pattern, value) {
        (Pattern::Any, _) => Some(scope),
        (Pattern::Name(name), _) => Some(scope.with(Binding::Value(name, value.clone()))),
        (Pattern::Int(wanted), Value::Int(value)) => {
            (IBig::from(*wanted) == *value).then_some(scope)
        }
        (Pattern::Bool(wanted), Value::Bool(truth)) => (wanted == truth).then_some(scope),
        (Pattern::Text(wanted), _) => (value.as_text()? == *wanted).then_some(scope),
        (Pattern::Nil, Value::List(elements)) => elements.is_empty().then_some(scope),
        (Pattern::Cons(parts), Value::List(elements)) => {
            let (head, tail) = elements.split_first()?;
            bind(
                &parts[1],
                &Value::List(tail.to_vec()),
                bind(&parts[0], head, scope)?,
            )
        }
        (Pattern::Tuple(patterns), Value::Tuple(parts)) => patterns
            .iter()
            .zip(parts)
            .try_fold(scope, |scope, (pattern, part)| bind(pattern, part, scope)),
        (Pattern::Record(patterns, name), Value::Record(fields)) => {
            let mut rest = fields.clone();
            let scope = patterns.iter().try_fold(scope, |scope, (label, pattern)| {
                bind(pattern, &rest.remove(label)?, scope)
            })?;
            Some(scope.with(Binding::Value(name, Value::Record(rest))))
        }
        (Pattern::Cases(tag, arm, name), Value::Cases(arms)) => {
            let mut rest = arms.clone();
            Some(
                scope
                    .with(Binding::Value(arm, rest.remove(tag)?))
                    .with(Binding::Value(name, Value::Cases(rest))),
            )
        }
        (Pattern::Data(wanted, _), Value::Data(name, _)) if wanted != name => None,
        (Pattern::Data(_, Some(pattern)), Value::Data(_, Some(payload))) => {
            bind(pattern, payload, scope)
        }
        (Pattern::Data(..), Value::Data(..)) => Some(scope),
        _ => unreachable!("the pattern has the value's type"),
    }
}

impl Evaluator {
    pub fn spend(&mut self, amount: usize) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(amount).ok_or(Stop::TooCostly)?;
        Ok(())
    }

    fn declare<'p>(
        &mut self,
        declaration: &'p Declaration,
        scope: &Scope<'p>,
    ) -> Result<Scope<'p>, Stop> {
        match declaration {
            Declaration::Recursive(group) => Ok(scope.with(Binding::Recursive(group))),
            Declaration::Let(pattern, value) => {
                Ok(bind(pattern, &self.eval(value, scope)?, scope.clone())
                    .expect("the pattern is irrefutable"))
            }
        }
    }

    fn look_up<'p>(&mut self, name: &'p str, mut scope: &Scope<'p>) -> Evaluated<'p> {
        while let Some((binding, outer)) = scope.0.as_deref() {
            match binding {
                Binding::Value(bound, value) if *bound == name => return Ok(value.clone()),
                Binding::Recursive(group)
                    if let Some((_, lambda)) = group.iter().find(|member| member.0 == name) =>
                {
                    return self.eval(lambda, scope);
                }
                _ => scope = outer,
            }
        }
        Ok(Value::Prelude(name, Vec::new()))
    }

    fn all<'p>(&mut self, parts: &'p [Expr], scope: &Scope<'p>) -> Result<Vec<Value<'p>>, Stop> {
        parts.iter().map(|part| self.eval(part, scope)).collect()
    }

    fn holds<'p>(&mut self, test: &'p Expr, scope: &Scope<'p>) -> Result<bool, Stop> {
        Ok(matches!(self.eval(test, scope)?, Value::Bool(true)))
    }

    fn eval<'p>(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Evaluated<'p> {
        self.spend(1)?;
        Ok(match expr {
            Expr::Int(value) => Value::Int((*value).into()),
            Expr::Bool(truth) => Value::Bool(*truth),
            Expr::Text(text) => Value::text(text),
            Expr::Float(value) => Value::Float(*value),
            Expr::Char(character) => Value::Char(*character),
            Expr::Holes(parts) => {
                let filled = |part: Value| part.as_text().unwrap_or_else(|| show(&part)) + "|";
                Value::text(
                    &self
                        .all(parts, scope)?
                        .into_iter()
                        .map(filled)
                        .collect::<String>(),
                )
            }
            Expr::Do {
                name,
                parts,
                returns,
            } => self.actions(name, parts, *returns, scope)?,
            Expr::Name(name) => self.look_up(name, scope)?,
            Expr::Raise => return Err(Stop::Failure("`raise` was evaluated".into())),
            Expr::Apply(function, arguments) => {
                let (function, arguments) =
                    (self.eval(function, scope)?, self.all(arguments, scope)?);
                self.apply(&function, &arguments)?
            }
            Expr::Binary("&&", parts) => {
                Value::Bool(self.holds(&parts[0], scope)? && self.holds(&parts[1], scope)?)
            }
            Expr::Binary("||", parts) => {
                Value::Bool(self.holds(&parts[0], scope)? || self.holds(&parts[1], scope)?)
            }
            Expr::Binary(operator, parts) => {
                let operands = self.all(&parts[..], scope)?;
                self.prelude(operator, operands)?
            }
            Expr::Lambda(parameter, body) => Value::Closure(parameter, body, scope.clone()),
            Expr::Block(declaration, body) => {
                let inner = self.declare(declaration, scope)?;
                self.eval(body, &inner)?
            }
            Expr::If(parts) => {
                let chosen = if self.holds(&parts[0], scope)? {
                    &parts[1]
                } else {
                    &parts[2]
                };
                self.eval(chosen, scope)?
            }
            Expr::Tuple(parts) => Value::Tuple(self.all(parts, scope)?),
            Expr::List(elements) => Value::List(self.all(elements, scope)?),
            Expr::Comprehension(parts, name) => {
                let (Value::List(elements), mut results) =
                    (self.eval(&parts[0], scope)?, Vec::new())
                else {
                    unreachable!("it draws from a list")
                };
                for inner in elements
                    .into_iter()
                    .map(|element| scope.with(Binding::Value(name, element)))
                {
                    if self.holds(&parts[1], &inner)? {
                        results.push(self.eval(&parts[2], &inner)?);
                    }
                }
                Value::List(results)
            }
            Expr::Record(fields, rest) => {
                let fields = fields
                    .iter()
                    .map(|(label, value)| Ok((*label, self.eval(value, scope)?)))
                    .collect::<Result<_, Stop>>()?;
                Value::Record(self.extend(fields, rest.as_deref(), scope)?)
            }
            Expr::Cases(arms, rest) => {
                let arms = arms
                    .iter()
                    .map(|(tag, payload, body)| {
                        (*tag, Value::Closure(payload, body, scope.clone()))
                    })
                    .collect();
                Value::Cases(self.extend(arms, rest.as_deref(), scope)?)
            }
            Expr::Select(record, path) => {
                let (record, accessor) = (self.eval(record, scope)?, self.path(path, scope)?);
                self.get(&accessor, &record)?
            }
            Expr::Accessor(path) => self.path(path, scope)?,
            Expr::Update(changes) => Value::Update(changes, scope.clone()),
            Expr::Data(name, payload) => Value::Data(
                name,
                payload
                    .as_ref()
                    .map(|payload| self.eval(payload, scope).map(Box::new))
                    .transpose()?,
            ),
            Expr::Match(value, arms) => {
                let value = self.eval(value, scope)?;
                self.choose(&value, arms, scope)?
            }
            Expr::MatchCases(parts) => match &self.all(&parts[..], scope)?[..] {
                [Value::Data(tag, Some(payload)), Value::Cases(arms)] => {
                    self.apply(&arms[tag], std::slice::from_ref(payload))?
                }
                _ => unreachable!("it matches a variant with cases"),
            },
        })
    }

    fn actions<'p>(
        &mut self,
        name: &'p str,
        [first, last]: &'p [Expr; 2],
        returns: bool,
        scope: &Scope<'p>,
    ) -> Evaluated<'p> {
        let action = self.eval(first, scope)?;
        let mut next = |value| self.eval(last, &scope.with(Binding::Value(name, value)));
        match action {
            Value::Data(name, Some(value)) if returns => Ok(Value::data(name, next(*value)?)),
            Value::Data(_, Some(value)) => next(*value),
            Value::List(elements) => {
                let mut results = Vec::new();
                for element in elements {
                    match next(element)? {
                        Value::List(more) if !returns => results.extend(more),
                        result => results.push(result),
                    }
                }
                Ok(Value::List(results))
            }
            nothing => Ok(nothing),
        }
    }

    fn extend<'p>(
        &mut self,
        mut row: BTreeMap<Label, Value<'p>>,
        rest: Option<&'p Expr>,
        scope: &Scope<'p>,
    ) -> Result<BTreeMap<Label, Value<'p>>, Stop> {
        if let Some(Value::Record(more) | Value::Cases(more)) =
            rest.map(|rest| self.eval(rest, scope)).transpose()?
        {
            row.extend(more);
        }
        Ok(row)
    }

    fn choose<'p>(
        &mut self,
        value: &Value<'p>,
        arms: &'p [Arm],
        scope: &Scope<'p>,
    ) -> Evaluated<'p> {
        for arm in arms {
            for inner in arm
                .patterns
                .iter()
                .filter_map(|pattern| bind(pattern, value, scope.clone()))
            {
                if arm
                    .guard
                    .as_ref()
                    .map_or(Ok(true), |guard| self.holds(guard, &inner))?
                {
                    return self.eval(&arm.body, &inner);
                }
            }
        }
        Err(Stop::Failure(
            "no arm of this `match` fits the value".into(),
        ))
    }

    fn path<'p>(&mut self, path: &'p [Step], scope: &Scope<'p>) -> Evaluated<'p> {
        let first = match &path[0] {
            Step::Field(label) => Value::Accessor(Rc::new(Accessor::Field(label))),
            Step::Index(index) => Value::Accessor(Rc::new(Accessor::Index(*index))),
            Step::Quoted(name) => self.look_up(name, scope)?,
            Step::Joined(parts) => Value::Accessor(Rc::new(Accessor::Joined(
                parts
                    .iter()
                    .map(|part| self.path(part, scope))
                    .collect::<Result<_, _>>()?,
            ))),
        };
        Ok(if path.len() == 1 {
            first
        } else {
            Value::Accessor(Rc::new(Accessor::Stacked(
                first,
                self.path(&path[1..], scope)?,
            )))
        })
    }

    pub fn get<'p>(&mut self, accessor: &Value<'p>, whole: &Value<'p>) -> Evaluated<'p> {
        let Value::Accessor(accessor) = accessor else {
            unreachable!("it is an accessor")
        };
        match (&**accessor, whole) {
            (Accessor::Field(label), Value::Record(fields)) => Ok(fields[label].clone()),
            (Accessor::Index(index), Value::Array(all)) => Ok(all[inside(*index, all)?].clone()),
            (Accessor::Stacked(outer, inner), _) => self
                .get(outer, whole)
                .and_then(|middle| self.get(inner, &middle)),
            (Accessor::Joined(parts), _) => parts
                .iter()
                .map(|part| self.get(part, whole))
                .collect::<Result<_, _>>()
                .map(Value::Tuple),
            (Accessor::Distorted(base, view, _), _) => self
                .get(base, whole)
                .and_then(|old| self.apply(view, &[old])),
            _ => unreachable!("a field is in a record"),
        }
    }

    pub fn set<'p>(
        &mut self,
        accessor: &Value<'p>,
        value: Value<'p>,
        mut whole: Value<'p>,
    ) -> Evaluated<'p> {
        let Value::Accessor(accessor) = accessor else {
            unreachable!("it is an accessor")
        };
        match (&**accessor, value, &mut whole) {
            (Accessor::Field(label), value, Value::Record(fields)) => {
                fields.insert(label, value);
                Ok(whole)
            }
            (Accessor::Index(index), value, Value::Array(all)) => {
                let index = inside(*index, all)?;
                all[index] = value;
                Ok(whole)
            }
            (Accessor::Stacked(outer, inner), value, _) => {
                let middle = self
                    .get(outer, &whole)
                    .and_then(|middle| self.set(inner, value, middle))?;
                self.set(outer, middle, whole)
            }
            (Accessor::Joined(parts), Value::Tuple(values), _) => parts
                .iter()
                .zip(values)
                .try_fold(whole, |whole, (part, value)| self.set(part, value, whole)),
            (Accessor::Distorted(base, _, put), value, _) => {
                let new = self
                    .get(base, &whole)
                    .and_then(|old| self.apply(put, &[value, old]))?;
                self.set(base, new, whole)
            }
            _ => unreachable!("the value fits the accessor"),
        }
    }

    pub fn apply<'p>(&mut self, function: &Value<'p>, arguments: &[Value<'p>]) -> Evaluated<'p> {
        arguments
            .iter()
            .try_fold(function.clone(), |function, argument| match function {
                Value::Closure(parameter, body, scope) => self.eval(
                    body,
                    &bind(parameter, argument, scope).expect("the pattern is irrefutable"),
                ),
                Value::Update(changes, scope) => {
                    changes
                        .iter()
                        .try_fold(argument.clone(), |whole, (path, modifies, operand)| {
                            let operands =
                                vec![self.path(path, &scope)?, self.eval(operand, &scope)?, whole];
                            self.prelude(if *modifies { "modify" } else { "set" }, operands)
                        })
                }
                Value::Prelude(name, earlier) => {
                    self.prelude(name, [earlier, vec![argument.clone()]].concat())
                }
                _ => unreachable!("it is a function"),
            })
    }
}
