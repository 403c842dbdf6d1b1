from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict, final, type_check_only

from typing_extensions import Self, Unpack

from ._errors import Details, LimitError, ParseError

__all__ = [
    "Derivation",
    "Derivations",
    "Explainer",
    "Forest",
    "Meaning",
    "Model",
    "Node",
    "Parser",
    "Phrase",
    "Results",
    "SupertagParser",
    "Tree",
    "Use",
    "Word",
    "__version__",
    "command",
    "extract",
    "score",
    "train",
]
__version__: str

_Path: TypeAlias = str | PathLike[str]
_Format: TypeAlias = Literal[
    "text", "count", "json", "penn", "conllu", "svg", "html", "dot", "latex", "supertags"
]
_Kind: TypeAlias = Literal["inner", "substitution", "foot", "anchor", "sister", "token"]
_Features: TypeAlias = dict[str, Any]
_Declaration: TypeAlias = str | Tree | Word
# Lists of lists, or a NumPy array.
_Matrix: TypeAlias = Iterable[Iterable[float]]

@type_check_only
class _Settings(TypedDict, total=False):
    model: Model | _Path | None
    features: bool
    guess_unknown: bool
    max_work: int
    max_memory: int
    max_states: int
    max_feature_depth: int
    max_regex_size: int
    budget: int

@final
class Parser:
    @staticmethod
    def load(
        path: _Path,
        *,
        start: str | None = None,
        lemmas: _Path | None = None,
        morphs: _Path | None = None,
        frames: _Path | None = None,
        types: _Path | None = None,
        semantics: bool = True,
        encoding: str | None = None,
        **settings: Unpack[_Settings],
    ) -> Parser: ...
    @staticmethod
    def from_text(text: str, *, start: str | None = None, **settings: Unpack[_Settings]) -> Parser: ...
    @staticmethod
    def build(*declarations: _Declaration, **settings: Unpack[_Settings]) -> Parser: ...
    def configure(self, **settings: Unpack[_Settings]) -> None: ...
    def parse(self, text: str, *, tokenised: bool = False) -> Forest: ...
    def parse_many(
        self, texts: Iterable[str], *, tokenised: bool = False, jobs: int | None = None
    ) -> Results: ...
    def add(self, *declarations: _Declaration) -> None: ...
    def edit(
        self,
        *,
        add: Sequence[_Declaration] | None = None,
        remove_trees: Sequence[str] | None = None,
        remove_words: Sequence[str] | None = None,
        remove_families: Sequence[str] | None = None,
        remove_tokens: Sequence[str] | None = None,
        remove_skips: Sequence[str] | None = None,
        start: str | None = None,
    ) -> None: ...
    def remove_tree(self, name: str) -> None: ...
    def remove_word(self, word: str) -> None: ...
    def load_module(self, name: str, *declarations: _Declaration) -> None: ...
    def unload_module(self, name: str) -> None: ...
    @property
    def modules(self) -> list[str]: ...
    @property
    def trees(self) -> list[str]: ...
    @property
    def words(self) -> list[str]: ...
    @property
    def model(self) -> Model | None: ...
    def tree(self, name: str) -> Tree: ...
    def trees_of_word(self, word: str) -> list[str]: ...
    def check(self) -> list[str]: ...
    def to_text(self) -> str: ...
    def __copy__(self) -> Parser: ...

@final
class Results:
    def __iter__(self) -> Self: ...
    def __next__(self) -> Forest | ParseError | LimitError: ...

@final
class Forest:
    @property
    def count(self) -> int | float: ...
    @property
    def best(self) -> Derivation: ...
    @property
    def text(self) -> str: ...
    @property
    def tokens(self) -> list[str]: ...
    @property
    def analysis(self) -> Literal["full", "clashing", "pieces"] | None: ...
    @property
    def guessed(self) -> list[int]: ...
    def render(self, format: _Format = "text", *, limit: int = 3, features: bool = False) -> str: ...
    def _repr_svg_(self) -> str: ...
    def __iter__(self) -> Iterator[Derivation]: ...

@final
class Derivations:
    def __iter__(self) -> Self: ...
    def __next__(self) -> Derivation: ...

@final
class Derivation:
    @property
    def weight(self) -> float: ...
    @property
    def root(self) -> Use: ...
    @property
    def derived(self) -> Phrase: ...
    @property
    def meaning(self) -> Meaning | None: ...
    def render(self, format: _Format = "text", *, features: bool = False) -> str: ...
    def _repr_svg_(self) -> str: ...

@final
class Use:
    @property
    def tree(self) -> str: ...
    @property
    def words(self) -> list[str]: ...
    @property
    def operation(self) -> str | None: ...
    @property
    def address(self) -> str | None: ...
    @property
    def span(self) -> tuple[int, int]: ...
    @property
    def children(self) -> list[Use]: ...

@final
class Phrase:
    @property
    def label(self) -> str | None: ...
    @property
    def text(self) -> str: ...
    @property
    def span(self) -> tuple[int, int]: ...
    @property
    def children(self) -> list[Phrase]: ...
    @property
    def features(self) -> _Features: ...
    def to_nltk(self) -> Any: ...
    def _repr_svg_(self) -> str | None: ...

@final
class Meaning:
    def to_dict(self) -> dict[str, Any]: ...
    def render(self, format: _Format = "text") -> str: ...
    def _repr_svg_(self) -> str: ...

@final
class Node:
    def __new__(
        cls,
        label: str,
        *children: Node | str,
        kind: _Kind = "inner",
        top: _Features | None = None,
        bottom: _Features | None = None,
        allowed: Sequence[str] | None = None,
        obligatory: bool = False,
    ) -> Self: ...

@final
class Tree:
    def __new__(cls, name: str, root: Node, *, weight: float = 1.0) -> Self: ...
    @property
    def name(self) -> str: ...
    def render(self, format: _Format = "text", *, features: bool = True) -> str: ...
    def _repr_svg_(self) -> str: ...

@final
class Word:
    def __new__(
        cls,
        form: str,
        *trees: str,
        families: Sequence[str] | None = None,
        features: _Features | None = None,
        weight: float = 1.0,
    ) -> Self: ...

@final
class Model:
    @staticmethod
    def load(path: _Path) -> Model: ...
    def save(self, path: _Path) -> None: ...

@final
class SupertagParser:
    def __new__(cls, trees: Sequence[str], *, start: Sequence[str] | None = None) -> Self: ...
    def parse(
        self, words: Sequence[str], scores: _Matrix, heads: _Matrix | None = None, *, top: int = 15
    ) -> Forest: ...

@final
class Explainer:
    def __call__(self, *args: Any, **kwargs: Any) -> Details: ...

def extract(*treebanks: _Path, heads: _Path | None = None, min_count: int = 1) -> Parser: ...
def train(
    parser: Parser,
    *treebanks: _Path,
    epochs: int | None = None,
    seed: int = 1,
    heads: _Path | None = None,
    progress: bool | Callable[[str, int, int], object] | None = None,
) -> Model: ...
def score(parser: Parser, treebank: _Path) -> Mapping[str, float]: ...
def command(arguments: Sequence[str]) -> int: ...
