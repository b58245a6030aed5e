//! The theories about the object and the monitor of a `linearizable`.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::explanations::{Effect, Event, Explanations, Status};
use super::history::History;
use super::object::{Object, Outcome};
use crate::certificate::solver::GiveUp;
use crate::export::theories::terms::{Printer, list};
use crate::export::theories::{names, render};
use crate::export::{Theorem, Theory, Traced, picks_entry, trace_theory};
use crate::language::logic::Sort;
use crate::reduction::conformance::Subject;
use crate::reduction::conformance::follower::{Letter, Tables};
use crate::reduction::conformance::link::{Argument, first_state};
use crate::reduction::conformance::monitored::Monitored;
use crate::reduction::conformance::subsets::Subsets;
use crate::reduction::conformance::terms::{self, groups, numbered, numbers};
use crate::system::model::Property;
use crate::system::semantics::{Replay, Trace};

/// The kernel's time for an explanation after a move, and for a step of the object.
const PER_HOP: Duration = Duration::from_millis(2);
const PER_EFFECT: Duration = Duration::from_millis(15);
/// A refutation in which the kernel would try more orders gets no theorem.
const MAX_ORDERS: usize = 5_000;

fn request(object: &Object, index: usize) -> String {
    let ((number, values), _) = object.requests.get_index(index).expect("it was made");
    format!("({number}, {})", numbers(values))
}

/// What both templates need: the cells, their values by number, and the code of these requests.
fn object_data(
    subject: &Subject,
    object: &Object,
    states: &[&Letter],
    requests: &BTreeSet<usize>,
) -> Value {
    let (printer, procs) = (Printer::new(object.model), names::procs(&object.model.stated));
    let states = Vec::from_iter(states.iter().map(|state| terms::values(&printer, state)));
    let code = |index: &usize| {
        let ((number, values), model) = object.requests.get_index(*index).expect("it was made");
        let operation = &object.goal.operations[*number as usize - 1];
        let arguments = values[..operation.arguments.scalars.len()].iter();
        json!({
            "number": index,
            "request": request(object, *index),
            "proc": procs[operation.specification.0],
            "arguments": arguments.map(|value| format!(" ({value})")).collect::<String>(),
            "body": Printer::new(model).guard_and_body(&model.programs[0].body).1,
        })
    };
    json!({
        "cells": terms::cells(&printer, &object.cells),
        "states": numbered("object_state", &terms::type_of(&object.cells), &states),
        "requests": Vec::from_iter(requests.iter().map(code)),
        "code": names::suffixed(subject.name(), "requests"),
        "object": names::suffixed(subject.name(), "object"),
    })
}

/// The facts about steps of the object, in groups that have the request and the picks in common.
fn serving(object: &Object, effects: &[&Effect], states: &IndexSet<usize>) -> Vec<Value> {
    let number = |state: usize| states.get_index_of(&state).expect("it is numbered");
    let mut alike = BTreeMap::<_, BTreeSet<String>>::new();
    for Effect { request: asked, state, outcome: Outcome { result, next, picks }, .. } in effects {
        let (asks, from, to) = (request(object, *asked), number(*state), number(*next));
        let fact = format!("serves {from} {asks} {} {to}", numbers(result));
        alike
            .entry((*asked, picks_entry(&object.requests[*asked], picks)))
            .or_default()
            .insert(fact);
    }
    let each = alike.into_iter().flat_map(|((request, picks), facts)| {
        let group = move |facts| json!({"request": request, "picks": picks, "facts": facts});
        groups(&Vec::from_iter(facts), " \\<and>").into_iter().map(group)
    });
    each.collect()
}

