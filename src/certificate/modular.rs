//! A thread-modular proof: an assertion at each program point, for the rules of Chapters 5 and 7.
//!
//! A thread relies on the others to preserve its assertions. Here a thread's counter cell stands
//! for its auxiliary variable.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Lemma, Lemmas, Setting};
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::{Expr, Interval, Time, Var};
use crate::system::model::{FAULT, Fairness, Goal, Stmt, StmtKind};
use crate::system::semantics::graph::{Action, Flow, Location, has_partial_test};
use crate::system::semantics::{Encoding, Graph};

#[derive(Clone, Debug)]
pub struct Role {
    pub thread: usize,
    /// By location, the last one included. [`Outline::shared`] holds there too.
    pub assertions: Vec<Expr>,
    /// The auxiliary variable starts at 0 and has this many values. With one, there is none.
    pub phases: i128,
    /// The value that the action at a location gives it.
    pub marks: BTreeMap<usize, i128>,
}

#[derive(Clone, Debug)]
pub struct Outline {
    pub graph: Arc<Graph>,
    /// Clauses that hold at every program point.
    pub shared: Vec<Expr>,
    /// The threads of the program's parallel composition, or the program itself if it has none.
    pub roles: Vec<Role>,
}

#[derive(Clone, Debug)]
pub struct ModularProof {
    pub outline: Outline,
    pub lemmas: Vec<Lemma>,
    /// Whether it also proves termination.
    pub terminates: bool,
}

impl Setting<'_> {
    /// The threads that get a role, if the rules apply: the program has no jump, and no parallel
    /// composition but at the top, and the claim has no clause that the triples cannot express.
    pub fn modular_threads(&self) -> Option<Vec<usize>> {
        let graph = &self.graph;
        let is_par = matches!(graph.flow.first(), Some(Flow::Par(_)));
        let forks =
            graph.flow.iter().filter(|rule| matches!(rule, Flow::Par(_) | Flow::Jump(_))).count();
        let threads: Vec<usize> = (usize::from(is_par)..graph.threads.len()).collect();
        let busy = is_par
            && self.property.fairness != Fairness::Minimal
            && self.rely.is_none()
            && threads.iter().all(|thread| self.waits_busily(*thread));
        let fits = |goal: &Goal| {
            matches!(goal, Goal::Invariant(_) | Goal::Post(_) | Goal::Guarantee(..))
                || matches!(goal, Goal::Reachable(_))
                || *goal == Goal::Terminates && busy
        };
        let total = !has_partial_test(&self.model.programs[self.property.program].body);
        (forks == usize::from(is_par)
            && total
            && graph.pruned.is_empty()
            && self.property.clauses.iter().all(|clause| fits(&clause.goal)))
        .then_some(threads)
    }

    /// The thread never blocks, and its loops hold no action.
    fn waits_busily(&self, thread: usize) -> bool {
        fn idle(stmt: &Stmt, in_loop: bool) -> bool {
            use StmtKind::{Assign, Await, If, Seq, Skip, While};
            match &*stmt.kind {
                Skip => true,
                Assign(_) => !in_loop,
                Await(guard, _) => !in_loop && guard.holds.is_true(),
                Seq(parts) => parts.iter().all(|part| idle(part, in_loop)),
                If(_, a, b) => idle(a, in_loop) && idle(b, in_loop),
                While(_, body, then) => idle(body, true) && idle(then, in_loop),
                _ => false,
            }
        }
        match &*self.model.programs[self.property.program].body.kind {
            StmtKind::Par(threads) => idle(&threads[thread - 1].body, false),
            _ => false,
        }
    }

    /// Each loop of the thread, with its test.
    pub fn loops(&self, thread: usize) -> Vec<(Location, Expr)> {
        let heads = self
            .graph
            .flow
            .iter()
            .filter_map(|rule| if let Flow::While(head) = rule { Some(*head) } else { None });
        let test = |head: Location| match &self.graph.node(head).action {
            Action::Test(guard, _) => Some((head, guard.holds.expand_elements())),
            _ => None,
        };
        heads.filter(|head| head.thread == thread).filter_map(test).collect()
    }

    fn stated(&self, pick: impl Fn(&Goal) -> bool) -> Vec<Expr> {
        let goals =
            self.property.clauses.iter().map(|clause| &clause.goal).filter(|goal| pick(goal));
        goals.flat_map(Goal::formulas).map(Expr::expand_elements).collect()
    }

    /// No fault, the ranges, and the claim's invariants.
    pub fn safe(&self) -> Expr {
        let ranges = self
            .cells
            .iter()
            .filter_map(|var| Some(self.domain.range(*var)?.holds_of(&Expr::var(*var))));
        Expr::and(
            [Expr::var(FAULT).not()]
                .into_iter()
                .chain(ranges)
                .chain(self.stated(|goal| matches!(goal, Goal::Invariant(_)))),
        )
    }

    pub fn post(&self) -> Expr {
        Expr::and(self.stated(|goal| matches!(goal, Goal::Post(_))))
    }

    /// The two formulas of each `guarantee`.
    pub fn guarantees(&self) -> Vec<[Expr; 2]> {
        let both = self.property.clauses.iter().filter_map(|clause| match &clause.goal {
            Goal::Guarantee(relation, kept) => Some([relation, kept].map(Expr::expand_elements)),
            _ => None,
        });
        both.collect()
    }
}

