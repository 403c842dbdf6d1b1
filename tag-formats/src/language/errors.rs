//! Turns pest's failures into messages for grammar writers, and finds where to read on.

use std::sync::Arc;

use pest::error::{ErrorVariant, InputLocation};

use super::syntax::{self, Rule, SyntaxError};
use crate::diagnostic::Source;
use crate::loading::Loading;

const KEYWORDS: [&str; 14] = [
    "tree",
    "rule",
    "type",
    "state",
    "family",
    "word",
    "lemma",
    "start",
    "types",
    "incompatible",
    "token",
    "skip",
    "soft",
    "option",
];

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::plain | Rule::single | Rule::node_name | Rule::entry => "a name",
        Rule::node => "a node",
        Rule::feature => "a feature",
        Rule::atoms => "a value",
        Rule::named_structure => "a node's name",
        Rule::filler => "a word",
        Rule::inflected | Rule::word_kw => "`word`",
        Rule::raw | Rule::double => "a string",
        Rule::number => "a number",
        Rule::constraint_kind => "`NA`, `OA` or `SA`",
        Rule::item | Rule::alternative | Rule::sequence => "an item",
        Rule::binding | Rule::own_name => "a name",
        Rule::signed => "a number",
        Rule::annotation_kind => "`left`, `right`, `none` or `weight`",
        Rule::rule_type | Rule::ended_type => "a type",
        Rule::semicolon => "`;`",
        Rule::statement => "a literal or a frame",
        Rule::term | Rule::statement_label => "a value",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::equals => "`=`",
        Rule::open_brace => "`{`",
        Rule::close_brace => "`}`",
        Rule::open_bracket => "`[`",
        Rule::close_bracket => "`]`",
        Rule::close_paren => "`)`",
        Rule::close_angle => "`>`",
        _ => return None,
    })
}

fn example(keyword: &str) -> &'static str {
    match keyword {
        "tree" => r#"a tree is written `tree NAME: S { NP! VP [top][bottom] { V+ "word" } }`"#,
        "rule" => {
            r#"a rule is written `rule Sum -> u32 { a=Sum "+" b=Sum @left(10) => { a + b } | "(" Sum ")" }`"#
        }
        "type" => "a label's type is written `type LABEL = TYPE;`",
        "state" => "the actions' state is written `state NAME: TYPE;`",
        "family" => "a family is written `family NAME: { TREE, TREE }`",
        "word" => r#"a word is written `word "sees": TREE [feature=value]`, or with `<FAMILY>`"#,
        "lemma" => r#"a lemma is written `lemma "see": TREE { word "sees": [feature=value] }`"#,
        "start" => "the start label is written `start LABEL [feature=value]`",
        "types" => "what types imply is written `types eat & fast: activity [actor=[:person]]`",
        "incompatible" => "types that exclude each other are written `incompatible food, person, event`",
        "token" => r#"a token is written `token NAME: r"regex"`"#,
        "skip" => r#"text to drop is written `skip r"regex"`"#,
        "soft" => r#"literals that are also names are written `soft "async", "await"`"#,
        "option" => "the only option is `option lowercase_first`",
        _ => r#"a file is included with `#include "path"`"#,
    }
}

