//! What is refused of machine words, calls in expressions, references and `race_free`, and which
//! earlier models keep their meaning.

use crate::support::Scratch;

#[test]
fn a_misuse_gets_its_own_error() {
    let declarations = "var x: u8; var b: bool; var a[2]: 0..3;
        proc f(): bool { return b; } proc g(ref n: u8) { } proc h() { } proc c(k) { } block l { }";
    let cases = [
        ("x := 0x;", "", "a number is written as"),
        ("x := 0b12;", "", "a number is written as"),
        ("x |= 1;", "", "name the variable again"),
        ("b := b & b;", "", "on truth values, write `&&`"),
        ("x := x as bool;", "", "`as` converts to a range"),
        ("x := min(1);", "", "`min` has 2 parameter(s), but is given 1"),
        ("var t = any;", "", "this local needs a type"),
        ("wait f();", "", "`f` takes a step, and cannot be called here"),
        ("b := forall i in 0..1: cas(x, i, 1);", "", "`cas` takes a step"),
        ("", "invariant f();", "`f` takes a step"),
        ("c(f());", "", "`f` takes a step"),
        ("b := !h();", "", "`h` has no result"),
        ("g(a[0]);", "", "this does not have the range of the `ref` parameter"),
        ("g(x + 1);", "", "expected a variable"),
        ("fetch_add(b, 1);", "", "expected int, found bool"),
        ("", "race_free a[x];", "`race_free` needs constant indices"),
        ("", "race_free a[2];", "this index is out of bounds"),
        ("jump l;", "race_free x;", "`race_free` is not for a program that jumps"),
    ];
    let scratch = Scratch::new();
    for (code, clause, error) in cases {
        let model = format!("{declarations}\nprogram p {{ {code} }} claim c for p {{ {clause} }}");
        scratch.prove(model, "").exits(2).complains("m.rg:3:").complains(error);
    }
}

#[test]
fn a_declared_name_wins_over_each_new_word() {
    let model = "type u8 = 0..1; var as, ref, import, result, race_free: u8 = 0;
        def min(a, b) = a + b; var q: queue<bool, 1>; proc len() { assert len(q) == 0; }
        proc cas(ref): u8 { return ref; }
        proc swap(): u8 spec { post result == old(result); } { return 1; }
        program p { as := cas(1); ref := min(as, import) as u8; result := swap(); len(); }
        claim c for p { post as == 1 && ref == 1 && result == 1 && 2 as u8 == race_free; }";
    Scratch::new().prove(model, "").exits(0);
}

#[test]
fn a_race_ends_with_both_accesses() {
    let model = "var a[2]: 0..1 = 0; var open: bool = false;
        proc set(ref cell) { cell := 0; }
        program p { par { thread w { open := true; set(a[1]); } thread r { if open && a[1] == 0 { } } } }
        claim c for p { race_free a; }";
    let run = Scratch::new().prove(model, "").exits(1);
    run.says("`race_free a` fails: two threads race on `a[1]` after the last step").says(
        "w can write `a[1]` at line 2: `cell := 0;` in set(a[1])\n    \
         r can read `a[1]` at line 3: `if open && a[1] == 0`\n",
    );
}

#[test]
fn the_new_forms_are_laid_out() {
    let scratch = Scratch::new();
    scratch.write("m.rg", "import\"a b.rg\" ;\nproc p(ref x){x:=~x&0xff<<1|-x as -4..3;}");
    scratch.run("fmt m.rg").exits(0);
    let expected = "import \"a b.rg\";\nproc p(ref x) { x := ~x & 0xff << 1 | -x as -4..3; }\n";
    assert_eq!(scratch.read("m.rg"), expected);
}
