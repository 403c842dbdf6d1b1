// JSON, as in RFC 8259.
start Value
token STRING: r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#
token NUMBER: r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?"
skip r"[ \t\r\n]+"

tree null:   Value { "null" }
tree true:   Value { "true" }
tree false:  Value { "false" }
tree number: Value { NUMBER }
tree string: Value { STRING }

tree empty_array:   Value { "[" "]" }
tree array:         Value { "[" Elements! "]" }
tree first_element: Elements { Value! }
tree next_element:  Elements { Elements! "," Value! }

tree empty_object: Value { "{" "}" }
tree object:       Value { "{" Members! "}" }
tree first_member: Members { STRING ":" Value! }
tree next_member:  Members { Members! "," STRING ":" Value! }
