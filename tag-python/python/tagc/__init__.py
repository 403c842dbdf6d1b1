"""An exact, incremental parser for Tree Adjoining Grammars.

>>> parser = Parser.from_text('tree alpha: S { "e" }')
>>> parser.add('tree beta: S @NA { "a" S { S* "c" } }')
>>> parser.parse("a e c").best.derived
(S a (S (S e) c))
"""

from ._errors import DataError, Error, GrammarError, GrammarWarning, LimitError, ParseError
from ._tagc import (
    Derivation,
    Forest,
    Meaning,
    Model,
    Node,
    Parser,
    Phrase,
    SupertagParser,
    Tree,
    Use,
    Word,
    __version__,
    extract,
    score,
    train,
)

__all__ = [
    "DataError",
    "Derivation",
    "Error",
    "Forest",
    "GrammarError",
    "GrammarWarning",
    "LimitError",
    "Meaning",
    "Model",
    "Node",
    "ParseError",
    "Parser",
    "Phrase",
    "SupertagParser",
    "Tree",
    "Use",
    "Word",
    "__version__",
    "extract",
    "score",
    "train",
]
