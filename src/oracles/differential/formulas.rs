//! Random temporal formulas on random programs. The judge tries each way to give a truth to each
//! temporal operator at each configuration, and builds no automaton.

use std::ops::Range;

use super::explore::{Explored, Labelling};
use super::{property, prove, seeds};
use crate::oracles::random::Random;
use crate::system::instance::load;
use crate::system::semantics::State;
use crate::{Error, Verdict};

const DECLARATIONS: &str = "var x, y: 0..2 = 0;\n";
const MAX_OPERATORS: usize = 5;

/// Each temporal operator has a number, which is its bit in a label.
enum Formula {
    /// The cell `x` or `y` has this value.
    Is(usize, i128),
    Not(Box<Formula>),
    Boolean(&'static str, Box<[Formula; 2]>),
    Prefixed(usize, &'static str, Box<Formula>),
    Infixed(usize, &'static str, Box<[Formula; 2]>),
}

impl Formula {
    fn random(random: &mut Random, depth: usize, operators: &mut usize) -> Formula {
        let kind = if depth == 0 {
            0
        } else {
            random.below(if *operators < MAX_OPERATORS { 12 } else { 4 })
        };
        let number = *operators;
        *operators += usize::from(kind >= 4);
        let (prefix, infix) =
            (random.pick(&["always", "eventually"]), random.pick(&["until", "unless"]));
        let connective = random.pick(&["&&", "||", "||", "==>", "==>", "=="]);
        let leaf = Formula::Is(random.below(2), random.below(3) as i128);
        let mut operand = || Formula::random(random, depth - 1, operators);
        match kind {
            0 => leaf,
            1 => Formula::Not(operand().into()),
            2 | 3 => Formula::Boolean(connective, [operand(), operand()].into()),
            4..10 => Formula::Prefixed(number, prefix, operand().into()),
            _ => Formula::Infixed(number, infix, [operand(), operand()].into()),
        }
    }

    fn text(&self) -> String {
        match self {
            Formula::Is(cell, value) => format!("({} == {value})", ["x", "y"][*cell]),
            Formula::Not(only) => format!("!{}", only.text()),
            Formula::Prefixed(_, word, only) => format!("{word} {}", only.text()),
            Formula::Boolean(word, both) | Formula::Infixed(_, word, both) => {
                format!("({} {word} {})", both[0].text(), both[1].text())
            }
        }
    }

    fn truth(&self, state: &State, label: usize) -> bool {
        match self {
            Formula::Is(cell, value) => state[1 + cell].number() == *value,
            Formula::Not(only) => !only.truth(state, label),
            Formula::Boolean(word, both) => {
                let [left, right] = both.each_ref().map(|it| it.truth(state, label));
                match *word {
                    "&&" => left && right,
                    "||" => left || right,
                    "==>" => !left || right,
                    _ => left == right,
                }
            }
            Formula::Prefixed(number, ..) | Formula::Infixed(number, ..) => {
                label >> number & 1 == 1
            }
        }
    }

    /// For each temporal operator: its number, its truth if this state settles that, and otherwise its
    /// truth if no later state does.
    fn operators(&self, state: &State, label: usize) -> Vec<(usize, Option<bool>, bool)> {
        let is = |it: &Formula| it.truth(state, label);
        let (own, operands) = match self {
            Formula::Is(..) => (None, &[][..]),
            Formula::Not(only) => (None, std::slice::from_ref(&**only)),
            Formula::Boolean(_, both) => (None, &both[..]),
            Formula::Prefixed(number, word, only) => {
                let is_always = *word == "always";
                let settled = (is(only) != is_always).then_some(!is_always);
                (Some((*number, settled, is_always)), std::slice::from_ref(&**only))
            }
            Formula::Infixed(number, word, both) => {
                let settled = (is(&both[1]) || !is(&both[0])).then_some(is(&both[1]));
                (Some((*number, settled, *word == "unless")), &both[..])
            }
        };
        own.into_iter().chain(operands.iter().flat_map(|it| it.operators(state, label))).collect()
    }
}

fn phrases(kind: &str) -> (&'static str, &'static str) {
    const STEPS: &str = "x := $V;#y := $V;#x := $V;#y := (y + 1) % 3;#x := any;#x, y := y, $V;#wait $C;#\
        await $C { x := $V; }#atomic { y := any in 0..1; if y == 0 { x := $V; } }";
    match kind {
        "V" => ("0#1#2#y", "0#1#2#(x + 1) % 3"),
        "C" => ("x == 0#x != 1#y == 2#x <= y", "x != y#y < 2"),
        _ => (
            STEPS,
            "{ $S $S }#if $C { $S } else { $S }#while $C { $S }#loop { $S $S }#choose { when $C { $S } when true { $S } }",
        ),
    }
}

/// A program and a claim with this number, and whether the claim holds.
fn case(number: u64) -> Option<(String, bool)> {
    let random = &mut Random::with_grammar(number, phrases);
    let shape =
        random.pick(&["loop { $S $S }", "$S $S", "par { thread { loop { $S } } thread { $S } }"]);
    let program = random.fill(shape, 1);
    let fairness = random.pick(&["strong", "weak", "minimal"]);
    let rely =
        random.pick(&["", "", "", "rely changes(y) && y' >= y;", "rely changes(x) && x' == 0;"]);
    let mut count = 0;
    let parts = [(); 2].map(|()| Formula::random(random, 3, &mut count));
    let formula = Formula::Boolean(random.pick(&["||", "==>"]), parts.into());
    let head = format!(
        "program p{number} {{ {program} }}\nclaim c{number} for p{number} {{ fairness {fairness}; {rely}"
    );

    let model = load(&format!("{DECLARATIONS}{head} }}"), &[]).unwrap();
    let claim = property(&model, 0);
    let graph = Explored::new(&model, claim).filter(|graph| graph.configs.len() < 300)?;
    let operators = |at: usize, label: usize| formula.operators(graph.state(at), label);
    let bit = |label: usize, number: usize| label >> number & 1 == 1;
    let refutation = Labelling {
        starts: &|at, label| !formula.truth(graph.state(at), label),
        follows: &|at, label, next| {
            let is_right = |(number, settled, _): &(usize, Option<bool>, bool)| {
                bit(label, *number) == settled.unwrap_or(bit(next, *number))
            };
            operators(at, label).iter().all(is_right)
        },
        recurs: &|index, at, label| {
            let (number, settled, at_last) = operators(at, label)[index];
            settled.is_some() || bit(label, number) == at_last
        },
        recurrences: count,
    };
    let holds = !graph.has_fair_labelling(1 << count, claim.fairness, &refutation);
    Some((format!("{head} temporal {}; }}\n", formula.text()), holds))
}

fn compare(seeds: Range<u64>) {
    let mut counts = [0; 2];
    for (text, holds) in seeds.filter_map(case) {
        let session = prove(&format!("{DECLARATIONS}{text}"));
        let claim = &session.claims()[0];
        let wanted = if holds { Verdict::Proved } else { Verdict::Refuted };
        assert_eq!(claim.verdict, wanted, "{text}{:?}", claim.reason);
        counts[usize::from(holds)] += 1;
    }
    println!("{} refuted, {} proved", counts[0], counts[1]);
    assert!(10 * counts[0].min(counts[1]) >= counts[0] + counts[1], "one verdict is rare");
}

#[test]
fn a_formula_holds_if_no_fair_computation_can_be_labelled_against_it() {
    compare(0..60);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_formulas() {
    compare(seeds(2_000));
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_certificates_for_formulas() {
    let text = String::from_iter(
        [DECLARATIONS.into()].into_iter().chain(seeds(60).filter_map(case).map(|it| it.0)),
    );
    let session =
        prove(&text).recheck(&|_| ()).unwrap_or_else(|error: Error| panic!("{error}\n{text}"));
    for claim in session.claims() {
        assert!(session.is_certified(claim), "`{}` is not certified\n{text}", claim.name);
    }
}
