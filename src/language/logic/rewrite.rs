//! Rewritings that keep an expression's value.

use super::{Expr, Op, Sort, Value};

impl Expr {
    /// Turns each read at a computed index into conditionals over the array's cells.
    pub fn expand_elements(&self) -> Expr {
        if !self.has_element() {
            return self.clone();
        }
        self.rewrite(&mut |expr| match (expr.op(), expr.args()) {
            (Some(Op::Element), [index, first, others @ ..]) => {
                let case = |rest, (k, cell): (usize, &Expr)| {
                    Expr::ite(&index.equals(&Expr::int(k as i128 + 1)), cell, &rest)
                };
                others.iter().enumerate().rev().fold(first.clone(), case)
            }
            _ => expr,
        })
    }

    /// Of an [`Op::Select`]: each cell but the first, with the test under which it is the value.
    pub fn cases(&self) -> impl DoubleEndedIterator<Item = (Expr, &Expr)> {
        let (index, cells) = (&self.args()[0], &self.args()[1..]);
        (1..cells.len()).map(move |at| (index.equals(&Expr::int(at as i128)), &cells[at]))
    }

    /// Folds constants.
    pub fn simplified(&self) -> Expr {
        self.rewrite(&mut |expr| match (expr.op(), expr.args()) {
            (Some(Op::Not), [a]) => a.not(),
            (Some(Op::And), parts) => Expr::and(parts.to_vec()),
            (Some(Op::Or), parts) => Expr::or(parts.to_vec()),
            (Some(Op::Implies), [a, b]) => a.implies(b),
            (Some(Op::Ite), [test, a, b]) => Expr::ite(test, a, b),
            (Some(Op::Eq | Op::Le | Op::Subset), [a, b]) if a == b => Expr::bool(true),
            (Some(Op::Eq), [a, b]) if b.as_bool().is_some() => a.signed(b.is_true()),
            (Some(Op::Eq), [a, b]) if a.as_bool().is_some() => b.signed(a.is_true()),
            (Some(_), args) if args.iter().all(|arg| arg.as_int().is_some()) => {
                expr.constant().map_or(expr, |v| v.to_expr())
            }
            _ => expr,
        })
    }

    /// The truth of an atom that the kernel's evaluation settles with no lemma: a comparison of
    /// integers without variables, or of a term with itself.
    pub fn evident(&self) -> Option<bool> {
        match (self.op()?, self.args()) {
            (Op::Eq | Op::Le, [a, b]) if a == b => Some(true),
            (Op::Eq | Op::Le | Op::Lt, [a, _])
                if a.sort() == Sort::Int && self.tests().is_empty() =>
            {
                self.constant().map(|value| value.is_true())
            }
            _ => None,
        }
    }

    /// The tests of the conditional terms in an atom, but not those inside other tests.
    pub fn tests(&self) -> Vec<Expr> {
        let (mut tests, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut terms: Vec<&Expr> = self.args().iter().collect();
        while let Some(term) = terms.pop() {
            match term.sort() {
                _ if !seen.insert(term) => {}
                Sort::Bool => tests.push(term.clone()),
                _ if term.op() == Some(Op::Select) => {
                    tests.extend(term.cases().map(|(test, _)| test));
                    terms.extend(&term.args()[1..]);
                }
                _ => terms.extend(term.args()),
            }
        }
        tests
    }

    /// An atom about sets, said of the sets' variables and the elements of `universe` alone.
    pub fn pointwise(&self, universe: &[i128]) -> Expr {
        let [a, b] = self.args() else { return self.clone() };
        let each = |say: &dyn Fn(&Expr) -> Expr| {
            universe.iter().map(|n| say(&Expr::int(*n))).collect::<Vec<_>>()
        };
        match self.op() {
            Some(Op::Member) if a.as_int().is_some() => b.has(a),
            Some(Op::Member) => Expr::or(each(&|n| Expr::and([a.equals(n), b.has(n)]))),
            Some(Op::Subset) => Expr::and(each(&|n| a.has(n).implies(&b.has(n)))),
            _ => Expr::and(each(&|n| a.has(n).equals(&b.has(n)))),
        }
        .simplified()
    }

    /// Membership in this set, said of the sets' variables alone.
    pub fn has(&self, element: &Expr) -> Expr {
        match (self.op(), self.args()) {
            (Some(Op::SetOf), items) => Expr::or(items.iter().map(|item| item.equals(element))),
            (Some(Op::Union), [a, b]) => Expr::or([a.has(element), b.has(element)]),
            (Some(Op::Inter), [a, b]) => Expr::and([a.has(element), b.has(element)]),
            (Some(Op::Diff), [a, b]) => Expr::and([a.has(element), b.has(element).not()]),
            (Some(Op::Ite), [test, a, b]) => Expr::ite(test, &a.has(element), &b.has(element)),
            (Some(Op::Element), _) => self.expand_elements().has(element),
            _ => Expr::binary(Op::Member, element, self),
        }
    }

    /// Whether this is a membership or a comparison of sets.
    pub fn is_about_sets(&self) -> bool {
        self.is_atom() && self.args().get(1).is_some_and(|arg| arg.sort() == Sort::Set)
    }

    /// The formula that says that this expression has the given value.
    pub fn is(&self, value: &Value) -> Expr {
        if let Value::Bool(b) = value { self.signed(*b) } else { self.equals(&value.to_expr()) }
    }

    /// The atom of a literal, and whether it is unnegated.
    pub fn unsigned(&self) -> (&Expr, bool) {
        if self.op() == Some(Op::Not) { (&self.args()[0], false) } else { (self, true) }
    }

    /// Atoms, each with its truth, that together give this formula the value `truth` gives it.
    pub fn justify(&self, truth: &impl Fn(&Expr) -> bool, found: &mut impl FnMut(&Expr, bool)) {
        if self.is_atom() {
            return found(self, truth(self));
        }
        let args = self.args();
        let decisive = match self.op() {
            Some(op @ (Op::And | Op::Or)) => args.iter().find(|arg| truth(arg) == (op == Op::Or)),
            Some(Op::Implies) => [(&args[0], false), (&args[1], true)]
                .into_iter()
                .find(|(a, t)| truth(a) == *t)
                .map(|p| p.0),
            Some(Op::Ite) => {
                args[0].justify(truth, found);
                Some(&args[if truth(&args[0]) { 1 } else { 2 }])
            }
            _ => None,
        };
        decisive
            .map_or(args, std::slice::from_ref)
            .iter()
            .for_each(|arg| arg.justify(truth, found));
    }

    /// An atom with each conditional term replaced by the branch that `decide` picks for its test.
    pub fn resolve(&self, decide: &mut impl FnMut(&Expr) -> bool) -> Expr {
        match (self.op(), self.args()) {
            (Some(Op::Ite), [test, a, b]) => (if decide(test) { a } else { b }).resolve(decide),
            (Some(Op::Select), [_, first, ..]) => {
                let chosen = self.cases().find(|(test, _)| decide(test));
                chosen.map_or(first, |(_, cell)| cell).resolve(decide)
            }
            (Some(op), args) => Expr::app(op, args.iter().map(|arg| arg.resolve(decide)).collect()),
            (None, _) => self.clone(),
        }
    }
}
