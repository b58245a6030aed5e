//! The part of a rely/guarantee proof that concerns one proc, as a spec to paste in.
//!
//! The assertions at its first statement and behind it are `pre` and `post`. It relies on its own
//! assertions being preserved, and guarantees to preserve those of the other threads.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::readable::readable;
use crate::certificate::{ModularProof, Role};
use crate::language::logic::{Expr, Time};
use crate::language::typed::{Proc, ProcId};
use crate::system::model::Model;
use crate::system::semantics::graph::{Edge, Location};

/// A line for each proc that has no spec, if the proof has enough for one.
pub fn inferred_specs(model: &Model, program: usize, proof: &ModularProof) -> String {
    let (stated, mut text) = (&model.stated, String::new());
    // Neither the cells of a queue nor the notes of stand-ins have names that a spec could use.
    let has_queue = model.variables.iter().any(|variable| variable.queue.is_some());
    if has_queue || stated.specs.has_stand_ins {
        return text;
    }
    for ProcId(id) in stated.called(&stated.programs[program].body) {
        let proc = &stated.procs[id];
        // The steps of a proc are told by their place in the text, so it must have no calls.
        let is_plain =
            !proc.atomic && proc.parameters.is_empty() && stated.called(&proc.body).is_empty();
        let has_spec = stated.claims.iter().any(|claim| claim.name == proc.name);
        if let Some(clauses) =
            (is_plain && !has_spec).then(|| clauses(model, proof, proc)).flatten()
        {
            text += &format!("// for `{}`: spec {{ {} }}\n", proc.name, clauses.join(" "));
        }
    }
    text
}

/// The thread that runs the proc's only call, and the call's locations in order.
fn only_call<'a>(proof: &'a ModularProof, proc: &Proc) -> Option<(&'a Role, Vec<Location>)> {
    let (graph, body) = (&proof.outline.graph, proc.body.span);
    let span = |location: &Location| graph.node(*location).span;
    let is_inside = |at: &Location| body.start <= span(at).start && span(at).end <= body.end;
    let inside: Vec<Location> = graph.locations().filter(is_inside).collect();
    let first = inside.first()?;
    let role = proof.outline.roles.iter().find(|role| role.thread == first.thread)?;
    inside[1..].iter().all(|other| span(other) != span(first)).then_some((role, inside))
}

/// None unless the assertions are about shared variables alone: a spec can name nothing else.
fn clauses(model: &Model, proof: &ModularProof, proc: &Proc) -> Option<Vec<String>> {
    let (outline, (role, inside)) = (&proof.outline, only_call(proof, proc)?);
    let edges = || outline.graph.edges.iter().filter(|edge| inside.contains(&edge.from));
    let leaves = |edge: &&Edge| inside.iter().all(|location| location.at != edge.to);
    let exits: BTreeSet<usize> = edges().filter(leaves).map(|edge| edge.to).collect();
    let exit = *exits.first().filter(|_| exits.len() == 1)?;

    let is_shared = |formula: &&Expr| {
        formula.vars().iter().all(|var| var.time == Time::Now && model.is_shared(var.cell))
    };
    let everywhere = Expr::and(outline.shared.clone());
    let own = inside.iter().map(|location| &role.assertions[location.at]).chain([&everywhere]);
    if !own.clone().chain([&role.assertions[exit]]).all(|formula| is_shared(&formula)) {
        return None;
    }
    let others = outline.roles.iter().filter(|other| other.thread != role.thread);
    let others = others.flat_map(|other| &other.assertions[outline.stable(other)]);

    let show = |formula: &Expr| model.show_expr(&readable(model, formula));
    let state = |word: &str, at: usize| {
        let formula = Expr::and([everywhere.clone(), role.assertions[at].clone()]);
        (!formula.is_true()).then(|| format!("{word} {};", show(&formula)))
    };
    let preserves = |word: &str, formula: &Expr| {
        let step = formula.implies(&formula.shift(Time::Now, Time::Next));
        formula.as_bool().is_none().then(|| format!("{word} {};", show(&step)))
    };
    let written =
        edges().flat_map(|edge| edge.updates.keys()).filter(|var| model.is_shared(var.cell));
    let written: BTreeSet<String> = written.map(|var| model.show_cell(*var)).collect();

    let mut clauses = IndexSet::<String>::from_iter(state("pre", inside[0].at));
    if !outline.is_sequential() {
        // Without a `rely`, nothing else could change anything.
        let relies: Vec<String> = own.filter_map(|formula| preserves("rely", formula)).collect();
        clauses.extend(if relies.is_empty() { vec!["rely true;".into()] } else { relies });
    }
    clauses.insert(format!("guarantee changes({});", Vec::from_iter(written).join(", ")));
    let preserved = others.chain([&everywhere]).filter(is_shared);
    clauses.extend(preserved.filter_map(|formula| preserves("guarantee", formula)));
    clauses.extend(state("post", exit));
    Some(Vec::from_iter(clauses))
}
