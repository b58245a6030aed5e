//! Small models with `unless`, priorities, questions to the scheduler, and pools of processes.

use super::{assert_safety, verdicts};
use crate::Verdict::{self, Proved, Refuted, Unknown};
use crate::promela::ImportOptions;

/// With the verdict on `safety`. The tests in `spin` check that it is Spin's.
pub const MODELS: &[(&str, Verdict, &str)] = &[
    (
        "an escape comes first, before each statement, and the outer one before the inner",
        Proved,
        "byte x, y; init { { { x = 1; assert(false) } unless { x == 1; y = 1 } }
           unless { x == 1; y = 2 }; assert(y == 2) }",
    ),
    (
        "an escape is not asked after the last statement",
        Proved,
        "byte x; init { { x = 1 } unless { x == 1; assert(false) } }",
    ),
    (
        "it is asked before a jump out of an atomic sequence",
        Refuted,
        "byte x; init { atomic { x = 1; goto out } unless { x == 1; assert(false) }; out: skip }",
    ),
    (
        "the escape of a labelled atomic sequence is no part of it",
        Refuted,
        "byte x; active proctype a() { at: atomic { x = 1; x = 0 } unless { x == 1; x = 0 } }
         active proctype b() { assert(x == 0) }",
    ),
    (
        "an escape does not break into a d_step",
        Proved,
        "byte x; init { d_step { x = 1; x = 2 } unless { x == 1; assert(false) } }",
    ),
    (
        "the escape of one option bars the others",
        Proved,
        "byte x; init { if :: { x == 1 } unless { x == 0 } :: assert(false) fi }",
    ),
    (
        "an else that opens an escape does not yield to its siblings",
        Refuted,
        "byte x; init { { x == 1 } unless { if :: x == 0 :: else -> assert(false) fi } }",
    ),
    (
        "a sender moves a receiver whose escape is open",
        Refuted,
        "chan c = [0] of { bit }; bit x; active proctype s() { end: c!1 }
         active proctype r() { { c?x; assert(false) } unless { _pid == 1 && !x } }",
    ),
    (
        "unless the escape is a receive that fits",
        Proved,
        "chan c = [0] of { bit }; active proctype s() { c!1 }
         active proctype r() { { c?_; assert(false) } unless { c?1 } }",
    ),
    (
        "a higher priority goes first, and breaks into an atomic sequence",
        Proved,
        "byte x; active proctype low() { atomic { x = 1; assert(x == 2) } }
         active proctype high() priority 2 { x == 1; x = 2 }",
    ),
    (
        "a run gives the priority, whatever the proctype says",
        Proved,
        "proctype p(byte n) priority 5 { assert(_priority == n) }
         init { run p(1); run p(3) priority 3 }",
    ),
    (
        "a priority can be changed, and is 0 without a process",
        Proved,
        "byte x; active proctype a() { x = 1 }
         active proctype b() priority 3 { set_priority(0, 2); _priority = 1;
           assert(x == 1 && get_priority(7) == 0) }",
    ),
    ("a priority of 0 cannot be set", Refuted, "byte x; init { set_priority(0, x) }"),
    (
        "enabled does not ask the provided",
        Proved,
        "byte x; active proctype a() provided (x == 2) { end: x == 1 }
         active proctype b() { assert(!enabled(0)); x = 1; assert(enabled(0) && !enabled(5)) }",
    ),
    ("a process must not ask whether it is enabled", Refuted, "bit x; init { x = enabled(0) }"),
    (
        "a choice has its number after those of its options",
        Proved,
        "byte x; active proctype a() { x = 1; end: do :: x == 2 -> x++ :: x == 3 od }
         active proctype b() { x == 1; assert(pc_value(0) == 5 && pc_value(1) == 2) }",
    ),
    (
        "after a rendezvous the receiver has moved last",
        Proved,
        "chan c = [0] of { bit }; active proctype s() { end: c!1; end2: false }
         active proctype r() { assert(_last == 0); c?1; assert(_last == 1) }",
    ),
    (
        "a process that is started again has new locals and empty channels",
        Proved,
        "proctype p(byte n) { byte k = 4, a[20]; chan c = [2] of { bit };
           assert(k == 4 && a[7] == 0 && len(c) == 0 && n == 1); k++; a[7]++; n++; c!1 }
         init { do :: _nr_pr == 1 -> run p(1) od }",
    ),
    (
        "a proctype may start itself",
        Proved,
        "byte a[1]; proctype p() { if :: a[0] == 0 -> a[0]++; run p() :: else -> assert(_pid == 2) fi }
         init { run p() }",
    ),
];

#[test]
fn each_rule_of_the_scheduler_holds() {
    assert_safety(MODELS);
}

#[test]
fn a_pool_that_is_too_small_decides_nothing() {
    for (most, expected) in [(3, Proved), (2, Refuted)] {
        let model = format!(
            "proctype p() {{ assert(_pid <= {most}) }} init {{ do :: _nr_pr < 4 -> run p() od }}"
        );
        let verdict = |processes: u8| {
            let options = ImportOptions { processes: Some(processes), ..ImportOptions::default() };
            verdicts(&model, &options).unwrap()["safety"]
        };
        assert_eq!((verdict(2), verdict(3)), (Unknown, expected));
    }
}