impl Outline {
    pub fn is_sequential(&self) -> bool {
        self.roles.first().is_some_and(|role| role.thread == 0)
    }

    fn ranges(&self) -> impl Iterator<Item = (Var, Interval)> {
        self.roles
            .iter()
            .filter(|role| role.phases > 1)
            .map(|role| (self.graph.counter(role.thread), Interval::new(0, role.phases - 1)))
    }

    /// What every assertion starts with: no fault, the ranges, and the shared clauses.
    pub fn common(&self, setting: &Setting) -> Vec<Expr> {
        let data = setting
            .basis()
            .into_iter()
            .filter(|part| part.vars().iter().all(|var| self.graph.counted(var.cell).is_none()));
        data.chain(
            self.ranges().flat_map(|(var, range)| range.holds_of(&Expr::var(var)).conjuncts()),
        )
        .chain(self.shared.clone())
        .collect()
    }

    /// The locations whose assertions the others must preserve. Nothing follows a program's end.
    pub fn stable(&self, role: &Role) -> std::ops::Range<usize> {
        0..role.assertions.len() - usize::from(self.is_sequential())
    }

    /// Checks every side condition of the rules.
    pub fn validated(self, setting: &Setting, budget: &Budget) -> Result<ModularProof, GiveUp> {
        let domain = setting.domain.with(self.ranges().map(|(var, range)| (var.cell, range)));
        let (mut lemmas, common) = (Lemmas::new(&domain, budget), Expr::and(self.common(setting)));
        let full = |role: &Role| {
            role.assertions.iter().map(|local| Expr::and([common.clone(), local.clone()])).collect()
        };
        let notes: Vec<Vec<Expr>> = self.roles.iter().map(full).collect();
        let (start, safe) = (setting.pre.shift(Time::Now, Time::Old), setting.safe());
        lemmas.establish(&[&setting.pre], &safe)?;
        let mut stable = vec![&safe];
        for (index, role) in self.roles.iter().enumerate() {
            lemmas.establish(
                &[&start],
                &setting.at_start(&notes[index][0]).shift(Time::Now, Time::Old),
            )?;
            stable.extend(&notes[index][self.stable(role)]);
            let others: Vec<&Expr> = notes
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index)
                .flat_map(|(_, all)| all)
                .collect();
            for at in 0..self.graph.exit(role.thread) {
                for goal in self.after(setting, role, at, &notes[index], &others) {
                    lemmas.establish(&[&notes[index][at]], &goal)?;
                }
            }
        }
        for note in stable {
            lemmas.establish(&[note], &Expr::and(setting.after_steps(&[], note)))?;
        }
        let lasts: Vec<&Expr> = notes.iter().filter_map(|all| all.last()).collect();
        lemmas.establish(&lasts, &setting.post())?;

        let terminates =
            setting.property.clauses.iter().any(|clause| clause.goal == Goal::Terminates);
        if terminates {
            let spin = |(role, all): (&Role, &Vec<Expr>)| {
                Expr::or(
                    setting
                        .loops(role.thread)
                        .into_iter()
                        .map(|(head, test)| Expr::and([all[head.at].clone(), test])),
                )
            };
            let spins: Vec<Expr> = self.roles.iter().zip(&notes).map(spin).collect();
            let settled = Expr::and(
                spins.iter().zip(lasts).map(|(spin, last)| Expr::or([spin.clone(), last.clone()])),
            );
            lemmas.establish(&[&settled], &Expr::or(spins).not())?;
        }
        Ok(ModularProof { lemmas: lemmas.finish(), outline: self, terminates })
    }

    /// What the assertion at a location must imply.
    fn after(
        &self,
        setting: &Setting,
        role: &Role,
        at: usize,
        mine: &[Expr],
        others: &[&Expr],
    ) -> Vec<Expr> {
        let node = self.graph.node(Location { thread: role.thread, at });
        let (ready, mut updates) = match &node.action {
            Action::Act(stmt) => {
                Encoding { model: setting.model, partial_tests: false }.action(stmt)
            }
            Action::Test(guard, otherwise) => {
                return vec![Expr::ite(
                    &guard.holds.expand_elements(),
                    &mine[node.next],
                    &mine[*otherwise],
                )];
            }
            Action::Last | Action::Join(_) => return vec![mine[node.next].clone()],
        };
        let unchanged = Expr::and(
            updates
                .iter()
                .filter(|(var, _)| setting.model.is_shared(var.cell))
                .map(|(var, value)| value.equals(&Expr::var(*var))),
        );
        updates.extend(
            role.marks.get(&at).map(|mark| (self.graph.counter(role.thread), Expr::int(*mark))),
        );
        let before = |post: &Expr| post.substitute(&|var| updates.get(&var).cloned());
        let next =
            |var: Var| (var.time == Time::Next).then(|| before(&Expr::var(var.at(Time::Now))));
        let mut goals = vec![before(&mine[node.next]), before(&setting.safe())];
        goals.extend(setting.guarantees().iter().map(|[relation, kept]| {
            let idle = Expr::and([unchanged.clone(), kept.substitute(&next)]);
            Expr::or([idle, relation.substitute(&next)])
        }));
        goals.extend(others.iter().map(|note| note.implies(&before(note))));
        goals.iter().map(|goal| ready.implies(goal)).collect()
    }
}
