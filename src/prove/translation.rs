//! Tests `Model.thy` against the interpreter: Isabelle proves that it has the interpreter's random runs,
//! with the same state after each step and the same faults.

use std::io::Write;

use super::Finding;
use crate::Error;
use crate::certificate::{Counterexample, Failure};
use crate::evidence::{ModelInfo, Session, Verdict};
use crate::instance::load;
use crate::isabelle::theories::instance::instance_theory;
use crate::model::Model;
use crate::random::Random;
use crate::semantics::{Config, Move, Trace};
use crate::syntax::Source;

const MAX_MOVES: usize = 40;

/// A random run. It refutes `invariant false`, unless it ends in a fault.
fn run(model: &Model, program: usize, random: &mut Random) -> Counterexample {
    let mut trace = Trace { start: random.state(model), moves: Vec::new() };
    let mut config = Config::start(model, program, trace.start.clone());
    let mut failure = Failure::Clause(0);
    while trace.moves.len() < MAX_MOVES && !config.finished() && failure != Failure::Fault {
        let redexes = config.redexes();
        let position = redexes[random.below(redexes.len())].position.clone();
        // The environment steps in where a step is blocked, and before most faults, which would end the run.
        match config.fire(model, &position, &Default::default()) {
            Ok(step) if !step.faulted || random.below(3) == 0 => {
                failure = if step.faulted { Failure::Fault } else { failure };
                trace.moves.push(Move::Program(position, Default::default()));
                config = step.next;
            }
            _ => {
                config = config.with_state(random.state(model));
                trace.moves.push(Move::Environment(config.state.clone()));
            }
        }
    }
    Counterexample::Finite { trace, failure, shortest: false }
}

/// `RGCERT_RUNS=300` tries more programs.
#[test]
fn isabelle_proves_random_runs() {
    let runs = std::env::var("RGCERT_RUNS").map_or(24, |runs| runs.parse().unwrap());
    let mut random = Random::new(1);
    let programs = (0..runs).map(|k| {
        format!(
            "program p{k} {}\nclaim c{k} for p{k} {{ rely true; invariant false; }}\n",
            random.block(k % 3)
        )
    });
    let text = format!("{}\n{}", Random::DECLARATIONS, programs.collect::<String>());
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
    let info = ModelInfo { name: source.name.clone(), defines: Vec::new() };
    match Session::new(&model, info, text.as_bytes(), reports, theories).recheck(&|_| ()) {
        Ok(session) => assert!(session.claims().iter().all(|claim| session.is_certified(claim))),
        Err(Error::IsabelleMissing) => {
            std::io::stderr()
                .write_all(b"\nSKIPPED isabelle_proves_random_runs: Isabelle is not installed\n")
                .unwrap();
        }
        Err(error) => panic!("{text}\n{error}"),
    }
}
