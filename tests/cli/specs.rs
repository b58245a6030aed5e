//! Specs on procs.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::support::{Run, Scratch, source};

const WORK: &str = "\
var data: 0..3 = 0;
proc work() spec { rely keeps(data); guarantee changes(data); post data != old(data); terminates; };
";

fn prove(model: &str) -> Run {
    Scratch::new().prove(model, "--json --timeout 600")
}

fn first_claim(model: &str) -> Value {
    prove(model).json()["claims"][0].clone()
}

#[track_caller]
fn assert_has(value: &Value, text: &str) {
    assert!(value.to_string().contains(text), "{text:?} is not in {value}");
}

/// Without Isabelle, only the verdicts are compared. Returns the route of each claim.
fn verdicts_are_as_expected_and_certified(name: &str) -> Value {
    let text = source(&format!("tests/models/{name}.rg"));
    let expected: Vec<&str> =
        text.lines().filter_map(|line| Some(line.split_once("// expect: ")?.1)).collect();
    let (scratch, check) = Scratch::with_long_kernel()
        .map_or_else(|| (Scratch::new(), ""), |kernel| (kernel, "--check"));
    let run = scratch.prove(&text, &format!("-o out --json --timeout 600 {check}"));
    assert_eq!(run.column("verdict"), json!(expected), "{}", run.column("reason"));
    for claim in run.json()["claims"].as_array().unwrap() {
        if claim["verdict"] == "proved" {
            assert_eq!(claim["certified"], !check.is_empty(), "{}\n{}", claim["name"], run.stderr);
        }
    }
    run.column("route")
}

#[test]
fn each_form_of_call_and_clause_is_certified() {
    verdicts_are_as_expected_and_certified("specs_forms");
}

#[test]
fn each_kind_of_data_is_certified() {
    verdicts_are_as_expected_and_certified("specs_data");
}

#[test]
fn callers_are_proved_from_the_spec_where_that_is_enough() {
    let routes = verdicts_are_as_expected_and_certified("specs_bodies");
    let is_from_spec =
        |at: usize| routes[at].as_str().unwrap().ends_with("from the spec of `fill`");
    assert_eq!([2, 3, 4, 5].map(is_from_spec), [true, true, false, false], "{routes}");
}

#[test]
fn the_theorem_holds_of_code_that_is_proved_by_hand() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    scratch.prove(source("examples/mutex_specs.rg"), "-o out").exits(0);
    scratch.write("out/By_Hand.thy", source("tests/fixtures/By_Hand.thy"));
    scratch.edit("out/ROOT", "    Model\n", "    Model\n    By_Hand\n");
    scratch.shell("make -C out").exits(0).says("accepts the session");
    // Code that adds another number does not meet the spec.
    scratch.edit("out/By_Hand.thy", "insert i", "insert (i + 1)");
    scratch.shell("make -C out 2>&1").exits(2).says("By_Hand.thy");
}

#[test]
fn a_broken_rely_names_its_clause_and_both_threads() {
    let claim = first_claim(&format!(
        "{WORK}program p {{ par {{ thread a {{ work(); }} thread b {{ data := 3; }} }} }}
         claim c for p {{ }}"
    ));
    let story = &claim["counterexample"];
    assert_eq!(
        story["failure"],
        "the last step, of b, breaks `rely keeps(data)` in the spec of `work`, which a is running"
    );
    assert_eq!((&story["line"], &claim["theorem"]), (&json!(2), &Value::Null));
}

#[test]
fn the_environment_can_break_a_rely() {
    let model = format!("{WORK}program p {{ work(); }} claim c for p {{ rely data' >= data; }}");
    assert_has(&first_claim(&model)["counterexample"]["failure"], "of the environment, breaks");
}

#[test]
fn a_step_of_the_code_is_shown_in_its_thread() {
    let claim = first_claim(&format!(
        "{WORK}program p {{ par {{ thread a {{ work(); }} }} }}
         claim c for p {{ invariant data < 3; }}"
    ));
    let last = claim["counterexample"]["steps"].as_array().unwrap().last().unwrap();
    assert_eq!(last["thread"], "a");
    assert_has(&last["statement"], "step of `work`");
    assert_eq!(last["changes"], json!([{"variable": "data", "value": "3"}]));
}

