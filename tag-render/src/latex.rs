//! Pictures as a LaTeX document that uses the `forest` package: one page for each, as large as it needs.

use tag_core::meaning::Meaning;

use crate::meaning::{self, Row};
use crate::picture::Picture;
use crate::section::Section;
use crate::wording::printable;

pub(crate) const FRAME: [&str; 2] = [
    "\\documentclass[multi=figurepage, border=8pt]{standalone}\n\
     \\usepackage{iftex}\n\
     \\ifPDFTeX\\usepackage[T1]{fontenc}\\else\\usepackage{fontspec}\\fi\n\
     % For other scripts than Latin, run lualatex and name a font that has them: \\setmainfont{...}\n\
     \\usepackage{forest}\n\
     \\forestset{default preamble={for tree={align=center, parent anchor=south, child anchor=north, anchor=north}}}\n\
     \\newenvironment{figurepage}{}{}\n\
     \\begin{document}\n",
    "\\end{document}\n",
];

fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => r"\textbackslash{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        'ε' => r"\ensuremath{\varepsilon}".to_owned(),
        '{' | '}' | '$' | '&' | '#' | '%' | '_' => format!("\\{c}"),
        // Braces keep these from `forest`, from `\\` and from ligatures.
        '[' | ']' | ',' | '=' | '*' | '-' | '<' | '>' | '`' | '\'' | '!' | '?' => format!("{{{c}}}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

fn forest(picture: &Picture) -> String {
    let mut text = "\\begin{forest}\n".to_owned();
    for (node, closings) in picture.closings() {
        let label =
            if node.is_word { format!("\\textit{{{}}}", escape(&node.label)) } else { escape(&node.label) };
        let address =
            node.address.as_ref().map(|address| format!(" \\scriptsize({address})")).unwrap_or_default();
        let notes: String =
            node.notes.iter().map(|note| format!("\\\\{{\\scriptsize {}}}", escape(note))).collect();
        let dashes = if node.is_adjoined { ", edge=dashed" } else { "" };
        text += &format!(
            "{}[{{{label}{address}{notes}}}{dashes}{}\n",
            "  ".repeat(node.depth.min(40)),
            "]".repeat(closings)
        );
    }
    text + "\\end{forest}"
}

/// Literals one to a line, and frames as attribute-value matrices.
fn meaning(meaning: &Meaning) -> String {
    let (mut text, mut open_ends) = (String::new(), Vec::new());
    for (index, Row { feature, text: value, rows, .. }) in meaning::rows(meaning).into_iter().enumerate() {
        text += &format!(
            "\\\\\n{}",
            feature.map(|own| format!("\\textsc{{{}}} & ", escape(&own))).unwrap_or_default()
        );
        open_ends.extend(rows.map(|rows| index + rows));
        text += &match rows {
            Some(_) => format!(
                "$\\left[\\begin{{tabular}}{{@{{}}ll@{{}}}}\\multicolumn{{2}}{{@{{}}l@{{}}}}{{\\textit{{{}}}}}",
                escape(&value)
            ),
            None => escape(&value),
        };
        while open_ends.pop_if(|end| *end == index + 1).is_some() {
            text += "\\end{tabular}\\right]$";
        }
    }
    text
}

pub(crate) fn section(section: &Section) -> String {
    let page = |caption: &str, body: String| {
        let title = escape([section.heading().as_str(), caption].join("  ").trim());
        format!(
            "\\begin{{figurepage}}\\begin{{tabular}}{{l}}\n{title}\\\\[1ex]\n{body}\n\\end{{tabular}}\\end{{figurepage}}\n"
        )
    };
    let pictures = |pictures: &[Picture]| pictures.iter().map(forest).collect::<Vec<_>>().join("\\qquad\n");
    if section.figures.is_empty() {
        return page("", String::new());
    }
    section
        .figures
        .iter()
        .map(|figure| {
            page(&figure.caption, format!("{}{}", pictures(&figure.pictures), meaning(&figure.meaning)))
        })
        .collect()
}
