//! Parameters that stand for a place of the caller.

use super::statements::Site;
use super::stores::Writes;
use super::types::{INT, Type};
use super::values::Value;
use super::{Checker, Result};
use crate::language::syntax::tree::{self, Name};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{Expr, Kind, Numbers, Role, Scalar};

impl<'a> Checker<'a> {
    /// The place that `argument` names at the call. `writes` gets the stores that keep its indices.
    pub fn reference(
        &mut self,
        parameter: Name<'a>,
        ty: Option<&Type>,
        argument: &'a tree::Expr<'a>,
        writes: &mut Writes,
        site: &Site<'a>,
    ) -> Result<Value> {
        // The body names the caller's variables, so each call has its own copy.
        self.procs.site_dependencies += 1;
        let mut place = self.place(argument, &site.env())?;
        if let Some(ty) = ty {
            self.expect_same(ty, &place.ty, argument.span)?;
        }
        if !self.is_evident(&place.defined) {
            writes.require(std::mem::replace(&mut place.defined, Expr::bool(true)));
        }
        let dimensions = self.model.variable(place.variable()).dimensions.clone();
        for (at, offset) in place.expr().operands().to_vec().iter().enumerate() {
            if !self.can_change(offset) {
                continue;
            }
            let ty =
                dimensions[at].last_offset().map_or(INT, |last| Type::range(Expr::int(0), last));
            let text = format!("index'{}", parameter.text);
            let copy = self.new_hidden(Name { text: &text, span: argument.span }, &ty, site)?;
            self.store(writes, &copy, &Value::total(INT, offset.clone()), argument.span)?;
            for part in &mut place.parts {
                let mut offsets = part.operands().to_vec();
                offsets[at] = copy.expr().clone();
                *part = Expr::new(part.kind().clone(), offsets);
            }
        }
        Ok(place)
    }

    /// Whether the indices are constants that stay within their bounds. The call then needs no step to
    /// check them, though each use still does.
    fn is_evident(&self, defined: &Expr) -> bool {
        let numbers = Numbers::new(&self.model);
        let at_most = |a: Option<&Expr>, b: Option<&Expr>| {
            a.zip(b).is_some_and(|(a, b)| {
                a == b || numbers.value(&b.minus(a)).is_some_and(|gap| gap >= 0)
            })
        };
        defined.conjuncts().iter().all(|condition| match (condition.kind(), condition.operands()) {
            (Kind::Within, [index, lo, hi]) if index.is_constant() => {
                let bounds = self.closed_bounds(index);
                at_most(Some(lo), bounds.lo.as_ref()) && at_most(bounds.hi.as_ref(), Some(hi))
            }
            _ => false,
        })
    }

    /// Whether the value can change during a call. What a caller keeps in a hidden local cannot.
    fn can_change(&self, value: &Expr) -> bool {
        let is_kept = |id| self.model.variable(id).role == Role::Hidden;
        !value.is_constant() && !matches!(value.kind(), Kind::Read(id, _) if is_kept(*id))
    }

    /// A store through the parameter has to fit the place, so their ranges must be the same. A
    /// parameter of type `int` takes any range.
    fn expect_same(&mut self, wanted: &Type, found: &Type, span: Span) -> Result<()> {
        self.expect(wanted, found, span)?;
        for (wanted, found) in self.leaves(wanted).into_iter().zip(self.leaves(found)) {
            let is_same = match (&wanted.ty, &found.ty) {
                (a, b) if a == b => continue,
                (Scalar::Range(a, b), Scalar::Range(c, d)) => Expr::all([a.equals(c), b.equals(d)]),
                (Scalar::Range(..), _) => Expr::bool(false),
                _ => continue,
            };
            let error =
                Diagnostic::new(span, "this does not have the range of the `ref` parameter");
            let advice = "a `ref` parameter without a type takes any variable";
            self.model.demands.push((is_same, error.hint(advice)));
        }
        Ok(())
    }
}
