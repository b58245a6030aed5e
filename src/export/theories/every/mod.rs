//! The theory that proves a claim for all values of the parameters.

mod clauses;
mod formulas;
mod object;
mod obligations;
mod races;
mod script;

use indexmap::IndexSet;
use serde_json::{Value, json};

use self::formulas::{Writer, unknown};
use self::obligations::{Lemma, all_parts, member};
use super::{names, render, replay};
use crate::export::Theory;
use crate::language::logic::{Expr, Sort, Var};
use crate::language::statement::{self, text};
use crate::search::every::certificate::Certificate;
use crate::search::every::obligations::Part;
use crate::search::every::symbols::{all_of, any_of};
use crate::search::every::system::{Broadcast, FAULT, Family};

/// How many obligations are stated at once. They share the work of reading the facts.
const GROUP: usize = 4;

pub fn theory(certificate: &Certificate, index: usize) -> Theory {
    let (system, plan) = (certificate.system, certificate.plan);
    let (writer, stated, whole) =
        (Writer::new(system), system.stated, &system.stated.claims[index]);
    let claim = &whole.conformance().map_or(whole.name.clone(), |_| names::plain(&whole.name));
    let derived = || plan.obligations.iter().zip(&certificate.derivations);
    let cores: Vec<Value> =
        derived().map(|(each, derivation)| obligations::core(&writer, each, derivation)).collect();
    let lemmas =
        derived().map(|(each, derivation)| Lemma::new(&writer, certificate, each, derivation));
    let part = |(number, (_, part)): (usize, &(usize, Part))| {
        let body = writer.expr(&system.formula(part));
        json!({"name": format!("part_{number}"), "body": body})
    };
    let counters = system.counters.iter().map(|counter| format!(" {}", writer.expr(counter)));
    let indices = "i".to_string() + &counters.collect::<String>();
    let binders = (1..=system.clauses.iter().map(|clause| clause.binders.len()).max().unwrap_or(0))
        .map(|at| format!(" b{at}"));
    let fields =
        system.array_ids().filter(|id| !system.is_register(*id)).map(|id| writer.field(id));
    let fields = fields
        .chain(stated.chooses.then(|| "choices".into()))
        .map(|field| format!("if_distrib[of {field}]"));
    let functions = system.array_ids().filter(|id| system.is_function(*id));
    let unknowns = unknowns(certificate);
    let name = match system.object {
        Some(_) => names::theory("Moments", index, &whole.name),
        None => names::proof_theory(index, claim),
    };
    let unfolded = statement::unfolded(stated).into_iter().map(|name| name + "_def");
    let about_the_claim = json!({
        "name": name,
        "theorem": names::proof(claim),
        "claim": names::claim(claim),
        "pre": names::pre(claim),
        "rely": names::rely(claim),
        "program": names::program(&stated.programs[system.property.program].name),
        "parameters": statement::parameters(stated).join(" "),
        "least": system.least.iter().map(|least| writer.expr(least)).collect::<Vec<_>>(),
        "unfolded": replay::wrapped(unfolded, 2),
        "fields": replay::wrapped(fields, 2),
        "partial_tests": stated.partial_tests,
        "stages": stages(&writer),
        "functions": functions.map(|id| writer.field(id)).collect::<Vec<_>>(),
        "rows": rows(&writer),
        "has_conditions": system.conditions.is_some(),
        "has_rely": system.rely.is_some(),
        "ranked": plan.is_ranked(),
        "must_not_block": plan.never_stuck,
        "watches_blocking": plan.watches_blocking(),
        "races": Vec::from_iter(plan.races.iter().map(|race| races::data(&writer, race))),
        "object": system.object.as_ref().map(|it| object::data(&writer, it, whole)),
        "is_part": whole.conformance().is_some() && !system.least.is_empty(),
        "advances": !plan.races.is_empty() || system.object.is_some(),
        "library": if system.object.is_some() { "Moments" } else { "Settling" },
        "clauses": clauses::scripts(certificate, claim),
    });
    let families = (0..system.families.len()).map(|at| family(&writer, certificate, at));
    let mut data = json!({
        "unknowns": unknowns,
        "facts": replay::facts(&writer.with_unknowns(), &certificate.lemmas, &unknowns),
        "cores": cores.chunks(GROUP).collect::<Vec<_>>(),
        "parts": (1..).zip(&certificate.parts).map(part).collect::<Vec<_>>(),
        "all_parts": all_parts(certificate, "s0 g s"),
        "next_parts": all_parts(certificate, "s0 h t"),
        "promise": writer.expr(&all_of(plan.promises.clone())),
        "no_rise": no_rise(&writer, certificate),
        "families": families.collect::<Vec<_>>(),
        "index_types": "int \\<Rightarrow> ".repeat(1 + system.counters.len()),
        "frees": indices.clone() + &binders.collect::<String>(),
        "indices": indices,
        "loops": system.broadcasts.iter().map(|each| broadcast(&writer, each)).collect::<Vec<_>>(),
        "obligations": lemmas.collect::<Vec<_>>(),
        "script": script::script(&writer, plan),
        "start": writer.list(&system.start),
        "finish": writer.list(&system.finish),
        "last": writer.expr(&system.finish[0]),
        "finished": writer.expr(&system.finished_before(system.stages.len())),
    });
    for (key, value) in about_the_claim.as_object().into_iter().flatten() {
        data[key] = value.clone();
    }
    Theory { text: render(include_str!("../../../../templates/every/Proof.thy.hbs"), &data), name }
}