pub fn proof(
    subject: &Subject,
    monitor: &Subsets<Explanations>,
    tables: &Tables,
    monitored: &Monitored,
) -> Argument {
    let (Explanations { object, all }, needed) = (&monitor.explainer, monitor.needed(tables));
    let printer = Printer::new(object.model);
    let hops = |(&(from, letter), &to): (&(usize, usize), &usize)| {
        Vec::from_iter(needed[to].iter().map(|it| monitor.hop(from, &tables.letters[letter], *it)))
    };
    let effects = Vec::from_iter(tables.moves.iter().flat_map(hops).flat_map(|hop| &hop.way));
    let states = needed.iter().flatten().map(|it| all[*it].state);
    let states = IndexSet::<usize>::from_iter(
        states.chain(effects.iter().flat_map(|it| [it.state, it.outcome.next])),
    );
    let number = |state: usize| states.get_index_of(&state).expect("it is numbered");

    let explanation = |index: &usize| {
        let status = |(caller, status): (&i128, &Status)| match status {
            Status::Waiting(asked) => format!("({caller}, Waiting {})", request(object, *asked)),
            Status::Served(result) => format!("({caller}, Served {})", numbers(result)),
        };
        format!("({}, {})", number(all[*index].state), list(all[*index].open.iter().map(status)))
    };
    let sets = Vec::from_iter(needed.iter().map(|set| list(set.iter().map(explanation))));
    let effect = |it: &Effect| {
        format!("({}, {}, {})", it.caller, numbers(&it.outcome.result), number(it.outcome.next))
    };
    let row = |entry @ (&(from, letter), to): (&(usize, usize), &usize)| {
        let ways = hops(entry).into_iter().map(|hop| {
            let index = needed[from].binary_search(&hop.from).expect("its origin is kept");
            format!("({index}, {})", list(hop.way.iter().map(effect)))
        });
        format!("({from}, {}, {to}, {})", note(&tables.letters[letter]), list(ways))
    };
    let rows = groups(&Vec::from_iter(tables.moves.iter().map(row)), ",");
    let start = |(outset, state): (&Letter, &usize)| {
        format!("enters opens {} {state}", terms::values(&printer, outset))
    };
    let starts = Vec::from_iter(tables.starts.iter().map(start));

    let values = Vec::from_iter(states.iter().map(|state| &object.states[*state]));
    let requests = effects.iter().map(|it| it.request).collect();
    let (name, serving) = (subject.theory("Moves"), serving(object, &effects, &states));
    let letter = format!("Model.{}", names::suffixed(subject.name(), "note"));
    let data = json!({
        "theory": name,
        "object": object_data(subject, object, &values, &requests),
        "serving_names": terms::names("serving", serving.len()),
        "serving": serving,
        "sets": numbered("kept", "(int \\<times> (int \\<times> (int \\<times> int list, int list) status) list) list", &sets),
        "row_names": terms::names("rows", rows.len()),
        "rows": rows,
        "starts": starts.join(" \\<and>\n    "),
        "first": first_state(&printer, monitored),
        "letter": letter,
    });
    let text = render(include_str!("../../../../templates/conformance/Explained.thy.hbs"), &data);
    let (plain, tick) =
        (subject.plain(), names::variable(&object.model.variables[object.goal.note.tick.0].name));
    let distinct =
        BTreeSet::from_iter(effects.iter().map(|it| (it.state, it.request, it.outcome.next)));
    let others = names::proof_theory(subject.index, &plain);
    let (mut fact, mut imports) =
        ("linearizable_by_monitor[OF monitored]".into(), vec![others.clone()]);
    if subject.view.is_some() {
        fact = format!("alike_claims.linearizable_carried[OF {others}.linked\n    {fact}]");
        imports.push("\"RGCert.Alike_Histories\"".into());
    }
    Argument {
        conclusion: format!(
            "unfolding Model.{}_def\n  by (intro conjI {others}.{} {fact})",
            names::claim(subject.name()),
            names::proof(&plain)
        ),
        imports,
        theories: vec![Theory { name, text }],
        theorem: Theorem::holds(subject.index, subject.name()),
        mark: format!("Model.{tick}"),
        noticed: format!("\\<lambda>s s'. Model.{tick} s' \\<noteq> Model.{tick} s"),
        letter,
        time: PER_HOP * tables.moves.values().map(|to| needed[*to].len() as u32).sum()
            + PER_EFFECT * distinct.len() as u32,
    }
}

