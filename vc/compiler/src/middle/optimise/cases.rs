//! Cases whose arms are all known. A match with them becomes a switch, in which each arm can be inlined.

use super::{Known, Optimiser};
use crate::middle::core::{Atom, Expr, Prim, Switch};
use bytecode_spec::{Constant, Instruction, Key, ShapeId, SiteId};

/// Each match with known cases grows by a call for each arm.
const MAX_ARMS: usize = 32;

pub type Arms<'a> = &'a [(Key, Atom)];

/// For a call of the arm that some cases have for a variant: those two, and all the arguments. With only atoms
/// to evaluate in between, `(f a) b` is `f a b`.
fn call_of_arm<'a>(parts: &[Expr<'a>]) -> Option<([Atom; 2], Vec<Expr<'a>>)> {
    let arm = |parts: &[Expr<'a>]| match parts[0] {
        Expr::Prim(Prim::Op(Instruction::CaseArm), &[Expr::Atom(variant), Expr::Atom(cases)]) => {
            Some([variant, cases])
        }
        _ => None,
    };
    match parts {
        [Expr::Apply(first, _), more @ ..] if more.iter().all(|each| each.as_atom().is_some()) => {
            Some((arm(first)?, [&first[1..], more].concat()))
        }
        _ => Some((arm(parts)?, parts[1..].to_vec())),
    }
}

impl<'a> Optimiser<'_, 'a> {
    pub(super) fn arms_of(&mut self, cases: Atom) -> Option<Arms<'a>> {
        match (cases, self.known(cases)) {
            (Atom::Constant(constant), _) => {
                (self.core.builder.module[constant] == Constant::NoCases).then_some(&[])
            }
            (_, Known::Cases(arms)) => Some(arms),
            _ => None,
        }
    }

    /// The arms after an `extend`, whose last operand is what it extends.
    pub(super) fn extended(&mut self, shape: ShapeId, operands: &[Expr]) -> Option<Arms<'a>> {
        let (base, added) = operands.split_last()?;
        let mut arms = self.arms_of(base.as_atom()?)?.to_vec();
        for (&tag, arm) in self.core.builder.module[shape].iter().zip(added) {
            let key = Key::Tag(tag);
            if arms.len() == MAX_ARMS || arms.iter().any(|known| known.0 == key) {
                return None;
            }
            arms.push((key, arm.as_atom()?));
        }
        Some(self.core.slice(&arms))
    }

    /// What an application becomes, if it is a match with known cases.
    pub(super) fn known_match(&mut self, parts: &[Expr<'a>], site: SiteId) -> Option<Expr<'a>> {
        let (operands, arguments) = call_of_arm(parts)?;
        let [subject, cases] = operands.map(|operand| self.rename(operand));
        let arms = self.arms_of(cases).filter(|arms| !arms.is_empty())?;
        if !self.spend((arms.len() * (1 + arguments.len())) as u32) {
            return None;
        }
        let (arguments, key) = (self.atoms(&arguments), self.key_of(subject));
        if let Some(&(_, arm)) = arms.iter().find(|arm| Some(arm.0) == key) {
            return Some(self.call(arm, &arguments, site));
        }
        let arms = arms.iter().map(|&(key, arm)| {
            let (mark, result) = (self.mark(), self.call(arm, &arguments, site));
            (key, self.close(mark, result))
        });
        let arms: Vec<(Key, Expr)> = arms.collect();
        Some(Expr::Switch(self.core.alloc(Switch {
            subject,
            arms: self.core.slice(&arms),
            otherwise: None,
        })))
    }
}
