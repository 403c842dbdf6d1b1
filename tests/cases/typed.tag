// Every form of binding, for the macro and for build.rs.
start Block
token NAME: r"[a-z]+"
token NUMBER: r"[0-9]+"
skip r"\s+"
state seen: Vec<&'input str>;

rule Block -> Vec<String> { Statement* }
rule Statement -> String {
    | mut names=NAME ++ "," "=" values=Expr ++ "," ";" at=@span => {
        names.sort_unstable();
        format!("{names:?} = {values:?} at {at:?}")
    }
    | "if" test=Expr "then" then=Statement ("else" other=Statement | !"else") => { format!("if {test} ({then}) {other:?}") }
    | "map" pairs=(NAME ":" Expr) ** "," trailing="."? ";" => { format!("{pairs:?} {trailing:?}") }
    | "sum" (signs=("+" | "-") terms=NUMBER)+ path=Path rest=("!" "!" | "?")? ";" => { format!("{signs:?} {terms:?} {path} {rest:?}") }
}
rule Path { NAME ++ "." }
rule Expr -> i64 {
    | a=Expr "+" b=Expr @left(10) => { a + b }
    | "-" a=Expr @right(20) => { -a }
    | "(" Expr ")"
    | digits=NUMBER => { digits.parse()? }
    | name=NAME => { seen.push(name); 0 }
}
