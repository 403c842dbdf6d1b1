//! `tagc show`: elementary trees as pictures.

use std::io::IsTerminal;

use tag_render::{Format, Renderer, Selection};

use crate::args::{PictureFormat, ShowArgs};
use crate::output::{Failure, Output, Status, text_width};

pub fn run(args: &ShowArgs) -> Result<Status, Failure> {
    let selection = Selection::find(args.grammar.read()?.grammar(), &args.name).map_err(Failure::new)?;
    let format = match args.format {
        PictureFormat::Text => Format::Text,
        PictureFormat::Svg => Format::Svg,
        PictureFormat::Html => Format::Html,
        PictureFormat::Dot => Format::Dot,
        PictureFormat::Latex => Format::Latex,
    };
    let width = text_width(args.output.output.is_none() && std::io::stdout().is_terminal());
    let renderer = Renderer::new(format).features(!args.grammar.no_features).width(width);
    Output::write_whole(args.output.output.as_deref(), &renderer.trees(&selection))
}
