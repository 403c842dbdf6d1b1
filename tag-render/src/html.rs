//! One self-contained page to step through the parses.

use crate::section::Section;
use crate::svg::{self, escape};

pub(crate) const FRAME: [&str; 2] = [
    include_str!("page.html"),
    concat!("<script>\n", include_str!("page.js"), "</script>\n</body>\n</html>\n"),
];

pub(crate) fn section(section: &Section) -> String {
    let mut text = format!(
        "<section>\n<h2 dir=\"auto\">{}</h2>\n<p class=\"remark\">{}</p>\n",
        escape(&section.title),
        escape(&section.remark)
    );
    for figure in &section.figures {
        text += &format!(
            "<figure>\n<figcaption>{}</figcaption>\n<div class=\"pictures\">\n",
            escape(&figure.caption)
        );
        for picture in &figure.pictures {
            // Features change the layout, so the page holds a picture with them and one without.
            if picture.has_features && picture.nodes.iter().any(|node| !node.notes.is_empty()) {
                text += &svg::element(&svg::picture(picture, false), r#"class="plain""#);
                text += &svg::element(&svg::picture(picture, true), r#"class="featured""#);
            } else {
                text += &svg::element(&svg::picture(picture, false), r#"class="always""#);
            }
        }
        if !figure.meaning.is_empty() {
            text += &svg::element(&svg::meaning(&figure.meaning), r#"class="meaning""#);
        }
        text += "</div>\n</figure>\n";
    }
    text + "</section>\n"
}
