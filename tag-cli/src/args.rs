//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum};
use tag_core::Limit;
use tag_formats::ReadLimit;

const EXAMPLES: &str = r#"Examples:
  tagc parse english.tag "who does Kim like ?"
  tagc parse xtag-english --format count < corpus.txt
  tagc parse english.tag "Kim sleeps ." --format html -o parses.html
  tagc repl english.tag --watch
  tagc test english.tag sentences.txt

Exit status: 0 on success; 1 if a sentence was rejected or a test failed;
2 for a bad call, a bad grammar or a limit."#;

/// Parse with, inspect, test and convert Tree Adjoining Grammars
#[derive(Parser)]
#[command(name = "tagc", version, after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Parse the sentences given, or else the lines of standard input
    #[command(
        after_help = "Examples:\n  tagc parse english.tag \"Kim sleeps .\" --show-features\n  tagc parse english.tag --format json < corpus.txt"
    )]
    Parse(ParseArgs),
    /// Parse sentences and edit the grammar as you go
    #[command(after_help = "Example:\n  tagc repl english.tag --watch\n\nType :help there for the commands.")]
    Repl(ReplArgs),
    /// Report a grammar's errors and likely mistakes
    #[command(after_help = "Example:\n  tagc check english.tag --all")]
    Check(CheckArgs),
    /// Show the automaton: a summary, its states and its conflicts
    #[command(
        after_help = "Examples:\n  tagc table paper.tag\n  tagc table paper.tag \"a e c\" \":remove beta\" --format dot | dot -Tsvg > table.svg"
    )]
    Table(TableArgs),
    /// Write the grammar and its table as a Rust module
    #[command(after_help = "Example:\n  tagc generate english.tag -o src/english.rs")]
    Generate(GenerateArgs),
    /// Draw a tree, a family or a word's trees
    #[command(
        after_help = "Examples:\n  tagc show english.tag transitive\n  tagc show english.tag likes --format svg -o likes.svg"
    )]
    Show(ShowArgs),
    /// Write the grammar in tagc's own language
    #[command(after_help = "Example:\n  tagc convert xtag-english -o english.tag")]
    Convert(ConvertArgs),
    /// Run a file of sentences that must parse, or must not
    #[command(
        after_help = "Example:\n  tagc test english.tag sentences.txt --watch\n\nOne sentence a line. A leading `*` means that it must be rejected, a trailing `=> N`\ngives its number of parses, and `//` starts a comment line."
    )]
    Test(TestArgs),
    /// Make a grammar from a treebank in Penn brackets
    #[command(after_help = "Example:\n  tagc extract train.ptb -o treebank.tag")]
    Extract(ExtractArgs),
    /// Learn a model that puts the right parse first
    #[command(
        after_help = "Examples:\n  tagc train treebank.tag train.ptb --dev dev.ptb -o treebank.model\n  tagc train xtag-english train.conllu -o xtag.model"
    )]
    Train(TrainArgs),
    /// Compare parses with a treebank
    #[command(
        after_help = "Example:\n  tagc score dev.ptb --sentences | tagc parse treebank.tag --model treebank.model --tokenised -f json -n 1 | tagc score dev.ptb"
    )]
    Score(ScoreArgs),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  tagc completions bash > ~/.local/share/bash-completion/completions/tagc"
    )]
    Completions { shell: clap_complete::Shell },
}

