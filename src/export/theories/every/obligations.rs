//! The lemma for each obligation: it names the instances, and applies the obligation's core.

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::formulas::Writer;
use crate::language::logic::Expr;
use crate::search::every::certificate::{Certificate, Derivation};
use crate::search::every::ground::Law;
use crate::search::every::obligations::{Duty, Obligation, Purpose, VARIABLES};
use crate::search::every::symbols::Symbol;
use crate::search::every::system::{Edge, EdgeKind};

pub fn name(purpose: Purpose) -> String {
    match purpose {
        Purpose::Conditions => "conditions".into(),
        Purpose::Start => "start".into(),
        Purpose::Environment => "environment".into(),
        Purpose::Edge(edge) => format!("edge_{edge}"),
        Purpose::Defined(edge) => format!("defined_{edge}"),
        Purpose::Clause(clause) => format!("clause_{clause}"),
        Purpose::NoFault => "no_fault".into(),
        Purpose::NoDeadlock(stage) => format!("no_deadlock_{stage}"),
        Purpose::Race(clause, duty) => match duty {
            Duty::Trigger => format!("trigger_{clause}"),
            Duty::Unblocked => format!("unblocked_{clause}"),
            Duty::Unstalled => format!("unstalled_{clause}"),
            Duty::Undisturbed => format!("undisturbed_{clause}"),
        },
    }
}

pub fn member(writer: &Writer, edge: &Edge) -> String {
    format!("({}, {})", edge.family, writer.expr(&edge.mover))
}

/// The conjunction of the invariant's parts, with these arguments before their variables.
pub fn all_parts(certificate: &Certificate, arguments: &str) -> String {
    let each =
        (1..=certificate.parts.len()).map(|number| format!("part_{number} {arguments} x y z"));
    crate::language::statement::text::conjunction(each)
}

/// The implication between the unknowns.
pub fn core(writer: &Writer, obligation: &Obligation, derivation: &Derivation) -> Value {
    let facts = derivation.facts.iter().map(|fact| &fact.formula);
    let all = writer
        .system
        .least
        .iter()
        .chain(&obligation.hypotheses)
        .chain(facts)
        .chain([&derivation.goal]);
    let printer = writer.with_unknowns();
    let statement = all
        .map(|formula| printer.expr(formula))
        .collect::<Vec<_>>()
        .join(" \\<Longrightarrow>\n    ");
    json!({"name": format!("{}_core", name(obligation.purpose)), "statement": statement})
}

#[derive(Default, serde::Serialize)]
pub struct Lemma {
    name: String,
    core: String,
    assumptions: Vec<(String, String)>,
    statement: String,
    opening: String,
    steps: Vec<String>,
    goal: String,
    unfolded: String,
    /// The names of the core's premises, after the parameters' least values.
    premises: Vec<String>,
}

impl Lemma {
    pub fn new(
        writer: &Writer,
        certificate: &Certificate,
        obligation: &Obligation,
        derivation: &Derivation,
    ) -> Lemma {
        let name = name(obligation.purpose);
        let (opening, unfolded) = ("-".into(), "parts".into());
        let mut lemma =
            Lemma { core: format!("{name}_core"), name, opening, unfolded, ..Lemma::default() };
        match obligation.purpose {
            Purpose::Edge(edge) => lemma.edge(writer, certificate, &writer.system.edges[edge]),
            Purpose::Defined(edge) => lemma.defined(writer, &writer.system.edges[edge], derivation),
            Purpose::Start => {
                lemma.assume(writer, &obligation.hypotheses);
                let start = writer.list(&writer.system.start);
                lemma.for_all_indices(certificate, &format!("s (\\<lambda>_. {start}) s"));
                let registers = 0..writer.system.start.len();
                let zero = registers.map(|number| {
                    format!("\"\\<And>f k. register f {number} (\\<lambda>_. {start}) k = 0\"")
                });
                lemma.steps.push(format!(
                    "have zero: {} by (simp_all add: register_def)",
                    zero.collect::<Vec<_>>().join(" ")
                ));
                lemma.unfolded += " zero";
            }
            purpose => {
                if purpose.has_invariant() {
                    lemma.assumptions.push(("inv".into(), "the_invariant s0 g s".into()));
                }
                lemma.assume(writer, &obligation.hypotheses);
                (lemma.statement, lemma.goal) =
                    (writer.expr(&derivation.goal), writer.expr(&derivation.goal));
                if purpose == Purpose::Environment {
                    lemma.for_all_indices(certificate, "s0 g t");
                }
            }
        }
        lemma.facts(writer, certificate, derivation);
        lemma
    }

