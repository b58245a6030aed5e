//! The derived model: a program with a monitor, and the claim that the monitor always has a move.

use std::sync::Arc;

use super::follower::{Letter, Tables};
use crate::language::logic::{Expr, Time, Value, Var};
use crate::search::Observation;
use crate::system::model::{
    Assign, Claim, ClaimKind, Clause, Goal, Guard, Model, Named, Place, Property, Role, Stmt,
    StmtKind, Thread, Type, Variable, Wording,
};

/// The name of the claim, and of the variable. No name of the source has three primes in a row.
pub const CLAIM: &str = "followed";
pub const MONITOR: &str = "monitor'''state";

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
    model: &'a Model,
    observation: &'a Observation,
    tables: &'a Tables,
    monitor: Var,
}

fn number(state: usize) -> Expr {
    Expr::int(state as i128)
}

fn shows(cells: &[Var], letter: &Letter) -> Expr {
    Expr::and(cells.iter().zip(letter).map(|(cell, value)| match value {
        Value::Bool(truth) => Expr::var(*cell).signed(*truth),
        _ => Expr::var(*cell).equals(&value.to_expr()),
    }))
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
        let variable = Variable {
            role: Role::Hidden,
            ..Variable::scalar(MONITOR, Type::Int, model.cell_count(), None)
        };
        let builder = Builder { model, observation, tables, monitor: variable.cell(0) };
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

        let program = &model.programs[claim.program];
        let finishing = Expr::or(tables.finishing.iter().map(|it| monitor.equals(&number(*it))));
        let goals = [Goal::Invariant(monitor.equals(&number(0)).not()), Goal::Post(finishing)];
        let clause = |goal| Clause { goal, span: program.span, values: Vec::new() };
        let clauses = goals.into_iter().take(1 + usize::from(ends)).map(clause).collect();
        let property = Property { program: 0, pre, rely, clauses, transfer: None, ..claim.clone() };
        let kind = ClaimKind::Property(property);

        let extended = |code: &Named| Named { body: builder.extended(&code.body), ..code.clone() };
        let mut derived = Model {
            programs: vec![extended(program)],
            blocks: model.blocks.iter().map(extended).collect(),
            claims: vec![Claim { name: CLAIM.into(), span: program.span, doc: None, kind }],
            ..model.clone()
        };
        derived.variables.push(variable);
        Monitored {
            model: derived,
            first,
            highest_first,
            finishing: tables.finishing.iter().copied().collect(),
        }
    }
}

impl Builder<'_> {
    /// The code in which each step that shows a letter also moves the monitor.
    fn extended(&self, code: &Stmt) -> Stmt {
        let with_move = |body: &Stmt| {
            let store = (Place::Cell(self.monitor), self.table(code));
            let step =
                Stmt::new(StmtKind::Assign(Assign::new(vec![store], Expr::bool(true))), code.span);
            let step = Stmt { wording: Wording::Hidden, ..step };
            Stmt::new(StmtKind::Seq(vec![body.clone(), step]), code.span)
        };
        let is_shown = || self.observation.is_shown_by(self.model, code);
        let kind = match &*code.kind {
            StmtKind::Assign(_) if is_shown() => {
                let bare = Stmt { hints: Vec::new(), ..code.clone() };
                StmtKind::Await(Guard::always(), with_move(&bare))
            }
            StmtKind::Await(test, body) if is_shown() => {
                StmtKind::Await(test.clone(), with_move(body))
            }
            StmtKind::Skip | StmtKind::Assign(_) | StmtKind::Await(..) => return code.clone(),
            StmtKind::Seq(parts) => {
                StmtKind::Seq(parts.iter().map(|it| self.extended(it)).collect())
            }
            StmtKind::If(test, a, b) => {
                StmtKind::If(test.clone(), self.extended(a), self.extended(b))
            }
            StmtKind::While(test, a, b) => {
                StmtKind::While(test.clone(), self.extended(a), self.extended(b))
            }
            StmtKind::CJump(test, label, otherwise) => {
                StmtKind::CJump(test.clone(), *label, self.extended(otherwise))
            }
            StmtKind::Par(threads) => {
                let thread =
                    |it: &Thread| Thread { name: it.name.clone(), body: self.extended(&it.body) };
                StmtKind::Par(threads.iter().map(thread).collect())
            }
        };
        Stmt { kind: Arc::new(kind), ..code.clone() }
    }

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
