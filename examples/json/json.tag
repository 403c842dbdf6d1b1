// JSON, as in RFC 8259.
start Value
token STRING: r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#
token NUMBER: r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?"
skip r"[ \t\r\n]+"

rule Value -> Value<'input> {
    | "null"  => { Value::Null }
    | "true"  => { Value::Bool(true) }
    | "false" => { Value::Bool(false) }
    | number=NUMBER => { Value::Number(number.parse()?) }
    | string=String => { Value::String(string) }
    | "[" elements=Value ** "," "]" => { Value::Array(elements) }
    | "{" members=(String ":" Value) ** "," "}" => { Value::Object(members) }
}

rule String -> Cow<'input, str> { quoted=STRING => { unescape(quoted)? } }
