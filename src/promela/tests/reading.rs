//! What the importer writes, and what it refuses.

use super::{generate, imported, meaning};
use crate::Error;
use crate::oracles::random::Random;
use crate::promela::{ImportOptions, Input, import};

fn text(model: &str) -> String {
    imported(model, &ImportOptions::default()).unwrap().text().into()
}

#[test]
fn names_structure_and_comments_are_kept() {
    let model = "#define N 2 /* processes */
        bool flag[N];
        #if 0
        /* not in use */
        #endif
        active [N] proctype user() {
          byte tries;
        again: /* ask first */
          flag[_pid] = true;
          do :: flag[1 - _pid] -> tries++ // busy
             :: else -> break
          od;
          goto again
        }";
    let expected = "// processes
const N = 2;

type byte = 0..255;

var flag[N]: bool = false;

proc user(_pid) {
  var tries: byte = 0;
  loop {
    // ask first
    flag[_pid] := true;
    // busy
    while flag[1 - _pid] {
      tries := to_byte(tries + 1);
    }
  }
}

program m {
  par {
    thread user for _pid in 0..1 { user(_pid); }
  }
}
";
    let text = text(model);
    assert!(text.contains(expected) && !text.contains("not in use"), "{text}");
}

#[test]
fn formulas_become_clauses() {
    for (formula, expected) in [
        ("[] p", "invariant p;"),
        ("! <> p", "invariant !p;"),
        ("always (p implies q)", "invariant !p || q;"),
        ("[] (p <-> q)", "invariant !p == !q;"),
        ("<> p || <> q", "eventually p || q;"),
        ("[] p -> <> q", "eventually !p || q;"),
        ("true U p", "eventually p;"),
        ("[] <> p", "always eventually p;"),
        ("! [] <> p", "eventually always !p;"),
        ("[] (p -> <> q)", "leadsto p ~> q;"),
        ("[] (p U q)", "invariant p || q; always eventually q;"),
        ("[] p && <> q", "invariant p; eventually q;"),
        ("!p -> <> q", "eventually q;"),
        ("p", "invariant false;"),
        ("p U q", "temporal (p) until (q);"),
        ("[] p && (p W [] q)", "invariant p; temporal (p) unless (always (q));"),
        ("[] (<> p -> <> q)", "temporal always ((eventually (q)) || (!p));"),
        ("[] <> p -> <> q", "temporal eventually ((q) || (always (!p)));"),
    ] {
        let model = format!("bool p, q; init {{ skip }} ltl {{ {formula} }}");
        let read = |_: &str| unreachable!("nothing is included");
        let input = Input {
            name: "m.pml",
            bytes: model.as_bytes(),
            read: &read,
            exists: &|_| false,
            options: &ImportOptions::default(),
        };
        let import = import(&input).unwrap();
        let claim = import
            .text()
            .split_once("claim ltl_0 for m")
            .unwrap()
            .1
            .replace("fairness minimal;", "");
        assert_eq!(
            claim.split_whitespace().collect::<Vec<_>>().join(" "),
            format!("{{ {expected} }}"),
            "{formula}"
        );
    }
}

#[test]
fn an_unsupported_formula_costs_its_own_claim() {
    let model = "bool p, q; init { skip }
        ltl good { [] !p }
        ltl number { [] p == 1 }
        ltl next { [] (p -> X q) }
        ltl broken { [] (p && ) }
        ltl nowhere { [] init@far }
        never { do :: p = q od }
        never counting { byte n; skip }
        never second { true; p }";
    let import = imported(model, &ImportOptions::default()).unwrap();
    assert!(import.text().contains("claim good for m { invariant !p; }"));
    for (name, reason) in [
        ("number", "m.pml:3:9: error: `number` is left out: a temporal formula is no number"),
        ("next", "m.pml:4:9: error: `next` is left out: `X` is not supported"),
        ("broken", "m.pml:5:31: error: `broken` is left out: expected an expression, found `)`"),
        ("nowhere", "m.pml:6:9: error: `nowhere` is left out: `init` has no label `far`"),
        ("never_0", "m.pml:7:23: error: `never_0` is left out: a never claim that changes the"),
        ("counting", "m.pml:8:31: error: `counting` is left out: a variable of a never claim"),
        ("second", "m.pml:9:9: error: `second` is left out: repeating a state can change"),
    ] {
        let refusal = import.refusal(name, "error").unwrap();
        assert!(refusal.starts_with(reason), "{refusal}");
    }
}

