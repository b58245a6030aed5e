//! A liveness proof: how the steps that could go on for ever are ruled out, one after another.

use super::places::Places;
use crate::certificate::{LocationProof, Setting, Step, Tail};
use crate::system::model::{Model, Property};

pub fn outline(
    places: &Places,
    model: &Model,
    property: &Property,
    proof: &LocationProof,
) -> Vec<String> {
    let setting = Setting::on(model, property, proof.graph.clone());
    let mut writer = Writer { places, setting: &setting, lines: Vec::new() };
    for (index, liveness) in &proof.liveness {
        let tail = liveness.start(&setting, &property.clauses[*index].goal);
        let supposed = match tail.settled.is_false() {
            true => format!("ends up with {} for ever", places.show(&tail.formula())),
            false => format!("has {} again and again", places.show(&tail.settled.not())),
        };
        writer.lines.push(format!("// Suppose that a fair computation {supposed}."));
        writer.branch(tail, &liveness.steps, 1);
    }
    writer.lines
}

struct Writer<'a> {
    places: &'a Places<'a>,
    setting: &'a Setting<'a>,
    lines: Vec<String>,
}

impl Writer<'_> {
    fn branch(&mut self, mut tail: Tail, steps: &[Step], depth: usize) {
        for step in steps {
            self.step(&tail, step, depth);
            let Some(rest) = tail.after(self.setting, step) else { return };
            tail = rest;
        }
    }

    fn step(&mut self, tail: &Tail, step: &Step, depth: usize) {
        let (places, graph) = (self.places, &self.setting.graph);
        let margin = format!("//{}", "  ".repeat(depth));
        let lost = |kept: &[usize]| {
            let edges = tail.edges.iter().filter(|edge| !kept.contains(edge));
            places.show_edges(&edges.map(|edge| &graph.edges[*edge]).collect::<Vec<_>>())
        };
        let line = match step {
            Step::Drop { kept } => format!("impossible from then on: {}", lost(kept)),
            Step::Control { kept, .. } => format!("on no cycle: {}", lost(kept)),
            Step::Rank { rank, kept } => {
                format!(
                    "the ranking {} never rises, and falls on: {}",
                    places.show(rank),
                    lost(kept)
                )
            }
            Step::Fair { locations } => {
                format!("by fairness, absent or blocked at: {}", places.show_locations(locations))
            }
            Step::Helpful(location) => {
                let place = places.show_locations(&[*location]);
                format!("closed: the step at {place} is always possible, and never taken")
            }
            Step::Stalled => "closed: some thread could always move, and none does".into(),
            Step::Empty if !tail.settled.is_false() => {
                format!("closed: {} holds from then on", places.show(&tail.settled))
            }
            Step::Empty => "closed: the invariant allows no such state".into(),
            Step::Split { fact, holds, fails } => {
                for (side, steps) in [(fact.clone(), holds), (fact.not(), fails)] {
                    self.lines.push(format!("{margin}branch: {} for ever", places.show(&side)));
                    self.branch(tail.with(side), steps, depth + 1);
                }
                return;
            }
        };
        self.lines.push(format!("{margin}{line}"));
    }
}
