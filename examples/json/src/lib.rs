//! JSON, from a grammar file that `build.rs` compiles.

use std::borrow::Cow;

use tag_core::ActionError;

/// The generated parser.
pub mod json {
    include!(concat!(env!("OUT_DIR"), "/json.rs"));
}

/// A JSON value that borrows its text where it can.
#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number.
    Number(f64),
    /// A string.
    String(Cow<'a, str>),
    /// Elements in order.
    Array(Vec<Value<'a>>),
    /// Members in order.
    Object(Vec<(Cow<'a, str>, Value<'a>)>),
}

/// The text of a `STRING` token, whose escapes the lexer has checked.
///
/// # Errors
/// If it has half of a surrogate pair.
#[inline]
pub fn unescape(quoted: &str) -> Result<Cow<'_, str>, ActionError> {
    let text = &quoted[1..quoted.len() - 1];
    if !text.contains('\\') {
        return Ok(Cow::Borrowed(text));
    }
    let (mut units, mut rest) = (Vec::new(), text);
    while let Some((plain, escape)) = rest.split_once('\\') {
        units.extend(plain.encode_utf16());
        let (unit, length) = match escape.as_bytes()[0] {
            b'u' => (u16::from_str_radix(&escape[1..5], 16)?, 5),
            b'b' => (8, 1),
            b't' => (9, 1),
            b'n' => (10, 1),
            b'f' => (12, 1),
            b'r' => (13, 1),
            itself => (itself.into(), 1),
        };
        units.push(unit);
        rest = &escape[length..];
    }
    units.extend(rest.encode_utf16());
    Ok(Cow::Owned(String::from_utf16(&units).map_err(|_| "half of a surrogate pair")?))
}

#[test]
fn values_and_errors() {
    let array = Value::Array(vec![Value::Number(1.0), Value::Bool(true)]);
    let object = Value::Object(vec![("a".into(), array), ("\"\n😀".into(), Value::Object(vec![]))]);
    assert_eq!(json::parse(r#"{"a": [1, true], "\"\n\ud83d\ude00": {}}"#).unwrap(), object);
    let error = |text| json::parse(text).unwrap_err().to_string();
    assert_eq!(error("[1,\n 2 3]"), r#"unexpected "3" at line 2, column 4; expected "," or "]""#);
    assert_eq!(error(r#"[1, "\ud83d"]"#), "half of a surrogate pair at line 1, column 5");
}
