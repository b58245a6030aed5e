//! The check of obligations against a diagram.
//!
//! The check does what the kernel's `diagram.ML` will do. It walks down the diagram with what is
//! left of an obligation, puts in each arc's value and simplifies, and visits a node once for each
//! distinct remainder. So the work that it counts is an estimate of the kernel's.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Diagram, Node, NodeId, decided};
use crate::certificate::solver::{GiveUp, Limit};
use crate::certificate::{Setting, kept};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Bounds, Expr, Interval, Kind, Op, Sort, Time, Value, Var};
use crate::system::model::FAULT;

/// A diagram that holds the start states, that no step leaves, and that implies the safety clauses.
#[derive(Clone, Debug)]
pub struct CheckedDiagram {
    diagram: Arc<Diagram>,
    work: usize,
}

impl CheckedDiagram {
    /// The work may be at most `limit`.
    pub fn new(
        diagram: Diagram,
        setting: &Setting,
        limit: usize,
    ) -> Result<CheckedDiagram, GiveUp> {
        let mut walk = Walk::new(&diagram, setting, limit, false);
        walk.leads_into(&setting.pre, |cell| setting.at_start(cell))?;
        let mut walk = Walk { work: walk.work, ..Walk::new(&diagram, setting, limit, true) };
        for edge in &setting.graph.edges {
            walk.leads_into(&edge.guard, |cell| edge.before(cell))?;
        }
        if let Some(rely) = &setting.rely {
            walk.leads_into(rely, |cell| setting.disturbed(cell))?;
        }
        setting.safety_goals().iter().try_for_each(|goal| walk.show(&[], goal))?;
        let work = walk.work;
        Ok(CheckedDiagram { diagram: Arc::new(diagram), work })
    }

    pub fn diagram(&self) -> &Arc<Diagram> {
        &self.diagram
    }

    pub fn work(&self) -> usize {
        self.work
    }

    /// Shows that further goals hold within it, and that the kernel can afford them too. Returns
    /// the work for all.
    pub fn implies(
        &self,
        setting: &Setting,
        goals: &[Expr],
        limit: usize,
    ) -> Result<usize, GiveUp> {
        let fresh = Walk::new(&self.diagram, setting, limit, true);
        let mut walk = Walk { work: self.work, ..fresh };
        goals.iter().try_for_each(|goal| walk.show(&[], goal))?;
        Ok(walk.work)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TermId(u32);

/// A cell of the diagram has its index as level. Inputs have negative levels, and come first.
type Level = i64;

const FIRST_INPUT: Level = Level::MIN;
const NO_LEVEL: Level = Level::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    /// A Boolean is 0 or 1.
    Value(i128),
    Cell(Level),
    Apply(Op, Vec<TermId>),
    Nil,
    Cons(TermId, TermId),
    /// The list of values is a path from the node.
    Accepts(NodeId, TermId),
}

struct Walk<'a> {
    diagram: &'a Diagram,
    setting: &'a Setting<'a>,
    /// Whether the state is known to lie in the diagram; at the start it is not.
    inside: bool,
    terms: IndexSet<Term, FxBuildHasher>,
    /// By term: the least level that it reads.
    tops: Vec<Level>,
    levels: FxHashMap<Var, Level>,
    inputs: Vec<Var>,
    /// By level: the list of the cells from there on.
    suffixes: Vec<TermId>,
    assigned: FxHashMap<(TermId, Level, i128), TermId>,
    advanced: FxHashMap<(NodeId, TermId), TermId>,
    shown: FxHashSet<(NodeId, TermId)>,
    /// By a node at which levels are skipped: the nodes below it, level by level.
    layers: FxHashMap<NodeId, Vec<Vec<NodeId>>>,
    work: usize,
    limit: usize,
}

fn fails() -> GiveUp {
    GiveUp::Invalid("an obligation fails within the diagram".into())
}

