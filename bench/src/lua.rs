//! Lua: real files to a typed tree beside LALRPOP, and what conflicts cost.

use std::path::{Path, PathBuf};

use tag_core::Parser;

use crate::measure::{duration, megabytes, paired, peak_bytes, row, seconds};
use crate::peers::{lua, lua_logos, lua_tokens};

/// Where Debian's `lua-penlight` and `luarocks` put their files.
const FOLDER: &str = "/usr/share/lua/5.1";

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// The texts that LALRPOP's grammar reads, which lacks a little of Lua.
pub fn texts() -> Vec<String> {
    let (peer, texts) = (
        lua::BlockParser::new(),
        files(FOLDER.as_ref()).into_iter().filter_map(|path| std::fs::read_to_string(path).ok()),
    );
    texts
        .filter(|text| peer.parse(text).is_ok_and(|tree| tree == example_lua::lua::parse(text).unwrap()))
        .collect()
}

pub fn run() {
    let (peer, texts) = (lua::BlockParser::new(), texts());
    if texts.is_empty() {
        return eprintln!("no Lua in {FOLDER}: install lua-penlight and luarocks");
    }
    let mut own = || texts.iter().map(|text| seconds(|| example_lua::lua::parse(text))).sum();
    let with_logos = |text| lua_logos::BlockParser::new().parse(lua_tokens::of(text)).unwrap();
    assert!(texts.iter().all(|text| with_logos(text) == peer.parse(text).unwrap()));
    let [own, lalrpop, logos] = paired(
        21,
        [&mut own, &mut || texts.iter().map(|text| seconds(|| peer.parse(text))).sum(), &mut || {
            texts.iter().map(|text| seconds(|| with_logos(text))).sum()
        }],
    );
    let size = texts.iter().map(String::len).sum::<usize>() as f64;
    row(
        &format!("Lua, {} files of {}: tagc / LALRPOP", texts.len(), megabytes(size)),
        [own, lalrpop],
        duration,
        "at most 0.7",
    );
    row("The same: tagc / LALRPOP with logos", [own, logos], duration, "at most 1.5");

    // Without its guards the grammar is the reference manual's, where a `(` may start the next statement.
    let grammar = include_str!("../../examples/lua/lua.tag");
    let [with, without] = [grammar.replace(r#"!"(""#, ""), grammar.to_owned()]
        .map(|text| Parser::new(tag_formats::parse_str(&text).unwrap()).unwrap());
    let text = "x = g(y)\n".repeat(80_000);
    assert!(with.parse(&text).unwrap().count() == 1 && without.parse(&text).unwrap().count() == 1);
    let work = "`x = g(y)` 80,000 times, with a conflict in each / without";
    row(
        work,
        paired(11, [&mut || seconds(|| with.parse(&text)), &mut || seconds(|| without.parse(&text))]),
        duration,
        "below 2",
    );
    row(
        "The same, peak memory",
        [&with, &without].map(|parser| peak_bytes(|| parser.parse(&text))),
        megabytes,
        "below 2",
    );
}
