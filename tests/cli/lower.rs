//! `rgcert lower`, on written programs and on random ones.

use serde_json::json;

use crate::support::{Scratch, source};

const MODEL: &str = "tests/models/lowering.rg";

/// Lowers a program of the model, and returns the new model.
fn lowered(scratch: &Scratch, model: &str, flags: &str) -> String {
    scratch.write("m.rg", model);
    scratch.run(&format!("lower m.rg {flags}")).exits(0).stdout
}

#[test]
fn claims_are_transferred_where_they_can_be() {
    let scratch = Scratch::new();
    let once = lowered(&scratch, &source(MODEL), "--program mixed");
    let twice = lowered(&scratch, &once, "--program nested");
    assert!(
        twice.contains("not transferred: only a componentwise correspondence keeps fairness"),
        "{twice}"
    );
    let routes = scratch.prove(&twice, "--json").exits(0).column("route");
    let new = json!([
        "simulation",
        "transfer by 5.2.1 and 9.4.3",
        "simulation",
        "transfer by 5.2.1",
        routes[2]
    ]);
    assert_eq!(json!(routes.as_array().unwrap()[3..]), new);
}

#[test]
fn isabelle_accepts_lowered_programs_and_their_claims() {
    let Some(scratch) = Scratch::with_long_kernel() else { return };
    let once = lowered(&scratch, &source(MODEL), "--program mixed");
    let twice = lowered(&scratch, &once, "--program nested");
    scratch.prove(twice, "--check").exits(0).says("certified by theorem all_low_claim_holds");
}

#[test]
fn derived_forms_are_lowered_with_their_verdicts() {
    let scratch = Scratch::new();
    for (file, program) in [
        ("forms", "rows"),
        ("forms", "sides"),
        ("forms", "pipe"),
        ("forms", "search"),
        ("temporal", "race"),
    ] {
        let model = source(&format!("tests/models/{file}.rg"));
        let about = model.lines().filter(|line| line.contains(&format!(" for {program} {{")));
        let expected =
            Vec::from_iter(about.filter_map(|line| Some(line.split_once("expect: ")?.1)));
        let low = lowered(&scratch, &model, &format!("--program {program}"));
        let code = low.split_once("// The jump form").unwrap().1;
        assert!(!code.contains("while "), "{low}");
        let verdicts = scratch.prove(&low, "--json --timeout 600").column("verdict");
        let verdicts = verdicts.as_array().unwrap();
        let new = &verdicts[verdicts.len() - expected.len() - 1..];
        assert_eq!(json!(new), json!([&["proved"], &expected[..]].concat()), "{low}");
    }
}

#[test]
fn a_fault_stays_where_its_operand_is_folded_away() {
    let scratch = Scratch::new();
    for code in [
        "if a[i] || true { }",
        "while a[i] && false { }",
        "wait a[i] ==> true;",
        "b := a[i] || true;",
    ] {
        let model =
            format!("var a[2], b: bool; var i: 0..2; program p {{ {code} }} claim c for p {{ }}");
        let verdicts =
            scratch.prove(lowered(&scratch, &model, "--program p"), "--json").column("verdict");
        assert_eq!(verdicts, json!(["refuted", "proved", "refuted"]), "{code}");
    }
}

#[test]
fn the_listing_has_the_shape_of_the_reports() {
    let model = "var busy, flag: bool;
        program p { par { thread t { flag := true; while busy { busy := flag; } \
        then { flag := false; } } } }";
    let scratch = Scratch::new();
    let lines = "t:\n     flag := true;\n  1: cjump !busy to 2;\n     busy := flag;\n     \
        jump 1;\n  2: flag := false;\n";
    assert_eq!(lowered(&scratch, model, "--program p --listing"), format!("{lines}     end\n"));
    let halting = lowered(&scratch, model, "--program p --listing --halt");
    assert_eq!(halting, format!("{lines}     jump p_halt_0;\n  p_halt_0: end\n"));
}

#[test]
fn halting_labels_change_what_the_program_is_equivalent_to() {
    let scratch = Scratch::new();
    let model = lowered(&scratch, crate::support::COUNTER, "--program both --halt");
    assert!(model.contains("claim both_lowered: both_low equivalent both_halting;"), "{model}");
    let verdicts =
        scratch.prove(model + "claim exact: both_low refines both;", "--json").column("verdict");
    assert_eq!(verdicts, json!(["proved", "refuted", "proved", "proved", "refuted", "refuted"]));
}

