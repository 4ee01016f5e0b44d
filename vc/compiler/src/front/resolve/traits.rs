//! The traits and instances that a file can see, its own and those of libraries alike.
//!
//! An instance stands in the file of its trait or of its type, so finding one looks in two places,
//! whatever has been imported.

use super::tree::Variable;
use crate::base::source::Span;
use crate::library::loaded::{LibraryId, Standing, TypeRef};
use crate::library::unit::Unit;
use bytecode_spec::{Bound, Head, Item};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};

pub struct Trait<'a> {
    pub id: TypeRef,
    pub name: &'a str,
    /// Whether its parameter stands for a type that awaits an argument.
    pub awaits: bool,
    /// What it implies of its parameter.
    pub bound: Bound,
    /// The traits that an instance must have already.
    pub context: &'a [TypeRef],
    pub methods: &'a [Method<'a>],
}

#[derive(Clone, Copy)]
pub struct Method<'a> {
    pub name: &'a str,
    pub default: Option<Variable>,
}

pub struct Instance<'a> {
    pub of: TypeRef,
    pub head: Head<TypeRef>,
    /// What it needs of each argument of the head.
    pub bounds: &'a [Bound],
    /// The traits that it needs, each with the position of an argument.
    pub context: &'a [(TypeRef, usize)],
    pub methods: &'a [Variable],
    /// Its head, if this file declares it.
    pub span: Span,
    /// The offset in this file from which it holds.
    pub from: u32,
}

/// The traits of `std/builtin`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Core {
    Numeric,
    Monad,
    Storable,
}

/// A trait, and a head with its number of arguments.
type Key = (TypeRef, Head<TypeRef>, usize);

pub struct Traits<'a> {
    unit: &'a Unit<'a>,
    core: [Cell<Option<TypeRef>>; 3],
    traits: RefCell<FxHashMap<TypeRef, &'a Trait<'a>>>,
    instances: RefCell<FxHashMap<Key, Option<&'a Instance<'a>>>>,
    has_instances: Cell<bool>,
}

impl<'a> Traits<'a> {
    pub fn new(unit: &'a Unit<'a>) -> Self {
        let imported = unit.dependencies.iter().map(|import| import.library);
        let mut seen = imported.chain(unit.opened.iter().map(|opened| opened.library));
        let traits = Self {
            unit,
            core: Default::default(),
            traits: RefCell::default(),
            instances: RefCell::default(),
            has_instances: seen
                .any(|library| unit.libraries[library].has_instances)
                .into(),
        };
        if let Some(library) = unit.libraries.builtin() {
            for index in 0..unit.libraries[library].library.types.len() as u32 {
                let id = TypeRef { library, index };
                traits.note_core(id, unit.libraries.type_name(id));
            }
        }
        traits
    }

    pub(super) fn note_core(&self, id: TypeRef, name: &str) {
        if let Some(position) = ["Numeric", "Monad", "Storable"]
            .iter()
            .position(|core| *core == name)
        {
            self.core[position].set(Some(id));
        }
    }

    /// Absent only in `std/builtin`, before its declaration.
    pub fn core(&self, which: Core) -> Option<TypeRef> {
        self.core[which as usize].get()
    }

    pub fn as_core(&self, id: TypeRef) -> Option<Core> {
        [Core::Numeric, Core::Monad, Core::Storable]
            .into_iter()
            .find(|&core| self.core(core) == Some(id))
    }

    /// Whether a method may be anything other than the library's own arithmetic and monads.
    pub fn has_instances(&self) -> bool {
        self.has_instances.get()
    }

    pub(super) fn add_trait(&self, declared: &'a Trait<'a>) {
        self.traits.borrow_mut().insert(declared.id, declared);
    }

    pub(super) fn add_instance(&self, instance: &'a Instance<'a>) {
        self.has_instances
            .set(self.has_instances() || !self.unit.is_core());
        let key = (instance.of, instance.head, instance.bounds.len());
        self.instances.borrow_mut().insert(key, Some(instance));
    }

    /// Every trait that has been asked for, so that the code may rely on its definition.
    pub fn used(&self) -> Vec<TypeRef> {
        self.traits.borrow().keys().copied().collect()
    }

    pub fn get(&self, id: TypeRef) -> &'a Trait<'a> {
        self.traits
            .borrow_mut()
            .entry(id)
            .or_insert_with(|| self.read_trait(id))
    }

