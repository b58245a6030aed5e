//! What an instance is, as the printer shows it.

use super::load;
use crate::language::syntax::Diagnostic;
use crate::oracles::random::Random;
use crate::system::model::{ClaimKind, Goal, Model, StmtKind};

const VARIABLES: &str =
    "enum Mode { Idle, Busy } var a[2]: 0..3; var i: 0..2; var j: 0..1; var n: int; var m: Mode;";

fn program(body: &str) -> Model {
    load(&format!("{VARIABLES} proc p(k) {{ j := k; }} program q {{ {body} }}"), &[]).unwrap()
}

fn one_line(model: &Model) -> String {
    model.show_body(&model.programs[0].body, 0).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The condition under which an assignment does not fault.
fn defined(assignment: &str) -> String {
    let model = program(assignment);
    let StmtKind::Assign(assign) = &*model.programs[0].body.kind else {
        panic!("not an assignment")
    };
    model.show_expr(&assign.defined)
}

#[test]
fn constants_fold_and_statements_keep_their_shape() {
    for (body, expected) in [
        ("n := -7 / 2 + 7 % -2;", "{ n := -5; }"),
        ("n := sum k in 0..1: a[k] + k;", "{ n := a[0] + 0 + (a[1] + 1); }"),
        ("wait false ==> false ==> n > 1;", "{ atomic { } }"),
        ("wait exists k in 1..0: n == k;", "{ wait false; }"),
        ("if 1 > 2 { { p(1); } }", "{ if false { j := 1; } }"),
        (
            "for k in 0..1 { p(k); skip; } m := Busy;",
            "{ { { j := 0; skip; } { j := 1; skip; } } m := Busy; }",
        ),
        (
            "if j == 0 { } else if j != 0 { p(0); }",
            "{ if j == 0 { } else { if j != 0 { j := 0; } } }",
        ),
        ("hint j == 0; p(1);", "{ hint j == 0; j := 1; }"),
    ] {
        assert_eq!(one_line(&program(body)), expected);
    }
}

#[test]
fn a_step_is_defined_where_its_indices_divisors_and_ranges_are() {
    for (assignment, expected) in [
        ("a[1] := 3;", "true"),
        ("n := 1 / (j + 1);", "j + 1 != 0"),
        ("a[i] := a[0] + 1;", "0 <= i && i <= 1 && 0 <= a[0] + 1 && a[0] + 1 <= 3"),
        ("j := n % i;", "i != 0 && 0 <= n % i && n % i <= 1"),
        ("a[2] := 0;", "false"),
        ("n := 1 / 0;", "false"),
        ("n := false && a[2] == 0 ? 1 : 0;", "true"),
        ("n := i == 2 || a[i] == 0 ? 1 : 0;", "i != 2 ==> 0 <= i && i <= 1"),
        ("n := a[i] == 0 && false ? 1 : 0;", "0 <= i && i <= 1"),
    ] {
        assert_eq!(defined(assignment), expected, "{assignment}");
    }
}

#[test]
fn frames_expand_cell_by_cell() {
    let model = load(
        &format!(
            "{VARIABLES} program q {{ }} claim c for q {{ rely changes(a[1], i, n); \
             guarantee keeps(a); }}"
        ),
        &[],
    )
    .unwrap();
    let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("not a property") };
    let Goal::Guarantee(guarantee, _) = &property.clauses[0].goal else {
        panic!("not a guarantee")
    };
    assert_eq!(
        model.show_expr(property.rely.as_ref().unwrap()),
        "a'[0] == a[0] && j' == j && m' == m"
    );
    assert_eq!(model.show_expr(guarantee), "a'[0] == a[0] && a'[1] == a[1]");
}

#[test]
fn printed_programs_read_back_as_themselves() {
    for seed in 0..500 {
        let mut random = Random::new(seed);
        let model =
            load(&format!("{} program q {}", Random::DECLARATIONS, random.block(3)), &[]).unwrap();
        let printed = model.show_body(&model.programs[0].body, 0);
        let again = load(&format!("{} program q {printed}", Random::DECLARATIONS), &[]).unwrap();
        // An `assert` is printed with its own conditions of definedness, which reading adds once
        // more.
        let without_asserts =
            |text: &str| text.lines().filter(|line| !line.contains("assert")).collect::<String>();
        assert_eq!(
            without_asserts(&again.show_body(&again.programs[0].body, 0)),
            without_asserts(&printed),
            "seed {seed}"
        );
    }
}

#[test]
fn long_flat_models_load_on_a_small_stack() {
    let model = program(&"n := n + 1; ".repeat(50_000));
    assert!(matches!(&*model.programs[0].body.kind, StmtKind::Seq(parts) if parts.len() == 50_000));
    assert_eq!(defined("n := sum k in 1..50000: j;"), "true");
    assert!(defined("assert forall k in 1..20000: a[i] < k;").starts_with("0 <= i && i <= 1 && "));
}

/// `RGCERT_FUZZ=1000000` runs it for longer.
#[test]
fn mutated_models_load_or_get_a_located_error() {
    let texts = [
        include_str!("../../../tests/models/refutations.rg"),
        include_str!("../../../tests/models/forms.rg"),
        include_str!("../../../examples/peterson.rg"),
    ];
    let words = "hint ( ) { } [ ] ' ; , .. old keeps changes left. via any in var break; \
        return loop choose when else . len head queue int sum forall 0 -1 é ≤ /* /// \0 \
        170141183460469231731687303715884105727";
    let rounds = std::env::var("RGCERT_FUZZ").map_or(3_000, |rounds| rounds.parse().unwrap());
    let mut loaded = 0;
    for seed in 0..rounds {
        let mut random = Random::new(seed);
        let mut pieces: Vec<&str> =
            random.pick(&texts).split_inclusive([' ', '(', '[', ';', '\n']).collect();
        let stock: Vec<&str> =
            words.split_inclusive(' ').chain(pieces.iter().copied().step_by(7)).collect();
        for _ in 0..=random.below(3) {
            let (at, word) = (random.below(pieces.len()), random.pick(&stock));
            pieces.splice(at..at + random.below(2), [word].into_iter().take(random.below(2)));
        }
        let source = crate::language::syntax::Source::decode("m.rg", pieces.concat().as_bytes());
        match load(&source.text, &[]) {
            Ok(_) => loaded += 1,
            Err(errors) => {
                let is_located = |error: &Diagnostic| error.render(&source, "error").contains('^');
                assert!(errors.all().iter().all(is_located), "seed {seed}");
            }
        }
    }
    assert!(0 < loaded && loaded < rounds);
}
