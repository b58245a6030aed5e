//! Format 1's statements stay what its release wrote.

use std::path::Path;

use sha2::{Digest, Sha256};

use super::{Standing, statements};
use crate::language::syntax::parse_file;
use crate::language::syntax::tree::DeclarationKind;

fn model_theory(text: &str) -> Option<String> {
    let file = parse_file(text).unwrap();
    let claims = file.iter().filter_map(|declaration| match &declaration.kind {
        DeclarationKind::Claim(claim) => Some((claim.name.text, Standing::Open)),
        _ => None,
    });
    let [(_, theory), ..] = statements(text, &[], "session", &claims.collect::<Vec<_>>())?;
    Some(theory)
}

/// The fixture names models, each after the hash of the `Model.thy` that the release wrote for it.
#[test]
fn released_statements_are_reproduced() {
    let fixture = include_str!("../../../tests/fixtures/statements-v1.txt");
    assert!(fixture.lines().count() > 10);
    for (hash, path) in fixture.lines().map(|line| line.split_once("  ").unwrap()) {
        let text =
            &std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap();
        let digest = Sha256::digest(model_theory(text).unwrap());
        let found: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(found, hash, "{path}");
    }
}

#[test]
fn newer_forms_have_no_statement() {
    for body in ["loop { }", "var t: bool = true;", "x := any;"] {
        assert_eq!(model_theory(&format!("var x: bool; program p {{ {body} }}")), None, "{body}");
    }
}

#[test]
fn a_test_whose_value_is_known_keeps_its_faults() {
    let text = "var a[2]: bool; var i: 0..3; program p { }
        claim c for p { guarantee changes(a, i, a[i]) ? true : true; }";
    assert!(model_theory(text).unwrap().contains("unchanged \\<or> i_var s \\<le> 1}"));
}
