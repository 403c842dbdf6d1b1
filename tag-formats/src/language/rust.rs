//! As much of Rust's lexical rules as it takes to find the end of an action.

/// The offset of the brace that closes the one at `open`.
pub(super) fn block_end(text: &str, open: usize) -> Option<usize> {
    let (mut offset, mut depth) = (open, 0usize);
    loop {
        let rest = &text[offset..];
        let first = rest.chars().next()?;
        let word = &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())];
        depth = depth + usize::from(first == '{') - usize::from(first == '}');
        offset += match first {
            '}' if depth == 0 => return Some(offset),
            '/' if rest.starts_with("//") => rest.find('\n')?,
            '/' if rest.starts_with("/*") => comment_length(rest)?,
            '"' => quoted_length(rest, b'"')?,
            // Otherwise it starts a lifetime.
            '\'' if rest[1..].starts_with('\\') || rest.chars().nth(2) == Some('\'') => {
                quoted_length(rest, b'\'')?
            }
            _ if matches!(word, "r" | "br" | "cr")
                && rest[word.len()..].trim_start_matches('#').starts_with('"') =>
            {
                let quote = rest.find('"')?;
                let closing = format!("\"{}", &rest[word.len()..quote]);
                quote + 1 + rest[quote + 1..].find(&closing)? + closing.len()
            }
            _ => word.len().max(first.len_utf8()),
        };
    }
}

fn quoted_length(text: &str, quote: u8) -> Option<usize> {
    let mut offset = 1;
    while *text.as_bytes().get(offset)? != quote {
        offset += 1 + usize::from(text.as_bytes()[offset] == b'\\');
    }
    Some(offset + 1)
}

fn comment_length(text: &str) -> Option<usize> {
    let (mut offset, mut depth) = (2, 1);
    while depth > 0 {
        (offset, depth) = match text.as_bytes().get(offset..offset + 2)? {
            b"/*" => (offset + 2, depth + 1),
            b"*/" => (offset + 2, depth - 1),
            _ => (offset + 1, depth),
        };
    }
    Some(offset)
}

#[cfg(test)]
mod tests {
    #[test]
    fn braces_in_strings_characters_and_comments_do_not_count() {
        for inside in [
            r#""}\"""#,
            "'}' '\\'' 'é'",
            "&'a str { 'b: loop {} }",
            r##"r#""}"#"##,
            "/* /* } */ } */",
            "// }\n",
            "r#fn",
        ] {
            let text = format!("{{{inside}}} }}");
            assert_eq!(super::block_end(&text, 0), Some(inside.len() + 1), "{inside}");
        }
        assert_eq!(super::block_end("{ \" }", 0), None);
    }
}
