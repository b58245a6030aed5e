//! Clauses that name locals, and specs that name parameters, against the reference interpreter.
//!
//! Each clause lists just the values that the reference has seen. So it holds, and it fails if one
//! of them is left out.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::meaning::Thread;
use super::tree::{DECLARATIONS, Expr, Stmt, shared};
use super::values::Memory;
use super::{Behaviour, Generator, MAX_CONFIGS, Seen};
use crate::oracles::differential::{Explored, property, setting};
use crate::oracles::random::Random;
use crate::system::instance::load;
use crate::{Options, Verdict};

/// The clause with all the cases and whether it holds; then the same without one of them.
/// Each has `name` in it, even if no case is left.
fn listing(
    [keyword, name]: [&str; 2],
    cases: &BTreeSet<String>,
    random: &mut Random,
) -> Vec<(String, bool)> {
    let (cases, never) =
        (Vec::from_iter(cases.iter().map(String::as_str)), format!("{name} != {name}"));
    let clause =
        |cases: &[&str]| format!("{keyword} {};", [cases, &[&never]].concat().join(" || "));
    let mut clauses = vec![(clause(&cases), true)];
    if !cases.is_empty() {
        let at = random.below(cases.len());
        clauses.push((clause(&[&cases[..at], &cases[at + 1..]].concat()), false));
    }
    clauses
}

/// Compares clauses about one local of the program `p`, which behaves as `expected`.
pub fn compare_clauses(seed: u64, program: &str, expected: &Behaviour) {
    let is_local = |name: &&String| name.starts_with("t.") || name.starts_with("w[");
    let Some(start) = expected.starts.first() else { return };
    let (locals, mut random) = (Vec::from_iter(start.keys().filter(is_local)), Random::new(seed));
    if locals.is_empty() {
        return;
    }
    let local = random.pick(&locals);
    let primed = format!("{}'{}", &local[..1], &local[1..]);
    let state = |seen: &Seen| format!("{local} == {} && x == {}", seen[local], seen["x"]);
    let step = |(from, to): &(Seen, Seen)| format!("{} && {primed} == {}", state(from), to[local]);
    let counts = |(from, to): &&(Seen, Seen)| {
        from.keys().any(|name| (name == local || !is_local(&name)) && from[name] != to[name])
    };
    let all = expected.starts.iter().chain(expected.steps.iter().map(|(_, to)| to));
    let states: BTreeSet<String> = all.map(state).collect();
    let mut clauses = [
        listing(["invariant", local], &states, &mut random),
        listing(["post", local], &expected.ends.iter().map(state).collect(), &mut random),
        listing(
            ["guarantee", local],
            &expected.steps.iter().filter(counts).map(step).collect(),
            &mut random,
        ),
    ]
    .concat();
    clauses.extend(states.last().map(|last| (format!("reachable {last};"), true)));

    let claim =
        |(at, (clause, _)): (usize, &(String, bool))| format!("claim c{at} for p {{ {clause} }}\n");
    let text = program.to_string() + &clauses.iter().enumerate().map(claim).collect::<String>();
    let model = load(&text, &[]).unwrap_or_else(|error| panic!("{text}\n{error:?}"));
    let Some(explored) = Explored::new(&model, property(&model, 0)) else { return };
    for (at, (clause, holds)) in clauses.iter().enumerate() {
        let claim = property(&model, at);
        let found = explored.satisfies(&claim.clauses[0].goal, claim.fairness);
        assert_eq!(found, *holds, "{clause}\n{text}");
    }
}

/// The shared variables, as a trace shows them.
fn shown(memory: &Memory) -> Seen {
    let mut seen = Seen::new();
    shared().iter().for_each(|(name, ty)| ty.show(name, &memory.0[*name].1, &mut seen));
    seen
}

/// The states in which the statement ends. None if it can fault, or has too many configurations.
fn results(statement: Stmt) -> Option<Vec<Seen>> {
    let mut threads = IndexSet::from([Thread::new(Memory::start(false), &[statement].into())]);
    for number in 0..MAX_CONFIGS {
        let Some(thread) = threads.get_index(number) else {
            let ended = threads.iter().filter(|thread| thread.is_finished());
            return Some(ended.map(|thread| shown(&thread.memory)).collect());
        };
        for outcome in thread.step() {
            threads.insert(outcome.ok()?);
        }
    }
    None
}

/// Whether the proc with this seed could be compared.
fn compare_spec(seed: u64) -> Option<()> {
    let program = Generator::new(seed).call_alone();
    let Stmt::Call(_, proc, [constant, _]) = &program.single[0] else { unreachable!() };
    let (parameter, mut cases) = (&proc.parameters[1], BTreeSet::new());
    for argument in 0..=2 {
        let call = Stmt::Call(None, proc.clone(), [constant.clone(), Expr::Number(argument)]);
        let case = |seen: &Seen| format!("{parameter} == {argument} && x == {}", seen["x"]);
        cases.extend(results(call)?.iter().map(case));
    }
    let is = |(name, value): (String, String)| match &*value {
        "[]" => format!("len({name}) == 0"),
        _ => format!("{name} == {value}"),
    };
    let pre = Vec::from_iter(shown(&Memory::start(false)).into_iter().map(is)).join(" && ");
    for (post, holds) in listing(["post", parameter], &cases, &mut Random::new(seed)) {
        let plain = proc.to_string();
        let with_spec = plain.replacen(" {", &format!(" spec {{ pre {pre}; {post} }} {{"), 1);
        let text = DECLARATIONS.to_string() + &program.text("p").replace(&plain, &with_spec);
        let session = crate::prove("random.rg", text.as_bytes(), &Options::default());
        let found = session.unwrap_or_else(|error| panic!("{text}\n{error}")).claims()[0].clone();
        let wrong = if holds { Verdict::Refuted } else { Verdict::Proved };
        assert!(![wrong, Verdict::Vacuous].contains(&found.verdict), "{}\n{text}", found.verdict);
        (found.verdict != Verdict::Unknown).then_some(())?;
    }
    Some(())
}

#[test]
fn a_spec_speaks_of_the_arguments_as_the_reference_does() {
    let (first, count) = (setting("RGCERT_SEED", 0), setting("RGCERT_PROGRAMS", 60));
    let compared = (first..first + count).filter_map(compare_spec).count() as u64;
    println!("{compared} of {count} compared");
    assert!(compared > count / 4, "only {compared} were compared");
}