/// Reports the fault in the declaration at `start`, and returns the offset of the next one.
pub(super) fn report(
    loading: &mut Loading,
    source: &Arc<Source>,
    text: &str,
    start: usize,
    error: &SyntaxError,
) -> usize {
    let mut lexemes = syntax::lexemes(text, start);
    let Some(first) = lexemes.next() else { return text.len() };
    let keyword = &text[first.clone()];
    let is_declaration = KEYWORDS.contains(&keyword) || keyword == "#";
    if is_declaration {
        let name = syntax::lexemes(text, first.end).next().map_or("", |name| &text[name]);
        loading.damaged.insert(name.trim_matches(['"', '\'']).to_owned());
    } else {
        loading.damaged.insert(String::new());
    }

    // Inside a lemma's braces, `word` starts no declaration.
    let mut depth = 0i32;
    let next = lexemes.find(|lexeme| {
        let rest = &text[lexeme.start..];
        depth += i32::from(rest.starts_with('{')) - i32::from(rest.starts_with('}'));
        let is_keyword = KEYWORDS.contains(&&text[lexeme.clone()]) || rest.starts_with('#');
        is_keyword
            && (syntax::matched(Rule::head, rest).is_some()
                || ((depth <= 0 || keyword == "tree") && syntax::matched(Rule::other_head, rest).is_some()))
    });

    let (InputLocation::Pos(failed) | InputLocation::Span((failed, _))) = error.location;
    let failed = if is_declaration { start + failed } else { start };
    // A declaration that lacks its end runs into the next one, and fails somewhere in that one's head.
    let overran = next.clone().filter(|next| is_declaration && next.start <= failed);
    let culprit = overran.clone().or_else(|| syntax::lexemes(text, failed).next());
    let found = culprit.clone().map(|culprit| &text[culprit]);
    let (message, hint) = match found {
        Some(quote @ ("“" | "”" | "‘" | "’" | "„" | "«" | "»")) => (
            format!("`{quote}` is a curly quote"),
            r#"word processors put those in; use straight ones: `"` or `'`"#.to_owned(),
        ),
        Some(quote @ ("\"" | "'")) => {
            ("this string is never closed".to_owned(), format!("end it with `{quote}` on the same line"))
        }
        Some(found) if !is_declaration => stray(found),
        _ => (unexpected(error, found, overran.is_some() && depth > 0), hint_for(found, keyword, depth)),
    };
    let end = text.trim_end().len();
    let last = text[..end].char_indices().next_back().map_or(0, |(offset, _)| offset);
    loading.error(source.at(culprit.unwrap_or(last..end)), message, hint);
    next.map_or(text.len(), |next| next.start)
}

fn stray(found: &str) -> (String, String) {
    let hint = match tag_core::text::nearest(found, KEYWORDS.into_iter()).first() {
        _ if found == "}" => {
            "it closes nothing: remove it, or add the `{` that it was meant to close".to_owned()
        }
        _ if found == "weight" => {
            "a weight comes after a tree or a word, and is a number such as `weight 0.5`".to_owned()
        }
        Some(keyword) => format!("did you mean `{keyword}`?"),
        None => format!("a declaration starts with {} or #include", KEYWORDS.join(", ")),
    };
    (
        format!(
            "stray `{}` between declarations",
            found.escape_debug().to_string().replace("\\\"", "\"").replace("\\'", "'")
        ),
        hint,
    )
}

fn unexpected(error: &SyntaxError, found: Option<&str>, lacks_brace: bool) -> String {
    let found = found.map_or("the end of the text".to_owned(), |found| format!("`{found}`"));
    let mut expected: Vec<&str> = match &error.variant {
        _ if lacks_brace => vec!["`}`"],
        ErrorVariant::ParsingError { positives, .. } => {
            positives.iter().copied().filter_map(describe).collect()
        }
        ErrorVariant::CustomError { .. } => Vec::new(),
    };
    if expected.contains(&"a name") {
        expected.retain(|&what| what != "a string");
    }
    expected.sort_unstable();
    expected.dedup();
    match expected.split_last() {
        None => format!("unexpected {found}"),
        Some((only, [])) => format!("expected {only}, found {found}"),
        Some((last, others)) => format!("expected {} or {last}, found {found}", others.join(", ")),
    }
}

fn hint_for(found: Option<&str>, keyword: &str, open_braces: i32) -> String {
    match found {
        Some("-" | ".") if keyword != "rule" => {
            r#"a name with punctuation needs quotes, as in `"assign-case"`"#.to_owned()
        }
        _ if open_braces > 0 && found.is_none_or(|found| KEYWORDS.contains(&found)) => {
            format!("the {keyword} before this lacks a `}}`")
        }
        _ => example(keyword).to_owned(),
    }
}
