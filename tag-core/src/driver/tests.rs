use super::*;
use crate::testing::{PAPER, driving, parser};

/// The outcome, and how many packed nodes the chart made.
fn run(trees: &[&str], text: &str, deterministic: bool) -> (Outcome, usize) {
    driving(&parser(trees, []), text, |context, driver, meter| {
        (driver.run(&Context { deterministic, ..context }, meter).unwrap(), driver.graph().nodes.len())
    })
}

#[test]
fn the_plain_stack_adjoins_without_the_chart() {
    assert!(
        matches!(run(&PAPER, "a a e c c", true), (Outcome::Accepted(root), 0) if root.as_row().is_some())
    );
    assert!(
        matches!(run(&PAPER, "a a e c c", false), (Outcome::Accepted(root), 1..) if root.as_node().is_some())
    );
}

#[test]
fn the_stack_rejects_where_no_action_is_left() {
    assert_eq!(run(&PAPER, "a e a c", true), (Outcome::Rejected(Position(2)), 0));
}

#[test]
fn the_chart_hands_back_after_a_conflict() {
    let trees = ["more: S { S! z }", "p: S { A! x p }", "q: S { B! x q }", "a: A { a }", "b: B { a }"];
    let stack_position = |text: &str| {
        driving(&parser(&trees, []), text, |context, driver, meter| {
            assert!(matches!(
                driver.run(&Context { tries_conflicts: false, ..context }, meter),
                Ok(Outcome::Accepted(_))
            ));
            driver.stack.frames.top().position
        })
    };
    assert_eq!(stack_position("a x p z z z"), Position(6));
    assert_eq!(run(&trees, "a x p z", true).1, 0, "a trial settles it without the chart");
}

#[test]
fn continuations_leave_out_what_the_table_only_predicts() {
    let next = |text: &str| {
        driving(&parser(&PAPER, []), text, |context, driver, meter| {
            let end = Position(context.end().0 - 1);
            let next = driver.continuations(&context, end, &|_| true, &mut meter.clone(), meter).unwrap();
            let describe = |&symbol| context.catalog.describe_symbol(context.store, symbol);
            (next.terminals.iter().map(describe).collect::<String>(), next.end)
        })
    };
    assert_eq!(next("a a e c c"), (r#""c""#.to_owned(), false));
    assert_eq!(next("a e c c"), (String::new(), true));
}
