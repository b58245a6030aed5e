//! The derived model: a program with a monitor, and the claim that the monitor always has a move.

use std::sync::Arc;

use super::follower::{Letter, Tables};
use crate::language::logic::{Expr, Time, Value, Var};
use crate::search::Observation;
use crate::system::model::{
    Assign, Claim, ClaimKind, Clause, Goal, Guard, MONITOR, Model, Named, Place, Property, Role,
    Span, Stmt, StmtKind, Thread, Type, Variable, Wording,
};

/// The name of the derived claim.
pub const CLAIM: &str = "followed";

pub struct Monitored {
    /// It has one program, and one claim.
    pub model: Model,
    /// The monitor's first state, as a term about the start state, and the greatest that it can be.
    pub first: Expr,
    pub highest_first: usize,
    /// The states in which the program can finish.
    pub finishing: Vec<usize>,
}

struct Builder<'a> {
    observation: &'a Observation,
    tables: &'a Tables,
    monitor: Var,
}

pub fn number(state: usize) -> Expr {
    Expr::int(state as i128)
}

fn shows(cells: &[Var], letter: &Letter) -> Expr {
    Expr::and(cells.iter().zip(letter).map(|(cell, value)| match value {
        Value::Bool(truth) => Expr::var(*cell).signed(*truth),
        _ => Expr::var(*cell).equals(&value.to_expr()),
    }))
}

/// The monitor, as a variable after those of the model.
pub fn variable(model: &Model) -> Variable {
    Variable {
        role: Role::Hidden,
        ..Variable::scalar(MONITOR, Type::Int, model.cell_count(), None)
    }
}

pub fn hidden(assign: Assign, span: Span) -> Stmt {
    Stmt { wording: Wording::Hidden, ..Stmt::new(StmtKind::Assign(assign), span) }
}

/// Given a step and its body: the body that takes its place and the monitor's move, if it has one.
type Extension<'a> = &'a dyn Fn(&Stmt, &Stmt) -> Option<[Stmt; 2]>;

/// The model with the monitor, and with one claim. That has the program and the assumptions of `claim`.
pub fn derived(model: &Model, claim: Property, goals: Vec<Goal>, extension: Extension) -> Model {
    let program = &model.programs[claim.program];
    let clause = |goal| Clause { goal, span: program.span, values: Vec::new() };
    let clauses = goals.into_iter().map(clause).collect();
    let kind = ClaimKind::Property(Property {
        program: 0,
        clauses,
        formula: None,
        transfer: None,
        ..claim
    });
    let extended = |code: &Named| Named { body: extended(&code.body, extension), ..code.clone() };
    let mut derived = Model {
        programs: vec![extended(program)],
        blocks: model.blocks.iter().map(extended).collect(),
        claims: vec![Claim { name: CLAIM.into(), span: program.span, doc: None, kind }],
        ..model.clone()
    };
    derived.variables.push(variable(model));
    derived
}

fn extended(code: &Stmt, extension: Extension) -> Stmt {
    let part = |it: &Stmt| extended(it, extension);
    let step = |test: Guard, body: &Stmt| {
        let both = Stmt::new(StmtKind::Seq(extension(code, body)?.into()), code.span);
        Some(StmtKind::Await(test, both))
    };
    let kind = match &*code.kind {
        StmtKind::Skip => None,
        StmtKind::Assign(_) => step(Guard::always(), &Stmt { hints: Vec::new(), ..code.clone() }),
        StmtKind::Await(test, body) => step(test.clone(), body),
        StmtKind::Seq(parts) => Some(StmtKind::Seq(parts.iter().map(part).collect())),
        StmtKind::If(test, a, b) => Some(StmtKind::If(test.clone(), part(a), part(b))),
        StmtKind::While(test, a, b) => Some(StmtKind::While(test.clone(), part(a), part(b))),
        StmtKind::CJump(test, label, otherwise) => {
            Some(StmtKind::CJump(test.clone(), *label, part(otherwise)))
        }
        StmtKind::Par(threads) => {
            let thread = |it: &Thread| Thread { name: it.name.clone(), body: part(&it.body) };
            Some(StmtKind::Par(threads.iter().map(thread).collect()))
        }
    };
    kind.map_or_else(|| code.clone(), |kind| Stmt { kind: Arc::new(kind), ..code.clone() })
}

impl Monitored {
    /// `claim` gives the program and the assumptions. With `ends`, the monitor also has to let the
    /// program finish where it does.
    pub fn new(
        model: &Model,
        claim: &Property,
        observation: &Observation,
        tables: &Tables,
        ends: bool,
    ) -> Monitored {
        let builder = Builder { observation, tables, monitor: variable(model).cell(0) };
        let monitor = Expr::var(builder.monitor);

        let first = tables.starts.iter().rev().fold(number(0), |others, (outset, state)| {
            Expr::ite(&shows(&observation.outset, outset), &number(*state), &others)
        });
        let highest_first = tables.starts.values().copied().max().unwrap_or(0);
        // The bounds let a listing try the values.
        let bounds = [number(0).at_most(&monitor), monitor.at_most(&number(highest_first))];
        let pre = Expr::and(
            [claim.pre.clone()].into_iter().chain(bounds).chain([monitor.equals(&first)]),
        );
        let stays = Expr::var(builder.monitor.at(Time::Next)).equals(&monitor);
        let rely = claim.rely.as_ref().map(|rely| Expr::and([rely.clone(), stays]));

        let finishing = Expr::or(tables.finishing.iter().map(|it| monitor.equals(&number(*it))));
        let goals = [Goal::Invariant(monitor.equals(&number(0)).not()), Goal::Post(finishing)];
        let goals = goals.into_iter().take(1 + usize::from(ends)).collect();
        // Each step that shows a letter also moves the monitor.
        let extension = |step: &Stmt, body: &Stmt| {
            observation.is_shown_by(model, step).then(|| {
                let store = (Place::Cell(builder.monitor), builder.table(step));
                [body.clone(), hidden(Assign::new(vec![store], Expr::bool(true)), step.span)]
            })
        };
        Monitored {
            model: derived(model, Property { pre, rely, ..claim.clone() }, goals, &extension),
            first,
            highest_first,
            finishing: tables.finishing.iter().copied().collect(),
        }
    }
}

impl Builder<'_> {
    /// The monitor's next state after the statement, or 0. It has only the moves that occur there.
    fn table(&self, statement: &Stmt) -> Expr {
        let letters = self.tables.shown_by(statement).into_iter().flatten();
        let moves = letters.rev().fold(number(0), |others, (letter, states)| {
            let is_shown = shows(&self.observation.letter, &self.tables.letters[*letter]);
            let states = Vec::from_iter(states.iter().copied());
            Expr::ite(&is_shown, &self.by_state(&states, *letter), &others)
        });
        self.tables.settled.iter().fold(moves, |others, state| {
            Expr::ite(&Expr::var(self.monitor).equals(&number(*state)), &number(*state), &others)
        })
    }

    /// A balanced tree over the states, which are in order.
    fn by_state(&self, states: &[usize], letter: usize) -> Expr {
        let monitor = Expr::var(self.monitor);
        if let [state] = states {
            let next = number(self.tables.moves[&(*state, letter)]);
            return Expr::ite(&monitor.equals(&number(*state)), &next, &number(0));
        }
        let (low, high) = states.split_at(states.len() / 2);
        let is_low = monitor.at_most(&number(low[low.len() - 1]));
        Expr::ite(&is_low, &self.by_state(low, letter), &self.by_state(high, letter))
    }
}
