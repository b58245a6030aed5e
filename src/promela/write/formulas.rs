//! The claim for an `ltl` formula or a never claim.

use super::claims::Claim;
use super::cycles::ACCEPTS;
use super::expressions::Scope;
use super::monitors::Monitor;
use super::never::IS_MATCHED;
use super::observers::Observer;
use super::term::Term;
use super::text::Code;
use super::{Doubt, MAX_TERM_BYTES, Reading, Writer};
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::analyse::automaton::{Edge, NodeId};
use crate::promela::formula::{Clause, bounded, clauses, equivalence, is_state, states, unnegated};
use crate::promela::never::Never;
use crate::promela::tree::{Action, Expr, Op, Property, Temporal};
use crate::promela::walk::actions;

/// What a formula comes to.
#[derive(Default)]
struct Goals {
    code: Vec<Code>,
    observer: Observer,
    /// Whether one of them is about infinite computations.
    is_live: bool,
    /// Whether Spin's automaton for the formula is sure to follow each computation for ever.
    follows_all: bool,
    /// Whether that automaton may have an assertion.
    asserts: bool,
    /// Whether no finite part of a computation has a say.
    is_about_limits: bool,
}

impl<'a> Writer<'a> {
    /// The claim for the formula with this number, which has this name in the model.
    pub fn formula(&'a self, number: usize, name: &str, is_fair: bool) -> Result<Claim> {
        let (spec, formula) = (&self.system.spec, &self.system.spec.formulas[number]);
        let (body, span) = (formula.body.as_ref().map_err(Clone::clone)?, formula.span);
        for expr in formula.expressions() {
            self.system.check_remote_references(expr, span)?;
            self.system.check_questions(None, expr, span)?;
        }
        self.check_obstacles(span)?;
        let mut goals = match (body, &self.system.nevers[number]) {
            (Property::Ltl(body), _) => self.ltl(name, body, span)?,
            (Property::Never(_), never) => {
                let never = never.as_ref().expect("each never claim has been read");
                self.never(
                    name,
                    never.as_ref().map_err(Clone::clone)?,
                    &formula.expressions(),
                    span,
                )?
            }
        };
        if let Property::Never(body) = body {
            goals.asserts = actions(body).iter().any(|action| matches!(action, Action::Assert(_)));
        }
        let mut parts = formula.expressions().into_iter().flat_map(Expr::descendants);
        if parts.any(|part| *part == Expr::NonProgress) {
            if !goals.is_about_limits {
                self.check_non_progress(goals.asserts, span)?;
            }
            self.observe_halt(&mut goals.observer);
        }
        // Spin also reports the cycles through these labels, as long as its automaton goes along.
        if spec.accept_label.is_some() {
            let reading = if goals.follows_all { ACCEPTS } else { Reading::Open(Doubt::Accepting) };
            goals.code.push(self.leaving_accept_labels(span, reading)?);
            goals.is_live = true;
        }
        let fairness = if goals.is_live { self.fairness(span, is_fair)? } else { Vec::new() };
        Ok(Claim {
            body: [self.assuming(1), fairness, goals.code].concat(),
            observer: goals.observer,
        })
    }

    fn ltl(&'a self, name: &str, body: &Expr, span: Span) -> Result<Goals> {
        let clauses = self.clauses(body);
        let mut goals = self.goals(&clauses, span, |text| Code::Simple(text, Some(span)))?;
        let demands = match self.keeps_faults(body, &clauses) {
            true => {
                let demands = clauses.iter().map(|it| self.demand(name, it, &mut goals.observer));
                self.invariants(demands).map(|text| Code::Simple(text, Some(span))).collect()
            }
            false => self.doubts(states(body), span),
        };
        goals.code.splice(0..0, demands);
        goals.asserts =
            clauses.iter().any(|it| matches!(it, Clause::Invariant(_) | Clause::Temporal(_)));
        goals.follows_all = clauses.iter().any(|clause| match clause {
            Clause::Invariant(state) => state.value().is_none(),
            Clause::Eventually(_) => false,
            Clause::Temporal(formula) => matches!(formula, Expr::Temporal(Temporal::Always, _)),
            Clause::AlwaysEventually(_) | Clause::EventuallyAlways(_) | Clause::LeadsTo(..) => true,
        });
        Ok(goals)
    }

