use super::Symbols;
use crate::language::syntax::tokens::{is_name, tokens};

/// `@` stands before the declaration of one symbol, and `#` before each of its uses.
#[track_caller]
fn resolves(marked: &str) {
    let text = marked.replace(['@', '#'], " ");
    let symbols = Symbols::of(&text);
    let (_, id) = symbols.at(marked.find('@').unwrap() + 1).unwrap();
    assert_eq!(symbols.all[id].span.start, marked.find('@').unwrap() + 1);
    let found: Vec<_> = symbols.mentions_of(id).map(|span| span.start - 1).collect();
    let expected: Vec<_> = marked.match_indices(['@', '#']).map(|(at, _)| at).collect();
    assert_eq!(found, expected);
}

#[test]
fn inner_names_hide_outer_ones() {
    resolves("var @x: int; program p { #x := 1; { var x: int = #x; x := 2; } #x := 3; }");
    resolves("const @i = 1; def f(i) = i; def g = (sum i in 0..#i: i) + #i;");
}

#[test]
fn each_kind_has_its_own_names() {
    resolves("var a: int; proc @a() { a := 1; } program a { #a(); jump a; } block a { }");
    resolves("program p { jump #a; } block @a { } claim a for p { }");
    resolves("enum @T { A } var a[#T]: #T; program p { for i in #T { } }");
}

#[test]
fn a_field_belongs_to_its_struct() {
    resolves(
        "struct A { @f: bool } struct B { f: bool, a[2]: A } type C = B; var q: queue<C, 1>;
         var c: C; claim k for p { post c.f && old(c).a[0].#f && head(q).a[1].#f; }",
    );
    resolves("struct A { @f: bool } def g(a) = a.#f;");
}

#[test]
fn a_claim_names_the_locals_of_its_own_program() {
    resolves(
        "proc enter() { region @cs { } } var w: int;
         program a { par { thread w { region cs { } } } }
         program b { par { thread w for i in 0..1 { enter(); } } }
         claim c for a { post w.cs; } claim d for b { post w[0].#cs; }
         claim r: a refines b via left.w.cs == right.w[1].#cs;",
    );
    resolves("program p { var @t: int; } claim c for p { post main.#t == 0; }");
}

#[test]
fn a_syntax_error_costs_only_its_statement() {
    resolves("var @x: int; program p { x := ; #x := 1; } claim c for p { post #x; } program q {");
}

#[test]
fn every_name_of_a_model_with_all_forms_is_resolved() {
    let text = include_str!("../../../tests/models/forms.rg");
    let symbols = Symbols::of(text);
    let declared = |name: &str| symbols.all.iter().any(|symbol| symbol.name == name);
    for token in tokens(text).unwrap().iter().filter(|t| is_name(t.text) && declared(t.text)) {
        let (_, id) = symbols.at(token.span.start).unwrap_or_else(|| panic!("{token:?}"));
        assert_eq!(symbols.all[id].name, token.text);
    }
    assert!(symbols.all.len() > 30);
}