/// For each length of a row: it, and a read of such a row by its columns.
fn rows(writer: &Writer) -> Vec<Value> {
    let lengths =
        writer.system.rows.values().map(|row| (writer.argument(&row.length), row.columns.len()));
    let law = |(length, count): (String, usize)| {
        let cell = |at: usize| format!("element n (column {at} a) k");
        let read = (1..count)
            .fold(cell(0), |others, at| format!("(if j = {at} then {} else {others})", cell(at)));
        json!({"length": length, "read": read})
    };
    IndexSet::<_>::from_iter(lengths).into_iter().map(law).collect()
}

/// The unknowns of the cores, with their types.
fn unknowns(certificate: &Certificate) -> String {
    let derivations = certificate.derivations.iter();
    let derived = derivations
        .flat_map(|each| each.facts.iter().map(|fact| &fact.formula).chain([&each.goal]));
    let given = certificate.plan.obligations.iter().flat_map(|obligation| &obligation.hypotheses);
    let all: IndexSet<Var> =
        derived.chain(given).chain(&certificate.system.least).flat_map(Expr::vars).collect();
    let of_sort = |sort: Sort| {
        let names = all.iter().filter(|var| var.sort == sort).map(|var| unknown(*var));
        format!("{} :: {}", replay::wrapped(names, 4).trim_start(), text::sort(sort))
    };
    let sorts = [Sort::Int, Sort::Bool].into_iter();
    let used = sorts.filter(|sort| all.iter().any(|var| var.sort == *sort));
    used.map(of_sort).collect::<Vec<_>>().join(" and ")
}

/// As the plan's formula, with the ranks by their names.
fn no_rise(writer: &Writer, certificate: &Certificate) -> String {
    let ranked = certificate.plan.ranks.iter().enumerate().filter(|(_, rank)| rank.is_some());
    text::conjunction(ranked.map(|(number, _)| {
        let family = &writer.system.families[number];
        let stays = |k: &str| {
            let after = format!("rank_{number} h t {k}");
            format!("{after} \\<le> rank_{number} g s {k} \\<or> {after} \\<le> 0")
        };
        let (lo, hi) = (writer.argument(&family.indices.lo), writer.argument(&family.indices.hi));
        match family.is_single {
            true => format!("({})", stays("0")),
            false => format!("(\\<forall>k \\<in> {{{lo}..{hi}}}. {})", stays("k")),
        }
    }))
}

