tag_macros::tag_grammar! {
    mod habit { rule S { "(" S! ")" | "a" !"b" } }

    mod faults {
        rule S -> u32 {
            | S "+" S @left(1)
            | a="a" a="b" => { 1 }
            | all=("c" inner=S)* => { 2 }
            | "d" unused=S
        }
        type S = u64;
        tree leaf: S { word="e" => { 3 } }
    }

    mod types {
        rule S -> u32 { word="a" => { word } | Word | "b" => { missing } }
        rule Word -> String { "c" => { String::new() } }
    }

    mod file = "../../../../tag-macros/tests/errors/actions.tag";
}

fn main() {
    let _ = tag_macros::tag_trees! { rule S { "a" => { 1 } } };
}