fn note(letter: &Letter) -> String {
    let all = Vec::from_iter(letter.iter().map(|value| value.number()));
    format!("({}, {}, {})", all[0], all[1], numbers(&all[2..]))
}

/// The lemma that lists all that a request can do in a state.
fn outcomes_data(object: &Object, (state, index): (usize, usize), outcomes: &[Outcome]) -> Value {
    let model = &object.requests[index];
    let (mut keys, mut ranges) = (Vec::new(), Vec::new());
    for choice in model.choices_of(&model.programs[0].body) {
        let key = numbers(&model.choices[choice.cell].key);
        match model.choice_range(choice.cell).filter(|_| choice.sort == Sort::Int) {
            Some(range) => ranges.push(format!("({}, {}, {key})", range.lo, range.hi)),
            None => keys.push(key),
        }
    }
    let outcomes =
        list(outcomes.iter().map(|it| format!("({}, {})", numbers(&it.result), it.next)));
    json!({
        "entry": format!("({state}, {}, {outcomes})", request(object, index)),
        "request": index,
        "keys": list(keys),
        "ranges": list(ranges),
    })
}

/// There are none if the computation or its history is too long for the kernel. `object` is new,
/// but for what the history has asked of it.
pub fn refutation(
    subject: &Subject,
    claim: &Property,
    object: &mut Object,
    history: &History,
    trace: &Trace,
    replay: &Replay,
) -> Result<Vec<Theory>, GiveUp> {
    if history.count_orders(MAX_ORDERS, object)?.is_none() {
        return Ok(Vec::new());
    }
    let (model, printer, plain) = (subject.model, Printer::new(subject.model), subject.plain());
    let known = object.known();
    let states = Vec::from_iter(&object.states);
    let requests = known.keys().map(|(_, request)| *request).collect();
    let name = subject.theory("Orders");
    let data = json!({
        "theory": name,
        "object": object_data(subject, object, &states, &requests),
        "outcomes": Vec::from_iter(known.iter().map(|(key, all)| outcomes_data(object, *key, all))),
        "names": terms::names("outcomes", known.len()),
    });
    let text = render(include_str!("../../../../templates/conformance/Orders.thy.hbs"), &data);

    let event =
        |(_, Event { caller, operation, is_return, values }): &(usize, Event)| match is_return {
            true => format!("Return_Of {caller} {}", numbers(values)),
            false => format!("Call_Of {caller} ({operation}, {})", numbers(values)),
        };
    let (note, tick) =
        (names::suffixed(subject.name(), "note"), &model.variables[object.goal.note.tick.0].name);
    let theorem = Theorem::fails(subject.index, subject.name());
    let traced = Traced {
        theory: theorem.theory,
        imports: name.clone(),
        assumptions: &plain,
        shows: format!(
            "\\<lambda>ss q. history_of {} (\\<lambda>s. noted_event ({note} s)) ss =\n    {} \\<and>\n    \
             object_cells (last ss) = {}",
            names::variable(tick),
            list(history.events.iter().map(event)),
            terms::values(&printer, states[history.start]),
        ),
        definitions: vec![note, "object_cells".into()],
        conclusion: format!(
            "theorem {}: \"\\<not> {claim}\"\n  unfolding {claim}_def de_Morgan_conj\n  \
             by (intro disjI2 not_linearizable[OF traced all_outcomes])\n    \
             (simp_all add: object_state precedes_def split del: if_split)",
            theorem.fact,
            claim = names::claim(subject.name()),
        ),
    };
    let run = trace_theory(model, claim, trace, replay, &traced);
    Ok(run.map_or(Vec::new(), |run| vec![Theory { name, text }, run]))
}
