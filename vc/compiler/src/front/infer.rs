//! Hindley-Milner inference over the resolved tree. Besides types it works out, in `indices`, where
//! every field lies and which bindings take offsets as hidden parameters.
//!
//! Expected types are pushed into expressions, so that an error lands on the smallest part at fault.
//! A failed unification changes nothing, and a binding with an error gets a type that fits every use;
//! so inference goes on, and reports independent errors only.

mod abstraction;
mod advice;
mod annotation;
mod context;
mod declaration;
mod errors;
mod expression;
mod indices;
mod methods;
mod pattern;
mod unmet;
mod wants;

pub use indices::{Hidden, Index};
pub use wants::{Constraint, Overloaded};

use crate::base::diagnostic::{Advice, Diagnostic, Kind, MAX_DIAGNOSTICS};
use crate::base::source::Span;
use crate::front::resolve::tree::{
    AliasRef, Arm, Constructor, ExprKind, LocalId, NodeId, Resolved, TypeVariableId, Variable,
};
use crate::front::types::{Graph, Mismatch, Store, Term, Type};
use crate::library::loaded::{ExportRef, LibraryId, TypeRef};
use crate::library::unit::{Detail, Purpose, Unit};
use bytecode_spec::{Bound, Head, Item as ExportedItem, Scheme};
use context::Context;
use errors::Clash;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// How many nodes instantiation may make: this many, and this many more for each byte of source.
const BUDGET: usize = 4_000_000;
const BUDGET_PER_BYTE: usize = 8;

#[derive(Clone)]
pub struct Binding<'a> {
    pub ty: Type,
    pub hidden: Rc<[Hidden<'a>]>,
    /// The dictionaries that it takes, after its offsets.
    pub context: Rc<[Constraint]>,
    /// For a method, its trait and its position there.
    pub method: Option<(TypeRef, usize)>,
    /// How many arguments it takes without an effect, a failure or real work.
    pub inert: u32,
    /// While its recursive group is being inferred, the position of that among the open groups.
    group: Option<usize>,
}

/// What inference found.
pub struct Typing<'a> {
    pub store: Store<'a>,
    pub result: Option<Type>,
    locals: Vec<Option<Binding<'a>>>,
    /// The fields of a constructor and then its type, by type and rank.
    pub constructors: FxHashMap<(TypeRef, u32), Vec<Type>>,
    /// The parameters of an alias and then its meaning.
    pub aliases: FxHashMap<AliasRef, Vec<Type>>,
    /// The row at each tag pattern.
    pub tag_rows: FxHashMap<NodeId, Type>,
    pub matches: Vec<(Span, &'a [Arm<'a>])>,
    /// The matches that cover every value, by the place of their first arm's body.
    pub exhaustive: FxHashSet<Span>,
    /// The inertness of imported values that abstraction relied on.
    pub relied_on: FxHashMap<ExportRef, u32>,
    pub warnings: Vec<Diagnostic>,
    /// The dictionaries that each use of a variable passes, and that each binding takes.
    pub dictionaries: FxHashMap<NodeId, Rc<[Constraint]>>,
    /// The type that decides what a piece of sugar means. Arithmetic that is absent is on `Int`.
    pub overloaded: FxHashMap<(Overloaded, Span), Type>,
    /// The methods of each trait that this file declares.
    pub methods: FxHashMap<TypeRef, Vec<LocalId>>,
    /// The type of its instance, as each method sees it.
    pub instance_types: FxHashMap<NodeId, Type>,
    /// The traits that a program needs, if it is a general function.
    pub result_context: Rc<[Constraint]>,
    /// For an editor: the type of each expression, field and binding.
    pub places: Vec<(Span, Type)>,
    /// For an editor: each label that was asked of a record without it, the place of the error, and the record.
    pub misses: Vec<(&'a str, Span, Type)>,
    demands: indices::Demands<'a>,
}

impl<'a> Binding<'a> {
    fn plain(ty: Type) -> Self {
        Self {
            ty,
            hidden: Rc::default(),
            context: Rc::default(),
            method: None,
            inert: 0,
            group: None,
        }
    }
}

