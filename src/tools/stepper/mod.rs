//! One computation of a program, a step at a time. It shows behaviour, and proves nothing.

mod dice;
mod ending;

use std::collections::VecDeque;

use self::dice::Dice;
use crate::explain::story::{Binding, Step, bindings, show_fault};
use crate::language::logic::{Expr, Sort, Time, Value, Var};
use crate::language::syntax::Source;
use crate::system::model::{Model, Property, Wording};
use crate::system::semantics::{Config, Move, Picks, Redex, RedexKind, State, StepError, Trace};

/// The most outcomes that are offered for one statement that chooses.
const MAX_OUTCOMES: usize = 32;

/// A thread may loop through steps that show nothing; after so many, one is shown all the same.
const MAX_SILENT_STEPS: usize = 1_000;

/// A step that can be taken next.
pub struct Offer {
    pub step: Step,
    next: Config,
    /// The line of the statement that faults, and why it does.
    fault: Option<String>,
}

pub struct Stepper<'a> {
    model: &'a Model,
    source: &'a Source,
    /// It gives the precondition, the environment, and the clauses to watch.
    claim: Option<&'a Property>,
    dice: Dice,
    start: State,
    config: Config,
    /// What is left of the computation that is replayed.
    script: Option<VecDeque<Move>>,
    /// Why the computation has gone wrong, once it has.
    failure: Option<String>,
}

/// Whether the step is one that the source does not show, and that the adversary has no say in.
fn is_silent(model: &Model, redex: &Redex) -> bool {
    redex.statement.as_ref().is_none_or(|statement| {
        matches!(statement.wording, Wording::Hidden)
            && (redex.kind != RedexKind::Await || model.buffering.is_some())
            && model.choices_of(statement).is_empty()
    })
}

