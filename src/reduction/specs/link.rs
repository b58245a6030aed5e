//! The theory that carries the claims about stand-ins over to all code that meets the specs.
//!
//! It fills in the premises of the library's locale `stand_ins`. The source's formulas stand in
//! them word for word as in the view, so the proofs never look inside one.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::formulas::Formulas;
use super::view::{OWN_CLAUSES, View, waiter};
use crate::export::Theory;
use crate::export::theories::replay::wrapped;
use crate::export::theories::{names, render};
use crate::language::logic::Time;
use crate::language::statement::specs::{fairness_of_code, function_type, of_hole};
use crate::language::statement::{Printer, facts, text};
use crate::language::typed::{
    self, Call, Expr, Goal, Kind, ProcId, Stmt, StmtKind, VariableId, all_of,
};

struct Link<'a> {
    formulas: &'a Formulas<'a>,
    model: &'a typed::Model,
    printer: Printer<'a>,
}

pub fn link_theory(view: &View, formulas: &Formulas) -> Theory {
    let (model, property) = (view.stated, &view.property);
    let link = Link { formulas, model, printer: Printer::new(model) };
    let (program, statement) = (&model.programs[property.program], view.theory("Model"));
    let holes = model.holes_in(&program.body);
    let proof = |(index, claim): (usize, &crate::system::model::Claim)| {
        let name = &claim.name;
        json!({
            "theory": view.theory(&names::proof_theory(index, name)),
            "proof": names::proof(name),
            "claim": names::claim(name),
            "pre": names::pre(name),
            "rely": names::rely(name),
            "program": names::program(&view.model.programs[index].name),
        })
    };
    let proofs: Vec<Value> = view.model.claims.iter().enumerate().map(proof).collect();
    let fairness = fairness_of_code(property);
    let start = match model.specs.cases.contains_key(&view.claim) {
        true => names::suffixed(&view.name, "start"),
        false => "initial".into(),
    };
    let name = view.theory("Link");
    let data = json!({
        "theory": name,
        "view": statement,
        "real": view.real,
        "first": proofs[0],
        "second": proofs.get(1),
        "start": start,
        "fairness": fairness,
        "partial_tests": model.partial_tests,
        "real_program": link.printer.applied_program(property.program, &format!("{}.", view.real)),
        "statement": link.printer.goals(&view.name, property, &format!("{}.", view.real)),
        "state": link.state(),
        "code": link.code(&program.body, [&view.real, &statement]),
        "promised": link.printer.expr(&formulas.promised()),
        "of_locals": link.of_locals(),
        "own_step": link.printer.at(&formulas.own_step(), text::CONJUNCT),
        "holes": holes.iter().map(|id| link.hole(*id)).collect::<Vec<_>>(),
        "calls": formulas.calls.iter().map(|call| link.call(call)).collect::<Vec<_>>(),
        "premises": link.printer.premises(formulas.calls, fairness),
        "goals": link.goals(),
        "parts": link.parts(),
    });
    Theory { text: render(include_str!("../../../templates/specs/Link.thy.hbs"), &data), name }
}

/// The names for the conjuncts of a claim, as the templates take it apart.
pub fn numbered(names: impl Iterator<Item = String>) -> Vec<Value> {
    names.enumerate().map(|(at, name)| json!({"name": name, "next": at + 1})).collect()
}

