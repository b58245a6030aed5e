//! `t@7`, by which a hint says where a thread is.

use super::expressions::{Context, Env};
use super::types::{BOOL, INT, Type};
use super::values::Value;
use super::{Checker, Result, advise, fail};
use crate::language::syntax::tree::{self, ExprKind, Name};
use crate::language::typed::{Dimension, Expr, Kind, Scalar};

/// A line, with its file if that is imported and with the number of a step on it; or `end`.
fn is_place(text: &str) -> bool {
    let line = text.rsplit(':').next().unwrap_or(text);
    text == "end" || line.splitn(2, '.').all(|number| number.parse::<usize>().is_ok())
}

impl<'a> Checker<'a> {
    pub fn thread_at(
        &mut self,
        thread: &'a tree::Expr<'a>,
        token: Name<'a>,
        env: &Env<'a>,
    ) -> Result<Value> {
        let Some(program) = env.program.filter(|_| self.is_hinting && env.context == Context::Post)
        else {
            let advice = "elsewhere, put a `region` around the code and name that";
            return advise(token.span, "`@` is allowed only in the `hint` of a claim", advice);
        };
        let listed = token.text.trim_matches(['@', '{', '}']).split(',');
        let places: Vec<String> = listed.map(|place| place.trim().into()).collect();
        if !places.iter().all(|place| is_place(place)) {
            let advice = "write `t@7`, `t@7.2`, `t@end` or `t@{7, 8}`";
            return advise(token.span, "expected the number of a line after `@`", advice);
        }
        let (root, index) = match &thread.kind {
            ExprKind::Index(root, index) => (&**root, Some(&**index)),
            _ => (thread, None),
        };
        let ExprKind::Name(name) = root.kind else {
            return fail(thread.span, "expected the name of a thread before `@`");
        };
        let Some(dimensions) = self.locals.dimensions_of(program, name.text) else {
            return fail(name.span, format!("the program has no thread `{}`", name.text));
        };
        let operands = match (&dimensions[..], index) {
            ([], None) => Vec::new(),
            ([Dimension::Finite { names, .. }], Some(index)) => {
                let ty = names.map_or(INT, |names| Type::Scalar(Scalar::Enum(names)));
                vec![self.typed(index, &ty, env)?.expr().clone()]
            }
            _ => {
                let count = dimensions.len();
                return fail(
                    thread.span,
                    format!("this needs {count} index(es) to pick its thread"),
                );
            }
        };
        Ok(Value::total(BOOL, Expr::new(Kind::At(name.text.into(), places.into()), operands)))
    }
}
