//! From forests, trees and rejections to output, in each format.

use tag_core::meaning::Meaning;
use tag_core::{Derivation, Forest, Meter, ParseError, Stopped};

use crate::document::{Document, Format};
use crate::explain::Rejection;
use crate::picture::{Picture, Price};
use crate::section::{Figure, Part, Section};
use crate::selection::Selection;
use crate::wording::counted;
use crate::{conllu, dot, html, json, latex, supertags, svg, text};

/// Which trees of a parse are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Trees {
    /// The phrase structure.
    Derived,
    /// Which elementary tree went where.
    Derivation,
    /// Both, side by side.
    Both,
    /// Neither, but the meaning, which otherwise comes with `Both`.
    Meaning,
}

/// A format with its options.
///
/// ```
/// use tag_render::{Format, Renderer};
///
/// let parser = tag_core::Parser::new(tag_formats::parse_str(r#"tree a: S { "x" } tree b: S { B { "x" } }"#)?)?;
/// let brackets = Renderer::new(Format::Penn).limit(10).render(&parser.parse("x")?)?;
/// assert_eq!(brackets.lines().count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Renderer {
    format: Format,
    limit: usize,
    trees: Trees,
    features: bool,
    width: usize,
    file: Option<String>,
    errors: Vec<ParseError>,
    analysis: Option<String>,
}

impl Renderer {
    /// The format with its usual options.
    pub fn new(format: Format) -> Self {
        let (is_page, trees) =
            (format == Format::Html, if format == Format::Penn { Trees::Derived } else { Trees::Both });
        Self {
            format,
            limit: if is_page {
                50
            } else if format == Format::Supertags {
                1
            } else {
                3
            },
            trees,
            features: is_page,
            width: 120,
            file: None,
            errors: Vec::new(),
            analysis: None,
        }
    }

    /// How many parses to show, best first: 3 by default, 50 on an HTML page, and 1 as supertags.
    pub fn limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// Which trees to draw: both by default, and the derived one in Penn brackets.
    pub fn showing(self, trees: Trees) -> Self {
        Self { trees, ..self }
    }

    /// Whether pictures show each node's features. By default only an HTML page does.
    pub fn features(self, features: bool) -> Self {
        Self { features, ..self }
    }

    /// The columns that text may take, 120 by default. A wider tree becomes an outline.
    pub fn width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Says that the sentence is the text of this file, which then stands for it in headings.
    pub fn file(self, path: impl Into<String>) -> Self {
        Self { file: Some(path.into()), ..self }
    }

    /// Says that the sentence had these errors. A forest is then that of the repaired text, and the count is 0.
    pub fn errors(self, errors: &[ParseError]) -> Self {
        Self { errors: errors.to_vec(), ..self }
    }

    /// Says what kind of analysis a model has found: `full`, `clashing` or `pieces`.
    pub fn analysis(self, kind: impl Into<String>) -> Self {
        Self { analysis: Some(kind.into()), ..self }
    }

    fn title(&self, sentence: &str) -> String {
        self.file.as_deref().unwrap_or(sentence).to_owned()
    }

    /// How many parses [`forest`](Self::forest) shows at most.
    pub fn shown(&self) -> usize {
        if self.format == Format::Count { 0 } else { self.limit }
    }

    /// A whole document for one forest.
    ///
    /// # Errors
    /// If it would pass a limit of the parser.
    pub fn render(&self, forest: &Forest) -> Result<String, Stopped> {
        Ok(Document::whole(self.format, self.forest(0, forest, &mut forest.meter())?))
    }

    /// The best parses of the sentence that has this `number` in its document, from 0.
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn forest(&self, number: usize, forest: &Forest, meter: &mut Meter) -> Result<Part, Stopped> {
        let mut parses = Vec::new();
        if self.shown() > 0 {
            let mut all = forest.try_derivations(meter)?;
            while let Some(parse) = if parses.len() < self.limit { all.try_next(meter)? } else { None } {
                parses.push(parse);
            }
        }
        self.parses(number, forest, 0, &parses, meter)
    }