impl<'a> Walk<'a> {
    fn new(diagram: &'a Diagram, setting: &'a Setting, limit: usize, inside: bool) -> Walk<'a> {
        let (terms, tops, levels, inputs, suffixes, assigned, advanced, shown) = Default::default();
        let mut walk = Walk {
            diagram,
            setting,
            inside,
            terms,
            tops,
            levels,
            inputs,
            suffixes,
            assigned,
            advanced,
            shown,
            layers: FxHashMap::default(),
            work: 0,
            limit,
        };
        if inside {
            walk.levels = diagram.cells.iter().copied().zip(0..).collect();
            walk.suffixes = vec![walk.intern(Term::Nil); diagram.cells.len() + 1];
            for level in (0..diagram.cells.len()).rev() {
                let cell = walk.intern(Term::Cell(level as Level));
                walk.suffixes[level] = walk.intern(Term::Cons(cell, walk.suffixes[level + 1]));
            }
        }
        walk
    }

    fn spend(&mut self, work: usize) -> Result<(), GiveUp> {
        spend(Work::CheckedArc, work);
        self.work += work;
        if self.work > self.limit { Err(GiveUp::Limit(Limit::KernelWork)) } else { Ok(()) }
    }

    fn top(&self, term: TermId) -> Level {
        self.tops[term.0 as usize]
    }

    fn value(&self, term: TermId) -> Option<i128> {
        if let Term::Value(value) = self.terms[term.0 as usize] { Some(value) } else { None }
    }

    fn intern(&mut self, term: Term) -> TermId {
        let top = match &term {
            Term::Value(_) | Term::Nil => NO_LEVEL,
            Term::Cell(level) => *level,
            Term::Apply(_, args) => args.iter().map(|arg| self.top(*arg)).min().unwrap_or(NO_LEVEL),
            Term::Cons(head, tail) => self.top(*head).min(self.top(*tail)),
            Term::Accepts(_, list) => self.top(*list),
        };
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            self.tops.push(top);
        }
        TermId(index as u32)
    }

    /// The term with its constants folded.
    fn apply(&mut self, op: Op, mut args: Vec<TermId>) -> Result<TermId, GiveUp> {
        let values: Vec<Option<i128>> = args.iter().map(|arg| self.value(*arg)).collect();
        let value = match (op, &values[..]) {
            (Op::And | Op::Or, _) => {
                let decisive = i128::from(op == Op::Or);
                args.retain(|arg| self.value(*arg).is_none());
                match args.len() {
                    _ if values.contains(&Some(decisive)) => decisive,
                    0 => 1 - decisive,
                    1 => return Ok(args[0]),
                    _ => return Ok(self.intern(Term::Apply(op, args))),
                }
            }
            (Op::Implies, [Some(0), _] | [_, Some(1)]) => 1,
            (Op::Implies, [Some(_), _]) => return Ok(args[1]),
            (Op::Ite, [Some(test), ..]) => return Ok(args[if *test == 1 { 1 } else { 2 }]),
            (Op::Not, [Some(truth)]) => 1 - truth,
            (_, values) if values.iter().all(Option::is_some) => {
                // The kernel has its simplifier compute, which is slow, above all at dividing.
                let term = Term::Apply(op, args);
                if !self.terms.contains(&term) {
                    let is_slow = matches!(op, Op::Div | Op::Mod | Op::Mul | Op::Bits(_));
                    self.spend(if is_slow { 20 } else { 3 })?;
                    self.intern(term);
                }
                let numbers = values.iter().flatten().map(|n| Expr::int(*n)).collect();
                Expr::app(op, numbers).eval(&|_| Value::Int(0))?.number()
            }
            _ => return Ok(self.intern(Term::Apply(op, args))),
        };
        Ok(self.intern(Term::Value(value)))
    }

    /// Follows the list down from the node as far as its values are known.
    fn accepts(&mut self, node: NodeId, list: TermId) -> Result<TermId, GiveUp> {
        let Term::Cons(head, tail) = self.terms[list.0 as usize] else {
            return Ok(self.intern(Term::Value(1)));
        };
        if let Some(known) = self.advanced.get(&(node, list)) {
            return Ok(*known);
        }
        self.spend(1)?;
        let result = match (self.diagram.node(node), self.value(head)) {
            (Node::End, _) => return Err(fails()),
            (Node::Any(below), _) => self.accepts(*below, tail)?,
            (Node::Arcs(arcs), Some(value)) => match arcs.binary_search_by_key(&value, |arc| arc.0)
            {
                Ok(index) => self.accepts(arcs[index].1, tail)?,
                Err(_) => self.intern(Term::Value(0)),
            },
            // Waiting for the head would mean remembering every value on the way to it.
            (Node::Arcs(arcs), None) if self.top(head) > self.top(tail) => {
                self.spend(2 * arcs.len())?;
                let mut cases = Vec::new();
                for (value, below) in arcs {
                    let value = self.intern(Term::Value(*value));
                    let both =
                        vec![self.apply(Op::Eq, vec![head, value])?, self.accepts(*below, tail)?];
                    cases.push(self.apply(Op::And, both)?);
                }
                self.apply(Op::Or, cases)?
            }
            (Node::Arcs(_), None) => self.intern(Term::Accepts(node, list)),
        };
        self.advanced.insert((node, list), result);
        Ok(result)
    }

    fn assign(&mut self, term: TermId, level: Level, value: i128) -> Result<TermId, GiveUp> {
        if self.top(term) > level {
            return Ok(term);
        }
        if let Some(known) = self.assigned.get(&(term, level, value)) {
            return Ok(*known);
        }
        self.spend(1)?;
        let result = match self.terms[term.0 as usize].clone() {
            Term::Cell(own) if own == level => self.intern(Term::Value(value)),
            Term::Value(_) | Term::Nil | Term::Cell(_) => term,
            Term::Cons(head, tail) => {
                let list =
                    Term::Cons(self.assign(head, level, value)?, self.assign(tail, level, value)?);
                self.intern(list)
            }
            Term::Accepts(node, list) => {
                let list = self.assign(list, level, value)?;
                self.accepts(node, list)?
            }
            Term::Apply(op, mut args) => {
                // The kernel's connectives have two arguments each.
                self.spend(args.len().saturating_sub(2))?;
                for index in 0..args.len() {
                    args[index] = self.assign(args[index], level, value)?;
                    match (op, self.value(args[index])) {
                        (Op::And, Some(0)) | (Op::Or, Some(1)) => break,
                        (Op::Implies, Some(0)) if index == 0 => break,
                        (Op::Ite, Some(test)) if index == 0 => {
                            let taken = if test == 1 { 1 } else { 2 };
                            args[taken] = self.assign(args[taken], level, value)?;
                            break;
                        }
                        _ => {}
                    }
                }
                self.apply(op, args)?
            }
        };
        self.assigned.insert((term, level, value), result);
        Ok(result)
    }

    fn range(&self, var: Var) -> Option<Interval> {
        self.diagram.ranges.get(&var).copied().filter(|_| self.inside)
    }

    /// A variable that the diagram does not know is an input.
    fn cell(&mut self, var: Var) -> TermId {
        if let Some(range) = self.range(var).filter(|range| range.size() == 1) {
            return self.intern(Term::Value(range.lo));
        }
        let level = *self.levels.entry(var).or_insert_with(|| {
            self.inputs.push(var);
            FIRST_INPUT + self.inputs.len() as Level - 1
        });
        self.intern(Term::Cell(level))
    }

    /// `same` are the cells that the environment keeps.
    fn encode(
        &mut self,
        expr: &Expr,
        same: &FxHashSet<Var>,
        done: &mut FxHashMap<Expr, TermId>,
    ) -> Result<TermId, GiveUp> {
        if let Some(known) = done.get(expr) {
            return Ok(*known);
        }
        self.spend(1)?;
        // The kernel tries only comparisons of integers.
        let is_of_numbers = expr.args().first().is_some_and(|arg| arg.sort() == Sort::Int);
        if is_of_numbers && let Some(truth) = decided(expr, &|var| self.range(var)) {
            return Ok(self.intern(Term::Value(truth.into())));
        }
        let term = match expr.kind() {
            _ if expr.sort() == Sort::Set || expr.op() == Some(Op::Select) => return Err(fails()),
            Kind::Bool(truth) => self.intern(Term::Value((*truth).into())),
            Kind::Int(n) => self.intern(Term::Value(*n)),
            Kind::Var(var) if !var.is_choice() && var.cell == FAULT.cell => {
                self.intern(Term::Value(0))
            }
            Kind::Var(var) => {
                let is_kept = var.time == Time::Next && same.contains(&var.at(Time::Now));
                self.cell(if is_kept { var.at(Time::Now) } else { *var })
            }
            Kind::App(op, args) => {
                let args = args
                    .iter()
                    .map(|arg| self.encode(arg, same, done))
                    .collect::<Result<_, _>>()?;
                self.apply(*op, args)?
            }
        };
        done.insert(expr.clone(), term);
        Ok(term)
    }

    /// Where the premise holds, the images of the cells are a path of the diagram, and within its
    /// ranges.
    fn leads_into(&mut self, premise: &Expr, image: impl Fn(&Expr) -> Expr) -> Result<(), GiveUp> {
        let premises = premise.conjuncts();
        let (same, mut done) = (premises.iter().filter_map(kept).collect(), FxHashMap::default());
        let within_ranges = self.encode(&image(&self.diagram.conditions()), &same, &mut done)?;
        self.conclude(&premises, within_ranges)?;
        let mut images = Vec::new();
        for cell in &self.diagram.cells {
            images.push(self.encode(&image(&Expr::var(*cell)), &same, &mut done)?);
        }
        let nil = self.intern(Term::Nil);
        let list =
            images.into_iter().rev().fold(nil, |tail, head| self.intern(Term::Cons(head, tail)));
        let conclusion = self.accepts(self.diagram.root(), list)?;
        self.conclude(&premises, conclusion)
    }

    /// Takes a goal apart as the kernel does: each conjunct gets a walk of its own.
    fn show(&mut self, premises: &[Expr], goal: &Expr) -> Result<(), GiveUp> {
        match (goal.op(), goal.args()) {
            (Some(Op::And), parts) => parts.iter().try_for_each(|part| self.show(premises, part)),
            (Some(Op::Implies), [a, b]) => self.show(&[premises, &a.conjuncts()].concat(), b),
            _ => {
                let same = premises.iter().filter_map(kept).collect();
                let conclusion = self.encode(goal, &same, &mut FxHashMap::default())?;
                self.conclude(premises, conclusion)
            }
        }
    }

    fn conclude(&mut self, premises: &[Expr], conclusion: TermId) -> Result<(), GiveUp> {
        let (same, mut done) = (premises.iter().filter_map(kept).collect(), FxHashMap::default());
        let mut parts = Vec::new();
        for premise in premises.iter().filter(|premise| kept(premise).is_none()) {
            // An input only takes the values within its bounds.
            let bounded =
                premise.as_bound().map(|(var, ..)| var).filter(|var| var.sort == Sort::Int);
            if !bounded.is_some_and(|var| !self.inside || var.is_choice() || is_changed(var, &same))
            {
                parts.push(self.encode(premise, &same, &mut done)?);
            }
        }
        let premise = self.apply(Op::And, parts)?;
        let formula = self.apply(Op::Implies, vec![premise, conclusion])?;
        self.for_all_inputs(formula, &Bounds::of(premises), &mut FxHashSet::default())
    }

    fn for_all_inputs(
        &mut self,
        formula: TermId,
        bounds: &Bounds,
        seen: &mut FxHashSet<TermId>,
    ) -> Result<(), GiveUp> {
        let level = self.top(formula);
        if level >= 0 {
            return self.within(self.diagram.root(), 0, formula, true);
        }
        if !seen.insert(formula) {
            return Ok(());
        }
        let input = self.inputs[(level - FIRST_INPUT) as usize];
        let declared = || self.setting.domain.range(input).filter(|_| input.is_choice());
        let Interval { lo, hi } = bounds.range(input).or_else(declared).ok_or_else(fails)?;
        for value in lo..=hi {
            self.spend(4)?;
            let rest = self.assign(formula, level, value)?;
            self.for_all_inputs(rest, bounds, seen)?;
        }
        Ok(())
    }

    /// The formula holds on every path from the node, which is at this level. `is_high` if the walk
    /// has branched at the root at most.
    fn within(
        &mut self,
        node: NodeId,
        level: usize,
        formula: TermId,
        is_high: bool,
    ) -> Result<(), GiveUp> {
        if self.value(formula) == Some(1) {
            return Ok(());
        }
        if !self.inside {
            return Err(fails());
        }
        let conclusion = match &self.terms[formula.0 as usize] {
            Term::Apply(Op::Implies, sides) => sides[1],
            _ => formula,
        };
        let is_given =
            self.terms[conclusion.0 as usize] == Term::Accepts(node, self.suffixes[level]);
        if is_given || !self.shown.insert((node, formula)) {
            return Ok(());
        }
        if is_high && level > 0 && self.skip(node, level, formula)? {
            return Ok(());
        }
        match self.diagram.node(node) {
            Node::End => Err(fails()),
            Node::Any(below) => {
                self.spend(1)?;
                self.within(*below, level + 1, formula, is_high)
            }
            Node::Arcs(arcs) => arcs.iter().try_for_each(|(value, below)| {
                self.spend(1)?;
                let rest = self.assign(formula, level as Level, *value)?;
                self.within(*below, level + 1, rest, level == 0)
            }),
        }
    }

    /// Goes on at all nodes of the first level that the formula reads or changes. False if that is
    /// this level.
    fn skip(&mut self, node: NodeId, level: usize, formula: TermId) -> Result<bool, GiveUp> {
        let (premise, conclusion) = match &self.terms[formula.0 as usize] {
            Term::Apply(Op::Implies, sides) => (Some(sides[0]), sides[1]),
            _ => (None, formula),
        };
        let mut images = match self.terms[conclusion.0 as usize] {
            Term::Accepts(from, list) if from == node => Some(list),
            _ => None,
        };
        let read = if images.is_some() { premise } else { Some(formula) };
        let first_read = read.map_or(NO_LEVEL, |term| self.top(term));
        let mut target = level;
        while (target as Level) < first_read && target + 1 < self.diagram.cells.len() {
            if let Some(list) = images {
                let Term::Cons(head, tail) = self.terms[list.0 as usize] else { break };
                let is_kept = self.terms[head.0 as usize] == Term::Cell(target as Level);
                if !is_kept || self.top(tail) <= target as Level {
                    break;
                }
                images = Some(tail);
            }
            target += 1;
        }
        if target == level {
            return Ok(false);
        }
        self.spend(target - level)?;
        for below in self.layer(node, target - level)? {
            self.spend(2)?;
            let mut rest = images.map_or(Ok(formula), |list| self.accepts(below, list))?;
            if let (Some(premise), Some(_)) = (premise, images) {
                rest = self.apply(Op::Implies, vec![premise, rest])?;
            }
            self.within(below, target, rest, false)?;
        }
        Ok(true)
    }

    /// The nodes that lie so many levels below this one.
    fn layer(&mut self, node: NodeId, depth: usize) -> Result<Vec<NodeId>, GiveUp> {
        let mut layers = self.layers.remove(&node).unwrap_or_else(|| vec![vec![node]]);
        while layers.len() <= depth {
            let above = &layers[layers.len() - 1];
            self.spend(above.iter().map(|id| self.diagram.node(*id).size()).sum())?;
            let next = self.diagram.below(above);
            layers.push(next);
        }
        let layer = layers[depth].clone();
        self.layers.insert(node, layers);
        Ok(layer)
    }
}

fn is_changed(var: Var, same: &FxHashSet<Var>) -> bool {
    var.time == Time::Next && !same.contains(&var.at(Time::Now))
}
