//! The clauses of the claim for an `ltl` formula.

use super::Writer;
use super::expressions::Scope;
use super::monitors::Monitor;
use super::term::Term;
use super::text::Code;
use crate::language::syntax::Diagnostic;
use crate::promela::Result;
use crate::promela::analyse::automaton::{Edge, NodeId};
use crate::promela::formula::{Bounded, Clause, bounded, clauses, states, unnegated};
use crate::promela::tree::{Expr, Formula};

const OTHER_FORMULA: &str = "only conjunctions of `[]p`, `<>p`, `[]<>p`, `<>[]p` and \
    `[](p -> <>q)` are supported, and `p U q` or `p W q` by itself";

const OPEN_ORDER: &str = "an index or a divisor that may be invalid is not supported in this part \
    of a formula, since it is open in which states Spin evaluates it";

impl<'a> Writer<'a> {
    pub fn clauses(&'a self, formula: &Formula, name: &str, is_fair: bool) -> Result<Vec<Code>> {
        let body = formula.body.as_ref().map_err(Clone::clone)?;
        self.system.check_remote_references(body, formula.span)?;
        let refusal = |message: &str| Err(Diagnostic::new(formula.span, message));
        let at_start = |state: &Expr| {
            let test = Scope { at_start: true, ..self.global_scope() }.test(state);
            Some(test.range.value().filter(|_| !test.is_partial)? != 0)
        };
        let (clauses, until) = match (clauses(body, &at_start), bounded(body)) {
            (Some(clauses), _) => (clauses, None),
            (None, Some(until)) => (until.clauses(), Some(until)),
            (None, None) => return refusal(OTHER_FORMULA),
        };
        if let Some(obstacle) = self.system.obstacle_to_formulas() {
            return refusal(&format!("a formula is not supported together with {obstacle}"));
        }
        if !self.keeps_faults(body, &clauses, until.as_ref()) {
            return refusal(OPEN_ORDER);
        }
        let mut code = Vec::new();
        if clauses.iter().any(|clause| !matches!(clause, Clause::Invariant(_))) {
            if let Some(obstacle) = self.obstacle_to_fairness().filter(|_| is_fair) {
                return refusal(&format!("`--fair` is not supported together with {obstacle}"));
            }
            code.push(Code::added(if is_fair { "fairness weak;" } else { "fairness minimal;" }));
        }
        if clauses.is_empty() {
            code.push(Code::remark("The start state makes the formula true."));
        }
        let demands: Vec<Term> = match until {
            Some(Bounded { end, .. }) => {
                self.ends.borrow_mut().insert(name.into(), self.seen(end));
                vec![self.state(end).is_defined()]
            }
            None => clauses.iter().enumerate().map(|(at, it)| self.demand(name, at, it)).collect(),
        };
        let demands = demands.into_iter().filter(|demand| !demand.is(true));
        let demands = demands.map(|demand| format!("invariant {};", self.unless_hidden(demand)));
        let texts = demands.chain(clauses.iter().map(|clause| self.clause(clause)));
        code.extend(texts.map(|text| Code::Simple(text, Some(formula.span))));
        Ok([self.assuming(name, 1), code].concat())
    }

    /// Whether the clauses evaluate each part that may be undefined just where Spin does. That is
    /// not sure if they join such a part with another, or leave it out.
    fn keeps_faults(&'a self, body: &Expr, clauses: &[Clause], until: Option<&Bounded>) -> bool {
        let is_partial = |state: &&Expr| self.state(state).is_partial;
        if let Some(until) = until {
            return !is_partial(&until.meanwhile);
        }
        let written: Vec<&Expr> = states(body).into_iter().filter(is_partial).collect();
        let claimed = clauses.iter().flat_map(Clause::states).map(unnegated);
        let claimed: Vec<&Expr> = claimed.filter(is_partial).collect();
        written.iter().all(|it| claimed.contains(it))
            && claimed.iter().all(|it| written.contains(it))
    }

    /// What must hold in each state so that evaluating the clause is no error.
    fn demand(&'a self, claim: &str, number: usize, clause: &Clause) -> Term {
        let (request, goal) = match clause {
            // An undefined invariant is false as it is.
            Clause::Invariant(_) => return Term::truth(true),
            Clause::AlwaysEventually(state) | Clause::EventuallyAlways(state) => {
                return self.state(state).is_defined();
            }
            Clause::Eventually(goal) => (None, self.state(goal)),
            Clause::LeadsTo(request, goal) => (Some(self.state(request)), self.state(goal)),
        };
        match goal.is_partial {
            true => self.monitor(claim, number, Monitor { request, goal }),
            false => Term::all(request.iter().map(Term::is_defined)),
        }
    }

    /// With these, a thread is not able to move, or does not move, just when its process does.
    fn obstacle_to_fairness(&'a self) -> Option<&'static str> {
        let can_be_kept_busy = |scope: Scope<'a>| {
            let (process, automaton) = (scope.process(), &scope.process().automaton);
            let is_passive = |at: NodeId, edge: &Edge| self.system.is_passive(process, at, edge);
            automaton.edges().any(|(at, edge)| {
                is_passive(at, edge)
                    && automaton.reachable(edge.to, is_passive)[at]
                    && !scope.moves(at).is_empty()
            })
        };
        if !self.is_unlocked().is(true) {
            Some(
                "an atomic sequence that has an unbounded loop, or goes on after a \
                 rendezvous receive",
            )
        } else if self.scopes().any(can_be_kept_busy) {
            Some("a loop of rendezvous receives that has other options too")
        } else {
            None
        }
    }

    fn state(&'a self, state: &Expr) -> Term {
        self.global_scope().test(state)
    }

    /// A formula does not see the states in the middle of an atomic sequence.
    fn seen(&'a self, state: &Expr) -> Term {
        self.is_unlocked().and(&self.state(state))
    }

    fn unless_hidden(&self, test: Term) -> Term {
        Term::any([self.is_unlocked().not(), test])
    }

    fn clause(&'a self, clause: &Clause) -> String {
        let unless_hidden = |state: &Expr| self.unless_hidden(self.state(state));
        match clause {
            Clause::Invariant(state) => format!("invariant {};", unless_hidden(state)),
            Clause::Eventually(state) => format!("eventually {};", self.seen(state)),
            Clause::AlwaysEventually(state) => format!("always eventually {};", self.seen(state)),
            Clause::EventuallyAlways(state) => {
                format!("eventually always {};", unless_hidden(state))
            }
            Clause::LeadsTo(request, answer) => {
                format!("leadsto {} ~> {};", self.seen(request), self.seen(answer))
            }
        }
    }
}
