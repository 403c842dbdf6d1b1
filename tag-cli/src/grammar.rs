//! From the command line's options to a parser.

use std::path::Path;

use tag_core::{Limit, Parser};
use tag_formats::{Diagnostic, Loaded, ReadLimit, Reader};
use tag_render::wording::counted;

use crate::args::GrammarArgs;
use crate::output::{Failure, has_color, labelled, note, with_flag};

/// Commands other than `check` show no more of a grammar's warnings than this.
const SHOWN_WARNINGS: usize = 10;

impl GrammarArgs {
    pub fn path(&self) -> &Path {
        self.grammar.as_deref().unwrap_or("".as_ref())
    }

    /// A reader with the options that hold for every file.
    pub fn plain_reader(&self) -> Reader {
        let reader = Reader::new()
            .semantics(!self.no_semantics)
            .limit(ReadLimit::FileSize, self.limits.max_file_size)
            .limit(ReadLimit::Nesting, self.limits.max_nesting)
            .limit(ReadLimit::IncludeDepth, self.limits.max_include_depth)
            .limit(ReadLimit::RegexSize, self.limits.max_regex_size);
        self.encoding.iter().fold(reader, Reader::encoding)
    }

    /// A reader for the grammar itself.
    pub fn reader(&self) -> Reader {
        let reader = self.start.iter().fold(self.plain_reader(), Reader::start);
        let reader = self.types.iter().fold(self.frames.iter().fold(reader, Reader::frames), Reader::types);
        self.morphs.iter().fold(self.lemmas.iter().fold(reader, Reader::lemmas), Reader::morphs)
    }

    /// Reads the grammar and prints its warnings.
    pub fn read(&self) -> Result<Loaded, Failure> {
        if self.start.len() > 1 {
            return Err(Failure::new("a grammar has one start label; only `--supertags` takes several"));
        }
        let loaded = self.reader().read(self.path())?;
        warnings(loaded.warnings()).iter().for_each(|warning| note(warning));
        Ok(loaded)
    }

    pub fn configure(&self, parser: &mut Parser) {
        parser.set_features(!self.no_features);
        parser.set_lookahead(!self.lr0);
        parser.set_guess_unknown(self.guess_unknown);
        parser.set_limit(Limit::Work, self.limits.max_work);
        parser.set_limit(Limit::Memory, self.limits.max_memory);
        parser.set_limit(Limit::States, self.limits.max_states.unwrap_or(Limit::States.default_value()));
        parser.set_limit(Limit::FeatureDepth, self.limits.max_feature_depth);
        parser.set_limit(Limit::RegexSize, self.limits.max_regex_size);
        if let Some(budget) = self.limits.budget {
            parser.set_budget(usize::try_from(budget).unwrap_or(usize::MAX));
        }
    }

    pub fn parser(&self, loaded: &Loaded) -> Result<Parser, Failure> {
        let mut parser = Parser::new(loaded.grammar().clone()).map_err(Failure::new)?;
        self.configure(&mut parser);
        if self.guess_unknown && loaded.grammar().trees_of_word(tag_core::model::UNKNOWN_WORD).is_empty() {
            note(&labelled(
                "warning",
                "`--guess-unknown` has no trees to guess; declare them with `word ?: TREE`",
            ));
        }
        Ok(parser)
    }
}

/// The first few warnings, ready to print.
pub fn warnings(all: &[Diagnostic]) -> Vec<String> {
    let more = all.len().checked_sub(SHOWN_WARNINGS).filter(|&more| more > 0);
    let more = more.map(|more| {
        labelled("warning", &format!("{} not shown; `tagc check` lists all", counted(more, "warning")))
    });
    all.iter().take(SHOWN_WARNINGS).map(|warning| warning.render(has_color())).chain(more).collect()
}

pub fn build_table(parser: &Parser) -> Result<(), Failure> {
    parser.build_table().map_err(|error| Failure::new(with_flag(&error.to_string(), error.limit())))
}
