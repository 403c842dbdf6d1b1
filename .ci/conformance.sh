#!/usr/bin/env bash
# The conformance suites and the public grammars. Arguments: tagc, and the folder that holds them.
set -euo pipefail
tagc=$1 data=$2/data suites=$2/conformance
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
run() { python3 "$suites/run.py" "$@"; }
all=(classic plain edits rules precedence sister features tulipac xmg frames reports xtag-plain xtag-features)

run "$tagc" "${all[@]}" --flags="--table eager --lr0" &
eager=$!
run "$tagc" "${all[@]}" --trees
wait "$eager"
run "$tagc" classic plain edits rules precedence sister xtag-plain --trees --flags="--table eager"
# `cargo test` has built it.
run "$CARGO_TARGET_DIR/debug/examples/generated" rules precedence sister

# Runs tagc, which must end with this status and say this.
expect() {
    local status=$1 text=$2 actual=0
    shift 2
    "$tagc" "$@" >"$scratch/said" 2>&1 || actual=$?
    if [[ $actual != "$status" ]] || ! grep -qF -- "$text" "$scratch/said"; then
        echo "tagc $*: expected status $status and: $text"
        tail -n 40 "$scratch/said"
        exit 1
    fi
}
expect 1 '"chases" (alphanx0Vnx1) needs agr.num = sing at its node NP_0 (address 1), but "dogs"' \
    parse "$data/xtag-english" "The dogs chases a cat ."
expect 0 'parses' parse "$data/xtag-english" "John's sister sings."
expect 0 'parses' parse "$data/xtag-english" --guess-unknown "The blorp sings."
expect 0 '"!" can never anchor' check "$data/xtag-english"
expect 2 '45.tag:40' check "$data/tulipac/45.tag"
expect 0 'trees' check "$data/xmg/tulipa/test_sisadj.xml" --start CL
expect 0 'trees' check "$data/xmg/partage/frenchtag1.xml"
expect 0 'trees' check "$data/xmg/partage/mwes.xml" --start WYPOWIEDZENIE

# A sentence ends at its full stop, which is no word there; one runs over two lines.
tr '\n.' ' \n' <"$data/xtag-korean/examples.ex" >"$scratch/korean.txt"
"$tagc" parse "$data/xtag-korean" --no-features --format count <"$scratch/korean.txt" >"$scratch/counts" 2>/dev/null || true
[[ $(grep -cv '^0$' "$scratch/counts") == 14 ]]

echo "A model for a slice of CRAFT"
head -n 1500 "$data/craft/train.ptb" >"$scratch/train.ptb"
head -n 200 "$data/craft/dev.ptb" >"$scratch/dev.ptb"
"$tagc" extract "$scratch/train.ptb" -o "$scratch/craft.tag"
"$tagc" train "$scratch/craft.tag" "$scratch/train.ptb" --epochs 8 -o "$scratch/craft.model"
"$tagc" score "$scratch/dev.ptb" --sentences |
    "$tagc" parse "$scratch/craft.tag" --model "$scratch/craft.model" --tokenised --format json --limit 1 >"$scratch/parses"
score=$("$tagc" score "$scratch/dev.ptb" "$scratch/parses")
echo "$score"
[[ $score == "$(python3 "$2/tools/score.py" score "$scratch/dev.ptb" <"$scratch/parses")" ]]
python3 -c 'import json, sys; sys.exit(json.loads(sys.argv[1])["f1"] < 55)' "$score"
expect 0 '(NP* (D an))' parse --supertags "$data/partage/little.tsv" --format supertags

echo "XTAG English, converted"
"$tagc" convert "$data/xtag-english" -o "$scratch/english.tag"
sed -E "s|\"file\": \"[^\"]*\"|\"file\": \"$scratch/english.tag\"|" "$suites"/xtag-*.jsonl >"$scratch/converted.jsonl"
run "$tagc" "$scratch/converted.jsonl"

echo "XTAG English, through build.rs"
cp -r .ci/xtag "$scratch/crate"
cp Cargo.lock "$scratch/crate"
sed -i "s|\.\./\.\./|$PWD/|" "$scratch/crate/Cargo.toml"
XTAG="$data/xtag-english" cargo build --quiet --manifest-path "$scratch/crate/Cargo.toml"
run "$CARGO_TARGET_DIR/debug/generated-xtag" xtag-plain xtag-features
