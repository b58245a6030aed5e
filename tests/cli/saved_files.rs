//! A model means the same however an editor has saved it.

use crate::support::{COUNTER, Scratch};

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = COUNTER.replace("Both increments arrive.", "Größe – 5 €");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let variants = [
        marked.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().into(),
        text.replace("{ ", "{\t").replace(" }", "\u{A0}}").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        [text.as_bytes(), b"// Gr\xF6\xDFe\n"].concat(),
    ];
    let scratch = Scratch::new();
    let expected = scratch.prove(&text, "--json").exits(1).json()["claims"].clone();
    assert_eq!(expected[0]["requirement"]["text"], "Größe – 5 €");
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(
            scratch.prove(variant, "--json").exits(1).json()["claims"],
            expected,
            "variant {index}"
        );
    }
}

#[test]
fn utf16_without_a_mark_is_named_as_the_cause() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        for start in ["", "// A comment.\n", "/* A comment. */"] {
            let bytes = Vec::from_iter(format!("{start}{COUNTER}").encode_utf16().flat_map(unit));
            let run = Scratch::new().prove(&bytes, "").exits(2);
            assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
            run.complains("m.rg:1:").complains("UTF-16 without a byte-order mark");
        }
    }
}

#[test]
fn a_stray_byte_in_code_is_named_as_the_cause() {
    let run = Scratch::new().prove(b"var x:\xA0bool;", "").exits(2);
    run.complains("m.rg:1:7: error").complains("this byte is not UTF-8");
}

#[test]
fn pasted_symbols_mean_their_operators() {
    let scratch = Scratch::new();
    let theory = |formula: &str| {
        scratch
            .prove(
                format!("var x: 0..3; program p {{ }} claim c for p {{ invariant {formula}; }}"),
                "-o out",
            )
            .exits(0);
        scratch.read("out/Model.thy")
    };
    assert_eq!(
        theory("∀ i ∈ 0..1: x ≤ 3 ∧ x ≥ 0 ∨ ¬(x ≠ i) ⇒ x − 1 < 3"),
        theory("forall i in 0..1: x <= 3 && x >= 0 || !(x != i) ==> x - 1 < 3")
    );
}