    /// Like [`forest`](Self::forest), for chosen parses, which `skipped` better ones come before.
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn parses(
        &self,
        number: usize,
        forest: &Forest,
        skipped: usize,
        parses: &[Derivation],
        meter: &mut Meter,
    ) -> Result<Part, Stopped> {
        let (count, ranked) = (forest.try_count(meter)?, (skipped + 1..).zip(parses));
        let text = match self.format {
            Format::Count if !self.errors.is_empty() => Ok("0\n".to_owned()),
            Format::Count => Ok(format!("{count}\n")),
            Format::Json => json::accepted(forest, &count, parses, &self.about(), meter),
            Format::Conllu => {
                ranked.map(|(rank, parse)| conllu::parse(forest, number, rank, parse, meter)).collect()
            }
            Format::Supertags => parses.iter().map(|parse| supertags::parse(forest, parse, meter)).collect(),
            Format::Penn => parses.iter().map(|parse| self.brackets(parse, meter)).collect(),
            _ => {
                let figures =
                    ranked.map(|(rank, parse)| self.figure(parse, (count != 1).then_some(rank), meter));
                let figures = figures.collect::<Result<_, _>>()?;
                let mut remark = if count.is_infinite() {
                    "infinitely many parses".to_owned()
                } else {
                    counted(&count, "parse")
                };
                if count != parses.len() as u64 {
                    remark += &format!(", {} shown", parses.len());
                }
                remark = match self.analysis.as_deref() {
                    Some("clashing") => format!("no parse; with the fewest feature clashes, {remark}"),
                    Some("pieces") => "no parse; the best pieces".to_owned(),
                    Some(_) => format!("a full parse; the model kept {remark}"),
                    None => remark,
                };
                if !self.errors.is_empty() {
                    remark = format!("{}; repaired, it has {remark}", counted(self.errors.len(), "error"));
                }
                return Ok(self.draw(&Section { number, title: self.title(forest.text()), remark, figures }));
            }
        };
        text.map(Part::of)
    }

    /// A sentence that has no parse. Text only says so, and Penn and CoNLL-U leave it out.
    pub fn rejection(&self, number: usize, rejection: &Rejection) -> Part {
        let remark = match self.format {
            Format::Count => return Part::of(format!("{}\n", rejection.count())),
            Format::Json => return Part::of(json::rejected(rejection, &self.about())),
            Format::Penn | Format::Conllu | Format::Supertags => return Part::default(),
            Format::Text if rejection.is_stopped => "stopped",
            Format::Text => "no parse",
            _ => rejection.message,
        };
        self.draw(&Section {
            number,
            title: self.title(rejection.sentence),
            remark: remark.to_owned(),
            figures: Vec::new(),
        })
    }

    /// A whole document with pictures of elementary trees. A format that does not draw gives text.
    pub fn trees(&self, Selection { title, word, trees }: &Selection) -> String {
        let figures = trees.iter().map(|(tree, precedence)| Figure {
            caption: format!(
                "tree {}{}",
                tree.name(),
                precedence.map(|own| format!(" {own}")).unwrap_or_default()
            ),
            pictures: vec![Picture::elementary(tree, word.as_deref(), self.features)],
            meaning: Meaning::default(),
        });
        let remark = if title.is_empty() { String::new() } else { counted(trees.len(), "tree") };
        Document::whole(
            self.format,
            self.draw(&Section { number: 0, title: title.clone(), remark, figures: figures.collect() }),
        )
    }

    fn about(&self) -> json::About<'_> {
        json::About { file: self.file.as_deref(), errors: &self.errors, analysis: self.analysis.as_deref() }
    }

    fn price(&self) -> Price {
        let (bytes_per_node, bytes_per_letter) = match self.format {
            Format::Html => (1600, 12),
            Format::Svg => (900, 8),
            Format::Text => (500, 4),
            _ => (300, 4),
        };
        Price { bytes_per_node, bytes_per_letter }
    }

    fn brackets(&self, parse: &Derivation, meter: &mut Meter) -> Result<String, Stopped> {
        let mut text = String::new();
        if matches!(self.trees, Trees::Derived | Trees::Both) {
            text = format!("{}\n", parse.try_derived(meter)?);
            meter.charge(text.len() / 16, 2 * text.len())?;
        }
        if matches!(self.trees, Trees::Derivation | Trees::Both) {
            text += &text::brackets(&Picture::derivation(parse, self.price(), meter)?);
        }
        Ok(text)
    }

    /// An only parse has no `rank`.
    fn figure(&self, parse: &Derivation, rank: Option<usize>, meter: &mut Meter) -> Result<Figure, Stopped> {
        let mut pictures = Vec::new();
        if matches!(self.trees, Trees::Derived | Trees::Both) {
            pictures.push(Picture::derived(parse, self.features, self.price(), meter)?);
        }
        if matches!(self.trees, Trees::Derivation | Trees::Both) {
            pictures.push(Picture::derivation(parse, self.price(), meter)?);
        }
        let meaning = if matches!(self.trees, Trees::Both | Trees::Meaning) {
            parse.try_meaning(meter)?
        } else {
            Meaning::default()
        };
        let caption = match (rank, parse.weight()) {
            (None, 1.0) => String::new(),
            (Some(rank), 1.0) => format!("parse {rank}"),
            (rank, weight) => format!("parse {}, weight {}", rank.unwrap_or(1), rounded(weight)),
        };
        Ok(Figure { caption, pictures, meaning })
    }

    fn draw(&self, section: &Section) -> Part {
        Part::of(match self.format {
            Format::Svg => return svg::section(section),
            Format::Html => html::section(section),
            Format::Dot => dot::section(section),
            Format::Latex => latex::section(section),
            _ => text::section(section, self.width),
        })
    }
}

/// Six significant digits, which hides the noise of multiplying.
fn rounded(weight: f64) -> String {
    let weight: f64 = format!("{weight:.5e}").parse().unwrap_or(weight);
    format!("{weight:?}")
}
