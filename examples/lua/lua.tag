// Lua 5.4, with the syntax tree of src/ast.rs. `tagc parse lua.tag --file PROGRAM.lua` reads it too.
start Block
token NAME: r"[A-Za-z_][A-Za-z0-9_]*"
token NUMBER: r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|0[xX]([0-9a-fA-F]+\.?[0-9a-fA-F]*|\.[0-9a-fA-F]+)([pP][+-]?[0-9]+)?"
// No rule takes it, so `3x` is an error and not `3 x`.
token MALFORMED: r"0[xX]([pP][+-]|[0-9A-Za-z_.])*|(\.[0-9]|[1-9]|0[0-9.]|0[eE][+-]?)([eE][+-]|[0-9A-Za-z_.])*|0[A-Za-z_]"
// No digit may follow an escape of one or two digits, so that `\256` is an error.
token STRING: r#""([^"\\\r\n]|(\\[0-9]{1,2})*([^"\\\r\n0-9]|\\([abfnrtv\\"']|\r\n?|\n\r?|z[ \t\r\n\f\v]*|x[0-9a-fA-F]{2}|[01][0-9]{2}|2[0-4][0-9]|25[0-5]|u\{0*([0-7][0-9a-fA-F]{7}|[0-9a-fA-F]{1,7})\})))*(\\[0-9]{1,2})*"|'([^'\\\r\n]|(\\[0-9]{1,2})*([^'\\\r\n0-9]|\\([abfnrtv\\"']|\r\n?|\n\r?|z[ \t\r\n\f\v]*|x[0-9a-fA-F]{2}|[01][0-9]{2}|2[0-4][0-9]|25[0-5]|u\{0*([0-7][0-9a-fA-F]{7}|[0-9a-fA-F]{1,7})\})))*(\\[0-9]{1,2})*'"#
token LONG_STRING: r"\[(=*)\[" until "]$1]"
skip r"[ \t\r\n\f\v]+|--[^\r\n]*"
skip r"--\[(=*)\[" until "]$1]"
skip r"\A#[^\n]*"
soft "const", "close"

rule Block -> Block<'input> { statements=Statement* result=Return? => { Block { statements, result } } }
rule Return -> Vec<Expr<'input>> { "return" Expr ** "," ";"? }

rule Statement -> Statement<'input> {
    | ";" => { Statement::Empty }
    | targets=Variable ++ "," "=" values=Expr ++ "," => { Statement::Assign(targets, values) }
    | call=Call !"(" => { Statement::Call(call) }
    | "::" name=NAME "::" => { Statement::Label(name) }
    | "break" => { Statement::Break }
    | "goto" name=NAME => { Statement::Goto(name) }
    | "do" body=Block "end" => { Statement::Do(body) }
    | "while" test=Expr "do" body=Block "end" => { Statement::While(test, body) }
    | "repeat" body=Block "until" test=Expr => { Statement::Repeat(body, test) }
    | "if" arms=(Expr "then" Block) ++ "elseif" other=("else" Block)? "end" => { Statement::If(arms, other) }
    | "for" name=NAME "=" from=Expr "," to=Expr step=("," Expr)? "do" body=Block "end" => { Statement::For(name, Box::new((from, to, step)), body) }
    | "for" names=NAME ++ "," "in" values=Expr ++ "," "do" body=Block "end" => { Statement::ForIn(names, values, body) }
    | "function" path=NAME ++ "." method=(":" NAME)? function=Function => { Statement::Function(path, method, function) }
    | "local" "function" name=NAME function=Function => { Statement::LocalFunction(name, function) }
    | "local" names=Local ++ "," values=("=" Expr ++ ",")? => { Statement::Local(names, values.unwrap_or_default()) }
}
rule Local -> (&'input str, Option<&'input str>) { name=NAME ("<" attribute=("const" | "close") ">")? => { (name, attribute) } }

rule Function -> Box<Function<'input>> {
    | "(" names=NAME ++ "," dots=("," "...")? ")" body=Block "end" => { Function::new(names, dots.is_some(), body) }
    | "(" dots="..."? ")" body=Block "end" => { Function::new(Vec::new(), dots.is_some(), body) }
}

rule Expr -> Expr<'input> {
    | a=Expr op="or" b=Expr @left(1) => { Expr::binary(a, op, b) }
    | a=Expr op="and" b=Expr @left(2) => { Expr::binary(a, op, b) }
    | a=Expr op=("<" | ">" | "<=" | ">=" | "~=" | "==") b=Expr @left(3) => { Expr::binary(a, op, b) }
    | a=Expr op="|" b=Expr @left(4) => { Expr::binary(a, op, b) }
    | a=Expr op="~" b=Expr @left(5) => { Expr::binary(a, op, b) }
    | a=Expr op="&" b=Expr @left(6) => { Expr::binary(a, op, b) }
    | a=Expr op=("<<" | ">>") b=Expr @left(7) => { Expr::binary(a, op, b) }
    | a=Expr op=".." b=Expr @right(8) => { Expr::binary(a, op, b) }
    | a=Expr op=("+" | "-") b=Expr @left(9) => { Expr::binary(a, op, b) }
    | a=Expr op=("*" | "/" | "//" | "%") b=Expr @left(10) => { Expr::binary(a, op, b) }
    | op=("not" | "#" | "-" | "~") a=Expr @right(11) => { Expr::Unary(op, Box::new(a)) }
    | a=Expr op="^" b=Expr @right(12) => { Expr::binary(a, op, b) }
    | text=("nil" | "true" | "false" | "..." | NUMBER) => { Expr::Constant(text) }
    | "function" function=Function => { Expr::Function(function) }
    // A `(` goes on with the expression, and never starts a new statement.
    | Prefix !"(" | String | Table
}

rule Prefix -> Expr<'input> { Variable | Call | "(" inner=Expr ")" => { Expr::Parenthesised(Box::new(inner)) } }
rule Variable -> Expr<'input> {
    | name=NAME => { Expr::Name(name) }
    | table=Prefix "[" key=Expr "]" => { Expr::Index(Box::new([table, key])) }
    | table=Prefix "." name=NAME => { Expr::Field(Box::new(table), name) }
}
rule Call -> Expr<'input> { callee=Prefix method=(":" NAME)? arguments=Arguments => { Expr::call(callee, method, arguments) } }
rule Arguments -> Vec<Expr<'input>> { "(" Expr ** "," ")" | only=(String | Table) => { vec![only] } }
rule String -> Expr<'input> { text=(STRING | LONG_STRING) => { Expr::String(text) } }
rule Table -> Expr<'input> { "{" fields=(Field ++ ("," | ";") ("," | ";")?)? "}" => { Expr::Table(fields.unwrap_or_default()) } }
rule Field -> Field<'input> {
    | "[" key=Expr "]" "=" value=Expr => { Field::Keyed(key, value) }
    | name=NAME "=" value=Expr => { Field::Named(name, value) }
    | value=Expr => { Field::Positional(value) }
}
