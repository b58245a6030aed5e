//! Jumps that would give a program infinitely many residual terms, or make a step look like none.

use super::Result;
use crate::model::{Model, Span, Stmt, StmtKind};
use crate::syntax::Diagnostic;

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

/// Numbers the blocks so that two have the same number if each can lead to the other (Kosaraju).
fn components(jumps: &[Vec<Jump>]) -> Vec<Option<usize>> {
    let mut sources = vec![Vec::new(); jumps.len()];
    let (mut visited, mut finished) = (vec![false; jumps.len()], Vec::new());
    let mut stack: Vec<(usize, bool)> = (0..jumps.len()).map(|block| (block, false)).collect();
    while let Some((block, leaving)) = stack.pop() {
        if leaving {
            finished.push(block);
        } else if !std::mem::replace(&mut visited[block], true) {
            stack.push((block, true));
            for jump in &jumps[block] {
                sources[jump.target].push(block);
                stack.push((jump.target, false));
            }
        }
    }
    let mut component = vec![None; jumps.len()];
    let mut stack: Vec<(usize, usize)> = finished.into_iter().map(|block| (block, block)).collect();
    while let Some((block, root)) = stack.pop() {
        if component[block].is_none() {
            component[block] = Some(root);
            stack.extend(sources[block].iter().map(|source| (*source, root)));
        }
    }
    component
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
            return Err(Diagnostic::new(jump.span, message).hint(advice));
        }
    }
    Ok(())
}

/// A block that is a jump to its own label.
pub fn self_jump(model: &Model) -> Option<usize> {
    let is_own = |label: &usize| matches!(*model.blocks[*label].body.kind, StmtKind::CJump(_, to, _) if to == *label);
    (0..model.blocks.len()).find(is_own)
}
