//! A module's tables in the machine's terms: interned names and shapes, and constants as values.

use crate::memory::Statics;
use crate::runtime::big_header;
use crate::runtime::catalog::{self, Catalog};
use crate::runtime::state::Vm;
use crate::word::{Header, Kind, Word};
use bytecode_spec::*;
use dashu_int::IBig;
use rustc_hash::FxHashMap;

pub struct Tables<'a> {
    pub module: &'a Module,
    pub shapes: Vec<u32>,
    pub constants: Vec<Word>,
    /// For each global, its position in `vm.globals`.
    pub globals: Vec<usize>,
    /// The function of each constant closure.
    pub closures: FxHashMap<Word, FunctionId>,
    /// Only the names that label, tag or construct something.
    names: FxHashMap<NameId, u32>,
    constructors: Vec<u32>,
}

impl<'a> Tables<'a> {
    pub fn new(vm: &mut Vm, module: &'a Module, imports: &[usize]) -> Self {
        let mut tables = Self {
            module,
            shapes: Vec::new(),
            constants: Vec::with_capacity(module.constants.len()),
            globals: Vec::new(),
            closures: FxHashMap::default(),
            names: FxHashMap::default(),
            constructors: Vec::new(),
        };
        tables.intern_all(&mut vm.catalog);
        for constant in &module.constants {
            let value = tables.build(constant, &mut vm.statics, &mut vm.catalog);
            tables.constants.push(value);
        }
        for global in &module.globals {
            if let Global::Imported(number) = *global {
                tables.globals.push(imports[number as usize]);
                continue;
            }
            tables.globals.push(vm.globals.len());
            vm.globals.push(match *global {
                Global::Constant(constant) => tables.constants[constant.index()],
                _ => Word::UNIT,
            });
        }
        tables
    }

    fn intern(&mut self, catalog: &mut Catalog, name: NameId) -> u32 {
        *self
            .names
            .entry(name)
            .or_insert_with(|| catalog.intern_name(&self.module[name]))
    }

    fn intern_all(&mut self, catalog: &mut Catalog) {
        let module = self.module;
        for shape in &module.shapes {
            let labels = shape
                .iter()
                .map(|&label| self.intern(catalog, label))
                .collect();
            self.shapes.push(catalog.intern_shape(labels));
        }
        for &Constructor { name, rank, arity } in &module.constructors {
            let name = self.intern(catalog, name);
            self.constructors
                .push(catalog.intern_constructor(catalog::Constructor { name, rank, arity }));
        }
        let mut intern = |operand: Operand| {
            if let Operand::Name(name) = operand {
                self.intern(catalog, *name);
            }
        };
        for constant in &module.constants {
            if let &Constant::Built(mut instruction, _) = constant {
                instruction.visit_operands(&mut intern);
            }
        }
        for function in &module.functions {
            function
                .code
                .iter()
                .for_each(|&(mut instruction)| instruction.visit_operands(&mut intern));
            function
                .tables
                .iter()
                .flatten()
                .for_each(|&(mut key, _)| key.visit_operands(&mut intern));
        }
    }

    pub fn name(&self, name: NameId) -> u32 {
        self.names[&name]
    }

    /// The header of the object that an instruction builds, or else the immediate that it gives.
    pub fn header(&self, instruction: Instruction) -> Result<Header, Word> {
        let fields = instruction.stack_effect(self.module).0 as usize;
        let (kind, info) = match instruction {
            Instruction::Record(shape) => (Kind::Record, self.shapes[shape.index()]),
            Instruction::Data(id) if fields == 0 => {
                return Err(Word::constructor(self.constructors[id.index()]));
            }
            Instruction::Data(id) => (Kind::Data, self.constructors[id.index()]),
            Instruction::Variant(tag) => (Kind::Variant, self.name(tag)),
            Instruction::Accessor => (Kind::Accessor, 0),
            _ => (Kind::Tuple, 0),
        };
        Ok(Header::new(kind, info, fields))
    }

    pub fn closure_header(&self, function: FunctionId) -> Header {
        let Function {
            arity, captures, ..
        } = self.module[function];
        Header::new(Kind::Closure, arity, 1 + captures as usize)
    }

    pub fn key(&self, key: Key) -> Word {
        let built = |instruction| {
            self.header(instruction)
                .map_or_else(|word| word, Header::word)
        };
        match key {
            Key::Int(value) => Word::small(value),
            Key::Char(value) => Word::char(value),
            Key::Data(constructor) => built(Instruction::Data(constructor)),
            Key::Tag(tag) => built(Instruction::Variant(tag)),
        }
    }

    fn build(&mut self, constant: &Constant, statics: &mut Statics, catalog: &mut Catalog) -> Word {
        let mut integer = |value: IBig| match big_header(&value) {
            Ok((header, digits)) => statics.object(header, |index| Word(digits[index])),
            Err(word) => word,
        };
        match *constant {
            Constant::Int(value) => integer(value.into()),
            Constant::BigInt(digits) => {
                integer(IBig::from_str_radix(&self.module[digits], 16).unwrap_or_default())
            }
            Constant::Char(value) => Word::char(value),
            Constant::Bool(value) => Word::bool(value),
            Constant::Unit => Word::UNIT,
            Constant::Nil => Word::NIL,
            Constant::NoCases => statics.object(
                Header::new(Kind::Cases, catalog.intern_shape([].into()), 0),
                |_| Word::UNIT,
            ),
            Constant::Text(text) => {
                statics.list(self.module[text].chars().map(Word::char), Word::NIL)
            }
            Constant::Function(function) => {
                let closure = statics.object(self.closure_header(function), |_| Word::default());
                self.closures.insert(closure, function);
                closure
            }
            Constant::Built(instruction, ref fields) => {
                let field = |index: usize| self.constants[fields[index].index()];
                match instruction {
                    Instruction::Cons => statics.list([field(0)].into_iter(), field(1)),
                    Instruction::List(_) => statics.list((0..fields.len()).map(field), Word::NIL),
                    _ => self
                        .header(instruction)
                        .map_or_else(|word| word, |header| statics.object(header, field)),
                }
            }
        }
    }
}