    /// `tests` are all that the never claim evaluates.
    fn never(&'a self, name: &str, never: &Never, tests: &[&Expr], span: Span) -> Result<Goals> {
        let mut goals = Goals::default();
        match never {
            Never::Formula(body) => {
                goals = self
                    .goals(&self.clauses(body), span, |text| Code::Check(text, span, IS_MATCHED))?;
            }
            Never::Automaton(claim) => {
                goals.code = self.run_never_claim(name, claim, span, &mut goals.observer);
                goals.is_live = claim.accepts_cycles();
            }
        }
        goals.code.splice(0..0, self.doubts(tests.to_vec(), span));
        Ok(goals)
    }

    fn clauses(&'a self, body: &Expr) -> Vec<Clause> {
        clauses(body, &|state: &Expr| {
            let test = Scope { at_start: true, ..self.global_scope() }.test(state);
            Some(test.range.value().filter(|_| !test.is_partial)? != 0)
        })
    }

    fn goals(
        &'a self,
        clauses: &[Clause],
        span: Span,
        goal: impl Fn(String) -> Code,
    ) -> Result<Goals> {
        let written = |clause: &Clause| match self.clause(clause) {
            Ok(text) => Ok(goal(text)),
            Err(message) => Err(Diagnostic::new(span, message)),
        };
        let mut code = clauses.iter().map(written).collect::<Result<Vec<_>>>()?;
        code.extend(
            clauses.is_empty().then(|| Code::remark("The start state makes the formula true.")),
        );
        Ok(Goals {
            code,
            is_live: !clauses.iter().all(Clause::is_safety),
            is_about_limits: !clauses.is_empty() && clauses.iter().all(Clause::is_about_limit),
            ..Goals::default()
        })
    }

    fn invariants(&self, tests: impl Iterator<Item = Term>) -> impl Iterator<Item = String> {
        let tests = tests.filter(|test| !test.is(true));
        tests.map(|test| format!("invariant {};", self.unless_hidden(test)))
    }

    /// Where it is open in which states Spin evaluates a part, that does not matter if the part is
    /// defined in all of them.
    fn doubts(&'a self, parts: Vec<&Expr>, span: Span) -> Vec<Code> {
        let is_defined = Term::all(parts.into_iter().map(|part| self.state(part).is_defined()));
        let doubt = |text: String| Code::Check(text, span, Reading::Open(Doubt::Undefined));
        self.invariants([is_defined].into_iter()).map(doubt).collect()
    }

    /// Whether the clauses evaluate each part that may be undefined just where Spin does. That is
    /// not sure if they join such a part with another, leave it out, or have it deep inside.
    fn keeps_faults(&'a self, body: &Expr, clauses: &[Clause]) -> bool {
        let is_partial = |state: &&Expr| self.state(state).is_partial;
        let is_plain = |clause: &Clause| match clause {
            Clause::Temporal(formula) => match bounded(formula) {
                Some([meanwhile, _]) => !is_partial(&meanwhile),
                None => !states(formula).iter().any(is_partial),
            },
            _ => true,
        };
        let written: Vec<&Expr> = states(body).into_iter().filter(is_partial).collect();
        let claimed = clauses.iter().flat_map(Clause::states).map(unnegated);
        let claimed: Vec<&Expr> = claimed.filter(is_partial).collect();
        clauses.iter().all(is_plain)
            && written.iter().all(|it| claimed.contains(it))
            && claimed.iter().all(|it| written.contains(it))
    }

    /// What must hold in each state so that evaluating the clause is no error.
    fn demand(&'a self, claim: &str, clause: &Clause, observer: &mut Observer) -> Term {
        let (request, goal) = match clause {
            // An undefined invariant is false as it is.
            Clause::Invariant(_) => return Term::truth(true),
            Clause::AlwaysEventually(state) | Clause::EventuallyAlways(state) => {
                return self.state(state).is_defined();
            }
            Clause::Eventually(goal) => (None, self.state(goal)),
            Clause::LeadsTo(request, goal) => (Some(self.state(request)), self.state(goal)),
            Clause::Temporal(formula) => match bounded(formula) {
                Some([_, goal]) => (None, self.state(goal)),
                None => return Term::truth(true),
            },
        };
        match goal.is_partial {
            true => self.monitor(claim, Monitor { request, goal }, observer),
            false => Term::all(request.iter().map(Term::is_defined)),
        }
    }

