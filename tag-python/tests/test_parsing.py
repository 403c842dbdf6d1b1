import copy
import io
import itertools
import math
import multiprocessing
import pickle
import signal
import xml.etree.ElementTree as ET

import conllu
import nltk
import pytest
import tagc
from tagc import Node, Parser, Tree, Word


def test_counts_are_exact_or_infinite(pairs):
    assert pairs.parse("a " * 61).count == math.comb(120, 60) // 61
    pairs.add("tree again: S { S! }")
    forest = pairs.parse("a")
    assert forest.count == math.inf
    assert [str(own.derived) for own in itertools.islice(forest, 2)] == ["(S a)", "(S (S a))"]


def test_derivations_come_best_first():
    parser = Parser.build(*(Tree(f"t{n}", Node("S", "x"), weight=n / 4) for n in (1, 3, 2)))
    assert [(own.root.tree, round(own.weight, 2)) for own in parser.parse("x")] == [
        ("t3", 0.75),
        ("t2", 0.5),
        ("t1", 0.25),
    ]


def test_offsets_are_string_indices():
    parser, text = Parser.from_text('tree s: S { "é😀" B! } tree b: B { "猫" }'), "é😀 猫"
    best = parser.parse(text).best
    assert best.root.children[0].span == best.derived.children[1].span == (3, 4)
    with pytest.raises(tagc.ParseError) as caught:
        parser.parse("é😀 é😀")
    assert (caught.value.span, caught.value.line, caught.value.column) == ((3, 5), 1, 4)


def test_trees_and_words_are_built_from_data():
    agrees = {"agr": {"num": "?n"}}
    clause = Node("S", Node("NP", kind="substitution", top=agrees), Node("V", kind="anchor", top=agrees))
    parser = Parser.build(Tree("clause", clause), Tree("name", Node("NP", kind="anchor")))
    parser.add(
        Word("fish", "name", features={"agr": {"num": ["sg", "pl"]}}), 'word "Kim": name [agr=[num=sg]]'
    )
    parser.add(Word("swim", "clause", features={"agr": {"num": "pl"}}))
    assert parser.parse("fish swim").best.derived.children[0].features == {"agr": {"num": "pl"}}
    with pytest.raises(tagc.ParseError) as caught:
        parser.parse("Kim swim")
    assert pickle.loads(pickle.dumps(caught.value)).explanation["clash"]["path"] == ["agr", "num"]


def test_edits_are_atomic_and_leave_copies_alone(pairs):
    before = copy.copy(pairs)
    with pytest.raises(tagc.GrammarError, match="nothing"):
        pairs.edit(remove_trees=["pair"], add=['word "w": nothing'])
    pairs.edit(remove_trees=["pair"], add=['tree top: T { S! "!" }'], start="T")
    assert (pairs.trees, pairs.parse("a !").count, before.parse("a a a").count) == (["leaf", "top"], 1, 2)


def test_bad_input_raises_a_typed_error(pairs, tmp_path):
    with pytest.raises(tagc.GrammarError) as caught:
        Parser.from_text("\ntree a: {")
    assert (pickle.loads(pickle.dumps(caught.value)).line, caught.value.column) == (2, 9)
    cyclic = {}
    cyclic["f"] = cyclic
    for error, call in [
        (tagc.GrammarError, lambda: Parser.load(tmp_path / "absent.tag")),
        (tagc.GrammarError, lambda: Tree("t", Node("S", Node("A", kind="foot")))),
        (tagc.DataError, lambda: pairs.configure(model=__file__)),
        (TypeError, lambda: pairs.configure(max_wrok=1)),
        (TypeError, lambda: pairs.add(3)),
        (UnicodeError, lambda: pairs.parse("\ud800")),
        (ValueError, lambda: Node("S", top=cyclic)),
        (ValueError, lambda: pairs.parse("a").render("gif")),
        (KeyError, lambda: pairs.tree("absent")),
    ]:
        with pytest.raises(error):
            call()
    pairs.configure(max_work=5000)
    with pytest.raises(tagc.LimitError, match="work limit of 5000"):
        pairs.parse("a " * 100)


def test_a_very_deep_tree_does_not_overflow_the_stack():
    best = Parser.from_text('tree end: S { "b" } tree more: S { "a" S! }').parse("a " * 100_000 + "b").best
    assert best.root.children[0].span == best.derived.children[1].span == (2, 200_001)


def test_results_draw_and_convert(english):
    forest = english.parse("Kim likes the dog")
    best = forest.best
    for own in forest, best, best.derived, best.meaning, english.tree("transitive"):
        assert ET.fromstring(own._repr_svg_()).tag.endswith("svg")
    assert best.derived.to_nltk() == nltk.Tree.fromstring(forest.render("penn"))
    assert best.derived.to_nltk().leaves() == forest.tokens
    assert "like" in [own["predicate"] for own in best.meaning.to_dict()["literals"]]
    (sentence,) = conllu.parse_incr(io.StringIO(forest.render("conllu")))
    assert sentence.to_tree().token["form"] == "likes"


def test_many_texts_stream_in_order(pairs):
    endless = (f"{'a ' * (n % 7 + 1)}{'b' * (n % 5 == 4)}" for n in itertools.count())
    results = list(itertools.islice(pairs.parse_many(endless), 100))
    assert [isinstance(own, tagc.ParseError) for own in results] == [n % 5 == 4 for n in range(100)]
    assert [own.text.count("a") for own in results] == [n % 7 + 1 for n in range(100)]
    results = pairs.parse_many(["a", None])
    assert next(results).count == 1
    with pytest.raises(TypeError):
        next(results)


@pytest.mark.parametrize("parse", [Parser.parse, lambda parser, text: next(parser.parse_many([text]))])
def test_an_interrupt_stops_a_long_parse(pairs, parse):
    # Left alone, the parse would end at a limit, with another exception.
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.05)
    with pytest.raises(KeyboardInterrupt):
        parse(pairs, "a " * 5000)
    signal.signal(signal.SIGALRM, before)
    assert pairs.parse("a a").count == 1


def count(parser, text):
    return parser.parse(text).count


def test_a_parser_goes_to_other_processes_with_its_edits(english):
    english.add('tree perhaps: S { "perhaps" S* }')
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert pool.starmap(count, [(english, "perhaps Kim sleeps")] * 2) == [1, 1]
        with pytest.raises(tagc.ParseError, match="slepes"):
            pool.apply(count, (english, "Kim slepes"))


def test_a_parser_without_a_start_tree_pickles(pairs):
    pairs.edit(start="T")
    copied = pickle.loads(pickle.dumps(pairs))
    copied.add("tree t: T { S! }")
    assert copied.parse("a a a").count == 2
