//! Learning for tagc: treebanks, grammars extracted from them, and models that put the right parse first.
//!
//! ```
//! use tag_learn::{Analyser, HeadRules, Training, Treebank};
//!
//! let treebank = Treebank::from_text("(S (NP (NN rain)) (VP (VBZ falls)))  (S (NP (NN snow)) (VP (VBZ melts)))")?;
//! let parser = tag_core::Parser::new(tag_learn::extract(&treebank, &HeadRules::english(), 1)?)?;
//! let model = Training::new().run(&parser, &treebank, |_| true)?;
//! let analysis = Analyser::new(parser, model).analyse("hail falls")?;
//! let best = analysis.forest().derivations().next().unwrap();
//! assert_eq!(best.derived().to_string(), "(ROOT (S (NP (NN hail)) (VP (VBZ falls))))");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A model never parses. It is a [`tag_core::Guide`], which chooses trees for the one parser and ranks its derivations.

mod analyser;
mod emissions;
mod error;
mod extract;
mod features;
mod heads;
mod model;
mod network;
mod score;
mod supertags;
mod tokeniser;
mod train;
mod treebank;
mod weights;

pub use analyser::{Analyser, Analysis, Fit};
pub use error::Error;
pub use extract::extract;
pub use heads::HeadRules;
pub use model::Model;
pub use score::{Score, score};
pub use supertags::{SupertagParser, Supertagged, read_supertags};
pub use train::{Progress, Training};
pub use treebank::Treebank;