/// What every command takes.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Grammar")]
pub struct GrammarArgs {
    /// A .tag file, an XTAG release (its folder or .gram file) or an XMG .xml file
    #[arg(help_heading = None::<&str>, required = true)]
    pub grammar: Option<PathBuf>,
    /// The label of a sentence's root; with --supertags, one of them
    #[arg(long, value_name = "LABEL")]
    pub start: Vec<String>,
    /// Ignore features
    #[arg(long)]
    pub no_features: bool,
    /// The lemma file of an XMG grammar
    #[arg(long, value_name = "FILE")]
    pub lemmas: Option<PathBuf>,
    /// The morph file of an XMG grammar
    #[arg(long, value_name = "FILE")]
    pub morphs: Option<PathBuf>,
    /// The frame file of an XMG grammar
    #[arg(long, value_name = "FILE")]
    pub frames: Option<PathBuf>,
    /// The type hierarchy of an XMG grammar, usually more.mac
    #[arg(long, value_name = "FILE")]
    pub types: Option<PathBuf>,
    /// Skip meanings, frames and types
    #[arg(long)]
    pub no_semantics: bool,
    /// The encoding of all input without a byte-order mark, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<String>,
    /// Take unknown words as nouns (XTAG), or as the grammar's `word ?` says
    #[arg(long)]
    pub guess_unknown: bool,
    /// Use no lookahead
    #[arg(long)]
    pub lr0: bool,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Limits (K, M and G are 2^10, 2^20 and 2^30)")]
pub struct LimitArgs {
    /// Steps for one sentence
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limit::Work.default_value())]
    pub max_work: u64,
    /// Bytes for one sentence
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limit::Memory.default_value())]
    pub max_memory: u64,
    /// States in the table; for `generate`, states to emit [default: 200000; for `generate`, 20000]
    #[arg(long, value_name = "N", value_parser = size)]
    pub max_states: Option<u64>,
    /// Levels in a feature structure that unification builds
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limit::FeatureDepth.default_value())]
    pub max_feature_depth: u64,
    /// Bytes in one grammar file or one line of input
    #[arg(long, value_name = "N", value_parser = size, default_value_t = ReadLimit::FileSize.default_value())]
    pub max_file_size: u64,
    /// Levels of trees and features in a grammar file
    #[arg(long, value_name = "N", value_parser = size, default_value_t = ReadLimit::Nesting.default_value())]
    pub max_nesting: u64,
    /// Files that include each other in a chain
    #[arg(long, value_name = "N", value_parser = size, default_value_t = ReadLimit::IncludeDepth.default_value())]
    pub max_include_depth: u64,
    /// Bytes of compiled regular expressions
    #[arg(long, value_name = "N", value_parser = size, default_value_t = ReadLimit::RegexSize.default_value())]
    pub max_regex_size: u64,
    /// Bytes of states to keep between sentences [default: 256M]
    #[arg(long, value_name = "N", value_parser = size)]
    pub budget: Option<u64>,
}

fn size(text: &str) -> Result<u64, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = ["", "K", "M", "G"]
        .iter()
        .position(|unit| unit.eq_ignore_ascii_case(text[digits.len()..].trim_end_matches(['B', 'b', 'i'])));
    let value = unit
        .zip(digits.replace('_', "").parse::<u64>().ok())
        .and_then(|(unit, number)| number.checked_mul(1 << (10 * unit)));
    value.ok_or_else(|| "expected a whole number, such as 5000 or 4G".to_owned())
}

fn encoding(label: &str) -> Result<String, String> {
    tag_formats::text::check_encoding(label).map(|()| label.to_owned())
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Trees drawn for the terminal
    Text,
    /// The number of parses, one line for each sentence
    Count,
    /// One object for each sentence, on one line
    Json,
    /// Penn Treebank brackets, one line for each parse
    Penn,
    /// The derivation as dependencies
    Conllu,
    /// One picture
    Svg,
    /// One page to step through the parses
    Html,
    /// A graph for Graphviz
    Dot,
    /// A document that uses the `forest` package
    Latex,
    /// Each token with its head and its anchored tree, as ParTAGe writes them
    Supertags,
}