impl<'a> Typing<'a> {
    pub fn try_binding(&self, local: LocalId) -> Option<&Binding<'a>> {
        self.locals[local.0 as usize].as_ref()
    }

    /// Every variable has a binding once inference has succeeded.
    pub fn binding(&self, local: LocalId) -> &Binding<'a> {
        self.try_binding(local)
            .expect("inference has met every variable")
    }

    /// A type as a scheme, with the dictionaries and offsets that go with it.
    pub fn scheme(&mut self, ty: Type, context: &[Constraint], hidden: &[Hidden<'a>]) -> Graph<'a> {
        let constraint =
            |&Constraint { of, ty }| self.store.apply(Head::Declared(of), &[ty], Span::NONE);
        let roots: Vec<Type> = [ty]
            .into_iter()
            .chain(context.iter().map(constraint))
            .collect();
        self.store.graph(&roots, hidden)
    }
}

struct Inference<'a, 'r> {
    unit: &'a Unit<'a>,
    resolved: &'r Resolved<'a>,
    typing: Typing<'a>,
    imported: FxHashMap<ExportRef, Binding<'a>>,
    wants: wants::Wants<'a>,
    type_variables: FxHashMap<TypeVariableId, Type>,
    /// For each recursive group being inferred, the uses of its members so far.
    open_groups: Vec<Vec<NodeId>>,
    errors: &'r mut Vec<Diagnostic>,
    /// How many faults have been met, reported here or not.
    faults: usize,
    too_large: bool,
    /// The type and the place of each item of `do` whose value is not bound.
    unbound_actions: Vec<(Type, Span)>,
}

pub fn infer<'a>(
    unit: &'a Unit<'a>,
    resolved: &Resolved<'a>,
    errors: &mut Vec<Diagnostic>,
) -> Typing<'a> {
    let typing = Typing {
        store: Store::new(
            unit,
            resolved.traits.clone(),
            unit.source.text.len().min(1 << 22),
            BUDGET + BUDGET_PER_BYTE * unit.source.text.len(),
        ),
        result: None,
        locals: vec![None; resolved.locals.len()],
        constructors: FxHashMap::default(),
        aliases: FxHashMap::default(),
        tag_rows: FxHashMap::default(),
        matches: Vec::new(),
        exhaustive: FxHashSet::default(),
        relied_on: FxHashMap::default(),
        warnings: Vec::new(),
        dictionaries: FxHashMap::default(),
        overloaded: FxHashMap::default(),
        methods: FxHashMap::default(),
        instance_types: FxHashMap::default(),
        result_context: Rc::default(),
        places: Vec::new(),
        misses: Vec::new(),
        demands: indices::Demands::default(),
    };
    let mut inference = Inference {
        unit,
        resolved,
        typing,
        imported: FxHashMap::default(),
        type_variables: FxHashMap::default(),
        open_groups: Vec::new(),
        wants: wants::Wants::default(),
        errors,
        faults: 0,
        too_large: false,
        unbound_actions: Vec::new(),
    };
    inference.assume_traits();
    for item in resolved.items {
        inference.item(item);
    }
    inference.typing.result = resolved
        .result
        .map(|result| inference.program(unit.arena.alloc(result)));
    inference.settle_the_rest();
    if inference.errors.is_empty()
        && let Some(cycle) = inference.store().infinite_type()
    {
        inference.report(|inference| inference.distant_cycle(cycle));
    }
    inference.warn_of_dropped_results();
    inference.typing
}

