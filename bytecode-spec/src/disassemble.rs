//! Prints a verified module for people to read.

use crate::instruction::Instruction;
use crate::library::{Item, Library};
use crate::module::{Constant, Function, Global, Key, Module, Site};
use crate::native::Native;
use crate::operand::{ConstantId, FunctionId, Operand, SiteId};
use crate::program::Program;
use std::fmt::{Display, Formatter, Result};

/// How many characters of a text, or fields of a constant, are shown.
const SHOWN: usize = 40;

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let module = &self.module;
        writeln!(out, "program with result g{}", self.result.0)?;
        for need in &self.interface.needs {
            writeln!(out, "needs {} of its host", &module[need.name])?;
        }
        for (export, global) in &self.interface.exports {
            writeln!(out, "export {} = g{}", &module[export.name], global.0)?;
        }
        module.fmt(out)
    }
}

impl Display for Library {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let module = &self.module;
        writeln!(out, "library")?;
        for (number, need) in self.needs.iter().enumerate() {
            let path = self.dependencies[need.dependency as usize].path;
            writeln!(
                out,
                "import {number} = {} from {:?}",
                &module[need.name], &module[path]
            )?;
        }
        for export in &self.exports {
            if let Item::Value(value) = &export.item {
                let offsets: String = value
                    .scheme
                    .hidden
                    .iter()
                    .map(|&(_, label)| format!(" #{}", &module[label]))
                    .collect();
                let note = if offsets.is_empty() {
                    ""
                } else {
                    "  ; first takes the offsets"
                };
                writeln!(
                    out,
                    "export {} = g{}{note}{offsets}",
                    &module[export.name], value.global.0
                )?;
            }
        }
        module.fmt(out)
    }
}

impl Display for Module {
    fn fmt(&self, out: &mut Formatter) -> Result {
        for (index, global) in self.globals.iter().enumerate() {
            write!(out, "global g{index} = ")?;
            match *global {
                Global::Constant(constant) => writeln!(out, "{}", self.constant_text(constant, 2))?,
                Global::Computed { function, effects } => {
                    let note = if effects { " (with effects)" } else { "" };
                    writeln!(out, "result of {}{note}", self.function_text(function))?;
                }
                Global::Imported(number) => writeln!(out, "import {number}")?,
            }
        }
        for (index, function) in self.functions.iter().enumerate() {
            let Function {
                arity,
                captures,
                site,
                ..
            } = *function;
            let name = self.function_text(FunctionId(index as u32));
            let place = self.place(site).1;
            writeln!(
                out,
                "\nfunction {name}  arity {arity}, captures {captures}  ; {place}"
            )?;
            for (position, &instruction) in function.code.iter().enumerate() {
                self.write_instruction(out, function, position, instruction)?;
            }
        }
        Ok(())
    }
}

impl Module {
    fn write_instruction(
        &self,
        out: &mut Formatter,
        function: &Function,
        position: usize,
        mut instruction: Instruction,
    ) -> Result {
        if let Instruction::Label(depth) = instruction {
            return writeln!(out, "  L{position}: depth {depth}");
        }
        let mut line = instruction.mnemonic().to_owned();
        instruction
            .visit_operands(|operand| line = format!("{line} {}", self.operand_text(operand)));
        writeln!(out, "    {line}")?;
        if let Instruction::Switch(table) = instruction {
            for &(key, label) in &function.tables[table as usize] {
                let key = match key {
                    Key::Int(value) => value.to_string(),
                    Key::Char(value) => format!("{value:?}"),
                    Key::Data(constructor) => self[self[constructor].name].to_owned(),
                    Key::Tag(tag) => format!("`{}", &self[tag]),
                };
                writeln!(out, "        {key} -> L{}", label.0)?;
            }
        }
        Ok(())
    }

    fn operand_text(&self, operand: Operand) -> String {
        match operand {
            Operand::Number(number) => number.to_string(),
            Operand::Integer(number) => number.to_string(),
            Operand::Name(name) => self[*name].to_owned(),
            Operand::Shape(shape) => {
                let labels: Vec<&str> = self[*shape].iter().map(|&label| &self[label]).collect();
                format!("{{{}}}", labels.join(", "))
            }
            Operand::Constructor(constructor) => self[self[*constructor].name].to_owned(),
            Operand::Constant(constant) => self.constant_text(*constant, 2),
            Operand::File(file) => self[self[*file].name].to_owned(),
            Operand::Site(site) => format!(" ; {}", self.place(*site).1),
            Operand::Function(function) => self.function_text(*function),
            Operand::Global(global) => match self[*global] {
                Global::Constant(value) => {
                    format!("g{}  ; {}", global.0, self.constant_text(value, 1))
                }
                _ => format!("g{}", global.0),
            },
            Operand::Label(label) => format!("L{}", label.0),
            Operand::Comparison(test) => format!("{test:?}").to_lowercase(),
            Operand::Failure(failure) => format!("{failure:?}").to_lowercase(),
            Operand::Native(native) => Native::TABLE[*native as usize].mnemonic.to_owned(),
        }
    }

    fn function_text(&self, function: FunctionId) -> String {
        format!("f{} <{}>", function.0, self.place(self[function].site).0)
    }

    /// The function's name and `FILE:LINE:COLUMN` for the innermost place of a site.
    fn place(&self, mut site: SiteId) -> (&str, String) {
        loop {
            match self[site] {
                Site::Inlined { inner, .. } => site = inner,
                Site::At {
                    file,
                    line,
                    column,
                    function,
                } => {
                    return (
                        &self[function],
                        format!("{}:{line}:{column}", &self[self[file].name]),
                    );
                }
            }
        }
    }

    fn constant_text(&self, constant: ConstantId, levels: u32) -> String {
        match &self[constant] {
            Constant::Int(value) => value.to_string(),
            Constant::BigInt(digits) => format!("hex {}", shortened(&self[*digits])),
            Constant::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Constant::Char(value) => format!("{value:?}"),
            Constant::Bool(value) => if *value { "True" } else { "False" }.to_owned(),
            Constant::Unit => "()".to_owned(),
            Constant::Nil => "[]".to_owned(),
            Constant::NoCases => "cases {}".to_owned(),
            Constant::Text(text) => format!("{:?}", shortened(&self[*text])),
            Constant::Function(function) => self.function_text(*function),
            Constant::Built(..) if levels == 0 => "(…)".to_owned(),
            &Constant::Built(mut instruction, ref fields) => {
                let mut parts = vec![instruction.mnemonic().to_owned()];
                instruction.visit_operands(|operand| {
                    if !matches!(operand, Operand::Number(_)) {
                        parts.push(self.operand_text(operand));
                    }
                });
                let shown = fields.iter().take(SHOWN);
                parts.extend(shown.map(|&field| self.constant_text(field, levels - 1)));
                parts.extend((fields.len() > SHOWN).then(|| "…".to_owned()));
                format!("({})", parts.join(" "))
            }
        }
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