#[test]
fn a_formula_that_spin_evaluates_in_its_own_way_is_left_out() {
    for (body, formula, reason) in [
        ("atomic { i++; accept: i++ }", "[] (i == 0)", "an `accept` label inside an atomic"),
        ("progress: do :: i++ od", "[] !np_", "in a model that starts at a `progress` label"),
        ("timeout", "[] <> enabled(0)", "in a model with `timeout`"),
        ("i++", "[] np_", "in a model that may come to a halt"),
        ("select(i : 0 .. 1)", "[] (pc_value(0) > 0)", "for which Spin has other control points"),
        ("atomic { timeout; i = timeout }", "[] (i == 0)", "reads `timeout` twice"),
    ] {
        let model = format!("byte a[2], i; init {{ {body} }} ltl f {{ {formula} }}");
        let refusal = imported(&model, &ImportOptions::default()).unwrap().refusal("f", "error");
        assert!(refusal.as_ref().is_some_and(|it| it.contains(reason)), "{formula}: {refusal:?}");
    }
}

#[test]
fn a_scalar_is_its_own_first_cell() {
    assert_eq!(text("byte x; init { x[0] = x[1 - 1] }"), text("byte x; init { x = x }"));
}

#[test]
fn a_field_may_be_named_like_a_predefined_variable() {
    let model = "typedef Task { byte _priority }; Task task; init { task._priority = 3 }";
    assert!(text(model).contains("task._priority := 3;"), "{}", text(model));
}

#[test]
fn what_is_wrong_or_not_covered_is_refused_at_its_line() {
    for (second_line, expected) in [
        ("init { c_code { now.x = 1; } }", "`c_code` is not supported"),
        ("init { d_step { { x = 1 } unless { x == 2 } } }", "not supported in a `d_step`"),
        ("init { a: x = 1; { x = 2 } unless { goto a } }", "an escape that opens with a jump"),
        ("init { atomic { x++; x++ } unless { do :: x > 1 od } }", "an escape from an `atomic`"),
        ("trace { accept: skip } init { skip }", "this label is not supported"),
        ("active proctype p() priority 256 { skip }", "expected a priority from 1 to 255"),
        ("chan c = [0] of { bit }; init priority 2 { skip }", "priorities are not supported in a"),
        (
            "chan c = [0] of { bit }; init { x = enabled(1) }",
            "`enabled` is not supported in a model",
        ),
        ("active [2] proctype p() { enabled(1 - _pid) }", "about which Spin asks the same"),
        ("init { np_ }", "`np_` is not supported outside a formula"),
        ("init { d_step { x = pc_value(0) } }", "`pc_value` is not supported in a `d_step`"),
        (
            "chan c = [1] of { bit }; active proctype p() { xs c; c!1 } init { empty(c) }",
            "another process may test this channel",
        ),
        ("proctype p() { skip } init { x = 1 + run p() }", "`run` is not supported inside"),
        ("proctype p(byte a) { skip } init { run p() }", "`p` takes 1 argument(s), but is given 0"),
        ("init { y = 1 }", "`y` is not declared"),
        ("init { x[1] = 1 }", "`x` is not an array"),
        ("init { x!1 }", "this is not a channel"),
        ("init { goto away }", "there is no label `away`"),
        ("init { break }", "there is no loop around this `break`"),
        ("init { x = 1 x = 2 }", "expected `;`, found `x`"),
        ("init { x = 0x10 }", "`0x10` is not a decimal number"),
        ("inline f() { f() } init { f() }", "the inline `f` calls itself"),
        (
            "chan c = [1] of { bit }; active [2] proctype p() { xs c; c!1 }",
            "another process may also send",
        ),
        ("init { x = 1 + 2147483648 }", "arithmetic on the numeral 2147483648 is not supported"),
        ("byte n = 1 + 2, a[n]; init { skip }", "expected a constant from 1 to"),
        ("chan c = [1] of { bit }; byte n = len(c); init { skip }", "before it makes the channel"),
        ("chan c = [1] of { chan, byte }; init { c?c,x }", "changes which channel it reads"),
        (
            "chan c = [0] of { bit }; init { d_step { if :: x == 1 :: c?1 fi } }",
            "a rendezvous receive is not supported as a later option",
        ),
        (
            "chan c = [0] of { bit }; active proctype p() { c!x } \
             init { d_step { assert(x < 2); x++ } }",
            "Spin also runs it in the middle of a rendezvous",
        ),
        (
            "init { d_step { if :: { x++ }; x == 5 :: skip fi } }",
            "Spin goes on with the next option",
        ),
        ("chan c = [0] of { bit }; init { c?eval(len(c)) }", "for the length of a rendezvous"),
        ("active proctype p() { a: skip } init { p[1]@a }", "the pid 1 belongs to `init`"),
        (
            "inline f() { x++; a: x++ } active proctype p() { f(); f() } init { p@a }",
            "`p` has several labels `a`",
        ),
        ("#include \"gone.h\"", "gone.h"),
        ("#error no size given", "no size given"),
    ] {
        let Err(Error::Model(error)) =
            imported(&format!("byte x;\n{second_line}\n"), &ImportOptions::default())
        else {
            panic!("{second_line} is accepted");
        };
        assert!(error.starts_with("m.pml:2:") && error.contains(expected), "{error}");
    }
}

