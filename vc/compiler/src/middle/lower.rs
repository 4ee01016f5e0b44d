//! Resolved tree to core: makes offsets explicit, and removes patterns, accessors and all sugar.

mod accessor;
mod dictionary;
mod expression;
mod matching;
mod monad;

use crate::base::source::Span;
use crate::front::infer::{Hidden, Index, Typing};
use crate::front::patterns::is_irrefutable;
use crate::front::resolve::tree::{
    self, Exported, ExprKind, Item, Literal, LocalId, Name, NodeId, Resolved, Variable,
};
use crate::library::loaded::{ExportRef, GlobalRef};
use crate::middle::core::{Atom, Core, Expr, External, Lambda, Program, Statement, Var};
use bytecode_spec::{Constant, Failure, FileId, Instruction, NameId, Site, SiteId, UNKNOWN_INDEX};
use rustc_hash::FxHashMap;

type Statements<'a> = Vec<Statement<'a>>;

struct Lowering<'l, 'a> {
    core: &'l mut Core<'a>,
    resolved: &'l Resolved<'a>,
    typing: &'l mut Typing<'a>,
    /// What each variable stands for.
    locals: Vec<Atom>,
    /// The hidden parameters in scope.
    passed: FxHashMap<Hidden<'a>, Var>,
    dictionaries: dictionary::Dictionaries<'a>,
    /// The name of the function being lowered.
    function: NameId,
    /// Whether the top-level item being lowered can end the program; and the same for earlier ones.
    may_fail: bool,
    fallible: Vec<bool>,
}

/// Gives the program, and whether each of its exported values may fail.
pub fn lower<'a>(
    core: &mut Core<'a>,
    resolved: &Resolved<'a>,
    typing: &mut Typing<'a>,
    exported: &[(Name<'a>, Exported<'a>)],
) -> (Program<'a>, Vec<bool>) {
    let (count, function) = (resolved.locals.len(), core.builder.name("<top level>"));
    let (locals, fallible) = (vec![Atom::Int(0); count], vec![false; count]);
    let mut lowering = Lowering {
        core,
        resolved,
        typing,
        locals,
        passed: FxHashMap::default(),
        dictionaries: Default::default(),
        function,
        may_fail: false,
        fallible,
    };
    let mut statements = Vec::new();
    for item in resolved.items {
        lowering.top_level(item, &mut statements);
    }
    let (mut exports, mut fallible) = (Vec::new(), Vec::new());
    for (_, export) in exported {
        if let Exported::Value(local, _) = export {
            exports.push(lowering.locals[local.0 as usize]);
            fallible.push(lowering.fallible[local.0 as usize]);
        }
    }
    if let Some(result) = &resolved.result {
        exports.push(lowering.result(result, &mut statements));
    }
    for export in &exports {
        if let Atom::Var(var) = *export {
            lowering.core.info(var).single_use = false;
        }
    }
    (
        Program {
            statements,
            exports,
        },
        fallible,
    )
}

