//! The programs and the claims.

use rustc_hash::FxHashSet;

use super::expressions::Scope;
use super::observers::Observer;
use super::term::Term;
use super::text::Code;
use super::{Writer, names};
use crate::language::syntax::Span;
use crate::promela::analyse::Process;
use crate::promela::analyse::automaton::{Node, Role};
use crate::promela::range::Range;
use crate::promela::tree::Trace;
use crate::promela::{ImportOptions, Refusal, Result};

/// The name of the thread that can move when all processes are at valid ends.
pub const WATCHER: &str = "valid_end";

pub struct Claim {
    /// The assumptions and the goals.
    pub body: Vec<Code>,
    pub observer: Observer,
}

fn program(name: &str, threads: Vec<Code>) -> [Code; 2] {
    let body = vec![Code::block("par", None, threads)];
    [Code::Blank, Code::block(format!("program {name}"), None, body)]
}

/// Notes the refusal, and returns the comment that stands in the place of its claim.
fn left_out(refusal: Refusal, refusals: &mut Vec<Refusal>) -> [Code; 2] {
    let Refusal { name, span, error } = &refusal;
    let comment = Code::Comment(format!("`{name}` is left out: {error}."), Some(*span));
    refusals.push(refusal);
    [Code::Blank, comment]
}

impl<'a> Writer<'a> {
    pub fn is_unlocked(&self) -> Term {
        match self.points.iter().all(|points| points.locking.is_empty()) {
            true => Term::truth(true),
            false => {
                Term::atom(self.lock_variable(), Range::INT).shared(true).equals(&Term::number(0))
            }
        }
    }

    pub fn scopes(&'a self) -> impl Iterator<Item = Scope<'a>> {
        self.system.processes.iter().map(|process| self.global_scope().of(process))
    }

    /// Whether all processes may come to rest for good although their threads have not all ended.
    fn has_other_valid_ends(&self) -> bool {
        let processes = &self.system.processes;
        let nodes = |process: &'a Process| process.automaton.nodes.iter();
        let is_labelled =
            |node: &Node| node.is_valid_end && node.blocks && node.role == Role::Statement;
        let may_stay_unborn = |child: &Process| {
            let Some((parent, _)) = child.parent() else { return false };
            let parent = &processes[parent];
            let reached = parent
                .automaton
                .reachable(parent.automaton.first, |_, edge| edge.children != [child.id]);
            parent.node_with(Role::Finished).is_some_and(|finished| reached[finished])
        };
        let mut active = processes.iter().filter(|process| process.is_active());
        active.all(|process| nodes(process).any(|node| node.is_valid_end))
            && (self.system.counts_processes
                || processes.iter().flat_map(nodes).any(is_labelled)
                || processes.iter().any(may_stay_unborn))
    }

    /// The claims other than `safety`, with their names and places.
    fn further_claims(
        &'a self,
        taken: &mut FxHashSet<String>,
        is_fair: bool,
    ) -> Vec<(String, Span, Result<Claim>)> {
        let (spec, mut claims) = (&self.system.spec, Vec::new());
        for (number, formula) in spec.formulas.iter().enumerate() {
            let name = names::take(taken, &formula.name);
            let claim = self.formula(number, &name, is_fair);
            claims.push((name, formula.span, claim));
        }
        if let Some(span) = spec.progress_label {
            claims.push((names::take(taken, "progress"), span, self.progress(span, is_fair)));
        }
        if let Some(span) = spec.accept_label {
            claims.push((names::take(taken, "acceptance"), span, self.acceptance(span, is_fair)));
        }
        claims
    }

    /// All that follows the declarations, and the claims that are left out.
    pub fn programs_and_claims(
        &'a self,
        stem: &str,
        options: &ImportOptions,
    ) -> Result<(Vec<Code>, Vec<Refusal>)> {
        let (mut code, threads) = self.processes("")?;
        let plain = self.names.added(&format!("{stem}#program"));
        let (mut further, mut refusals, mut taken) = (Vec::new(), Vec::new(), FxHashSet::default());
        let (mut is_plain_used, mut has_claims) = (false, false);
        for (name, span, claim) in self.further_claims(&mut taken, options.fair) {
            let Claim { body, observer } = match claim {
                Ok(claim) => claim,
                Err(error) => {
                    further.extend(left_out(Refusal { name, span, error }, &mut refusals));
                    continue;
                }
            };
            let mut checked = plain.clone();
            if !observer.is_idle() {
                checked = self.names.added(&format!("{stem}_for_{name}"));
                let (procs, threads) = self.observed_processes(&name, &observer)?;
                further.extend(procs.into_iter().chain(program(&checked, threads)));
            }
            (is_plain_used, has_claims) = (is_plain_used || observer.is_idle(), true);
            further.extend([
                Code::Blank,
                Code::block(format!("claim {name} for {checked}"), Some(span), body),
            ]);
        }

        let name = names::take(&mut taken, "safety");
        if is_plain_used || !self.has_other_valid_ends() {
            code.extend(program(&plain, threads.clone()));
        }
        if let (Some(Trace { span, .. }), Some(Err(error))) =
            (&self.system.spec.trace, &self.system.trace)
        {
            let (span, error) = (*span, error.clone());
            if !has_claims {
                return Err(error);
            }
            code.extend(left_out(Refusal { name, span, error }, &mut refusals));
            return Ok(([code, further].concat(), refusals));
        }
        let mut checked = plain;
        if self.has_other_valid_ends() {
            if is_plain_used {
                checked = self.names.added(&format!("{stem}_with_ends"));
            }
            code.extend(program(&checked, [threads, self.watcher()].concat()));
        }
        let body = [self.assuming(0), vec![Code::added("deadlock_free;")]].concat();
        code.extend([
            Code::Blank,
            Code::remark(
                "No assertion fails, no index is out of bounds, and each end state is valid.",
            ),
            Code::block(format!("claim {name} for {checked}"), None, body),
        ]);
        Ok(([code, further].concat(), refusals))
    }

    /// The assumption that Spin runs so many formulas. Each is a process, which `_nr_pr` counts.
    pub fn assuming(&self, count: usize) -> Vec<Code> {
        let counted = Code::added(format!("pre {} == {count};", self.claim_variable()));
        Vec::from_iter(self.system.spec.counts_claim.then_some(counted))
    }

    fn watcher(&'a self) -> Vec<Code> {
        let is_at_end = |scope: Scope<'a>| {
            let nodes = scope.process().automaton.nodes.iter().enumerate();
            scope.is_at_any(
                nodes.filter(|(_, node)| node.is_valid_end && node.blocks).map(|(at, _)| at),
            )
        };
        let is_valid = Term::all(self.scopes().map(is_at_end).chain([self.trace_may_end()]));
        let wait = Code::added(format!("wait {is_valid};"));
        vec![
            Code::remark("A valid end state is no deadlock, since this thread can move in it."),
            Code::block(
                format!("thread {}", self.names.added(WATCHER)),
                None,
                vec![Code::block("loop", None, vec![wait])],
            ),
        ]
    }
}