#[test]
fn each_process_has_spare_cells_of_its_own() {
    let text = text(
        "chan q[2] = [2] of { byte, byte }; chan s[2] = [2] of { byte, byte }; byte got[3];
         active [2] proctype p() { q[_pid]?_,got[_pid]; s[_pid]??1,got[_pid] }
         init { q[0]?_,got[2] }",
    );
    for line in ["recv q[_pid], p_taken[_pid];", "p_slot[_pid] := 0;", "recv q[0], init_taken;"] {
        assert!(text.contains(line), "{line} is not in {text}");
    }
}

#[test]
fn an_index_with_few_values_names_its_cells() {
    let text = text(
        "byte a[20]; int side; byte i;
         active proctype flip() { do :: side = 1 - side :: i++ od }
         init { d_step { skip; a[side * 10] = a[side + 1]; if :: a[i] -> i = 0 :: else fi } }",
    );
    for line in
        ["side := 1 - side", "a[1 * 10] := side == 0 ? a[0 + 1] : a[1 + 1];", "if a[i] != 0 {"]
    {
        assert!(text.contains(line), "{line} is not in {text}");
    }
    assert!(!text.contains("must not block"), "{text}");
}

#[test]
fn an_expression_that_doubles_with_each_level_is_refused() {
    let (open, close) = ("len(c[".repeat(40), "])".repeat(40));
    let model = format!("chan c[2] = [3] of {{ bit }}; byte x; init {{ x = {open}x{close} }}");
    let error = imported(&model, &ImportOptions::default()).err().unwrap().to_string();
    assert!(error.contains("the translation of an expression exceeds the limit"), "{error}");
}

/// `RGCERT_FUZZ=1000000` runs it for longer.
#[test]
fn mutated_models_are_imported_or_get_a_located_error() {
    let words = "( ) { } [ ] ; , .. :: -> ! ? ?? @ : if fi do od else break atomic d_step run \
        init unless never priority enabled accept: chan inline timeout _pid _nr_pr eval 0 -1 256 2147483648 / % << é /* // ' \" \0 \
        \n#define \n#if \n#endif";
    let rounds = std::env::var("RGCERT_FUZZ").map_or(1_000, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..rounds {
        let mut random = Random::new(seed);
        let model = if seed % 4 == 0 {
            generate::model(seed, 3)
        } else {
            random.pick(&meaning::MODELS).2.into()
        };
        let mut pieces: Vec<&str> = model.split_inclusive([' ', '(', '[', ';', '\n']).collect();
        let stock: Vec<&str> = words.split_inclusive(' ').chain(pieces.iter().copied()).collect();
        for _ in 0..=random.below(2) {
            let (at, word) = (random.below(pieces.len()), random.pick(&stock));
            pieces.splice(at..at + random.below(2), [word].into_iter().take(random.below(2)));
        }
        let model = pieces.concat();
        match imported(&model, &ImportOptions::default()) {
            Ok(_) => accepted += 1,
            Err(error) => {
                let error = error.to_string();
                assert!(
                    error.contains('^') && !error.contains("read back"),
                    "seed {seed}: {error}\n{model}"
                );
            }
        }
    }
    assert!(0 < accepted && accepted < rounds);
}
