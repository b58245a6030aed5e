//! The interpreter takes exactly the steps of Section 2.2.

use super::RedexKind::{Assign, Await, Join, SeqSkip, Test};
use super::{Config, Position, RedexKind, StepError};
use crate::language::logic::Value;
use crate::system::instance::load;
use crate::system::model::Model;

fn start(body: &str) -> (Model, Config) {
    let model =
        load(&format!("var x, a[2]: 0..2; block one {{ x := 1; }} program p {{ {body} }}"), &[])
            .unwrap();
    let config =
        Config::start(&model, 0, model.cells().map(|var| Value::default_of(var.sort)).collect());
    (model, config)
}

/// Fires the first redex until the program ends. The state is the fault flag, `x`, `a[0]` and
/// `a[1]`.
fn run(body: &str) -> (Vec<(RedexKind, Position)>, Vec<i128>, bool) {
    let (model, mut config) = start(body);
    let (mut steps, mut faulted) = (Vec::new(), false);
    while let Some(redex) = config.redexes().into_iter().next() {
        let step = config.fire(&model, &redex.position, &Default::default()).unwrap();
        steps.push((redex.kind, redex.position));
        (config, faulted) = (step.next, faulted || step.faulted);
    }
    assert!(config.finished());
    (steps, config.state.iter().map(Value::number).collect(), faulted)
}

#[test]
fn a_round_of_a_loop_has_two_skip_steps() {
    let expected = [
        (Test, vec![0]),
        (Assign, vec![0, 0]),
        (SeqSkip, vec![0]),
        (SeqSkip, vec![0]),
        (Test, vec![0]),
    ];
    assert_eq!(run("while x == 0 { x := 1; }").0, expected);
}

#[test]
fn threads_are_joined_and_code_after_a_jump_runs() {
    let (steps, state, _) =
        run("par { thread { } thread { jump one; } } atomic { x := x + 1; a[0] := x; }");
    let expected = [
        (Test, vec![0, 2, 0]),
        (Assign, vec![0, 2, 0]),
        (Join, vec![0, 0]),
        (SeqSkip, vec![0]),
        (Await, vec![0]),
    ];
    assert_eq!((steps, state), (expected.into(), vec![0, 2, 2, 0]));
}

#[test]
fn all_is_read_before_anything_is_written() {
    assert_eq!(run("x, a[x], a[0] := 1, 2, x + 1;").1, [0, 1, 1, 0]);
}

#[test]
fn a_fault_sets_the_flag_unless_it_is_in_a_plain_test() {
    for (body, state) in [
        ("x := 3;", [1, 3, 0, 0]),
        ("a[x + 2], x := 1, 1;", [1, 1, 0, 0]),
        ("wait a[2] == 1;", [1, 0, 0, 0]),
        ("atomic { if 1 / x == 0 { x := 2; } }", [1, 2, 0, 0]),
        ("if 1 / x == 0 { }", [0, 0, 0, 0]),
    ] {
        let (_, reached, faulted) = run(body);
        assert_eq!((reached, faulted), (state.into(), true), "{body}");
    }
}

#[test]
fn only_an_enabled_redex_fires() {
    let (model, config) = start("par { thread { wait x == 1; } thread { } }");
    assert_eq!(config.fire(&model, &[1, 0], &Default::default()).unwrap_err(), StepError::Blocked);
    for position in [&[][..], &[0], &[1], &[2, 0], &[3, 0], &[1, 0, 0]] {
        assert_eq!(
            config.fire(&model, position, &Default::default()).unwrap_err(),
            StepError::NoRedex,
            "{position:?}"
        );
    }
}

#[test]
fn equal_terms_are_equal_wherever_they_stand_in_the_source() {
    let [flat, right, left] =
        ["x := 1; skip; x := 2;", "x := 1; { skip; x := 2; }", "{ x := 1; skip; } x := 2;"]
            .map(|body| start(body).1);
    assert_eq!(std::collections::HashSet::from([flat.clone(), right]).len(), 1);
    assert_ne!(flat, left);
}
