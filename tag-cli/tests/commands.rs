//! What each command prints, and how it ends.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

const ENGLISH: &str = "examples/english/english.tag";
const PAPER: &str = "tests/fixtures/paper.tag";
const GAMMA: &str = r#":add tree gamma: S @NA { "b" S @SA(gamma) { S* "d" } }"#;

fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tagc"));
    command.current_dir("..").args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// The status, standard output and standard error.
fn run(args: &[&str], input: impl AsRef<[u8]> + Send) -> (i32, String, String) {
    let mut child = command(args).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|threads| {
        threads.spawn(move || stdin.write_all(input.as_ref()));
        child.wait_with_output().unwrap()
    });
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn snapshot(name: &str, args: &[&str], input: &str) {
    let (status, out, err) = run(args, input);
    insta::assert_snapshot!(
        name,
        format!("tagc {}\n--- status {status}\n--- stdout\n{out}--- stderr\n{err}", args.join(" ")),
        ""
    );
}

#[test]
fn parse() {
    let rejected = "Kim sleeps.\n\nKim slepes.\nthe dogs sleeps\nKim the\n";
    snapshot("parse_text", &["parse", ENGLISH, "Who does Kim think that Lee likes?"], "");
    snapshot("parse_features", &["parse", ENGLISH, "--show-features", "--tree", "derived", "she sleeps"], "");
    snapshot("parse_rejections", &["parse", ENGLISH, "--limit", "0"], rejected);
    snapshot("parse_count", &["parse", ENGLISH, "--format", "count"], rejected);
    snapshot("parse_json", &["parse", ENGLISH, "--format", "json"], rejected);
    snapshot("parse_trace", &["parse", PAPER, "--trace", "--limit", "0", "a e c"], "");
    snapshot(
        "parse_limit",
        &["parse", PAPER, "--format", "count", "--max-work", "20"],
        &format!("{}\ne\n", "a ".repeat(99)),
    );
    snapshot("parse_conllu", &["parse", ENGLISH, "--format", "conllu", "Who does Kim like?"], "");
}

#[test]
fn words_stay_text_in_every_format() {
    for format in ["json", "penn", "conllu", "svg", "dot", "latex"] {
        let sentence = std::fs::read_to_string("../tests/fixtures/awkward.txt").unwrap();
        snapshot(
            &format!("awkward_{format}"),
            &["parse", "tests/fixtures/awkward.tag", "--tree", "both", "--format", format],
            &sentence,
        );
    }
}

#[test]
fn repl() {
    let script = [
        "a e c",
        GAMMA,
        "a b e c d",
        ":remove nobody",
        ":add tree bad: S { A* }",
        ":undo",
        "a b e c d",
        ":why",
        ":load tests/fixtures/module.tag",
        ":modules",
        "f",
        ":next",
        ":next",
        ":unload module",
        ":show beta",
        ":gc",
        ":frobnicate",
        ":help",
    ];
    snapshot("repl_text", &["repl", PAPER, "--limit", "1"], &script.join("\n"));
    let (_, out, _) = run(&["repl", PAPER, "--format", "count"], script.join("\n") + "\n:stats\n");
    let lines: Vec<&str> = out.lines().collect();
    assert_eq!(lines[..lines.len() - 1], ["1", "1", "0", "2"]);
    let stats: serde_json::Value = serde_json::from_str(lines[4]).unwrap();
    assert!(["states", "closed", "closures"].iter().all(|key| stats[key].is_u64()));
}

#[test]
fn table() {
    snapshot("table", &["table", PAPER], "");
    snapshot("table_after_an_edit", &["table", PAPER, "a e c", GAMMA, "--format", "dot"], "");
    snapshot("table_conflicts", &["table", "tests/cases/tokens.tag", "--conflicts"], "");
}

#[test]
fn check_show_test_convert_and_generate() {
    snapshot("check", &["check", "tests/fixtures/module.tag"], "");
    snapshot("check_errors", &["check", "tag-macros/tests/errors/faulty.tag"], "");
    snapshot("show_word", &["show", ENGLISH, "does"], "");
    snapshot("show_family", &["show", "tests/cases/lexicon.tag", "verbs", "--no-features"], "");
    snapshot("test_passes", &["test", ENGLISH, "examples/english/sentences.txt"], "");
    snapshot("test_fails", &["test", ENGLISH, "tests/fixtures/failing.txt"], "");
    let lexicon = ["--lemmas", "tests/fixtures/lemmas.xml", "--morphs", "tests/fixtures/morphs.xml"];
    snapshot("convert", &[&["convert", "tests/fixtures/trees.xml"][..], &lexicon].concat(), "");
    snapshot("generate", &["generate", PAPER, "--max-states", "3"], "");
    snapshot("help", &["--help"], "");
    assert!(run(&["completions", "bash"], "").1.contains("--guess-unknown"));
}

#[test]
fn threads_keep_the_order() {
    let corpus: String = (0..3000).map(|n| format!("1{}\n", "+1".repeat(n % 9))).collect();
    let with = |jobs| run(&["parse", "tests/cases/tokens.tag", "--format", "json", "--jobs", jobs], &corpus);
    assert_eq!(with("4"), with("1"));
}

