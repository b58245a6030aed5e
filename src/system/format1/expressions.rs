//! Format 1's expressions: unrolled, folded, and without the checks that ranges make needless.

use std::collections::BTreeMap;

use super::translation::{Meaning, Translator};
use super::values::Partial;
use crate::language::logic::{Expr, Interval, Op, Sort, Time, Var};
use crate::language::syntax::tree::{self, ExprKind, Name, Quantifier, TypeKind};

/// A variable as an expression names it, with the index if it has one.
pub struct Access {
    pub variable: usize,
    time: Time,
    /// Defined where it is within bounds.
    pub index: Option<Partial>,
}

impl<'a> Translator<'a> {
    /// Runs `work` once for each value of the binder's variable.
    pub fn unroll<T>(
        &mut self,
        binder: &'a tree::Binder<'a>,
        mut work: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let TypeKind::Range(lo, hi) = &binder.values.kind else { return None };
        let mut results = Vec::new();
        for value in self.integer(lo)?..=self.integer(hi)? {
            self.spend(1)?;
            self.locals.push((binder.name.text, Expr::int(value)));
            results.push(work(self)?);
            self.locals.pop();
        }
        Some(results)
    }

    pub fn constant(&mut self, expr: &'a tree::Expr<'a>) -> Option<Expr> {
        Some(self.expression(expr, Time::Now)?.value)
    }

    pub fn integer(&mut self, expr: &'a tree::Expr<'a>) -> Option<i128> {
        self.constant(expr)?.as_int()
    }

    pub fn formula(&mut self, expr: &'a tree::Expr<'a>) -> Option<Expr> {
        Some(self.expression(expr, Time::Now)?.formula())
    }

    /// `now` is the state that a plain name is read in.
    pub fn expression(&mut self, expr: &'a tree::Expr<'a>, now: Time) -> Option<Partial> {
        self.spend(1)?;
        let always = Expr::bool(true);
        Some(match &expr.kind {
            ExprKind::Bool(value) => Partial::total(Expr::bool(*value)),
            ExprKind::Int(value) => Partial::total(Expr::int(*value)),
            ExprKind::Name(name) => match self.meaning(*name)? {
                Meaning::Constant(value) => Partial::total(value),
                Meaning::Variable(_) => self.read(expr, now)?,
            },
            ExprKind::Primed(_) | ExprKind::Index(..) | ExprKind::Dot(..) => {
                self.read(expr, now)?
            }
            ExprKind::Not(inner) => self.expression(inner, now)?.not(),
            ExprKind::Negate(inner) => {
                Partial::strict(Op::Neg, &[self.expression(inner, now)?], always)?
            }
            ExprKind::Chain(first, links) => self.chain(first, links, now)?,
            ExprKind::Conditional(parts) => {
                let [test, then, otherwise] = self.each(parts.iter(), now)?.try_into().ok()?;
                Partial::conditional(test, then, otherwise)
            }
            ExprKind::Quantified(quantifier, binder, body) => {
                let parts = self.unroll(binder, |this| this.expression(body, now))?;
                match quantifier {
                    Quantifier::Forall => Partial::junction(Op::And, parts),
                    Quantifier::Exists => Partial::junction(Op::Or, parts),
                    Quantifier::Sum => Partial::sum(&parts)?,
                }
            }
            ExprKind::Set(elements) => {
                Partial::strict(Op::SetOf, &self.each(elements, now)?, always)?
            }
            ExprKind::Call(name, arguments) => match (name.text, &arguments[..]) {
                ("old", [inner]) => self.expression(inner, Time::Old)?,
                ("keeps" | "changes", places) => self.frame(places, name.text == "keeps")?,
                _ => return None,
            },
            ExprKind::List(_)
            | ExprKind::At(..)
            | ExprKind::AnyIn(_)
            | ExprKind::Temporal(..)
            | ExprKind::Complement(_)
            | ExprKind::Convert(..) => return None,
        })
    }

    fn each(
        &mut self,
        all: impl IntoIterator<Item = &'a tree::Expr<'a>>,
        now: Time,
    ) -> Option<Vec<Partial>> {
        all.into_iter().map(|expr| self.expression(expr, now)).collect()
    }

    fn chain(
        &mut self,
        first: &'a tree::Expr<'a>,
        links: &'a [(Name<'a>, tree::Expr<'a>)],
        now: Time,
    ) -> Option<Partial> {
        let operands = std::iter::once(first).chain(links.iter().map(|(_, operand)| operand));
        let parts = self.each(operands, now)?;
        match links[0].0.text {
            "&&" => Some(Partial::junction(Op::And, parts)),
            "||" => Some(Partial::junction(Op::Or, parts)),
            "==>" => parts.into_iter().rev().reduce(|then, test| test.implies(then)),
            _ => (links.iter().zip(&parts[1..]))
                .try_fold(parts[0].clone(), |left, (link, right)| {
                    self.binary(left, link.0.text, right.clone())
                }),
        }
    }