    fn assume<'e>(&mut self, writer: &Writer, hypotheses: impl IntoIterator<Item = &'e Expr>) {
        for hypothesis in hypotheses {
            self.premises.push(format!("given_{}", self.premises.len()));
            self.assumptions
                .push((self.premises[self.premises.len() - 1].clone(), writer.expr(hypothesis)));
        }
    }

    fn for_all_indices(&mut self, certificate: &Certificate, arguments: &str) {
        self.statement = format!("the_invariant {arguments}");
        self.opening = "(unfold the_invariant_def, intro allI)".into();
        self.steps.push("fix x y z :: int".into());
        self.goal = all_parts(certificate, arguments);
    }

    /// From `here`, which gives the mover's place.
    fn at_start_of(&mut self, writer: &Writer, edge: &Edge) {
        let each = writer
            .system
            .is_at(edge)
            .into_iter()
            .map(|formula| format!("\"{}\"", writer.expr(&formula)));
        self.steps.push(format!(
            "have place: {} using here by (simp_all add: register_def)",
            each.collect::<Vec<_>>().join(" ")
        ));
        self.premises.push("place".into());
        if writer.system.families[edge.family].stage > 0 {
            self.premises.push("turn[unfolded turns]".into());
        }
    }

    fn defined(&mut self, writer: &Writer, edge: &Edge, derivation: &Derivation) {
        self.assumptions.push(("inv".into(), "the_invariant s0 g s".into()));
        self.assumptions.push(("turn".into(), format!("turn {} g", member(writer, edge))));
        self.assumptions.push((
            "here".into(),
            format!("g {} = {}", member(writer, edge), writer.list(&edge.from)),
        ));
        self.assume(writer, &edge.bounds);
        self.at_start_of(writer, edge);
        (self.statement, self.goal) =
            (writer.expr(&derivation.goal), writer.expr(&derivation.goal));
    }

    fn edge(&mut self, writer: &Writer, certificate: &Certificate, edge: &Edge) {
        let (system, member) = (writer.system, member(writer, edge));
        let (from, to) = (writer.list(&edge.from), writer.list(&edge.to));
        self.assume(writer, edge.bounds.iter().chain(&edge.guard));
        self.unfolded = "planned moves".into();
        let acts = matches!(edge.kind, EdgeKind::Basic | EdgeKind::Await);
        for array in system.array_ids().filter(|array| acts && !system.is_register(*array)) {
            self.assumptions
                .push((format!("new_{}", array.0), writer.change(array, edge.updates.get(&array))));
            self.unfolded += &format!(" new_{}", array.0);
        }
        let (after, is_round) = (if acts { "t" } else { "s" }, edge.kind == EdgeKind::Round);
        let again = if is_round { "True" } else { "False" };
        self.statement = format!("hops the_plan {member} {again} {from} s {to} {after}");
        self.goal = format!(
            "({}) \\<and> promise s {after} \\<and> no_rise g s h {after}",
            all_parts(certificate, &format!("s0 h {after}"))
        );
        self.opening = "(rule hop)".into();
        if !certificate.plan.races.is_empty() || system.object.is_some() {
            self.goal += &format!(" \\<and> gaining {member} {again} g s h {after}");
        }
        if is_round && certificate.plan.is_ranked() {
            self.goal += &format!(
                " \\<and> rank {member} h s < rank {member} g s \\<and> 0 < rank {member} g s"
            );
            self.opening = "(rule round)".into();
        }
        let moves = system.moves(edge);
        let registers = system.array_ids().filter(|array| system.is_register(*array));
        let equations =
            registers.map(|array| format!("\n    \"{}\"", writer.change(array, moves.get(&array))));
        self.steps.extend([
            "fix s0 g h and x y z :: int".into(),
            format!("assume inv: \"the_invariant s0 g s\" and turn: \"turn {member} g\""),
            format!("  and here: \"g {member} = {from}\" and there: \"h = g({member} := {to})\""),
            format!(
                "have moves:{}\n    using here by (simp_all add: there register_def fun_eq_iff)",
                equations.collect::<String>()
            ),
        ]);
        self.at_start_of(writer, edge);
    }

    fn facts(&mut self, writer: &Writer, certificate: &Certificate, derivation: &Derivation) {
        // A witness whose law is not needed is just some integer.
        let mut arbitrary = IndexSet::new();
        for fact in &derivation.facts {
            writer.system.symbols.visit(&fact.formula, true, &mut |var, symbol| {
                if matches!(symbol, Symbol::Free(name) if name.starts_with('w')) {
                    arbitrary.insert(var.clone());
                }
            });
        }
        for fact in &derivation.facts {
            if let Law::Witness(_, witness) | Law::Moved(witness) = &fact.law {
                arbitrary.shift_remove(witness);
            }
        }
        self.steps.extend(
            arbitrary.iter().map(|witness| {
                format!("obtain {} :: int where True by simp", writer.expr(witness))
            }),
        );
        for (number, fact) in derivation.facts.iter().enumerate() {
            let (name, formula) = (format!("law_{number}"), writer.expr(&fact.formula));
            match &fact.law {
                Law::Part(part, values) => {
                    let part = certificate.parts.iter().position(|(number, _)| number == part);
                    let part = part.expect("a derivation uses only the parts that are kept");
                    let value = |(name, value)| format!("{name} = \"{}\"", writer.expr(value));
                    let values: Vec<String> = VARIABLES.iter().zip(values).map(value).collect();
                    let values = if values.is_empty() {
                        String::new()
                    } else {
                        format!(", where {}", values.join(" and "))
                    };
                    self.premises.push(format!("\n      at({})[OF inv{values}]", part + 1));
                    continue;
                }
                Law::Lemma(law) => {
                    self.steps.push(format!("have {name}: \"{formula}\" by (rule {law})"))
                }
                Law::Witness(law, witness) => self.steps.push(format!(
                    "obtain {} :: int where {name}: \"{formula}\" by atomize_elim (rule {law})",
                    writer.expr(witness)
                )),
                Law::Unmoved => self.steps.push(format!(
                    "have {name}: \"{formula}\"\n    by (rule impI) (simp only: unmoved order_refl)"
                )),
                Law::Moved(witness) => self.steps.push(format!(
                    "obtain {} :: int where {name}: \"{formula}\"\n    by atomize_elim (rule tally_moved, \
                     simp only: unmoved, simp_all add: place split del: if_split)",
                    writer.expr(witness)
                )),
            }
            self.premises.push(name);
        }
    }
}
