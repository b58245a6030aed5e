//! The theories of a formula, of its automaton, and of the link to the stated claim.

use std::collections::BTreeSet;
use std::time::Duration;

use serde_json::json;

use super::Temporal;
use super::parts::Part;
use super::product::Terms;
use crate::certificate::Proof;
use crate::export::theories::replay::wrapped;
use crate::export::theories::terms::{Printer, list};
use crate::export::theories::{names, render};
use crate::export::{Breach, Theorem, Theory, Traced, breach_theory};
use crate::language::logic::{Expr, Sort, Time, Var};
use crate::language::statement::fairness;
use crate::reduction::conformance::beside::Beside;
use crate::reduction::conformance::terms;
use crate::system::model::formula::{Formula, Operator, Shape};

/// The kernel's time for each entry of the automaton's tables, and for each part in each row.
const PER_LEAF: Duration = Duration::from_millis(20);
const PER_PART: Duration = Duration::from_millis(4);

fn part(index: usize) -> String {
    format!("part_{index}")
}

/// With the operators of the statement.
fn unrolled(printer: &Printer, formula: &Formula) -> String {
    let each = formula.operands().iter().map(|it| unrolled(printer, it));
    match &formula.shape {
        Shape::Condition(condition) => format!("Condition {}", printer.states(condition)),
        Shape::Applied(operator @ (Operator::AllOf | Operator::AnyOf), _) => {
            format!("{} {}", operator.name(), list(each))
        }
        Shape::Applied(operator, _) => {
            operator.name() + &String::from_iter(each.map(|it| format!("\n    ({it})")))
        }
    }
}

