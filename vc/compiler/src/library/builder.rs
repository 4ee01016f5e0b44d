//! Builds a module's tables without duplicates, and copies entries into them from other modules.

use crate::base::depth::deeper;
use crate::library::loaded::Loaded;
use bytecode_spec::{
    Constant, ConstantId, Constructor, ConstructorId, File, FileId, Function, FunctionId, Global,
    GlobalId, Module, NameId, Operand, ShapeId, Site, SiteId,
};
use rustc_hash::FxHashMap;
use std::hash::Hash;

#[derive(Default)]
pub struct Builder {
    pub module: Module,
    names: FxHashMap<Box<str>, NameId>,
    shapes: FxHashMap<Vec<NameId>, u32>,
    constructors: FxHashMap<Constructor, u32>,
    constants: FxHashMap<Constant, u32>,
    files: FxHashMap<File, u32>,
}

fn append<T>(table: &mut Vec<T>, entry: T) -> u32 {
    table.push(entry);
    table.len() as u32 - 1
}

fn intern<T: Clone + Eq + Hash>(
    known: &mut FxHashMap<T, u32>,
    table: &mut Vec<T>,
    entry: T,
) -> u32 {
    *known
        .entry(entry)
        .or_insert_with_key(|entry| append(table, entry.clone()))
}

impl Builder {
    pub fn name(&mut self, text: &str) -> NameId {
        if let Some(&known) = self.names.get(text) {
            return known;
        }
        let name = self.module.names.push(text);
        self.names.insert(text.into(), name);
        name
    }

    /// The labels must be sorted.
    pub fn shape<'l>(&mut self, labels: impl IntoIterator<Item = &'l str>) -> ShapeId {
        let labels = labels.into_iter().map(|label| self.name(label)).collect();
        ShapeId(intern(&mut self.shapes, &mut self.module.shapes, labels))
    }

    pub fn constructor(&mut self, name: &str, rank: u32, arity: u32) -> ConstructorId {
        let constructor = Constructor {
            name: self.name(name),
            rank,
            arity,
        };
        ConstructorId(intern(
            &mut self.constructors,
            &mut self.module.constructors,
            constructor,
        ))
    }

    pub fn constant(&mut self, constant: Constant) -> ConstantId {
        ConstantId(intern(
            &mut self.constants,
            &mut self.module.constants,
            constant,
        ))
    }

    pub fn file(&mut self, name: &str, bundled: bool) -> FileId {
        let file = File {
            name: self.name(name),
            bundled,
        };
        FileId(intern(&mut self.files, &mut self.module.files, file))
    }

    pub fn site(&mut self, site: Site) -> SiteId {
        SiteId(append(&mut self.module.sites, site))
    }

    pub fn global(&mut self, global: Global) -> GlobalId {
        GlobalId(append(&mut self.module.globals, global))
    }

    /// A function whose code is filled in later.
    pub fn function(&mut self, site: SiteId, arity: u32, captures: u32) -> FunctionId {
        let function = Function {
            site,
            arity,
            captures,
            code: Vec::new(),
            tables: Vec::new(),
        };
        FunctionId(append(&mut self.module.functions, function))
    }
}

/// Renumbers operands of one library's module for a builder, copying what they refer to. Globals are
/// left to the caller.
pub struct Copier<'a> {
    source: &'a Loaded,
    /// The copy of each entry, by table and position.
    copies: [Vec<Option<u32>>; 7],
    /// The functions whose code the caller has yet to copy: the original, and the copy.
    pub unfilled: Vec<(FunctionId, FunctionId)>,
}

impl<'a> Copier<'a> {
    pub fn new(source: &'a Loaded) -> Self {
        Self {
            source,
            copies: Default::default(),
            unfilled: Vec::new(),
        }
    }

    fn memoised(&mut self, table: usize, id: &mut u32, copy: impl FnOnce(&mut Self) -> u32) {
        let position = *id as usize;
        if self.copies[table].len() <= position {
            self.copies[table].resize(position + 1, None);
        }
        *id = self.copies[table][position].unwrap_or_else(|| deeper(|| copy(self)));
        self.copies[table][position] = Some(*id);
    }

    pub fn copy(&mut self, builder: &mut Builder, operand: Operand) {
        let source = self.source;
        let module = &source.library.module;
        match operand {
            Operand::Name(id @ &mut original) => {
                self.memoised(0, &mut id.0, |_| builder.name(&module[original]).0)
            }
            Operand::Shape(id @ &mut original) => {
                self.memoised(1, &mut id.0, |_| {
                    builder
                        .shape(module[original].iter().map(|&label| &module[label]))
                        .0
                });
            }
            Operand::Constructor(id @ &mut original) => self.memoised(2, &mut id.0, |_| {
                let Constructor { name, rank, arity } = module[original];
                builder.constructor(&module[name], rank, arity).0
            }),
            Operand::Constant(id @ &mut original) => self.memoised(3, &mut id.0, |copier| {
                let mut constant = module[original].clone();
                constant.visit_operands(|operand| copier.copy(builder, operand));
                builder.constant(constant).0
            }),
            Operand::File(id @ &mut original) => self.memoised(4, &mut id.0, |_| {
                let File { name, bundled } = module[original];
                builder
                    .file(
                        if original.0 == 0 {
                            &source.name
                        } else {
                            &module[name]
                        },
                        bundled,
                    )
                    .0
            }),
            Operand::Site(id @ &mut original) => self.memoised(5, &mut id.0, |copier| {
                let mut site = module[original];
                site.visit_operands(|operand| copier.copy(builder, operand));
                builder.site(site).0
            }),
            Operand::Function(id @ &mut original) => self.memoised(6, &mut id.0, |copier| {
                let Function {
                    mut site,
                    arity,
                    captures,
                    ..
                } = module[original];
                copier.copy(builder, Operand::Site(&mut site));
                let copy = builder.function(site, arity, captures);
                copier.unfilled.push((original, copy));
                copy.0
            }),
            _ => {}
        }
    }
}
