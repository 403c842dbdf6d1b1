//! A trained model, and its file.
//!
//! The file is `MAGIC`, the format's version, the length of the header, the header in JSON, the network's weights, and a
//! CRC-32 of all that. Numbers have four bytes, least significant first.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::emissions::Emissions;
use crate::error::{Error, read_bytes};
use crate::features::Features;
use crate::network::Network;
use crate::tokeniser::Tokeniser;

const MAGIC: &[u8] = b"tagc model\n\0";
const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Header {
    /// Of the network's embeddings and memories.
    pub(crate) width: usize,
    pub(crate) features: Features,
    /// What the network tells apart: the names of trees, unless there are `emissions`.
    pub(crate) classes: Vec<String>,
    pub(crate) emissions: Option<Emissions>,
    /// Whether the lexicon says more than the treebank did, so that a tree which it lacks for a word is suspect.
    pub(crate) trusts_lexicon: bool,
    pub(crate) tokeniser: Tokeniser,
}

/// What [`Training`](crate::Training) has learned. It knows trees by name, so it serves a grammar after edits too. A
/// clone shares its data.
#[derive(Clone, PartialEq)]
pub struct Model(pub(crate) Arc<(Header, Network)>);

impl Model {
    /// Reads a model file.
    ///
    /// # Errors
    /// If it is none, is damaged, or comes from a later version.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_bytes(&read_bytes(path.as_ref())?)
            .map_err(|error| Error::new(format!("{}: {error}", path.as_ref().display())))
    }

    /// The model whose file has these bytes.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let damaged = || Error::new("the model is damaged or cut short; copy or train it again");
        let rest = bytes
            .strip_prefix(MAGIC)
            .ok_or_else(|| Error::new("this is no model; `tagc train` makes one"))?;
        let (version, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
        if u32::from_le_bytes(*version) != VERSION {
            let version = u32::from_le_bytes(*version);
            return Err(Error::new(format!(
                "the model has format version {version}, and this tagc reads version {VERSION}; update tagc"
            )));
        }
        let read = || {
            let ((length, rest), (content, checksum)) =
                (rest.split_first_chunk()?, bytes.split_last_chunk()?);
            let (header, weights) =
                rest.split_last_chunk::<4>()?.0.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            let header: Header = serde_json::from_slice(header)
                .ok()
                .filter(|_| crc32fast::hash(content) == u32::from_le_bytes(*checksum))?;
            // The header must not ask for more room than the weights take.
            let least = header
                .width
                .checked_mul(header.features.count().max(header.width).max(header.classes.len()))?;
            (header.width >= 8 && least <= weights.len() && !header.classes.is_empty()).then_some(())?;
            let mut network = Network::new(
                header.width,
                header.features.count(),
                header.classes.len(),
                &mut fastrand::Rng::with_seed(0),
            );
            let mut weights = weights.as_chunks().0.iter().map(|&own| f32::from_le_bytes(own));
            for value in network.matrices().into_iter().flat_map(|matrix| &mut matrix.values) {
                *value = weights.next().filter(|own| own.is_finite())?;
            }
            weights.next().is_none().then(|| Self(Arc::new((header, network))))
        };
        read().ok_or_else(damaged)
    }

    /// The bytes of its file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (header, mut network) = (serde_json::to_vec(&self.0.0).unwrap_or_default(), self.0.1.clone());
        let mut bytes =
            [MAGIC, &VERSION.to_le_bytes(), &(header.len() as u32).to_le_bytes(), &header].concat();
        bytes.extend(
            network
                .matrices()
                .into_iter()
                .flat_map(|matrix| &matrix.values)
                .flat_map(|value| value.to_le_bytes()),
        );
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("classes", &self.0.0.classes.len()).finish_non_exhaustive()
    }
}
