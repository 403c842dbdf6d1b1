//! Compiles the LALRPOP grammars: as they are, and with their `match` block turned into a `logos` lexer.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::Path;

/// The grammar with an external lexer, and that lexer. Each pattern is on a line of the `match` block.
fn with_logos(name: &str, grammar: &str) -> Option<(String, String)> {
    let (head, rest) = grammar.split_once("match {")?;
    let (block, rules) = rest.split_once("\n}\n")?;
    let rules: String =
        rules.lines().filter(|line| !line.starts_with("//")).map(|line| format!("{line}\n")).collect();
    let (mut skips, mut variants, mut terminals) = (String::new(), String::new(), String::new());
    let mut add = |terminal: &str, attribute: String| {
        let variant = format!("T{}", terminals.lines().count());
        variants += &format!("#[{attribute}] {variant}(&'a str),\n");
        terminals += &format!("{terminal} => Token::{variant}(<&'input str>),\n");
    };
    for (index, (pattern, target)) in
        block.lines().filter_map(|line| line.trim().trim_end_matches(',').rsplit_once(" => ")).enumerate()
    {
        let pattern = format!("{pattern}, priority = {}, allow_greedy = true", 20 - index);
        if target == "{}" {
            skips += &format!("#[logos(skip({pattern}))]\n")
        } else {
            add(target, format!("regex({pattern})"))
        }
    }
    for literal in rules.split('"').skip(1).step_by(2).collect::<BTreeSet<_>>() {
        add(&format!("{literal:?}"), format!("token({literal:?}, priority = 30)"));
    }
    let head =
        head.replace("grammar;", &format!("use crate::peers::{name}_tokens::Token;\ngrammar<'input>;"));
    Some((
        format!(
            "{head}extern {{ type Location = usize; type Error = (); enum Token<'input> {{\n{terminals}}} }}\n{rules}"
        ),
        format!("#[derive(logos::Logos, Clone, Debug)]\n{skips}pub enum Token<'a> {{\n{variants}}}"),
    ))
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::var("OUT_DIR")?;
    for name in ["arithmetic", "json", "lua"] {
        let text = std::fs::read_to_string(format!("src/{name}.lalrpop"))?;
        let ((grammar, lexer), path) =
            (with_logos(name, &text).ok_or("no `match` block")?, format!("{folder}/{name}_logos.lalrpop"));
        std::fs::write(Path::new(&folder).join(format!("{name}_tokens.rs")), lexer)?;
        std::fs::write(&path, grammar)?;
        lalrpop::Configuration::new().process_file(&path)?;
        println!("cargo::rerun-if-changed=src/{name}.lalrpop");
    }
    lalrpop::process_src()
}
