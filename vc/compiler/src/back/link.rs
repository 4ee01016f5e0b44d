//! Joins a program and its libraries into one module, keeping only what the result or an effect
//! reaches.

mod interface;

use crate::library::builder::{Builder, Copier};
use crate::library::loaded::{ExportRef, GlobalRef, Libraries, LibraryId};
use bytecode_spec::{Constant, Ending, Global, GlobalId, Operand, Program};
use rustc_hash::FxHashMap;

/// The values that earlier runs have left in a machine, and the numbers that it keeps them under.
#[derive(Default)]
pub struct Retained(FxHashMap<GlobalRef, usize>);

pub struct Linked {
    pub program: Program,
    /// The machine's number for each value that the program imports.
    pub imports: Vec<usize>,
    computed: Vec<(GlobalRef, GlobalId)>,
}

impl Retained {
    /// Records a successful run, given the machine's number for each of the program's globals.
    pub fn remember(&mut self, linked: &Linked, numbers: &[usize]) {
        self.0.extend(
            linked
                .computed
                .iter()
                .map(|&(reference, global)| (reference, numbers[global.index()])),
        );
    }
}

/// The position of each library in the order that they run: dependencies first, as they are imported.
fn running_order(libraries: &Libraries, main: LibraryId) -> Vec<LibraryId> {
    let (mut order, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    let mut work = vec![(main, false)];
    while let Some((library, is_ready)) = work.pop() {
        if is_ready {
            order.push(library);
        } else if seen.insert(library) {
            work.push((library, true));
            work.extend(
                libraries[library]
                    .links
                    .dependencies
                    .iter()
                    .rev()
                    .map(|&dependency| (dependency, false)),
            );
        }
    }
    order
}

struct Linker<'a> {
    libraries: &'a Libraries,
    builder: Builder,
    copiers: FxHashMap<LibraryId, Copier<'a>>,
    /// The globals that are needed, numbered as they were found.
    found: Vec<GlobalRef>,
    numbers: FxHashMap<GlobalRef, GlobalId>,
}

/// What a linked program is for.
pub struct Roots {
    pub main: LibraryId,
    pub result: Option<GlobalId>,
    pub ending: Ending,
    /// Whether a host may look up what `main` exports.
    pub is_script: bool,
}

pub fn link(libraries: &Libraries, roots: Roots, retained: &Retained) -> Linked {
    let Roots {
        main,
        result,
        ending,
        is_script,
    } = roots;
    let order = running_order(libraries, main);
    let mut linker = Linker {
        libraries,
        builder: Builder::default(),
        copiers: FxHashMap::default(),
        found: Vec::new(),
        numbers: FxHashMap::default(),
    };
    for &library in &order {
        linker.need_effects(library, retained);
    }
    let result = result.map(|global| {
        linker.need(GlobalRef {
            library: main,
            global,
        })
    });
    let offered = if is_script {
        linker.need_exports(main)
    } else {
        Vec::new()
    };
    let (definitions, imports) = linker.define_all(retained);

    let renumbered = linker.add_in_order(&definitions, &order);
    let needs = linker.host_functions(&order);
    let Linker {
        mut builder, found, ..
    } = linker;
    let offered = offered
        .into_iter()
        .map(|(export, global)| (export, renumbered[global.index()]));
    let interface = interface::write(libraries, &mut builder, offered, needs);
    let result = result
        .map(|global| renumbered[global.index()])
        .unwrap_or_else(|| {
            let unit = builder.constant(Constant::Unit);
            builder.global(Global::Constant(unit))
        });
    let is_computed = |&(_, global): &(GlobalRef, GlobalId)| {
        matches!(builder.module[global], Global::Computed { .. })
    };
    let computed = found
        .into_iter()
        .zip(renumbered)
        .filter(is_computed)
        .collect();
    let program = Program {
        module: builder.module,
        result,
        ending,
        interface,
    };
    Linked {
        program,
        imports,
        computed,
    }
}

impl<'a> Linker<'a> {
    /// Keeps the values that a library exports, apart from the toolchain's and the host's own.
    fn need_exports(&mut self, library: LibraryId) -> Vec<(ExportRef, GlobalId)> {
        let libraries = self.libraries;
        let offered = |&export: &ExportRef| {
            let global = libraries.global(export)?;
            let is_own =
                !libraries.is_bundled(global.library) && libraries.host_function(global).is_none();
            is_own.then(|| (export, self.need(global)))
        };
        libraries[library]
            .visible
            .iter()
            .filter_map(offered)
            .collect()
    }

