//! A module's tables in the machine's terms: interned names and shapes, and constants as values.

use crate::error::Cause;
use crate::memory::{Allocate, Fixed, Live, Memory, Outcome, Stop};
use crate::runtime::catalog::{self, Catalog};
use crate::runtime::{Vm, integer};
use crate::word::{Header, Kind, Word};
use bytecode_spec::{
    Constant, Constructor, FunctionId, Global, Instruction, Key, Module, NameId, Operand, Program,
};
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Tables {
    program: Arc<Program>,
    /// Whether its code burns fuel.
    pub is_metered: bool,
    pub shapes: Vec<u32>,
    pub constants: Vec<Fixed>,
    /// For each global, its number in the machine.
    pub globals: Vec<usize>,
    /// The function of each constant closure.
    pub closures: FxHashMap<Fixed, FunctionId>,
    /// Only the names that label, tag or construct something.
    names: FxHashMap<NameId, u32>,
    constructors: Vec<u32>,
}

impl Tables {
    /// `imports` gives the machine's number for each global that the module imports. The constant
    /// closures are left for the engine to give their code.
    pub fn new(
        vm: &mut Vm,
        program: &Arc<Program>,
        imports: &[usize],
        is_metered: bool,
    ) -> Result<Self, Cause> {
        let module = &program.module;
        let mut tables = Self {
            program: program.clone(),
            is_metered,
            shapes: Vec::new(),
            constants: Vec::with_capacity(module.constants.len()),
            globals: Vec::new(),
            closures: FxHashMap::default(),
            names: FxHashMap::default(),
            constructors: Vec::new(),
        };
        tables.intern_all(module, &mut vm.catalog);
        for constant in &module.constants {
            let value = tables.build(constant, &vm.memory, &mut vm.catalog);
            tables.constants.push(value.map_err(|stop| match stop {
                Stop::Failure(cause) => cause,
                _ => Cause::OutOfMemory,
            })?);
        }
        for global in &module.globals {
            tables.globals.push(match *global {
                Global::Imported(number) => imports[number as usize],
                Global::Constant(constant) => {
                    vm.memory.add_global(tables.constants[constant.index()])
                }
                Global::Computed { .. } => vm.memory.add_global(Live::UNIT),
            });
        }
        Ok(tables)
    }

    fn intern(&mut self, catalog: &mut Catalog, name: NameId) -> u32 {
        *self
            .names
            .entry(name)
            .or_insert_with(|| catalog.intern_name(&self.program.module[name]))
    }

    fn intern_all(&mut self, module: &Module, catalog: &mut Catalog) {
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
            for &(mut instruction) in &function.code {
                instruction.visit_operands(&mut intern);
            }
            for &(mut key, _) in function.tables.iter().flatten() {
                key.visit_operands(&mut intern);
            }
        }
    }

    pub fn module(&self) -> &Module {
        &self.program.module
    }

    pub fn name(&self, name: NameId) -> u32 {
        self.names[&name]
    }

    /// The header of the object that an instruction builds, or else the immediate that it gives.
    pub fn header(&self, instruction: Instruction) -> Result<Header, Fixed> {
        let fields = instruction.stack_effect(self.module()).0 as usize;
        let (kind, info) = match instruction {
            Instruction::Record(shape) => (Kind::Record, self.shapes[shape.index()]),
            Instruction::Data(id) if fields == 0 => {
                return Err(Live::constructor(self.constructors[id.index()]));
            }
            Instruction::Data(id) => (Kind::Data, self.constructors[id.index()]),
            Instruction::Variant(tag) => (Kind::Variant, self.name(tag)),
            Instruction::Accessor => (Kind::Accessor, 0),
            _ => (Kind::Tuple, 0),
        };
        Ok(Header::new(kind, info, fields))
    }

    pub fn key(&self, key: Key) -> Word {
        let built = |instruction| {
            self.header(instruction)
                .map_or_else(|value| *value, Header::word)
        };
        match key {
            Key::Int(value) => *Live::from(value),
            Key::Char(value) => Word::char(value),
            Key::Data(constructor) => built(Instruction::Data(constructor)),
            Key::Tag(tag) => built(Instruction::Variant(tag)),
        }
    }

    fn build(
        &mut self,
        constant: &Constant,
        memory: &Memory,
        catalog: &mut Catalog,
    ) -> Outcome<Fixed> {
        let statics = memory.statics();
        match *constant {
            Constant::Int(value) => integer::make(statics, &value.into()),
            Constant::BigInt(digits) => {
                let value = IBig::from_str_radix(&self.program.module[digits], 16);
                integer::make(statics, &value.unwrap_or_default())
            }
            Constant::Char(value) => Ok(value.into()),
            Constant::Bool(value) => Ok(value.into()),
            Constant::Unit => Ok(Live::UNIT),
            Constant::Nil => Ok(Live::NIL),
            Constant::NoCases => {
                let header = Header::new(Kind::Cases, catalog.intern_shape([].into()), 0);
                statics.object(header, |_| Live::UNIT)
            }
            Constant::Text(text) => statics.inline_text(&self.program.module[text]),
            Constant::Float(bits) => statics.float(f64::from_bits(bits)),
            Constant::Function(function) => {
                let arity = self.program.module[function].arity;
                let closure = statics.closure(memory.stubs.return_first, arity, &[])?;
                self.closures.insert(closure, function);
                Ok(closure)
            }
            Constant::Built(instruction, ref fields) => {
                let field = |index: usize| self.constants[fields[index].index()];
                match instruction {
                    Instruction::Cons => statics.cell(field(0), field(1)),
                    Instruction::List(_) => statics.list((0..fields.len()).map(field), Live::NIL),
                    _ => self
                        .header(instruction)
                        .map_or_else(Ok, |header| statics.object(header, field)),
                }
            }
        }
    }
}