impl<'a> Stepper<'a> {
    /// Starts the program with this index in a random start state.
    pub fn random(
        model: &'a Model,
        source: &'a Source,
        program: usize,
        claim: Option<&'a Property>,
        seed: u64,
    ) -> Result<Stepper<'a>, String> {
        let mut dice = Dice::new(seed);
        let given = |var: Var| model.start_value(var.cell).and_then(Expr::constant);
        let state = model.cells().map(|var| given(var).unwrap_or(Value::default_of(var.sort)));
        let open: Vec<Var> = model.cells().skip(1).filter(|var| given(*var).is_none()).collect();
        let pre = claim.map_or(Expr::bool(true), |claim| claim.pre.clone());
        let pre = pre.substitute(&|var| given(var).map(|value| value.to_expr()));
        let start = dice.state(model, state.collect(), &open, &pre).map_err(|it| it.to_string())?;
        let start = start.ok_or("no start state meets the claim's `pre`")?;
        let config = Config::start(model, program, start.clone());
        let mut stepper =
            Stepper { model, source, claim, dice, start, config, script: None, failure: None };
        stepper.config = stepper.settled(stepper.config.clone());
        stepper.failure = stepper.broken_clause(None);
        Ok(stepper)
    }

    /// Starts where the trace does, and offers its moves through [`Stepper::scripted`].
    pub fn replaying(
        model: &'a Model,
        source: &'a Source,
        claim: &'a Property,
        trace: Trace,
        seed: u64,
    ) -> Stepper<'a> {
        let config = Config::start(model, claim.program, trace.start.clone());
        let (dice, start, script) = (Dice::new(seed), trace.start, Some(trace.moves.into()));
        let claim = Some(claim);
        let mut stepper =
            Stepper { model, source, claim, dice, start, config, script, failure: None };
        stepper.follow_silent_moves();
        stepper.failure = stepper.broken_clause(None);
        stepper
    }

    /// The shared variables.
    pub fn state(&self) -> Vec<Binding> {
        bindings(self.model, None, &self.config.state)
    }

    pub fn is_replaying(&self) -> bool {
        self.script.is_some()
    }

    /// The next step of the trace that is replayed.
    pub fn scripted(&self) -> Option<Offer> {
        match self.script.as_ref()?.front()? {
            Move::Environment(state) => Some(self.disturbance(state.clone())),
            Move::Program(position, picks) => {
                let redexes = self.config.redexes();
                let redex = redexes.iter().find(|redex| redex.position == *position)?;
                self.offer(&self.config, redex, picks).ok()
            }
        }
    }

    /// Takes the step that [`Stepper::scripted`] has offered.
    pub fn follow(&mut self, offer: Offer) {
        self.script.iter_mut().for_each(|script| drop(script.pop_front()));
        let before = std::mem::replace(&mut self.config, offer.next);
        self.follow_silent_moves();
        self.judge(offer.fault, &offer.step, &before.state);
    }

    /// Takes one of the [`Stepper::offers`], and leaves the trace that was replayed.
    pub fn take(&mut self, offer: Offer) {
        self.script = None;
        let before = std::mem::replace(&mut self.config, offer.next);
        self.judge(offer.fault, &offer.step, &before.state);
    }

    /// Each thread's next step with each of its outcomes, and one step of the environment.
    pub fn offers(&mut self) -> Result<Vec<Offer>, String> {
        let config = self.settled(self.config.clone());
        let mut offers: Vec<Offer> = Vec::new();
        for redex in config.redexes() {
            let own = offers.len();
            for picks in self.some_picks(&redex) {
                let mut offer = match self.offer(&config, &redex, &picks) {
                    Ok(offer) => offer,
                    Err(StepError::Blocked) => continue,
                    Err(error) => return Err(error.to_string()),
                };
                offer.next = self.settled(offer.next);
                if offers[own..].iter().all(|known| known.next != offer.next) {
                    offers.push(offer);
                }
            }
        }
        offers.extend(self.interference()?.map(|state| self.disturbance(state)));
        Ok(offers)
    }

    /// The index of a random offer. Each thread is as likely as any other.
    pub fn pick(&mut self, offers: &[Offer]) -> usize {
        let mut threads: Vec<&str> = offers.iter().map(|offer| &*offer.step.thread).collect();
        threads.dedup();
        let thread = threads[self.dice.below(threads.len())];
        let own: Vec<_> =
            (0..offers.len()).filter(|at| offers[*at].step.thread == thread).collect();
        own[self.dice.below(own.len())]
    }

    fn offer(&self, config: &Config, redex: &Redex, picks: &Picks) -> Result<Offer, StepError> {
        let fired = config.fire(self.model, &redex.position, picks)?;
        let after = (!fired.faulted).then_some(&fired.next.state);
        let step = Step::taken(self.model, self.source, Some(redex), &config.state, after);
        let fault = fired.fault.map(|fault| {
            format!(
                "{}: {}",
                self.source.place(fault.statement.span),
                show_fault(self.model, &fault)
            )
        });
        Ok(Offer { step, next: fired.next, fault })
    }

    fn disturbance(&self, state: State) -> Offer {
        let step = Step::taken(self.model, self.source, None, &self.config.state, Some(&state));
        Offer { step, next: self.config.with_state(state), fault: None }
    }

    /// A random state to which the environment may move, unless that is the present one.
    fn interference(&mut self) -> Result<Option<State>, String> {
        let Some(rely) = self.claim.and_then(|claim| claim.rely.as_ref()) else { return Ok(None) };
        let state = &self.config.state;
        let is_open = |var: Var| var.time == Time::Next && self.model.is_shared(var.cell);
        let rely = rely.substitute(&|var| (!is_open(var)).then(|| state[var.cell].to_expr()));
        let open: Vec<Var> = self.model.shared_cells().collect();
        let next =
            self.dice.state(self.model, state.clone(), &open, &rely.shift(Time::Next, Time::Now));
        Ok(next.map_err(|reason| reason.to_string())?.filter(|next| next != state))
    }

    /// All picks for the choices of the step if they are few, and otherwise random ones.
    fn some_picks(&mut self, redex: &Redex) -> Vec<Picks> {
        let choices = redex.statement.iter().flat_map(|it| self.model.choices_of(it));
        let mut all = vec![Picks::new()];
        for var in choices.collect::<Vec<_>>() {
            let range = self.model.choice_range(var.cell);
            let values: Vec<Value> = match (var.sort, range) {
                (Sort::Bool, _) => vec![Value::Bool(false), Value::Bool(true)],
                (_, Some(range)) if range.hi.saturating_sub(range.lo) < MAX_OUTCOMES as i128 => {
                    (range.lo..=range.hi).map(Value::Int).collect()
                }
                _ => (0..MAX_OUTCOMES).map(|_| self.dice.value(var.sort, range)).collect(),
            };
            let extended = |picks: &Picks, value: &Value| {
                picks.clone().into_iter().chain([(var.cell, value.clone())]).collect()
            };
            all =
                all.iter().flat_map(|it| values.iter().map(|value| extended(it, value))).collect();
            while all.len() > MAX_OUTCOMES {
                all.remove(self.dice.below(all.len()));
            }
        }
        all
    }

    /// The result of a step that shows nothing, if the step at this redex is one.
    fn silently(&self, config: &Config, redex: &Redex) -> Option<Config> {
        // A drain shows, and the end of a buffer's thread does not depend on what it picks.
        let is_drainer = self.model.is_drainer(&redex.thread);
        let choices =
            redex.statement.iter().filter(|_| is_drainer).flat_map(|it| self.model.choices_of(it));
        let picks = choices.map(|var| (var.cell, Value::Int(0))).collect();
        let fired = config.fire(self.model, &redex.position, &picks).ok()?;
        let changes = bindings(self.model, Some(&config.state), &fired.next.state);
        ((is_drainer || is_silent(self.model, redex)) && !fired.faulted && changes.is_empty())
            .then_some(fired.next)
    }

    fn settled(&self, mut config: Config) -> Config {
        for _ in 0..MAX_SILENT_STEPS {
            match config.redexes().iter().find_map(|redex| self.silently(&config, redex)) {
                Some(next) => config = next,
                None => break,
            }
        }
        config
    }

    fn follow_silent_moves(&mut self) {
        while let Some(Move::Program(position, _)) = self.script.as_ref().and_then(VecDeque::front)
        {
            let redex = self.config.redexes().into_iter().find(|it| it.position == *position);
            let Some(next) = redex.and_then(|it| self.silently(&self.config, &it)) else { return };
            self.config = next;
            self.script.iter_mut().for_each(|script| drop(script.pop_front()));
        }
    }
}