    fn binary(&self, left: Partial, symbol: &str, right: Partial) -> Option<Partial> {
        let op = match (symbol, left.value.sort()) {
            ("==" | "!=", _) => Op::Eq,
            ("+", Sort::Set) => Op::Union,
            ("-", Sort::Set) => Op::Diff,
            ("*", Sort::Set) => Op::Inter,
            ("<=" | ">=", Sort::Set) => Op::Subset,
            ("in", _) => Op::Member,
            ("+", _) => Op::Add,
            ("-", _) => Op::Sub,
            ("*", _) => Op::Mul,
            ("/", _) => Op::Div,
            ("%", _) => Op::Mod,
            ("<=" | ">=", _) => Op::Le,
            _ => Op::Lt,
        };
        let divides = matches!(op, Op::Div | Op::Mod);
        let safe = if divides { self.nonzero(&right.value) } else { Expr::bool(true) };
        let operands = if symbol.starts_with('>') { [right, left] } else { [left, right] };
        let result = Partial::strict(op, &operands, safe)?;
        Some(if symbol == "!=" { result.not() } else { result })
    }

    fn bounds(&self, expr: &Expr) -> Option<Interval> {
        super::bounds::of(expr, &|var| self.owner(var.cell)?.range)
    }

    /// Says that `expr` lies in `range`, leaving out each bound that the variables' ranges imply.
    pub fn within(&self, expr: &Expr, range: Interval) -> Expr {
        if let Some(value) = expr.as_int() {
            return Expr::bool(range.contains(value));
        }
        let (known, mut bounds) = (self.bounds(expr), Vec::new());
        if known.is_none_or(|known| known.lo < range.lo) {
            bounds.push(Expr::int(range.lo).at_most(expr));
        }
        if known.is_none_or(|known| known.hi > range.hi) {
            bounds.push(expr.at_most(&Expr::int(range.hi)));
        }
        Expr::and(bounds)
    }

    fn nonzero(&self, expr: &Expr) -> Expr {
        match self.bounds(expr) {
            Some(known) if !known.contains(0) => Expr::bool(true),
            _ if expr.as_int() == Some(0) => Expr::bool(false),
            _ => expr.equals(&Expr::int(0)).not(),
        }
    }

    pub fn access(&mut self, expr: &'a tree::Expr<'a>, now: Time) -> Option<Access> {
        let (root, index) = match &expr.kind {
            ExprKind::Index(root, index) => (&**root, Some(index)),
            _ => (expr, None),
        };
        let (name, time) = match &root.kind {
            ExprKind::Name(name) => (name, now),
            ExprKind::Primed(name) => (name, Time::Next),
            ExprKind::Dot(side, name) => match side.kind {
                ExprKind::Name(side) if side.text == "left" => (name, Time::Now),
                ExprKind::Name(side) if side.text == "right" => (name, Time::Copy(0)),
                _ => return None,
            },
            _ => return None,
        };
        let Meaning::Variable(variable) = self.meaning(*name)? else { return None };
        let Some(index) = index else { return Some(Access { variable, time, index: None }) };
        let (length, index) = (self.variables[variable].length?, self.expression(index, now)?);
        let inside = self.within(&index.value, Interval::new(0, length as i128 - 1));
        let index = Partial { defined: Expr::and([index.defined, inside]), ..index };
        Some(Access { variable, time, index: Some(index) })
    }

    /// The cell that an index names, if it is a number within bounds.
    fn cell(&self, variable: usize, index: &Expr) -> Option<Var> {
        self.variables[variable].cells().nth(usize::try_from(index.as_int()?).ok()?)
    }

    fn read(&mut self, expr: &'a tree::Expr<'a>, now: Time) -> Option<Partial> {
        let Access { variable, time, index } = self.access(expr, now)?;
        let length = self.variables[variable].length;
        let index = index.or_else(|| length.is_none().then(|| Partial::total(Expr::int(0))))?;
        let value = match self.cell(variable, &index.value) {
            Some(cell) => Expr::var(cell.at(time)),
            None => {
                self.spend(length?)?;
                let cells = self.variables[variable].cells().map(|cell| Expr::var(cell.at(time)));
                Expr::app(Op::Element, std::iter::once(index.value).chain(cells).collect())
            }
        };
        Some(Partial { value, defined: index.defined })
    }

    /// `keeps(places)` if `listed_stay`, else `changes(places)`.
    fn frame(&mut self, places: &'a [tree::Expr<'a>], listed_stay: bool) -> Option<Partial> {
        // For each cell, the conditions under which it is listed.
        let mut listed: BTreeMap<Var, Vec<Expr>> = BTreeMap::new();
        if !listed_stay {
            listed.extend(self.cells().map(|cell| (cell, Vec::new())));
        }
        let mut defined = Vec::new();
        for place in places {
            let Access { variable, index, .. } = self.access(place, Time::Now)?;
            let known = index.as_ref().and_then(|index| self.cell(variable, &index.value));
            if let Some(cell) = known {
                listed.entry(cell).or_default().push(Expr::bool(true));
            } else {
                for (at, cell) in (0..).zip(self.variables[variable].cells()) {
                    let named = index.as_ref().map(|index| index.value.equals(&Expr::int(at)));
                    listed.entry(cell).or_default().push(named.unwrap_or(Expr::bool(true)));
                }
            }
            defined.extend(index.map(|index| index.defined));
        }
        self.spend(listed.len())?;
        let value = Expr::and(listed.into_iter().map(|(cell, conditions)| {
            let stays = Expr::var(cell.at(Time::Next)).equals(&Expr::var(cell));
            Expr::or(conditions).signed(listed_stay).implies(&stays)
        }));
        Some(Partial { value, defined: Expr::and(defined) })
    }
}
