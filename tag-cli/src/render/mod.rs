//! From forests and errors to output, in each format.

mod conllu;
pub mod dot;
mod html;
mod json;
mod latex;
mod layout;
mod picture;
mod svg;
mod text;

pub use picture::Picture;
use tag_core::{Control, Derivation, Forest, ParseError, Parser};

use crate::args::{Format, TreeKind, ViewArgs};
use crate::explain;
use crate::input::Sentence;
use crate::output::{Status, counted, labelled, printable};

/// One parse, or one elementary tree: pictures that belong side by side.
pub struct Figure {
    pub caption: String,
    pub pictures: Vec<Picture>,
}

/// One sentence, or one thing to show.
pub struct Section {
    /// Its place in the output, from 0.
    pub number: usize,
    pub title: String,
    pub remark: String,
    pub figures: Vec<Figure>,
}

/// A section as text. Only SVG needs its size.
#[derive(Default)]
pub struct Part {
    text: String,
    size: [usize; 2],
}

impl From<String> for Part {
    fn from(text: String) -> Self {
        Self { text, size: [0, 0] }
    }
}

impl Section {
    /// `width` is that of the terminal.
    pub fn render(&self, format: Format, width: usize) -> Part {
        match format {
            Format::Svg => svg::section(self),
            Format::Html => html::section(self).into(),
            Format::Dot => dot::section(self).into(),
            Format::Latex => latex::section(self).into(),
            _ => text::section(self, width).into(),
        }
    }

    fn heading(&self) -> String {
        [self.title.as_str(), &self.remark]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("  —  ")
    }
}

/// Puts parts together, with what their format needs around them.
pub struct Document {
    format: Format,
    has_begun: bool,
    /// An SVG file states its size first, so its parts wait.
    waiting: Vec<Part>,
}

impl Document {
    pub fn new(format: Format) -> Self {
        Self { format, has_begun: false, waiting: Vec::new() }
    }

    pub fn whole(format: Format, part: Part) -> String {
        let mut document = Self::new(format);
        document.add(part) + &document.finish()
    }

    fn frame(&self) -> [&'static str; 2] {
        match self.format {
            Format::Html => html::FRAME,
            Format::Dot => dot::FRAME,
            Format::Latex => latex::FRAME,
            _ => ["", ""],
        }
    }

    /// The text to write now.
    pub fn add(&mut self, part: Part) -> String {
        if self.format == Format::Svg {
            self.waiting.push(part);
            return String::new();
        }
        if std::mem::replace(&mut self.has_begun, true) {
            part.text
        } else {
            self.frame()[0].to_owned() + &part.text
        }
    }

    pub fn finish(mut self) -> String {
        if self.format == Format::Svg {
            svg::document(&self.waiting)
        } else {
            self.add(Part::default()) + self.frame()[1]
        }
    }
}

pub fn text_width(to_terminal: bool) -> usize {
    terminal_size::terminal_size().filter(|_| to_terminal).map_or(120, |(width, _)| width.0.into())
}

/// What to print for one sentence.
pub struct Answer {
    pub part: Part,
    /// For standard error.
    pub notes: Vec<String>,
    pub status: Status,
}

/// Why a sentence has no forest, as far as every format needs to know.
struct Rejection<'a> {
    /// `0`, or `limit` if the parse was stopped.
    count: &'static str,
    message: String,
    error: Option<&'a ParseError>,
}

/// How answers look.
#[derive(Clone)]
pub struct View {
    pub format: Format,
    pub limit: usize,
    pub width: usize,
    tree: TreeKind,
    show_features: bool,
    trace: bool,
    explains: bool,
}

impl View {
    /// Sentences that a person has typed are always explained.
    pub fn new(args: &ViewArgs, is_typed: bool, to_terminal: bool) -> Self {
        Self {
            format: args.format,
            limit: args.limit.unwrap_or(if args.format == Format::Html { 50 } else { 3 }),
            width: text_width(to_terminal),
            tree: args.tree.unwrap_or(if args.format == Format::Penn {
                TreeKind::Derived
            } else {
                TreeKind::Both
            }),
            show_features: args.show_features || args.format == Format::Html,
            trace: args.trace,
            explains: args.explain || is_typed || args.format != Format::Count,
        }
    }

