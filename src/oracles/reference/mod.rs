//! Tests the front end against a second reading of the language, which shares no code with it.
//!
//! A random program runs on the interpreter of this module. Its text goes through `syntax`, `typed`
//! and `instance`, and runs on rgcert's. The two must behave alike, up to steps that change nothing
//! that a claim can name. Isabelle then ties `instance` to `statement`, in [`super::translation`].

mod calls;
mod claims;
mod declarations;
mod generate;
mod meaning;
mod races;
mod tree;
mod values;

use std::collections::{BTreeMap, BTreeSet};

pub use generate::Generator;
use indexmap::IndexSet;
use meaning::Thread;
pub use tree::DECLARATIONS;
use tree::{Program, Stmt, Type, shared};
use values::Memory;

use super::differential::{Explored, property, setting};
use crate::explain::story::bindings;
use crate::system::instance::load;
use crate::system::model::{Model, Role};
use crate::system::semantics::State;
use crate::system::transform::plain_model;

/// The reference gives a program up beyond this many configurations.
const MAX_CONFIGS: usize = 400;

/// The value of each shared variable, and of each local that a thread declares in its own text.
type Seen = BTreeMap<String, String>;

#[derive(Debug, Default, PartialEq)]
struct Behaviour {
    starts: BTreeSet<Seen>,
    /// Those that change what is seen.
    steps: BTreeSet<(Seen, Seen)>,
    /// Where a step can fault.
    faults: BTreeSet<Seen>,
    deadlocks: BTreeSet<Seen>,
    ends: BTreeSet<Seen>,
    /// The variables on which two threads race. Only the reference fills this in.
    races: BTreeSet<tree::Name>,
}

/// Gives each local that the code declares its least value.
fn declare(body: &[Stmt], memory: &mut Memory) {
    for statement in body {
        let mut least = |name: &tree::Name, ty: &Type| {
            memory.0.insert(name.clone(), (ty.clone(), ty.values().remove(0)));
        };
        let parts = match statement {
            Stmt::Local(name, ty, ..) => {
                least(name, ty);
                Vec::new()
            }
            Stmt::Region(name, body) => {
                least(name, &Type::Bool);
                vec![body]
            }
            Stmt::If(_, first, second) | Stmt::While(Some(_), first, second) => vec![first, second],
            Stmt::While(None, body, _) | Stmt::For(.., body) | Stmt::Await(_, body) => vec![body],
            Stmt::Choose(_, branches, rest) => branches.iter().map(|b| &b.1).chain(rest).collect(),
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|part| declare(part, memory));
    }
}

/// None if the program has too many configurations.
fn expected(program: &Program) -> Option<Behaviour> {
    // Each thread has its own copy of the shared variables, and a step's changes go to all.
    let copies = (1..=program.copies).map(|i| (format!("w[{i}]"), i, &program.copied));
    let threads = Vec::from_iter([("t".to_string(), 0, &program.single)].into_iter().chain(copies));
    let start = |b: bool| {
        Vec::from_iter(threads.iter().map(|(_, i, body)| {
            let mut memory = Memory::start(b);
            memory.bind(&"i".into(), *i);
            declare(body, &mut memory);
            Thread::new(memory, body)
        }))
    };
    let seen = |config: &[Thread]| {
        let mut seen = Seen::new();
        for (name, ty) in shared() {
            ty.show(name, &config[0].memory.0[name].1, &mut seen);
        }
        for ((owner, _, body), thread) in threads.iter().zip(config) {
            let mut locals = Memory::default();
            declare(body, &mut locals);
            for (name, (ty, _)) in &locals.0 {
                ty.show(&format!("{owner}.{name}"), &thread.memory.0[name].1, &mut seen);
            }
        }
        seen
    };

    let mut configs = IndexSet::from([start(false), start(true)]);
    let starts = configs.iter().map(|config| seen(config)).collect();
    let mut behaviour = Behaviour { starts, ..Behaviour::default() };
    for number in 0..MAX_CONFIGS {
        let Some(config) = configs.get_index(number).cloned() else { return Some(behaviour) };
        let (before, mut moves) = (seen(&config), false);
        behaviour.races.extend(races::at(&config));
        for (at, outcome) in
            (0..config.len()).flat_map(|at| config[at].step().into_iter().map(move |o| (at, o)))
        {
            moves = true;
            let Ok(moved) = outcome else {
                behaviour.faults.insert(before.clone());
                continue;
            };
            let mut next = config.clone();
            for (name, _) in shared() {
                next.iter_mut().for_each(|t| {
                    drop(t.memory.0.insert(name.into(), moved.memory.0[name].clone()))
                });
            }
            next[at] = moved;
            behaviour.steps.extend(Some((before.clone(), seen(&next))).filter(|(a, b)| a != b));
            configs.insert(next);
        }
        if config.iter().all(Thread::is_finished) {
            behaviour.ends.insert(before);
        } else if !moves {
            behaviour.deadlocks.insert(before);
        }
    }
    None
}

