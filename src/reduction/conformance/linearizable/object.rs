//! The sequential object: what each request can do in each state of the specification.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use crate::certificate::solver::GiveUp;
use crate::language::logic::{Value, Var};
use crate::language::typed::conformance::Linearizable;
use crate::language::typed::{self, Guard, Kind, Role, Stmt, StmtKind};
use crate::reduction::conformance::follower::Letter;
use crate::reduction::conformance::picks::all_picks;
use crate::system::instance::instantiate;
use crate::system::model::Model;
use crate::system::semantics::{Config, Picks};

/// The number of an operation, and the values of its note.
pub type Request = (i128, Vec<i128>);

#[derive(Clone)]
pub struct Outcome {
    /// The values of the return's note.
    pub result: Vec<i128>,
    /// The index of the next state.
    pub next: usize,
    pub picks: Picks,
}

pub struct Object<'a> {
    pub model: &'a Model,
    pub goal: &'a Linearizable,
    /// The cells on which a request can depend.
    pub cells: Vec<Var>,
    /// The values of those cells.
    pub states: IndexSet<Letter>,
    /// For each request so far, a model whose one program is the step that serves it.
    pub requests: IndexMap<Request, Model>,
    /// By state and index of the request.
    outcomes: IndexMap<(usize, usize), Vec<Outcome>>,
}

/// The variables that the code reads, but for the locals that it declares and so writes first.
fn read_by(stated: &typed::Model, code: &Stmt, found: &mut BTreeSet<usize>) {
    let mut exprs = Vec::new();
    match &*code.kind {
        StmtKind::Assign(assign) => {
            let stored = assign.stores.iter().flat_map(|it| it.offsets.iter().chain([&it.value]));
            exprs.extend(stored.chain([&assign.defined]));
        }
        StmtKind::If(test, ..) => exprs.extend([&test.holds, &test.defined]),
        _ => {}
    }
    for expr in exprs {
        expr.visit(&mut |part| match part.kind() {
            Kind::Read(id, _) if stated.variable(*id).role != Role::Local => _ = found.insert(id.0),
            _ => {}
        });
    }
    code.parts().into_iter().for_each(|part| read_by(stated, part, found));
}

impl<'a> Object<'a> {
    pub fn new(model: &'a Model, goal: &'a Linearizable) -> Object<'a> {
        let mut variables = BTreeSet::new();
        for operation in &goal.operations {
            let body = &model.stated.procs[operation.specification.0].body;
            read_by(&model.stated, body, &mut variables);
        }
        let cells = variables.into_iter().flat_map(|at| model.variables[at].cells()).collect();
        let (states, requests, outcomes) = Default::default();
        Object { model, goal, cells, states, requests, outcomes }
    }

    /// The index of a request.
    pub fn request(&mut self, request: Request) -> Result<usize, GiveUp> {
        if let Some(known) = self.requests.get_index_of(&request) {
            return Ok(known);
        }
        let (stated, span) = (&self.model.stated, self.goal.span);
        let operation = &self.goal.operations[request.0 as usize - 1];
        let arguments = request.1[..operation.arguments.scalars.len()].iter();
        let arguments = arguments.map(|value| typed::Expr::int(*value)).collect();
        let call = Stmt::new(StmtKind::Call(operation.specification, arguments), span);
        let body = Stmt::new(StmtKind::Await(Guard::total(typed::Expr::bool(true)), call), span);
        let program =
            typed::Named { name: String::new(), body, span, warnings: Vec::new(), memory: None };
        let alone = typed::Model {
            constants: stated.constants.clone(),
            enums: stated.enums.clone(),
            variables: stated.variables.clone(),
            procs: stated.procs.clone(),
            programs: vec![program],
            dormant_errors: stated.dormant_errors.clone(),
            chooses: stated.chooses,
            ..typed::Model::default()
        };
        let model = instantiate(Arc::new(alone), &[]).map_err(|errors| {
            GiveUp::Unsupported(format!("in the specification: {}", errors.all()[0].message))
        })?;
        Ok(self.requests.insert_full(request, model).0)
    }

    /// What the request with this index can do in the state with this index, each once.
    pub fn outcomes(&mut self, state: usize, request: usize) -> Result<Vec<Outcome>, GiveUp> {
        if let Some(known) = self.outcomes.get(&(state, request)) {
            return Ok(known.clone());
        }
        let model = &self.requests[request];
        let mut values = Vec::from_iter(model.cells().map(|var| Value::default_of(var.sort)));
        for (var, value) in self.cells.iter().zip(&self.states[state]) {
            values[var.cell] = value.clone();
        }
        let (before, mut found) = (Config::start(model, 0, values), Vec::<Outcome>::new());
        for picks in all_picks(model, &model.programs[0].body)? {
            let step = before.fire(model, &[0], &picks);
            let step = step.map_err(|error| GiveUp::Unsupported(error.to_string()))?;
            if step.faulted {
                continue;
            }
            let after = &step.next.state;
            let noted = self.goal.note.values.iter().map(|id| model.variables[id.0].first_cell);
            let result = noted.map(|cell| after[cell].number()).collect();
            let (next, _) = self
                .states
                .insert_full(self.cells.iter().map(|var| after[var.cell].clone()).collect());
            if found.iter().all(|known| (&known.result, known.next) != (&result, next)) {
                found.push(Outcome { result, next, picks });
            }
        }
        self.outcomes.insert((state, request), found.clone());
        Ok(found)
    }

    /// Each state and request that has been asked for, with the outcomes.
    pub fn known(&self) -> &IndexMap<(usize, usize), Vec<Outcome>> {
        &self.outcomes
    }
}
