//! A `ParseError` in words.

use std::fmt;

use super::syntax::Failure;
use super::{Diagnosis, ErrorKind, Expected, ParseError, Refusal};
use crate::engine::Cause;
use crate::grammar::Name;
use crate::input::Trouble;
use crate::limits::{Stop, Stopped};

/// The alternate form, `{:#}`, leaves out the line and the column.
impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self
            .line_column()
            .filter(|_| !f.alternate())
            .map(|(line, column)| format!(" at line {line}, column {column}"));
        self.write_cause(f, &place.unwrap_or_default())?;
        self.repair().map_or(Ok(()), |repair| write!(f, "; {repair}"))
    }
}

impl ParseError {
    /// Whether the token at fault is a literal that would otherwise be one of the expected tokens.
    fn is_reserved(&self, found: &str) -> bool {
        let (engine, sentence) = (&self.0.engine, &self.0.sentence);
        let kind = self
            .position()
            .and_then(|position| sentence.tokens.get(position))
            .map(|token| sentence.types[token.index()]);
        let lexer = engine
            .lexer(&self.0.limits)
            .ok()
            .flatten()
            .filter(|_| kind.is_some_and(|kind| kind.pattern == Name::NONE));
        let token = lexer
            .and_then(|lexer| lexer.patterns.classify(&mut lexer.patterns.create_cache(), found).present());
        token.is_some_and(|token| {
            self.expected().contains(&Expected::Token(engine.store.name(token).to_owned()))
        })
    }

    fn write_cause(&self, f: &mut fmt::Formatter<'_>, place: &str) -> fmt::Result {
        match self.cause() {
            Cause::Stopped(Stop::CyclicFeature(feature)) => write!(
                f,
                "cyclic feature structure: the value of `{}` would contain itself; look for a variable that stands both for a structure and for a part of it",
                self.0.engine.store.name(Name(feature))
            ),
            Cause::Stopped(stop) => write!(f, "{}", Stopped(stop)),
            Cause::Refused(_) => {
                self.0.refusal.iter().try_for_each(|Refusal { kind, cause, .. }| match kind {
                    ErrorKind::Ambiguous => write!(f, "ambiguous input{place}: {cause}"),
                    _ => write!(f, "{cause}{place}"),
                })
            }
            Cause::Unknown(_) => self.write_unknown(f, place),
            Cause::Rejected(_) => match self.diagnosis() {
                Diagnosis::Features(Some(clash)) => write!(f, "feature clash{place}: {clash}"),
                Diagnosis::Features(None) => f.write_str(
                    "feature clash: the trees fit together, but no analysis comes close to unifying",
                ),
                Diagnosis::Syntax(Failure { note: Some(note), .. }) => write!(f, "no parse{place}: {note}"),
                Diagnosis::Syntax(_) => {
                    match self.found() {
                        Some(found) if self.is_reserved(found) => {
                            write!(f, "unexpected {found:?}{place}, which is a reserved word")?
                        }
                        Some("") => {
                            let token = self.position().map(|position| {
                                self.0.sentence.types[self.0.sentence.tokens[position].index()]
                            });
                            write!(
                                f,
                                "unexpected {}{place}",
                                self.0.engine.store.name(token.unwrap_or_default().pattern)
                            )?;
                        }
                        Some(found) => {
                            write!(f, "unexpected {:?}{place}", crate::text::shortened(found, 60))?
                        }
                        None => write!(f, "unexpected end of input{place}")?,
                    }
                    self.write_expected(f)
                }
            },
        }
    }

    fn write_expected(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((last, others)) = self.expected().split_last() else { return Ok(()) };
        const SHOWN: usize = 16;
        f.write_str(if self.expected_is_exact() { "; expected " } else { "; perhaps expected " })?;
        let listed: Vec<String> = others.iter().take(SHOWN).map(Expected::to_string).collect();
        match others.len() {
            0 => write!(f, "{last}"),
            1..=SHOWN => write!(f, "{} or {last}", listed.join(", ")),
            more => write!(f, "{} or {} others", listed.join(", "), more + 1 - SHOWN),
        }
    }

    fn write_unknown(&self, f: &mut fmt::Formatter<'_>, place: &str) -> fmt::Result {
        let (word, store) = (self.found().unwrap_or_default(), &self.0.engine.store);
        match self.0.sentence.troubles.iter().rfind(|own| Some(own.0) == self.position()).map(|own| &own.1) {
            Some(Trouble::Unclosed(closing)) => {
                return write!(f, "{word:?}{place} is never closed; expected {closing:?}");
            }
            Some(Trouble::BadSpan(Some(span))) => {
                return write!(
                    f,
                    "the token after the one that ends{place} has the span {span:?}, which is not further on in the source"
                );
            }
            Some(Trouble::BadSpan(None)) => {
                return write!(
                    f,
                    "the token after the one that ends{place} has no span, and its text is not in the source"
                );
            }
            Some(Trouble::UnknownName(name)) => {
                let near = crate::text::nearest(name, store.tokens().map(|token| store.name(token)));
                write!(f, "unknown token name `{name}`{place}")?;
                return near.first().map_or(Ok(()), |near| write!(f, "; did you mean `{near}`?"));
            }
            None => {}
        }
        write!(f, "{} {word:?}{place}", if store.has_lexer() { "no token matches" } else { "unknown word" })?;
        let suggestions: Vec<String> = self.suggestions().iter().map(|near| format!("{near:?}")).collect();
        if store.has_lexer() && word.trim().is_empty() {
            write!(f, r#"; to allow white space, declare `skip r"\s+"`"#)
        } else if !suggestions.is_empty() {
            write!(f, "; did you mean {}?", suggestions.join(" or "))
        } else if store.has_lexer() || store.lexicon.lexemes().next().is_none() {
            self.write_expected(f)
        } else {
            Ok(())
        }
    }
}
