//! Names in the `.rg` model. Those of the source come first, and stay as they are where they can.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::promela::tree::{Owner, ProctypeId, Spec, VariableId};

/// The words of `.rg` that cannot be names, or would lose their meaning beside such a name.
const KEYWORDS: &str = "assert atomic await cjump claim const else enum exists false for forall if \
    in jump par proc program skip then thread true var wait while any bool break changes choose \
    continue head hint int keeps len loop old queue recv region return send set sum when _nth \
    always eventually until";

pub struct Names {
    variables: Vec<String>,
    records: Vec<String>,
    proctypes: Vec<String>,
    constants: FxHashMap<String, String>,
    /// The importer's own names, by the ones that it asked for.
    added: RefCell<FxHashMap<String, String>>,
    taken: RefCell<FxHashSet<String>>,
}

fn keywords() -> FxHashSet<String> {
    KEYWORDS.split(' ').map(String::from).collect()
}

/// Takes the name, or else the first of `name_`, `name_2`, `name_3` that is free.
pub fn take(taken: &mut FxHashSet<String>, name: &str) -> String {
    let is_keyword = KEYWORDS.split(' ').any(|keyword| keyword == name);
    let first = if is_keyword { format!("{name}_") } else { name.into() };
    let mut candidates =
        std::iter::once(first).chain((2..).map(|number| format!("{name}_{number}")));
    candidates.find(|candidate| taken.insert(candidate.clone())).expect("the numbers never run out")
}

impl Names {
    pub fn new(spec: &Spec) -> Names {
        let mut taken = keywords();
        let mut variables = vec![String::new(); spec.variables.len()];
        for global in spec.owned_by(Owner::Global) {
            variables[global.0] = take(&mut taken, &spec[global].name);
        }
        let constants =
            spec.constants.keys().map(|it| (it.to_string(), take(&mut taken, it))).collect();
        let proctypes = spec.proctypes.iter().map(|it| take(&mut taken, &it.name)).collect();
        let records = spec.records.iter().map(|it| take(&mut taken, &it.name)).collect();
        for record in &spec.records {
            let mut siblings = FxHashSet::default();
            record
                .fields
                .iter()
                .for_each(|it| variables[it.0] = take(&mut siblings, &spec[*it].name));
        }
        let mut owners: FxHashMap<&str, Vec<Owner>> = FxHashMap::default();
        for variable in spec.variables.iter().filter(|variable| variable.owner != Owner::Field) {
            owners.entry(&variable.name).or_default().push(variable.owner);
        }
        for (variable, name) in spec.variables.iter().zip(&mut variables) {
            let Owner::Local(proctype) = variable.owner else { continue };
            *name = match owners[&*variable.name].iter().all(|owner| *owner == variable.owner) {
                true => take(&mut taken, &variable.name),
                false => take(&mut taken, &format!("{}_{}", spec[proctype].name, variable.name)),
            };
        }
        Names {
            variables,
            records,
            proctypes,
            constants,
            added: RefCell::default(),
            taken: taken.into(),
        }
    }

    pub fn variable(&self, variable: VariableId) -> &str {
        &self.variables[variable.0]
    }

    pub fn record(&self, record: usize) -> &str {
        &self.records[record]
    }

    pub fn proctype(&self, proctype: ProctypeId) -> &str {
        &self.proctypes[proctype.0]
    }

    pub fn constant(&self, name: &str) -> &str {
        &self.constants[name]
    }

    /// The same free name each time that this one is asked for. What follows a `#` only tells
    /// requests apart.
    pub fn added(&self, wanted: &str) -> String {
        let plain = wanted.split('#').next().unwrap_or(wanted);
        let new = || take(&mut self.taken.borrow_mut(), plain);
        self.added.borrow_mut().entry(wanted.into()).or_insert_with(new).clone()
    }
}