impl<'a> Inference<'a, '_> {
    fn store(&mut self) -> &mut Store<'a> {
        &mut self.typing.store
    }

    /// Until its declaration is reached, a type is taken to have every structural trait.
    fn assume_traits(&mut self) {
        for data in &self.resolved.types {
            let bound = if data.parameters.contains(&true) {
                Bound::None
            } else {
                Bound::Orderable
            };
            self.typing
                .store
                .traits
                .push((bound, vec![false; data.parameters.len()]));
            self.typing
                .store
                .higher_order
                .extend((data.parameters.last() == Some(&true)).then_some(data.id.index));
        }
    }

    fn warn_of_dropped_results(&mut self) {
        for (action, span) in std::mem::take(&mut self.unbound_actions) {
            let warning = self.dropped_result(action, span, true);
            self.typing.warnings.extend(warning);
        }
        // An entry of the REPL prints its value.
        if let Some((ty, mut result)) = self.typing.result.zip(self.resolved.result)
            && self.unit.purpose == Purpose::Program
        {
            while let ExprKind::Block(_, last) = result.kind {
                result = *last;
            }
            let warning = self.dropped_result(ty, result.span, false);
            self.typing.warnings.extend(warning);
        }
    }

    fn report(&mut self, error: impl FnOnce(&mut Self) -> Diagnostic) {
        self.faults += 1;
        if self.errors.len() < 2 * MAX_DIAGNOSTICS {
            let error = error(self);
            self.errors.push(error);
        }
    }

    /// Unifies, and reports a failure at `span`. Gives whether it succeeded.
    fn expect(&mut self, expected: Type, found: Type, span: Span, context: Context<'a>) -> bool {
        let Err(mismatch) = self.store().unify(expected, found) else {
            return true;
        };
        if let Mismatch::Missing(missing) = mismatch {
            self.typing.misses.push((missing.label, span, missing.row));
        }
        let clash = Clash {
            expected,
            found,
            span,
            context,
        };
        self.report(|inference| inference.mismatch(clash, mismatch));
        false
    }

    fn note_type(&mut self, span: Span, ty: Type) -> Type {
        if self.unit.detail == Detail::Index {
            self.typing.places.push((span, ty));
        }
        ty
    }

    fn simple(&mut self, head: Head<TypeRef>, origin: Span) -> Type {
        self.store().apply(head, &[], origin)
    }

    fn function(&mut self, parameters: &[Type], result: Type, origin: Span) -> Type {
        parameters.iter().rfold(result, |result, &parameter| {
            self.store()
                .apply(Head::Function, &[parameter, result], origin)
        })
    }

    fn bind(&mut self, local: LocalId, ty: Type) {
        self.define(local, Binding::plain(ty));
    }

    fn define(&mut self, local: LocalId, binding: Binding<'a>) {
        self.typing.locals[local.0 as usize] = Some(binding);
    }

    fn instantiate(&mut self, types: &mut [Type], span: Span) {
        let gives_up = self.too_large || self.unit.alarm.has_fired();
        if gives_up || self.store().instantiate(types, span).is_err() {
            self.faults += 1;
            if !std::mem::replace(&mut self.too_large, true) {
                self.report(|_| Diagnostic::at(span, Kind::TypeTooLarge).hint(Advice::Explosion));
            }
            for ty in types.iter_mut() {
                *ty = self.typing.store.fresh(span);
            }
        }
    }

    /// The type of a use of a variable, which also demands the indices and dictionaries that it takes.
    fn variable(&mut self, variable: Variable, node: NodeId, span: Span) -> Type {
        let Some(Binding {
            ty,
            hidden,
            context,
            group,
            ..
        }) = self.binding_of(variable)
        else {
            return self.store().fresh(span);
        };
        if let Some(group) = group {
            self.open_groups[group].push(node);
        }
        let (rows, constrained) = (
            hidden.iter().map(|each| each.0),
            context.iter().map(|each| each.ty),
        );
        let mut types: SmallVec<[Type; 4]> =
            [ty].into_iter().chain(rows).chain(constrained).collect();
        self.instantiate(&mut types, span);

        let (rows, constrained) = types[1..].split_at(hidden.len());
        self.demand(
            node,
            rows.iter().zip(&*hidden).map(|(&row, each)| (row, each.1)),
        );
        if !context.is_empty() {
            let passed = context
                .iter()
                .zip(constrained)
                .map(|(each, &ty)| Constraint { ty, ..*each });
            self.pass_dictionaries(node, passed.collect(), span);
        }
        types[0]
    }

    fn binding_of(&mut self, variable: Variable) -> Option<Binding<'a>> {
        let export = match variable {
            Variable::Local(local) if self.resolved.locals[local.0 as usize].is_doubtful => {
                self.faults += 1;
                return None;
            }
            Variable::Local(local) => return self.typing.locals[local.0 as usize].clone(),
            Variable::Imported(export) => export,
        };
        if !self.imported.contains_key(&export) {
            let binding = self.import(export.library, &self.unit.libraries.value(export)?.scheme);
            self.imported.insert(export, binding);
        }
        self.imported.get(&export).cloned()
    }

    /// A library's scheme for a value.
    fn import(&mut self, library: LibraryId, scheme: &Scheme) -> Binding<'a> {
        let graph = self.unit.libraries.scheme(library, scheme);
        let types = self.store().import(&graph);
        let (roots, rows) = types.split_at(graph.roots.len());
        let context = roots[1..]
            .iter()
            .filter_map(|&root| match *self.typing.store.term(root) {
                Term::Apply(Head::Declared(of), &[ty]) => Some(Constraint { of, ty }),
                _ => None,
            });
        Binding {
            context: context.collect(),
            hidden: rows
                .iter()
                .zip(&graph.hidden)
                .map(|(&row, each)| (row, each.1))
                .collect(),
            ..Binding::plain(roots[0])
        }
    }

    /// A fresh instance of a constructor's fields, followed by its type.
    fn constructor(&mut self, constructor: Constructor, span: Span) -> SmallVec<[Type; 8]> {
        let (libraries, owner, store) = (
            self.unit.libraries,
            constructor.owner.id,
            &mut self.typing.store,
        );
        let known = self
            .typing
            .constructors
            .entry((owner, constructor.rank))
            .or_insert_with(|| {
                let (_, scheme) =
                    &libraries.definition(owner).constructors[constructor.rank as usize];
                store.import(&libraries.scheme(owner.library, scheme))
            });
        let mut types = SmallVec::from_slice(&known[..=constructor.arity() as usize]);
        self.instantiate(&mut types, span);
        types
    }

    /// A fresh instance of an alias's parameters, followed by its meaning.
    fn alias(&mut self, alias: AliasRef, parameters: usize, span: Span) -> Vec<Type> {
        let (libraries, store) = (self.unit.libraries, &mut self.typing.store);
        let known = self
            .typing
            .aliases
            .entry(alias)
            .or_insert_with(|| match alias {
                AliasRef::Imported(export)
                    if let ExportedItem::Alias(scheme) = &libraries.export(export).item =>
                {
                    store.import(&libraries.scheme(export.library, scheme))
                }
                _ => vec![store.anything(); parameters + 1],
            });
        let mut types = known[..=parameters].to_vec();
        self.instantiate(&mut types, span);
        types
    }
}
