//! Fits a proctype's automaton to one process: finds the ranges of its variables at each point, and
//! unrolls the loops that `.rg` cannot have, which are those inside `atomic` and those with a
//! `run`.

use std::collections::{BTreeMap, BTreeSet};

use super::Survey;
use super::automaton::{Automaton, Edge, Node, NodeId};
use super::facts::{Facts, PROCESS_COUNTS};
use crate::promela::range::Range;
use crate::promela::tree::{Action, Expr, Op, Owner, Place, ProctypeId, Spec};

/// An atomic loop stays a loop if unrolling it makes more nodes than this.
const MAX_ATOMIC_NODES: usize = 400;

/// The same for a loop with a `run`, which cannot stay.
const MAX_STARTING_NODES: usize = 20_000;

/// How often the facts at the head of a loop may grow before they are widened.
const PATIENCE: usize = 8;

/// What makes two visits of a loop's node different copies.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Counting {
    AtomicRounds,
    /// The rounds of a loop with a `run`.
    Rounds,
    /// The processes that it has started. This bounds a loop that has any number of idle rounds.
    Runs,
}

struct Loop {
    members: Vec<bool>,
    counting: Counting,
}

/// A node within the loops around it, each with its head and its count. The order is that in
/// which facts flow.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Visit(Vec<(NodeId, usize)>);

impl Visit {
    fn node(&self) -> NodeId {
        self.0[self.0.len() - 1].0
    }

    fn loops(&self) -> &[(NodeId, usize)] {
        &self.0[..self.0.len() - 1]
    }
}

/// The head of a loop that did not end when it was unrolled.
struct Endless(NodeId);

struct Unroller<'a> {
    spec: &'a Spec,
    survey: &'a Survey,
    proctype: ProctypeId,
    pooled: &'a BTreeSet<ProctypeId>,
    automaton: &'a Automaton,
    /// By their heads.
    loops: BTreeMap<NodeId, Loop>,
    starts_processes: bool,
}

/// A proctype of which a loop may start any number of processes.
pub struct Unbounded(pub ProctypeId);

/// The automaton of one process with these facts at its start, and the facts at each node. A `run`
/// of a proctype that is `pooled` can stay in its loop.
pub fn unroll(
    spec: &Spec,
    survey: &Survey,
    pooled: &BTreeSet<ProctypeId>,
    proctype: ProctypeId,
    start: &Facts,
) -> Result<(Automaton, Vec<Facts>), Unbounded> {
    let automaton = &survey.automata[proctype.0];
    let (loops, starts_processes) = (loops(automaton, pooled), automaton.starts_processes());
    let mut unroller =
        Unroller { spec, survey, proctype, pooled, automaton, loops, starts_processes };
    loop {
        let head = match unroller.explore(start) {
            Ok(facts) => return Ok(unroller.build(facts)),
            Err(Endless(head)) => head,
        };
        let endless = unroller.loops.remove(&head).expect("only listed loops are unrolled");
        match endless.counting {
            Counting::AtomicRounds => {}
            Counting::Rounds => {
                unroller.loops.insert(head, Loop { counting: Counting::Runs, ..endless });
            }
            Counting::Runs => {
                let mut edges = automaton.edges();
                let started = edges.find_map(|(at, edge)| endless.repeated_run(at, edge, pooled));
                return Err(Unbounded(started.expect("only a loop with a `run` counts runs")));
            }
        }
    }
}

impl Loop {
    /// The proctype, if the edge belongs to the loop and needs a new process each time.
    fn repeated_run(
        &self,
        from: NodeId,
        edge: &Edge,
        pooled: &BTreeSet<ProctypeId>,
    ) -> Option<ProctypeId> {
        let Action::Run { proctype, .. } = edge.action else { return None };
        (self.members[from] && self.members[edge.to] && !pooled.contains(&proctype))
            .then_some(proctype)
    }
}

