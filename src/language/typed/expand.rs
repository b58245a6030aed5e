//! Code with each call replaced by the body of its proc.

use super::{
    Assign, Binder, Expr, Guard, Hint, Kind, Model, Scalar, Stmt, StmtKind, Store, Threads,
};

/// The arguments for the parameters of one proc, by their ids.
pub struct Arguments(pub Vec<(usize, Expr)>);

impl Arguments {
    pub fn expr(&self, expr: &Expr) -> Expr {
        let kind = match expr.kind() {
            Kind::Bound(bound) => {
                return self
                    .0
                    .iter()
                    .find(|(id, _)| *id == bound.id)
                    .map_or(expr, |(_, value)| value)
                    .clone();
            }
            Kind::Quantified(quantifier, binder) => {
                Kind::Quantified(*quantifier, self.binder(binder))
            }
            Kind::InTurn(binder) => Kind::InTurn(self.binder(binder)),
            Kind::Choice(Scalar::Range(lo, hi)) => {
                Kind::Choice(Scalar::Range(self.expr(lo), self.expr(hi)))
            }
            other => other.clone(),
        };
        Expr::new(kind, self.all(expr.operands()))
    }

    fn all(&self, all: &[Expr]) -> Vec<Expr> {
        all.iter().map(|expr| self.expr(expr)).collect()
    }

    fn binder(&self, binder: &Binder) -> Binder {
        Binder { lo: self.expr(&binder.lo), hi: self.expr(&binder.hi), ..binder.clone() }
    }

    fn guard(&self, test: &Guard) -> Guard {
        Guard { holds: self.expr(&test.holds), defined: self.expr(&test.defined) }
    }

    fn store(&self, store: &Store) -> Store {
        let binders = store.binders.iter().map(|binder| self.binder(binder)).collect();
        Store {
            offsets: self.all(&store.offsets),
            value: self.expr(&store.value),
            binders,
            ..*store
        }
    }
}

impl Model {
    /// The code for these values of some binders around it.
    pub(super) fn with_arguments(&self, code: &Stmt, arguments: &Arguments) -> Stmt {
        let mut limit = usize::MAX;
        self.expand(code, arguments, &mut limit).expect("there is no limit")
    }

    /// None if that would be more than `limit` statements.
    pub fn expanded(&self, code: &Stmt, mut limit: usize) -> Option<Stmt> {
        self.expand(code, &Arguments(Vec::new()), &mut limit)
    }

    fn expand(&self, code: &Stmt, with: &Arguments, limit: &mut usize) -> Option<Stmt> {
        let mut expanded = self.expand_bare(code, with, limit)?;
        let hints =
            code.hints.iter().map(|hint| Hint { formula: with.expr(&hint.formula), ..*hint });
        expanded.hints.splice(0..0, hints);
        Some(expanded)
    }

    fn expand_bare(&self, code: &Stmt, with: &Arguments, limit: &mut usize) -> Option<Stmt> {
        *limit = limit.checked_sub(1)?;
        let mut part = |part: &Stmt| self.expand(part, with, limit);
        let kind = match &*code.kind {
            StmtKind::Call(id, values) => {
                let proc = &self.procs[id.0];
                let ids = proc.parameters.iter().map(|(parameter, _)| parameter.id);
                let arguments = Arguments(ids.zip(with.all(values)).collect());
                let mut body = self.expand(&proc.body, &arguments, limit)?;
                body.calls.insert(0, code.span);
                return Some(body);
            }
            StmtKind::Skip => StmtKind::Skip,
            StmtKind::Invalid => StmtKind::Invalid,
            StmtKind::Assign(assign) => StmtKind::Assign(Assign {
                stores: assign.stores.iter().map(|store| with.store(store)).collect(),
                defined: with.expr(&assign.defined),
                advances: assign.advances,
            }),
            StmtKind::Seq(parts) => StmtKind::Seq(parts.iter().map(part).collect::<Option<_>>()?),
            StmtKind::For(binder, body) => StmtKind::For(with.binder(binder), part(body)?),
            StmtKind::If(test, a, b) => StmtKind::If(with.guard(test), part(a)?, part(b)?),
            StmtKind::While(test, a, b) => StmtKind::While(with.guard(test), part(a)?, part(b)?),
            StmtKind::Await(test, body) => StmtKind::Await(with.guard(test), part(body)?),
            StmtKind::Jump(test, label, other) => {
                StmtKind::Jump(with.guard(test), *label, part(other)?)
            }
            StmtKind::Par(groups) => {
                let group = |group: &Threads| {
                    let binder = group.binder.as_ref().map(|binder| with.binder(binder));
                    Some(Threads {
                        name: group.name.clone(),
                        binder,
                        names: group.names,
                        body: part(&group.body)?,
                    })
                };
                StmtKind::Par(groups.iter().map(group).collect::<Option<_>>()?)
            }
        };
        Some(Stmt::new(kind, code.span).worded(code.wording).grained(code.grain))
    }
}
