"""A progress bar for terminals and notebooks."""

import sys

WIDTH = 40


class Bar:
    def __init__(self) -> None:
        self._shown = ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        line = f"\r{stage} [{'#' * (WIDTH * done // total):{WIDTH}}] {100 * done // total:3}%"
        if line != self._shown:
            self._shown = line
            print(line, end="\n" if done == total else "", file=sys.stderr, flush=True)
