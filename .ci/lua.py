"""Compares examples/lua with `luac5.4 -p` on real files: whole, and with a token deleted.

Arguments: tagc, a folder of Lua files, and how many of them to damage.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

GRAMMAR = "examples/lua/lua.tag"
TOKEN = re.compile(
    r"""--\[(=*)\[.*?\]\1\]|--[^\n]*|\[(=*)\[.*?\]\2\]|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\w+|\.\.\.?|[=~<>]=|\S""",
    re.DOTALL,
)
# What luac finds after parsing.
NOT_SYNTAX = re.compile(
    "outside a vararg|break outside|no visible label|already defined|const variable|into the scope"
)


def run(tagc: str, files: list[Path], *flags: str) -> list[str]:
    command = [tagc, "parse", GRAMMAR, *flags, "--file", *map(str, files)]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.split("\n")[:-1]


def judge(file: Path) -> str:
    return subprocess.run(
        ["luac5.4", "-p", file], capture_output=True, text=True, errors="replace", check=False
    ).stderr


def tokens(text: str) -> list[re.Match[str]]:
    return [token for token in TOKEN.finditer(text) if not token[0].startswith("--")]


def blanked(text: str, token: re.Match[str]) -> str:
    return text[: token.start()] + re.sub(r"[^\n]", " ", token[0]) + text[token.end() :]


def compare(tagc: str, files: list[Path]) -> None:
    counts = run(tagc, files, "--format", "count")
    for file, count in zip(files, counts, strict=True):
        verdict = judge(file)
        if count != ("0" if verdict else "1") and not NOT_SYNTAX.search(verdict):
            sys.exit(f"{file} has {count} parses, and luac says: {verdict or 'nothing'}")
    print(f"{len(files)} files, {counts.count('0')} of them rejected, as by luac")


def with_three_errors(text: str, file: Path, rng: random.Random) -> list[int]:
    """Writes `file`, and returns the line at which luac finds each error by itself."""
    all_tokens, damaged, lines = tokens(text), text, []
    for third in range(3):
        part = all_tokens[len(all_tokens) * (2 * third) // 6 : len(all_tokens) * (2 * third + 1) // 6]
        for token in rng.sample(part, min(len(part), 20)):
            file.write_text(blanked(text, token))
            found = re.search(r":(\d+):.* near ", judge(file))
            if found and int(found[1]) <= text.count("\n", 0, token.end()) + 3:
                damaged = blanked(damaged, token)
                lines.append(int(found[1]))
                break
    file.write_text(damaged)
    return lines


def recover(tagc: str, texts: list[str], scratch: Path, rng: random.Random) -> None:
    files = [scratch / f"three{index}.lua" for index in range(len(texts))]
    expected = [with_three_errors(text, file, rng) for text, file in zip(texts, files, strict=True)]
    answers = [json.loads(line) for line in run(tagc, files, "--recover", "--format", "json", "--limit", "1")]
    reported = [[error["line"] for error in answer["errors"]] for answer in answers]
    found = sum(line in own for lines, own in zip(expected, reported, strict=True) for line in lines)
    spurious = [sum(line not in lines for line in own) for lines, own in zip(expected, reported, strict=True)]
    total = sum(map(len, expected))
    print(
        f"recovery: {found} of {total} errors at their line; {sum(spurious)} other reports, at most {max(spurious)} a file"
    )
    if found < 0.9 * total or sum(spurious) > len(files) or not all(answer["parses"] for answer in answers):
        sys.exit("recovery has become worse")


def main(tagc: str, folder: str, how_many: str) -> None:
    files, rng = sorted(Path(folder).rglob("*.lua")), random.Random(1)
    compare(tagc, files)
    texts = [text for text in (file.read_text(errors="replace") for file in files) if len(text) > 4000]
    texts = rng.sample(texts, min(len(texts), int(how_many)))
    with tempfile.TemporaryDirectory() as scratch:
        damaged = [Path(scratch, f"one{index}.lua") for index in range(10 * len(texts))]
        for file, text in zip(damaged, 10 * texts, strict=True):
            file.write_text(blanked(text, rng.choice(tokens(text))))
        compare(tagc, damaged)
        recover(tagc, texts, Path(scratch), rng)


if __name__ == "__main__":
    main(*sys.argv[1:])