#[test]
fn a_call_outside_pre_faults() {
    let claim = first_claim(
        "var x: bool = false; proc p() spec { pre x; }; program q { p(); } claim c for q { }",
    );
    assert_has(&claim["counterexample"]["failure"], "main calls `p` outside its `pre x` of line 1");
}

#[test]
fn post_holds_when_the_code_finishes_and_not_for_ever() {
    let run = prove(
        "var x, y: 0..2 = 0;
         proc read() spec { rely changes(x) && x' >= x; guarantee changes(y); post y == x; };
         program p { par { thread { read(); } thread { x := 1; } } }
         claim at_most for p { post y <= x; } claim still for p { post y == x; }",
    );
    assert_eq!(run.column("verdict"), json!(["proved", "refuted"]));
}

#[test]
fn an_assumed_spec_is_listed_only_beside_the_claims_that_rest_on_it() {
    let assumed = prove(&format!(
        "{WORK}program p {{ work(); }} program q {{ }} claim c for p {{ }} claim d for q {{ }}"
    ))
    .exits(0)
    .column("assumptions");
    assert_has(&assumed[0], "`work` has no body, and is assumed to meet `spec { rely keeps(data);");
    assert!(!assumed[1].to_string().contains("work"), "{assumed}");
}

fn about_callers(ty: &str, spec: &str) -> Value {
    let proc = format!("proc p() spec {{ {spec} }};");
    first_claim(&format!("var x, y: {ty} = 0; {proc} program q {{ p(); }} claim c for q {{ }}"))
}

#[test]
fn a_claim_about_the_callers_of_a_spec_that_no_code_can_meet_is_vacuous() {
    for ty in ["0..20", "0..1000000", "int"] {
        for spec in [
            "guarantee keeps(x); post x == old(x) + 1;",
            "pre x >= 1; guarantee x' >= x; post x == 0;",
            "pre x == 0; guarantee x' == x + 2; post x == 7;",
            "pre x + y == 9; guarantee x' + y' == x + y; post x + y == 8;",
            "rely true; guarantee keeps(x); post x == 0;",
            "rely true; guarantee x' <= x + 1 && x <= x' + 1; post x == 0;",
            "rely x' >= x; guarantee changes(y); post y == old(x);",
        ] {
            let claim = about_callers(ty, &format!("{spec} terminates;"));
            assert_eq!(claim["verdict"], "vacuous", "{ty}, {spec}: {}", claim["reason"]);
            assert_has(&claim["reason"], "line 1: no code can meet the spec of `p`");
        }
    }
    assert_has(
        &about_callers("0..3", "guarantee x' >= x; post x == 2; terminates;")["reason"],
        "from x = 3, its `guarantee` and `rely` leave no sure way to its `post`",
    );
}

#[test]
fn a_spec_that_some_code_meets_casts_no_doubt() {
    for ty in ["0..20", "0..1000000", "int"] {
        for spec in [
            "pre x < 3; guarantee x' >= x; post x == 2;",
            "pre x <= 20; guarantee changes(x) && x' == x + 1; post x == 20;",
            "pre x <= 9; guarantee x' == x + 1; post x == old(x) + 5;",
            "rely x' >= x; guarantee x' == x + 1; post x >= 10;",
            "rely true; post x == y;",
        ] {
            let claim = about_callers(ty, &format!("{spec} terminates;"));
            let found = (&claim["verdict"], &claim["warnings"]);
            assert_eq!(found, (&json!("proved"), &json!([])), "{ty}, {spec}: {}", claim["reason"]);
        }
    }
}

#[test]
fn a_spec_that_may_or_may_not_be_met_leaves_its_callers_unknown() {
    let spec =
        "pre x >= 1; guarantee x' == (x % 2 == 0 ? x / 2 : 3 * x + 1); post x == 1; terminates;";
    let claim = about_callers("int", spec);
    assert_eq!(claim["verdict"], "unknown");
    assert_has(&claim["reason"], "it is not known whether any code can meet the spec of `p`");
}

#[test]
fn a_spec_that_only_endless_code_meets_gets_a_warning() {
    let claim = about_callers("int", "post x < x;");
    assert_eq!(claim["verdict"], "proved");
    assert_has(&claim["warnings"], "no code that returns can meet the spec of `p`");
}

#[test]
fn a_step_that_no_terminating_code_takes_refutes_nothing() {
    let claim = |terminates: &str| {
        first_claim(&format!(
            "var x: 0..3 = 0;
             proc p() spec {{ pre x == 0; guarantee x' >= x; post x == 2; {terminates} }};
             program q {{ p(); }} claim c for q {{ invariant x <= 2; }}"
        ))
    };
    assert_eq!(claim("")["verdict"], "refuted");
    let open = claim("terminates;");
    assert_eq!(open["verdict"], "unknown");
    assert_has(&open["reason"], "no code that terminates can take it");
}

#[test]
fn a_spec_knows_no_start_values_and_names_the_failing_arguments() {
    let run = prove(
        "var a[2]: 0..1 = 0;
         proc keep(i) spec { post a[0] == 0; } { a[i] := 0; }
         proc unused(i) spec { } { }
         program p { keep(0); keep(1); }",
    );
    assert_eq!(run.column("verdict"), json!(["refuted", "vacuous"]));
    assert_has(&run.column("counterexample")[0]["failure"], "for i = 1, `post a[0] == 0` fails");
    assert_eq!(run.column("theorem")[0], "keep_claim_fails");
}

#[test]
fn a_caller_that_needs_the_body_is_told_what_the_spec_allows() {
    let run = prove(
        "var x: 0..2 = 0; proc p() spec { post x >= 1; } { x := 1; }
         program q { p(); } claim c for q { post x == 1; }",
    );
    let warnings = &run.exits(0).column("warnings")[1];
    assert_has(warnings, "the proof needs the body of `p`");
    assert_has(warnings, "sets x = 2: `post x == 1` fails");
}

#[test]
fn what_has_no_theorem_is_unknown() {
    let run = prove(&format!(
        "{WORK}program p {{ work(); }}
         claim a for p {{ reachable data == 1; }}
         claim b for p {{ fairness minimal; terminates; }}
         claim c: p refines p;"
    ));
    assert_eq!(run.column("verdict"), json!(["unknown", "unknown", "unknown"]));
    run.column("reason").as_array().unwrap().iter().for_each(|it| assert_has(it, "needs a body"));
    let general = format!("param N >= 1; {WORK}program p {{ work(); }} claim a for p {{ }}");
    assert_has(&first_claim(&general)["reason"], "give it with -D N=");
    Scratch::new().prove(&general, "-D N=2").exits(0);
}

#[test]
fn the_specs_in_an_outline_can_be_pasted_in() {
    let model = "var x, y: 0..3 = 0;
        proc left() { x := x + 1; if x == 1 { x := 3; } }
        proc right() { while y < 2 { y := y + 1; } }
        program p { par { thread { left(); } thread { right(); } } }
        claim c for p { post x == 3 && y == 2; }";
    let outline = Scratch::new().prove(model, "--outline").exits(0).stdout;
    let mut pasted = model.to_string();
    for name in ["left", "right"] {
        let marker = format!("// for `{name}`: ");
        let spec = outline.lines().find_map(|line| Some(line.split_once(&marker)?.1));
        let heading = format!("proc {name}()");
        pasted = pasted.replace(&heading, &format!("{heading} {}", spec.expect(&outline)));
    }
    let run = prove(&pasted).exits(0);
    assert_eq!(run.column("name"), json!(["left", "right", "c"]));
    assert_has(&run.column("route")[2], "from the spec of `left`, `right`");
}

#[test]
fn spec_is_still_a_name() {
    let model = "var spec: 0..1 = 0; proc p() { spec := 1; } program q { p(); }
                 claim c for q { post spec == 1; }";
    assert_eq!(prove(model).column("verdict"), json!(["proved"]));
}

#[test]
fn each_bad_spec_gets_its_own_located_error() {
    let scratch = Scratch::new();
    for (line, message) in [
        ("proc p() spec { @invariant x; };", "this clause cannot stand in a spec"),
        ("proc p() spec { } @program q { }", "`;` or the proc's body"),
        ("proc p() spec { pre @y; }; program q { p(); }", "there is no variable or constant `y`"),
        ("proc p() spec { pre @y; } { }", "there is no variable or constant `y`"),
        (
            "proc p() spec { post @1; }; program q { par { thread for i in 0..1 { p(); } } }",
            "expected",
        ),
        ("proc p(ref @n) spec { }; program q { p(x); }", "cannot have a `ref` parameter"),
        ("proc p() spec { }; program q { atomic { @p(); } }", "cannot be called in an atomic body"),
        ("proc p() spec { }; block b { @p(); }", "cannot be called in a block"),
        ("proc p() spec { } { } program q { } claim @p for q { }", "`p` is declared twice"),
    ] {
        let column = line.find('@').unwrap() + 1;
        let run = scratch.prove(format!("var x: bool;\n{}\n", line.replace('@', "")), "");
        run.exits(2).complains(message).complains(&format!("m.rg:2:{column}: error: "));
    }
    scratch.write("m.rg", format!("{WORK}program p {{ work(); }}"));
    for command in ["simulate", "lower"] {
        let run = scratch.run(&format!("{command} m.rg --program p"));
        run.exits(2).complains(&format!("`{command}` needs a body for the proc `work`"));
    }
}

/// The bodies are compared with no spec on them, so their verdicts owe nothing to specs.
#[test]
fn what_is_proved_from_a_spec_holds_of_each_random_body_that_meets_it() {
    const SPECS: [&str; 4] = [
        "rely x' >= x; guarantee changes(x) && x' >= x; post x >= 1; terminates;",
        "rely keeps(x); guarantee changes(x); post x != 0;",
        "rely true; guarantee keeps(y); terminates;",
        "pre x < 2; rely keeps(x); guarantee changes(x); post x >= old(x); terminates;",
    ];
    const STATEMENTS: [&str; 8] = [
        "x := 1;",
        "x := 2;",
        "atomic { if x < 2 { x := x + 1; } }",
        "if x == 0 { x := 2; }",
        "while x == 0 { x := 2; }",
        "wait x > 0;",
        "x := x;",
        "y := x;",
    ];
    const PROGRAMS: [&str; 3] = [
        "p(); y := x;",
        "par { thread { p(); } thread { y := 1; } }",
        "par { thread { p(); } thread { wait x > 0; y := x; } }",
    ];
    const GOALS: [&str; 6] = [
        "post x > 0;",
        "post y > 0;",
        "guarantee x' >= x;",
        "terminates;",
        "deadlock_free;",
        "eventually y > 0;",
    ];
    let claims = (0..).zip(PROGRAMS).map(|(at, code)| {
        let claim = |(number, goal)| format!("claim c{at}_{number} for q{at} {{ {goal} }}\n");
        format!("program q{at} {{ {code} }}\n{}", (0..).zip(GOALS).map(claim).collect::<String>())
    });
    let claims: String = claims.collect();
    let verdicts = |proc: String, claims: &str| {
        prove(&format!("var x, y: 0..2 = 0;\nproc p() {proc}\n{claims}")).column("verdict")
    };
    let (mut random, mut compared) = (Xoshiro256PlusPlus::seed_from_u64(17), 0);
    for spec in SPECS {
        let for_all = verdicts(format!("spec {{ {spec} }};"), &claims);
        for _ in 0..8 {
            let length = random.random_range(1..=3);
            let pick = |_| STATEMENTS[random.random_range(0..STATEMENTS.len())];
            let body: String = (0..length).map(pick).collect();
            if verdicts(format!("spec {{ {spec} }} {{ {body} }}"), "")[0] != "proved" {
                continue;
            }
            let of_body = verdicts(format!("{{ {body} }}"), &claims);
            for (at, verdict) in for_all.as_array().unwrap().iter().enumerate() {
                if verdict == "proved" {
                    assert_eq!(of_body[at], "proved", "claim {at}, spec {spec}, body {body}");
                    compared += 1;
                }
            }
        }
    }
    assert!(compared >= 50, "only {compared} verdicts were compared");
}
