//! Tests `Model.thy` against the interpreter: Isabelle proves that it has the interpreter's random
//! runs, with the same state after each step and the same faults.

use std::io::Write;

use super::differential::setting;
use super::reference;
use crate::Error;
use crate::certificate::{Counterexample, Failure};
use crate::evidence::{ModelInfo, Session, Verdict};
use crate::export::theories::instance::instance_theory;
use crate::language::logic::{Expr, Sort, Value, Var};
use crate::language::syntax::Source;
use crate::oracles::random::Random;
use crate::system::instance::load;
use crate::system::model::Model;
use crate::system::semantics::{Config, Move, Picks, Redex, Trace};
use crate::tools::prove::Finding;

const MAX_MOVES: usize = 40;

/// A random pick for each choice of the step.
fn picks(model: &Model, redex: &Redex, random: &mut Random) -> Picks {
    let choices = redex.statement.iter().filter(|code| code.advances());
    let pick = |var: Var| match model.choice_range(var.cell) {
        Some(range) => {
            (var.cell, Value::Int(range.lo + random.below(range.size() as usize) as i128))
        }
        None if var.sort == Sort::Bool => (var.cell, Value::Bool(random.below(2) == 0)),
        None => (var.cell, Value::Int(random.below(4) as i128)),
    };
    choices.flat_map(|code| model.choices_of(code)).map(pick).collect()
}

/// A random run. It refutes `invariant false`, unless it ends in a fault.
fn run(model: &Model, program: usize, random: &mut Random) -> Counterexample {
    let mut trace = Trace { start: random.state(model), moves: Vec::new() };
    for var in model.cells() {
        if let Some(value) = model.start_value(var.cell).and_then(Expr::constant) {
            trace.start[var.cell] = value;
        }
    }
    let mut config = Config::start(model, program, trace.start.clone());
    let mut failure = Failure::Clause(0);
    while trace.moves.len() < MAX_MOVES && !config.finished() && failure != Failure::Fault {
        let redexes = config.redexes();
        let redex = &redexes[random.below(redexes.len())];
        let (position, picks) = (redex.position.clone(), picks(model, redex, random));
        // The environment steps in where a step is blocked, and before most faults, which would end
        // the run.
        match config.fire(model, &position, &picks) {
            Ok(step) if !step.faulted || random.below(3) == 0 => {
                failure = if step.faulted { Failure::Fault } else { failure };
                trace.moves.push(Move::Program(position, picks));
                config = step.next;
            }
            _ => {
                let (mut state, other) = (config.state.clone(), random.state(model));
                model.shared_cells().for_each(|var| state[var.cell] = other[var.cell].clone());
                config = config.with_state(state);
                trace.moves.push(Move::Environment(config.state.clone()));
            }
        }
    }
    Counterexample::Finite { trace, failure, shortest: false }
}

/// `RGCERT_RUNS=300` tries more programs, here and in the next test.
#[test]
fn isabelle_proves_random_runs() {
    let mut random = Random::new(setting("RGCERT_SEED", 1));
    let programs = (0..setting("RGCERT_RUNS", 16) as usize)
        .map(|k| format!("program p{k} {}\n", random.block(k % 3)));
    prove_runs(Random::DECLARATIONS, programs.collect());
}

#[test]
fn isabelle_proves_random_runs_of_the_derived_forms() {
    let mut generator = reference::Generator::new(setting("RGCERT_SEED", 1));
    let programs =
        (0..setting("RGCERT_RUNS", 6)).map(|k| generator.program().text(&format!("p{k}")));
    prove_runs(reference::DECLARATIONS, programs.collect());
}

/// The programs are named `p0`, `p1` and so on.
fn prove_runs(declarations: &str, programs: Vec<String>) {
    let (runs, mut random) = (programs.len(), Random::new(1));
    let claims =
        (0..runs).map(|k| format!("claim c{k} for p{k} {{ rely true; invariant false; }}\n"));
    let text = format!("{declarations}\n{}{}", programs.concat(), String::from_iter(claims));
    let (source, model) = (Source::decode("runs.rg", text.as_bytes()), load(&text, &[]).unwrap());
    let (mut reports, mut theories, mut faults) = (Vec::new(), Vec::new(), 0);
    for index in 0..runs {
        let (mut finding, run) =
            (Finding::skipped(&model, &source, index), run(&model, index, &mut random));
        faults +=
            usize::from(matches!(run, Counterexample::Finite { failure: Failure::Fault, .. }));
        finding.refute(&run).unwrap();
        finding.report.verdict = Verdict::Refuted;
        reports.push(finding.report);
        theories.extend(finding.theories);
    }
    theories.push(instance_theory(&model, &Vec::from_iter(0..runs)));
    assert!(0 < faults && faults < runs, "{faults} of {runs} runs fault");
    let info = ModelInfo::new(source.name.clone(), Vec::new());
    match Session::new(&model, info, &source, reports, theories).recheck(&|_| ()) {
        Ok(session) => assert!(session.claims().iter().all(|claim| session.is_certified(claim))),
        Err(Error::IsabelleMissing) => {
            std::io::stderr()
                .write_all(b"\nSKIPPED the proof of random runs: Isabelle is not installed\n")
                .unwrap();
        }
        Err(error) => panic!("{text}\n{error}"),
    }
}