    /// Fails if Spin does something under any formula that the model does not.
    pub fn check_obstacles(&self, span: Span) -> Result<()> {
        let Some(obstacle) = self.system.obstacle_to_formulas() else { return Ok(()) };
        Err(Diagnostic::new(span, format!("this claim is not supported together with {obstacle}")))
    }

    /// The assumption of a claim about infinite computations.
    pub fn fairness(&'a self, span: Span, is_fair: bool) -> Result<Vec<Code>> {
        if let Some(obstacle) = self.obstacle_to_fairness().filter(|_| is_fair) {
            let message = format!("`--fair` is not supported together with {obstacle}");
            return Err(Diagnostic::new(span, message));
        }
        Ok(vec![Code::added(if is_fair { "fairness weak;" } else { "fairness minimal;" })])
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

    pub fn state(&'a self, state: &Expr) -> Term {
        self.global_scope().test(state)
    }

    /// A formula does not see the states in the middle of an atomic sequence.
    fn seen(&'a self, state: &Expr) -> Term {
        self.is_unlocked().and(&self.state(state))
    }

    pub fn unless_hidden(&self, test: Term) -> Term {
        Term::any([self.is_unlocked().not(), test])
    }

    fn clause(&'a self, clause: &Clause) -> Result<String, &'static str> {
        let unless_hidden = |state: &Expr| self.unless_hidden(self.state(state));
        Ok(match clause {
            Clause::Invariant(state) => format!("invariant {};", unless_hidden(state)),
            Clause::Eventually(state) => format!("eventually {};", self.seen(state)),
            Clause::AlwaysEventually(state) => format!("always eventually {};", self.seen(state)),
            Clause::EventuallyAlways(state) => {
                format!("eventually always {};", unless_hidden(state))
            }
            Clause::LeadsTo(request, answer) => {
                format!("leadsto {} ~> {};", self.seen(request), self.seen(answer))
            }
            Clause::Temporal(formula) => format!("temporal {};", self.temporal(formula)?),
        })
    }

    /// Each temporal operator passes over the hidden states, so no other part is asked about one.
    fn temporal(&'a self, formula: &Expr) -> Result<String, &'static str> {
        if is_state(formula) {
            return Ok(self.state(formula).to_string());
        }
        let part = |part: &Expr| Ok::<_, &str>(format!("({})", self.temporal(part)?));
        let is_seen = self.is_unlocked();
        let guarded = |test: &Term, symbol: &str, text: String| match is_seen.is(true) {
            true => text,
            false => format!("({test} {symbol} {text})"),
        };
        let if_seen = |text: String| guarded(&is_seen.not(), "||", text);
        let and_seen = |text: String| guarded(&is_seen, "&&", text);
        let until = |word: &str, left: String, right: String| {
            format!("{} {word} {}", if_seen(left), and_seen(right))
        };
        let text = match formula {
            Expr::Not(operand) => format!("!{}", part(operand)?),
            Expr::Binary(Op::And, both) => format!("{} && {}", part(&both[0])?, part(&both[1])?),
            Expr::Binary(Op::Or, both) => format!("{} || {}", part(&both[0])?, part(&both[1])?),
            Expr::Temporal(operator, parts) => match operator {
                Temporal::Next => {
                    return Err("`X` is not supported: it counts the steps of a computation");
                }
                Temporal::Always => format!("always {}", if_seen(part(&parts[0])?)),
                Temporal::Eventually => format!("eventually {}", and_seen(part(&parts[0])?)),
                Temporal::Until => until("until", part(&parts[0])?, part(&parts[1])?),
                Temporal::WeakUntil => until("unless", part(&parts[0])?, part(&parts[1])?),
                Temporal::Release => {
                    let [left, right] =
                        [part(&parts[0])?, part(&parts[1])?].map(|it| format!("!{it}"));
                    format!("!({})", until("until", left, right))
                }
            },
            _ => {
                let computes =
                    "a temporal formula is no number: write `[] (x == 1)` with its parentheses";
                let [left, right] = equivalence(formula).ok_or(computes)?.map(part);
                format!("({0} ==> {1}) && ({1} ==> {0})", left?, right?)
            }
        };
        if text.len() > MAX_TERM_BYTES {
            Err("this formula is too long once it is translated")
        } else {
            Ok(text)
        }
    }
}
