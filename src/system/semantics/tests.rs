//! The interpreter takes exactly the steps of Section 2.2.

use std::collections::BTreeSet;

use super::RedexKind::{Assign, Await, Join, SeqSkip, Test};
use super::graph::{Action, Location};
use super::{Config, Encoding, Graph, Position, RedexKind, StepError};
use crate::language::logic::{Expr, Value, Var};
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

#[test]
fn a_pruned_body_has_the_same_effect_on_a_path_for_each_exit() {
    for (body, paths) in [
        ("for i in 0..3 { if i == x { break; } a[0] := (a[0] + i) % 3; }", 6),
        ("for i in 0..x + 3 { a[i % 2] := a[0] + 1; }", 7),
        ("for i in a[1]..x + 2 { if a[0] != i { continue; } x := i; break; }", 84),
    ] {
        let (model, _) = start(&format!("atomic {{ {body} }}"));
        let (graph, at) = (Graph::new(&model, 0).unwrap(), Location { thread: 0, at: 0 });
        let Action::Act(whole) = &graph.node(at).action else { panic!("not an await") };
        assert!(graph.pruned.contains_key(&at) && graph.paths(at) <= paths, "{}", graph.paths(at));
        for (var, expected) in Encoding::new(&model).action(whole).1 {
            let pruned = graph.edges[0].before(&Expr::var(var));
            // The hidden flags get both values too.
            for state in 0..3i128.pow(model.cell_count() as u32 - 1) {
                let digit = |var: Var| 3 * state / 3i128.pow(var.cell as u32) % 3;
                let read = |var: Var| Value::of_number(var.sort, digit(var));
                assert_eq!(pruned.eval(&read), expected.eval(&read), "{body} in {state}");
            }
        }
    }
}

#[test]
fn each_open_branch_of_a_long_choose_can_be_taken_and_no_other() {
    let branches =
        String::from_iter((0..230).map(|k| format!("when x == {} {{ y := {k}; }}", k / 2 % 50)));
    let text = format!(
        "var x: 0..50; var y: 0..230; program p {{ atomic choose {{ {branches} else {{ y := 230; }} }} }}"
    );
    let model = load(&text, &[]).unwrap();
    let graph = Graph::new(&model, 0).unwrap();
    let stored = graph.edges[0].before(&Expr::var(model.cells().nth(2).unwrap()));
    for (x, expected) in
        [(0, &[0, 1, 100, 101, 200, 201][..]), (49, &[98, 99, 198, 199]), (50, &[230])]
    {
        let taken =
            |choice| stored.eval(&|var| Value::Int(if var.is_choice() { choice } else { x }));
        let all = BTreeSet::from_iter((0..230).map(|choice| taken(choice).unwrap().number()));
        assert_eq!(Vec::from_iter(all), expected);
    }
}
