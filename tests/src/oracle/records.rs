//! The part of the generator that deals in rows: records, accessors, cases and polymorphic bindings.

use super::generate::{Generator, Variable};
use super::syntax::{Declaration, Expr, Label, Pattern, Step};
use super::types::{Fields, LABELS, Row, Type};

impl Generator {
    /// A variable of the type, or a field of one.
    pub fn known(&mut self, ty: &Type) -> Option<Expr> {
        let reach = |variable: &Variable| {
            let fields = variable
                .ty
                .paths()
                .into_iter()
                .filter(|path| path.1 == *ty)
                .map(|path| path.0);
            (variable.ty == *ty)
                .then(Vec::new)
                .into_iter()
                .chain(fields)
                .collect::<Vec<Vec<Step>>>()
        };
        let fits = |variable: &Variable| variable.row.is_none() && !reach(variable).is_empty();
        let open = self
            .variable(|each| fits(each) && matches!(each.ty, Type::Record(_, Some(_))))
            .filter(|_| self.rng.bool());
        let variable = open.or_else(|| self.variable(fits))?;
        let (path, name) = (self.pick(&reach(&variable))?, Expr::Name(variable.name));
        Some(match self.rng.u8(..3) {
            _ if path.is_empty() => name,
            0 => Expr::call("get", vec![Expr::Accessor(path), name]),
            _ => Expr::Select(Box::new(name), path),
        })
    }

    /// Binds a function or an accessor that works on every record with certain fields.
    pub fn polymorphic(&mut self, depth: u32) -> Declaration {
        let (fields, added) = (
            Type::record_fields(&mut self.rng, 1),
            Type::record_fields(&mut self.rng, 0),
        );
        let row = Row {
            id: self.number(),
            lacks: fields.keys().chain(added.keys()).copied().collect(),
        };
        let whole = Type::Record(fields.clone(), Some(row.clone()));
        let result = match self.rng.u8(..4) {
            0 => whole.clone(),
            1 => Type::Record(
                fields
                    .into_iter()
                    .skip(self.rng.usize(..2))
                    .chain(added)
                    .collect(),
                Some(row.clone()),
            ),
            _ => Type::any(&mut self.rng, 1),
        };
        let name = format!("p{}", self.number());
        let (declaration, name, ty) = match self.rng.u8(..5) {
            0 => {
                let (group, first) = self.recursion(&whole, &result, depth.saturating_sub(1));
                (
                    group,
                    first,
                    Type::function(&Type::Int, &Type::function(&whole, &result)),
                )
            }
            choice => {
                let ty = if choice == 1 {
                    whole.some_accessor(&mut self.rng)
                } else {
                    Type::function(&whole, &result)
                };
                let value = match &ty {
                    Type::Accessor(parts) => self.accessor(&whole, &parts[1], depth),
                    _ => self.function(&whole, &result, depth),
                };
                // With an effect, the binding cannot take offsets, and finds its fields by label.
                let value = if self.one_in(4) {
                    self.noisy(value)
                } else {
                    value
                };
                (
                    Declaration::Let(Pattern::Name(name.clone()), value),
                    name,
                    ty,
                )
            }
        };
        self.scope.push(Variable {
            name,
            ty,
            row: Some(row),
        });
        declaration
    }

    /// The type of a use. It ends in a row variable in scope, if one lacks enough, or is closed.
    pub fn instantiate(&mut self, variable: &Variable) -> Type {
        let Some(row) = &variable.row else {
            return variable.ty.clone();
        };
        let fits = |each: &Variable| {
            each.row.is_none()
                && matches!(&each.ty, Type::Record(_, Some(tail)) if row.lacks.iter().all(|label| tail.lacks.contains(label)))
        };
        let tail = self.variable(fits).and_then(|each| {
            if let Type::Record(_, tail) = each.ty {
                tail
            } else {
                None
            }
        });
        let allowed = |label: &&Label| {
            !row.lacks.contains(label)
                && tail.as_ref().is_none_or(|tail| tail.lacks.contains(label))
        };
        let more: Fields = LABELS
            .iter()
            .filter(allowed)
            .filter(|_| self.one_in(3))
            .map(|&label| (label, Type::Int))
            .collect();
        variable.ty.instance(row, &more, &tail)
    }

    pub fn use_accessor(
        &mut self,
        name: &str,
        [whole, focus]: &[Type; 2],
        depth: u32,
    ) -> (Expr, Type) {
        let (record, accessor, path) = (
            self.expression(whole, depth.min(1)),
            Expr::Name(name.to_owned()),
            vec![Step::Quoted(name.to_owned())],
        );
        let changed = match self.rng.u8(..5) {
            0 => return (Expr::Select(Box::new(record), path), focus.clone()),
            1 => return (Expr::call("get", vec![accessor, record]), focus.clone()),
            2 => Expr::call(
                "set",
                vec![accessor, self.expression(focus, depth.min(2)), record],
            ),
            3 => Expr::call(
                "modify",
                vec![accessor, self.function(focus, focus, depth.min(2)), record],
            ),
            _ => Expr::Apply(
                Box::new(Expr::Update(vec![(
                    path,
                    true,
                    self.function(focus, focus, depth.min(2)),
                )])),
                vec![record],
            ),
        };
        (changed, whole.clone())
    }

