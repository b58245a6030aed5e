//! The model that is searched for one case of a claim.

use std::sync::Arc;

use super::formulas::Formulas;
use crate::language::logic::Time;
use crate::language::statement::{facts, specs::without_start_values};
use crate::language::typed::{
    Claim, ClaimKind, Clause, Expr, Fairness, Goal, Guard, Hole, Model, Named, Property, Role,
    Specs, Stmt, StmtKind, Store, Wording,
};
use crate::system::instance;
use crate::system::model;

/// How many clauses about stand-ins come before those of the source.
pub const OWN_CLAUSES: usize = 3;

pub struct View<'a> {
    /// The model as the source states it.
    pub stated: &'a Model,
    /// The theory that defines `stated`'s programs and claims.
    pub real: String,
    /// The index of the claim.
    pub claim: usize,
    /// What the names of its theories start with.
    pub tag: String,
    /// The case's name in `Model.thy`, and what it says there.
    pub name: String,
    pub property: Property,
    /// The values of the constant arguments, as in `i = 0`.
    pub arguments: Vec<String>,
    /// All its claims have to hold. A second one stands for `terminates`, if there are stand-ins.
    pub model: model::Model,
}

/// The views of the claim with this index, or why the search cannot decide it.
pub fn views(stated: &Model, index: usize) -> Result<Vec<View<'_>>, String> {
    let claim = &stated.claims[index];
    let ClaimKind::Property(property) = &claim.kind else {
        return Err("a claim about two programs needs a body for each proc that they call".into());
    };
    if let Some((_, parameter)) = stated.parameters().next() {
        let name = &parameter.name;
        return Err(format!(
            "specs are proved for one value of `{name}`; give it with -D {name}=..."
        ));
    }
    let Some(cases) = stated.specs.cases.get(&index) else {
        return Ok(vec![View::new(stated, stated.clone(), (index, 0), &claim.name, property)?]);
    };
    let mut views = Vec::new();
    for (number, case) in cases.iter().enumerate() {
        let start = without_start_values(stated, case);
        let view = View::new(stated, start, (index, number), &case.name, &case.property)?;
        views.push(View { arguments: case.arguments.clone(), ..view });
    }
    Ok(views)
}

impl<'a> View<'a> {
    /// `searched` is the stated model, with the start values that the case has.
    fn new(
        stated: &'a Model,
        mut searched: Model,
        number: (usize, usize),
        name: &str,
        property: &Property,
    ) -> Result<View<'a>, String> {
        let claim = &stated.claims[number.0];
        let part = |name: String, property| Claim {
            name,
            kind: ClaimKind::Property(property),
            ..claim.clone()
        };
        searched.specs = Specs::default();
        searched.programs = vec![stated.programs[property.program].clone()];
        let mut first = Property { program: 0, transfer: None, ..property.clone() };
        searched.claims = vec![part(name.into(), first.clone())];
        if let Some(formulas) = Formulas::new(stated, property) {
            refuse_unprovable(property)?;
            add_stand_ins(&formulas, &mut searched, &mut first);
            searched.claims = vec![part(name.into(), first.clone())];
            if let Some(second) = termination(&formulas, &mut searched, first) {
                searched.claims.push(part(format!("{name}'ends"), second));
            }
        }
        Ok(View {
            stated,
            real: "Model".into(),
            claim: number.0,
            tag: format!("Case_{}_{}", number.0 + 1, number.1 + 1),
            name: name.into(),
            property: property.clone(),
            arguments: Vec::new(),
            model: instantiated(searched)?,
        })
    }

    pub(super) fn formulas(&self) -> Option<Formulas<'_>> {
        Formulas::new(self.stated, &self.property)
    }

    pub fn has_stand_ins(&self) -> bool {
        self.formulas().is_some()
    }
}

fn instantiated(searched: Model) -> Result<model::Model, String> {
    let model = instance::instantiate(Arc::new(searched), &[])
        .map_err(|errors| errors.all()[0].message.clone())?;
    if model.has_window() {
        return Err("specs are not proved in a model with an array of `[int]`".into());
    }
    Ok(model)
}

/// The view of one claim about one program, with no start values and with no variable a local.
pub fn bare_view(
    stated: &Model,
    claim: usize,
    tag: String,
    program: Named,
    property: Property,
) -> Result<View<'_>, String> {
    let mut searched = Model { specs: Specs::default(), ..stated.clone() };
    for variable in &mut searched.variables {
        (variable.role, variable.init) = (Role::Shared, None);
    }
    let (name, kind) = (program.name.clone(), ClaimKind::Property(property.clone()));
    searched.claims = vec![Claim { name: name.clone(), kind, ..stated.claims[claim].clone() }];
    searched.programs = vec![program];
    let (real, model) = ("Model".into(), instantiated(searched)?);
    Ok(View { stated, real, claim, tag, name, property, arguments: Vec::new(), model })
}

