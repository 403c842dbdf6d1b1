"""The exceptions. All can be pickled, so they come back from other processes."""

import json
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

# The command's JSON for a rejection, the span of the fault, and the report for people.
Details = tuple[str, tuple[int, int] | None, str]


class Error(Exception):
    """The base of all of tagc's errors."""


class GrammarError(Error):
    """A grammar or an edit is refused. Lines and columns count from 1."""

    def __init__(
        self, message: str, file: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(message)
        self.file, self.line, self.column = file, line, column


class GrammarWarning(UserWarning):
    """A grammar was read, but something in it looks wrong or was left out."""


class DataError(Error):
    """A treebank, a model, a pickle or a supertag cannot be used."""


class LimitError(Error):
    """Parsing, counting or drawing has reached a limit. The text may well have parses."""


class ParseError(Error):
    """A text has no derivation. The reason is worked out when it is first asked for."""

    def __init__(self, explain: Callable[[], Details]) -> None:
        super().__init__()
        self._explain = explain

    @cached_property
    def _details(self) -> Details:
        return self._explain()

    @cached_property
    def _json(self) -> dict[str, Any]:
        return dict(json.loads(self._details[0]))

    @property
    def text(self) -> str:
        return str(self._json["sentence"])

    @property
    def explanation(self) -> dict[str, Any]:
        """`kind`, `position`, `expected`, `suggestions`, `pieces` and `clash`, as in the command's JSON."""
        return dict(self._json["explanation"])

    @property
    def span(self) -> tuple[int, int] | None:
        """Where the fault starts and ends in `text`, if it has one place."""
        return self._details[1]

    @property
    def line(self) -> int | None:
        line: int | None = self._json["errors"][0]["line"]
        return line

    @property
    def column(self) -> int | None:
        column: int | None = self._json["errors"][0]["column"]
        return column

    @property
    def report(self) -> str:
        """The whole explanation, as the command prints it."""
        return self._details[2]

    def __str__(self) -> str:
        return str(self._json["error"])

    def __repr__(self) -> str:
        return f"ParseError({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return ParseError, (partial(tuple, self._details),)
