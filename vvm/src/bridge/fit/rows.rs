//! Fits structs and enums, whose parts go by their names.

use super::constructors::Named;
use super::{Fitted, Fitter, Flow};
use crate::bridge::plan::{Case, Field, Form, Plan};
use crate::bridge::shape::ShapeId;
use crate::bridge::types::{Label, Type};
use crate::word::{Header, Kind};
use bytecode_spec::{MAX_FIELDS, RowKind};
use std::collections::BTreeMap;

type Labelled = [(&'static str, ShapeId)];

/// Checks that one side has all the labels of the other.
fn ensure_covered<'a>(
    what: &str,
    host: &'a Labelled,
    script: impl Iterator<Item = &'a Label>,
    host_has_all: bool,
) -> Fitted<()> {
    let host: Vec<&str> = host.iter().map(|each| each.0).collect();
    let script: Vec<&str> = script.map(|label| &**label).collect();
    let ((lacking, has), (other, wanted)) = match host_has_all {
        true => (("host", host), ("script", script)),
        false => (("script", script), ("host", host)),
    };
    let Some(missing) = wanted.iter().find(|label| !has.contains(label)) else {
        return Ok(());
    };
    let mut problem = format!("the {other} has a {what} `{missing}` that the {lacking} lacks");
    if (1..=20).contains(&has.len()) {
        problem += &format!(" (it has `{}`)", has.join("`, `"));
    }
    Err(problem.into())
}

impl Fitter<'_> {
    /// The fields of a row. If it was open, it now has those of the host too, and no others.
    fn close(
        &mut self,
        id: ShapeId,
        kind: RowKind,
        host: &Labelled,
        ty: Type,
    ) -> Fitted<BTreeMap<Label, Type>> {
        let mut row = self.types.row(ty);
        if row.tail.take().is_some() {
            for &(label, _) in host {
                row.fields
                    .entry(label.into())
                    .or_insert_with(|| self.types.fresh());
            }
            let closed = self.types.add_row(kind, row);
            self.unify(id, ty, closed)?;
        }
        Ok(self.types.row(ty).fields)
    }

    pub(super) fn record(
        &mut self,
        id: ShapeId,
        host: &Labelled,
        ty: Type,
        flow: Flow,
    ) -> Fitted<Plan> {
        let script = self.close(id, RowKind::Record, host, ty)?;
        ensure_covered("field", host, script.keys(), flow == Flow::ToScript)?;
        if script.len() > MAX_FIELDS as usize {
            return Err("the record has too many fields".to_owned().into());
        }
        let labels = script
            .keys()
            .map(|label| self.catalog.intern_name(label))
            .collect();
        let shape = self.catalog.intern_shape(labels);
        let mut fields = Vec::new();
        for &(label, field) in host {
            if let Some((position, &ty)) =
                self.catalog.position(shape, label).zip(script.get(label))
            {
                let plan = self.fit_within(&format!("the field `{label}`"), field, ty, flow)?;
                fields.push(Field {
                    label,
                    position,
                    plan,
                });
            }
        }
        Ok(Plan::Record(
            Header::new(Kind::Record, shape, script.len()),
            fields,
        ))
    }

    pub(super) fn variant(
        &mut self,
        id: ShapeId,
        host: &Labelled,
        ty: Type,
        flow: Flow,
    ) -> Fitted<Plan> {
        let script = self.close(id, RowKind::Variant, host, ty)?;
        ensure_covered("tag", host, script.keys(), flow == Flow::ToHost)?;
        let mut cases = Vec::new();
        for &(name, payload) in host {
            if let Some(&ty) = script.get(name) {
                cases.push(Case {
                    name,
                    form: Form::Around(Header::new(
                        Kind::Variant,
                        self.catalog.intern_name(name),
                        1,
                    )),
                    payload: self.fit_within(&format!("the tag `{name}`"), payload, ty, flow)?,
                });
            }
        }
        Ok(Plan::Enum(cases))
    }

    pub(super) fn declared(
        &mut self,
        host: &Labelled,
        declared: u32,
        ty: Type,
        flow: Flow,
    ) -> Fitted<Plan> {
        let script = self.types.constructors(declared).to_vec();
        ensure_covered("constructor", host, script.iter(), flow == Flow::ToHost)?;
        let mut cases = Vec::new();
        for &case in host {
            if let Some(rank) = script.iter().position(|name| **name == *case.0) {
                cases.push(self.constructor(
                    case.1,
                    Named {
                        name: case.0,
                        declared,
                        rank,
                    },
                    ty,
                    flow,
                )?);
            }
        }
        Ok(Plan::Enum(cases))
    }
}