impl<'a> Lowering<'_, 'a> {
    fn top_level(&mut self, item: &Item<'a>, out: &mut Statements<'a>) {
        self.may_fail = false;
        let mut own = Vec::new();
        self.item(item, &mut own);
        out.append(&mut self.dictionaries.hoisted);
        let locals = match item {
            Item::Let(_, pattern, value) => {
                let site = self.site(value.span);
                self.core.note_origin(&own, site);
                pattern.as_local().into_iter().collect()
            }
            Item::Recursive(_, bindings) => bindings.iter().map(|binding| binding.local).collect(),
            _ => smallvec::SmallVec::<[LocalId; 2]>::new(),
        };
        for local in locals {
            self.fallible[local.0 as usize] = self.may_fail;
        }
        out.append(&mut own);
    }

    fn result(&mut self, result: &tree::Expr<'a>, out: &mut Statements<'a>) -> Atom {
        let (mut own, site) = (Vec::new(), self.site(result.span));
        let value = if self.typing.result_context.is_empty() {
            self.expression(result)
        } else {
            // Nothing can call a general function without its dictionaries.
            self.wrapper(1, result.span, |lowering, _| {
                lowering.fail(Failure::Raise, result.span)
            })
        };
        let value = self.core.name(value, &mut own);
        self.core.note_origin(&own, site);
        out.extend(self.dictionaries.hoisted.drain(..).chain(own));
        value
    }

    fn site(&mut self, span: Span) -> SiteId {
        let (line, column) = self.core.unit.source.position(span.start);
        self.core.builder.site(Site::At {
            file: FileId(0),
            line,
            column,
            function: self.function,
        })
    }

    fn atom(&mut self, expr: &tree::Expr<'a>, out: &mut Statements<'a>) -> Atom {
        let value = self.expression(expr);
        self.core.name(value, out)
    }

    fn literal(&mut self, literal: Literal) -> Atom {
        let constant = match literal {
            Literal::Int(value) => return Atom::Int(value),
            Literal::BigInt(digits) => Constant::BigInt(self.core.builder.name(digits)),
            Literal::Float(bits) => Constant::Float(bits),
            Literal::Char(character) => Constant::Char(character),
            Literal::Text("") => Constant::Nil,
            Literal::Text(text) => Constant::Text(self.core.builder.name(text)),
            Literal::Bool(truth) => Constant::Bool(truth),
            Literal::Unit => Constant::Unit,
        };
        self.core.constant(constant)
    }

    fn index(&mut self, index: &Index<'a>) -> Expr<'a> {
        let shift = Atom::Int(index.shift.into()).into();
        match index.passed.map(|hidden| self.passed.get(&hidden)) {
            None => shift,
            Some(None) => Atom::Int(UNKNOWN_INDEX).into(),
            Some(Some(&parameter)) if index.shift == 0 => parameter.into(),
            Some(Some(&parameter)) => self.core.op(Instruction::Add, &[parameter.into(), shift]),
        }
    }

    fn imported(&mut self, export: ExportRef) -> Atom {
        let value = self
            .core
            .unit
            .libraries
            .value(export)
            .expect("a variable refers to a value");
        self.may_fail |= value.blames_caller;
        let global = GlobalRef {
            library: export.library,
            global: value.global,
        };
        Atom::Global(self.core.import(External {
            global,
            export: Some(export),
        }))
    }

    fn value_of(&mut self, variable: Variable) -> Atom {
        match variable {
            Variable::Imported(export) => self.imported(export),
            Variable::Local(local) => {
                self.may_fail |= self.fallible[local.0 as usize];
                self.locals[local.0 as usize]
            }
        }
    }

    /// A variable, followed by the offsets and dictionaries that it takes.
    fn variable(&mut self, variable: Variable, node: NodeId, span: Span) -> Vec<Expr<'a>> {
        let passed = self
            .typing
            .dictionaries
            .get(&node)
            .cloned()
            .unwrap_or_default();
        let (mut parts, passed) = match (self.as_method(variable), &passed[..]) {
            (Some(position), [own, others @ ..]) => (self.method(*own, position, span), others),
            _ => (vec![self.value_of(variable).into()], &passed[..]),
        };
        for index in self.typing.indices(node) {
            parts.push(self.index(&index));
        }
        parts.extend(passed.iter().map(|&each| self.dictionary(each, span)));
        parts
    }

    fn new_local(&mut self, local: LocalId) -> Var {
        let var = self.core.var();
        self.core.info(var).single_use = self.resolved.locals[local.0 as usize].uses == 1;
        self.locals[local.0 as usize] = Atom::Var(var);
        var
    }

    /// Makes variables for the hidden parameters of a binding, and brings them into scope.
    fn hidden_parameters(&mut self, node: NodeId) -> Vec<Var> {
        let hidden = self.typing.hidden_parameters(node);
        let parameters = hidden.iter().flat_map(|hidden| hidden.iter()).map(|&each| {
            let var = self.core.var();
            self.passed.insert(each, var);
            var
        });
        let mut parameters: Vec<Var> = parameters.collect();
        parameters.extend(self.dictionary_parameters(node));
        parameters
    }

    fn item(&mut self, item: &Item<'a>, out: &mut Statements<'a>) {
        match *item {
            Item::Let(node, pattern, value) if let Some(local) = pattern.as_local() => {
                let hidden = self.hidden_parameters(node);
                let value = match value.kind {
                    ExprKind::Lambda(function) => Expr::Lambda(self.function(function, hidden)),
                    _ if hidden.is_empty() => self.expression(value),
                    _ => {
                        let name = self.resolved.locals[local.0 as usize].name;
                        let offsets = hidden.len() as u32;
                        let lambda = self.named(Some(name.text), |lowering| {
                            lowering.lambda(hidden, Vec::new(), value, name.span)
                        });
                        Expr::Lambda(self.core.with_offsets(lambda, offsets))
                    }
                };
                out.push(Statement::Let(self.new_local(local), value));
            }
            Item::Let(_, pattern, value) | Item::Action(Some(pattern), value) => {
                if matches!(pattern.kind, tree::PatternKind::Wildcard) {
                    return self.item(&Item::Action(None, value), out);
                }
                let value = self.atom(value, out);
                self.bind_pattern(pattern, value, out);
            }
            Item::Action(None, action) => {
                let action = self.expression(action);
                self.effect(action, out);
            }
            Item::Recursive(node, bindings) => {
                let vars: Vec<Var> = bindings
                    .iter()
                    .map(|binding| self.new_local(binding.local))
                    .collect();
                let group = vars.into_iter().zip(bindings).map(|(var, binding)| {
                    let hidden = self.hidden_parameters(node);
                    (var, self.function(binding.function, hidden))
                });
                let group: Vec<_> = group.collect();
                out.push(Statement::Recursive(self.core.slice(&group)));
            }
            Item::Trait(_, methods) => self.defaults(methods, out),
            Item::Instances(declarations) => self.instances(declarations, out),
            Item::Types(_) | Item::Alias(..) | Item::Change { .. } => {}
        }
    }

    fn effect(&mut self, action: Expr<'a>, out: &mut Statements<'a>) {
        let var = self.core.var();
        self.core.info(var).unused = true;
        out.push(Statement::Let(var, action));
    }

    fn named<T>(&mut self, name: Option<&str>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.function;
        self.function = self.core.builder.name(name.unwrap_or("<lambda>"));
        let result = inside(self);
        self.function = outer;
        result
    }

    fn function(
        &mut self,
        function: &tree::Function<'a>,
        mut parameters: Vec<Var>,
    ) -> &'a Lambda<'a> {
        let offsets = parameters.len() as u32;
        let lambda = self.named(function.name, |lowering| {
            let mut statements = Vec::new();
            lowering.parameters(function, &mut parameters, &mut statements);
            if function.parameters.iter().all(is_irrefutable) {
                return lowering.lambda(parameters, statements, &function.body, function.span);
            }
            let (site, body) = (
                lowering.site(function.span),
                lowering.expression(&function.body),
            );
            lowering
                .core
                .lambda(&parameters, lowering.core.block(&statements, body), site)
        });
        self.core.with_offsets(lambda, offsets)
    }

    fn parameters(
        &mut self,
        function: &tree::Function<'a>,
        parameters: &mut Vec<Var>,
        out: &mut Statements<'a>,
    ) {
        for pattern in function.parameters {
            let var = self.core.var();
            parameters.push(var);
            self.bind_pattern(pattern, Atom::Var(var), out);
        }
    }

    /// A lambda whose statements so far cannot fail. A body that is a function too joins it, since
    /// nothing can be seen to happen between the two.
    fn lambda(
        &mut self,
        mut parameters: Vec<Var>,
        mut statements: Statements<'a>,
        mut body: &tree::Expr<'a>,
        span: Span,
    ) -> &'a Lambda<'a> {
        let (site, mut can_join) = (self.site(span), true);
        let result = loop {
            can_join &= parameters.len() < bytecode_spec::MAX_FIELDS as usize / 4;
            match body.kind {
                ExprKind::Lambda(inner) if can_join => {
                    self.parameters(inner, &mut parameters, &mut statements);
                    (can_join, body) = (inner.parameters.iter().all(is_irrefutable), &inner.body);
                }
                ExprKind::Update(items) if can_join => {
                    let record = self.core.var();
                    parameters.push(record);
                    break self.changes(items, record, &mut statements);
                }
                _ => break self.expression(body),
            }
        };
        self.core
            .lambda(&parameters, self.core.block(&statements, result), site)
    }
}
