//! Fits the constructors of declared types.

use super::{Fitted, Fitter, Flow};
use crate::bridge::plan::{Case, Form, Plan, PlanId};
use crate::bridge::shape::{Shape, ShapeId};
use crate::bridge::types::{MAYBE, Node, Type};
use crate::memory::Live;
use crate::runtime::catalog::Constructor;
use crate::word::{Header, Kind};
use bytecode_spec::Head;

/// A constructor, its type, and its position there.
#[derive(Clone, Copy)]
pub struct Named {
    pub name: &'static str,
    pub declared: u32,
    pub rank: usize,
}

impl Fitter<'_> {
    /// The declared type, if its only constructor has the name of the Rust struct.
    pub(super) fn only_constructor(&self, id: ShapeId, ty: Type) -> Option<u32> {
        let &Node::Apply(Head::Declared(declared), _) = self.types.node(ty) else {
            return None;
        };
        let rust = &self.shapes[id];
        let is_it = matches!(self.types.constructors(declared), [only] if **only == *rust.name);
        (is_it && !matches!(rust.shape, Shape::Enum(_))).then_some(declared)
    }

    pub(super) fn only(
        &mut self,
        id: ShapeId,
        declared: u32,
        ty: Type,
        flow: Flow,
    ) -> Fitted<Plan> {
        let (name, rank) = (self.shapes[id].name, 0);
        let payload = match self.shapes[id].shape {
            Shape::Same(inner) => inner,
            _ => id,
        };
        self.constructor(
            payload,
            Named {
                name,
                declared,
                rank,
            },
            ty,
            flow,
        )
        .map(Plan::Only)
    }

    pub(super) fn maybe(&mut self, inner: ShapeId, ty: Type, flow: Flow) -> Fitted<Plan> {
        let named = |name, rank| Named {
            name,
            declared: MAYBE,
            rank,
        };
        let nothing = Live::constructor(self.number(named("Nothing", 0), 0));
        let just = self.constructor(inner, named("Just", 1), ty, flow)?;
        Ok(Plan::Maybe(nothing, just))
    }

    pub(super) fn constructor(
        &mut self,
        payload: ShapeId,
        named: Named,
        ty: Type,
        flow: Flow,
    ) -> Fitted<Case> {
        let (name, fitted) = (named.name, self.payload(payload, named, ty, flow));
        let (form, payload) =
            fitted.map_err(|misfit| misfit.within(&format!("the constructor `{name}`")))?;
        Ok(Case {
            name,
            form,
            payload,
        })
    }

    fn payload(
        &mut self,
        id: ShapeId,
        named: Named,
        ty: Type,
        flow: Flow,
    ) -> Fitted<(Form, PlanId)> {
        let Ok(fields) = self.types.fields(named.declared, named.rank, ty) else {
            return Err(self.different(id, ty));
        };
        let (shapes, count) = (self.shapes, fields.len());
        let number = self.number(named, count);
        let header = || Header::new(Kind::Data, number, count);
        let wraps = |ty| {
            self.only_constructor(id, self.types.without_io(ty))
                .is_some()
        };
        match (&fields[..], &shapes[id].shape) {
            ([], Shape::Unit) => {
                let bare = Form::Bare(Live::constructor(number));
                Ok((bare, self.plans.add(Plan::Unit)))
            }
            // A struct would be wrapped without end.
            (&[only], _) if wraps(ty) && wraps(only) => Err(self.different(id, only)),
            (&[only], _) => Ok((Form::Around(header()), self.fit(id, only, flow)?)),
            (_, Shape::Tuple(parts)) if parts.len() == count => {
                let tuple = Plan::Tuple(header(), self.numbered("part", parts, &fields, flow)?);
                Ok((Form::Spread(header()), self.plans.add(tuple)))
            }
            _ => {
                let host = self.host_type(id);
                let problem = format!(
                    "the number of fields is {count} in the script, but the host has `{host}`"
                );
                Err(problem.into())
            }
        }
    }

    /// The number that values carry for a constructor.
    fn number(&mut self, named: Named, arity: usize) -> u32 {
        let name = self.catalog.intern_name(named.name);
        let (rank, arity) = (named.rank as u32, arity as u32);
        self.catalog
            .intern_constructor(Constructor { name, rank, arity })
    }
}