impl From<Format> for tag_render::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Text => Self::Text,
            Format::Count => Self::Count,
            Format::Json => Self::Json,
            Format::Penn => Self::Penn,
            Format::Conllu => Self::Conllu,
            Format::Svg => Self::Svg,
            Format::Html => Self::Html,
            Format::Dot => Self::Dot,
            Format::Latex => Self::Latex,
            Format::Supertags => Self::Supertags,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TreeKind {
    Derived,
    Derivation,
    /// Both, and the meaning
    Both,
    /// Only the meaning
    Meaning,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TableMode {
    /// Close a state when a parse first needs it
    Lazy,
    /// Close all states at the start and after each edit
    Eager,
}

/// How parses are shown.
#[derive(clap::Args, Clone)]
pub struct ViewArgs {
    /// The form of the output
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// How many parses to show, best first [default: 3; for html, 50]
    #[arg(long, short = 'n', value_name = "N")]
    pub limit: Option<usize>,
    /// Which trees to draw [default: both; for penn, derived]
    #[arg(long, value_enum)]
    pub tree: Option<TreeKind>,
    /// Show each node's features
    #[arg(long)]
    pub show_features: bool,
    /// Print the shift, resume right and reduce root steps of the best parse
    #[arg(long)]
    pub trace: bool,
    /// Explain rejections even with `--format count`, where that takes most of the time
    #[arg(long)]
    pub explain: bool,
    /// Report every error, and show the parse of the repaired input
    #[arg(long)]
    pub recover: bool,
    /// When states are closed
    #[arg(long, value_enum, default_value_t = TableMode::Lazy)]
    pub table: TableMode,
}

#[derive(clap::Args, Clone)]
pub struct OutputArgs {
    /// Write to this file, which is replaced only once all is written
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(mut_arg("grammar", |own| own.index(1).required(false).required_unless_present("supertags")))]
pub struct ParseArgs {
    /// Parse the supertagged sentences of this file, in ParTAGe's format, without a grammar
    #[arg(long, value_name = "FILE", conflicts_with_all = ["grammar", "model", "file", "recover"])]
    pub supertags: Option<PathBuf>,
    #[command(flatten)]
    pub model: ModelArgs,
    #[command(flatten)]
    pub view: ViewArgs,
    /// How many sentences to parse at once [default: all cores]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// One argument for each sentence
    #[arg(index = 2, value_name = "SENTENCE", help_heading = None::<&str>)]
    pub sentences: Vec<String>,
    /// Parse each of these files as one input
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "sentences", help_heading = None::<&str>)]
    pub file: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct ReplArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    #[command(flatten)]
    pub view: ViewArgs,
    /// Apply the difference whenever a grammar file is saved
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(clap::Args)]
pub struct CheckArgs {
    /// Show every warning with its source, not only the first of each kind
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TableFormat {
    Text,
    /// Kernel states bold, accepting ones doubled, disconnected ones grey
    Dot,
}

#[derive(clap::Args)]
pub struct TableArgs {
    /// The form of the output
    #[arg(long, short, value_enum, default_value_t = TableFormat::Text)]
    pub format: TableFormat,
    /// List the states [default: if there are at most 100, and nothing else is asked for]
    #[arg(long)]
    pub states: bool,
    /// List the conflicts [default: likewise]
    #[arg(long)]
    pub conflicts: bool,
    /// Print the summary alone
    #[arg(long, conflicts_with_all = ["states", "conflicts"])]
    pub summary: bool,
    /// Print the steps of each sentence's best parse
    #[arg(long)]
    pub trace: bool,
    /// When states are closed [default: eager, or lazy if steps are given]
    #[arg(long, value_enum)]
    pub table: Option<TableMode>,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// Sentences and repl commands to run first, such as "a e c" and ":remove beta"
    #[arg(value_name = "STEP", help_heading = None::<&str>)]
    pub steps: Vec<String>,
}

#[derive(clap::Args)]
pub struct GenerateArgs {
    /// Emit closed states too, so that none is closed at run time
    #[arg(long)]
    pub closed_states: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum PictureFormat {
    Text,
    Svg,
    Html,
    Dot,
    Latex,
}

#[derive(clap::Args)]
pub struct ShowArgs {
    /// The form of the output
    #[arg(long, short, value_enum, default_value_t = PictureFormat::Text)]
    pub format: PictureFormat,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// A tree, else a family, else a word; `<NAME>` is always a family and `"NAME"` a word
    #[arg(help_heading = None::<&str>)]
    pub name: String,
}

#[derive(clap::Args)]
pub struct ConvertArgs {
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
}

#[derive(clap::Args)]
pub struct TestArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// Run again whenever the grammar or the file is saved, and list the sentences that gained or lost parses
    #[arg(long)]
    pub watch: bool,
    /// Only list the sentences that have gained or lost parses since this older grammar
    #[arg(long, value_name = "OLD", conflicts_with = "watch")]
    pub against: Option<PathBuf>,
    /// List all unused trees, not only the first
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// The sentences
    #[arg(help_heading = None::<&str>)]
    pub file: PathBuf,
}

#[derive(clap::Args, Clone)]
pub struct ModelArgs {
    /// A model from `tagc train`: the best parses come first, and every sentence gets an analysis
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// Split sentences at white space and nowhere else
    #[arg(long, alias = "tokenized")]
    pub tokenised: bool,
}

#[derive(clap::Args)]
pub struct HeadArgs {
    /// Head and argument rules [default: English]
    #[arg(long, value_name = "FILE")]
    pub heads: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct ExtractArgs {
    /// Files in Penn brackets, or folders of them
    #[arg(value_name = "TREEBANK", required = true)]
    pub treebanks: Vec<PathBuf>,
    #[command(flatten)]
    pub heads: HeadArgs,
    /// Keep only the trees that occur this often
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub min_count: usize,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(clap::Args)]
pub struct TrainArgs {
    /// The model to write
    #[arg(long, short, value_name = "FILE")]
    pub output: PathBuf,
    /// A held-out treebank to score the model on
    #[arg(long, value_name = "TREEBANK")]
    pub dev: Option<PathBuf>,
    /// How often to go over the treebank [default: 16]
    #[arg(long, value_name = "N")]
    pub epochs: Option<NonZeroUsize>,
    /// What chance starts from; the same seed gives the same model
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    #[command(flatten)]
    pub heads: HeadArgs,
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// Files in Penn brackets or CoNLL-U, or folders of them
    #[arg(value_name = "TREEBANK", required = true, help_heading = None::<&str>)]
    pub treebanks: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct ScoreArgs {
    /// The right analyses, in Penn brackets or CoNLL-U
    pub treebank: PathBuf,
    /// One line for each sentence, in brackets or tagc's JSON [default: standard input]
    pub parses: Option<PathBuf>,
    /// Only print the sentences to parse
    #[arg(long, conflicts_with = "parses")]
    pub sentences: bool,
}
