//! What the declarations say about the cells of the state.

use super::names;
use crate::language::logic::{Sort, Time};
use crate::language::typed::{
    Binder, Bound, Dimension, Expr, Kind, Model, Refinement, Role, Scalar, Variable, VariableId,
};

/// Whether the variable is an array with a length, and so is read through a function.
pub fn has_accessor(variable: &Variable) -> bool {
    matches!(variable.dimensions.first(), Some(Dimension::Finite { .. }))
}

/// The name of the function through which the variable is read.
pub fn reader(variable: &Variable) -> String {
    let name = if has_accessor(variable) { names::accessor } else { names::variable };
    name(&variable.name)
}

/// Variables for the offsets of a cell. Their ids are above all of the model's own.
pub fn offsets(dimensions: usize) -> Vec<(Bound, Sort)> {
    (0..dimensions).map(|at| (Bound { id: usize::MAX - at, name: "k".into() }, Sort::Int)).collect()
}

/// Says of each cell of a variable what `say` does of its offsets. For an array of `[int]`, the
/// offset stays free.
fn of_each_cell(variable: &Variable, say: impl FnOnce(&[Expr]) -> Expr) -> Expr {
    let bounds = offsets(variable.dimensions.len());
    let binder = |(dimension, (bound, _)): (&Dimension, &(Bound, Sort))| {
        let hi = dimension.last_offset()?;
        Some(Binder { variable: bound.clone(), lo: Expr::int(0), hi, span: variable.span })
    };
    let binders: Vec<Binder> = variable.dimensions.iter().zip(&bounds).filter_map(binder).collect();
    say(&bounds.iter().map(|(bound, _)| bound.expr()).collect::<Vec<_>>()).for_all(&binders)
}

fn read(id: VariableId, time: Time, offsets: &[Expr]) -> Expr {
    Expr::new(Kind::Read(id, time), offsets.to_vec())
}

/// The variable is the same at both times.
pub fn same(model: &Model, id: VariableId, times: [Time; 2]) -> Expr {
    let equal = |offsets: &[Expr]| read(id, times[0], offsets).equals(&read(id, times[1], offsets));
    let variable = model.variable(id);
    if has_accessor(variable) { of_each_cell(variable, equal) } else { equal(&[]) }
}

/// What a claim about two programs asks of their states, at `Now` and `Copy(0)`.
pub fn related(model: &Model, claim: &Refinement) -> Expr {
    let equal = claim.equal.iter().map(|id| same(model, *id, [Time::Now, Time::Copy(0)]));
    Expr::all(equal.chain(claim.via.iter().map(|via| via.content.formula())))
}

/// A step leaves the variables with such a role alone.
pub fn unchanged(model: &Model, is_meant: impl Fn(Role) -> bool) -> Expr {
    let meant = model.variable_ids().filter(|id| is_meant(model.variable(*id).role));
    Expr::all(meant.map(|id| same(model, id, [Time::Next, Time::Now])))
}

/// For each variable, what `say` has to say about each of its cells.
fn about_cells(
    model: &Model,
    say: impl Fn(&Variable, &[Expr], Expr) -> Option<Expr>,
) -> impl Iterator<Item = Expr> {
    model.variable_ids().map(move |id| {
        let variable = model.variable(id);
        of_each_cell(variable, |at| {
            say(variable, at, read(id, Time::Now, at)).unwrap_or(Expr::bool(true))
        })
    })
}

/// For each variable: its cells are within its type.
pub fn in_range(model: &Model) -> impl Iterator<Item = Expr> {
    about_cells(model, |variable, _, cell| match &variable.ty {
        Scalar::Range(lo, hi) => Some(cell.within(lo, hi)),
        Scalar::Enum(index) => {
            let last = model.enums[*index].values.len() - 1;
            let [lo, hi] = [0, last].map(|number| Expr::leaf(Kind::EnumValue(*index, number)));
            Some(cell.within(&lo, &hi))
        }
        _ => None,
    })
}

/// For each variable: its cells have their start values.
pub fn initial(model: &Model) -> impl Iterator<Item = Expr> {
    about_cells(model, |variable, offsets, cell| {
        Some(cell.equals(&variable.init.as_ref()?.fill(offsets)))
    })
}
