//! Names the cells that an index can mean, where these are a few of a long array.
//!
//! To the search and to Isabelle, an index that is no constant can mean any cell. So with `side` 0
//! or 1, `a[side * 50 + 7]` is written as `side == 0 ? a[0 * 50 + 7] : a[1 * 50 + 7]`.

use super::expressions::Scope;
use super::moves::Move;
use super::term::Term;
use super::text::{Block, Code};
use crate::promela::tree::{Expr, Place, VariableId};

const MAX_CASES: i128 = 4;

/// The array has at least so many cells for each case.
const CELLS_PER_CASE: i128 = 8;

impl Scope<'_> {
    /// The cells that the place can be, each with the test that it is. None unless its indices
    /// depend on just one variable, which has few values here.
    fn cells_meant(&self, place: &Place) -> Option<Vec<(Term, Place)>> {
        let (spec, facts) = (self.spec(), &self.process?.facts[self.at?]);
        if self.at_start || self.writer.system.survey.fixed_channels.contains(&place.root()) {
            return None;
        }
        let range = |variable: VariableId| facts.read(spec, &Place::of(variable));
        let mut read = place.indices().flat_map(Expr::variables);
        if !read.all(|variable| spec.is_scalar(variable)) {
            return None;
        }
        let read = place.indices().flat_map(Expr::variables);
        let mut varying = read.filter(|variable| range(*variable).value().is_none());
        let variable = varying.next()?;
        let (values, cells) = (range(variable), spec.cell_count(place.root()) as i128);
        if varying.any(|it| it != variable) || values.size() > MAX_CASES.min(cells / CELLS_PER_CASE)
        {
            return None;
        }
        let case = |value: i128| {
            let value = i64::try_from(value).ok()?;
            let step = |(field, index): &(VariableId, Option<Expr>)| match index {
                Some(index) => Some((*field, Some(with_value(index, variable, value)?))),
                None => Some((*field, None)),
            };
            let test = self.value(&Expr::Read(Place::of(variable))).equals(&Term::number(value));
            Some((test, Place(place.0.iter().map(step).collect::<Option<_>>()?)))
        };
        (values.lo..=values.hi).map(case).collect()
    }

    /// The value in the place, if that is one of a few cells.
    pub fn read_by_cases(&self, place: &Place) -> Option<Term> {
        let read = |(test, cell): (Term, Place)| (test, self.value(&Expr::Read(cell)));
        let mut cases: Vec<_> = self.cells_meant(place)?.into_iter().map(read).collect();
        let (_, last) = cases.pop()?;
        Some(Term::cases(cases, last))
    }

    pub fn assign(&self, step: &mut Move, place: &Place, value: &Expr) {
        let value = self.stored(value, self.spec().scalar(place));
        let Some(cells) = self.cells_meant(place) else {
            return step.stores.push((self.target(place), value.to_string()));
        };
        let block = |(number, (test, cell)): (usize, &(Term, Place))| {
            let store = Code::Simple(format!("{} := {value};", self.target(cell)), Some(step.span));
            Block::in_chain(number, cells.len(), test, Some(step.span), vec![store])
        };
        step.code.push(Code::Blocks(cells.iter().enumerate().map(block).collect()));
    }
}

/// The index with a numeral in the place of the variable. None unless it is plain arithmetic.
fn with_value(index: &Expr, variable: VariableId, value: i64) -> Option<Expr> {
    let filled = |part: &Expr| with_value(part, variable, value);
    Some(match index {
        Expr::Read(place) if place.root() == variable => Expr::Number(value),
        Expr::Number(_) | Expr::Constant(..) | Expr::Read(_) | Expr::Pid => index.clone(),
        Expr::Not(operand) => filled(operand)?.negation(),
        Expr::Negate(operand) => Expr::Negate(Box::new(filled(operand)?)),
        Expr::Binary(op, both) => Expr::binary(*op, filled(&both[0])?, filled(&both[1])?),
        _ => return None,
    })
}
