//! Jumps that would give a program infinitely many residual terms, or make a step look like none.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::Result;
use crate::language::syntax::Diagnostic;
use crate::system::model::{Model, Span, Stmt, StmtKind};

struct Jump {
    target: usize,
    /// Whether nothing of the enclosing block remains once the jump is taken.
    is_tail: bool,
    span: Span,
}

fn collect(statement: &Stmt, is_tail: bool, jumps: &mut Vec<Jump>) {
    match &*statement.kind {
        StmtKind::Skip | StmtKind::Assign(_) | StmtKind::Await(..) => {}
        StmtKind::Seq(parts) => {
            parts
                .iter()
                .enumerate()
                .for_each(|(at, part)| collect(part, is_tail && at + 1 == parts.len(), jumps));
        }
        StmtKind::If(_, first, second) | StmtKind::While(_, first, second) => {
            collect(first, is_tail && matches!(*statement.kind, StmtKind::If(..)), jumps);
            collect(second, is_tail, jumps);
        }
        StmtKind::Par(threads) => {
            threads.iter().for_each(|thread| collect(&thread.body, false, jumps))
        }
        StmtKind::CJump(_, target, otherwise) => {
            jumps.push(Jump { target: *target, is_tail, span: statement.span });
            collect(otherwise, is_tail, jumps);
        }
    }
}

/// Numbers the blocks so that two have the same number if each can lead to the other.
fn components(jumps: &[Vec<Jump>]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = jumps.iter().map(|_| graph.add_node(())).collect();
    for (block, found) in jumps.iter().enumerate() {
        graph.extend_with_edges(found.iter().map(|jump| (nodes[block], nodes[jump.target])));
    }
    let mut numbers = vec![0; jumps.len()];
    for (number, component) in kosaraju_scc(&graph).iter().enumerate() {
        component.iter().for_each(|block| numbers[block.index()] = number);
    }
    numbers
}

pub fn check_recursion(model: &Model) -> Result<()> {
    let mut jumps: Vec<Vec<Jump>> = model.blocks.iter().map(|_| Vec::new()).collect();
    model
        .blocks
        .iter()
        .zip(&mut jumps)
        .for_each(|(block, found)| collect(&block.body, true, found));
    let component = components(&jumps);
    for (block, found) in jumps.iter().enumerate() {
        if let Some(jump) =
            found.iter().find(|jump| !jump.is_tail && component[jump.target] == component[block])
        {
            let target = &model.blocks[jump.target].name;
            let message = format!(
                "code remains to run after this jump, and `{target}` can lead back to the jump"
            );
            let advice =
                "such a jump must come last in its block, outside `while` bodies and `par`";
            return Err(Diagnostic::new(jump.span, message).hint(advice).into());
        }
    }
    Ok(())
}

/// A block that is a jump to its own label.
pub fn self_jump(model: &Model) -> Option<usize> {
    let is_own = |label: &usize| match *model.blocks[*label].body.kind {
        StmtKind::CJump(_, to, _) => to == *label,
        _ => false,
    };
    (0..model.blocks.len()).find(is_own)
}
