use super::*;
use crate::system::instance::load;
use crate::system::model::ClaimKind;

/// The quiet locations of the first thread, beside a second one.
fn quiet(first: &str, second: &str, clauses: &str) -> Vec<usize> {
    let text = format!(
        "var mine, ours, a[2]: 0..3 = 0; var go: bool = false;
         program p {{ par {{ thread {{ {first} ours := 1; }} thread {{ {second} ours := 2; }} }} }}
         claim c for p {{ {clauses} }}"
    );
    let model = load(&text, &[]).unwrap();
    let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("not a property") };
    let merging = Merging::of(&Setting::new(&model, property).unwrap(), &BTreeSet::new());
    merging.parts.get(&1).map_or(Vec::new(), |part| part.quiet.iter().copied().collect())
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
    assert_eq!(quiet("wait go;", "go := true;", ""), [0]);
    assert_eq!(quiet("if go { ours := 0; }", "go := true;", ""), [0]);
    assert!(quiet("wait go && ours == 0;", "go := true;", "").is_empty());
    assert!(quiet("await go { ours := 0; }", "go := true;", "").is_empty());
    assert!(quiet("wait go;", "go := true;", "rely changes(go);").is_empty());
}

#[test]
fn only_another_thread_closes_a_latch() {
    let (cell, location) = (Var { cell: 1, ..FAULT }, Location { thread: 1, at: 0 });
    let latch = Latch { location, cell, open: [Expr::var(cell), Expr::bool(false)] };
    let mut watch = Watch::new(&[latch]);
    watch.note(2, cell, 0, 1);
    watch.note(1, cell, 1, 0);
    assert!(watch.closed.is_empty());
    watch.note(2, cell, 1, 0);
    assert_eq!(watch.closed, BTreeSet::from([location]));
}

#[test]
fn each_cycle_keeps_a_step_that_is_not_quiet() {
    assert_eq!(quiet("while mine < 3 { mine := mine + 1; }", "", ""), [1]);
    assert_eq!(quiet("while mine < 3 { mine := ours; }", "", ""), [0]);
}
