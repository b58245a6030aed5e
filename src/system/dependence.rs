//! Which parameters a claim depends on.

use rustc_hash::FxHashSet;

use crate::language::typed::{
    Binder, ConstantId, Dimension, Expr, Goal, Kind, Model, Property, Scalar, Stmt, StmtKind,
    VariableId,
};

/// Goes through expressions, and through the declarations of all that they name.
struct Walk<'a> {
    model: &'a Model,
    constants: FxHashSet<ConstantId>,
    variables: FxHashSet<VariableId>,
}

/// For each parameter, whether the claim or its code names it, directly or by way of a declaration.
pub fn used_parameters(model: &Model, property: &Property) -> Vec<bool> {
    let mut walk = Walk::new(model);
    let roots = Vec::from_iter(
        model.blocks.iter().chain([&model.programs[property.program]]).map(|it| &it.body),
    );
    let procs = roots.iter().flat_map(|code| model.called(code)).map(|id| &model.procs[id.0].body);
    roots.iter().copied().chain(procs).for_each(|code| walk.code(code));
    for clause in property.pre.iter().chain(&property.rely) {
        walk.expr(&clause.content.formula().for_all(&clause.binders));
    }
    for clause in &property.goals {
        clause.binders.iter().for_each(|binder| walk.binder(binder));
        formulas(&clause.content).iter().for_each(|formula| walk.expr(formula));
    }
    model.parameters().map(|(id, _)| walk.constants.contains(&id)).collect()
}

/// Whether the type, the length or the start value of the variable depends on a parameter.
pub fn varies(model: &Model, variable: VariableId) -> bool {
    let mut walk = Walk::new(model);
    walk.variable(variable);
    model.parameters().any(|(id, _)| walk.constants.contains(&id))
}

fn formulas(goal: &Goal) -> Vec<Expr> {
    match goal {
        Goal::Invariant(it)
        | Goal::Post(it)
        | Goal::Reachable(it)
        | Goal::Eventually(it)
        | Goal::EventuallyAlways(it) => {
            vec![it.formula()]
        }
        Goal::Guarantee(it, kept) => vec![it.formula(), kept.clone()],
        Goal::LeadsTo(trigger, goal) => vec![trigger.formula(), goal.formula()],
        Goal::RaceFree(race) => vec![race.invariant().formula()],
        Goal::DeadlockFree | Goal::Terminates => Vec::new(),
    }
}

impl<'a> Walk<'a> {
    fn new(model: &'a Model) -> Walk<'a> {
        Walk { model, constants: FxHashSet::default(), variables: FxHashSet::default() }
    }

    fn expr(&mut self, expr: &Expr) {
        expr.visit(&mut |part| match part.kind() {
            Kind::Constant(id) if self.constants.insert(*id) => {
                self.expr(&self.model.constants[id.0].value)
            }
            Kind::Read(id, _) => self.variable(*id),
            Kind::Choice(ty) => self.scalar(ty),
            Kind::Quantified(_, binder) | Kind::InTurn(binder) => self.binder(binder),
            _ => {}
        });
    }

    fn binder(&mut self, binder: &Binder) {
        self.expr(&binder.lo);
        self.expr(&binder.hi);
    }

    fn scalar(&mut self, ty: &Scalar) {
        if let Scalar::Range(lo, hi) = ty {
            self.expr(lo);
            self.expr(hi);
        }
    }

    fn variable(&mut self, id: VariableId) {
        if !self.variables.insert(id) {
            return;
        }
        let variable = self.model.variable(id);
        self.scalar(&variable.ty);
        variable.init.iter().for_each(|init| self.expr(init));
        for dimension in &variable.dimensions {
            if let Dimension::Finite { first, last, length, .. } = dimension {
                [first, last, length].into_iter().for_each(|it| self.expr(it));
            }
        }
    }

    fn code(&mut self, code: &Stmt) {
        match &*code.kind {
            StmtKind::Assign(assign) => {
                self.expr(&assign.defined);
                for store in &assign.stores {
                    self.variable(store.variable);
                    store.binders.iter().for_each(|binder| self.binder(binder));
                    store.offsets.iter().chain([&store.value]).for_each(|it| self.expr(it));
                }
            }
            StmtKind::For(binder, _) => self.binder(binder),
            StmtKind::Call(_, arguments) => arguments.iter().for_each(|it| self.expr(it)),
            StmtKind::If(test, ..)
            | StmtKind::While(test, ..)
            | StmtKind::Await(test, _)
            | StmtKind::Jump(test, ..) => {
                self.expr(&test.formula());
            }
            StmtKind::Par(groups) => {
                groups.iter().flat_map(|it| &it.binder).for_each(|it| self.binder(it))
            }
            StmtKind::Skip | StmtKind::Seq(_) | StmtKind::Invalid => {}
        }
        code.parts().into_iter().for_each(|part| self.code(part));
    }
}
