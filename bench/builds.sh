#!/usr/bin/env bash
# Builds a crate with the Lua grammar, with tagc and with LALRPOP: from nothing, and after a change to the grammar.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
# As for crates from a registry.
export CARGO_INCREMENTAL=0
trap 'rm -rf "$scratch"' EXIT

# Arguments: its name, its dependencies, and the rest of its library.
crate() {
    mkdir -p "$scratch/$1/src"
    printf '[package]\nname = "%s"\nedition = "2024"\n[dependencies]\n%b\n' "$1" "$2" >"$scratch/$1/Cargo.toml"
    printf '%b\n' "$3" >"$scratch/$1/src/lib.rs"
    cp "$root/examples/lua/src/ast.rs" "$scratch/$1/src"
    cp "$root/bench/Cargo.lock" "$scratch/$1"
}
crate own "tag-core.path = '$root/tag-core'\ntag-macros.path = '$root/tag-macros'" \
    'pub mod ast;\nuse ast::*;\ntag_macros::tag_grammar! { pub mod lua = "src/grammar"; }'
cp "$root/examples/lua/lua.tag" "$scratch/own/src/grammar"
crate peer "lalrpop-util = { version = '0.23', features = ['lexer', 'unicode'] }\n[build-dependencies]\nlalrpop = '0.23'" \
    'pub mod ast;\nlalrpop_util::lalrpop_mod!(pub grammar);'
sed 's/example_lua::/crate::/' "$root/bench/src/lua.lalrpop" >"$scratch/peer/src/grammar.lalrpop"
echo 'fn main() { lalrpop::process_src().unwrap() }' >"$scratch/peer/build.rs"

seconds() {
    local start=$EPOCHREALTIME
    (cd "$scratch/$1" && cargo build --quiet --offline --target-dir target)
    awk "BEGIN { print $EPOCHREALTIME - $start }"
}
row() { awk "BEGIN { printf \"| $1: tagc / LALRPOP | %.1f s / %.1f s | %.2f | at most 1 |\n\", $2, $3, $2 / $3 }"; }
for name in own peer; do cargo fetch --quiet --manifest-path "$scratch/$name/Cargo.toml"; done
row "A crate with the Lua grammar, a clean build" "$(seconds own)" "$(seconds peer)"
sed -i 's/"goto"/"jump"/' "$scratch"/*/src/grammar*
row "The same after a change to the grammar" "$(seconds own)" "$(seconds peer)"