    /// Parses a sentence. Also returns the result itself, unless the line could not be read.
    pub fn answer(
        &self,
        parser: &Parser,
        control: &Control,
        number: usize,
        sentence: &Sentence,
    ) -> (Answer, Option<Result<Forest, ParseError>>) {
        let result = sentence.defect.is_none().then(|| parser.parse_with(&sentence.text, control));
        let (count, message, status, error) = match (&result, &sentence.defect) {
            (Some(Ok(forest)), _) => return (self.accepted(parser, number, forest), result),
            (Some(Err(error)), _) => {
                let message =
                    if self.explains { explain::full(&sentence.text, error) } else { explain::brief(error) };
                let (count, status) =
                    if error.is_rejection() { ("0", Status::Rejected) } else { ("limit", Status::Error) };
                (count, message, status, Some(error))
            }
            (None, defect) => {
                let (is_limit, message) = defect
                    .as_ref()
                    .map(|defect| (defect.is_limit, defect.message.clone()))
                    .unwrap_or_default();
                (if is_limit { "limit" } else { "0" }, message, Status::Error, None)
            }
        };
        let place = sentence.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        let notes = vec![labelled("error", &(place + &message))];
        let rejection =
            Rejection { count, message: message.lines().next().unwrap_or_default().to_owned(), error };
        (Answer { part: self.rejected(number, &sentence.text, &rejection), notes, status }, result)
    }

    fn accepted(&self, parser: &Parser, number: usize, forest: &Forest) -> Answer {
        let mut answer = Answer { part: Part::default(), notes: Vec::new(), status: Status::Success };
        answer.part = match self.format {
            Format::Count => format!("{}\n", forest.count()).into(),
            _ => self.parses(number, forest, 0, &forest.derivations().take(self.limit).collect::<Vec<_>>()),
        };
        match self.format {
            _ if !self.trace => {}
            Format::Text => answer.part.text += &trace(parser, forest),
            _ => answer.notes.push(trace(parser, forest)),
        }
        answer
    }

    /// Some of a forest's parses; `skipped` came before them.
    pub fn parses(&self, number: usize, forest: &Forest, skipped: usize, parses: &[Derivation]) -> Part {
        let (count, ranked) = (forest.count(), || (skipped + 1..).zip(parses));
        match self.format {
            Format::Json => json::accepted(forest, &count, parses).into(),
            Format::Conllu => ranked()
                .map(|(rank, parse)| conllu::parse(forest, number, rank, parse))
                .collect::<String>()
                .into(),
            Format::Penn => {
                let derived = |parse: &Derivation| {
                    (self.tree != TreeKind::Derivation).then(|| format!("{}\n", parse.derived()))
                };
                let derivation = |parse| {
                    (self.tree != TreeKind::Derived).then(|| text::brackets(&Picture::derivation(parse)))
                };
                parses
                    .iter()
                    .flat_map(|parse| [derived(parse), derivation(parse)])
                    .flatten()
                    .collect::<String>()
                    .into()
            }
            _ => {
                let figure = |(rank, parse): (usize, &Derivation)| {
                    let derived = (self.tree != TreeKind::Derivation)
                        .then(|| Picture::derived(parse, self.show_features));
                    let derivation = (self.tree != TreeKind::Derived).then(|| Picture::derivation(parse));
                    let weight = Some(parse.weight())
                        .filter(|&weight| weight != 1.0)
                        .map(|weight| format!(", weight {}", rounded(weight)));
                    let caption = if count == 1 && weight.is_none() {
                        String::new()
                    } else {
                        format!("parse {rank}{}", weight.unwrap_or_default())
                    };
                    Figure { caption, pictures: derived.into_iter().chain(derivation).collect() }
                };
                let mut remark = if count.is_infinite() {
                    "infinitely many parses".to_owned()
                } else {
                    counted(&count, "parse")
                };
                if count != parses.len() as u64 {
                    remark += &format!(", {} shown", parses.len());
                }
                Section {
                    number,
                    title: forest.text().to_owned(),
                    remark,
                    figures: ranked().map(figure).collect(),
                }
                .render(self.format, self.width)
            }
        }
    }

    fn rejected(&self, number: usize, sentence: &str, rejection: &Rejection) -> Part {
        let remark = match self.format {
            Format::Count => return format!("{}\n", rejection.count).into(),
            Format::Json => return json::rejected(sentence, rejection).into(),
            Format::Penn | Format::Conllu => return Part::default(),
            // The explanation follows on standard error.
            Format::Text if rejection.count == "0" => "no parse".to_owned(),
            Format::Text => "stopped".to_owned(),
            _ => rejection.message.clone(),
        };
        Section { number, title: sentence.to_owned(), remark, figures: Vec::new() }
            .render(self.format, self.width)
    }
}

/// Six significant digits, which hides the noise of multiplying.
fn rounded(weight: f64) -> String {
    let weight: f64 = format!("{weight:.5e}").parse().unwrap_or(weight);
    format!("{weight:?}")
}

/// The moves of the best parse, one a line.
pub fn trace(parser: &Parser, forest: &Forest) -> String {
    let steps =
        forest.derivations().next().map(|best| tag_core::internal::trace(parser, &best)).unwrap_or_default();
    let lines = steps.into_iter().map(|step| {
        let target = step.target.map(|state| format!("  => state {state}")).unwrap_or_default();
        format!("  {:<13}{}{target}\n", step.action, printable(&step.subject))
    });
    format!("trace of {}\n{}\n", printable(forest.text()), lines.collect::<String>())
}
