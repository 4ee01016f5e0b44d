//! Syntax tree to resolved tree: looks names up, groups operators by fixity, and checks the rules
//! that need no types. After an error it goes on, leaving an `Error` node.

mod declaration;
mod dots;
mod errors;
mod expression;
pub mod index;
mod instances;
mod kinds;
pub mod operators;
mod pattern;
pub mod scope;
mod slips;
pub mod traits;
pub mod tree;
mod types;
mod unknown;
mod unused;

pub use slips::Slips;

use crate::base::depth::deeper;
use crate::base::diagnostic::{Diagnostic, MAX_DIAGNOSTICS, Sort};
use crate::base::source::Span;
use crate::front::syntax::{MAX_NESTING, Parsed, too_deep};
use crate::library::loaded::TypeRef;
use crate::library::unit::{Detail, Opened, Unit};
use bytecode_spec::{Associativity, Fixity};
use index::{Index, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};
use scope::{Entry, Meaning, Scope, Space};
use std::rc::Rc;
use traits::Traits;
use tree::{DataType, Exported, Local, LocalId, Name, NodeId, Resolved, Spelling, Variable};

const DEFAULT_FIXITY: Fixity = Fixity {
    priority: 9,
    associativity: Associativity::Left,
};

pub struct Outcome<'a> {
    pub resolved: Resolved<'a>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub slips: Slips<'a>,
    pub index: Option<Index<'a>>,
}

pub fn resolve<'a>(unit: &'a Unit<'a>, parsed: &Parsed<'a>) -> Outcome<'a> {
    let (mut resolver, file) = (Resolver::new(unit), parsed.file);
    for Opened { library, prefix } in unit.opened {
        resolver
            .scope
            .open(unit.libraries, unit.arena, *library, prefix.as_deref());
    }
    let mut items = Vec::with_capacity(file.declarations.len());
    for declaration in file.declarations {
        resolver.top_level = declaration.span;
        resolver.note_scope(declaration.span);
        items.extend(resolver.declaration(declaration, true));
    }
    let result = file.result.map(|result| {
        resolver.top_level = result.span;
        resolver.expression(&result)
    });
    for &(name, export) in &resolver.exports {
        if let Exported::Value(local, _) = export {
            resolver.locals[local.0 as usize].is_doubtful = parsed.damage.covers(name.span);
        }
    }
    if unit.detail >= Detail::Lints && parsed.errors.is_empty() && resolver.errors.is_empty() {
        resolver.warn_of_unused();
    }
    Outcome {
        errors: unknown::point_to_later_definitions(resolver.errors, &resolver.exports),
        warnings: resolver.warnings,
        slips: resolver.slips,
        index: resolver.index.map(|index| index.finish(resolver.scope)),
        resolved: Resolved {
            items: unit.arena.alloc_slice_copy(&items),
            result,
            traits: resolver.traits,
            locals: resolver.locals,
            types: resolver.types,
            exports: resolver.exports,
            qualified: resolver.qualified,
        },
    }
}

/// An `import` declaration.
struct Import<'a> {
    path: &'a str,
    span: Span,
    is_wanted: bool,
}

struct Resolver<'a> {
    unit: &'a Unit<'a>,
    scope: Scope<'a>,
    traits: Rc<Traits<'a>>,
    internal_names: FxHashSet<String>,
    locals: Vec<Local<'a>>,
    types: Vec<&'a DataType<'a>>,
    imports: Vec<Import<'a>>,
    exports: Vec<(Name<'a>, Exported<'a>)>,
    qualified: Vec<(&'a str, &'a str)>,
    type_variables: types::Variables<'a>,
    ids: u32,
    depth: usize,
    top_level: Span,
    /// The value of the last declaration that exports one name with a type.
    declared_value: Span,
    /// The functions without `rec`, and the aliases, whose bodies are being read.
    defining: Vec<Name<'a>>,
    /// Each unknown name is reported once in a top-level declaration.
    unknown: FxHashSet<(&'a str, Span)>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    slips: Slips<'a>,
    index: Option<Index<'a>>,
}