    /// Whether a trait has a method, or implies one that does.
    pub fn has_methods(&self, of: TypeRef) -> bool {
        let (mut work, mut seen) = (vec![of], FxHashSet::default());
        while let Some(next) = work.pop().map(|id| self.get(id)) {
            if !next.methods.is_empty() {
                return true;
            }
            work.extend(next.context.iter().filter(|&&id| seen.insert(id)));
        }
        false
    }

    /// The positions that lead, through contexts, from one trait to another that it implies.
    pub fn path(&self, from: TypeRef, to: TypeRef) -> Option<Vec<usize>> {
        let mut seen = FxHashSet::default();
        let mut work = vec![(from, Vec::new())];
        while let Some((id, path)) = work.pop() {
            if id == to {
                return Some(path);
            }
            let implied = self.get(id).context.iter().enumerate();
            let unseen = implied.filter(|(_, next)| seen.insert(**next));
            work.extend(unseen.map(|(position, &next)| (next, [&path[..], &[position]].concat())));
        }
        None
    }

    pub fn instance(
        &self,
        of: TypeRef,
        head: Head<TypeRef>,
        arguments: usize,
    ) -> Option<&'a Instance<'a>> {
        let key = (of, head, arguments);
        *self.instances.borrow_mut().entry(key).or_insert_with(|| {
            let of_type = if let Head::Declared(declared) = head {
                Some(declared.library)
            } else {
                None
            };
            // The entries of a REPL count as one file.
            let opened = self.unit.opened.iter().map(|opened| opened.library);
            let entries =
                opened.filter(|&library| self.unit.libraries[library].standing == Standing::Entry);
            let homes = [of.library].into_iter().chain(of_type).chain(entries);
            homes
                .filter(|&home| home != self.unit.id)
                .find_map(|home| self.read_instance(home, key))
        })
    }

    fn read_trait(&self, id: TypeRef) -> &'a Trait<'a> {
        let Unit {
            libraries, arena, ..
        } = *self.unit;
        let (loaded, name) = (&libraries[id.library], libraries.type_name(id));
        // Only an altered file can use a type as a trait.
        let Some(definition) = libraries.trait_definition(id) else {
            return arena.alloc(Trait {
                id,
                name,
                awaits: false,
                bound: Bound::None,
                context: &[],
                methods: &[],
            });
        };
        let module = &loaded.library.module;
        let methods = definition.methods.iter().map(|method| Method {
            name: &module[method.name],
            default: method
                .default
                .and_then(|name| libraries.own_value(id.library, &module[name]))
                .map(Variable::Imported),
        });
        let context = definition
            .context
            .iter()
            .map(|&entry| loaded.links.types[entry as usize]);
        arena.alloc(Trait {
            id,
            name,
            awaits: definition.awaits,
            bound: definition.bound,
            context: arena.alloc_slice_fill_iter(context),
            methods: arena.alloc_slice_fill_iter(methods),
        })
    }

    fn read_instance(&self, home: LibraryId, key: Key) -> Option<&'a Instance<'a>> {
        let Unit {
            libraries, arena, ..
        } = *self.unit;
        let (library, types) = (&libraries[home].library, &libraries[home].links.types);
        let declared = |entry: u32| types[entry as usize];
        let found = library
            .exports
            .iter()
            .find_map(|export| match &export.item {
                Item::Instance(found)
                    if (
                        declared(found.of),
                        found.head.map(declared),
                        found.bounds.len(),
                    ) == key =>
                {
                    Some(found)
                }
                _ => None,
            })?;
        let methods = found.methods.iter().map(|&name| {
            libraries
                .own_value(home, &library.module[name])
                .map(Variable::Imported)
        });
        let methods: Vec<Variable> = methods.collect::<Option<_>>()?;
        let context = found
            .context
            .iter()
            .map(|&(needed, argument)| (declared(needed), argument as usize));
        (methods.len() == self.get(key.0).methods.len()).then(|| {
            &*arena.alloc(Instance {
                of: key.0,
                head: key.1,
                bounds: &found.bounds,
                context: arena.alloc_slice_fill_iter(context),
                methods: arena.alloc_slice_copy(&methods),
                span: Span::NONE,
                from: 0,
            })
        })
    }
}
