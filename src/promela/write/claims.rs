//! The programs and the claims, with the `def`s that speak of all processes at once.

use rustc_hash::FxHashSet;

use super::declarations::Declaration;
use super::expressions::Scope;
use super::term::Term;
use super::text::Code;
use super::{Writer, names};
use crate::promela::analyse::Process;
use crate::promela::analyse::automaton::{Node, Role};
use crate::promela::range::Range;
use crate::promela::tree::Expr;
use crate::promela::{ImportOptions, Refusal};

/// The name of the thread that can move when all processes are at valid ends.
pub const WATCHER: &str = "valid_end";

pub struct Claims {
    pub code: Vec<Code>,
    pub refusals: Vec<Refusal>,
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

    pub fn timeout(&'a self) -> Option<Declaration> {
        let is_stuck = |scope: Scope<'a>| {
            let nodes = scope.process().automaton.nodes.iter().enumerate();
            let blocking =
                nodes.filter(|(_, node)| node.blocks).map(|(at, _)| (at, scope.can_move(at)));
            Term::any(
                blocking
                    .filter(|it| !it.1.is(true))
                    .map(|(at, can_move)| scope.is_at_any([at]).and(&can_move.not())),
            )
        };
        self.system.spec.expressions().find(|expr| **expr == Expr::Timeout)?;
        let definition =
            Code::added(format!("def timeout = {};", Term::all(self.scopes().map(is_stuck))));
        Some(Declaration::if_used(
            "timeout",
            vec![Code::remark("No process can move, unless by a timeout."), definition],
        ))
    }

    /// Whether all processes may come to rest for good although their threads have not all ended.
    fn has_other_valid_ends(&self) -> bool {
        let processes = &self.system.processes;
        let nodes = |process: &'a Process| process.automaton.nodes.iter();
        let is_labelled =
            |node: &Node| node.is_valid_end && node.blocks && node.role == Role::Statement;
        let may_stay_unborn = |child: &Process| {
            let Some((parent, _)) = child.parent else { return false };
            let parent = &processes[parent];
            let reached = parent
                .automaton
                .reachable(parent.automaton.first, |_, edge| edge.child != Some(child.id));
            parent.node_with(Role::Finished).is_some_and(|finished| reached[finished])
        };
        let mut active = processes.iter().filter(|process| process.parent.is_none());
        active.all(|process| nodes(process).any(|node| node.is_valid_end))
            && (self.system.counts_processes
                || processes.iter().flat_map(nodes).any(is_labelled)
                || processes.iter().any(may_stay_unborn))
    }

    pub fn claims(&'a self, threads: Vec<Code>, stem: &str, options: &ImportOptions) -> Claims {
        let program = self.names.added(&format!("{stem}#program"));
        let declare = |name: &str, threads: Vec<Code>| {
            [
                Code::Blank,
                Code::block(
                    format!("program {name}"),
                    None,
                    vec![Code::block("par", None, threads)],
                ),
            ]
        };
        let (mut formulas, mut refusals, mut taken) =
            (Vec::new(), Vec::new(), FxHashSet::default());
        for formula in &self.system.spec.formulas {
            let name = names::take(&mut taken, &formula.name);
            match self.clauses(formula, &name, options.fair) {
                Ok(body) => formulas.extend([
                    Code::Blank,
                    Code::block(format!("claim {name} for {program}"), Some(formula.span), body),
                ]),
                Err(error) => {
                    formulas.extend([
                        Code::Blank,
                        Code::Comment(
                            format!("`{name}` is left out: {error}."),
                            Some(formula.span),
                        ),
                    ]);
                    refusals.push(Refusal { name, span: formula.span, error });
                }
            }
        }

        let (mut code, mut checked) = (Vec::new(), program.clone());
        let has_formulas = refusals.len() < self.system.spec.formulas.len();
        if has_formulas || !self.has_other_valid_ends() {
            code.extend(declare(&program, threads.clone()));
        }
        if self.has_other_valid_ends() {
            if has_formulas {
                checked = self.names.added(&format!("{stem}_with_ends"));
            }
            code.extend(declare(&checked, [threads, self.watcher()].concat()));
        }
        let name = names::take(&mut taken, "safety");
        let (heading, assumed) = (format!("claim {name} for {checked}"), self.assuming(&name, 0));
        let meaning = Code::remark(
            "No assertion fails, no index is out of bounds, and each end state is valid.",
        );
        code.extend([
            Code::Blank,
            meaning,
            Code::block(heading, None, [assumed, vec![Code::added("deadlock_free;")]].concat()),
        ]);
        Claims { code: [code, formulas].concat(), refusals }
    }

    /// The assumptions of the claim with this name. Spin runs a formula as a process, and `_nr_pr`
    /// counts that too.
    pub fn assuming(&self, name: &str, count: usize) -> Vec<Code> {
        let counted = Code::added(format!("pre {} == {count};", self.claim_variable()));
        let counted = self.system.spec.counts_claim.then_some(counted);
        counted
            .into_iter()
            .chain(self.assuming_formula(name))
            .chain(self.assuming_monitors(name))
            .collect()
    }

    fn watcher(&'a self) -> Vec<Code> {
        let is_at_end = |scope: Scope<'a>| {
            let nodes = scope.process().automaton.nodes.iter().enumerate();
            scope.is_at_any(
                nodes.filter(|(_, node)| node.is_valid_end && node.blocks).map(|(at, _)| at),
            )
        };
        let wait = Code::added(format!("wait {};", Term::all(self.scopes().map(is_at_end))));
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