impl<'a> Resolver<'a> {
    fn new(unit: &'a Unit<'a>) -> Self {
        Self {
            unit,
            scope: Scope::new(unit.detail == Detail::Index),
            traits: Rc::new(Traits::new(unit)),
            internal_names: FxHashSet::default(),
            locals: Vec::new(),
            types: Vec::new(),
            imports: Vec::new(),
            exports: Vec::new(),
            qualified: Vec::new(),
            type_variables: types::Variables::default(),
            ids: 0,
            depth: 0,
            top_level: Span::NONE,
            declared_value: Span::NONE,
            defining: Vec::new(),
            unknown: FxHashSet::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
            slips: Slips::default(),
            index: (unit.detail == Detail::Index).then(Index::default),
        }
    }

    fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if self.errors.len() < MAX_DIAGNOSTICS {
            self.errors.push(error(self));
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MAX_DIAGNOSTICS {
            self.warnings.push(warning);
        }
    }

    fn alloc<T>(&self, value: T) -> &'a T {
        self.unit.arena.alloc(value)
    }

    fn each<T, U>(&mut self, items: &[T], mut resolve: impl FnMut(&mut Self, &T) -> U) -> &'a [U] {
        self.unit
            .arena
            .alloc_slice_fill_iter(items.iter().map(|item| resolve(self, item)))
    }

    fn node(&mut self) -> NodeId {
        self.ids += 1;
        NodeId(self.ids)
    }

    fn next_type(&self) -> TypeRef {
        TypeRef {
            library: self.unit.id,
            index: self.types.len() as u32,
        }
    }

    /// A variable that the text does not name.
    fn hidden_local(&mut self, name: Name<'a>) -> LocalId {
        self.locals.push(Local {
            name,
            uses: 0,
            is_wanted: false,
            is_doubtful: false,
            spelling: Spelling::Plain,
        });
        LocalId(self.locals.len() as u32 - 1)
    }

    fn new_local(&mut self, name: Name<'a>) -> LocalId {
        let local = self.hidden_local(name);
        self.note_definition(name, Symbol::Variable(Variable::Local(local)));
        local
    }

    fn define(&mut self, local: LocalId, fixity: Fixity) {
        let name = self.locals[local.0 as usize].name.text;
        self.scope.define(
            Space::Value,
            name,
            Meaning::Value(Variable::Local(local), fixity),
        );
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let result = inside(self);
        self.scope.leave(mark);
        result
    }

    /// Goes one level deeper, or gives `None` at the limit.
    fn nested<T>(&mut self, span: Span, inside: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth > MAX_NESTING {
            if self.unknown.insert(("", Span::NONE)) {
                self.report(|_| too_deep(span));
            }
            return None;
        }
        self.depth += 1;
        let result = deeper(|| inside(self));
        self.depth -= 1;
        Some(result)
    }

    /// Notes the use of a name, and gives its meaning.
    fn use_name(&mut self, space: Space, name: Name<'a>) -> Option<Meaning<'a>> {
        let &Entry {
            meaning, import, ..
        } = self.scope.entry(space, name.text)?;
        if let Some(import) = import {
            self.imports[import as usize].is_wanted = true;
        }
        self.note_use(name, meaning.into());
        Some(meaning)
    }

    /// The same, and reports a name that is unknown.
    fn look_up(&mut self, space: Space, name: Name<'a>) -> Option<Meaning<'a>> {
        let meaning = self.use_name(space, name);
        if meaning.is_none() && self.unknown.insert((name.text, self.top_level)) {
            self.report(|resolver| resolver.unknown_name(space, name));
        }
        meaning
    }

    /// Reports each name that repeats an earlier one, and gives the items without them.
    fn distinct<'i, T>(
        &mut self,
        sort: Sort,
        items: &'i [T],
        name: impl Fn(&T) -> Name<'a>,
    ) -> Vec<&'i T> {
        let mut seen: FxHashMap<&str, Span> = FxHashMap::default();
        let mut kept = Vec::with_capacity(items.len());
        for item in items {
            let name = name(item);
            match *seen.entry(name.text).or_insert(name.span) {
                first if first == name.span => kept.push(item),
                first => self.report(|_| errors::duplicate(sort.clone(), name, first)),
            }
        }
        kept
    }
}
