//! The constructors of the bundled collections, which have other names at run time than in their
//! source. That is how the machine, which knows no types, prints a map as a map.

use crate::library::loaded::{Libraries, Links};
use bytecode_spec::{Constructor, Library, TypeHome};

struct Marked {
    declared: &'static str,
    rank: u32,
    arity: u32,
    running: &'static str,
}

/// Those that format version 1 had. No bundled code tests for one of these, so a value works the same under either name.
const MARKED: &[Marked] = &[
    Marked {
        declared: "Tip",
        rank: 0,
        arity: 0,
        running: Constructor::EMPTY_MAP,
    },
    Marked {
        declared: "Set",
        rank: 0,
        arity: 1,
        running: Constructor::SET,
    },
];

/// The run-time name of a constructor that a bundled library declares.
pub fn running_name(declared: &str) -> &str {
    match declared {
        "HashMap" => Constructor::HASH_MAP,
        "HashSet" => Constructor::HASH_SET,
        "Heap" => Constructor::HEAP,
        _ => MARKED
            .iter()
            .find(|marked| marked.declared == declared)
            .map_or(declared, |marked| marked.running),
    }
}

/// Renames those constructors where a library of format version 1 has inlined them. It cannot be
/// done if the library also uses a constructor of the user's that is just like one.
pub fn migrate(libraries: &Libraries, library: &mut Library, links: &Links) {
    let is_users = |library: &Library, name: &str| {
        library.types.iter().zip(&links.types).any(|(entry, &id)| {
            let (module, definition) = match &entry.home {
                TypeHome::Here(definition) => (&library.module, definition),
                _ => (libraries.type_entry(id).0, libraries.definition(id)),
            };
            let first = definition.constructors.first();
            !libraries.is_bundled(id.library) && first.is_some_and(|first| &module[first.0] == name)
        })
    };
    for marked in MARKED {
        if is_users(library, marked.declared) {
            continue;
        }
        let module = &mut library.module;
        let running = module.names.push(marked.running);
        for Constructor { name, rank, arity } in &mut module.constructors {
            if (&module.names[*name], *rank, *arity) == (marked.declared, marked.rank, marked.arity)
            {
                *name = running;
            }
        }
    }
}
