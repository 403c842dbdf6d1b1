#!/usr/bin/env bash
# Builds the wheel, and checks and tests it. `target/venv` must have `.ci/requirements.txt`.
set -euo pipefail
PATH=$PWD/target/venv/bin:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

ruff format --check .
ruff check .
# As `pip install .` builds it, but quickly.
MATURIN_PEP517_ARGS="--profile dev" pip wheel --quiet --no-deps --wheel-dir "$scratch" .
pip install --quiet --force-reinstall "$scratch"/tagc-*-abi3-*.whl
mypy
(cd "$scratch" && python -m mypy.stubtest tagc)
pytest --quiet

# The wheel needs nothing else, and no Rust.
python -m venv "$scratch/fresh"
PATH=/nowhere "$scratch/fresh/bin/pip" install --quiet --no-index "$scratch"/tagc-*.whl
[[ $(PATH=/nowhere "$scratch/fresh/bin/tagc" parse examples/english/english.tag --format count "Kim sleeps") == 1 ]]