    /// The declarations of the host's functions that are needed, each with the host's name for it.
    fn host_functions(&self, order: &[LibraryId]) -> Vec<(ExportRef, &'a str)> {
        let libraries = self.libraries;
        let declared = |export| {
            let global = libraries.global(export)?;
            let name = libraries.host_function(global)?;
            self.numbers.contains_key(&global).then_some((export, name))
        };
        let users = order
            .iter()
            .filter(|&&library| !libraries.is_bundled(library));
        users
            .flat_map(|&library| libraries.own_exports(library))
            .filter_map(declared)
            .collect()
    }

    /// Keeps the globals of a library that have effects, unless they have run already.
    fn need_effects(&mut self, library: LibraryId, retained: &Retained) {
        let globals = &self.libraries[library].library.module.globals;
        for (global, definition) in (0..).map(GlobalId).zip(globals) {
            let reference = GlobalRef { library, global };
            if matches!(definition, Global::Computed { effects: true, .. })
                && !retained.0.contains_key(&reference)
            {
                self.need(reference);
            }
        }
    }

    /// Copies all that is needed. Gives the definitions, and the machine's numbers for the imports.
    fn define_all(&mut self, retained: &Retained) -> (Vec<Global>, Vec<usize>) {
        let (mut definitions, mut imports) = (Vec::new(), Vec::new());
        while let Some(&reference) = self.found.get(definitions.len()) {
            definitions.push(match retained.0.get(&reference) {
                Some(&number) => {
                    imports.push(number);
                    Global::Imported(imports.len() as u32 - 1)
                }
                None => self.copy_global(reference),
            });
        }
        (definitions, imports)
    }

    /// Adds the globals in the order that they run, and gives the new number of each.
    fn add_in_order(&mut self, definitions: &[Global], order: &[LibraryId]) -> Vec<GlobalId> {
        let ranks: FxHashMap<LibraryId, usize> = order.iter().copied().zip(0..).collect();
        let mut sorted: Vec<usize> = (0..self.found.len()).collect();
        sorted.sort_by_cached_key(|&index| {
            (
                ranks.get(&self.found[index].library),
                self.found[index].global,
            )
        });
        let mut renumbered = vec![GlobalId(0); sorted.len()];
        for index in sorted {
            renumbered[index] = self.builder.global(definitions[index]);
        }
        let functions = self.builder.module.functions.iter_mut();
        for instruction in functions.flat_map(|function| &mut function.code) {
            instruction.visit_operands(|operand| {
                if let Operand::Global(global) = operand {
                    *global = renumbered[global.index()];
                }
            });
        }
        renumbered
    }

    fn need(&mut self, reference: GlobalRef) -> GlobalId {
        *self
            .numbers
            .entry(self.libraries.definition_of(reference))
            .or_insert_with_key(|&definition| {
                self.found.push(definition);
                GlobalId(self.found.len() as u32 - 1)
            })
    }

    /// Copies a global's definition, and all the code that it reaches in its own library.
    fn copy_global(&mut self, GlobalRef { library, global }: GlobalRef) -> Global {
        let loaded = &self.libraries[library];
        let mut copier = self
            .copiers
            .remove(&library)
            .unwrap_or_else(|| Copier::new(loaded));
        let mut definition = loaded.library.module[global];
        match &mut definition {
            Global::Constant(constant) => copier.copy(&mut self.builder, constant.into()),
            Global::Computed { function, .. } => copier.copy(&mut self.builder, function.into()),
            Global::Imported(_) => {}
        }
        while let Some((original, copy)) = copier.unfilled.pop() {
            let original = &loaded.library.module[original];
            let (mut code, mut tables) = (original.code.clone(), original.tables.clone());
            let mut renumber = |operand: Operand| match operand {
                Operand::Global(global) => {
                    *global = self.need(GlobalRef {
                        library,
                        global: *global,
                    })
                }
                other => copier.copy(&mut self.builder, other),
            };
            for instruction in &mut code {
                instruction.visit_operands(&mut renumber);
            }
            for (key, _) in tables.iter_mut().flatten() {
                key.visit_operands(&mut renumber);
            }
            let copy = &mut self.builder.module.functions[copy.index()];
            (copy.code, copy.tables) = (code, tables);
        }
        self.copiers.insert(library, copier);
        definition
    }
}