fn refuse_unprovable(property: &Property) -> Result<(), String> {
    let goals = || property.goals.iter().map(|clause| &clause.content);
    if goals().any(|goal| matches!(goal, Goal::Reachable(_))) {
        return Err("`reachable` needs a body for each proc that the program calls".into());
    }
    if property.fairness == Fairness::Minimal && goals().any(Goal::is_liveness) {
        return Err(
            "liveness under minimal fairness needs a body for each proc that is called".into()
        );
    }
    Ok(())
}

/// The step after which no goal of liveness is asked of a computation.
fn excuse(formulas: &Formulas, like: &Stmt) -> Stmt {
    let (variable, value) = (formulas.signals.excused, Expr::bool(true));
    let store = Store { variable, offsets: Vec::new(), value, binders: Vec::new() };
    Stmt::assign(vec![store], Expr::bool(true), like.span).worded(Wording::Hidden)
}

/// How the stand-in of a call waits for its end.
///
/// Nothing makes the environment end a call. So where the code must end and that matters, the
/// stand-in does not block. Fairness makes it look at the flag at last, and if it does so too
/// early, the computation is excused. For each real computation, one that looks in time exists.
pub fn waiter(formulas: &Formulas, hole: &Hole) -> Stmt {
    let needs_progress = |clause: &Clause<Goal>| {
        clause.content.is_liveness() || matches!(clause.content, Goal::DeadlockFree)
    };
    let hidden = |kind| Stmt::new(kind, hole.span).worded(Wording::Hidden);
    let (over, skip) = (Guard::total(hole.running(Time::Now).not()), Stmt::skip(hole.span));
    if hole.spec.terminates.is_none() || !formulas.property.goals.iter().any(needs_progress) {
        return hidden(StmtKind::Await(over, skip));
    }
    let spin = hidden(StmtKind::While(Guard::total(Expr::bool(true)), skip.clone(), skip.clone()));
    let give_up = Stmt::sequence(vec![excuse(formulas, &skip), spin], hole.span);
    hidden(StmtKind::If(over, skip, give_up))
}

fn add_stand_ins(formulas: &Formulas, searched: &mut Model, property: &mut Property) {
    searched.specs.has_stand_ins = true;
    // The rely and the guarantee speak of locals, and claims look past those.
    searched.variables.iter_mut().for_each(|variable| variable.role = Role::Shared);
    for (id, hole) in &formulas.model.specs.holes {
        let steps = vec![hole.start.clone(), waiter(formulas, hole)];
        searched.procs[id.0].body = Stmt::sequence(steps, hole.span);
    }
    let span = searched.programs[0].span;
    let own: [Goal; OWN_CLAUSES] = [
        Goal::Invariant(Guard::total(Expr::all(facts::in_range(formulas.model)))),
        Goal::Invariant(Guard::total(formulas.alarm(Time::Now).not())),
        Goal::Guarantee(Guard::total(formulas.own_step()), Expr::bool(true)),
    ];
    let mut goals = Vec::from(own.map(|content| Clause { binders: Vec::new(), content, span }));
    let or_excused = |goal: &Guard| Guard::total(Expr::any([goal.formula(), formulas.excused()]));
    for clause in &property.goals {
        let content = match &clause.content {
            Goal::Guarantee(..) | Goal::Terminates => continue,
            Goal::Eventually(goal) => Goal::Eventually(or_excused(goal)),
            Goal::EventuallyAlways(goal) => Goal::EventuallyAlways(or_excused(goal)),
            Goal::LeadsTo(trigger, goal) => Goal::LeadsTo(trigger.clone(), or_excused(goal)),
            other => other.clone(),
        };
        goals.push(Clause { content, ..clause.clone() });
    }
    property.goals = goals;
    let content = Guard::total(formulas.environment());
    property.rely = vec![Clause { binders: Vec::new(), content, span }];
}

/// If the claim says `terminates`: the claim that the program finishes or is excused. It is about
/// a second program, which excuses itself when the first has finished.
fn termination(formulas: &Formulas, searched: &mut Model, first: Property) -> Option<Property> {
    let goals = &formulas.property.goals;
    let span = goals.iter().find(|clause| matches!(clause.content, Goal::Terminates))?.span;
    let program = &searched.programs[0];
    let steps = vec![program.body.clone(), excuse(formulas, &program.body)];
    let (name, body) = (format!("{}'ends", program.name), Stmt::sequence(steps, program.span));
    searched.programs.push(Named { name, body, ..program.clone() });
    let content = Goal::Eventually(Guard::total(formulas.excused()));
    Some(Property {
        program: 1,
        goals: vec![Clause { binders: Vec::new(), content, span }],
        ..first
    })
}
