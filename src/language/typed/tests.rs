//! What the checker makes of a text, before any constant is evaluated.

use super::{Model, check};
use crate::language::syntax::Source;

fn checked(text: &str) -> Model {
    check(text, &[]).unwrap()
}

/// The line and the message of each error.
fn errors(text: &str) -> Vec<(usize, String)> {
    let (source, errors) = (Source::new("m.rg", text), check(text, &[]).err().unwrap());
    errors.all().iter().map(|it| (source.line(it.span.unwrap()), it.message.clone())).collect()
}

/// The arguments for which the spec of `f` is claimed.
fn cases(declarations: &str, code: &str) -> Vec<String> {
    let model = checked(&format!(
        "var x: int; proc f(i) spec {{ post true; }} {{ skip; }} {declarations}
         program p {{ {code} }}"
    ));
    model.specs.cases[&0].iter().map(|case| case.arguments.join(", ")).collect()
}

#[test]
fn a_spec_covers_each_value_of_a_loop_once() {
    assert_eq!(cases("", "for k in 0..3 { f(k / 2); }"), ["i = 0", "i = 1"]);
    assert_eq!(
        cases("const N = 2;", "par { thread for t in 1..N { f(N * t); } }"),
        ["i = 2", "i = 4"]
    );
}

#[test]
fn a_spec_covers_calls_through_other_procs_and_behind_tests() {
    let declarations = "proc g(j) { if x > 0 { f(j + 1); } else { f(-j); } }";
    assert_eq!(cases(declarations, "g(3);"), ["i = 4", "i = -3"]);
}

#[test]
fn the_arguments_of_a_spec_may_be_any_constants() {
    assert_eq!(cases("", "f(sum k in 1..4: k * k);"), ["i = 30"]);
    assert_eq!(cases("", "f(exists k in 1..4: k == 5);"), ["i = false"]);
    assert_eq!(cases("enum Mode { Idle, Busy }", "f(Busy);"), ["i = Busy"]);
}

#[test]
fn a_define_changes_the_cases_of_a_spec() {
    let text = "const N = 1; proc f(i) spec { post true; } { skip; } program p { f(N); }";
    let model = check(text, &[("N".into(), "7".into())]).unwrap();
    assert_eq!(model.specs.cases[&0][0].arguments, ["i = 7"]);
}

#[test]
fn name_errors_on_other_lines_follow_a_syntax_error() {
    let found = errors("var x: int;\nprogram p {\nx := ;\ny := 1;\n}\nclaim c for p { post z; }");
    assert_eq!(Vec::from_iter(found.iter().map(|(line, _)| *line)), [3, 4, 6]);
    assert_eq!(found[1].1, "there is no variable or constant `y`");
}

#[test]
fn the_uses_of_a_broken_declaration_are_no_errors() {
    let found = errors("var x int;\nprogram p { x := 1; }\nclaim c for p { post x == 1; }");
    assert_eq!(Vec::from_iter(found.iter().map(|(line, _)| *line)), [1]);
}
