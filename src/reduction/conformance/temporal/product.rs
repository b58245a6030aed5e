//! The derived model: the program with the automaton, and the claim that this ends up in debt.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::automaton::{Automaton, LOST, Table};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Interval, Sort, Time, Var};
use crate::reduction::conformance::monitored::{self, number};
use crate::system::model::{
    Assign, Choice, Goal, Model, Place, Property, Stmt, StmtKind, Type, Variable,
};
use crate::system::semantics::{Move, Trace};

pub struct Product {
    /// It has one program, and one claim.
    pub model: Model,
    /// The most options that a move has.
    pub guesses: usize,
    /// What ends each step that moves the automaton.
    pub moving: Stmt,
    /// The variables that the atoms read.
    pub marks: BTreeSet<String>,
}

/// The tables of an automaton as terms.
pub struct Terms<'a> {
    pub automaton: &'a Automaton,
    pub atoms: &'a [Expr],
    pub state: Expr,
}

impl Terms<'_> {
    /// A table with fewer options repeats its last.
    fn term(&self, table: &Table, guess: usize) -> Expr {
        match table {
            Table::Options(all) => {
                number(*all.get(guess).or(all.last()).unwrap_or(&self.automaton.otherwise))
            }
            Table::Test(atom, both) => Expr::ite(
                &self.atoms[*atom],
                &self.term(&both[0], guess),
                &self.term(&both[1], guess),
            ),
        }
    }

    fn guesses<'t>(tables: impl IntoIterator<Item = &'t Table>) -> std::ops::Range<usize> {
        0..tables.into_iter().flat_map(Table::leaves).map(<[usize]>::len).max().unwrap_or(0).max(1)
    }

    pub fn firsts(&self) -> Vec<Expr> {
        let table = &self.automaton.first;
        Terms::guesses([table]).map(|guess| self.term(table, guess)).collect()
    }

    /// From this state.
    pub fn row(&self, state: usize) -> Vec<Expr> {
        let moves = &self.automaton.moves;
        Terms::guesses(moves).map(|guess| self.term(&moves[state - 1], guess)).collect()
    }

    pub fn nexts(&self) -> Vec<Expr> {
        let moves = &self.automaton.moves;
        let of_guess = |guess| {
            moves.iter().enumerate().rfold(number(LOST), |others, (at, table)| {
                Expr::ite(&self.state.equals(&number(at + 1)), &self.term(table, guess), &others)
            })
        };
        Terms::guesses(moves).map(of_guess).collect()
    }
}

/// The same code, but for dropping the choices that it has used.
fn without_advance(code: &Stmt) -> Stmt {
    let kind = match &*code.kind {
        StmtKind::Assign(assign) => StmtKind::Assign(Assign { advances: false, ..assign.clone() }),
        StmtKind::Seq(parts) => StmtKind::Seq(parts.iter().map(without_advance).collect()),
        _ => return code.clone(),
    };
    Stmt { kind: Arc::new(kind), ..code.clone() }
}

impl Product {
    pub fn new(
        model: &Model,
        claim: &Property,
        automaton: &Automaton,
        atoms: &[Expr],
    ) -> Result<Product, GiveUp> {
        let variable = monitored::variable(model);
        let (cell, span) = (variable.cell(0), model.programs[claim.program].span);
        let (state, after) = (Expr::var(cell), Expr::var(cell.at(Time::Next)));
        let terms = Terms { automaton, atoms, state: state.clone() };
        let (firsts, nexts) = (terms.firsts(), terms.nexts());
        let later = Vec::from_iter(atoms.iter().map(|atom| atom.shift(Time::Now, Time::Next)));
        // The bounds let a listing try the values.
        let one_of = |state: &Expr, options: &[Expr]| {
            let highest = number(automaton.debts.len());
            let any = Expr::or(options.iter().map(|it| state.equals(it)));
            Expr::and([number(0).at_most(state), state.at_most(&highest), any])
        };
        let pre = Expr::and([claim.pre.clone(), one_of(&state, &firsts)]);
        let follows = one_of(&after, &Terms { atoms: &later, ..terms }.nexts());
        let rely = claim.rely.as_ref().map(|rely| Expr::and([rely.clone(), follows]));

        let guess =
            Expr::var(Var { cell: model.choices.len(), time: Time::Choice, sort: Sort::Int });
        let picked = nexts
            .iter()
            .enumerate()
            .rev()
            .skip(1)
            .fold(nexts[nexts.len() - 1].clone(), |others, (at, next)| {
                Expr::ite(&guess.at_most(&number(at)), next, &others)
            });
        let store = Assign {
            stores: vec![(Place::Cell(cell), picked)],
            defined: Expr::bool(true),
            advances: true,
        };
        let moving = monitored::hidden(store, span);

        let read = Expr::vars_of(atoms).into_iter().filter_map(|var| model.owner(var.cell));
        let marks = BTreeSet::from_iter(read.map(|it| it.name.clone()));
        let is_mark = |variable: &Variable| marks.contains(&variable.name);
        let escorted = |step: &Stmt, body: &Stmt| {
            let moves = step.advances() || model.stored_variables(step).any(is_mark);
            moves.then(|| [without_advance(body), moving.clone()])
        };
        let property = Property { pre, rely, ..claim.clone() };
        let mut derived = monitored::derived(model, property, goals(automaton, &state), &escorted);
        let guesses = Type::Range(Interval { lo: 0, hi: nexts.len() as i128 - 1 });
        derived.choices.push(Choice { key: Vec::new(), ty: guesses });
        Arc::make_mut(&mut derived.stated).chooses = true;
        if waits_for_a_choice(&derived) {
            return Err(GiveUp::Unsupported(
                "a formula of this shape is not decided where a test depends on a choice".into(),
            ));
        }
        Ok(Product { model: derived, guesses: nexts.len(), moving, marks })
    }

    /// The computation without the automaton.
    pub fn projected(&self, trace: &Trace) -> Trace {
        let (cells, guess) = (self.model.cell_count() - 1, self.model.choices.len() - 1);
        let mut trace = trace.clone();
        trace.start.truncate(cells);
        for each in &mut trace.moves {
            match each {
                Move::Environment(state) => state.truncate(cells),
                Move::Program(_, picks) => drop(picks.remove(&guess)),
            }
        }
        trace
    }
}

/// The first says that the automaton never has paid. For a safety formula, that is all.
fn goals(automaton: &Automaton, state: &Expr) -> Vec<Goal> {
    let outside = |states: Vec<usize>| {
        Expr::and(states.into_iter().map(|it| state.equals(&number(it)).not()))
    };
    let mut goals = vec![Goal::Invariant(outside(Vec::from_iter(automaton.paid())))];
    if !automaton.is_for_safety() {
        let mut colours =
            Vec::from_iter((0..automaton.colours.len()).map(|it| outside(automaton.lacking(it))));
        goals.push(match colours.len() {
            1 => Goal::EventuallyAlways(colours.remove(0)),
            _ => Goal::Settles(colours),
        });
    }
    goals
}

fn waits_for_a_choice(model: &Model) -> bool {
    let mut found = false;
    for code in model.programs.iter().chain(&model.blocks) {
        code.body.walk(&mut |part| {
            if let StmtKind::Await(test, _) = &*part.kind {
                found |= test.holds.reads_input() || test.defined.reads_input();
            }
        });
    }
    found
}
