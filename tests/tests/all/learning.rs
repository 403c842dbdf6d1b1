//! Extraction, training, parsing with a model, and supertags.

use std::sync::LazyLock;

use fastrand::Rng;
use tag_core::{Control, Parser};
use tag_formats::parse_str;
use tag_learn::{
    Analyser, Fit, HeadRules, Model, SupertagParser, Supertagged, Training, Treebank, extract, score,
};
use tag_render::{Format, Renderer};

use crate::exactness::seeds;

fn treebank(part: &str) -> Treebank {
    Treebank::read([format!("../examples/english/{part}.ptb")]).unwrap()
}

fn extracted() -> Parser {
    let grammar = extract(&treebank("train"), &HeadRules::english(), 1).unwrap();
    tag_tests::parser(&tag_formats::to_string(&grammar))
}

fn trained(parser: &Parser, treebank: &Treebank) -> Model {
    Training::new().run(parser, treebank, |_| true).unwrap()
}

static MODEL: LazyLock<Model> = LazyLock::new(|| trained(&extracted(), &treebank("train")));

fn best(analyser: &Analyser, text: &str) -> (Fit, String) {
    let analysis = analyser.analyse(text).unwrap();
    (analysis.fit(), analysis.forest().derivations().next().unwrap().derived().to_string())
}

fn f1(gold: &Treebank, parses: &[String]) -> f64 {
    score(gold, parses).unwrap().figures().iter().find(|own| own.0 == "f1").unwrap().1
}

#[test]
fn an_extracted_grammar_derives_every_training_tree() {
    let parser = extracted();
    for line in std::fs::read_to_string("../examples/english/train.ptb").unwrap().lines() {
        let gold = Treebank::from_text(line).unwrap();
        let forest = parser.parse_tokens(gold.texts()[0].split(' ')).unwrap();
        assert!(
            forest.derivations().any(|parse| f1(&gold, &[parse.derived().to_string()]) == 100.0),
            "{line}"
        );
    }
}

#[test]
fn treebanks_load_in_any_layout_and_damage_has_a_line() {
    let text = "( (S (NP-SBJ-1 (NN rain))\n     (VP (VBZ falls) (NP (-NONE- *T*-1)))) )\n(TOP (S (NN a)))\n(X (-LRB- -LRB-))";
    assert_eq!(Treebank::from_text(text).unwrap().texts().len(), 3);
    let error = Treebank::from_text("(S (NN a))\n\n(S (NP (NN b))\n(S (NN c))").unwrap_err().to_string();
    assert!(error.contains('3'), "{error}");
}

/// The second model is the checked-in sample of format version 1. It is never made anew.
#[test]
fn a_model_parses_held_out_text() {
    let dev = treebank("dev");
    for model in [MODEL.clone(), Model::read("fixtures/english_v1.model").unwrap()] {
        let analyser = Analyser::new(extracted(), model);
        let score = f1(&dev, &dev.texts().iter().map(|text| best(&analyser, text).1).collect::<Vec<_>>());
        assert!(score > 90.0, "{score}");
        let expected = "(ROOT (S (NP (DT the) (NN badger)) (VP (VBD did) (RB n't) (VP (VB like) (NP (DT the) (NN song)))) (. .)))";
        assert_eq!(best(&analyser, "the badger didn't like the song."), (Fit::Full, expected.to_owned()));
    }
}

#[test]
fn training_depends_on_its_seed_alone() {
    let (parser, few) =
        (extracted(), Treebank::from_text("(S (NP (NNP Kim)) (VP (VBD slept)) (. .))").unwrap());
    let [first, again, other] =
        [1, 1, 2].map(|seed| Training::new().seed(seed).run(&parser, &few, |_| true).unwrap().to_bytes());
    assert!(first == again && first != other);
    assert_eq!(
        Training::new().run(&parser, &few, |_| false).unwrap_err().to_string(),
        "training was stopped"
    );
}

#[test]
fn a_damaged_model_is_refused() {
    let (bytes, rng) = (MODEL.to_bytes(), &mut Rng::with_seed(1));
    assert!(Model::from_bytes(&bytes).unwrap() == *MODEL);
    for place in (0..24).chain((0..30).map(|_| rng.usize(..bytes.len()))) {
        let mut flipped = bytes.clone();
        flipped[place] ^= 4;
        assert!(
            Model::from_bytes(&flipped).is_err() && Model::from_bytes(&bytes[..place]).is_err(),
            "{place}"
        );
    }
}