    pub fn record_pattern(
        &mut self,
        fields: &Fields,
        row: &Option<Row>,
        may_fail: bool,
    ) -> Pattern {
        let (taken, left): (Fields, Fields) =
            fields.clone().into_iter().partition(|_| self.rng.bool());
        let patterns = taken
            .iter()
            .rev()
            .map(|(&label, field)| (label, self.pattern(field, may_fail)))
            .collect();
        Pattern::Record(
            patterns,
            if self.rng.bool() {
                self.bind(&Type::Record(left, row.clone()))
            } else {
                String::new()
            },
        )
    }

    pub fn record(&mut self, fields: &Fields, row: &Option<Row>, depth: u32) -> Expr {
        let ty = Type::Record(fields.clone(), row.clone());
        if depth > 0 && !fields.is_empty() && self.one_in(2) {
            return Expr::Apply(
                Box::new(self.change(&ty, depth - 1)),
                vec![self.expression(&ty, depth - 1)],
            );
        }
        // Strips what does not fit from a record with the right tail, and adds what is then missing.
        let donor = self.variable(|each| {
            each.row.is_none() && matches!(&each.ty, Type::Record(_, tail) if tail == row)
        });
        let (mut missing, mut base) = (fields.clone(), None);
        if let Some(Variable {
            name,
            ty: Type::Record(has, _),
            ..
        }) = donor.filter(|_| row.is_some() || self.rng.bool())
        {
            let unwanted = has
                .iter()
                .filter(|&(label, field)| missing.get(label) != Some(field));
            let (unwanted, rest) = (
                unwanted.map(|(&label, _)| (label, Pattern::Any)).collect(),
                format!("rest{}", self.number()),
            );
            missing.retain(|label, field| has.get(label) != Some(field));
            base = Some(Box::new(Expr::after(
                Declaration::Let(Pattern::Record(unwanted, rest.clone()), Expr::Name(name)),
                Expr::Name(rest),
            )));
        }
        let mut written: Vec<(Label, Expr)> = missing
            .iter()
            .map(|(&label, field)| (label, self.expression(field, depth.saturating_sub(1))))
            .collect();
        self.rng.shuffle(&mut written);
        Expr::Record(written, base)
    }

    /// A function that changes fields of a record.
    pub fn change(&mut self, whole: &Type, depth: u32) -> Expr {
        let one = |generator: &mut Self| {
            let ((path, focus), modifies) =
                (whole.some_path(&mut generator.rng), generator.rng.bool());
            let operand = generator.expression(
                &if modifies {
                    Type::function(&focus, &focus)
                } else {
                    focus.clone()
                },
                depth,
            );
            (path, modifies, operand, focus)
        };
        if self.rng.bool() {
            return Expr::Update(
                (0..self.rng.usize(1..9))
                    .map(|_| one(self))
                    .map(|(path, modifies, operand, _)| (path, modifies, operand))
                    .collect(),
            );
        }
        let (_, modifies, operand, focus) = one(self);
        Expr::call(
            if modifies { "modify" } else { "set" },
            vec![self.accessor(whole, &focus, depth), operand],
        )
    }

    pub fn accessor(&mut self, whole: &Type, focus: &Type, depth: u32) -> Expr {
        let paths = whole.paths();
        let mut path_to = |ty: &Type| {
            self.pick(
                &paths
                    .iter()
                    .filter(|path| path.1 == *ty)
                    .collect::<Vec<_>>(),
            )
            .map(|path| path.0.clone())
        };
        let path = path_to(focus).or_else(|| match focus {
            Type::Tuple(parts) => Some(vec![Step::Joined(
                parts.iter().map(path_to).collect::<Option<_>>()?,
            )]),
            _ => None,
        });
        match path.filter(|_| depth == 0 || !self.one_in(3)) {
            Some(path) if path.len() > 1 && self.rng.bool() => Expr::call(
                "stack",
                vec![
                    Expr::Accessor(path[..1].to_vec()),
                    Expr::Accessor(path[1..].to_vec()),
                ],
            ),
            Some(path) => Expr::Accessor(path),
            None => {
                let ((path, stored), depth) =
                    (whole.some_path(&mut self.rng), depth.saturating_sub(1));
                let base = if depth > 0 {
                    self.accessor(whole, &stored, depth)
                } else {
                    Expr::Accessor(path)
                };
                Expr::call(
                    "distort",
                    vec![
                        base,
                        self.function(&stored, focus, depth),
                        self.function(focus, &Type::function(&stored, &stored), depth),
                    ],
                )
            }
        }
    }

    pub fn cases(&mut self, tags: &Fields, result: &Type, depth: u32) -> Expr {
        let (own, inherited): (Fields, Fields) = tags
            .clone()
            .into_iter()
            .partition(|_| depth == 0 || self.rng.bool());
        let arms = own.iter().map(|(&tag, payload)| {
            self.scoped(|generator| {
                (
                    tag,
                    generator.pattern(payload, false),
                    generator.expression(result, depth.min(1)),
                )
            })
        });
        let arms = arms.collect();
        let rest = (!inherited.is_empty())
            .then(|| self.expression(&Type::Cases(inherited, Box::new(result.clone())), depth - 1));
        Expr::Cases(arms, rest.map(Box::new))
    }
}
