//! What statements mean to the reference interpreter. A thread is a stack of work, so an early exit
//! simply unwinds it, and a choice is a list of outcomes.

use super::calls::{self, First};
use super::tree::{Block, Expr, Name, Stmt, Type};
use super::values::{Checked, Fault, Memory, Value, require, wrapped};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Exit {
    Break,
    Continue,
    Return,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Work {
    Run(Stmt),
    /// The loop whose body is running.
    Again(Stmt),
    /// The variable of a `for`, its next value, its last, and the body.
    Count(Name, i64, i64, Block),
    EndRegion(Name),
    EndAtomic,
    /// With the place for the result, and the result's type.
    EndCall(Option<Expr>, Option<Type>),
    Leave(Exit),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    pub memory: Memory,
    /// What is next stands last.
    work: Vec<Work>,
}

/// What a step may lead to. With no outcome it is blocked.
type Outcomes = Vec<Checked<Thread>>;

impl Thread {
    pub fn new(memory: Memory, body: &Block) -> Thread {
        Thread { memory, work: Vec::new() }.running(body)
    }

    pub fn is_finished(&self) -> bool {
        self.work.is_empty()
    }

    fn with(mut self, work: Work) -> Thread {
        self.work.push(work);
        self
    }

    fn running(mut self, body: &Block) -> Thread {
        self.work.extend(body.iter().rev().cloned().map(Work::Run));
        self
    }

    fn is_atomic(&self) -> bool {
        self.work.contains(&Work::EndAtomic)
    }

    /// One step, with all that an atomic body does in it.
    pub fn step(&self) -> Outcomes {
        let (mut pending, mut outcomes) = (self.small_step(), Vec::new());
        while let Some(outcome) = pending.pop() {
            match outcome {
                Ok(thread) if thread.is_atomic() => match thread.small_step() {
                    blocked if blocked.is_empty() => outcomes.push(Err(Fault)),
                    next => pending.extend(next),
                },
                ended => outcomes.push(ended),
            }
        }
        outcomes
    }

    fn small_step(&self) -> Outcomes {
        let mut rest = self.clone();
        let outcomes = match rest.work.pop() {
            None => Ok(Vec::new()),
            Some(Work::Run(statement) | Work::Again(statement)) => rest.run(&statement),
            Some(other) => rest.go_on(other).map(|next| vec![Ok(next)]),
        };
        outcomes.unwrap_or_else(|fault| vec![Err(fault)])
    }

    fn go_on(mut self, work: Work) -> Checked<Thread> {
        match work {
            Work::Count(name, next, last, body) if next <= last => {
                self.memory.bind(&name, next);
                self = self.with(Work::Count(name, next + 1, last, body.clone())).running(&body);
            }
            Work::EndRegion(name) => self.set(&name, Type::Bool, Value::Truth(false)),
            Work::EndCall(_, result) => require(result.is_none())?,
            Work::Leave(exit) => {
                match (exit, self.work.pop().expect("an exit has a place to go")) {
                    (Exit::Break, Work::Again(_) | Work::Count(..)) => {}
                    (Exit::Return, Work::EndCall(..)) => {}
                    (Exit::Continue, again @ (Work::Again(_) | Work::Count(..))) => {
                        self.work.push(again)
                    }
                    (_, end @ Work::EndRegion(_)) => {
                        self = self.go_on(end)?.with(Work::Leave(exit))
                    }
                    _ => self.work.push(Work::Leave(exit)),
                }
            }
            _ => {}
        }
        Ok(self)
    }

    fn set(&mut self, name: &Name, ty: Type, value: Value) {
        self.memory.0.insert(name.clone(), (ty, value));
    }

    /// One outcome for each value that the expression may give, which must be of the type.
    fn each(
        &self,
        expr: &Expr,
        ty: &Type,
        then: impl Fn(&mut Thread, Value) -> Checked<()>,
    ) -> Checked<Outcomes> {
        let outcome = |value: Value| {
            let mut next = self.clone();
            require(ty.values().contains(&value))?;
            then(&mut next, value).map(|()| next)
        };
        Ok(self.memory.candidates(expr, ty)?.into_iter().map(outcome).collect())
    }

    fn run(mut self, statement: &Stmt) -> Checked<Outcomes> {
        if let Stmt::While(Some(test), _, then) = statement
            && calls::has_call(test)
        {
            let round = [Stmt::Round(statement.clone().into())];
            return self.run(&Stmt::If(test.clone(), round.into(), then.clone()));
        }
        let mut rest = statement.clone();
        match calls::take_first(&mut rest, &self.memory)? {
            First::Nothing => {}
            First::Test => return Ok(vec![Ok(self.with(Work::Run(rest)))]),
            First::Call(call, result) => {
                self.set(&result, calls::result_type(&call), Value::Number(0));
                return Ok(vec![Ok(self.with(Work::Run(rest)).with(Work::Run(call)))]);
            }
        }
        let memory = &self.memory;
        let next = match statement {
            Stmt::Assign(pairs) => return self.assign(pairs),
            Stmt::Assert(test) => require(memory.holds(test)?).map(|()| self)?,
            Stmt::Local(name, ty, value, _) => {
                return self.each(value, ty, |next, value| {
                    next.set(name, ty.clone(), value);
                    Ok(())
                });
            }
            Stmt::Region(name, body) => {
                self.set(name, Type::Bool, Value::Truth(true));
                self.with(Work::EndRegion(name.clone())).running(body)
            }
            Stmt::If(test, yes, _) if memory.holds(test)? => self.running(yes),
            Stmt::If(_, _, no) => self.running(no),
            Stmt::While(Some(test), _, then) if !memory.holds(test)? => self.running(then),
            Stmt::While(_, body, _) => self.with(Work::Again(statement.clone())).running(body),
            Stmt::For(name, lo, hi, body) => {
                let (lo, hi) = (memory.number(lo)?, memory.number(hi)?);
                self.with(Work::Count(name.clone(), lo, hi, body.clone()))
            }
            Stmt::Await(test, _) if !memory.holds(test)? => return Ok(Vec::new()),
            Stmt::Await(_, body) => self.with(Work::EndAtomic).running(body),
            Stmt::Choose(is_atomic, branches, otherwise) => {
                let mut open = Vec::new();
                for (test, body) in branches {
                    open.extend(memory.holds(test)?.then_some(body));
                }
                open.extend(otherwise.as_ref().filter(|_| open.is_empty()));
                self.work.extend(is_atomic.then_some(Work::EndAtomic));
                return Ok(open.iter().map(|body| Ok(self.clone().running(body))).collect());
            }
            Stmt::Send(queue, value) => return self.send(queue, value),
            Stmt::Receive(queue, place) => return self.receive(queue, place),
            Stmt::Round(whole) => {
                let Stmt::While(_, body, _) = &**whole else { panic!("{whole} has no rounds") };
                self.with(Work::Again((**whole).clone())).running(body)
            }
            Stmt::Atomic(target, name, arguments) => return self.operate(target, name, arguments),
            Stmt::Call(place, proc, [constant, named]) if proc.has_ref => {
                let (constant, named) = (memory.number(constant)?, memory.place(named)?);
                self.memory.bind(&proc.parameters[0], constant);
                self.memory.1.insert(proc.parameters[1].clone(), named);
                self.with(Work::EndCall(place.clone(), proc.result.clone())).running(&proc.body)
            }
            Stmt::Call(place, proc, [constant, value]) => {
                let (constant, ty) = (memory.number(constant)?, Type::Range(0, 2));
                let called = self.with(Work::EndCall(place.clone(), proc.result.clone()));
                return called.running(&proc.body).each(value, &ty, |next, value| {
                    next.memory.bind(&proc.parameters[0], constant);
                    next.set(&proc.parameters[1], ty.clone(), value);
                    Ok(())
                });
            }
            Stmt::Break => self.with(Work::Leave(Exit::Break)),
            Stmt::Continue => self.with(Work::Leave(Exit::Continue)),
            Stmt::Return(None) => self.with(Work::Leave(Exit::Return)),
            Stmt::Return(Some(value)) => return self.return_with(value),
        };
        Ok(vec![Ok(next)])
    }

    /// All is read in the state before the step, and then stored from left to right.
    fn assign(&self, pairs: &[(Expr, Expr)]) -> Checked<Outcomes> {
        let mut outcomes = vec![Ok(self.clone())];
        for (place, value) in pairs {
            let place = self.memory.place(place)?;
            let values = self.memory.candidates(value, &place.2)?;
            let stored = |outcome: &Checked<Thread>, value: &Value| {
                let mut next = outcome.as_ref().map_err(|_| Fault)?.clone();
                next.memory.store(&place, value.clone()).map(|()| next)
            };
            let pairs =
                outcomes.iter().flat_map(|outcome| values.iter().map(move |v| (outcome, v)));
            outcomes = pairs.map(|(outcome, value)| stored(outcome, value)).collect();
        }
        Ok(outcomes)
    }

    fn operate(
        mut self,
        target: &Option<Expr>,
        name: &str,
        arguments: &[Expr],
    ) -> Checked<Outcomes> {
        let place = self.memory.place(&arguments[0])?;
        let (old, given) = (self.memory.load(&place), self.memory.value(&arguments[1])?);
        let (new, result) = match (name, &place.2) {
            ("cas", _) => (
                Some(self.memory.value(&arguments[2])?).filter(|_| old == given),
                Value::Truth(old == given),
            ),
            ("fetch_add", Type::Range(lo, hi)) => {
                (Some(Value::Number(wrapped(old.number() + given.number(), *lo, *hi))), old)
            }
            _ => (Some(given), old),
        };
        new.into_iter().try_for_each(|new| self.memory.store(&place, new))?;
        if let Some(target) = target {
            self.memory.store(&self.memory.place(target)?, result)?;
        }
        Ok(vec![Ok(self)])
    }

    fn send(mut self, queue: &Expr, value: &Expr) -> Checked<Outcomes> {
        let place = self.memory.place(queue)?;
        let Type::Queue(capacity, item) = &place.2 else { panic!("{queue} is no queue") };
        if self.memory.at(&place).list().len() == *capacity {
            return Ok(Vec::new());
        }
        self.each(value, item, |next, value| {
            next.memory.at(&place).list().push(value);
            Ok(())
        })
    }

    fn receive(mut self, queue: &Expr, target: &Expr) -> Checked<Outcomes> {
        let queue = self.memory.place(queue)?;
        if self.memory.at(&queue).list().is_empty() {
            return Ok(Vec::new());
        }
        let target = self.memory.place(target)?;
        let value = self.memory.at(&queue).list().remove(0);
        self.memory.store(&target, value)?;
        Ok(vec![Ok(self)])
    }

    fn return_with(self, value: &Expr) -> Checked<Outcomes> {
        let call = self.work.iter().rfind(|work| matches!(work, Work::EndCall(..))).cloned();
        let Some(Work::EndCall(target, Some(ty))) = call else { panic!("no result is wanted") };
        self.with(Work::Leave(Exit::Return)).each(value, &ty, |next, value| match &target {
            Some(target) => next.memory.store(&next.memory.place(target)?, value),
            None => Ok(()),
        })
    }
}
