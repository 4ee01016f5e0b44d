//! A module's strings, kept in one buffer so that loading allocates once.

use crate::operand::NameId;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    text: String,
    /// Ascending character boundaries of `text`.
    ends: Vec<u32>,
}

impl Names {
    pub fn push(&mut self, name: &str) -> NameId {
        self.text.push_str(name);
        self.ends.push(self.text.len() as u32);
        NameId(self.ends.len() as u32 - 1)
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len() as u32).map(|index| &self[NameId(index)])
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len()
    }
}

impl std::ops::Index<NameId> for Names {
    type Output = str;

    #[inline]
    fn index(&self, name: NameId) -> &str {
        let start = name
            .index()
            .checked_sub(1)
            .map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[name.index()] as usize]
    }
}

impl Serialize for Names {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let lengths: Vec<usize> = self.iter().map(str::len).collect();
        (&self.text, lengths).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Names {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Borrowing checks the length against the input before anything is allocated.
        let (text, mut ends) = <(&str, Vec<u32>)>::deserialize(deserializer)?;
        let mut end: u32 = 0;
        for entry in &mut ends {
            end = end
                .checked_add(*entry)
                .filter(|&end| text.is_char_boundary(end as usize))
                .ok_or_else(|| D::Error::custom("a name lies outside the text of the names"))?;
            *entry = end;
        }
        Ok(Self {
            text: text.to_owned(),
            ends,
        })
    }
}