#[test]
fn a_model_outlives_edits_and_gives_every_sentence_an_analysis() {
    let mut parser = extracted();
    parser.add(parse_str(r#"tree hail: ROOT { INTJ { UH+ } }  word "hello": hail"#).unwrap()).unwrap();
    parser.remove_tree("NP*(JJ+)").unwrap();
    let analyser = Analyser::new(parser, MODEL.clone());
    assert_eq!(best(&analyser, "hello"), (Fit::Full, "(ROOT (INTJ (UH hello)))".to_owned()));
    assert_eq!(best(&analyser, "Kim slept .").0, Fit::Full);
    let (fit, tree) = best(&analyser, &"the of ".repeat(250));
    assert_eq!((fit, tree.matches(" of)").count()), (Fit::Pieces, 250));
}

#[test]
fn corrected_parses_teach_a_written_grammar() {
    let parser = Parser::new(tag_formats::load("../examples/english/english.tag").unwrap()).unwrap();
    let (text, others) = ("Kim sees the dog with the telescope", ["the dog sleeps", "Lee likes the dog"]);
    for (rank, format) in [(0, Format::Penn), (1, Format::Penn), (0, Format::Conllu), (1, Format::Conllu)] {
        let (forest, renderer) = (parser.parse(text).unwrap(), Renderer::new(format).limit(1));
        let right = forest.derivations().nth(rank).unwrap();
        let mut parses = tag_render::Document::whole(
            format,
            renderer.parses(0, &forest, 0, std::slice::from_ref(&right), &mut forest.meter()).unwrap(),
        );
        parses.extend(others.map(|own| renderer.render(&parser.parse(own).unwrap()).unwrap()));
        let analyser =
            Analyser::new(parser.clone(), trained(&parser, &Treebank::from_text(&parses).unwrap()));
        assert_eq!(best(&analyser, text), (Fit::Full, right.derived().to_string()), "{parses}");
        assert_eq!(best(&analyser, "the dog sleep").0, Fit::Clashing);
    }
}

/// Each supertag is also a tree in the grammar language, so a plain parse lists all derivations.
#[test]
fn the_best_supertags_are_those_that_enumeration_finds() {
    let shapes = [
        ("(S (A ) (V <>))", "S { A! V+ }"),
        ("(S (V <>) (A ))", "S { V+ A! }"),
        ("(S (V <>))", "S { V+ }"),
        ("(A (N <>))", "A { N+ }"),
        ("(S (W <>) (S* ))", "S { W+ S* }"),
        ("(A (A* ) (P <>) (A ))", "A { A* P+ A! }"),
        ("(S* (R <>))", "S* { R+ }"),
        ("(A* (D <>))", "A* { D+ }"),
    ];
    let (mut tagger, mut compared) = (SupertagParser::new(["S"]), 0);
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (length, mut sentence) = (rng.usize(1..6), Supertagged::new());
        let mut weights = |count: usize| {
            (0..count).map(|_| f64::from(rng.u8(..5).saturating_sub(1)) / 4.0).collect::<Vec<f64>>()
        };
        let words: Vec<[Vec<f64>; 2]> =
            (0..length).map(|_| [weights(shapes.len()), weights(length + 1)]).collect();
        let mut text: String =
            shapes.iter().enumerate().map(|(number, own)| format!("tree t{number}: {}\n", own.1)).collect();
        for (number, [trees, heads]) in words.iter().enumerate() {
            text += &format!("word \"w{number}\": {{t0, t1, t2, t3, t4, t5, t6, t7}}\n");
            let trees: Vec<_> = shapes.iter().map(|own| own.0).zip(trees.iter().copied()).collect();
            sentence
                .push(&format!("w{number}"), &trees, &heads.iter().copied().enumerate().collect::<Vec<_>>())
                .unwrap();
        }
        let weigh = |parse: tag_core::Derivation| {
            let word = |node: tag_core::DerivationNode| node.word_positions().next().unwrap();
            let of_tree = |node: tag_core::DerivationNode| {
                words[word(node)][0][node.name()[1..].parse::<usize>().unwrap()]
            };
            let of_children = |node: tag_core::DerivationNode| {
                node.children().map(|child| words[word(child)][1][word(node) + 1]).product::<f64>()
            };
            words[word(parse.root())][1][0]
                * parse.nodes().map(|node| of_tree(node) * of_children(node)).product::<f64>()
        };
        let mut expected: Vec<f64> = tag_tests::parser(&text)
            .parse(&sentence.text())
            .unwrap()
            .derivations()
            .map(weigh)
            .filter(|&own| own > 0.0)
            .collect();
        expected.sort_by(|a, b| b.total_cmp(a));
        let found: Vec<f64> = tagger
            .parse(&sentence, &Control::new())
            .iter()
            .flat_map(|forest| forest.derivations())
            .map(|own| own.weight())
            .collect();
        assert_eq!(found.len(), expected.len(), "seed {seed}");
        assert!(
            found.iter().zip(&expected).all(|(found, expected)| (found / expected - 1.0).abs() < 1e-5),
            "seed {seed}: {found:?}\n{expected:?}"
        );
        compared += usize::from(found.len() > 1);
    }
    assert!(compared > 20, "{compared}");
}