#[test]
fn conditionals_in_a_row_grow_quadratically() {
    let scratch = Scratch::new();
    let model = "const N = 1; var c[N], x: bool; \
        program p { for i in 1..N { if c[i - 1] { x := !x; } else { x := true; } } }";
    let [half, full] = [20, 40].map(|n| lowered(&scratch, model, &format!("--program p -D N={n}")));
    assert_eq!(full.matches("\nblock ").count(), 40);
    assert!(full.len() < 5 * half.len(), "{} bytes for 20, {} for 40", half.len(), full.len());
    scratch.prove(full, "").exits(0).says("proved   p_lowered");
}

#[test]
fn bad_requests_are_errors() {
    let scratch = Scratch::new();
    scratch.run("lower m.rg --program booth").exits(2).complains("did you mean `both`?");
    scratch.write("m.rg", "program p { }\nprogram p_low { }");
    scratch
        .run("lower m.rg --program p")
        .exits(2)
        .complains("m.rg:2:")
        .complains("`p_low` already");
    scratch.write("m.rg", "var x: bool; program p { for i in 0..600 { if x { } } }");
    scratch.run("lower m.rg --program p").exits(2).complains("500 levels of nesting");
}

/// Writes random models; the same seed gives the same model.
struct Generator(u64);

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.below(options.len())]
    }

    fn test(&mut self) -> &'static str {
        self.pick(&[
            "p",
            "!p",
            "k < 2",
            "k == 0 || p",
            "a[k % 2]",
            "k < 2 && a[k]",
            "a[k]",
            "true",
            "false",
        ])
    }

    fn block(&mut self, depth: usize) -> String {
        let statements: Vec<String> = (0..self.below(4)).map(|_| self.statement(depth)).collect();
        format!("{{ {} }}", statements.join(" "))
    }

    fn statement(&mut self, depth: usize) -> String {
        let simple = [
            "skip;",
            "p := !p;",
            "k := (k + 1) % 2;",
            "k := k + 1;",
            "a[k % 2] := p;",
            "p, k := k > 0, 0;",
        ];
        let inner = depth.saturating_sub(1);
        match if depth == 0 { 0 } else { self.below(10) } {
            0..=2 => self.pick(&simple).into(),
            3 | 4 => format!("if {} {} else {}", self.test(), self.block(inner), self.block(inner)),
            5 => format!("while {} {} then {}", self.test(), self.block(inner), self.block(inner)),
            6 => format!("par {{ thread {} thread {} }}", self.block(inner), self.block(inner)),
            7 => format!("await {} {{ if {} {} }}", self.test(), self.test(), self.block(0)),
            8 => format!(
                "cjump {} to {} else {}",
                self.test(),
                self.pick(&["once", "again"]),
                self.block(inner)
            ),
            _ => self.block(inner),
        }
    }

    fn model(&mut self) -> String {
        let clauses = [
            "",
            "invariant k < 2;",
            "post p || k == old(k);",
            "guarantee k' <= k + 1;",
            "deadlock_free;",
        ];
        format!(
            "var p, a[2]: bool; var k: 0..2 = 0;
             block once {{ {} }} block again {{ cjump !p to once else {{ p := a[0]; \
             a[0] := false; jump again; }} }}
             program main {} claim c for main {{ {} {} }} claim ends for main {{ terminates; }}",
            self.statement(0),
            self.block(3),
            self.pick(&["", "rely changes(p);"]),
            self.pick(&clauses),
        )
    }
}

#[test]
fn random_programs_are_equivalent_to_their_jump_forms_and_keep_their_verdicts() {
    let (scratch, mut transferred) = (Scratch::new(), 0);
    for seed in 0..100 {
        let model = lowered(&scratch, &Generator(seed).model(), "--program main");
        let code = model.split_once("program main_low").unwrap().1.split_once("\nclaim").unwrap().0;
        let run = scratch.prove(&model, "--json");
        let (verdicts, routes) = (run.column("verdict"), run.column("route"));
        assert!(!code.contains("while "), "seed {seed}:\n{model}");
        assert_eq!(
            verdicts,
            json!([verdicts[0], verdicts[1], "proved", verdicts[0], verdicts[1]]),
            "seed {seed}:\n{model}"
        );
        assert!(
            verdicts[0] != "proved" || routes[3] == "transfer by 5.2.1",
            "seed {seed}:\n{model}"
        );
        transferred += usize::from(verdicts[3] == "proved");
    }
    assert!(transferred >= 20, "only {transferred} claims were transferred");
}
