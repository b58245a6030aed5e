//! Declarations that depend on a parameter, against the reference interpreter.

use super::tree::Expr;
use super::values::{Checked, Memory, require};
use crate::oracles::differential::setting;
use crate::oracles::random::Random;
use crate::{Options, Verdict};

/// The reference looks at the values of `N` up to this one.
const MAX_VALUE: i64 = 60;

/// A constant, an array's length, a range and a start value. All but the first may name `K`.
struct Declarations {
    constant: Expr,
    length: Expr,
    ends: [Expr; 2],
    start: Expr,
    /// The claim is about no larger `N`.
    limit: Option<i64>,
}

fn term(random: &mut Random, names: &[&str], depth: usize) -> Expr {
    match random.below(if depth == 0 { 2 } else { 4 }) {
        0 => Expr::Number(random.pick(&[0, 1, 2, 3, 7, 20])),
        1 => Expr::Name(random.pick(names).into()),
        _ => {
            let [a, b] = [(); 2].map(|()| Box::new(term(random, names, depth - 1)));
            Expr::Binary(a, random.pick(&["+", "+", "-", "*", "/", "%"]), b)
        }
    }
}

impl Declarations {
    fn random(random: &mut Random) -> Declarations {
        let constant = term(random, &["N"], 2);
        let [length, lo, hi, start] = [1, 0, 2, 1].map(|depth| term(random, &["N", "K"], depth));
        Declarations {
            constant,
            length,
            ends: [lo, hi],
            start,
            limit: random.pick(&[None, None, Some(5)]),
        }
    }

    fn text(&self) -> String {
        let Declarations { constant, length, ends: [lo, hi], start, limit } = self;
        let pre = limit.map_or(String::new(), |limit| format!("pre N <= {limit};"));
        format!(
            "param N >= 1; const K = {constant}; var a[{length}]: bool; var x: {lo}..{hi} = {start};
             program p {{ x := x; }} claim c for p {{ {pre} }}"
        )
    }

    /// Fails if they make no sense for this value.
    fn admit(&self, value: i64) -> Checked<()> {
        let mut memory = Memory::default();
        memory.bind(&"N".into(), value);
        memory.bind(&"K".into(), memory.number(&self.constant)?);
        let range = memory.number(&self.ends[0])?..=memory.number(&self.ends[1])?;
        require(memory.number(&self.length)? >= 1 && range.contains(&memory.number(&self.start)?))
    }
}

#[test]
fn a_claim_is_refuted_by_the_least_value_for_which_a_declaration_makes_no_sense() {
    let (mut random, mut verdicts) = (Random::new(setting("RGCERT_SEED", 0)), Vec::new());
    let options = Options::default();
    while verdicts.len() < setting("RGCERT_PROGRAMS", 40) as usize {
        let declarations = Declarations::random(&mut random);
        let text = declarations.text();
        if declarations.admit(1).is_err() {
            assert!(crate::system::instance::load(&text, &[]).is_err(), "{text}");
            continue;
        }
        let mut values = 1..=declarations.limit.unwrap_or(MAX_VALUE);
        let least = values.find(|value| declarations.admit(*value).is_err());
        let session = crate::prove("random.rg", text.as_bytes(), &options);
        let report = session.unwrap_or_else(|error| panic!("{text}\n{error}")).claims()[0].clone();
        let found = report.counterexample.map(|story| story.start[0].value.parse().unwrap());
        assert_eq!(found.filter(|value| *value <= MAX_VALUE), least, "{}\n{text}", report.verdict);
        assert!(found.is_none_or(|value| declarations.admit(value).is_err()), "{found:?}\n{text}");
        verdicts.push(report.verdict);
    }
    assert!(verdicts.contains(&Verdict::Proved) && verdicts.contains(&Verdict::Refuted));
}
