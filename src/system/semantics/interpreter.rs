//! The steps of Section 2.2, one rule at a time.

use super::fault::Fault;
use super::picks::read_with;
use super::residual::{Residual, Shape};
use super::{Picks, Position, State};
use crate::language::logic::{Expr, Overflow, Value, Var};
use crate::system::model::{
    Assign, FAULT, Guard, Model, Place, Span, Stmt, StmtKind, Variable, path_name,
};

/// A residual term and a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Config {
    term: Residual,
    pub state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RedexKind {
    /// `skip; p` becomes `p`.
    SeqSkip,
    /// A `par` whose threads have all finished becomes `skip`.
    Join,
    /// An assignment or an `assert`.
    Assign,
    /// The test of an `if`, a `while` or a jump.
    Test,
    Await,
}

/// A subterm that is rewritten as a whole. Only an await can be blocked.
#[derive(Clone, Debug)]
pub struct Redex {
    pub position: Position,
    /// For each enclosing `par`, outermost first, the thread's index from 0.
    pub thread: Vec<usize>,
    /// The names along `thread`, joined by `/`; `main` outside any `par`.
    pub thread_name: String,
    pub span: Span,
    pub kind: RedexKind,
    /// The source statement; none for [`RedexKind::SeqSkip`].
    pub statement: Option<Stmt>,
}

/// The result of a program step.
#[derive(Clone, Debug)]
pub struct Step {
    pub next: Config,
    /// Whether the step faults. An undefined test of `if`, `while` or a jump faults and leaves the
    /// state alone.
    pub faulted: bool,
    /// Where it faults.
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StepError {
    #[error("the program has no step at this position")]
    NoRedex,
    #[error("the await at this position is blocked")]
    Blocked,
    #[error("a choice of the step has no pick of its type")]
    BadPick,
    #[error(
        "a step stores to an array of `[int]` at an index outside -8..23, \
         which is all that runs cover"
    )]
    OutsideWindow,
    #[error(transparent)]
    Overflow(#[from] Overflow),
}

/// The value of an expression that reads one state.
pub fn value_in(state: &State, expr: &Expr) -> Result<Value, Overflow> {
    expr.eval(&|var: Var| state[var.cell].clone())
}

/// The value of an expression of a step. Each choice that it reads has a pick.
pub(super) fn value_with(state: &State, picks: &Picks, expr: &Expr) -> Result<Value, Overflow> {
    expr.eval(&|var| read_with(state, picks, var))
}

fn holds(state: &State, formula: &Expr) -> Result<bool, Overflow> {
    Ok(value_in(state, formula)?.is_true())
}

impl Config {
    /// The program with index `program`, about to start in `state`.
    pub fn start(model: &Model, program: usize, state: State) -> Config {
        Config { term: Residual::of(&model.programs[program].body), state }
    }

    pub fn term(&self) -> &Residual {
        &self.term
    }

    pub fn finished(&self) -> bool {
        self.term.is_skip()
    }

    /// The configuration after the environment has moved to `state`.
    pub fn with_state(&self, state: State) -> Config {
        Config { term: self.term.clone(), state }
    }

    /// Every redex from left to right, blocked awaits included.
    pub fn redexes(&self) -> Vec<Redex> {
        let mut found = Vec::new();
        collect(&self.term, &mut Vec::new(), &mut Vec::new(), &mut found);
        found
    }

    /// The names of the threads that have finished while others of their `par` have not.
    pub fn finished_threads(&self) -> Vec<String> {
        self.term.finished_threads()
    }

    /// Takes the program step at `position`, with these values for the choices that it reads.
    pub fn fire(
        &self,
        model: &Model,
        position: &[usize],
        picks: &Picks,
    ) -> Result<Step, StepError> {
        let mut machine = Machine { model, picks, state: self.state.clone(), fault: None };
        let term = machine.rewrite(&self.term, position)?;
        Ok(Step {
            next: Config { term, state: machine.state },
            faulted: machine.fault.is_some(),
            fault: machine.fault,
        })
    }

    /// Whether the redex, which is one of this configuration's, can fire.
    pub fn enabled(&self, redex: &Redex) -> Result<bool, Overflow> {
        match redex.statement.as_ref().map(|statement| &*statement.kind) {
            Some(StmtKind::Await(guard, _)) => {
                Ok(!holds(&self.state, &guard.defined)? || holds(&self.state, &guard.holds)?)
            }
            _ => Ok(true),
        }
    }
}

fn collect(term: &Residual, path: &mut Position, names: &mut Vec<String>, found: &mut Vec<Redex>) {
    let (kind, statement) = match term.shape() {
        Shape::Skip => return,
        Shape::Seq(first, _) if first.is_skip() => (RedexKind::SeqSkip, None),
        Shape::Seq(first, _) => {
            path.push(0);
            collect(&first, path, names, found);
            path.pop();
            return;
        }
        Shape::Par(statement, parts) if parts.iter().all(Residual::is_skip) => {
            (RedexKind::Join, Some(statement))
        }
        Shape::Par(statement, parts) => {
            for (index, (part, thread)) in parts.iter().zip(statement.kind.threads()).enumerate() {
                path.push(index + 1);
                names.push(thread.name.clone());
                collect(part, path, names, found);
                names.pop();
                path.pop();
            }
            return;
        }
        Shape::Action(statement) => match *statement.kind {
            StmtKind::Assign(_) => (RedexKind::Assign, Some(statement)),
            StmtKind::Await(..) => (RedexKind::Await, Some(statement)),
            _ => (RedexKind::Test, Some(statement)),
        },
    };
    found.push(Redex {
        position: path.iter().copied().chain([0]).collect(),
        thread: path.iter().filter_map(|index| index.checked_sub(1)).collect(),
        thread_name: path_name(names),
        span: term.span(),
        kind,
        statement: statement.cloned(),
    });
}

