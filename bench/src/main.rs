//! Prints the table in `docs/benchmarks.md`. Each ratio comes from this one run, after a check that both sides agree.

mod alto;
mod deterministic;
mod incremental;
mod lua;
mod measure;
mod peers;
mod plot;
mod scaling;
mod xtag;

use std::path::{Path, PathBuf};

const USAGE: &str =
    "usage: tag-bench [--data FOLDER] [--plot FILE.svg] [deterministic|lua|scaling|edits|alto|xtag|incremental]...
FOLDER holds xtag-english/, tulipac/ and sentences/; the parts that need it are skipped without it.";

fn main() {
    let (mut data, mut plot, mut parts) = (None, None, Vec::new());
    let mut args = std::env::args().skip(1);
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--data" => data = args.next().map(PathBuf::from),
            "--plot" => plot = args.next().map(PathBuf::from),
            "deterministic" | "lua" | "scaling" | "edits" | "alto" | "xtag" | "incremental" | "once" => {
                parts.push(arg)
            }
            _ => {
                eprintln!("{USAGE}");
                std::process::exit(2);
            }
        }
    }
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|own| own == part);
    println!("| Work | Measured | Ratio | Target |\n|---|---|---|---|");
    for (part, run) in [
        ("deterministic", deterministic::run as fn()),
        ("lua", lua::run),
        ("scaling", scaling::run),
        ("edits", incremental::run_edits),
    ] {
        is_wanted(part).then(run);
    }
    let Some(data) = data else { return eprintln!("{USAGE}") };
    for (part, run) in
        [("alto", alto::run as fn(&Path)), ("xtag", xtag::run), ("incremental", incremental::run)]
    {
        is_wanted(part).then(|| run(&data));
    }
    parts.iter().any(|own| own == "once").then(|| xtag::once(&data));
    if let Some(file) = plot {
        std::fs::write(file, plot::draw(&xtag::times_by_length(&data))).expect("cannot write the plot");
    }
}
