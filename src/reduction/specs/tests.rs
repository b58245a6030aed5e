//! The two reductions: what they derive, and what they make of the verdicts on that.

use std::time::Duration;

use super::{Cases, Opened, Summaries, views};
use crate::certificate::solver::Budget;
use crate::language::syntax::Source;
use crate::language::typed::check;
use crate::reduction::{Notes, Reduced, Reduction, decide};

/// Its claims are the spec of `set`, and `ends`.
fn text(post: &str) -> String {
    format!(
        "var x: 0..3 = 0;
         proc set(i) spec {{ post {post}; }} {{ x := i; }}
         program p {{ set(1); set(2); }} claim ends for p {{ post x == 2; }}"
    )
}

fn decided(reduction: &dyn Reduction, text: &str) -> Reduced {
    let budget = Budget::new(Duration::from_secs(600));
    decide(reduction, &Source::new("m.rg", text), &budget, &mut Notes::default()).unwrap()
}

#[test]
fn a_spec_has_a_model_for_each_case_and_fails_in_the_words_of_one() {
    let text = text("x == 1");
    let model = check(&text, &[]).unwrap();
    let cases = Cases(views(&model, 0).unwrap());
    let prefixes = Vec::from_iter(cases.derived().into_iter().map(|it| it.prefix));
    assert_eq!(prefixes, ["for i = 1, ", "for i = 2, "]);
    let Reduced::Refuted(found) = decided(&cases, &text) else { panic!("it is not refuted") };
    assert!(found.story.failure.starts_with("for i = 2, "), "{}", found.story.failure);
}

#[test]
fn a_caller_is_proved_from_a_spec_that_is_strong_enough() {
    let text = text("x == i");
    let opened = Opened::new(&check(&text, &[]).unwrap(), 1).unwrap();
    let reduced = decided(&Summaries::new(&opened).unwrap(), &text);
    let Reduced::Proved(linked, _) = reduced else { panic!("it is not proved") };
    assert!(linked.route.ends_with("from the spec of `set`"), "{}", linked.route);
}

#[test]
fn a_weak_spec_does_not_refute_the_caller() {
    let text = text("x >= i");
    let opened = Opened::new(&check(&text, &[]).unwrap(), 1).unwrap();
    let reduced = decided(&Summaries::new(&opened).unwrap(), &text);
    let Reduced::Inconclusive(reason) = reduced else { panic!("it has a verdict") };
    assert!(reason.starts_with("the spec alone allows this"), "{reason}");
}
