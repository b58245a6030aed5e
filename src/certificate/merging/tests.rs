use super::*;
use crate::system::instance::load;
use crate::system::model::{ClaimKind, FAULT};

/// Of two threads that end by writing `ours`.
fn merging(first: &str, second: &str, clauses: &str) -> Merging {
    let text = format!(
        "var mine, ours, a[2]: 0..3 = 0; var go: bool = false; var q: queue<0..3, 2>;
         program p {{ par {{ thread {{ {first} ours := 1; }} thread {{ {second} ours := 2; }} }} }}
         claim c for p {{ {clauses} }}"
    );
    let model = load(&text, &[]).unwrap();
    let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("not a property") };
    Merging::of(&Setting::new(&model, property).unwrap(), property.fairness, &BTreeSet::new())
}

/// The quiet locations of the first thread.
fn quiet(first: &str, second: &str, clauses: &str) -> Vec<usize> {
    let parts = merging(first, second, clauses).parts;
    parts.get(&1).map_or(Vec::new(), |part| part.quiet.iter().copied().collect())
}

#[test]
fn a_write_is_quiet_unless_something_else_uses_the_cell() {
    let writes = "mine := 1;";
    assert_eq!(quiet(writes, "", ""), [0]);
    assert_eq!(quiet("a[0] := 1;", "a[1] := 1;", ""), [0]);
    assert_eq!(quiet(writes, "", "rely changes(ours); guarantee ours' >= ours;"), [0]);
    assert_eq!(quiet(writes, "", "rely changes(ours) && ours' >= ours;"), [0]);
    for (second, clauses) in [
        ("ours := mine;", ""),
        ("mine := 2;", ""),
        ("atomic { ours := mine; ours := 0; }", ""),
        ("", "invariant mine < 3;"),
        ("", "eventually mine == 1;"),
        ("", "rely changes(mine);"),
        ("", "rely changes(ours) && mine == 0;"),
        ("", "guarantee ours' > 0;"),
        ("", "guarantee mine' >= mine;"),
    ] {
        assert!(quiet(writes, second, clauses).is_empty(), "{second} {clauses}");
    }
    assert!(quiet("a[0] := 1;", "ours := a[ours % 2];", "").is_empty());
    assert!(quiet("mine := any;", "", "").is_empty());
}

#[test]
fn a_read_is_quiet_if_no_other_thread_writes_the_cell() {
    assert_eq!(quiet("a[0] := 1; mine := a[0];", "ours := a[0];", ""), [1]);
    assert!(quiet("mine := ours;", "", "").is_empty());
}

#[test]
fn a_test_of_one_cell_is_taken_for_a_latch() {
    let later =
        |steps: &str, clauses| quiet(&format!("ours := 3; {steps}"), "go := true;", clauses);
    assert_eq!(later("wait go;", ""), [1]);
    assert_eq!(later("if go { ours := 0; }", ""), [1]);
    assert!(later("wait go && ours == 0;", "").is_empty());
    assert!(later("await go { ours := 0; }", "").is_empty());
    assert!(later("wait go;", "rely changes(go);").is_empty());
}

#[test]
fn only_another_thread_closes_a_latch() {
    let (cell, location) = (Var { cell: 1, ..FAULT }, Location { thread: 1, at: 0 });
    let latch = Latch { location, cell, open: [Expr::var(cell), Expr::bool(false)] };
    let mut watch = Watch::new(&Merging { latches: vec![latch], ..Merging::default() });
    watch.note(2, cell, 0, 1);
    watch.note(1, cell, 1, 0);
    assert!(watch.doubted.is_empty());
    watch.note(2, cell, 1, 0);
    assert_eq!(watch.doubted, BTreeSet::from([location]));
}

#[test]
fn each_cycle_keeps_a_step_that_is_not_quiet() {
    assert_eq!(quiet("while mine < 3 { mine := mine + 1; }", "", ""), [1]);
    assert_eq!(quiet("while mine < 3 { mine := ours; }", "", ""), [0]);
}

#[test]
fn a_step_on_a_pipe_is_quiet_if_its_thread_has_that_end_to_itself() {
    let (send, recv) = ("send q, 1;", "recv q, a[1];");
    assert_eq!(quiet(send, recv, ""), [0]);
    assert_eq!(quiet(recv, send, "fairness minimal; terminates;"), [0]);
    assert_eq!(quiet("await len(q) > 0 && head(q) == 1 { recv q, mine; }", send, ""), [0]);
    assert_eq!(quiet("send q, 1; recv q, mine;", send, ""), [1]);
    assert_eq!(quiet("send q, ours; send q, mine;", recv, ""), [1]);
    for (second, clauses) in [
        ("recv q, a[1]; send q, 2;", ""),
        ("recv q, a[1]; wait len(q) == 0;", ""),
        ("atomic { if len(q) > 0 { recv q, a[1]; } }", ""),
        ("await len(q) > 1 { recv q, a[1]; }", ""),
        ("await len(q) > 0 { recv q, a[1]; a[0] := len(q); }", ""),
        ("await len(q) > 0 { if go { recv q, a[1]; } }", ""),
        (recv, "invariant len(q) < 2;"),
        (recv, "rely changes(go);"),
        (recv, "fairness weak; terminates;"),
    ] {
        assert!(quiet(send, second, clauses).is_empty(), "{second} {clauses}");
    }
}

#[test]
fn a_cycle_through_a_pipe_is_doubted_once_it_goes_on_too_long() {
    let merging = merging("loop { send q, 1; }", "loop { recv q, mine; }", "");
    let (mut watch, send) = (Watch::new(&merging), Location { thread: 1, at: 1 });
    assert_eq!(merging.parts[&1].quiet, BTreeSet::from([0, 1]));
    assert!(!watch.is_endless(std::iter::repeat_n(send, LONGEST_RUN)));
    assert!(watch.is_endless(std::iter::repeat_n(send, LONGEST_RUN + 1)));
    assert_eq!(watch.doubted, BTreeSet::from([send]));
}

#[test]
fn a_step_that_starts_a_thread_may_use_its_cells_until_it_has_moved() {
    let (started, starts) = ("wait go; mine := mine + 1;", "mine, go := 1, true;");
    assert_eq!(quiet(started, starts, ""), [0, 1]);
    assert_eq!(quiet(started, "mine := 1; go := true;", ""), [0]);
    let (mut watch, start) =
        (Watch::new(&merging(started, starts, "")), Location { thread: 2, at: 0 });
    watch.note_step(start, |thread| thread != 1);
    assert!(watch.doubted.is_empty());
    watch.note_step(start, |thread| thread == 1);
    assert_eq!(watch.doubted, BTreeSet::from([start]));
}

#[test]
fn a_loop_that_only_waits_notices_nothing_unless_liveness_is_claimed() {
    let (writes, watches) = ("mine := 1;", "loop { wait mine == 1; }");
    assert_eq!(quiet(writes, watches, "deadlock_free;"), [0]);
    assert!(quiet(writes, watches, "fairness minimal; terminates;").is_empty());
    assert!(quiet(writes, "loop { wait mine == 1; go := true; }", "").is_empty());
}

#[test]
fn a_test_that_may_start_threads_is_quiet_unless_fairness_counts_on_it() {
    let forks = "while mine < 3 { mine := ours; } then { par { thread { a[0] := ours; } } }";
    assert_eq!(quiet(forks, "", "fairness minimal; terminates;"), [0]);
    assert!(quiet(forks, "", "fairness weak; terminates;").is_empty());
}
