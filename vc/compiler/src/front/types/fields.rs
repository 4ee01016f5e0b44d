//! The sorted fields of a row. A part of a wide row shares them, so taking one costs nothing.

use super::Type;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};
use std::rc::Rc;

pub type Field<'a> = (&'a str, Type);

#[derive(Clone, Default)]
pub struct Fields<'a> {
    all: Rc<[Field<'a>]>,
    range: Range<u32>,
}

impl Fields<'_> {
    pub(super) fn part(&self, range: Range<usize>) -> Self {
        let start = self.range.start;
        Self {
            all: self.all.clone(),
            range: start + range.start as u32..start + range.end as u32,
        }
    }

    pub(super) fn is_part(&self) -> bool {
        self.len() < self.all.len()
    }

    pub fn position(&self, label: &str) -> Option<usize> {
        self.binary_search_by_key(&label, |field| field.0).ok()
    }
}

impl<'a> FromIterator<Field<'a>> for Fields<'a> {
    fn from_iter<I: IntoIterator<Item = Field<'a>>>(fields: I) -> Self {
        let all: Rc<[Field]> = fields.into_iter().collect();
        Self {
            range: 0..all.len() as u32,
            all,
        }
    }
}

impl<'a> From<Vec<Field<'a>>> for Fields<'a> {
    fn from(fields: Vec<Field<'a>>) -> Self {
        fields.into_iter().collect()
    }
}

impl<'a> Deref for Fields<'a> {
    type Target = [Field<'a>];

    fn deref(&self) -> &Self::Target {
        &self.all[self.range.start as usize..self.range.end as usize]
    }
}

impl PartialEq for Fields<'_> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Fields<'_> {}

impl Hash for Fields<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}
