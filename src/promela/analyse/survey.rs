//! What can be said about a model before its processes are known.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::automaton::{Automaton, Edge};
use super::builder::Watched;
use super::facts::Facts;
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{
    Action, Atomicity, Expr, Formula, Owner, Place, ProctypeId, Query, Scalar, Spec, Start, Type,
    Variable, VariableId,
};

pub struct Survey {
    /// One for each proctype.
    pub automata: Vec<Automaton>,
    /// The proctypes that store into each variable.
    pub writers: BTreeMap<VariableId, BTreeSet<ProctypeId>>,
    /// The variables that always hold the channels with which they are declared.
    pub fixed_channels: BTreeSet<VariableId>,
    /// What remote references name.
    pub watched_locals: BTreeSet<VariableId>,
    pub watched_labels: BTreeSet<(ProctypeId, Rc<str>)>,
    pub has_rendezvous: bool,
    pub has_buffers: bool,
    pub reads_timeout: bool,
    pub reads_enabled: bool,
    pub reads_pc_value: bool,
    pub reads_last: bool,
    pub changes_priorities: bool,
    /// The proctypes that have just one process, which exists at the start.
    singles: BTreeSet<ProctypeId>,
    starters: BTreeSet<ProctypeId>,
}

/// Until its first `run`, the only process of a model has nobody to keep out. Its `atomic`s then
/// mean nothing, unless they hide something from a formula, and their loops can stay loops.
fn release_while_alone(spec: &Spec, only: ProctypeId, automaton: &mut Automaton) {
    let mut has_company = vec![false; automaton.nodes.len()];
    for (_, run) in automaton.edges().filter(|(_, edge)| matches!(edge.action, Action::Run { .. }))
    {
        let after = automaton.reachable(run.to, |_, _| true);
        has_company.iter_mut().zip(after).for_each(|(known, is_after)| *known |= is_after);
    }
    let is_alone = |edge: &Edge| !has_company[edge.to];
    let seen = || spec.formulas.iter().flat_map(Formula::expressions).flat_map(Expr::descendants);
    let is_marked = automaton.nodes.iter().any(|node| node.is_progress || node.is_accepting);
    let has_claim = seen().next().is_some() || spec.progress_label.is_some();
    let is_seen = |edge: &Edge| {
        is_marked
            || (edge.action.reads_timeout() && has_claim)
            || seen().any(|part| match part {
                Expr::Read(place) => {
                    edge.action.targets().iter().any(|it| it.root() == place.root())
                }
                Expr::Length(_) | Expr::Full(_) | Expr::Poll(_) => edge.action.channel().is_some(),
                Expr::At(remote, _) | Expr::Remote(remote, _) => remote.proctype == only,
                Expr::Query(..) | Expr::NonProgress => true,
                _ => false,
            })
    };
    if automaton.edges().any(|(_, edge)| edge.holds && is_alone(edge) && is_seen(edge)) {
        return;
    }
    let in_d_step: Vec<bool> =
        automaton.nodes.iter().map(|it| it.atomicity == Atomicity::DStep).collect();
    for node in &mut automaton.nodes {
        node.edges.iter_mut().for_each(|edge| edge.holds &= !is_alone(edge) || in_d_step[edge.to]);
    }
}

