//! JSON, from a grammar file that `build.rs` compiles.

use tag_core::Derivation;

/// The generated parser.
pub mod json {
    include!(concat!(env!("OUT_DIR"), "/json.rs"));
}

/// A JSON value that borrows its text. Strings keep their quotes and escapes.
#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number.
    Number(f64),
    /// A string, as it was written.
    String(&'a str),
    /// Elements in order.
    Array(Vec<Value<'a>>),
    /// Members in order.
    Object(Vec<(&'a str, Value<'a>)>),
}

/// The value of a derivation from [`json::parser`].
pub fn value(derivation: &Derivation) -> Value<'_> {
    use json::Tree;
    derivation.fold(|node, mut children| {
        let mut child = || children.next().unwrap_or(Value::Null);
        let terminal = |index| node.terminals().nth(index).unwrap_or_default();
        match Tree::of(node) {
            None | Some(Tree::Null) => Value::Null,
            Some(Tree::True) => Value::Bool(true),
            Some(Tree::False) => Value::Bool(false),
            Some(Tree::Number) => Value::Number(node.text().parse().unwrap_or(f64::NAN)),
            Some(Tree::String) => Value::String(node.text()),
            Some(Tree::EmptyArray) => Value::Array(Vec::new()),
            Some(Tree::EmptyObject) => Value::Object(Vec::new()),
            Some(Tree::Array | Tree::Object) => child(),
            Some(Tree::FirstElement) => Value::Array(vec![child()]),
            Some(Tree::FirstMember) => Value::Object(vec![(terminal(0), child())]),
            Some(Tree::NextElement | Tree::NextMember) => {
                let mut list = child();
                match &mut list {
                    Value::Array(elements) => elements.push(child()),
                    Value::Object(members) => members.push((terminal(1), child())),
                    _ => {}
                }
                list
            }
        }
    })
}

#[test]
fn values_and_errors() {
    let parser = json::parser();
    let derivation = parser.parse(r#"{"a": [1, true], "b": {}}"#).unwrap().derivations().next().unwrap();
    let array = Value::Array(vec![Value::Number(1.0), Value::Bool(true)]);
    assert_eq!(value(&derivation), Value::Object(vec![(r#""a""#, array), (r#""b""#, Value::Object(vec![]))]));
    let error = parser.parse("[1,\n 2 3]").unwrap_err();
    assert_eq!(error.to_string(), r#"unexpected "3" at line 2, column 4; expected "," or "]""#);
}
