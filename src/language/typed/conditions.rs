//! What must hold of the parameters for a model to make sense: ranges have values, start values lie
//! in them, and constants are defined.
//!
//! For given values, `instance` refuses a model that breaks one of these. A claim about all values
//! would hold of such ones for lack of a start state, so it includes the conditions.

use indexmap::IndexSet;

use super::evident::follows;
use super::expand::Arguments;
use super::numbers::{MAX_SIZE, Numbers};
use super::{
    Binder, Dimension, Expr, Goal, Kind, Model, Property, Role, Scalar, Stmt, StmtKind, Variable,
};
use crate::language::logic::Op;
use crate::language::syntax::Span;

/// Calls can multiply the conditions of a proc. So many are followed.
const MAX_CONDITIONS: usize = 2_000;

/// What is wrong where a condition fails.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Problem {
    /// This sentence says it.
    Stated(String),
    /// There are too many conditions to tell. The condition is `false`.
    TooMany,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    /// A constant. It starts with a `forall` for each binder around its place, and with a premise
    /// for each constant test.
    pub formula: Expr,
    pub span: Span,
    pub problem: Problem,
}

/// The conditions that a claim has to state.
#[derive(Default)]
pub struct Conditions {
    /// What the claim's `pre` says of the parameters alone. Other values are of no concern.
    pub assumed: Vec<Expr>,
    /// Those that do not evidently hold.
    pub all: Vec<Condition>,
}

impl Conditions {
    /// None if there is nothing to state.
    pub fn formula(&self) -> Option<Expr> {
        let all = match &self.all[..] {
            [] => return None,
            [only] => only.formula.clone(),
            all => Expr::app(Op::And, all.iter().map(|it| it.formula.clone()).collect()),
        };
        Some(self.assumed.iter().rev().fold(all, |rest, premise| premise.implies(&rest)))
    }
}

impl Condition {
    fn new(formula: Expr, span: Span, problem: impl Into<String>) -> Condition {
        Condition { formula, span, problem: Problem::Stated(problem.into()) }
    }

    fn map(self, change: impl FnOnce(&Expr) -> Expr) -> Condition {
        Condition { formula: change(&self.formula), ..self }
    }
}

fn under(binders: &[Binder], inside: Vec<Condition>) -> Vec<Condition> {
    let bounds = binders.iter().enumerate().flat_map(|(at, binder)| {
        let own = [&binder.lo, &binder.hi].into_iter().flat_map(in_expr);
        own.map(move |it| it.map(|formula| formula.for_all(&binders[..at])))
    });
    bounds.chain(inside.into_iter().map(|it| it.map(|formula| formula.for_all(binders)))).collect()
}

fn in_exprs<'a>(all: impl IntoIterator<Item = &'a Expr>) -> Vec<Condition> {
    Vec::from_iter(all.into_iter().flat_map(in_expr).collect::<IndexSet<_>>())
}

/// That each constant in the expression is defined, where it is evaluated.
fn in_expr(expr: &Expr) -> Vec<Condition> {
    match (expr.kind(), expr.operands()) {
        (Kind::Checked(span), [value, defined]) => {
            let own = Condition::new(defined.clone(), *span, "a constant is undefined");
            [in_expr(value), vec![own]].concat()
        }
        (Kind::Quantified(_, binder) | Kind::InTurn(binder), inside) => {
            under(std::slice::from_ref(binder), in_exprs(inside))
        }
        (Kind::App(Op::Ite), [test, then, otherwise]) if test.is_constant() => {
            let branch = |premise: Expr, value| {
                in_expr(value).into_iter().map(move |it| it.map(|rest| premise.implies(rest)))
            };
            let both = branch(test.clone(), then).chain(branch(test.not(), otherwise));
            in_expr(test).into_iter().chain(both).collect()
        }
        (Kind::Choice(Scalar::Range(lo, hi)), _) => in_exprs([lo, hi]),
        (_, operands) => in_exprs(operands),
    }
}

/// The values that the cells of an array start with.
fn entries(init: &Expr) -> Vec<&Expr> {
    match (init.kind(), init.operands()) {
        (Kind::Table, [offset, listed @ ..]) if matches!(offset.kind(), Kind::Hole(_)) => {
            listed.iter().flat_map(entries).collect()
        }
        (Kind::Checked(_), [value, _]) => entries(value),
        _ => vec![init],
    }
}

fn has_hole(expr: &Expr) -> bool {
    matches!(expr.kind(), Kind::Hole(_)) || expr.operands().iter().any(has_hole)
}

fn of_variable(variable: &Variable) -> Vec<Condition> {
    let name = variable.pattern.replace("[{}]", "");
    let (mut all, mut has_cells) = (Vec::new(), Vec::new());
    for dimension in &variable.dimensions {
        let Dimension::Finite { first, length, .. } = dimension else { continue };
        all.extend(in_exprs([first, length]));
        has_cells.push(Expr::int(1).at_most(length));
    }
    // A local has no cells if its `thread for` starts no thread.
    if variable.role == Role::Shared {
        let problem = format!("the array `{name}` has no cell");
        all.extend(has_cells.drain(..).map(|it| Condition::new(it, variable.span, &problem)));
    }
    all.extend(in_exprs(&variable.init));
    let Scalar::Range(lo, hi) = &variable.ty else { return all };
    all.extend(in_exprs([lo, hi]));
    let has_values = Expr::all(has_cells).implies(&lo.at_most(hi));
    all.push(Condition::new(
        has_values,
        variable.type_span,
        format!("the range of `{name}` is empty"),
    ));
    for value in variable.init.iter().flat_map(entries).filter(|value| *value != lo) {
        let fits = match has_hole(value) {
            true => super::for_each_cell(&variable.dimensions, |at| value.fill(at).within(lo, hi)),
            false => value.within(lo, hi),
        };
        let problem = format!("the start value of `{name}` is outside its range");
        all.push(Condition::new(fits, variable.init_span, problem));
    }
    all
}

