//! A decision diagram, as the library's command `decision_diagram` reads it.

use serde_json::json;

use super::graph::long_list;
use super::terms::Printer;
use crate::certificate::diagram::{Diagram, Node, NodeId};
use crate::language::logic::{Expr, Sort, Var};
use crate::language::statement::text::conjunction;

/// The lines of its nodes, the list of the cells that it reads, and the ranges beside it.
pub fn diagram(printer: &Printer, diagram: &Diagram) -> serde_json::Value {
    // The library numbers the nodes from the root, which is 1.
    let number = |id: &NodeId| diagram.nodes.len() - id.0 as usize;
    let line = |node: &Node| match node {
        Node::End => None,
        Node::Any(below) => Some(format!("*:{}", number(below))),
        Node::Arcs(arcs) => {
            let arcs = arcs.iter().map(|(value, below)| format!("{value}:{}", number(below)));
            Some(arcs.collect::<Vec<_>>().join(" "))
        }
    };
    let cell = |var: &Var| match var.sort {
        Sort::Bool => format!("of_bool {}", printer.argument(&Expr::var(*var))),
        _ => printer.expr(&Expr::var(*var)),
    };
    let ranges = diagram.conditions().conjuncts();
    let ranges = Vec::from_iter(ranges.iter().map(|range| printer.conjunct(range)));
    json!({
        "ranges": (!ranges.is_empty()).then(|| conjunction(ranges)),
        "nodes": diagram.nodes.iter().rev().filter_map(line).collect::<Vec<_>>(),
        "cells": long_list(diagram.cells.iter().map(cell), 6),
    })
}
