//! The names in scope. Values, constructors and types share one table under different keys.

use super::tree::{AliasRef, Constructor, DataType, Need, TypeSort, Variable};
use crate::library::loaded::{Libraries, LibraryId, Standing, TypeRef};
use bumpalo::Bump;
use bytecode_spec::{Bound, Fixity, Head, Item, TypeHome};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    /// Values and constructors, which spelling keeps apart.
    Value,
    Type,
}

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Value(Variable, Fixity),
    Constructor(Constructor<'a>),
    /// A built-in type, and its number of parameters.
    Type(Head<TypeRef>, usize),
    Data(&'a DataType<'a>),
    Need(Need),
    Alias(AliasRef, usize),
    String,
}

type Key<'a> = (Space, &'a str);

pub struct Entry<'a> {
    pub space: Space,
    pub name: &'a str,
    pub meaning: Meaning<'a>,
    /// The number of the import that brought it.
    pub import: Option<u32>,
    /// The scope that it was added to, and the entry that it hides.
    earlier: Point,
    hidden: Option<u32>,
}

/// The scope at some moment: one more than the position of its newest entry.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Point(u32);

#[derive(Default)]
pub struct Scope<'a> {
    entries: Vec<Entry<'a>>,
    now: Point,
    visible: FxHashMap<Key<'a>, u32>,
    /// Whether entries are kept after they go out of scope, so that every [`Point`] stays valid.
    remembers: bool,
    /// The number of the import whose names are being defined.
    pub importing: Option<u32>,
    imported_types: FxHashMap<TypeRef, &'a DataType<'a>>,
}

impl<'a> Scope<'a> {
    pub fn new(remembers: bool) -> Self {
        let mut scope = Self {
            entries: Vec::with_capacity(200),
            visible: FxHashMap::with_capacity_and_hasher(200, Default::default()),
            remembers,
            ..Self::default()
        };
        let builtin = [
            ("Int", Head::Int, 0),
            ("Bool", Head::Bool, 0),
            ("Char", Head::Char, 0),
            ("Void", Head::Void, 0),
            ("Float", Head::Float, 0),
            ("Array", Head::Array, 1),
            ("IO", Head::Io, 1),
            ("Cases", Head::Cases, 2),
        ];
        for (name, head, parameters) in builtin {
            scope.define(Space::Type, name, Meaning::Type(head, parameters));
        }
        scope.define(Space::Type, "String", Meaning::String);
        for (name, bound) in [
            ("Equatable", Bound::Equatable),
            ("Orderable", Bound::Orderable),
        ] {
            scope.define(Space::Type, name, Meaning::Need(Need::Bound(bound)));
        }
        scope
    }

    pub fn entry(&self, space: Space, name: &'a str) -> Option<&Entry<'a>> {
        Some(&self.entries[*self.visible.get(&(space, name))? as usize])
    }

    pub fn get(&self, space: Space, name: &'a str) -> Option<Meaning<'a>> {
        self.entry(space, name).map(|entry| entry.meaning)
    }

    /// What had been defined at a point, newest first. So an entry hides any later one of its name.
    pub fn entries_at(&self, point: Point) -> impl Iterator<Item = &Entry<'a>> {
        let newest = |point: Point| self.entries.get(point.0.checked_sub(1)? as usize);
        std::iter::successors(newest(point), move |entry| newest(entry.earlier))
    }

    pub fn has(&self, space: Space, name: &str) -> bool {
        self.names(space).any(|known| known == name)
    }

    pub fn names(&self, space: Space) -> impl Iterator<Item = &'a str> {
        self.visible
            .keys()
            .filter(move |key| key.0 == space)
            .map(|key| key.1)
    }

    pub fn define(&mut self, space: Space, name: &'a str, meaning: Meaning<'a>) {
        let position = self.entries.len() as u32;
        self.entries.push(Entry {
            space,
            name,
            meaning,
            import: self.importing,
            earlier: std::mem::replace(&mut self.now, Point(position + 1)),
            hidden: self.visible.insert((space, name), position),
        });
    }

    pub fn mark(&self) -> Point {
        self.now
    }

