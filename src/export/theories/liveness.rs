//! The refutation of a lingering computation, as an Isar proof.

use serde_json::{Value, json};

use super::graph::{edge_name, long_list};
use super::instance::conjunction;
use super::terms::{Printer, list, thread};
use super::{names, render};
use crate::certificate::{Liveness, Setting, Step, Tail};
use crate::language::logic::Expr;
use crate::language::statement::fairness;
use crate::system::model::Goal;

pub struct Refutations<'a> {
    setting: &'a Setting<'a>,
    printer: &'a Printer<'a>,
    claim: &'a str,
    /// The body of each `region_<n>`, and the conjuncts that it stands for.
    pub regions: Vec<String>,
    known: Vec<Vec<Expr>>,
    pub lemmas: Vec<String>,
    /// The set that a computation leaves again and again, for the clause at hand.
    settled: String,
    /// The steps of its proof so far.
    lines: Vec<Value>,
    facts: usize,
}

impl<'a> Refutations<'a> {
    pub fn new(
        setting: &'a Setting<'a>,
        printer: &'a Printer<'a>,
        claim: &'a str,
    ) -> Refutations<'a> {
        let (regions, known, lemmas) = Default::default();
        Refutations {
            setting,
            printer,
            claim,
            regions,
            known,
            lemmas,
            settled: String::new(),
            lines: Vec::new(),
            facts: 0,
        }
    }

    /// Writes the lemma that no fair computation avoids the goal, and returns its name.
    pub fn add(&mut self, goal: &Goal, proof: &Liveness) -> String {
        let name = format!("closed_{}", self.lemmas.len());
        self.settled = match goal {
            Goal::EventuallyAlways(formula) => self.printer.states(formula),
            _ => "{}".into(),
        };
        let tail = proof.start(self.setting, goal);
        let (lingers, first) = (self.lingers(&tail), self.name());
        let (last, _) = self.steps(first.clone(), tail, &proof.steps);
        let lines = std::mem::take(&mut self.lines);
        let data =
            json!({"name": name, "lingers": lingers, "first": first, "lines": lines, "last": last});
        self.lemmas.push(render(include_str!("../../../templates/Lingering.thy.hbs"), &data));
        name
    }

    fn name(&mut self) -> String {
        self.facts += 1;
        format!("h{}", self.facts)
    }

    fn region(&mut self, conjuncts: &[Expr]) -> usize {
        if let Some(index) = self.known.iter().position(|known| known == conjuncts) {
            return index;
        }
        let wider = (0..self.known.len())
            .filter(|i| conjuncts.starts_with(&self.known[*i]))
            .max_by_key(|i| self.known[*i].len());
        let added = &conjuncts[wider.map_or(0, |index| self.known[index].len())..];
        let inherited =
            wider.map_or(String::new(), |index| format!("region_{index} s0 pc s \\<and>\n    "));
        self.regions.push(inherited + &conjunction(self.printer, &Expr::and(added.to_vec())));
        self.known.push(conjuncts.to_vec());
        self.known.len() - 1
    }

    fn lingers(&mut self, tail: &Tail) -> String {
        let all = tail.edges.len() == self.setting.graph.edges.len();
        let edges = if all {
            "edges".into()
        } else {
            long_list(tail.edges.iter().map(|edge| edge_name(*edge)), 6)
        };
        let (fair, rely) = (fairness(self.setting.property.fairness), names::rely(self.claim));
        let region = self.region(&tail.region);
        format!(
            "lingers {fair} {} graph {rely} (the_invariant s0) (region_{region} s0)\n      {edges}",
            self.settled
        )
    }

    fn have(&mut self, tail: Option<&Tail>, proof: &str) -> String {
        let (name, statement) =
            (self.name(), tail.map_or("False".into(), |tail| self.lingers(tail)));
        self.lines.push(json!({"have": name, "statement": statement, "proof": proof}));
        name
    }

    /// The name of the last fact, and the tail that it states; none if it states `False`.
    fn steps(&mut self, mut fact: String, start: Tail, steps: &[Step]) -> (String, Option<Tail>) {
        let last = steps.iter().try_fold(start, |tail, step| {
            let next = tail.after(self.setting, step);
            let proof = self.step(&fact, &tail, step, next.as_ref());
            fact = self.have(next.as_ref(), &proof);
            next
        });
        (fact, last)
    }

    fn step(&mut self, fact: &str, tail: &Tail, step: &Step, next: Option<&Tail>) -> String {
        let on_graph = "simp add: graph_rules edges_def cong: unopened";
        let function = |expr: &Expr| format!("\"\\<lambda>pc s. {}\"", self.printer.expr(expr));
        match step {
            Step::Drop { .. } => format!("(rule lingers_drop[OF {fact}]) replay"),
            Step::Stalled => format!("(rule lingers_stalled[OF {fact}, where Es = edges]) replay"),
            Step::Empty if !tail.settled.is_false() => {
                format!("(rule lingers_settled[OF {fact}]) replay")
            }
            Step::Empty => format!("(rule lingers_empty[OF {fact}]) replay"),
            Step::Rank { rank, .. } => {
                format!("(rule lingers_rank[OF {fact}, where rank = {}]) replay", function(rank))
            }
            Step::Control { thread: index, rank, .. } => {
                let (name, ranks) =
                    (thread(*index), long_list(rank.iter().map(usize::to_string), 6));
                let chosen = format!("t = {name} and rank = \"\\<lambda>l. {ranks} ! nat l\"");
                format!("(rule lingers_control[OF {fact}, where {chosen}])\n      ({on_graph})")
            }
            Step::Fair { locations } => {
                let locations =
                    list(locations.iter().map(|l| format!("({}, {})", thread(l.thread), l.at)));
                let rule = format!("lingers_fair[OF {fact}, where Ls = \"{locations}\"]");
                format!("(rule {rule})\n      ({on_graph}, replay)")
            }
            Step::Helpful(l) => {
                let chosen = format!("t = {} and l = {}", thread(l.thread), l.at);
                format!("(rule lingers_helpful[OF {fact}, where {chosen}]) ({on_graph}, replay)")
            }
            Step::Split { fact: stable, holds, fails } => {
                let rule = format!(
                    "(rule lingers_split[OF {fact}, where S = {}]) replay",
                    function(stable)
                );
                let sides = [(tail.with(stable.clone()), holds), (tail.with(stable.not()), fails)];
                let (cases, yes, no) =
                    (self.name(), self.lingers(&sides[0].0), self.lingers(&sides[1].0));
                let either = format!("{yes} \\<or>\n    {no}");
                self.lines.push(json!({"have": cases, "statement": either, "proof": rule}));
                let [yes, no] = sides.map(|(side, steps)| self.branch(side, steps, next));
                format!("(rule disjE[OF {cases}], erule {yes}, erule {no})")
            }
        }
    }

    /// Proves that the tail `side` leads to `joined`, and returns the name of that implication.
    fn branch(&mut self, side: Tail, steps: &[Step], joined: Option<&Tail>) -> String {
        let (first, statement) = (self.name(), self.lingers(&side));
        self.lines.push(json!({"assume": first, "statement": statement}));
        let (last, reached) = self.steps(first, side, steps);
        let proof = match reached {
            _ if reached.as_ref() == joined => format!("(rule {last})"),
            None => format!("(rule FalseE[OF {last}])"),
            Some(_) => format!("(rule lingers_weaken[OF {last}]) (simp add: edges_def, replay)"),
        };
        self.have(joined, &proof);
        let name = self.name();
        self.lines.push(json!({"note": name}));
        name
    }
}
