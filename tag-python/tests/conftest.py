from pathlib import Path

import pytest
import tagc


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def english(root):
    return tagc.Parser.load(root / "examples/english/english.tag")


@pytest.fixture
def pairs():
    return tagc.Parser.from_text('tree leaf: S { "a" } tree pair: S { S! S! }')
