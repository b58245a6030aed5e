//! Random programs under each memory model, against a machine that shares no code with rgcert's.

mod machine;
mod program;

use rustc_hash::FxHashSet;

use self::machine::{Behaviour, Valuation, behaviour};
use self::program::Program;
use super::random::Random;
use crate::language::logic::Value;
use crate::reduction::memory::{Question, Shortage, View};
use crate::system::instance::load;
use crate::system::model::{Model, Role};
use crate::system::semantics::{Config, Picks, RedexKind};
use crate::{Options, Verdict};

const MODELS: [&str; 3] = ["sc", "tso", "pso"];

/// A program with more states under some model is drawn again.
const MAX_STATES: usize = 1_500;

/// A program, and for each of the [`MODELS`] what it does and how long its buffers get.
fn cases(count: usize) -> impl Iterator<Item = (Program, Vec<(Behaviour, usize)>)> {
    let case = |seed| {
        let program = Program::random(&mut Random::new(seed));
        let each = MODELS.iter().map(|model| behaviour(&program, model, MAX_STATES));
        let each = each.collect::<Option<_>>()?;
        Some((program, each))
    };
    (0..).filter_map(case).take(count)
}

/// Takes each step that only passes from one statement to the next, or to the next round of a drainer.
fn settled(model: &Model, mut config: Config) -> Config {
    let is_idle = |kind, thread: &[usize]| {
        kind == RedexKind::SeqSkip || kind != RedexKind::Await && model.is_drainer(thread)
    };
    while let Some(redex) = config.redexes().into_iter().find(|it| is_idle(it.kind, &it.thread)) {
        config = config.fire(model, &redex.position, &Picks::new()).unwrap().next;
    }
    config
}

/// What the interpreter makes of the program with this index.
fn interpreted(model: &Model, program: usize, slots: usize) -> Behaviour {
    let named = model.variables.iter().filter(|variable| variable.role != Role::Hidden);
    let cells = Vec::from_iter(named.flat_map(|variable| variable.cells()));
    let state = model.cells().map(|var| Value::default_of(var.sort)).collect();
    let start = settled(model, Config::start(model, program, state));
    let (mut seen, mut pending) = (FxHashSet::from_iter([start.clone()]), vec![start]);
    let mut found = Behaviour::default();
    while let Some(config) = pending.pop() {
        let values: Valuation =
            cells.iter().map(|it| config.state[it.cell].number() as u8).collect();
        let mut is_stuck = true;
        for redex in config.redexes().iter().filter(|it| config.enabled(it) == Ok(true)) {
            let choice = redex.statement.iter().flat_map(|it| model.choices_of(it)).next();
            for slot in 0..if choice.is_some() { slots } else { 1 } {
                let picks = choice.iter().map(|it| (it.cell, Value::Int(slot as i128))).collect();
                let step = config.fire(model, &redex.position, &picks).unwrap();
                assert!(!step.faulted);
                let next = settled(model, step.next);
                pending.extend(seen.insert(next.clone()).then_some(next));
            }
            is_stuck = false;
        }
        if is_stuck {
            if config.finished() { &mut found.finals } else { &mut found.stuck }
                .insert(values.clone());
        }
        found.reached.insert(values);
    }
    found
}

fn compare_states(count: usize) {
    let mut weaker = [0; 2];
    for (program, expected) in cases(count) {
        for (name, (wanted, longest)) in MODELS.iter().zip(&expected) {
            let text = format!("{program}claim c for p {{ memory {name}; }}");
            let model = load(&text, &[]).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"));
            let slots = (*longest).max(1);
            let question = Question { denied: None, slots, shortage: Shortage::Overflows };
            let found = match model.stated.machine_of(0) {
                Some(_) => interpreted(&View::new(&model, 0, question).unwrap().model, 0, slots),
                None => interpreted(&model, 1, slots),
            };
            assert!(found == *wanted, "{text}\nfound {found:?}\nwanted {wanted:?}");
        }
        for (count, pair) in weaker.iter_mut().zip(expected.windows(2)) {
            *count += usize::from(pair[0].0.finals != pair[1].0.finals);
        }
    }
    assert!(weaker.iter().all(|it| 40 * it >= count), "the models rarely differ: {weaker:?}");
}

/// The claims say that only the final states of one model occur, and are made under each.
fn compare_verdicts(count: usize) {
    let differs =
        |(_, each): &(Program, Vec<(Behaviour, usize)>)| each[0].0.finals != each[2].0.finals;
    for (number, (program, expected)) in cases(usize::MAX).filter(differs).take(count).enumerate() {
        let locals = (0..program.0.len()).flat_map(|it| [format!("t{it}.r0"), format!("t{it}.r1")]);
        let names =
            Vec::from_iter(["x", "y", "a[0]", "a[1]"].map(String::from).into_iter().chain(locals));
        let is_state = |values: &Valuation| {
            let each = names.iter().zip(values).map(|(name, value)| format!("{name} == {value}"));
            Vec::from_iter(each).join(" && ")
        };
        let allowed = &expected[number % 2].0.finals;
        let post =
            Vec::from_iter(allowed.iter().map(is_state).chain(["false".into()])).join(" || ");
        for (name, (wanted, _)) in MODELS.iter().zip(&expected) {
            let text =
                format!("{program}claim c for p {{ memory {name}; post {post}; terminates; }}");
            let session = crate::prove("random.rg", text.as_bytes(), &Options::default()).unwrap();
            let (claim, holds) =
                (&session.claims()[0], wanted.finals.is_subset(allowed) && wanted.stuck.is_empty());
            let verdict = if holds { Verdict::Proved } else { Verdict::Refuted };
            assert_eq!(claim.verdict, verdict, "{text}\n{:?}", claim.reason);
        }
    }
}

#[test]
fn the_states_are_those_of_the_oracle() {
    compare_states(200);
}

#[test]
fn the_verdicts_are_those_of_the_oracle() {
    compare_verdicts(4);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_memory_models() {
    compare_states(2_000);
    compare_verdicts(60);
}
