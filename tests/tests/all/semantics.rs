//! Flat semantics and frames, in tagc's language and from XMG.

use tag_core::{Limit, Parser};
use tag_formats::{Reader, to_string};
use tag_render::{Format, Renderer, Trees};
use tag_tests::{count, parser};

/// Each derivation's meaning as text, sorted. Converting the grammar must keep them.
fn meanings(parser: &Parser, sentence: &str) -> Vec<String> {
    let of = |parser: &Parser| {
        let forest = parser.parse(sentence).unwrap();
        let text = Renderer::new(Format::Text).showing(Trees::Meaning).limit(100).render(&forest).unwrap();
        let each = text.split("\n\n").filter(|part| part.starts_with("  "));
        let mut all: Vec<String> =
            each.map(|part| part.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        all.sort();
        all
    };
    assert_eq!(
        of(parser),
        of(&tag_tests::parser(&to_string(&parser.grammar()))),
        "{}",
        to_string(&parser.grammar())
    );
    of(parser)
}

#[test]
fn a_long_distance_dependency_binds_its_variable() {
    let english = Parser::new(tag_formats::load("../examples/english/english.tag").unwrap()).unwrap();
    assert_eq!(
        meanings(&english, "Who does Kim think that Lee likes?"),
        ["like(?1, lee, ?2) which(?2) think(?3, kim, ?1)"]
    );
    let [noun, verb] = &meanings(&english, "Kim sees Lee near Kim")[..] else { panic!("two readings") };
    assert!(noun.ends_with("near(?1, kim)") && verb.ends_with("near(lee, kim)"), "{noun} {verb}");
}

#[test]
fn a_constant_is_fresh_in_each_use() {
    let parser = parser(
        r#"tree s: S [][l=!l] { "rain" } means { !l: rain([time=now]) }
           tree no: S [][l=!l] { "not" S* [l=?inner] } means { !l: not holds(?h), scope ge(?h, ?inner) }
           tree top: U { S! } start U"#,
    );
    let expected = "!1: rain(#1) !2: not holds(?1) !3: not holds(?2) ge(?1, !1) ge(?2, !2) #1 time: now";
    assert_eq!(meanings(&parser, "not not rain"), [expected]);
}

#[test]
fn frames_may_be_cyclic_and_types_may_ask_for_themselves() {
    let mut parser = parser(
        r#"types person: [mother=[:person]]  types narcissist: person [?v, likes=?v]  incompatible person, stone
           tree s: S { A! [i=?x] } means { frame ?x [:narcissist] }
           tree a: A [i=[:, likes=[name=me]]] { "a" }
           tree b: A [i=[:, mother=[mother=[mother=[:stone]]]]] { "b" }"#,
    );
    parser.set_limit(Limit::FeatureDepth, 20);
    assert_eq!(meanings(&parser, "a"), ["#1 narcissist & person likes: #1 mother: #2 person name: me"]);
    assert_eq!(count(&parser, "b"), "0");
    assert_eq!(count(&Parser::new(parser.grammar().without_semantics()).unwrap(), "b"), "1");
}

#[test]
fn xmg_has_frames_types_and_literals() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: String| {
        (std::fs::write(folder.path().join(name), text).unwrap(), folder.path().join(name)).1
    };
    let node = |kind: &str, cat: &str, more: &str, below: &str| {
        format!(
            r#"<node type="{kind}"><narg><fs><f name="cat"><sym value="{cat}"/></f>{more}</fs></narg>{below}</node>"#
        )
    };
    let (index, interface) = (
        r#"<f name="i"><sym varname="@X"/></f>"#,
        r#"<interface><fs><f name="i"><sym varname="@X"/></f></fs></interface>"#,
    );
    let literal = r#"<semantics><literal><predicate><sym value="about"/></predicate><arg><sym varname="@X"/></arg></literal></semantics>"#;
    let verb = node("std", "s", "", &(node("subst", "np", index, "") + &node("anchor", "v", "", "")));
    let trees = format!(
        r#"<grammar><entry name="n"><family>n</family><tree>{}</tree>{interface}</entry><entry name="broken"><tree/></entry>
           <entry name="v"><family>v</family><tree>{verb}</tree>{literal}{interface}</entry></grammar>"#,
        node("anchor", "np", index, "")
    );
    let words = [("Kim", "np", "n"), ("it", "np", "n"), ("runs", "v", "v")];
    let lemmas = words.map(|(word, cat, family)| format!(r#"<lemma name="{word}" cat="{cat}"><anchor tree_id="{family}"><sem><semclass name="{word}"/></sem></anchor></lemma>"#));
    let morphs = words.map(|(word, cat, _)| {
        format!(r#"<morph lex="{word}"><lemmaref name="{word}" cat="{cat}"/></morph>"#)
    });
    let ctype = |types: &str| {
        format!(
            "<ctype>{}</ctype>",
            types.split_whitespace().map(|own| format!(r#"<type val="{own}"/>"#)).collect::<String>()
        )
    };
    let frames =
        [("Kim", "person"), ("it", "stone"), ("runs", "alive"), ("runs", "person")].map(|(class, types)| {
            format!(
                r#"<entry><family>{class}</family><frame><fs coref="@X">{}</fs></frame>{interface}</entry>"#,
                ctype(types)
            )
        });
    let age = r#"<constraint><attr val="age"/><type val="@1"/><val val="@2"/></constraint>"#;
    let types = [("", ""), ("stone", ""), ("alive", age), ("alive person", age)]
        .map(|(own, more)| format!("<entry>{}<constraints>{more}</constraints></entry>", ctype(own)));
    let reader = (Reader::new().lemmas(file("l.xml", format!("<lemmas>{}</lemmas>", lemmas.concat()))))
        .morphs(file("m.xml", format!("<morphs>{}</morphs>", morphs.concat())))
        .frames(file("f.xml", format!("<grammar>{}</grammar>", frames.concat())))
        .types(file("more.mac", format!("<type_info><hierarchy>{}</hierarchy></type_info>", types.concat())));
    let loaded = reader.read(file("g.xml", trees)).unwrap();
    assert!(
        matches!(loaded.warnings(), [only] if only.message() == "entry `broken` is left out: it has no tree")
    );
    let parser = Parser::new(loaded.into_grammar()).unwrap();
    assert_eq!(meanings(&parser, "Kim runs"), ["about(#1) #1 alive & person age: ?1"; 2]);
    assert_eq!(parser.parse("it runs").unwrap_err().clash().unwrap().values()[1], "stone");
    let plain =
        Parser::new(reader.semantics(false).read(folder.path().join("g.xml")).unwrap().into_grammar())
            .unwrap();
    assert_eq!(["Kim runs", "it runs"].map(|sentence| count(&plain, sentence)), ["1"; 2]);
}

#[test]
fn a_meaning_in_each_format() {
    let forest = Parser::new(tag_formats::load("../examples/frames/meals.tag").unwrap())
        .unwrap()
        .parse("Kim eats pizza slowly")
        .unwrap();
    let drawn = [Format::Text, Format::Dot, Format::Latex]
        .map(|format| Renderer::new(format).showing(Trees::Meaning).render(&forest).unwrap());
    let json = tag_render::json(&forest).unwrap();
    insta::assert_snapshot!(drawn.concat() + &json[json.find(r#""meaning""#).unwrap()..]);
}