/// The loops that have to be unrolled. A loop is the cycles through its head that stay behind it.
fn loops(automaton: &Automaton, pooled: &BTreeSet<ProctypeId>) -> BTreeMap<NodeId, Loop> {
    let mut sources = vec![Vec::new(); automaton.nodes.len()];
    automaton.edges().for_each(|(at, edge)| sources[edge.to].push((at, edge.holds)));
    let cycles = |head: NodeId, counting: Counting| {
        let allows = |holds: bool| holds || counting != Counting::AtomicRounds;
        let reached = automaton.reachable(head, |_, edge| edge.to >= head && allows(edge.holds));
        let (mut members, mut pending) = (vec![false; reached.len()], vec![head]);
        while let Some(at) = pending.pop() {
            for &(source, holds) in &sources[at] {
                if reached[source]
                    && allows(holds)
                    && !std::mem::replace(&mut members[source], true)
                {
                    pending.push(source);
                }
            }
        }
        Some(Loop { members, counting }).filter(|found| found.members[head])
    };
    let has_run = |found: &Loop| {
        automaton.edges().any(|(at, edge)| found.repeated_run(at, edge, pooled).is_some())
    };
    let back_edges = automaton.edges().filter(|(at, edge)| edge.to <= *at);
    let heads: BTreeSet<NodeId> = back_edges.map(|(_, edge)| edge.to).collect();
    let unrolled = |head: NodeId| {
        let starting = cycles(head, Counting::Rounds).filter(has_run);
        Some((head, starting.or_else(|| cycles(head, Counting::AtomicRounds))?))
    };
    heads.into_iter().filter_map(unrolled).collect()
}

