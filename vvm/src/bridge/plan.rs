//! How the values of one Rust type are laid out as those of one V type.

use super::types::Type;
use crate::memory::Fixed;
use crate::word::Header;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct PlanId(usize);

#[repr(u8)]
pub enum Plan {
    Int,
    BigInt,
    Float,
    Bool,
    Char,
    Unit,
    Text,
    /// Its elements are `Int`s.
    Bytes(PlanId),
    List(PlanId),
    Array(PlanId),
    /// `Nothing`, and the case of `Just`.
    Maybe(Fixed, Case),
    /// An object whose fields are the parts of a Rust tuple.
    Tuple(Header, Vec<PlanId>),
    /// The same parts, as the arguments of a call.
    Arguments(Vec<PlanId>),
    /// The fields are in Rust's order, without those that only one side has.
    Record(Header, Vec<Field>),
    Enum(Vec<Case>),
    /// A Rust struct, as the only constructor of a type.
    Only(Case),
    /// A value that stays in the machine.
    Handle(Type, Call),
}

pub struct Field {
    pub label: &'static str,
    pub position: usize,
    pub plan: PlanId,
}

/// A constructor or a tag.
pub struct Case {
    pub name: &'static str,
    pub form: Form,
    pub payload: PlanId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// A constructor without fields, whose payload is `()`.
    Bare(Fixed),
    /// An object whose one field is the payload.
    Around(Header),
    /// The payload is a tuple, and has this header itself.
    Spread(Header),
}

#[derive(Clone, Copy, Default)]
pub struct Call {
    pub arguments: PlanId,
    pub count: u32,
    pub result: PlanId,
}

#[derive(Default)]
pub struct Plans(Vec<Plan>);

impl std::ops::Index<PlanId> for Plans {
    type Output = Plan;

    #[inline]
    fn index(&self, id: PlanId) -> &Plan {
        &self.0[id.0]
    }
}

impl std::ops::IndexMut<PlanId> for Plans {
    fn index_mut(&mut self, id: PlanId) -> &mut Plan {
        &mut self.0[id.0]
    }
}

impl Plans {
    pub fn add(&mut self, plan: Plan) -> PlanId {
        self.0.push(plan);
        PlanId(self.0.len() - 1)
    }
}