/// For each stage: its members, those of the stages before it, and that these have finished.
fn stages(writer: &Writer) -> Vec<Value> {
    let (system, mut past) = (writer.system, "[]".to_string());
    let of_family = |number: usize| match &system.families[number] {
        family if family.is_single => format!("[({number}, 0)]"),
        Family { indices, .. } => {
            let (lo, hi) = (writer.expr(&indices.lo), writer.expr(&indices.hi));
            format!("map (Pair {number}) [{lo}..{hi}]")
        }
    };
    let mut stages = Vec::new();
    for (number, stage) in system.stages.iter().enumerate() {
        let members = stage.families.clone().map(of_family).collect::<Vec<_>>().join(" @ ");
        let earlier = writer.expr(&system.finished_before(number));
        stages.push(json!({"past": past, "members": members, "earlier": earlier}));
        past = format!("({past}) @ ({members})");
    }
    stages
}

fn family(writer: &Writer, certificate: &Certificate, number: usize) -> Value {
    let (system, family) = (writer.system, &writer.system.families[number]);
    let rank = certificate.plan.ranks.get(number).and_then(Option::as_ref);
    let awaits: Vec<_> =
        system.awaits(number).filter(|_| certificate.plan.watches_blocking()).collect();
    let registers: String =
        (1..family.registers.len()).map(|at| format!(" (register {number} {at} g i)")).collect();
    let stuck = awaits.iter().map(|(index, edge)| {
        format!(
            "register {number} 0 g i = {} \\<and> \\<not> ready_{index} s i{registers}",
            edge.points().0
        )
    });
    let stuck = match stuck.collect::<Vec<_>>() {
        _ if !certificate.plan.watches_blocking() => "True".into(),
        none if none.is_empty() => writer.expr(&any_of(Vec::new())),
        cases => cases.join(" \\<or>\n    "),
    };
    let awaits = awaits.iter().map(|(index, edge)| {
        let arguments =
            std::iter::once(&edge.mover).chain(&edge.from[1..]).map(|value| writer.argument(value));
        json!({
            "edge": index,
            "ready": edge.guard.as_ref().map(|guard| writer.expr(guard)),
            "arguments": arguments.collect::<Vec<_>>().join(" "),
            "member": member(writer, edge),
            "place": writer.list(&edge.from),
        })
    });
    json!({
        "earlier": writer.argument(&system.finished_before(family.stage)),
        "has_rank": rank.is_some(),
        "rank": rank.map_or("0".into(), |rank| writer.argument(rank)),
        "awaits": awaits.collect::<Vec<_>>(),
        "stuck": stuck,
    })
}

/// The effect of a loop inside one step.
fn broadcast(writer: &Writer, broadcast: &Broadcast) -> Value {
    let lo = writer.argument(&broadcast.range.lo);
    let until = |hi: &str| {
        let field = |(array, cell): (&_, &Expr)| {
            let (field, cell) = (writer.field(*array), writer.expr(cell));
            match *array == FAULT {
                true => format!(
                    "fault := fault s \\<or> (\\<exists>k \\<in> {{{lo}..{hi} :: int}}. {cell})"
                ),
                false => format!("{field} := patch {lo} {hi} (\\<lambda>k. {cell}) ({field} s)"),
            }
        };
        format!(
            "s\\<lparr>{}\\<rparr>",
            broadcast.cells.iter().map(field).collect::<Vec<_>>().join(",\n      ")
        )
    };
    let lengths =
        broadcast.cells.keys().filter_map(|array| writer.system.array(*array).length.as_ref());
    let names: Vec<_> =
        broadcast.scope.iter().map(|(id, value)| (*id, writer.argument(value))).collect();
    let lengths: IndexSet<_> = lengths.map(|length| writer.argument(length)).collect();
    json!({
        "code": statement::atomic_term(writer.system.stated, &broadcast.code, &names),
        "after": until(&writer.argument(&broadcast.range.hi)),
        "until": until("n"),
        "lengths": Vec::from_iter(lengths),
    })
}