impl Temporal<'_> {
    pub fn time_for_moves(&self) -> Duration {
        let tables = &self.automaton.moves;
        let leaves: usize = tables.iter().map(|it| it.leaves().len()).sum();
        PER_LEAF * (leaves * self.product.guesses) as u32
            + PER_PART * (tables.len() * self.parts.all.len()) as u32
    }

    fn untils(&self) -> Vec<usize> {
        (0..self.parts.all.len())
            .filter(|at| matches!(self.parts.all[*at], Part::Until(..)))
            .collect()
    }

    /// It names each part, and shows that the last is the stated formula.
    fn formula_theory(&self) -> Theory {
        let printer = Printer::new(self.subject.model);
        let body = |it: &Part| match *it {
            Part::Condition(ref condition) => format!("Condition {}", printer.states(condition)),
            Part::Negated(only) => format!("Negated {}", part(only)),
            Part::Both(left, right) => format!("Both {} {}", part(left), part(right)),
            Part::Until(left, right) => format!("Until {} {}", part(left), part(right)),
        };
        let name = self.subject.theory("Formula");
        let data = json!({
            "theory": name,
            "parts": Vec::from_iter(self.parts.all.iter().map(body)),
            "definitions": wrapped((0..self.parts.all.len()).map(|at| part(at) + "_def"), 2),
            "formula": names::suffixed(self.subject.name(), "formula"),
            "unrolled": unrolled(&printer, self.formula),
            "root": part(self.root),
        });
        Theory {
            name,
            text: render(include_str!("../../../../templates/temporal/Formula.thy.hbs"), &data),
        }
    }

    /// What the part's truth at the time `i` comes to, unless it is an `Until`.
    fn meaning(&self, index: usize) -> Option<String> {
        let truth = |operand| format!("true_at \\<sigma> i {}", part(operand));
        let meaning = match self.parts.all[index] {
            Part::Condition(ref condition) => match self.parts.literal(condition) {
                Ok((atom, true)) => format!("\\<sigma> i \\<in> atom_{atom}"),
                Ok((atom, false)) => format!("\\<sigma> i \\<notin> atom_{atom}"),
                Err(constant) => if constant { "True" } else { "False" }.into(),
            },
            Part::Negated(only) => format!("\\<not> {}", truth(only)),
            Part::Both(left, right) => format!("{} \\<and> {}", truth(left), truth(right)),
            Part::Until(..) => return None,
        };
        Some(format!("{} \\<longleftrightarrow> {meaning}", truth(index)))
    }

    fn debt(&self, state: usize) -> String {
        let debt = &self.automaton.debts[state - 1];
        let untils = |sign| list(debt.iter().filter(|it| it.1 == sign).map(|it| part(it.0)));
        format!("Debt {} {} {}", self.automaton.levels[state - 1], untils(true), untils(false))
    }

    fn automaton_theory(&self, formula: &str) -> Theory {
        let (automaton, printer) = (&self.automaton, Printer::new(self.subject.model));
        // The tables are printed with a variable for each atom, and the last one for the state.
        let count = self.parts.atoms.len();
        let var = |cell, sort| Expr::var(Var { cell, time: Time::Now, sort });
        let atoms = &Vec::from_iter((0..count).map(|at| var(at, Sort::Bool)));
        let namer = |var: Var| {
            if var.cell == count { "m".into() } else { format!("(s \\<in> atom_{})", var.cell) }
        };
        let named = Printer { namer: Some(&namer), ..printer };
        let terms = Terms { automaton, atoms, state: var(count, Sort::Int) };
        let options = |all: Vec<Expr>| {
            format!("[{}]", Vec::from_iter(all.iter().map(|it| named.expr(it))).join(",\n    "))
        };

        let highest = automaton.levels.iter().max().copied().unwrap_or(0);
        let sources = automaton
            .moves
            .iter()
            .zip(automaton.levels.iter().copied())
            .chain([(&automaton.first, highest)]);
        let entered = sources.flat_map(|(table, level)| {
            table
                .leaves()
                .concat()
                .into_iter()
                .chain([automaton.otherwise])
                .map(move |state| (level, state))
        });
        let entry = |(level, state): (usize, usize)| {
            let is_open = state > 0 && automaton.levels[state - 1] <= level;
            let owed = if is_open {
                format!("is_owed \\<sigma> i ({})", self.debt(state))
            } else {
                "False".into()
            };
            format!("may_enter automaton \\<sigma> i {level} {state} \\<longleftrightarrow> {owed}")
        };
        let row = |state: usize| json!({"state": state, "debt": self.debt(state), "level": automaton.levels[state - 1], "nexts": options(terms.row(state))});
        let marks = Vec::from_iter(
            self.product.marks.iter().map(|it| format!("{} s", names::variable(it))),
        );
        let name = self.subject.theory("Automaton");
        let data = json!({
            "theory": name,
            "formula": formula,
            "atoms": Vec::from_iter(self.parts.atoms.iter().map(|it| printer.states(it))),
            "meanings": Vec::from_iter((0..self.parts.all.len()).filter_map(|at| self.meaning(at))),
            "untils": self.untils(),
            "parts": Vec::from_iter(0..self.parts.all.len()),
            "rows": Vec::from_iter(automaton.states().map(row)),
            "firsts": options(terms.firsts()),
            "nexts": options(terms.nexts()),
            "entries": Vec::from_iter(BTreeSet::from_iter(entered).into_iter().map(entry)),
            "highest": highest,
            "count": automaton.debts.len(),
            "mark": format!("({})", marks.join(", ")),
            "root": part(self.root),
        });
        Theory {
            name,
            text: render(include_str!("../../../../templates/temporal/Automaton.thy.hbs"), &data),
        }
    }

    pub fn proof_theories(&self, proof: &Proof) -> Vec<Theory> {
        let (subject, product) = (self.subject, &self.product);
        let beside = Beside::new(subject, subject.property, &product.model);
        let formula = self.formula_theory();
        let automaton = self.automaton_theory(&formula.name);
        let mut marks = BTreeSet::from_iter(product.marks.iter().map(|it| names::variable(it)));
        marks.extend(subject.model.stated.chooses.then(|| "choices".into()));

        let last = product.guesses - 1;
        let guess = |(guess, bound): (usize, usize)| {
            let truth = if guess <= bound { "True" } else { "False" };
            format!(
                "any_in 0 {last} (guessing own {guess} cs) [] \\<le> {bound} \\<longleftrightarrow> {truth}"
            )
        };
        let comparisons =
            (0..=last).flat_map(|guess| (0..last.min(guess + 1)).map(move |bound| (guess, bound)));
        let untils = |colour: &Vec<Option<usize>>| {
            list(colour.iter().map(|it| it.map_or("undefined".into(), part)))
        };
        let settles = match (self.automaton.is_for_safety(), self.automaton.colours.len()) {
            (true, _) => format!("invariant_settles[OF {}]", beside.clause(0)),
            (false, 1) => format!("stabilises_settles[OF {}]", beside.clause(1)),
            (false, _) => beside.clause(1),
        };
        let plain = subject.plain();
        let others = names::proof_theory(subject.index, &plain);
        let mut data = beside.data(&marks);
        for (key, value) in [
            ("automaton", json!(automaton.name)),
            ("formula", json!(formula.name)),
            ("root", json!(part(self.root))),
            ("others", json!(others)),
            ("plain", json!(names::proof(&plain))),
            ("claim", json!(names::claim(subject.name()))),
            ("theorem", json!(Theorem::holds(subject.index, subject.name()))),
            ("chooses", json!(subject.model.stated.chooses)),
            ("has_view", json!(subject.view.is_some())),
            ("guesses", json!(terms::numbers(0..=last))),
            ("comparisons", json!(Vec::from_iter(comparisons.map(guess)))),
            ("count", json!(self.automaton.debts.len())),
            ("fairness", json!(fairness(subject.property.fairness))),
            ("settles", json!(settles)),
            ("untils", json!(list(self.automaton.colours.iter().map(untils)))),
        ] {
            data[key] = value;
        }
        let text = render(include_str!("../../../../templates/temporal/Link.thy.hbs"), &data);
        let link = Theory { name: names::proof_theory(subject.index, subject.name()), text };
        let mut theories = beside.theories(proof, Some(&product.moving));
        theories.extend([formula, automaton, link]);
        theories
    }

    /// There are none if the computation is too long for the kernel.
    pub fn refutation_theories(&self, breach: &Breach) -> Vec<Theory> {
        let (subject, formula) = (self.subject, self.formula_theory());
        let theorem = Theorem::fails(subject.index, subject.name());
        let claim = names::claim(subject.name());
        let traced = Traced {
            theory: theorem.theory,
            imports: format!("{} \"RGCert.Temporal_Counterexamples\"", formula.name),
            assumptions: &subject.plain(),
            shows: part(self.root),
            definitions: (0..self.parts.all.len()).map(part).collect(),
            conclusion: format!(
                "theorem {}: \"\\<not> {claim}\"\n  using traced unfolding {claim}_def stated_formula by blast",
                theorem.fact
            ),
        };
        let run = breach_theory(subject.model, subject.property, breach, &traced);
        run.map_or(Vec::new(), |run| vec![formula, run])
    }
}
