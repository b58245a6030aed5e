//! `Model.thy` keeps the source's constructs, and each name apart from all others.

use super::{model_theory, names};
use crate::language::typed::check;

fn theory(text: &str, claims: &[usize]) -> String {
    model_theory(&check(text, &[]).unwrap(), claims)
}

#[test]
fn a_loop_is_not_unrolled_and_its_bound_keeps_its_name() {
    let with = |bound: usize| {
        theory(
            &format!(
                "const N = {bound}; var x: int; program p {{ for i in 1..N {{ x := x + i; }} }}
                 claim c for p {{ }}"
            ),
            &[0],
        )
    };
    assert!(with(500).contains(&names::constant("N")));
    assert_eq!(with(500).replace("500", "700"), with(700));
}

#[test]
fn only_the_chosen_claims_are_stated() {
    let text = theory("program p { } claim first for p { } claim second for p { }", &[1]);
    assert_eq!(["first", "second"].map(|name| text.contains(&names::claim(name))), [false, true]);
}

#[test]
fn no_name_is_a_keyword_or_starts_with_an_underscore() {
    assert_eq!(names::suffixed("ML", "val"), "ML_val'");
    assert_eq!(names::suffixed("_x", "var"), "u'_x_var");
    assert_ne!(names::suffixed("u'_x", "var"), names::suffixed("_x", "var"));
}
