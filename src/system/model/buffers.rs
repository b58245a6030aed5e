//! The store buffers in the state of an instance.

use super::{Model, Variable};
use crate::language::logic::{Sort, Value, Var};
use crate::language::typed::{Buffers, VariableId};

/// The program is a `par`. Its first thread is the source's program, and the others drain buffers.
#[derive(Clone, Debug)]
pub struct Buffering {
    pub variables: Buffers,
    /// The name of the thread of each buffer.
    pub owners: Vec<String>,
    /// The cell at each address.
    pub cells: Vec<Var>,
    /// How many writes a buffer has room for.
    pub slots: usize,
}

/// A write that waits in a buffer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Write {
    pub cell: Var,
    pub value: Value,
}

impl Model {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }

    /// Whether the thread with these indices in the `par`s around it drains a buffer.
    pub fn is_drainer(&self, thread: &[usize]) -> bool {
        self.buffering.is_some() && thread.first().is_some_and(|index| *index > 0)
    }

    /// For each buffer, the address and the value in each slot that is in use.
    pub fn slots_in_use(&self, state: &[Value]) -> Vec<Vec<[i128; 2]>> {
        let Some(Buffering { variables, owners, slots, .. }) = &self.buffering else {
            return Vec::new();
        };
        let number = |id: VariableId, at: usize| state[self.variable(id).cell(at).cell].number();
        let buffer = |thread: usize| {
            let used =
                (0..*slots).take_while(|at| (*at as i128) < number(variables.lengths, thread));
            let slot = |at| {
                [variables.addresses, variables.values].map(|id| number(id, thread * slots + at))
            };
            used.map(slot).collect()
        };
        (0..owners.len()).map(buffer).collect()
    }

    /// For each buffer, its writes, oldest first. That of a step that faults may be left out.
    pub fn pending(&self, state: &[Value]) -> Vec<Vec<Write>> {
        let write = |[address, value]: [i128; 2]| {
            let cell = *self.buffering.as_ref()?.cells.get(usize::try_from(address).ok()?)?;
            let value =
                if cell.sort == Sort::Bool { Value::Bool(value == 1) } else { Value::Int(value) };
            Some(Write { cell, value })
        };
        let buffers = self.slots_in_use(state).into_iter();
        buffers.map(|slots| slots.into_iter().filter_map(write).collect()).collect()
    }
}
