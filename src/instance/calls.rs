//! The values of the constant arguments with which some code calls a proc.

use indexmap::IndexSet;

use super::{Result, Unroller};
use crate::logic::{Op, Value};
use crate::model::Model;
use crate::typed::{self, Call, ProcId, Stmt, StmtKind};

struct Search<'a> {
    is_wanted: &'a dyn Fn(ProcId) -> bool,
    found: IndexSet<Call>,
}

/// The calls that `code` makes of the wanted procs, directly or not. With parameters, these are
/// the calls for their least values.
pub fn find_calls(
    stated: &typed::Model,
    code: &Stmt,
    is_wanted: &dyn Fn(ProcId) -> bool,
) -> Vec<Call> {
    let mut unroller = Unroller::new(stated, Model::default());
    let mut search = Search { is_wanted, found: IndexSet::new() };
    // An error comes up again when the instance is made, and is reported then.
    match unroller.evaluate_constants(&[]).and_then(|()| unroller.calls(code, &mut search)) {
        Ok(()) => search.found.into_iter().collect(),
        Err(_) => Vec::new(),
    }
}

fn literal(value: Value) -> typed::Expr {
    match value {
        Value::Bool(value) => typed::Expr::bool(value),
        Value::Int(value) => typed::Expr::int(value),
        Value::Set(elements) => {
            typed::Expr::app(Op::SetOf, elements.iter().copied().map(typed::Expr::int).collect())
        }
    }
}

impl Unroller<'_> {
    fn calls(&mut self, code: &Stmt, search: &mut Search) -> Result<()> {
        self.spend(1, code.span)?;
        match &*code.kind {
            StmtKind::For(binder, body) => {
                self.unroll(binder, |this, _| this.calls(body, search))?;
            }
            StmtKind::Par(groups) => {
                for group in groups {
                    let binders = group.binder.as_slice();
                    self.unroll_all(binders, &mut |this| this.calls(&group.body, search))?;
                }
            }
            StmtKind::Call(id, arguments) => {
                let (proc, values) = (&self.stated.procs[id.0], self.exprs(arguments)?);
                if (search.is_wanted)(*id) {
                    let evaluated = values.iter().map(|value| {
                        value.eval(&|var| Value::default_of(var.sort)).ok().map(literal)
                    });
                    let Some(arguments) = evaluated.collect() else {
                        return self.fail("an argument is too large");
                    };
                    search.found.insert(Call { proc: *id, arguments });
                }
                // No proc calls itself, and a thread's variable is passed on as it is. So no
                // value that the caller still needs is lost.
                let ids = proc.parameters.iter().map(|(parameter, _)| parameter.id);
                self.bounds.extend(ids.zip(values));
                self.calls(&proc.body, search)?;
            }
            _ => code.parts().into_iter().try_for_each(|part| self.calls(part, search))?,
        }
        Ok(())
    }
}