impl Unroller<'_> {
    /// The facts at each copy that can be reached.
    fn explore(&self, start: &Facts) -> Result<BTreeMap<Visit, Facts>, Endless> {
        let first = self.entering(self.automaton.first, |_, _| 0);
        let mut known = BTreeMap::from([(first.clone(), self.interrupted(start.clone()))]);
        let mut pending = BTreeSet::from([first]);
        let (mut sizes, mut growths) = (BTreeMap::new(), BTreeMap::new());
        while let Some(copy) = pending.pop_first() {
            let mut facts = known[&copy].clone();
            if self.may_block(&self.automaton.nodes[copy.node()], &facts) {
                facts = self.interrupted(facts);
                known.insert(copy.clone(), facts.clone());
            }
            for (number, edge) in self.automaton.nodes[copy.node()].edges.iter().enumerate() {
                let Some(before) = self.taking(&copy, number, &facts) else { continue };
                let (target, mut after) = (self.target(&copy, edge), self.after(edge, before));
                match known.get(&target) {
                    None => self.count(&target, &mut sizes)?,
                    Some(earlier) => {
                        after = after.join(earlier);
                        if after == *earlier {
                            continue;
                        }
                        let growth: &mut usize = growths.entry(target.clone()).or_default();
                        *growth += usize::from(target <= copy);
                        if *growth > PATIENCE {
                            after.widen(self.spec, earlier);
                        }
                    }
                }
                known.insert(target.clone(), after);
                pending.insert(target);
            }
        }
        Ok(known)
    }

    /// Charges a new copy to the loops around it.
    fn count(&self, copy: &Visit, sizes: &mut BTreeMap<NodeId, usize>) -> Result<(), Endless> {
        for &(head, count) in copy.loops().iter().rev() {
            let size = sizes.entry(head).or_default();
            *size += 1;
            let is_atomic = self.loops[&head].counting == Counting::AtomicRounds;
            let limit = if is_atomic { MAX_ATOMIC_NODES } else { MAX_STARTING_NODES };
            if *size > limit || !PROCESS_COUNTS.contains(count as i64) {
                return Err(Endless(head));
            }
        }
        Ok(())
    }

    fn entering(&self, node: NodeId, count: impl Fn(NodeId, &Loop) -> usize) -> Visit {
        let around = self.loops.range(..=node).filter(|(_, found)| found.members[node]);
        Visit(around.map(|(head, found)| (*head, count(*head, found))).chain([(node, 0)]).collect())
    }

    fn target(&self, copy: &Visit, edge: &Edge) -> Visit {
        self.entering(edge.to, |head, found| {
            let Some((_, count)) = copy.loops().iter().find(|it| it.0 == head) else { return 0 };
            match found.counting {
                Counting::AtomicRounds if !edge.holds => 0,
                Counting::AtomicRounds | Counting::Rounds => count + usize::from(edge.to == head),
                Counting::Runs => {
                    count
                        + usize::from(found.repeated_run(copy.node(), edge, self.pooled).is_some())
                }
            }
        })
    }

    fn may_fault(&self, facts: &Facts, expr: &Expr) -> bool {
        facts.may_fault(self.spec, &self.survey.fixed_channels, expr)
    }

    fn has_faulty_guard(&self, node: &Node, facts: &Facts) -> bool {
        node.edges
            .iter()
            .any(|edge| matches!(&edge.action, Action::Guard(it) if self.may_fault(facts, it)))
    }

    fn may_block(&self, node: &Node, facts: &Facts) -> bool {
        self.spec.may_hold_back(self.proctype)
            || !facts.lets_one_pass(self.spec, node.edges.iter().map(|edge| &edge.action))
            || self.has_faulty_guard(node, facts)
    }

    /// What is known if the edge with this number is taken. None if the edge is left out.
    ///
    /// Edges are left out only where that is needed to bound a loop or the number of processes.
    /// Anywhere else it is for the proof to show that code never runs.
    fn taking(&self, copy: &Visit, number: usize, facts: &Facts) -> Option<Facts> {
        let edges = &self.automaton.nodes[copy.node()].edges;
        let assuming = |facts: Facts, edge: &Edge, outcome: bool| match &edge.action {
            Action::Guard(test) => {
                let is_kept = self.may_fault(&facts, test)
                    || (copy.loops().is_empty() && !self.starts_processes);
                facts.assuming(self.spec, test, outcome).or(Some(facts).filter(|_| is_kept))
            }
            _ => Some(facts),
        };
        let edge = &edges[number];
        // The sender of a rendezvous can move the process, whatever its escapes say.
        let may_be_moved = self.survey.has_rendezvous && matches!(edge.action, Action::Receive(_));
        let mut barring = edge.barring(number).filter(|_| !may_be_moved).map(|other| &edges[other]);
        assuming(
            barring.try_fold(facts.clone(), |facts, other| assuming(facts, other, false))?,
            edge,
            true,
        )
    }

    fn after(&self, edge: &Edge, mut facts: Facts) -> Facts {
        let spec = self.spec;
        match &edge.action {
            Action::Assign(place, value) => facts.store(spec, place, facts.range(spec, value)),
            Action::Select(place, [first, last]) => {
                facts.store(spec, place, facts.range(spec, first).join(facts.range(spec, last)));
            }
            Action::Receive(receive) => {
                receive.targets().for_each(|place| facts.store(spec, place, Range::INT));
            }
            Action::Run { proctype, result, .. } => {
                let pid = facts.process_count;
                result.iter().for_each(|place| facts.store(spec, place, pid));
                facts.process_count = pid.apply(Op::Add, Range::only(1));
                facts.process_count.hi =
                    facts.process_count.hi.min(PROCESS_COUNTS.hi.max(pid.lo + 1));
                if !self.survey.automata[proctype.0].can_finish() {
                    facts.lasting = facts.process_count.lo;
                }
            }
            _ => {}
        }
        // A rendezvous hands control to the receiver.
        let hands_over = matches!(edge.action, Action::Send { .. }) && self.survey.has_rendezvous;
        if edge.holds && !hands_over { facts } else { self.interrupted(facts) }
    }

    /// What is still known after other processes have moved.
    fn interrupted(&self, mut facts: Facts) -> Facts {
        facts.values.retain(|variable, _| {
            self.spec[*variable].owner != Owner::Global
                || self.survey.alone_writes(self.proctype, *variable)
        });
        facts.process_count.lo = facts.process_count.lo.min(facts.lasting);
        if !self.survey.alone_starts_processes(self.proctype) {
            facts.process_count.hi = facts.process_count.hi.max(PROCESS_COUNTS.hi);
        }
        facts
    }

    fn build(&self, known: BTreeMap<Visit, Facts>) -> (Automaton, Vec<Facts>) {
        let numbers: BTreeMap<&Visit, NodeId> = known.keys().zip(0..).collect();
        let nodes = known.iter().map(|(copy, facts)| self.node(copy, facts, &numbers)).collect();
        let first = numbers[&self.entering(self.automaton.first, |_, _| 0)];
        (Automaton { nodes, first }, known.into_values().collect())
    }

    fn node(&self, copy: &Visit, facts: &Facts, numbers: &BTreeMap<&Visit, NodeId>) -> Node {
        let original = &self.automaton.nodes[copy.node()];
        let is_copy = !copy.loops().is_empty();
        let is_kept: Vec<bool> = (0..original.edges.len())
            .map(|number| self.taking(copy, number, facts).is_some())
            .collect();
        let mut edges = Vec::new();
        for (number, edge) in original.edges.iter().enumerate().filter(|it| is_kept[it.0]) {
            let kept_of = |edges: &[bool]| edges.iter().filter(|is_kept| **is_kept).count();
            edges.push(Edge {
                action: if is_copy {
                    self.filled_in(&edge.action, facts)
                } else {
                    edge.action.clone()
                },
                to: numbers[&self.target(copy, edge)],
                yields_to: kept_of(&is_kept[number - edge.yields_to..number]),
                escapes: kept_of(&is_kept[..edge.escapes]),
                ..edge.clone()
            });
        }
        let excludes_earlier = |(number, edge): (usize, &Edge)| {
            let mut rivals = edges[..number - edge.yields_to].iter().skip(edge.escapes);
            rivals.all(|rival| facts.are_exclusive(self.spec, &rival.action, &edge.action))
        };
        let is_deterministic = !self.has_faulty_guard(original, facts)
            && edges.iter().enumerate().all(excludes_earlier);
        Node {
            edges,
            is_copy,
            is_deterministic,
            blocks: self.may_block(original, facts),
            ..original.clone()
        }
    }

    /// The action, with the counters of the unrolled loops replaced by their values.
    fn filled_in(&self, action: &Action, facts: &Facts) -> Action {
        let fill = |expr: &Expr| self.expression_filled_in(expr, facts);
        match action {
            Action::Guard(test)
                if !facts.range(self.spec, test).may_be(false) && !self.may_fault(facts, test) =>
            {
                Action::Skip
            }
            Action::Guard(test) => Action::Guard(fill(test)),
            Action::Assign(place, value) => Action::Assign(map_indices(place, fill), fill(value)),
            Action::Send { channel, values, sorted } => {
                let values = values.iter().map(fill).collect();
                Action::Send { channel: fill(channel), values, sorted: *sorted }
            }
            Action::Run { proctype, arguments, result, priority } => Action::Run {
                proctype: *proctype,
                priority: *priority,
                arguments: arguments.iter().map(fill).collect(),
                result: result.as_ref().map(|place| map_indices(place, fill)),
            },
            other => other.clone(),
        }
    }

    fn expression_filled_in(&self, expr: &Expr, facts: &Facts) -> Expr {
        let fill = |operand: &Expr| self.expression_filled_in(operand, facts);
        let filled = match expr {
            Expr::Read(place) => match facts.read(self.spec, place).value() {
                Some(value) if self.survey.writers.contains_key(&place.root()) => {
                    Expr::Number(value)
                }
                _ => Expr::Read(map_indices(place, fill)),
            },
            Expr::Not(operand) => fill(operand).negation(),
            Expr::Binary(op, both) => Expr::binary(*op, fill(&both[0]), fill(&both[1])),
            Expr::Conditional(all) => Expr::Conditional(Box::new(all.each_ref().map(fill))),
            other => other.clone(),
        };
        filled.value().filter(|_| filled != *expr).map_or(filled, Expr::Number)
    }
}

fn map_indices(place: &Place, map: impl Fn(&Expr) -> Expr) -> Place {
    Place(place.0.iter().map(|(variable, index)| (*variable, index.as_ref().map(&map))).collect())
}
