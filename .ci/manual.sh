#!/usr/bin/env bash
# Runs the `console` blocks of the README and the manual, and compares what they print. The argument is tagc.
# A block fenced as ```tag NAME is first written to the file NAME. Rust blocks run as doctests.
set -euo pipefail
PATH=$(dirname "$1"):$PATH
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r examples "$scratch"
cd "$scratch"

commands=0
for page in "$root"/README.md "$root"/docs/*.md; do
    fence=""
    : >expected
    : >actual
    while IFS= read -r line; do
        if [[ $line == '```'* ]]; then
            fence=${line#'```'}
            [[ $fence != "tag "* ]] || : >"${fence#tag }"
        elif [[ $fence == "tag "* ]]; then
            printf '%s\n' "$line" >>"${fence#tag }"
        elif [[ $fence == console && $line == '$ '* ]]; then
            bash -c "${line#'$ '}" >>actual 2>&1 </dev/null || true
            commands=$((commands + 1))
        elif [[ $fence == console ]]; then
            printf '%s\n' "$line" >>expected
        fi
    done <"$page"
    diff -u --label "$page" --label printed <(grep '[^ ]' expected) <(grep '[^ ]' actual)
done
echo "$commands commands print what the manual says"
((commands > 0))

# The README's first command, which is `tagc` built by Cargo.
first=$(grep -m 1 '^cargo run' "$root/README.md")
bash -c "tagc ${first#* -- }" | grep -F ' parse'
