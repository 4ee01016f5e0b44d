//! Checks the structure of a module once, so that whatever reads it afterwards can index its tables
//! and trust its stack depths. The kinds of values are checked by the machine as it runs.

mod code;
mod interface;

use crate::module::{Constant, Global, Module, Site};
use crate::operand::{NameId, Operand};
use crate::program::Program;

/// The most fields of one value, and the most arguments and captures of one function.
pub const MAX_FIELDS: u32 = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct VerifyError(String);

impl VerifyError {
    #[cold]
    pub(crate) fn new(problem: impl Into<String>) -> Self {
        Self(problem.into())
    }
}

type Verified = Result<(), VerifyError>;

#[inline]
fn ensure(holds: bool, problem: &'static str) -> Verified {
    if holds {
        Ok(())
    } else {
        Err(VerifyError::new(problem))
    }
}

impl Program {
    /// Verifies a program that may import `imports` values; a `.vo` may import none.
    pub fn verify(&self, imports: usize) -> Verified {
        self.module.verify(imports)?;
        self.interface.verify(&self.module)?;
        ensure(
            self.result.index() < self.module.globals.len(),
            "the result is not a global",
        )
    }
}

impl Module {
    fn verify(&self, imports: usize) -> Verified {
        for shape in &self.shapes {
            ensure(shape.len() <= MAX_FIELDS as usize, "a shape is too large")?;
            self.verify_labels(shape.iter().copied())?;
        }
        for constructor in &self.constructors {
            self.verify_name(constructor.name)?;
            ensure(
                constructor.arity <= MAX_FIELDS,
                "a constructor has too many fields",
            )?;
        }
        self.files
            .iter()
            .try_for_each(|file| self.verify_name(file.name))?;
        self.verify_sites()?;
        self.verify_constants()?;
        for global in &self.globals {
            let valid = match *global {
                Global::Constant(constant) => constant.index() < self.constants.len(),
                Global::Computed { function, .. } => self
                    .functions
                    .get(function.index())
                    .is_some_and(|found| found.inputs() == 0),
                Global::Imported(number) => (number as usize) < imports,
            };
            ensure(valid, "a global has no valid definition")?;
        }
        for (index, function) in self.functions.iter().enumerate() {
            code::verify(self, function)
                .map_err(|problem| VerifyError::new(format!("function {index}: {problem}")))?;
        }
        Ok(())
    }

    /// Whether an operand names an entry that exists. Labels are their function's business.
    #[inline]
    pub fn holds(&self, operand: &Operand) -> bool {
        match operand {
            Operand::Name(id) => id.index() < self.names.count(),
            Operand::Shape(id) => id.index() < self.shapes.len(),
            Operand::Constructor(id) => id.index() < self.constructors.len(),
            Operand::Constant(id) => id.index() < self.constants.len(),
            Operand::File(id) => id.index() < self.files.len(),
            Operand::Site(id) => id.index() < self.sites.len(),
            Operand::Function(id) => id.index() < self.functions.len(),
            Operand::Global(id) => id.index() < self.globals.len(),
            _ => true,
        }
    }

    fn verify_name(&self, name: NameId) -> Verified {
        ensure(name.index() < self.names.count(), "a name does not exist")
    }

    fn verify_labels(&self, labels: impl Iterator<Item = NameId> + Clone) -> Verified {
        labels
            .clone()
            .try_for_each(|label| self.verify_name(label))?;
        let ascending = labels.is_sorted_by(|&first, &second| self[first] < self[second]);
        ensure(ascending, "labels are out of order")
    }

    fn verify_sites(&self) -> Verified {
        for (index, site) in self.sites.iter().enumerate() {
            let valid = match *site {
                Site::At { file, function, .. } => {
                    file.index() < self.files.len() && function.index() < self.names.count()
                }
                Site::Inlined { inner, call } => inner.max(call).index() < index,
            };
            ensure(valid, "a site refers to something that does not exist")?;
        }
        Ok(())
    }

    fn verify_constants(&self) -> Verified {
        // Bounding the text by the file's size bounds what loading allocates.
        let mut text = 0;
        for (index, constant) in self.constants.iter().enumerate() {
            match constant {
                Constant::Text(name) | Constant::BigInt(name) => {
                    self.verify_name(*name)?;
                    text += self[*name].len();
                    ensure(
                        text <= 2 * self.names.bytes(),
                        "constants repeat their text",
                    )?;
                    let is_text = matches!(constant, Constant::Text(_));
                    ensure(
                        is_text || is_hexadecimal(&self[*name]),
                        "an integer is malformed",
                    )?;
                }
                Constant::Function(function) => {
                    let function = self.functions.get(function.index());
                    let closed = function.is_some_and(|f| f.captures == 0 && f.arity > 0);
                    ensure(
                        closed,
                        "a constant function must have arguments and no captures",
                    )?;
                }
                Constant::Built(instruction, fields) => {
                    ensure(
                        instruction.builds(),
                        "a constant is not built from its fields",
                    )?;
                    code::verify_operands(self, *instruction)?;
                    let (count, _) = instruction.stack_effect(self);
                    let earlier = fields.iter().all(|field| field.index() < index);
                    ensure(
                        earlier && fields.len() == count as usize,
                        "a constant has wrong fields",
                    )?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn is_hexadecimal(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
}
