//! A random object with its clients. Each of its histories is listed, and tried in each order.

use std::fmt;

use rustc_hash::FxHashSet;

use super::code::{DECLARATIONS, Locals, Memory, Statement, Term, at_once, text};
use crate::oracles::random::Random;

struct Operation {
    /// It returns the register, at its end if not before.
    body: Vec<Statement>,
    /// It starts again in place of ending.
    retries: bool,
    specification: Vec<Statement>,
}

pub struct Object {
    operations: Vec<Operation>,
    /// For each thread, its calls: an operation and an argument.
    clients: Vec<Vec<(usize, u8)>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    operation: usize,
    argument: u8,
    result: Option<u8>,
    /// The calls that had returned when it was made.
    earlier: Vec<usize>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Client {
    finished: usize,
    /// The index of its open call, and of the next statement. None is left when it is to return.
    open: Option<(usize, Option<usize>)>,
    locals: Locals,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct World {
    memory: Memory,
    clients: Vec<Client>,
    history: Vec<Call>,
}

impl Operation {
    fn random(random: &mut Random) -> Operation {
        let retries = random.below(4) == 0;
        let mut body =
            Vec::from_iter((0..=random.below(3)).map(|_| Statement::random(random, true)));
        if retries {
            body = vec![Statement::Load(0), body[0], Statement::Commit(0, Term::random(random))];
        }
        let mut specification = body.clone();
        if random.below(5) == 0 {
            specification[random.below(body.len())] = Statement::random(random, true);
        }
        Operation { body, retries, specification }
    }
}

impl Object {
    pub fn random(random: &mut Random) -> Object {
        let operations = vec![Operation::random(random), Operation::random(random)];
        let counts: &[usize] = random.pick(&[&[1, 1][..], &[2, 1], &[2, 2], &[1, 1, 1]]);
        let mut calls =
            |count| (0..count).map(|_| (random.below(2), random.below(3) as u8)).collect();
        Object { operations, clients: counts.iter().map(|count| calls(*count)).collect() }
    }

    pub fn is_linearizable(&self) -> bool {
        let clients = vec![Client::default(); self.clients.len()];
        let start = World { memory: [0; 2], clients, history: Vec::new() };
        let (mut seen, mut pending) = (FxHashSet::from_iter([start.clone()]), vec![start]);
        while let Some(world) = pending.pop() {
            for next in (0..self.clients.len()).flat_map(|thread| self.steps(&world, thread)) {
                pending.extend(seen.insert(next.clone()).then_some(next));
            }
        }
        let histories = FxHashSet::from_iter(seen.iter().map(|world| &world.history));
        histories.iter().all(|history| self.has_order(history, &[], [0; 2]))
    }

    fn steps(&self, world: &World, thread: usize) -> Vec<World> {
        let (client, mut next) = (&world.clients[thread], world.clone());
        match client.open {
            None => {
                let Some(&(operation, argument)) = self.clients[thread].get(client.finished) else {
                    return Vec::new();
                };
                let count = world.history.len();
                let earlier = (0..count).filter(|it| world.history[*it].result.is_some()).collect();
                next.history.push(Call { operation, argument, result: None, earlier });
                next.clients[thread].open = Some((count, Some(0)));
                next.clients[thread].locals = Locals { argument, register: 0 };
                vec![next]
            }
            Some((call, None)) => {
                next.history[call].result = Some(client.locals.register);
                next.clients[thread] =
                    Client { finished: client.finished + 1, ..Client::default() };
                vec![next]
            }
            Some((call, Some(at))) => {
                let Operation { body, retries, .. } =
                    &self.operations[world.history[call].operation];
                let onward = if at + 1 < body.len() { Some(at + 1) } else { retries.then_some(0) };
                let outcomes = body[at].outcomes(world.memory, client.locals);
                let after = |it: super::code::Outcome| {
                    next.memory = it.memory;
                    next.clients[thread].open = Some((call, onward.filter(|_| !it.returns)));
                    next.clients[thread].locals = it.locals;
                    next.clone()
                };
                outcomes.into_iter().map(after).collect()
            }
        }
    }

    /// Whether the order `done`, which has led to `memory`, can be continued to a witness.
    fn has_order(&self, history: &[Call], done: &[usize], memory: Memory) -> bool {
        let left = || history.iter().enumerate().filter(|(at, _)| !done.contains(at));
        let may_be_next = |(at, call): (usize, &Call)| {
            let locals = Locals { argument: call.argument, register: 0 };
            let fits = |(memory, locals): (Memory, Locals)| {
                call.result.is_none_or(|result| result == locals.register)
                    && self.has_order(history, &[done, &[at]].concat(), memory)
            };
            let specification = &self.operations[call.operation].specification;
            call.earlier.iter().all(|it| done.contains(it))
                && at_once(specification, memory, locals).into_iter().any(fits)
        };
        left().all(|(_, call)| call.result.is_none()) || left().any(may_be_next)
    }
}

impl fmt::Display for Object {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{DECLARATIONS}")?;
        let head = "(a: 0..2): 0..2 { var r: 0..2 = 0;";
        for (at, Operation { body, retries, specification }) in self.operations.iter().enumerate() {
            match retries {
                true => writeln!(out, "proc op{at}{head} loop {{ {} }} }}", text(body))?,
                false => writeln!(out, "proc op{at}{head} {} return r; }}", text(body))?,
            }
            writeln!(out, "proc spec{at}{head} {} return r; }}", text(specification))?;
        }
        writeln!(out, "program p {{ par {{")?;
        for calls in &self.clients {
            let calls = String::from_iter(calls.iter().map(|(at, it)| format!(" op{at}({it});")));
            writeln!(out, "  thread {{{calls} }}")?;
        }
        writeln!(out, "}} }}\nclaim c for p {{ linearizable op0 as spec0, op1 as spec1; }}")
    }
}
