#!/usr/bin/env bash
# Outside the checkout: tagc installs from the packages, and a user's crate runs from them and from a git URL.
set -euo pipefail
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Arguments: a name, where the crates come from as TOML, and flags for cargo.
use_as_a_user() {
    local crate=$scratch/$1-user source=$2
    shift 2
    cp -r "$root/.ci/user" "$crate"
    cp "$root/Cargo.lock" "$crate"
    sed -i "s|version = \"0.1\"|$source|" "$crate/Cargo.toml"
    cd "$crate"
    [[ $(cargo run --quiet "$@") == "macro: 0, build.rs: 0" ]]
    # Both ways in must notice a change to an included file.
    echo 'word "new": name' >>grammars/words.tag
    [[ $(cargo run --quiet "$@") == "macro: 1, build.rs: 1" ]]
    [[ $("$scratch/bin/tagc" parse grammars/english.tag --format count "new sleeps") == 1 ]]
}

# Each is built below, so Cargo need not verify it.
cargo package --workspace --exclude tag-python --allow-dirty --no-verify --quiet
patches=()
for name in tag-core tag-formats tag-render tag-learn tag-codegen tag-macros tag-cli; do
    mkdir "$scratch/$name"
    tar -xzf "$CARGO_TARGET_DIR/package/$name"-[0-9]*.crate -C "$scratch/$name" --strip-components 1 --touch
    [[ -f $scratch/$name/LICENSE && -f $scratch/$name/README.md ]]
    [[ $name == tag-cli ]] || patches+=(--config "patch.crates-io.$name.path='$scratch/$name'")
done

cd "$scratch"
cargo install --quiet --debug --root "$scratch" --path tag-cli "${patches[@]}"
use_as_a_user packaged 'version = "0.1"' "${patches[@]}"

revision=$(git -C "$root" rev-parse HEAD)
use_as_a_user git "git = \"file://$root\", rev = \"$revision\""
