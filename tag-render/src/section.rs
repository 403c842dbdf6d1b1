//! What the formats that draw are given, and what they give back.

use tag_core::meaning::Meaning;

use crate::picture::Picture;

/// One parse, or one elementary tree: pictures that belong side by side.
pub(crate) struct Figure {
    pub(crate) caption: String,
    pub(crate) pictures: Vec<Picture>,
    pub(crate) meaning: Meaning,
}

/// One sentence, or one thing to show.
pub(crate) struct Section {
    /// Its place in the output, from 0.
    pub(crate) number: usize,
    pub(crate) title: String,
    pub(crate) remark: String,
    pub(crate) figures: Vec<Figure>,
}

/// The output for one sentence, for a [`Document`](crate::Document) to put in its place.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub(crate) text: String,
    /// Only SVG needs it.
    pub(crate) size: [usize; 2],
}

impl Part {
    pub(crate) fn of(text: String) -> Self {
        Self { text, size: [0, 0] }
    }
}

impl Section {
    pub(crate) fn heading(&self) -> String {
        [self.title.as_str(), &self.remark]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("  —  ")
    }
}
