//! The code of one function as it is written: tracks the stack's depth, and tidies jumps.

use bytecode_spec::{Function, Instruction, Key, Label, Module, Operand};

/// A label that may not have a position yet.
pub type Target = Label;

struct TargetInfo {
    depth: u32,
    jumps: u32,
    position: Option<u32>,
}

pub struct Emitter {
    pub depth: u32,
    code: Vec<Instruction>,
    tables: Vec<Vec<(Key, Target)>>,
    targets: Vec<TargetInfo>,
}

impl Emitter {
    pub fn new(depth: u32) -> Self {
        Self {
            depth,
            code: Vec::new(),
            tables: Vec::new(),
            targets: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.code.len()
    }

    pub fn since(&self, start: usize) -> &[Instruction] {
        &self.code[start..]
    }

    pub fn remove_pushes(&mut self, count: usize) {
        self.code.truncate(self.code.len() - count);
        self.depth -= count as u32;
    }

    pub fn emit(&mut self, mut instruction: Instruction, module: &Module) {
        let (pops, pushes) = instruction.stack_effect(module);
        self.depth = self.depth - pops + pushes;
        instruction.visit_operands(|operand| {
            if let Operand::Label(target) = operand {
                self.targets[target.index()].jumps += 1;
            }
        });
        if !matches!(instruction, Instruction::Slide(_, 0)) {
            self.code.push(instruction);
        }
    }

    pub fn table(&mut self, entries: Vec<(Key, Target)>) -> u32 {
        for entry in &entries {
            self.targets[entry.1.index()].jumps += 1;
        }
        self.tables.push(entries);
        self.tables.len() as u32 - 1
    }

    pub fn target(&mut self, depth: u32) -> Target {
        self.targets.push(TargetInfo {
            depth,
            jumps: 0,
            position: None,
        });
        Label(self.targets.len() as u32 - 1)
    }

    pub fn is_used(&self, target: Target) -> bool {
        self.targets[target.index()].jumps > 0
    }

    /// Whether a branch may go to it.
    pub fn is_ahead(&self, target: Target) -> bool {
        self.targets[target.index()].position.is_none()
    }

    pub fn depth_at(&self, target: Target) -> u32 {
        self.targets[target.index()].depth
    }

    /// Places a target that only earlier code jumps to. Jumps to it that could fall through go, and
    /// so does the label if nothing needs it: the machine merges instructions only between labels.
    pub fn place(&mut self, target: Target) {
        match self.code[..] {
            [.., Instruction::Jump(to)] if to == target => _ = self.code.pop(),
            [.., Instruction::Branch(test, to), Instruction::Jump(other)]
                if to == target && self.is_ahead(other) =>
            {
                self.code.truncate(self.code.len() - 2);
                self.code.push(Instruction::Branch(test.negated(), other));
            }
            _ => return self.place_always(target),
        }
        let info = &mut self.targets[target.index()];
        info.jumps -= 1;
        if info.jumps > 0 || info.depth != self.depth {
            self.place_always(target);
        }
    }

    pub fn place_always(&mut self, target: Target) {
        let info = &mut self.targets[target.index()];
        (info.position, self.depth) = (Some(self.code.len() as u32), info.depth);
        self.code.push(Instruction::Label(info.depth));
    }

    pub fn finish(&mut self, function: &mut Function) {
        let locate = |target: &mut Target| {
            *target = Label(self.targets[target.index()].position.unwrap_or(u32::MAX))
        };
        for instruction in &mut self.code {
            instruction.visit_operands(|operand| {
                if let Operand::Label(target) = operand {
                    locate(target);
                }
            });
        }
        for entry in self.tables.iter_mut().flatten() {
            locate(&mut entry.1);
        }
        (function.code, function.tables) = (
            std::mem::take(&mut self.code),
            std::mem::take(&mut self.tables),
        );
    }
}
