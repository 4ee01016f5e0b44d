//! Traits, by dictionary passing.
//!
//! Each method of an instance is a top-level function. It takes the dictionaries of the instance's
//! context, then an unused argument, so that even a method without parameters is evaluated at each use,
//! and then the method's own dictionaries. Where the instance is known, a method is called directly.
//!
//! A dictionary is a tuple: the dictionaries of the traits that its trait implies, then its methods with
//! their context applied. One that depends on no parameter is made once, at the top level, where the
//! optimiser can specialise on it as it does on an offset.

use super::{Lowering, Statements};
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::infer::Constraint;
use crate::front::resolve::traits::Instance;
use crate::front::resolve::tree::{
    ExprKind, Implementation, InstanceDeclaration, MethodDeclaration, NodeId, Variable,
};
use crate::front::types::{Term, Type};
use crate::library::loaded::TypeRef;
use crate::middle::core::{Atom, Expr, Lambda, Statement, Var};
use bytecode_spec::{Instruction, Item};
use rustc_hash::FxHashMap;

/// The argument that only makes a method a function, and the dictionary of a trait without methods.
const UNUSED: Atom = Atom::Int(0);

#[derive(Default)]
pub struct Dictionaries<'a> {
    /// The parameters in scope, by the type variable that they are for.
    given: FxHashMap<Type, Vec<(TypeRef, Var)>>,
    /// Those at the top level, by their instance and the dictionaries of its context.
    closed: FxHashMap<(*const Instance<'a>, Vec<Atom>), Atom>,
    /// The statements that make those, which must come before the top-level item being lowered.
    pub hoisted: Statements<'a>,
    /// The instances whose methods are being lowered, which no earlier statement can mention.
    defining: Vec<&'a Instance<'a>>,
}

/// The dictionaries that one use makes.
#[derive(Default)]
struct Made<'a> {
    statements: Statements<'a>,
    known: FxHashMap<Constraint, Atom>,
}

