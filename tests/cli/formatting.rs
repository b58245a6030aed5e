//! `rgcert fmt`.

use crate::support::{COUNTER, Scratch};

const UNTIDY: &str = "var x:0..2=0; // why\nprogram p{\nx:=x+1;\n}\nclaim c for p{post x==1;}";
const TIDY: &str =
    "var x: 0..2 = 0; // why\nprogram p {\n  x := x + 1;\n}\nclaim c for p { post x == 1; }\n";

#[test]
fn check_names_the_file_and_leaves_it_alone() {
    let scratch = Scratch::new();
    scratch.write("a.rg", UNTIDY);
    scratch.run("fmt --check a.rg m.rg").exits(1).says("a.rg is not formatted");
    assert_eq!(scratch.read("a.rg"), UNTIDY);
    scratch.run("fmt a.rg").exits(0).says("Formatted a.rg");
    assert_eq!(scratch.read("a.rg"), TIDY);
    assert_eq!(scratch.run("fmt --check a.rg").exits(0).stdout, "");
}

#[test]
fn a_file_with_an_error_is_kept_and_the_others_are_formatted() {
    let scratch = Scratch::new();
    scratch.write("models/a.rg", "var x:  ;");
    scratch.write("models/b.rg", UNTIDY);
    scratch.run("fmt models").exits(2).complains("a.rg:1:9: error: expected");
    assert_eq!(scratch.read("models/a.rg"), "var x:  ;");
    assert_eq!(scratch.read("models/b.rg"), TIDY);
}

#[test]
fn the_model_of_a_session_is_not_touched() {
    let scratch = Scratch::new();
    scratch.prove(UNTIDY, "-o out").exits(0);
    scratch.write("m.rg", COUNTER);
    scratch.run("fmt .").exits(0);
    assert_eq!(scratch.read("out/model.rg"), UNTIDY);
}

#[test]
fn a_dash_formats_a_stream() {
    let scratch = Scratch::new();
    scratch.write("a.rg", UNTIDY);
    assert_eq!(scratch.shell("rgcert fmt - <a.rg").exits(0).stdout, TIDY);
}

#[test]
fn a_stream_keeps_its_line_ends_and_its_encoding() {
    let scratch = Scratch::new();
    let spellings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| [b"\xEF\xBB\xBF// \xE9\n", text.as_bytes()].concat(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for spelt in spellings {
        scratch.write("a.rg", spelt(UNTIDY));
        scratch.shell("rgcert fmt - <a.rg >b.rg").exits(0);
        assert_eq!(std::fs::read(scratch.path("b.rg")).unwrap(), spelt(TIDY));
    }
}

#[test]
fn a_file_stays_the_same_file() {
    let scratch = Scratch::new();
    for untidy in [UNTIDY.to_string(), TIDY.replace(" := ", "    :=    ")] {
        scratch.write("a.rg", untidy);
        scratch.shell("ln -f a.rg b.rg; rgcert fmt a.rg; test a.rg -ef b.rg").exits(0);
        assert_eq!(scratch.read("b.rg"), TIDY);
    }
}
