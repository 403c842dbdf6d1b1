//! What recovery changed at one error.

use std::fmt;

use super::Expected;
use crate::text::shortened;

/// The tokens that were put in and left out to get past an error. It displays as `inserted ")"`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Repair {
    pub(crate) inserted: Vec<Expected>,
    pub(crate) deleted: Vec<String>,
    /// The line and the column where it begins, if that is before the error.
    pub(crate) earlier: Option<(usize, usize)>,
}

impl Repair {
    /// The literals and tokens that were put in.
    pub fn inserted(&self) -> &[Expected] {
        &self.inserted
    }

    /// The text of each token that was left out.
    pub fn deleted(&self) -> &[String] {
        &self.deleted
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 5;
        let listed = |verb: &str, count: usize, shown: Vec<String>| match count {
            0 => None,
            1..=SHOWN => Some(format!("{verb} {}", shown.join(" "))),
            _ => Some(format!("{verb} {} and {} more", shown.join(" "), count - SHOWN)),
        };
        let deleted =
            self.deleted.iter().take(SHOWN).map(|text| format!("{:?}", shortened(text, 20))).collect();
        let inserted = self.inserted.iter().take(SHOWN).map(Expected::to_string).collect();
        let parts = [
            listed("deleted", self.deleted.len(), deleted),
            listed("inserted", self.inserted.len(), inserted),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", and "))?;
        self.earlier.map_or(Ok(()), |(line, column)| write!(f, " at line {line}, column {column}"))
    }
}
