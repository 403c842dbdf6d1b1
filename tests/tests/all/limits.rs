//! Limits and cancellation: a quick, named error, and a parser that still works.

use std::time::Instant;

use tag_core::{Control, ErrorKind, Limit};
use tag_formats::{ReadLimit, Reader};
use tag_tests::{count, parser};

const AMBIGUOUS: &str = r#"tree leaf: S { "a" } tree wrap: S { "a" S { S* } "a" } tree pair: S { S! S! }"#;

#[test]
fn each_parse_limit_stops_one_sentence() {
    for (limit, value) in [(Limit::Work, 50_000), (Limit::Memory, 200_000)] {
        let mut parser = parser(AMBIGUOUS);
        parser.set_limit(limit, value);
        let error = parser.parse(&"a ".repeat(60)).unwrap_err();
        assert_eq!((error.kind(), error.is_rejection()), (ErrorKind::Limit(limit), false));
        assert!(error.to_string().contains("limit") && error.to_string().contains("set_limit"));
        assert_eq!(count(&parser, "a a"), "1");
    }
    let mut parser = parser(AMBIGUOUS);
    parser.set_limit(Limit::States, 3);
    assert_eq!(parser.build_table().unwrap_err().limit(), Limit::States);
    assert_eq!(parser.parse("a a a").unwrap_err().limit(), Some(Limit::States));
    parser.set_limit(Limit::States, 100);
    assert_eq!(count(&parser, "a a"), "1");
}

#[test]
fn a_parse_can_be_cancelled_or_timed_out() {
    let (parser, long, control) = (parser(AMBIGUOUS), "a ".repeat(2000), Control::new());
    assert_eq!(
        parser.parse_with(&long, &Control::new().deadline(Instant::now())).unwrap_err().kind(),
        ErrorKind::TimedOut
    );
    std::thread::scope(|threads| {
        let running = threads.spawn(|| parser.parse_with(&long, &control).unwrap_err().kind());
        control.cancel();
        assert_eq!(running.join().unwrap(), ErrorKind::Cancelled);
    });
    assert_eq!(parser.parse_tokens_with(["a"], &control).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn each_reading_limit_is_named_and_can_be_raised() {
    let nested = |depth: usize| format!(r#"tree t: {}"a"{}"#, "S { ".repeat(depth), " }".repeat(depth));
    let featured =
        |depth: usize| format!(r#"tree t: S {}x{} {{ "a" }}"#, "[f=".repeat(depth), "]".repeat(depth));
    let refusal =
        |reader: Reader, text: &str| reader.read_str(text).unwrap_err().diagnostics()[0].message().to_owned();
    for text in [nested(500), featured(500)] {
        assert_eq!(count(&parser(&tag_formats::to_string(&parser(&text).grammar())), "a"), "1");
    }
    for text in [nested(100_000), featured(100_000)] {
        assert_eq!(refusal(Reader::new(), &text), "nesting limit of 500 levels reached");
    }
    assert!(Reader::new().limit(ReadLimit::Nesting, 3000).read_str(&nested(3000)).is_ok());
    assert!(refusal(Reader::new(), r#"token T: r"\w{5000}""#).starts_with("regex size limit"));
    let include = r#"#include "cases/lexicon.tag""#;
    assert!(
        refusal(Reader::new().limit(ReadLimit::FileSize, 100), include)
            .starts_with("file size limit of 100 bytes")
    );
    assert!(
        refusal(Reader::new().limit(ReadLimit::IncludeDepth, 1), include).starts_with("include depth limit")
    );
}

#[test]
fn a_very_wide_tree_parses() {
    let parser = parser(&format!("tree t: S [f=x] {{ {} }}", r#"A { "a" } "#.repeat(5000)));
    assert_eq!(count(&parser, &"a ".repeat(5000)), "1");
}

#[test]
fn counting_listing_and_drawing_are_metered() {
    let mut parser = parser(r#"tree more: S { "a" S! } tree last: S { "a" }"#);
    parser.set_limit(Limit::Memory, 3_000_000);
    let forest = parser.parse(&"a ".repeat(30_000)).unwrap();
    let best = forest.derivations().next().unwrap();
    assert_eq!(best.try_derived(&mut forest.meter()).unwrap_err().limit(), Some(Limit::Memory));
    assert_eq!(best.derived().nodes().len(), 60_000);
    assert_eq!(tag_render::svg(&forest).unwrap_err().limit(), Some(Limit::Memory));

    let (forest, control) = (tag_tests::parser(AMBIGUOUS).parse(&"a ".repeat(12)).unwrap(), Control::new());
    let mut derivations = forest.derivations();
    control.cancel();
    let stopped = || forest.meter().with_control(&control);
    assert!(forest.try_count(&mut stopped()).is_err() && derivations.try_next(&mut stopped()).is_err());
    assert_eq!(derivations.next(), forest.derivations().next());
}
