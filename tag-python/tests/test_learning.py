import pickle

import numpy as np
import pytest
import tagc


def test_a_model_is_trained_saved_and_scored(root, tmp_path, capsys):
    treebank = root / "examples/english/train.ptb"
    parser = tagc.extract(treebank)
    tagc.train(parser, treebank).save(tmp_path / "m")
    assert capsys.readouterr().err.endswith("100%\n")
    parser.configure(model=tmp_path / "m")
    assert tagc.score(parser, root / "examples/english/dev.ptb")["f1"] > 90
    with pytest.raises(ZeroDivisionError):
        tagc.train(parser, treebank, progress=lambda *_: 1 / 0)


def test_the_sample_of_pickle_version_1_opens_whole(root):
    """The sample is never made anew."""
    stored = pickle.loads((root / "tag-python/tests/parser_v1.pickle").read_bytes())
    for parser in stored, pickle.loads(pickle.dumps(stored)):
        assert parser.parse("the badger didn't like the song.").analysis == "full"
        assert parser.parse("hello").best.root.tree == "hail"
        parser.unload_module("greetings")
        assert "hail" not in parser.trees
        parser.configure(model=None)
        assert parser.parse("the badger slept .").guessed == [1]
    with pytest.raises(tagc.DataError, match="version 2"):
        tagc.Parser._unpickle((2,))


@pytest.mark.parametrize("convert", [list, lambda rows: np.array(rows, dtype=np.float32)])
def test_supertag_scores_come_as_lists_or_arrays(convert):
    parser = tagc.SupertagParser(["(NP (N <>))", "(S (NP ) (V <>))", "(S (V <>) (NP ))"], start=["S"])
    words, scores = ["fish", "swim"], convert([[0.6, 0, 0.4], [0.3, 0.7, 0]])
    assert str(parser.parse(words, scores).best.derived) == "(S (NP (N fish)) (V swim))"
    heads = convert([[0.9, 0, 0.1], [0.1, 0.9, 0]])
    assert str(parser.parse(words, scores, heads).best.derived) == "(S (V fish) (NP (N swim)))"
    with pytest.raises(ValueError, match="2 rows of 3"):
        parser.parse(words, convert([[1.0]]))
