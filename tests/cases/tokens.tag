start E
token NAME: r"[a-z]+"
token NUMBER: r"[0-9]+"
skip r"\s+"
skip r"#[^\n]*"
tree name: E { NAME }
tree number: E { NUMBER }
tree sum: E { E! "+" E! }
tree choice: E { "if" E! "then" E! }
