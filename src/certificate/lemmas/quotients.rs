//! Reads comparisons so that a quotient by a constant is a variable with two bounds.

use rustc_hash::FxHashMap;

use crate::language::logic::{Expr, Linear, Op, Purpose, Var};

/// Variables that are made up for quotients and for sums of other terms.
#[derive(Default)]
pub struct Terms {
    /// What each stands for, in terms of cells and quotients.
    meanings: FxHashMap<Expr, Linear>,
    /// Of quotients, and of the results of bit operators.
    names: FxHashMap<Expr, Expr>,
    /// Each is at most 0. They define the quotients.
    pub bounds: Vec<Linear>,
}

impl Terms {
    /// None if a coefficient overflows.
    pub fn without_quotients(&mut self, expr: &Expr) -> Option<Expr> {
        // Even a constant one is unknown to the kernel's sums.
        if matches!(expr.op(), Some(Op::Bits(_))) {
            if !self.names.contains_key(expr) {
                let name = self.name(&Linear::term(expr))?;
                self.names.insert(expr.clone(), name);
            }
            return self.names.get(expr).cloned();
        }
        let Some(op) = expr.op().filter(|_| !expr.is_nonlinear()) else {
            return Some(expr.clone());
        };
        let args: Vec<Expr> =
            expr.args().iter().map(|arg| self.without_quotients(arg)).collect::<Option<_>>()?;
        match op {
            Op::Div => self.quotient(expr.args(), &args[0]),
            Op::Mod => {
                let whole = Expr::binary(Op::Mul, &args[1], &self.quotient(expr.args(), &args[0])?);
                Some(Expr::binary(Op::Sub, &args[0], &whole))
            }
            _ => Some(Expr::app(op, args)),
        }
    }

    /// `dividend` is the first of `args`, without its quotients.
    fn quotient(&mut self, args: &[Expr], dividend: &Expr) -> Option<Expr> {
        let (term, divisor) = (Expr::app(Op::Div, args.to_vec()), args[1].constant()?.number());
        if !self.names.contains_key(&term) {
            let name = self.name(&Linear::term(&term))?;
            let remainder =
                Linear::of(dividend)?.plus(divisor.checked_neg()?, &Linear::term(&name))?;
            let size = remainder.times(divisor.signum())?;
            self.bounds.extend([size.times(-1)?, size.offset(1 - divisor.abs())?]);
            self.names.insert(term.clone(), name);
        }
        self.names.get(&term).cloned()
    }

    pub fn name(&mut self, form: &Linear) -> Option<Expr> {
        let name = Expr::var(Var::made_up(Purpose::Quotient, self.meanings.len()));
        self.meanings.insert(name.clone(), self.meaning(form)?);
        Some(name)
    }

    fn meaning(&self, form: &Linear) -> Option<Linear> {
        form.terms.iter().try_fold(Linear::number(form.constant), |sum, (term, k)| {
            sum.plus(*k, self.meanings.get(term).unwrap_or(&Linear::term(term)))
        })
    }

    /// The literal `form <= 0`, without made-up variables.
    pub fn at_most_zero(&self, form: &Linear) -> Option<Expr> {
        Some(self.meaning(form)?.at_most_zero())
    }
}
