use super::{Encoding, format};
use crate::language::syntax::tokens::tokens;

#[track_caller]
fn becomes(text: &str, expected: &str) {
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(format(expected).unwrap(), expected);
}

#[test]
fn spaces_follow_the_part_that_a_symbol_plays() {
    let lines = [
        "var a[N][2], b: -1..N - 1 = -1;",
        "var s: set<int> = {}; var q: queue<queue<-1..1, 2>, N + 1>;",
        "struct S { set: set<int>, post[2]: bool }",
        "def f(i) = i < 0 ? -i : sum k in 0..i: k > 1 ? a[k] : 0;",
        "proc p(v: set<int>): set<int> { if {0} <= v { return {} + v; } else { } post(1); }",
        "program p { choose { when (x) { x, y := any in 0..1, [1, 2]; } else { } } }",
        "claim c for p { forall i in 0..1: post -x < old(x); rely !(a'[0] == s'.f); }",
        "claim c for p { eventually always (x); invariant forall i in T: set < 1; }",
        "claim r: a refines b via (left.x == right.x);",
    ];
    for line in lines {
        let words: Vec<_> = tokens(line).unwrap().iter().map(|token| token.text).collect();
        becomes(&words.join("   "), &format!("{line}\n"));
    }
    becomes("var s:set<int>={};def f=¬a∧b≤1;", "var s: set<int> = {}; def f = ¬a ∧ b ≤ 1;\n");
}

#[test]
fn a_line_indents_the_next_by_one_level() {
    becomes(
        "\n\nprogram p{par{thread{\n\nwhile a&&\nb{\nx:=f(\n1\n);\n}else_:=1;\n\n\n\nskip;\n\n}}}",
        "program p { par { thread {\n  while a &&\n    b {\n    x := f(\n      1\n    );\n  \
         } else_ := 1;\n\n  skip;\n} } }\n",
    );
}

#[test]
fn comments_keep_their_text_and_their_place() {
    becomes(
        "  /// R-1: a  \nclaim c for p{// b\n/* c\n   d */\npost/*e*/x;   // f\n    // g\n}//h",
        "/// R-1: a\nclaim c for p { // b\n  /* c\n   d */\n  post /*e*/ x;   // \
         f\n  // g\n} //h\n",
    );
    becomes("", "");
    becomes("/*/ */ // only", "/*/ */ // only\n");
}

#[test]
fn a_long_line_is_split_at_its_statements_unless_it_has_a_comment() {
    let step = format!("{} := 1;", "x".repeat(45));
    let line = format!("program p {{ {step} if c {{ {step} }} }}");
    becomes(&line, &format!("program p {{\n  {step}\n  if c {{ {step} }}\n}}\n"));
    becomes(&format!("{line} // why"), &format!("{line} // why\n"));
}

#[test]
fn every_model_keeps_its_tokens_and_is_settled_by_one_run() {
    crate::stack::on_large_stack(format_every_model).unwrap();
}

fn format_every_model() {
    let words = |text: &str| -> Vec<String> {
        tokens(text).unwrap().iter().map(|token| token.text.into()).collect()
    };
    let folders = ["examples", "tests/known", "tests/models"];
    let files = folders.into_iter().flat_map(walkdir::WalkDir::new).map(Result::unwrap);
    let mut count = 0;
    for file in files.filter(|file| file.path().extension().is_some_and(|end| end == "rg")) {
        let text = std::fs::read_to_string(file.path()).unwrap();
        let separators = [" ", "\n", " /* c */ ", " // c\n"];
        for variant in separators.map(|between| words(&text).join(between)).iter().chain([&text]) {
            let once = format(variant).unwrap();
            assert_eq!(words(&once), words(&text), "{file:?}");
            assert_eq!(once.matches("//").count(), variant.matches("//").count(), "{file:?}");
            assert_eq!(format(&once).unwrap(), once, "{file:?}");
        }
        count += 1;
    }
    assert!(count > 30);
}

#[test]
fn a_file_keeps_its_encoding() {
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let cases = [
        (b"\xEF\xBB\xBFconst N=1;\r\n".to_vec(), b"\xEF\xBB\xBFconst N = 1;\r\n".to_vec()),
        (b"const N=1;//\x81\xE9\xC3\xA9".to_vec(), b"const N = 1; //\x81\xE9\xC3\xA9\n".to_vec()),
        (wide("\u{FEFF}const N=1;//é\r\n"), wide("\u{FEFF}const N = 1; //é\r\n")),
    ];
    for (before, after) in cases {
        let (encoding, text) = Encoding::read(&before).unwrap();
        assert_eq!(encoding.write(&format(&text).unwrap()), after);
    }
}
