//! Two random programs without loops. All that each can show is listed, and the lists are compared.

use std::collections::BTreeSet;
use std::fmt;

use rustc_hash::FxHashSet;

use super::code::{DECLARATIONS, Locals, Memory, Statement, at_once, text};
use crate::oracles::random::Random;

/// For each thread, its steps.
#[derive(Clone)]
struct Program(Vec<Vec<Vec<Statement>>>);

pub struct Pair {
    programs: [Program; 2],
    /// The cells from this one on are hidden.
    visible: usize,
}

/// The visible states without repetition, and whether the program has finished.
type Trace = (Vec<Vec<u8>>, bool);

impl Program {
    fn random(random: &mut Random) -> Program {
        let mut thread =
            || (0..2 + random.below(2)).map(|_| vec![Statement::random(random, false)]).collect();
        Program(vec![thread(), thread()])
    }

    /// With two steps joined or exchanged, or one replaced.
    fn varied(mut self, random: &mut Random) -> Program {
        let steps = &mut self.0[random.below(2)];
        let at = random.below(steps.len() - 1);
        let can_join = !matches!(steps[at + 1][0], Statement::Wait(..));
        match random.below(3) {
            0 if can_join => {
                let second = steps.remove(at + 1);
                steps[at].extend(second);
            }
            1 => steps.swap(at, at + 1),
            _ => steps[at] = vec![Statement::random(random, false)],
        }
        self
    }

    fn traces(&self, visible: usize) -> BTreeSet<Trace> {
        let memory: Memory = [0; 2];
        let start = (memory, [(0, Locals::default()); 2], vec![memory[..visible].to_vec()]);
        let (mut seen, mut pending) = (FxHashSet::from_iter([start.clone()]), vec![start]);
        let mut traces = BTreeSet::new();
        while let Some((memory, threads, shown)) = pending.pop() {
            traces.insert((shown.clone(), false));
            if threads.iter().zip(&self.0).all(|((at, _), steps)| *at == steps.len()) {
                traces.insert((shown.clone(), true));
            }
            for (thread, (at, locals)) in threads.into_iter().enumerate() {
                let Some(step) = self.0[thread].get(at) else { continue };
                for (memory, locals) in at_once(step, memory, locals) {
                    let mut next = (memory, threads, shown.clone());
                    next.1[thread] = (at + 1, locals);
                    next.2.push(memory[..visible].to_vec());
                    next.2.dedup();
                    pending.extend(seen.insert(next.clone()).then_some(next));
                }
            }
        }
        traces
    }
}

impl Pair {
    pub fn random(random: &mut Random) -> Pair {
        let first = Program::random(random);
        let mut programs = [first.clone().varied(random), first];
        programs.rotate_left(random.below(2));
        Pair { programs, visible: 1 + random.below(2) }
    }

    pub fn first_implements_second(&self) -> bool {
        let [first, second] = self.programs.each_ref().map(|it| it.traces(self.visible));
        first.is_subset(&second)
    }
}

fn step(code: &[Statement]) -> String {
    match code {
        [_] => text(code),
        [wait @ Statement::Wait(..), rest @ ..] => {
            format!("a{} {{ {} }}", wait.to_string().trim_end_matches(';'), text(rest))
        }
        _ => format!("atomic {{ {} }}", text(code)),
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{DECLARATIONS}const a = 0;")?;
        for (name, program) in ["first", "second"].iter().zip(&self.programs) {
            writeln!(out, "program {name} {{ par {{")?;
            for steps in &program.0 {
                let steps = Vec::from_iter(steps.iter().map(|it| step(it))).join(" ");
                writeln!(out, "  thread {{ var r: 0..2 = 0; {steps} }}")?;
            }
            writeln!(out, "}} }}")?;
        }
        let hiding = if self.visible == 1 { " hiding y" } else { "" };
        writeln!(out, "claim c: first implements second{hiding};")
    }
}