    /// Forgets what was defined since `mark`.
    pub fn leave(&mut self, mark: Point) {
        while self.now != mark {
            let entry = &self.entries[self.now.0 as usize - 1];
            match entry.hidden {
                Some(hidden) => self.visible.insert((entry.space, entry.name), hidden),
                None => self.visible.remove(&(entry.space, entry.name)),
            };
            self.now = entry.earlier;
        }
        if !self.remembers {
            self.entries.truncate(mark.0 as usize);
        }
    }

    /// Defines a type and its constructors, under the names that `qualify` gives.
    pub fn define_type(&mut self, data: &'a DataType<'a>, qualify: impl Fn(&'a str) -> &'a str) {
        self.define(Space::Type, qualify(data.name), Meaning::Data(data));
        for (rank, (name, _)) in (0..).zip(data.constructors) {
            self.define(
                Space::Value,
                qualify(name),
                Meaning::Constructor(Constructor { owner: data, rank }),
            );
        }
    }

    fn imported(
        &mut self,
        libraries: &'a Libraries,
        arena: &'a Bump,
        id: TypeRef,
    ) -> &'a DataType<'a> {
        self.imported_types
            .entry(id)
            .or_insert_with(|| describe(libraries, arena, id))
    }

    /// Brings in what a library exports; with a prefix, under qualified names and without operators.
    pub fn open(
        &mut self,
        libraries: &'a Libraries,
        arena: &'a Bump,
        library: LibraryId,
        prefix: Option<&str>,
    ) {
        let qualify = |name: &'a str| {
            prefix.map_or(name, |prefix| arena.alloc_str(&format!("{prefix}.{name}")))
        };
        for &export in &libraries[library].visible {
            let name = libraries.name(export);
            let declared = |index| TypeRef {
                library: export.library,
                index,
            };
            let space = if libraries.value(export).is_some() {
                Space::Value
            } else {
                Space::Type
            };
            match &libraries.export(export).item {
                _ if libraries.is_addition(export) && self.get(space, qualify(name)).is_some() => {}
                Item::Value(_) | Item::Method(..)
                    if prefix.is_some()
                        && !name.starts_with(crate::front::syntax::is_name_start) => {}
                Item::Value(value) | Item::Method(value, ..) => {
                    self.define(
                        Space::Value,
                        qualify(name),
                        Meaning::Value(Variable::Imported(export), value.fixity),
                    );
                }
                Item::Alias(scheme) => {
                    let alias = Meaning::Alias(AliasRef::Imported(export), scheme.roots.len() - 1);
                    self.define(Space::Type, qualify(name), alias);
                }
                &Item::Type(index) => {
                    let data = self.imported(libraries, arena, declared(index));
                    self.define_type(data, qualify);
                }
                &Item::OpaqueType(index) => {
                    let data = self.imported(libraries, arena, declared(index));
                    // The entries of a REPL count as one file.
                    if libraries[export.library].standing == Standing::Entry {
                        self.define_type(data, qualify);
                    }
                    self.define(Space::Type, qualify(name), Meaning::Data(data));
                }
                &Item::Trait(index) => self.define(
                    Space::Type,
                    qualify(name),
                    Meaning::Need(Need::Trait(declared(index))),
                ),
                Item::Import(_) | Item::Instance(_) => {}
            }
        }
    }
}

fn describe<'a>(libraries: &'a Libraries, arena: &'a Bump, id: TypeRef) -> &'a DataType<'a> {
    let ((module, entry), definition) = (libraries.type_entry(id), libraries.definition(id));
    let constructors = definition
        .constructors
        .iter()
        .map(|(name, scheme)| (&module[*name], scheme.roots.len() as u32 - 1));
    let constructors = arena.alloc_slice_fill_iter(constructors);
    arena.alloc(DataType {
        id,
        name: &module[entry.name],
        sort: TypeSort::Open,
        parameters: match &entry.home {
            TypeHome::HigherOrder(_, awaits) => awaits,
            _ => arena.alloc_slice_fill_copy(definition.parameters.len(), false),
        },
        constructors,
    })
}