impl Link<'_> {
    fn field(&self, id: VariableId) -> String {
        names::variable(&self.model.variable(id).name)
    }

    /// The fields of the state, and the functions that read them.
    fn state(&self) -> Value {
        let (notes, signals) = (self.model.specs.notes(), self.formulas.signals);
        let (mut readers, mut accessors) = (Vec::new(), Vec::new());
        for id in self.model.variable_ids() {
            let variable = self.model.variable(id);
            let accessor = facts::has_accessor(variable).then(|| names::accessor(&variable.name));
            accessors.extend(accessor.iter().map(|name| format!("{name}_def")));
            for name in std::iter::once(self.field(id)).chain(accessor) {
                let from = if notes.contains(&id) { "g" } else { "s" };
                readers.push(json!({"name": name, "from": from, "is_alarm": id == signals.alarm}));
            }
        }
        let real = self.model.variable_ids().filter(|id| !notes.contains(id));
        let mut real: Vec<String> = real.map(|id| self.field(id)).collect();
        if self.model.chooses {
            readers.push(json!({"name": "choices", "from": "s", "is_alarm": false}));
            real.push("choices".into());
        }
        let constants = self.model.constants.iter().map(|it| names::constant(&it.name) + "_def");
        json!({
            "notes": notes.iter().map(|id| self.field(*id)).collect::<Vec<_>>(),
            "real": real,
            "readers": readers,
            "accessors": wrapped(accessors, 2),
            "constants": wrapped(constants, 2),
            "alarm": self.field(signals.alarm),
            "excused": self.field(signals.excused),
        })
    }

    /// If a guarantee names a local: what it demands, and the functions that read those locals.
    fn of_locals(&self) -> Option<Value> {
        let demand = Some(self.formulas.promised_of_locals()).filter(|it| !it.is_true())?;
        let mut readers = BTreeSet::new();
        all_of(&self.formulas.property.guarantees(|_, kept| kept.clone())).visit(&mut |part| {
            if let Kind::Read(id, Time::Next) = part.kind() {
                readers.insert(facts::reader(self.model.variable(*id)));
            }
        });
        Some(json!({"demand": self.printer.expr(&demand), "readers": readers}))
    }

    /// The definitions that lead from a program to its statements and holes, and those of blocks.
    fn code(&self, program: &Stmt, theories: [&str; 2]) -> Value {
        let (procs, mut open, mut closed) = (names::procs(self.model), Vec::new(), Vec::new());
        for (id, name) in procs.iter().enumerate() {
            let is_hole = self.model.specs.holes.contains_key(&ProcId(id));
            if !is_hole && self.model.holes_in(&self.model.procs[id].body).is_empty() {
                closed.push(format!("{name}_def"));
            }
        }
        for id in self.model.called(program) {
            if !self.model.holes_in(&self.model.procs[id.0].body).is_empty() {
                open.extend(theories.map(|theory| format!("{theory}.{}_def", procs[id.0])));
            }
        }
        let blocks = self.model.blocks.iter();
        closed.extend(blocks.map(|block| format!("Model.{}_def", names::block(&block.name))));
        json!({"open": wrapped(open, 4), "closed": wrapped(closed, 2)})
    }

    fn hole(&self, id: ProcId) -> Value {
        let (hole, printer) = (&self.model.specs.holes[&id], &self.printer);
        let StmtKind::Assign(start) = &*hole.start.kind else { unreachable!("a start is a step") };
        let noting = Stmt::assign(start.stores.clone(), Expr::bool(true), hole.span);
        printer.binding(&self.model.procs[id.0].parameters, |parameters| {
            let name = |kind| of_hole(self.model, id, kind);
            json!({
                "proc": name("proc"), "spec": name("spec"), "code": name("code"),
                "call": name("call"), "ready": name("ready"), "noting": name("noting"),
                "code_type": function_type(self.model, id, "state com"),
                "call_type": function_type(self.model, id, "state call"),
                "ready_type": function_type(self.model, id, "state \\<Rightarrow> bool"),
                "noting_type": function_type(self.model, id, "state \\<Rightarrow> state"),
                "parameters": parameters.iter().map(|name| format!(" {name}")).collect::<String>(),
                "checks": !self.model.specs.summaries.contains_key(&id),
                "pre": printer.expr(&all_of(&hole.spec.pre)),
                "flag": printer.expr(&hole.cell(hole.flag, &[], Time::Now)),
                "notes": printer.statement(&noting, 4),
                "waiter": printer.statement(&waiter(self.formulas, hole), 6),
                "running": printer.expr(&hole.running(Time::Now)),
                "same_notes": printer.expr(&hole.keeps(self.model, hole.notes())),
                "recorded": printer.expr(&self.formulas.recorded(hole, Time::Now, Time::Old)),
            })
        })
    }

    fn call(&self, call: &Call) -> Value {
        let (hole, formulas) = (self.formulas.hole(call), self.formulas);
        let at_call = |formula: &Expr| self.printer.expr(&self.model.at_call(call, formula));
        let offset = |offset| self.printer.argument(&self.model.at_call(call, offset));
        let offsets: Vec<String> = hole.offsets.iter().map(offset).collect();
        let flag = self.field(hole.flag);
        // Each note of an old value is that value, whatever the index.
        let old = |(variable, note): &(VariableId, VariableId)| {
            let bounds = facts::offsets(self.model.variable(*variable).dimensions.len());
            let at: Vec<Expr> = bounds.iter().map(|(bound, _)| bound.expr()).collect();
            let value = Expr::new(Kind::Read(*variable, Time::Old), at.clone());
            let equation = hole.cell(*note, &at, Time::Now).equals(&value);
            self.printer.binding(
                &bounds,
                |offsets| json!({"equation": at_call(&equation), "offsets": offsets.join(" ")}),
            )
        };
        let frame = Expr::all([formulas.keeps_notes(), formulas.keeps_other_flags(call)]);
        json!({
            "call": self.printer.of_call(call, "call"),
            "ready": of_hole(self.model, call.proc, "ready"),
            "noting": of_hole(self.model, call.proc, "noting"),
            "ready_here": self.printer.of_call(call, "ready"),
            "flag": flag,
            "cleared": text::stored(&format!("({flag} g)"), &offsets, "False"),
            "frame": self.printer.expr(&frame),
            "finished": self.printer.expr(&formulas.finished(call)),
            "same_values": at_call(&hole.keeps(self.model, hole.private())),
            "olds": hole.olds.iter().map(old).collect::<Vec<_>>(),
        })
    }

    /// The names of the conjuncts of the view's first claim.
    fn parts(&self) -> Vec<Value> {
        let own: [&str; OWN_CLAUSES] = ["ranges", "no_alarm", "own_steps"];
        let tests = self.model.partial_tests.then_some("tests");
        let first = std::iter::once("no_fault").chain(tests).chain(own).map(String::from);
        let goals = self.formulas.property.goals.iter().enumerate();
        let kept =
            goals.filter(|(_, it)| !matches!(it.content, Goal::Guarantee(..) | Goal::Terminates));
        numbered(first.chain(kept.map(|(at, _)| format!("goal_{at}"))))
    }

    /// The method that proves each goal of the source.
    fn goals(&self) -> Vec<String> {
        let method = |(at, clause): (usize, &typed::Clause<Goal>)| {
            let rule = match clause.content {
                Goal::Guarantee(..) => {
                    let each = "rule ballI, ".repeat(clause.binders.len());
                    return format!("{each}rule real_guarantee");
                }
                Goal::Terminates => {
                    let each = "rule ballI, ".repeat(clause.binders.len());
                    return format!("{each}rule real_terminates[OF ends]");
                }
                Goal::Invariant(_) => "invariant",
                Goal::Post(_) => "post",
                Goal::DeadlockFree => "deadlock_free",
                Goal::Eventually(_) => "reaches",
                Goal::EventuallyAlways(_) => "stabilises",
                Goal::LeadsTo(..) => "leads_to",
                Goal::Reachable(_) | Goal::RaceFree(_) => {
                    unreachable!("a claim with this goal has no view")
                }
            };
            match clause.binders.len() {
                0 => format!("rule real_{rule}[OF goal_{at}]"),
                count => format!(
                    "rule for_each_value[OF goal_{at}], {}erule real_{rule}",
                    "erule for_each_value, ".repeat(count - 1)
                ),
            }
        };
        self.formulas.property.goals.iter().enumerate().map(method).collect()
    }
}
