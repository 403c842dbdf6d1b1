#!/usr/bin/env bash
# Gives tagc's graphs to Graphviz, and drives the repl in a real terminal. The argument is tagc.
set -euo pipefail
tagc=$1
scratch=$(mktemp -d)
terminal() { tmux -S "$scratch/tmux" "$@"; }
trap 'terminal kill-server 2>/dev/null || true; rm -rf "$scratch"' EXIT

"$tagc" parse tests/fixtures/awkward.tag --format dot <tests/fixtures/awkward.txt | dot -Tsvg >"$scratch/parse.svg"
grep -qF '>\N&amp;amp;&quot;<' "$scratch/parse.svg"
"$tagc" table tests/fixtures/awkward.tag --format dot | dot -Tsvg >"$scratch/table.svg"

await() {
    for _ in $(seq 200); do
        if terminal capture-pane -p -J -S - | grep -F -- "$1" >/dev/null; then return; fi
        sleep 0.1
    done
    echo "the terminal never showed: $1"
    terminal capture-pane -p -J -S -
    exit 1
}
printf 'tree leaf: S { "a" }\ntree pair: S { S! S! }\ntree wrap: S { "a" S { S* } "a" }\n' >"$scratch/g.tag"
terminal new-session -d -x 150 -y 50 "TAGC_HISTORY=$scratch/history $tagc repl $scratch/g.tag --watch --max-work 1000G; echo ended; sleep 60"
await 'tagc>'
terminal send-keys ':rem' Tab ' le' Tab Enter
await 'removed leaf: 0 states reopened'
terminal send-keys ':undo' Enter
await 'undone'
terminal send-keys "$(printf 'a %.0s' $(seq 600))" Enter
sleep 0.5
terminal send-keys C-c
await 'the parse was cancelled'
terminal send-keys 'b' Enter
await 'unknown word "b"'
echo 'tree other: S { "b" }' >>"$scratch/g.tag"
await 'reloaded'
terminal send-keys Up Enter
await 'b  —  1 parse'
echo 'tree broken: {' >>"$scratch/g.tag"
await 'keeping the last good grammar'
terminal send-keys 'b b' Enter
await 'b b  —  1 parse'
terminal send-keys C-d
await 'ended'
grep -qx ':undo' "$scratch/history"
echo "Graphviz reads the graphs, and the repl works in a terminal"