impl<'a> Lowering<'_, 'a> {
    /// Makes variables for the dictionaries that a binding takes, and brings them into scope.
    pub(super) fn dictionary_parameters(&mut self, node: NodeId) -> Vec<Var> {
        let context = self
            .typing
            .dictionaries
            .get(&node)
            .cloned()
            .unwrap_or_default();
        let parameters = context.iter().map(|&Constraint { of, ty }| {
            let (var, given) = (
                self.core.var(),
                self.dictionaries
                    .given
                    .entry(self.typing.store.find(ty))
                    .or_default(),
            );
            given.retain(|other| other.0 != of);
            given.push((of, var));
            var
        });
        parameters.collect()
    }

    /// The position of a method in its trait.
    pub(super) fn as_method(&self, variable: Variable) -> Option<usize> {
        match variable {
            Variable::Local(local) => self.typing.binding(local).method.map(|method| method.1),
            Variable::Imported(export) => match self.core.unit.libraries.export(export).item {
                Item::Method(_, _, position) => Some(position as usize),
                _ => None,
            },
        }
    }

    /// The instance for a constraint, and the constraints of its context.
    fn instance(
        &mut self,
        Constraint { of, ty }: Constraint,
    ) -> Option<(&'a Instance<'a>, Vec<Constraint>)> {
        let Term::Apply(head, arguments) = *self.typing.store.term(ty) else {
            return None;
        };
        let instance = self.resolved.traits.instance(of, head, arguments.len())?;
        let context = instance.context.iter().map(|&(of, position)| Constraint {
            of,
            ty: arguments[position],
        });
        Some((instance, context.collect()))
    }

    /// A method, and the arguments that come before its own dictionaries.
    pub(super) fn method(
        &mut self,
        constraint: Constraint,
        position: usize,
        span: Span,
    ) -> Vec<Expr<'a>> {
        let known = self
            .instance(constraint)
            .filter(|(instance, _)| position < instance.methods.len());
        let mut parts = match known {
            Some((instance, context)) => {
                let function = self.value_of(instance.methods[position]).into();
                [function]
                    .into_iter()
                    .chain(context.into_iter().map(|each| self.dictionary(each, span)))
                    .collect()
            }
            None => {
                let field = self.resolved.traits.get(constraint.of).context.len() + position;
                let dictionary = self.dictionary(constraint, span);
                vec![
                    self.core
                        .op(Instruction::Field(field as u32), &[dictionary]),
                ]
            }
        };
        parts.push(UNUSED.into());
        parts
    }

    pub(super) fn dictionary(&mut self, constraint: Constraint, span: Span) -> Expr<'a> {
        let mut made = Made::default();
        let dictionary = self.make(constraint, span, &mut made);
        self.core.block(&made.statements, dictionary.into())
    }

    fn make(&mut self, constraint: Constraint, span: Span, made: &mut Made<'a>) -> Atom {
        let constraint = Constraint {
            ty: self.typing.store.find(constraint.ty),
            ..constraint
        };
        if let Some(&known) = made.known.get(&constraint) {
            return known;
        }
        let dictionary = match self.instance(constraint) {
            _ if !self.resolved.traits.has_methods(constraint.of) => UNUSED,
            Some((instance, context)) => {
                deeper(|| self.make_for(instance, constraint.ty, &context, span, made))
            }
            None => self.given(constraint, made).unwrap_or(UNUSED),
        };
        made.known.insert(constraint, dictionary);
        dictionary
    }

    /// A dictionary parameter, or one inside it.
    fn given(&mut self, Constraint { of, ty }: Constraint, made: &mut Made<'a>) -> Option<Atom> {
        let mut given = self.dictionaries.given.get(&ty)?.iter();
        let (path, var) =
            given.find_map(|&(other, var)| Some((self.resolved.traits.path(other, of)?, var)))?;
        let inner = path.into_iter().fold(var.into(), |outer, field| {
            self.core.op(Instruction::Field(field as u32), &[outer])
        });
        Some(self.core.name(inner, &mut made.statements))
    }

    fn make_for(
        &mut self,
        instance: &'a Instance<'a>,
        ty: Type,
        context: &[Constraint],
        span: Span,
        made: &mut Made<'a>,
    ) -> Atom {
        let arguments: Vec<Atom> = context
            .iter()
            .map(|&each| self.make(each, span, made))
            .collect();
        let key = (&raw const *instance, arguments.clone());
        if let Some(&closed) = self.dictionaries.closed.get(&key) {
            return closed;
        }
        let implied = self.resolved.traits.get(instance.of).context.iter();
        let implied: Vec<Atom> = implied
            .map(|&of| self.make(Constraint { of, ty }, span, made))
            .collect();
        let mut fields: Vec<Expr> = implied.iter().map(|&each| each.into()).collect();
        for &method in instance.methods {
            let parts: Vec<Expr> = [self.value_of(method)]
                .iter()
                .chain(&arguments)
                .map(|&part| part.into())
                .collect();
            fields.push(self.apply(&parts, span));
        }
        let tuple = self
            .core
            .op(Instruction::Tuple(fields.len() as u32), &fields);

        let is_closed = arguments
            .iter()
            .chain(&implied)
            .all(|&each| self.core.is_static(each))
            && !self
                .dictionaries
                .defining
                .iter()
                .any(|&other| std::ptr::eq(other, instance));
        if !is_closed {
            return self.core.name(tuple, &mut made.statements);
        }
        let (var, site) = (self.core.var(), self.site(span));
        self.core.info(var).is_dictionary = true;
        self.core.origins.insert(var, site);
        self.dictionaries.hoisted.push(Statement::Let(var, tuple));
        *self
            .dictionaries
            .closed
            .entry(key)
            .or_insert(Atom::Var(var))
    }

    pub(super) fn defaults(&mut self, methods: &[MethodDeclaration<'a>], out: &mut Statements<'a>) {
        for default in methods.iter().filter_map(|method| method.default.as_ref()) {
            let function =
                self.implementation(default, 1, |_, _| unreachable!("a default has a value"));
            let var = self.exported_local(default);
            out.push(Statement::Recursive(self.core.slice(&[(var, function)])));
        }
    }

    fn exported_local(&mut self, method: &Implementation) -> Var {
        let var = self.core.var();
        self.locals[method.local.0 as usize] = Atom::Var(var);
        var
    }

    pub(super) fn instances(
        &mut self,
        declarations: &[InstanceDeclaration<'a>],
        out: &mut Statements<'a>,
    ) {
        let all = declarations.iter().flat_map(|each| each.methods);
        let vars: Vec<Var> = all.map(|method| self.exported_local(method)).collect();
        self.dictionaries.defining = declarations.iter().map(|each| each.instance).collect();
        let mut functions = Vec::new();
        for &InstanceDeclaration { instance, methods } in declarations {
            for (method, declared) in methods
                .iter()
                .zip(self.resolved.traits.get(instance.of).methods)
            {
                functions.push(self.implementation(
                    method,
                    instance.context.len(),
                    |lowering, rest| {
                        let whole = Constraint {
                            of: instance.of,
                            ty: lowering.typing.instance_types[&method.node],
                        };
                        let default = declared
                            .default
                            .map_or(UNUSED, |default| lowering.value_of(default));
                        let mut parts =
                            vec![default.into(), lowering.dictionary(whole, instance.span)];
                        parts.extend(rest.iter().map(|&var| Expr::from(var)));
                        lowering.apply(&parts, instance.span)
                    },
                ));
            }
        }
        self.dictionaries.defining.clear();
        let group: Vec<_> = vars.into_iter().zip(functions).collect();
        out.extend((!group.is_empty()).then(|| Statement::Recursive(self.core.slice(&group))));
    }

    /// The function for a method, of whose dictionaries `before` precede the unused argument. Without a
    /// value, `by_default` makes its body from the parameters after those.
    fn implementation(
        &mut self,
        method: &Implementation<'a>,
        before: usize,
        by_default: impl FnOnce(&mut Self, &[Var]) -> Expr<'a>,
    ) -> &'a Lambda<'a> {
        let mut hidden = self.dictionary_parameters(method.node);
        let offsets = if hidden.is_empty() {
            0
        } else {
            hidden.len() as u32 + 1
        };
        hidden.insert(before, self.core.var());
        let name = self.resolved.locals[method.local.0 as usize].name;
        let function = self.named(name.text.rsplit(' ').next(), |lowering| {
            match &method.value {
                Some(value)
                    if let ExprKind::Lambda(function) = value.kind
                        && function.name.is_some() =>
                {
                    lowering.function(function, hidden)
                }
                Some(value) => lowering.lambda(hidden, Vec::new(), value, name.span),
                None => {
                    let (body, site) = (
                        by_default(lowering, &hidden[before..]),
                        lowering.site(name.span),
                    );
                    lowering.core.lambda(&hidden, body, site)
                }
            }
        });
        self.core.with_offsets(function, offsets)
    }
}
