//! The models in `tests/models` whose claims end in `// expect: VERDICT`.

use serde_json::{Value, json};

use crate::support::{Scratch, source};

/// Without Isabelle, only the verdicts are compared.
fn verdicts_are_as_expected_and_certified(name: &str) {
    let text = source(&format!("tests/models/{name}.rg"));
    let expected: Vec<&str> =
        text.lines().filter_map(|line| Some(line.split_once("// expect: ")?.1)).collect();
    let (scratch, check) = Scratch::with_long_kernel()
        .map_or_else(|| (Scratch::new(), ""), |kernel| (kernel, "--check"));
    let run = scratch.prove(&text, &format!("-o out --json --timeout 600 {check}"));
    assert_eq!(run.column("verdict"), json!(expected), "{}", run.column("reason"));
    let has_theorem = |claim: &&Value| {
        claim["verdict"] == "proved" || claim["counterexample"]["cycle_start"].is_u64()
    };
    for claim in run.json()["claims"].as_array().unwrap().iter().filter(has_theorem) {
        assert_eq!(claim["certified"], !check.is_empty(), "{}\n{}", claim["name"], run.stderr);
    }
}

#[test]
fn integers() {
    verdicts_are_as_expected_and_certified("integers");
}

#[test]
fn memory_forms() {
    verdicts_are_as_expected_and_certified("memory_forms");
}

#[test]
fn memory_loops() {
    verdicts_are_as_expected_and_certified("memory_loops");
}

#[test]
fn formulas() {
    verdicts_are_as_expected_and_certified("formulas");
}

#[test]
fn objects() {
    verdicts_are_as_expected_and_certified("objects");
}

#[test]
fn memory_objects() {
    verdicts_are_as_expected_and_certified("memory_objects");
}

#[test]
fn divergence() {
    verdicts_are_as_expected_and_certified("divergence");
}

#[test]
fn counting() {
    verdicts_are_as_expected_and_certified("counting");
}

#[test]
fn ranges() {
    verdicts_are_as_expected_and_certified("ranges");
}

#[test]
fn sets() {
    verdicts_are_as_expected_and_certified("sets");
}

#[test]
fn temporal() {
    verdicts_are_as_expected_and_certified("temporal");
}

#[test]
fn choosing() {
    verdicts_are_as_expected_and_certified("choosing");
}

#[test]
fn exits() {
    verdicts_are_as_expected_and_certified("exits");
}

#[test]
fn corners() {
    verdicts_are_as_expected_and_certified("corners");
}

#[test]
fn exploration() {
    verdicts_are_as_expected_and_certified("exploration");
}

#[test]
fn wrapping() {
    verdicts_are_as_expected_and_certified("wrapping");
}

#[test]
fn candidates() {
    verdicts_are_as_expected_and_certified("candidates");
}

#[test]
fn products() {
    verdicts_are_as_expected_and_certified("products");
}

#[test]
fn indices() {
    verdicts_are_as_expected_and_certified("indices");
}

#[test]
fn laps() {
    verdicts_are_as_expected_and_certified("laps");
}

#[test]
fn teams() {
    verdicts_are_as_expected_and_certified("teams");
}

#[test]
fn pipelines() {
    verdicts_are_as_expected_and_certified("pipelines");
}

#[test]
fn buffers() {
    verdicts_are_as_expected_and_certified("buffers");
}

#[test]
fn signs() {
    verdicts_are_as_expected_and_certified("signs");
}

#[test]
fn tables() {
    verdicts_are_as_expected_and_certified("tables");
}

#[test]
fn liveness_for_every_n() {
    verdicts_are_as_expected_and_certified("every_live");
}

#[test]
fn data_for_every_n() {
    verdicts_are_as_expected_and_certified("every_data");
}

#[test]
fn broadcasts_for_every_n() {
    verdicts_are_as_expected_and_certified("every_broadcast");
}

#[test]
fn retries() {
    verdicts_are_as_expected_and_certified("retries");
}

#[test]
fn named_locals() {
    verdicts_are_as_expected_and_certified("named_locals");
}

#[test]
fn arguments() {
    verdicts_are_as_expected_and_certified("arguments");
}

#[test]
fn conditions() {
    verdicts_are_as_expected_and_certified("conditions");
}

#[test]
fn nested() {
    verdicts_are_as_expected_and_certified("nested");
}

#[test]
fn words() {
    verdicts_are_as_expected_and_certified("words");
}

#[test]
fn systems() {
    verdicts_are_as_expected_and_certified("systems");
}

#[test]
fn every_words() {
    verdicts_are_as_expected_and_certified("every_words");
}