/// One step in progress.
struct Machine<'a> {
    model: &'a Model,
    picks: &'a Picks,
    state: State,
    fault: Option<Fault>,
}

impl Machine<'_> {
    fn rewrite(&mut self, term: &Residual, position: &[usize]) -> Result<Residual, StepError> {
        match (term.shape(), position) {
            (Shape::Seq(first, second), [0]) if first.is_skip() => Ok(second),
            (Shape::Par(statement, parts), [0]) if parts.iter().all(Residual::is_skip) => {
                Ok(Residual::skip(statement.span))
            }
            (Shape::Action(statement), [0]) => self.act(statement),
            (Shape::Seq(first, second), [0, inner @ ..]) => {
                Ok(self.rewrite(&first, inner)?.then(second))
            }
            (Shape::Par(statement, parts), [thread, inner @ ..])
                if (1..=parts.len()).contains(thread) =>
            {
                let mut parts = parts.to_vec();
                parts[thread - 1] = self.rewrite(&parts[thread - 1], inner)?;
                Ok(Residual::Par(statement.clone(), parts.into()))
            }
            _ => Err(StepError::NoRedex),
        }
    }

    fn act(&mut self, statement: &Stmt) -> Result<Residual, StepError> {
        let skip = || Residual::skip(statement.span);
        if !self.model.admits_picks(statement, self.picks) {
            return Err(StepError::BadPick);
        }
        Ok(match &*statement.kind {
            StmtKind::If(test, then, otherwise) => {
                Residual::of(if self.test(statement, test)? { then } else { otherwise })
            }
            StmtKind::CJump(test, label, otherwise) => {
                Residual::of(if self.test(statement, test)? {
                    &self.model.blocks[*label].body
                } else {
                    otherwise
                })
            }
            StmtKind::While(test, body, _) if self.test(statement, test)? => {
                Residual::of(body).then(skip().then(Residual::of(statement)))
            }
            StmtKind::While(_, _, then) => Residual::of(then),
            StmtKind::Await(test, _) if !self.test(statement, test)? && self.fault.is_none() => {
                return Err(StepError::Blocked);
            }
            _ => {
                self.run(statement)?;
                if self.fault.is_some() {
                    self.state[FAULT.cell] = Value::Bool(true);
                }
                skip()
            }
        })
    }

    fn value(&self, expr: &Expr) -> Result<Value, Overflow> {
        value_with(&self.state, self.picks, expr)
    }

    fn demand(&mut self, statement: &Stmt, defined: &Expr) -> Result<(), Overflow> {
        if self.fault.is_none() && !self.value(defined)?.is_true() {
            let (state, picks) = (self.state.clone(), self.picks.clone());
            self.fault = Some(Fault { statement: statement.clone(), state, picks });
        }
        Ok(())
    }

    fn test(&mut self, statement: &Stmt, test: &Guard) -> Result<bool, Overflow> {
        self.demand(statement, &test.defined)?;
        Ok(self.value(&test.holds)?.is_true())
    }

    /// Runs an assignment or an await's body to its end.
    fn run(&mut self, statement: &Stmt) -> Result<(), StepError> {
        match &*statement.kind {
            StmtKind::Skip => Ok(()),
            StmtKind::Assign(assign) => self.assign(statement, assign),
            StmtKind::Seq(parts) => parts.iter().try_for_each(|part| self.run(part)),
            StmtKind::Await(_, body) => self.run(body),
            StmtKind::If(test, then, otherwise) => {
                let taken = if self.test(statement, test)? { then } else { otherwise };
                self.run(taken)
            }
            _ => unreachable!("the body of an await has no loop, `par` or jump"),
        }
    }

    fn assign(&mut self, statement: &Stmt, assign: &Assign) -> Result<(), StepError> {
        self.demand(statement, &assign.defined)?;
        let mut writes = Vec::new();
        for (place, value) in &assign.stores {
            let cell = match place {
                Place::Cell(var) => Some(*var),
                Place::Element { variable, offsets } => {
                    let values = offsets.iter().map(|offset| Ok(self.value(offset)?.to_expr()));
                    let values = values.collect::<Result<Vec<_>, Overflow>>()?;
                    self.model.variables[*variable].cell_at(&values)
                }
            };
            let owner = match place {
                Place::Cell(var) => self.model.owner(var.cell),
                Place::Element { variable, .. } => self.model.variables.get(*variable),
            };
            let misses = |array: &Variable| cell.is_none_or(|var| var.cell == array.first_cell);
            if owner.is_some_and(|array| array.is_window() && misses(array)) {
                return Err(StepError::OutsideWindow);
            }
            writes.extend(cell.zip(Some(self.value(value)?)));
        }
        writes.into_iter().for_each(|(var, value)| self.state[var.cell] = value);
        Ok(())
    }
}