impl Survey {
    pub fn new(spec: &Spec) -> Result<Survey> {
        let (mut watched_locals, mut watched_labels) = (BTreeSet::new(), BTreeSet::new());
        for expr in spec.expressions() {
            match expr {
                Expr::At(remote, label) => {
                    watched_labels.insert((remote.proctype, label.clone()));
                }
                Expr::Remote(_, place) => {
                    watched_locals.insert(place.root());
                }
                _ => {}
            }
        }
        let reads_pc_value = spec.expressions().any(|expr| expr.is_query(Query::PcValue));
        let (mut automata, mut writers) = (Vec::new(), BTreeMap::<_, BTreeSet<_>>::new());
        let (mut started, mut starters) = (BTreeSet::new(), BTreeSet::new());
        let ids = (0..spec.proctypes.len()).map(ProctypeId);
        for id in ids.clone() {
            let label = &|label: &str| watched_labels.contains(&(id, label.into()));
            let watched = Watched { label, all: reads_pc_value };
            let automaton = Automaton::new(&spec[id].body, spec[id].end, &watched)?;
            for (_, edge) in automaton.edges() {
                for place in edge.action.targets() {
                    writers.entry(place.root()).or_default().insert(id);
                }
                if let Action::Run { proctype, .. } = edge.action {
                    started.insert(proctype);
                    starters.insert(id);
                }
            }
            automata.push(automaton);
        }
        let mut active = ids.clone().filter(|id| spec[*id].active > 0);
        if let (Some(only), None) = (active.next(), active.next())
            && spec[only].active == 1
            && !started.contains(&only)
        {
            release_while_alone(spec, only, &mut automata[only.0]);
        }
        let is_fixed = |id: &VariableId| {
            matches!(spec[*id].start, Start::Channel(_))
                && spec[*id].owner != Owner::Field
                && !writers.contains_key(id)
        };
        Ok(Survey {
            automata,
            fixed_channels: (0..spec.variables.len()).map(VariableId).filter(is_fixed).collect(),
            writers,
            watched_locals,
            watched_labels,
            has_rendezvous: spec.declares_channel(true),
            has_buffers: spec.declares_channel(false),
            reads_timeout: spec.expressions().any(|expr| *expr == Expr::Timeout),
            reads_enabled: spec.expressions().any(|expr| expr.is_query(Query::Enabled)),
            reads_pc_value,
            reads_last: spec.expressions().any(|expr| *expr == Expr::Last),
            changes_priorities: spec.actions().any(|it| matches!(it, Action::SetPriority { .. })),
            singles: ids.filter(|id| spec[*id].active == 1 && !started.contains(id)).collect(),
            starters,
        })
    }

    pub fn proctypes(&self) -> impl Iterator<Item = ProctypeId> + use<> {
        (0..self.automata.len()).map(ProctypeId)
    }

    fn is_only(&self, proctype: ProctypeId, among: &BTreeSet<ProctypeId>) -> bool {
        among.iter().all(|other| *other == proctype && self.singles.contains(other))
    }

    /// Whether a process of this proctype is the only one, if any, that changes the variable.
    pub fn alone_writes(&self, proctype: ProctypeId, variable: VariableId) -> bool {
        self.writers.get(&variable).is_none_or(|writers| self.is_only(proctype, writers))
    }

    pub fn alone_starts_processes(&self, proctype: ProctypeId) -> bool {
        self.is_only(proctype, &self.starters)
    }

    /// Spin's verifier keeps a whole byte for each cell of an array of bits, and for a message that
    /// is a single bit. This gives them that type wherever more than a bit may be stored.
    pub fn widen_bits(&self, spec: &mut Spec) {
        while let Some(variable) = self.overfull_bits(spec) {
            match &mut spec.variables[variable.0] {
                Variable { start: Start::Channel(ty), .. } => ty.fields = vec![Scalar::Byte],
                array => array.ty = Type::Scalar(Scalar::Byte),
            }
        }
    }

    fn overfull_bits(&self, spec: &Spec) -> Option<VariableId> {
        let is_bit = |scalar: Scalar| matches!(scalar, Scalar::Bit | Scalar::Bool);
        let overflows = |value: &Expr| !Facts::default().range(spec, value).lies_in(Range::TRUTH);
        let may_be = |channel: &Expr, variable: VariableId| match channel {
            Expr::Read(place) if self.fixed_channels.contains(&place.root()) => {
                place.root() == variable
            }
            _ => true,
        };
        let actions =
            || self.automata.iter().flat_map(Automaton::edges).map(|(_, edge)| &edge.action);
        (0..spec.variables.len()).map(VariableId).find(|&id| match (&spec[id].start, spec[id].ty) {
            (Start::Channel(ty), _) if matches!(ty.fields[..], [only] if is_bit(only)) => actions()
                .any(|action| {
                    let Action::Send { channel, values, .. } = action else { return false };
                    may_be(channel, id) && values.iter().any(overflows)
                }),
            (Start::Values(values), Type::Scalar(scalar))
                if is_bit(scalar) && spec[id].length.is_some() =>
            {
                let is_cell = |place: &Place| place.leaf() == id;
                values.iter().any(overflows)
                    || actions().any(|action| match action {
                        Action::Assign(place, value) => is_cell(place) && overflows(value),
                        other => other.targets().into_iter().any(is_cell),
                    })
            }
            _ => false,
        })
    }
}
