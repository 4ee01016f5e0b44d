//! Records and cases whose shapes are known only at run time.

use super::catalog::{Catalog, RowChange};
use crate::error::OrInvalid;
use crate::memory::{Allocate, Heap, Live, Object, Outcome};
use crate::word::{Header, Kind};

/// A row with the labels of the shape `by` added or removed. `added` gives the new values.
pub fn change<'m>(
    heap: &'m Heap,
    catalog: &mut Catalog,
    change: RowChange,
    by: u32,
    row: Live<'m>,
    added: impl Fn(usize) -> Live<'m>,
) -> Outcome<Live<'m>> {
    let row = row.as_kind(Kind::Record).or(row.as_kind(Kind::Cases));
    let row = row.or_invalid()?;
    let transition = catalog.transition(change, row.header().info(), by)?;
    let header = Header::new(
        row.header().kind(),
        transition.shape,
        transition.sources.len(),
    );
    let old = row.fields();
    heap.object(header, |index| {
        let source = transition.sources[index] as usize;
        old.get(source)
            .copied()
            .unwrap_or_else(|| added(source - old.len()))
    })
}

/// A record and the position of its field: `index` if that is inside it, or else the label's.
pub fn locate<'m>(
    catalog: &mut Catalog,
    record: Live<'m>,
    index: usize,
    label: u32,
) -> Outcome<(Object<'m>, usize)> {
    let record = record.as_kind(Kind::Record).or_invalid()?;
    if index < record.header().fields() {
        return Ok((record, index));
    }
    let found = catalog.look_up(record.header(), label);
    Ok((record, found.or_invalid()?))
}

/// The arm of `cases` for a variant, if the catalog has indexed their shape.
#[inline(always)]
pub fn arm<'m>(catalog: &Catalog, variant: Live, cases: Live<'m>) -> Option<Live<'m>> {
    let (tag, cases) = (variant.as_object()?.header().info(), cases.as_object()?);
    cases
        .fields()
        .get(catalog.arm(cases.header().info(), tag)?)
        .copied()
}
