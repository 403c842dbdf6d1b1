//! Ten times the input, the edits or the grammar.

use tag_core::Parser;
use tag_formats::parse_str;

use crate::measure::{duration, megabytes, paired, peak_bytes, row, seconds};

fn parser(text: &str) -> Parser {
    Parser::new(parse_str(text).unwrap()).unwrap()
}

fn repeated(parts: &[&str], middle: &str, tokens: usize) -> String {
    let runs: Vec<String> =
        parts.iter().map(|part| format!("{part} ").repeat(tokens / parts.len())).collect();
    let (before, after) = runs.split_at(parts.len().div_ceil(2));
    format!("{} {middle} {}", before.concat(), after.concat())
}

pub fn run() {
    let list = r#"tree end: S @NA { "a" } tree more: S @NA { S! "a" }"#;
    let ambiguous = format!(r#"{list} tree one: S @NA {{ "b" }} tree other: S @NA {{ "b" }}"#);
    let cases: [(&str, &str, fn(usize) -> String, u64); 5] = [
        (
            "aⁿbⁿcⁿdⁿ",
            r#"tree e: S { "" } tree t: S @NA { "a" S { "b" S* "c" } "d" }"#,
            |n| repeated(&["a", "b", "c", "d"], "", n),
            1,
        ),
        ("Left recursion", list, |n| repeated(&["a"], "", n), 1),
        ("Right recursion", r#"tree end: S { "a" } tree more: S { "a" S! }"#, |n| repeated(&["a"], "", n), 1),
        (
            "Deep nesting",
            r#"tree core: S { "x" } tree nest: S { "(" S! ")" }"#,
            |n| repeated(&["(", ")"], "x", n),
            1,
        ),
        ("A list after one ambiguity", &ambiguous, |n| format!("b {}", repeated(&["a"], "", n)), 2),
    ];
    for (name, grammar, input, count) in cases {
        let [long, short] = [1_000_000, 100_000].map(input);
        // A new parser each time, so that neither size finds its arenas ready.
        let parse = |text: &str| assert_eq!(parser(grammar).parse(text).unwrap().count(), count);
        // Both sides parse a million tokens, so that both meet the same noise.
        let times = paired(
            11,
            [&mut || seconds(|| parse(&long)), &mut || {
                seconds(|| (0..10).for_each(|_| parse(&short))) / 10.0
            }],
        );
        row(&format!("{name}: time, 1,000,000 / 100,000 tokens"), times, duration, "at most 12");
        row(
            &format!("{name}: memory"),
            [&long, &short].map(|text| peak_bytes(|| parse(text))),
            megabytes,
            "at most 12",
        );
    }

    let edit = |cycles: u32| {
        let mut parser = parser(r#"tree alpha: S { "e" } tree beta: S @NA { "a" S { S* "c" } }"#);
        for n in 0..cycles {
            parser.add(parse_str(&format!(r#"tree t{n}: S {{ L{n} {{ "w{n}" }} S* }}"#)).unwrap()).unwrap();
            assert_eq!(parser.parse(&format!("w{n} e")).unwrap().count(), 1);
            parser.remove_tree(&format!("t{n}")).unwrap();
        }
    };
    row(
        "Add, parse, remove: memory, 100,000 / 10,000 cycles",
        [100_000, 10_000].map(|cycles| peak_bytes(|| edit(cycles))),
        megabytes,
        "1",
    );

    let [large, small] = [12_260, 1_226].map(lexicalised_grammar);
    let times = paired(1, [&mut || seconds(|| parser(&large)), &mut || seconds(|| parser(&small))]);
    row("Loading a `.tag` file: time, 10 / 1 times XTAG's size", times, duration, "about 10");
    row(
        "Loading a `.tag` file: memory",
        [&large, &small].map(|text| peak_bytes(|| parser(text))),
        megabytes,
        "about 10",
    );
}

/// As in XTAG, a family has about 20 trees and there are 27 entries for each tree.
fn lexicalised_grammar(trees: usize) -> String {
    let tree = |n: usize| {
        format!(
            "tree t{n}: S [mode=?m] {{ NP! [agr=?a, case=nom] VP [mode=?m] {{ V+ [agr=?a] X{}! Y{}! }} }}\n",
            n % 97,
            n / 97
        )
    };
    let family = |n: usize| {
        format!(
            "family f{n}: {{ {} }}\n",
            (n * 20..n * 20 + 20).map(|tree| format!("t{tree}, ")).collect::<String>()
        )
    };
    let word = |n: usize| format!("word \"w{n}\": <f{}> [agr=[num=n{}]]\n", n % (trees / 20), n % 3);
    (0..trees).map(tree).chain((0..trees / 20).map(family)).chain((0..trees * 27).map(word)).collect()
}
