//! Written types: annotations, aliases and declared types.

use super::Inference;
use super::context::Context;
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::resolve::tree::{
    self, AliasRef, NodeId, TypeDeclaration, TypeKind, TypeVariableId,
};
use crate::front::types::{Fields, Type};
use bytecode_spec::{Bound, Head};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

impl<'a> Inference<'a, '_> {
    pub(super) fn type_variable(&mut self, variable: TypeVariableId, span: Span) -> Type {
        *self
            .type_variables
            .entry(variable)
            .or_insert_with(|| self.typing.store.fresh(span))
    }

    pub(super) fn annotation(&mut self, annotation: &tree::Type<'a>) -> Type {
        let span = annotation.span;
        deeper(|| match annotation.kind {
            TypeKind::Variable(variable) => self.type_variable(variable, span),
            TypeKind::Apply(head, written) => {
                let arguments: SmallVec<[Type; 4]> =
                    written.iter().map(|each| self.annotation(each)).collect();
                if head == Head::Cases {
                    let (variant, _) =
                        self.store()
                            .open_row(bytecode_spec::RowKind::Variant, Vec::new(), span);
                    self.expect(variant, arguments[0], written[0].span, Context::WrittenType);
                }
                self.store().apply(head, &arguments, span)
            }
            TypeKind::Alias(alias, arguments) => {
                let instance = self.alias(alias, arguments.len(), span);
                for (&parameter, argument) in instance.iter().zip(arguments) {
                    let given = self.annotation(argument);
                    self.expect(parameter, given, argument.span, Context::WrittenType);
                }
                instance[arguments.len()]
            }
            TypeKind::Row(kind, fields, rest) => {
                let fields = fields
                    .iter()
                    .map(|(label, field)| (label.text, self.annotation(field)))
                    .collect();
                let Some(rest) = rest else {
                    return self.store().closed_row(kind, fields, span);
                };
                // What follows `...` stands for a record, or variant, of the other labels.
                let (row, tail) = self.store().open_row(kind, fields, span);
                let (others, written) = (
                    self.store().row(kind, Fields::default(), Some(tail), span),
                    self.annotation(rest),
                );
                self.expect(others, written, rest.span, Context::WrittenType);
                row
            }
            TypeKind::Qualified(context, rest) => {
                for constraint in context {
                    let variable = self.type_variable(constraint.variable, constraint.span);
                    self.name_in_context(variable, constraint.span);
                    self.want(constraint.need, variable, constraint.span);
                }
                self.annotation(rest)
            }
            TypeKind::Recursive(variable, body) => {
                let (variable, body) = (self.type_variable(variable, span), self.annotation(body));
                self.expect(variable, body, span, Context::WrittenType);
                body
            }
        })
    }

    fn parameters(&mut self, parameters: &[TypeVariableId]) -> Vec<Type> {
        parameters
            .iter()
            .map(|&parameter| self.type_variable(parameter, Span::NONE))
            .collect()
    }

    pub(super) fn alias_declaration(
        &mut self,
        node: NodeId,
        parameters: &[TypeVariableId],
        meaning: &tree::Type<'a>,
    ) {
        self.store().level += 1;
        let mut types = self.parameters(parameters);
        types.push(self.annotation(meaning));
        self.store().level -= 1;
        for &ty in &types {
            self.store().generalise(ty);
        }
        self.typing.aliases.insert(AliasRef::Local(node), types);
    }

    pub(super) fn type_declarations(&mut self, declarations: &[TypeDeclaration<'a>]) {
        let mut group = Vec::new();
        for declaration in declarations {
            self.store().level += 1;
            let parameters = self.parameters(declaration.parameters);
            let whole =
                self.store()
                    .apply(Head::Declared(declaration.data.id), &parameters, Span::NONE);
            let mut all_fields = Vec::new();
            for (rank, fields) in (0..).zip(declaration.fields) {
                let mut types: Vec<Type> =
                    fields.iter().map(|field| self.annotation(field)).collect();
                all_fields.extend(&types);
                types.push(whole);
                self.typing
                    .constructors
                    .insert((declaration.data.id, rank), types);
            }
            self.store().level -= 1;
            for &ty in all_fields.iter().chain([&whole]) {
                self.store().generalise(ty);
            }
            if !declaration.data.parameters.contains(&true) {
                group.push((declaration.data.id.index as usize, parameters, all_fields));
            }
        }
        // Traits only weaken from round to round, so this reaches the greatest fixed point.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            // Going back and forth settles a chain of types in two rounds, whichever way it points.
            group.reverse();
            for (index, parameters, fields) in &group {
                let traits = self.derive_traits(parameters, fields);
                changed |= self.store().traits[*index] != traits;
                self.store().traits[*index] = traits;
            }
        }
    }

    /// The strongest trait that all the fields can have, and the parameters on which that depends.
    fn derive_traits(&mut self, parameters: &[Type], fields: &[Type]) -> (Bound, Vec<bool>) {
        let store = self.store();
        let (mut bound, mut reached, mut work) =
            (Bound::Orderable, FxHashSet::default(), fields.to_vec());
        while let Some(ty) = work.pop() {
            let ty = store.find(ty);
            if reached.insert(ty) {
                let (most, parts) = store.trait_parts(ty);
                bound = bound.min(most);
                work.extend(parts);
            }
        }
        // A parameter used after `...` is a row, and what the fields share with it is its tail.
        let is_reached = |&parameter: &Type| {
            let tail = store.offset(parameter, "").1;
            reached.contains(&store.find(parameter))
                || tail.is_some_and(|tail| reached.contains(&tail))
        };
        (bound, parameters.iter().map(is_reached).collect())
    }
}
