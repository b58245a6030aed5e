//! Where the value of a variable can still matter.

use std::collections::{BTreeMap, BTreeSet};

use super::{Edge, FAULT, System};
use crate::language::logic::{Expr, Op};
use crate::search::every::symbols::{ArrayId, Symbol};

impl System<'_> {
    /// The variables that no test, no fault and no part of the claim depends on, as ghosts are.
    pub fn ghosts(&self) -> BTreeSet<ArrayId> {
        let stated = self.clauses.iter().flat_map(|clause| clause.demand.formulas());
        let hinted = self.hints.iter().map(|hint| &hint.formula);
        let tests =
            self.edges.iter().flat_map(|edge| edge.guard.iter().chain(edge.updates.get(&FAULT)));
        let of_object =
            self.object.iter().flat_map(|it| it.standings.iter().flatten().chain(&it.effects));
        let mut pending =
            Vec::from_iter(stated.chain(hinted).chain(tests).chain(of_object).chain(&self.assumed));
        let mut ghosts =
            BTreeSet::from_iter(self.array_ids().skip(1).filter(|id| !self.is_register(*id)));
        while let Some(expr) = pending.pop() {
            self.symbols.visit(expr, true, &mut |_, symbol| {
                if let Symbol::Cell { array, .. } = symbol
                    && ghosts.remove(array)
                {
                    pending.extend(self.edges.iter().filter_map(|edge| edge.updates.get(array)));
                }
            });
        }
        ghosts
    }

    /// For each local that the claim does not name: its family, and the points from which a thread
    /// may read it before it writes it.
    pub fn live_points(&self) -> BTreeMap<ArrayId, (usize, BTreeSet<i128>)> {
        let stated =
            Vec::from_iter(self.clauses.iter().flat_map(|clause| clause.demand.formulas()));
        let mut all = BTreeMap::new();
        for family in 0..self.families.len() {
            for id in self.locals(family) {
                if !stated.iter().any(|formula| self.names_any(formula, &[id].into())) {
                    let reading = self.edges_of(family).filter(|edge| self.reads(edge, id));
                    all.insert(id, (family, self.leading_to(family, reading, &[id])));
                }
            }
        }
        all
    }

    /// The points from which a thread may come to one of the edges without writing the `kept` arrays.
    pub fn leading_to<'e>(
        &self,
        family: usize,
        edges: impl Iterator<Item = &'e Edge>,
        kept: &[ArrayId],
    ) -> BTreeSet<i128> {
        let keeping = self
            .edges_of(family)
            .filter(|edge| kept.iter().all(|id| !edge.updates.contains_key(id)));
        let (mut pending, mut points) =
            (Vec::from_iter(edges.map(|edge| edge.points().0)), BTreeSet::new());
        while let Some(point) = pending.pop() {
            if points.insert(point) {
                pending.extend(
                    keeping.clone().map(Edge::points).filter(|it| it.1 == point).map(|it| it.0),
                );
            }
        }
        points
    }

    fn reads(&self, edge: &Edge, local: ArrayId) -> bool {
        let own = self.offset_of(local, &edge.mover);
        let new = |(id, new): (&ArrayId, &Expr)| match *id == local {
            true => read_back(&self.symbols.bind_one(new, &self.symbols.hole(), &own)),
            false => new.clone(),
        };
        let mut all = edge.guard.iter().cloned().chain(edge.updates.iter().map(new));
        all.any(|expr| self.names_any(&expr, &[local].into()))
    }
}

/// A thread's own cell is within its array, so a store to it is read back.
pub fn read_back(expr: &Expr) -> Expr {
    let is_same = |test: &Expr| test.op() == Some(Op::Eq) && test.args()[0] == test.args()[1];
    let plain = expr.rewrite(&mut |part| match (part.op(), part.args()) {
        (Some(Op::Ite), [_, hits, _]) if is_same(hits) => Expr::bool(true),
        _ => part,
    });
    plain.simplified()
}
