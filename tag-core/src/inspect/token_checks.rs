//! Warnings about the patterns of tokens and skips.

use super::{Warning, WarningKind};
use crate::grammar::Subject;
use crate::input::Standing;
use crate::parser::Parser;
use crate::pattern::Traits;

pub(super) fn check(parser: &Parser) -> Vec<Warning> {
    let store = &*parser.engine.store;
    let warning = |kind, subject: Subject, problem: String| Warning {
        kind,
        message: format!("{subject} {problem}"),
        subject,
        culprit: None,
    };
    let token = |name| Subject::Token(store.name(name).to_owned());
    let patterns = store.token_patterns().filter_map(|(name, pattern)| Some((token(name), pattern?)));
    let patterns =
        patterns.chain(store.skips().map(|pattern| (Subject::Skip(pattern.regex.clone()), pattern)));
    let lazy = patterns.filter(|(_, pattern)| Traits::of(&pattern.regex).ends_lazily).map(|(subject, _)| {
        let problem = "ends in a lazy quantifier, which matches the least it can; drop the `?`, or add what ends the text";
        warning(WarningKind::LazyPattern, subject, problem.to_owned())
    });
    let standings =
        parser.engine.lexer(&parser.limits).ok().flatten().map(|lexer| lexer.survey()).unwrap_or_default();
    let beaten = standings.into_iter().filter_map(|(name, standing)| {
        let cause = match standing {
            Standing::LosesToToken(other) => {
                format!("{} matches the same text and comes first; declare this one before it", token(other))
            }
            Standing::LosesToWord(word) if !store.is_soft(word) => {
                format!("the literal {:?} takes the same text", store.word(word))
            }
            _ => return None,
        };
        Some(warning(WarningKind::BeatenToken, token(name), format!("can never win: {cause}")))
    });
    lazy.chain(beaten).collect()
}
