use tag_macros::{tag_grammar, tag_trees};

tag_grammar! {
    mod faults {
        tree two_feet: S { S* "a" S* }
        tree wrong_foot: S { VP* }
        tree marked: S { NP! { "x" } }
        tree constrained: S @SA(nobody) { "y" V+ }
        word "sees": <transitive>
        word ("call", "up"): constrained
        token BAD: r"[a-"
        tree heavy: S { "z" } weight 1.5
    }
}

tag_grammar! {
    mod syntax {
        tree a: S [case=] { "a" }
        tree b: S { "b" } ;
        tree c S { "c" }
    }
}

tag_grammar! { mod no_start { tree a: NP { "a" } } }

tag_grammar! { tree a: S { "a" } }

tag_grammar! { #[tag(colour = "red")] mod options { tree a: S { "a" } } }

fn main() {
    let _: tag_core::Grammar = tag_trees! { tree beta: S { "a" NP* } };
}
