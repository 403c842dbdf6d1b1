"""XTAG through Python, beside the same work in Rust. Arguments: tag-bench, and its data folder."""

import statistics
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import tagc


def seconds(data: Path, sentences: list[str], threads: int, passes: int = 1) -> float:
    """For the last of some passes that count the parses of each sentence, with a new parser."""
    parser = tagc.Parser.load(data / "xtag-english")

    def count(sentence: str) -> float:
        try:
            return parser.parse(sentence).count
        except tagc.ParseError:
            return 0

    with ThreadPoolExecutor(threads) as pool:
        for _ in range(passes):
            start = time.perf_counter()
            sum(pool.map(count, sentences) if threads > 1 else map(count, sentences))
    return time.perf_counter() - start


def row(work: str, rounds: list[tuple[float, float]], target: str) -> None:
    first, second = map(statistics.median, zip(*rounds, strict=True))
    print(f"| {work} | {first * 1000:.0f} ms / {second * 1000:.0f} ms | {first / second:.2f} | {target} |")


def main(bench: str, data: Path) -> None:
    warnings.simplefilter("ignore", tagc.GrammarWarning)
    short, long = ((data / "sentences" / name).read_text().splitlines() for name in ("short.txt", "long.txt"))
    in_rust = [bench, "--data", str(data), "once"]
    rounds = [
        (seconds(data, short, 1), float(subprocess.check_output(in_rust).split()[-1])) for _ in range(21)
    ]
    row("XTAG `short.txt`: Python / Rust", rounds, "at most 1.1")
    corpus = (long + short) * 5
    for passes, work in enumerate([f"XTAG, {len(corpus)} sentences", "The same, once warm"], 1):
        rounds = [(seconds(data, corpus, 1, passes), seconds(data, corpus, 2, passes)) for _ in range(11)]
        row(f"{work}: one / two Python threads", rounds, "at least 1.7")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
