//! Calls in expressions, for the reference interpreter. It rewrites a statement until none is left.

use super::tree::{Expr, Name, Stmt, Type};
use super::values::{Checked, Memory, WIDE};

/// What has to happen first, and has been taken out of the statement.
pub enum First {
    Nothing,
    /// A test that decides whether a call runs has been replaced by its value.
    Test,
    /// It stores to this name, which has taken its place.
    Call(Stmt, Name),
}

fn operands(expr: &mut Expr) -> Vec<&mut Expr> {
    match expr {
        Expr::Not(only) | Expr::Wrapped(only, ..) => vec![only],
        Expr::Binary(left, _, right) => vec![left, right],
        Expr::Conditional(all) => all.iter_mut().collect(),
        Expr::Apply(_, all) => all.iter_mut().collect(),
        _ => Vec::new(),
    }
}

pub fn has_call(expr: &Expr) -> bool {
    matches!(expr, Expr::Call(..)) || operands(&mut expr.clone()).iter().any(|it| has_call(it))
}

pub fn result_type(call: &Stmt) -> Type {
    match call {
        Stmt::Call(_, proc, _) => proc.result.clone().expect("it stands in an expression"),
        Stmt::Atomic(_, "cas", _) => Type::Bool,
        _ => WIDE,
    }
}

pub fn take_first(statement: &mut Stmt, memory: &Memory) -> Checked<First> {
    let all = match statement {
        Stmt::Assign(pairs) => pairs.iter_mut().map(|pair| &mut pair.1).collect(),
        Stmt::Assert(only) | Stmt::If(only, ..) | Stmt::Local(_, _, only, _) => vec![only],
        Stmt::Call(_, _, arguments) => arguments.iter_mut().collect(),
        Stmt::Atomic(_, _, arguments) => arguments.iter_mut().collect(),
        _ => Vec::new(),
    };
    all.into_iter().find(|it| has_call(it)).map_or(Ok(First::Nothing), |it| take(it, memory))
}

/// The expression has a call.
fn take(expr: &mut Expr, memory: &Memory) -> Checked<First> {
    let decided = match expr {
        Expr::Call(call, name) => {
            let (mut call, name) = ((**call).clone(), name.clone());
            *expr = Expr::Name(name.clone());
            if let Stmt::Call(place, ..) | Stmt::Atomic(place, ..) = &mut call {
                *place = Some(expr.clone());
            }
            return Ok(First::Call(call, name));
        }
        Expr::Binary(left, operator @ ("&&" | "||" | "==>"), right) if !has_call(left) => {
            match memory.holds(left)? == (*operator == "||") {
                true => Expr::Truth(*operator != "&&"),
                false => (**right).clone(),
            }
        }
        Expr::Conditional(parts) if !has_call(&parts[0]) => {
            parts[2 - usize::from(memory.holds(&parts[0])?)].clone()
        }
        _ => {
            let first = operands(expr).into_iter().find(|it| has_call(it));
            return take(first.expect("some operand has the call"), memory);
        }
    };
    *expr = decided;
    Ok(First::Test)
}
