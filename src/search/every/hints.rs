//! Sorts the hints into the proved ones, the false ones, and those that are left to try.

use super::obligations::Part;
use super::outline;
use super::samples::{Instance, Link, Samples};
use super::search::seeds::opened;
use super::system::{Hint, System};
use crate::certificate::Warning;
use crate::search::hints::is_false;

pub fn parts(system: &System, hints: &[Hint]) -> Vec<Part> {
    hints.iter().flat_map(|hint| opened(system, &hint.formula)).collect()
}

pub fn unproved(system: &System, mut hints: Vec<Hint>, proved: &[Part]) -> Vec<Hint> {
    hints.retain(|hint| opened(system, &hint.formula).iter().any(|part| !proved.contains(part)));
    hints
}

/// Takes out those that fail in a sample, and tells how.
pub fn drop_false(system: &System, samples: &Samples, hints: &mut Vec<Hint>) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = Vec::new();
    hints.retain(|hint| {
        let mut each = samples.instances.iter();
        let Some(message) = each.find_map(|instance| refuted(system, instance, hint)) else {
            return true;
        };
        if warnings.iter().all(|known| known.span != hint.span) {
            warnings.push(Warning { message, span: hint.span });
        }
        false
    });
    warnings
}

fn refuted(system: &System, instance: &Instance, hint: &Hint) -> Option<String> {
    let fails =
        |at: usize| instance.state(at)[0] == 0 && !instance.frame(system, at).holds(&hint.formula);
    let (way, last) = instance.way_to(fails)?;
    let step = |link: &Link| match link.mover {
        None => "environment".into(),
        Some((edge, index)) => {
            let edge = &system.edges[edge];
            outline::place(system, edge.family, index, edge.points().0)
        }
    };
    let is_read = |id| !system.is_register(id) && system.names_any(&hint.formula, &[id].into());
    let values = outline::state(system, &instance.layout, instance.state(last), &is_read);
    Some(is_false(way.iter().map(step).collect(), values))
}