#[test]
fn answers_stream_and_a_closed_pipe_ends_quietly() {
    for jobs in ["1", "2"] {
        let mut child = command(&["parse", PAPER, "--format", "count", "--jobs", jobs]).spawn().unwrap();
        let (mut stdin, mut line) = (child.stdin.take().unwrap(), String::new());
        stdin.write_all(b"e\n").unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        stdin.write_all(b"e\n").unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((line.as_str(), output.status.code(), output.stderr), ("1\n", Some(0), Vec::new()));
    }
}

#[test]
fn a_failed_command_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("saved grammar.tag");
    let path = file.to_str().unwrap();
    run(&["repl", PAPER], format!("{GAMMA}\n:save {path}"));
    assert_eq!(run(&["convert", "tag-macros/tests/errors/faulty.tag", "-o", path], "").0, 2);
    assert_eq!(run(&["parse", path, "--format", "count", "b e d"], "").1, "1\n");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn an_ambiguous_encoding_is_named_and_can_be_settled() {
    let (args, russian) = (
        ["parse", "tests/cases/lexicon.tag", "--format", "json"],
        b"\xef\xf0\xe8\xe2\xe5\xf2\nZo\xeb sings\n",
    );
    let (status, out, err) = run(&args, russian);
    assert!(
        status == 2 && err.contains("--encoding") && out.lines().nth(1).unwrap().contains(r#""count":"1""#),
        "{out}{err}"
    );
    assert!(run(&[&args[..], &["--encoding", "windows-1251"]].concat(), russian).1.contains("привет"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_leaves_no_draft() {
    let folder = tempfile::tempdir().unwrap();
    let files = || std::fs::read_dir(folder.path()).unwrap().count();
    let mut child =
        command(&["parse", PAPER, "-o", folder.path().join("out.txt").to_str().unwrap()]).spawn().unwrap();
    let input = child.stdin.take();
    while files() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!((child.wait().unwrap().code(), files()), (Some(130), 0));
    drop(input);
}

#[test]
fn whole_files() {
    let files = ["tests/fixtures/latin1.lua", "tests/fixtures/faulty.lua", "tests/fixtures/absent.lua"];
    let with =
        |more: &[&'static str]| [&["parse", "examples/lua/lua.tag"], more, &["--file"], &files].concat();
    snapshot("files_count", &with(&["--format", "count", "--jobs", "1"]), "");
    snapshot("files_recovered", &with(&["--recover", "--tree", "derived", "--jobs", "1"])[..10], "");
    let (status, out, _) =
        run(&["parse", "examples/lua/lua.tag", "--recover", "--format", "json", "--file", files[1]], "");
    let json: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert_eq!((status, &json["errors"][1]["line"], &json["inserted"][0]), (1, &3.into(), &3.into()));
    assert!(json["parses"][0]["derived"].is_string());
}

#[test]
fn a_grammar_and_a_model_come_from_a_treebank() {
    let folder = tempfile::tempdir().unwrap();
    let [grammar, model, tags] =
        ["g.tag", "g.model", "s.tsv"].map(|name| folder.path().join(name).display().to_string());
    let (train, dev) = ("examples/english/train.ptb", "examples/english/dev.ptb");
    assert_eq!(run(&["extract", train, "-o", &grammar], "").0, 0);
    let (status, held_out, _) = run(&["train", &grammar, train, "--dev", dev, "-o", &model], "");
    let sentences = run(&["score", dev, "--sentences"], "").1;
    let parses = run(
        &["parse", &grammar, "--model", &model, "--tokenised", "--format", "json", "--limit", "1"],
        sentences,
    )
    .1;
    assert_eq!((status, parses.matches(r#""analysis":"full""#).count()), (0, 20));
    assert_eq!(run(&["score", dev], parses).1, held_out);
    assert!(run(&["repl", &grammar, "--model", &model], "Kim snored.\n").1.contains("a full parse"));
    assert!(run(&["parse", &grammar, "--model", &grammar, "a"], "").2.contains("this is no model"));

    std::fs::write(&tags, "1\tKim\t2:1\t(NP (N <>)):1\n2\tsings\t\t(S (NP ) (V <>)):0.6\t(NP (N <>)):0.4\n")
        .unwrap();
    assert_eq!(
        run(&["parse", "--supertags", &tags, "--format", "supertags"], "").1.trim_end(),
        "1\tKim\t2\t(NP (N Kim))\n2\tsings\t0\t(S (NP ) (V sings))"
    );
}

#[test]
fn two_grammars_are_compared_on_the_sentences_that_they_can_differ_on() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("old.tag", r#"rule S { a: "a" | b: "b" | c: "c" }"#),
        ("new.tag", r#"rule S { a: "a" | c: "c" | d: "c" }"#),
        ("t.txt", "a\nb\nc => 1\n"),
    ];
    let [old, new, tests] = files.map(|(name, text)| {
        (
            std::fs::write(folder.path().join(name), text).unwrap(),
            folder.path().join(name).display().to_string(),
        )
            .1
    });
    let (status, out, _) = run(&["test", &new, &tests, "--against", &old], "");
    let expected = "lost t:2: b\n  1 => 0\n\ngained t:3: c => 1\n  1 => 2; now with d\n\n2 sentences changed; parsed 2 of 3 again\n";
    assert_eq!((status, out.replace(&tests, "t").as_str()), (1, expected));
    assert_eq!(
        run(&["test", &new, &tests, "--against", &new], "").1,
        "0 sentences changed; parsed 0 of 3 again\n"
    );
}