/// `of_procs` has the conditions of each proc that the code may call, over its parameters.
fn in_code(model: &Model, code: &Stmt, of_procs: &[Vec<Condition>]) -> Vec<Condition> {
    let inside = |part: &Stmt| in_code(model, part, of_procs);
    let parts = || code.parts().into_iter().flat_map(inside);
    let all: IndexSet<Condition> = match &*code.kind {
        StmtKind::Skip | StmtKind::Invalid | StmtKind::Seq(_) => parts().collect(),
        StmtKind::Assign(assign) => {
            let stores = assign.stores.iter().flat_map(|store| {
                under(&store.binders, in_exprs(store.offsets.iter().chain([&store.value])))
            });
            stores.chain(in_expr(&assign.defined)).collect()
        }
        StmtKind::If(test, ..)
        | StmtKind::While(test, ..)
        | StmtKind::Await(test, _)
        | StmtKind::Jump(test, ..) => in_expr(&test.formula()).into_iter().chain(parts()).collect(),
        StmtKind::For(binder, body) => {
            under(std::slice::from_ref(binder), inside(body)).into_iter().collect()
        }
        StmtKind::Par(groups) => {
            groups.iter().flat_map(|it| under(it.binder.as_slice(), inside(&it.body))).collect()
        }
        StmtKind::Call(id, given) => {
            let ids = model.procs[id.0].parameters.iter().map(|(parameter, _)| parameter.id);
            let arguments = Arguments(ids.zip(given.iter().cloned()).collect());
            let own = of_procs[id.0].iter().cloned().map(|it| it.map(|it| arguments.expr(it)));
            in_exprs(given).into_iter().chain(own).collect()
        }
    };
    let is_lost = |it: &Condition| it.problem == Problem::TooMany || it.formula.size() > MAX_SIZE;
    if all.len() > MAX_CONDITIONS || all.iter().any(is_lost) {
        let (formula, problem) = (Expr::bool(false), Problem::TooMany);
        return vec![Condition { formula, span: code.span, problem }];
    }
    all.into_iter().collect()
}

fn in_claim(property: &Property) -> Vec<Condition> {
    let assumed = property.pre.iter().chain(&property.rely);
    let assumed = assumed.flat_map(|it| under(&it.binders, in_expr(&it.content.formula())));
    let goals = property.goals.iter().flat_map(|clause| {
        let formulas = match &clause.content {
            Goal::DeadlockFree | Goal::Terminates => Vec::new(),
            Goal::RaceFree(race) => vec![race.invariant().formula()],
            Goal::LeadsTo(trigger, goal) => vec![trigger.formula(), goal.formula()],
            Goal::Invariant(it)
            | Goal::Post(it)
            | Goal::Guarantee(it, _)
            | Goal::Reachable(it)
            | Goal::Eventually(it)
            | Goal::EventuallyAlways(it) => vec![it.formula()],
        };
        under(&clause.binders, in_exprs(&formulas))
    });
    let conditions = property.formula().into_iter().flat_map(|formula| formula.conditions());
    let temporal = conditions.flat_map(|(binders, it)| under(&binders, in_expr(&it.formula())));
    assumed.chain(goals).chain(temporal).collect()
}

/// The conjuncts that do not read the state, however they are bracketed.
fn constant_conjuncts(formula: &Expr) -> Vec<Expr> {
    match formula.kind() {
        Kind::App(Op::And) => formula.operands().iter().flat_map(constant_conjuncts).collect(),
        _ if formula.is_constant() && !formula.is_true() => vec![formula.clone()],
        _ => Vec::new(),
    }
}

impl Model {
    /// The conditions that a claim about all values of the parameters has to state.
    pub fn conditions(&self, property: &Property) -> Conditions {
        if self.parameters().next().is_none() {
            return Conditions::default();
        }
        let pre = property.pre.iter().map(|it| it.content.formula().for_all(&it.binders));
        let assumed: Vec<Expr> = pre.flat_map(|it| constant_conjuncts(&it)).collect();
        let numbers = Numbers::new(self);
        let known = numbers.given(&assumed);
        let is_open = |condition: &Condition| {
            let is_evident = || {
                let opened = numbers.opened(&condition.formula);
                opened.is_some_and(|(_, formula)| follows(&known, &formula))
            };
            // One that no parameter affects has been checked when the model was read.
            condition.problem == Problem::TooMany
                || (numbers.varies(&condition.formula) && !is_evident())
        };
        let all = self.all_conditions(property).into_iter().filter(is_open).collect();
        Conditions { assumed, all }
    }

    fn all_conditions(&self, property: &Property) -> IndexSet<Condition> {
        let mut all: IndexSet<Condition> =
            self.constants.iter().flat_map(|constant| in_expr(&constant.value)).collect();
        all.extend(self.variables.iter().flat_map(of_variable));
        all.extend(self.demands.iter().map(|(formula, error)| {
            Condition::new(formula.clone(), error.span.unwrap_or_default(), &error.message)
        }));
        let mut of_procs = Vec::new();
        for proc in &self.procs {
            of_procs.push(in_code(self, &proc.body, &of_procs));
        }
        let code = self.blocks.iter().chain([&self.programs[property.program]]);
        all.extend(code.flat_map(|named| in_code(self, &named.body, &of_procs)));
        all.extend(in_claim(property));
        all
    }
}
