//! Whether one line of a test file holds.

use tag_core::{Control, Forest, Parser, Stopped};
use tag_learn::Fit;
use tag_render::explain;
use tag_render::wording::{counted, printable};

use crate::answer::explanation;
use crate::engine::Engine;
use crate::input::Sentence;
use crate::output::{Status, stop_message};

/// A line: the sentence, and its expected count if it has one. `None` is any number but zero.
pub fn expectation(line: &str) -> Result<(&str, Option<&str>), &'static str> {
    let is_count = |count: &str| {
        count == "inf" || (!count.is_empty() && count.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let (text, count) = match line.rsplit_once("=>") {
        Some((text, count)) if is_count(count.trim()) => {
            (text.trim_end(), Some(count.trim().trim_start_matches('0')))
        }
        _ => (line, None),
    };
    let count = count.map(|count| if count.is_empty() { "0" } else { count });
    match (text.strip_prefix('*'), count) {
        (Some(text), None | Some("0")) => Ok((text.trim_start(), Some("0"))),
        (Some(_), _) => Err("a sentence that must be rejected cannot have parses: drop the `*` or the count"),
        (None, _) => Ok((text.strip_prefix('\\').unwrap_or(text), count)),
    }
}

pub struct Verdict {
    pub status: Status,
    pub remark: Option<String>,
    pub parses: Parses,
}

/// What is compared of a sentence's parses.
#[derive(PartialEq, Eq)]
pub struct Parses {
    /// In digits, or `inf`. `None` if the parse was stopped.
    count: Option<String>,
    pub trees: Vec<String>,
}

impl Parses {
    fn none() -> Self {
        Self { count: Some("0".to_owned()), trees: Vec::new() }
    }

    fn of(forest: &Forest) -> Result<Self, Stopped> {
        let mut trees: Vec<String> = forest.trees().map(str::to_owned).collect();
        trees.sort_unstable();
        Ok(Self { count: Some(forest.try_count(&mut forest.meter())?.to_string()), trees })
    }

    /// Without judging them, which for a rejection takes longer.
    pub fn find(parser: &Parser, engine: &Engine, text: &str) -> Self {
        let found = match engine.parse(parser, text, &Control::new()) {
            Ok((forest, None | Some(Fit::Full))) => Self::of(&forest).ok(),
            Err(error) if !error.is_rejection() => None,
            _ => Some(Self::none()),
        };
        found.unwrap_or(Self { count: None, trees: Vec::new() })
    }

    /// A word for how they differ from `old`, and the details.
    pub fn change_from(&self, old: &Self) -> Option<(&'static str, String)> {
        let size = |own: &Self| own.count.clone().map(|count| (count == "inf", count.len(), count));
        let word = match size(self).zip(size(old)) {
            _ if self == old => return None,
            Some((new, old)) if new > old => "gained",
            Some((new, old)) if new < old => "lost",
            _ => "changed",
        };
        let [before, after] = [old, self].map(|own| own.count.as_deref().unwrap_or("stopped"));
        let only = |own: &Self, other: &Self, lead: &str| {
            let trees: Vec<&str> =
                own.trees.iter().filter(|tree| !other.trees.contains(tree)).map(String::as_str).collect();
            if trees.is_empty() || other.trees.is_empty() {
                String::new()
            } else {
                format!("; {lead} {}", printable(&trees.join(", ")))
            }
        };
        Some((
            word,
            format!(
                "{before} => {after}{}{}",
                only(self, old, "now with"),
                only(old, self, "no longer with")
            ),
        ))
    }
}

pub fn judge(parser: &Parser, engine: &Engine, sentence: &Sentence) -> Verdict {
    let verdict = |status, remark: String| {
        let count = (status != Status::Error).then(|| "0".to_owned());
        Verdict { status, remark: Some(remark), parses: Parses { count, trees: Vec::new() } }
    };
    let (text, expected) = match (&sentence.defect, expectation(&sentence.text)) {
        (Some(defect), _) => return verdict(Status::Error, defect.message.clone()),
        (None, Err(message)) => return verdict(Status::Error, message.to_owned()),
        (None, Ok(parts)) => parts,
    };
    match engine.parse(parser, text, &Control::new()) {
        Ok((_, Some(fit))) if fit != Fit::Full && expected == Some("0") => {
            Verdict { status: Status::Success, remark: None, parses: Parses::none() }
        }
        Ok((_, Some(fit))) if fit != Fit::Full => {
            verdict(Status::Rejected, format!("has no full parse: its best analysis is `{}`", fit.name()))
        }
        Ok((forest, _)) => judge_forest(&forest, expected)
            .unwrap_or_else(|stopped| verdict(Status::Error, stop_message(stopped))),
        Err(error) if !error.is_rejection() => verdict(Status::Error, explanation(text, &error)),
        Err(error) if expected != Some("0") => verdict(Status::Rejected, explain::full(text, &error)),
        // A typing slip would pass for ever.
        Err(error) if error.unknown_words().next().is_some() => {
            verdict(Status::Success, format!("rejected only for its {}", explain::brief(&error)))
        }
        Err(_) => Verdict { status: Status::Success, remark: None, parses: Parses::none() },
    }
}

fn judge_forest(forest: &Forest, expected: Option<&str>) -> Result<Verdict, Stopped> {
    let meter = &mut forest.meter();
    let found = Parses::of(forest)?;
    let count = found.count.clone().unwrap_or_default();
    let mut remark = match expected.filter(|&expected| expected != count) {
        None => return Ok(Verdict { status: Status::Success, remark: None, parses: found }),
        Some("0") => "should be rejected".to_owned(),
        Some(expected) => format!("should have {}", counted(expected, "parse")),
    };
    remark += &format!(", but has {}", counted(count, "parse"));
    let mut parses = forest.try_derivations(meter)?;
    for _ in 0..3 {
        if let Some(parse) = parses.try_next(meter)? {
            remark += &format!("\n  {}\n    by {}", parse.try_derived(meter)?, printable(&parse.to_string()));
        }
    }
    Ok(Verdict { status: Status::Rejected, remark: Some(remark), parses: found })
}
