//! Verifies one function in a single pass: every label states its stack depth, so nothing needs to
//! be propagated.

use super::{Verified, ensure};
use crate::instruction::Instruction;
use crate::module::{Function, Module};
use crate::operand::{Label, Operand};
use crate::verify::{MAX_FIELDS, VerifyError};

pub(super) fn verify(module: &Module, function: &Function) -> Verified {
    ensure(function.inputs() <= MAX_FIELDS, "it has too many inputs")?;
    ensure(
        function.site.index() < module.sites.len(),
        "its site does not exist",
    )?;
    let mut walk = Walk {
        module,
        function,
        depth: Some(function.inputs()),
        tables: 0,
    };
    for (position, &instruction) in function.code.iter().enumerate() {
        walk.step(position, instruction)
            .map_err(|problem| VerifyError::new(format!("instruction {position}: {problem}")))?;
    }
    ensure(
        walk.tables == function.tables.len(),
        "a table belongs to no switch",
    )?;
    ensure(walk.depth.is_none(), "control runs past its end")
}

#[inline]
pub(super) fn verify_operands(module: &Module, mut instruction: Instruction) -> Verified {
    let mut valid = true;
    instruction.visit_operands(|operand| valid &= module.holds(&operand));
    ensure(valid, "an operand refers to something that does not exist")?;
    let valid = match instruction {
        Instruction::Closure(function) => module[function].arity > 0,
        Instruction::Apply(count, _)
        | Instruction::TailApply(count)
        | Instruction::Tuple(count) => (1..=MAX_FIELDS).contains(&count),
        Instruction::Field(index) | Instruction::SetField(index) => index < MAX_FIELDS,
        _ => true,
    };
    ensure(valid, "an operand is out of range")
}

struct Walk<'a> {
    module: &'a Module,
    function: &'a Function,
    /// `None` after an instruction that ends a block.
    depth: Option<u32>,
    tables: usize,
}

impl Walk<'_> {
    #[inline]
    fn step(&mut self, position: usize, mut instruction: Instruction) -> Verified {
        if let Instruction::Label(depth) = instruction {
            // No instruction pushes more than one value, so frames are bounded by the code's size.
            let most = self.function.inputs() as usize + position;
            let fits = self.depth.is_none_or(|above| depth <= above) && depth as usize <= most;
            self.depth = Some(depth);
            return ensure(fits, "a label is deeper than the stack");
        }
        let before = self
            .depth
            .ok_or_else(|| VerifyError::new("a block starts without a label"))?;
        verify_operands(self.module, instruction)?;
        let (pops, pushes) = instruction.stack_effect(self.module);
        ensure(pops <= before, "the stack underflows")?;
        let depth = before - pops + pushes;
        self.depth = (!instruction.ends_block()).then_some(depth);
        match instruction {
            Instruction::Local(slot) => ensure(slot < before, "a slot is outside the frame"),
            Instruction::Switch(table) => self.switch(table as usize, position, depth),
            Instruction::Jump(label) => ensure(
                self.reaches(label, 0, depth),
                "a jump does not lead to a label within the stack's depth",
            ),
            _ => {
                let mut reaches = true;
                instruction.visit_operands(|operand| {
                    if let Operand::Label(label) = operand {
                        reaches &= self.reaches(*label, position, depth);
                    }
                });
                ensure(
                    reaches,
                    "a branch does not lead forward to a label within the stack's depth",
                )
            }
        }
    }

    fn switch(&mut self, table: usize, position: usize, depth: u32) -> Verified {
        let in_order = table == self.tables && table < self.function.tables.len();
        ensure(in_order, "a switch does not use the next table")?;
        self.tables += 1;
        for &(mut key, label) in &self.function.tables[table] {
            let mut valid = self.reaches(label, position, depth);
            key.visit_operands(|operand| valid &= self.module.holds(&operand));
            ensure(valid, "a switch has an invalid entry")?;
        }
        Ok(())
    }

    /// Only `jump` may go backward, so a machine that polls there and at calls can stop every loop.
    fn reaches(&self, label: Label, earliest: usize, depth: u32) -> bool {
        let target = self
            .function
            .code
            .get(label.index())
            .filter(|_| label.index() >= earliest);
        matches!(target, Some(&Instruction::Label(wanted)) if wanted <= depth)
    }
}