/// The behaviour of the model's first claim, as far as `seen` shows it.
fn actual(model: &Model, seen: impl Fn(&State) -> Seen) -> Option<Behaviour> {
    let explored = Explored::new(model, property(model, 0))?;
    let all = Vec::from_iter(explored.configs.iter().map(|config| seen(&config.state)));
    let starts = all[..explored.starts].iter().cloned().collect();
    let faults = explored.faulting.iter().map(|at| all[*at].clone()).collect();
    let mut behaviour = Behaviour { starts, faults, ..Behaviour::default() };
    for (at, here) in all.iter().enumerate() {
        let next = Vec::from_iter(explored.program_steps(at).map(|(_, to)| &all[to]));
        let changes = next.iter().filter(|after| **after != here);
        behaviour.steps.extend(changes.map(|after| (here.clone(), (*after).clone())));
        if explored.configs[at].finished() {
            behaviour.ends.insert(here.clone());
        } else if next.is_empty() && !explored.faulting.contains(&at) {
            behaviour.deadlocks.insert(here.clone());
        }
    }
    Some(behaviour)
}

/// The state as a trace shows it, with the locals among `names`.
fn as_shown(model: &Model, state: &State, names: &Seen) -> Seen {
    let mut seen =
        Seen::from_iter(bindings(model, None, state).into_iter().map(|b| (b.variable, b.value)));
    let locals = model.variables.iter().filter(|variable| variable.role == Role::Local);
    for cell in locals.flat_map(|variable| variable.cells()) {
        let name = model.show_cell(cell);
        if names.contains_key(&name) {
            seen.insert(name, model.show_value(cell.cell, &state[cell.cell]));
        }
    }
    seen
}

fn assert_alike(expected: &Behaviour, actual: &Behaviour, text: &str) {
    fn compare<T: Ord + std::fmt::Debug>(
        what: &str,
        ours: &BTreeSet<T>,
        theirs: &BTreeSet<T>,
        text: &str,
    ) {
        let (missing, extra) = (ours.difference(theirs).next(), theirs.difference(ours).next());
        assert!(ours == theirs, "{what}: missing {missing:?}\nextra {extra:?}\n{text}");
    }
    compare("starts", &expected.starts, &actual.starts, text);
    compare("steps", &expected.steps, &actual.steps, text);
    compare("faults", &expected.faults, &actual.faults, text);
    compare("deadlocks", &expected.deadlocks, &actual.deadlocks, text);
    compare("ends", &expected.ends, &actual.ends, text);
}

/// Compares the program with this seed, and the plain model that `lower` makes of it. Returns its
/// behaviour, unless it is too large.
fn compare(seed: u64) -> Option<Behaviour> {
    let program = Generator::new(seed).program();
    let text = format!("// seed {seed}\n{DECLARATIONS}{}claim c for p {{ }}", program.text("p"));
    let loaded = |text: &str| load(text, &[]).unwrap_or_else(|error| panic!("{text}\n{error:?}"));
    let (model, expected) = (loaded(&text), expected(&program)?);
    let names = expected.starts.first()?;
    // The plain model has the same cells first.
    let seen = |state: &State| as_shown(&model, state, names);
    assert_alike(&expected, &actual(&model, seen)?, &text);
    claims::compare_clauses(seed, &format!("{DECLARATIONS}{}", program.text("p")), &expected);
    races::compare(&format!("{DECLARATIONS}{}", program.text("p")), &expected);
    if let Some(plain) = plain_model(&model, 0) {
        assert_alike(&expected, &actual(&loaded(&plain), seen)?, &format!("{text}\n{plain}"));
    }
    Some(expected)
}

/// `RGCERT_PROGRAMS=5000` tries more, from `RGCERT_SEED` on.
#[test]
fn the_front_end_agrees_with_the_reference() {
    let (first, count) = (setting("RGCERT_SEED", 0), setting("RGCERT_PROGRAMS", 150));
    let outcomes = (first..first + count).map(|seed| std::panic::catch_unwind(|| compare(seed)));
    let outcomes = Vec::from_iter(outcomes);
    let compared = Vec::from_iter(outcomes.iter().flatten().flatten());
    let with = |kind: fn(&Behaviour) -> &BTreeSet<Seen>| {
        compared.iter().filter(|behaviour| !kind(behaviour).is_empty()).count()
    };
    let kinds = [with(|b| &b.faults), with(|b| &b.deadlocks), with(|b| &b.ends)];
    println!("{} of {count} compared; with faults, deadlocks and ends: {kinds:?}", compared.len());
    assert_eq!(outcomes.iter().filter(|outcome| outcome.is_err()).count(), 0, "shown above");
    assert!(kinds.iter().all(|count| *count > 0));
}
