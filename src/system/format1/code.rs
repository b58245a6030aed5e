//! Format 1's terms.

use indexmap::{IndexMap, IndexSet};

use super::expressions::Access;
use super::suffixed;
use super::translation::Translator;
use super::values::Partial;
use crate::language::logic::{Expr, Time};
use crate::language::syntax::tree::{self, StmtKind};
use crate::system::model::FAULT;

pub enum Code {
    Skip,
    Basic(String),
    Seq(Vec<Code>),
    /// A conditional, a loop or a jump outside an await, with the label of a jump.
    Test(&'static str, Partial, String, Vec<Code>),
    /// An await, or a conditional inside one.
    Total(&'static str, Expr, Vec<Code>),
    Par(Vec<Code>),
}

fn sequence(mut parts: Vec<Code>) -> Code {
    match parts.len() {
        0 => Code::Skip,
        1 => parts.remove(0),
        _ => Code::Seq(parts),
    }
}

impl<'a> Translator<'a> {
    pub fn statement(&mut self, statement: &'a tree::Stmt<'a>, atomic: bool) -> Option<Code> {
        self.spend(1)?;
        Some(match &*statement.kind {
            StmtKind::Skip => Code::Skip,
            StmtKind::Block(parts) => {
                let parts = parts.iter().filter(|part| !matches!(*part.kind, StmtKind::Hint(_)));
                sequence(parts.map(|part| self.statement(part, atomic)).collect::<Option<_>>()?)
            }
            StmtKind::For(binder, body) => {
                sequence(self.unroll(binder, |this| this.statement(body, atomic))?)
            }
            StmtKind::Call(name, arguments) => self.call(name.text, arguments, atomic)?,
            StmtKind::Assign(places, values) => self.assignment(places, values)?,
            StmtKind::Assert(formula) => {
                let formula = self.formula(formula)?;
                self.basic(Vec::new(), &formula)
            }
            StmtKind::If(test, then, otherwise) => {
                let test = self.expression(test, Time::Now)?;
                let parts = vec![self.statement(then, atomic)?, self.optional(otherwise, atomic)?];
                match atomic {
                    true => self.asserting(&test.defined, Code::Total("Cond", test.value, parts)),
                    false => self.test("Cond", test, String::new(), parts),
                }
            }
            StmtKind::While(test, body, then) => {
                let test = self.expression(test.as_ref()?, Time::Now)?;
                let parts = vec![self.statement(body, atomic)?, self.optional(then, atomic)?];
                self.test("While", test, String::new(), parts)
            }
            StmtKind::Await(test, body) => {
                let (test, body) = (self.guard(test)?, self.optional(body, true)?);
                let body = self.asserting(&test.defined, body);
                Code::Total("Await", Expr::or([test.defined.not(), test.value]), vec![body])
            }
            StmtKind::Jump(test, label, otherwise) => {
                let (test, parts) = (self.guard(test)?, vec![self.optional(otherwise, atomic)?]);
                self.test("CJump", test, format!(" {}", suffixed(label.text, "label")), parts)
            }
            StmtKind::Par(groups) => {
                let mut threads = Vec::new();
                for group in groups {
                    let body = |this: &mut Self| this.statement(&group.body, atomic);
                    match &group.binder {
                        Some(binder) => threads.extend(self.unroll(binder, body)?),
                        None => threads.push(body(self)?),
                    }
                }
                Code::Par(threads)
            }
            _ => return None,
        })
    }

    fn optional(&mut self, part: &'a Option<tree::Stmt<'a>>, atomic: bool) -> Option<Code> {
        part.as_ref().map_or(Some(Code::Skip), |part| self.statement(part, atomic))
    }

    fn guard(&mut self, test: &'a Option<tree::Expr<'a>>) -> Option<Partial> {
        let always = Partial::total(Expr::bool(true));
        test.as_ref().map_or(Some(always), |test| self.expression(test, Time::Now))
    }

    fn test(&mut self, word: &'static str, test: Partial, label: String, parts: Vec<Code>) -> Code {
        self.partial_tests |= !test.defined.is_true();
        Code::Test(word, test, label, parts)
    }

    fn asserting(&self, defined: &Expr, code: Code) -> Code {
        if defined.is_true() {
            code
        } else {
            Code::Seq(vec![self.basic(Vec::new(), defined), code])
        }
    }

    fn call(&mut self, name: &str, arguments: &'a [tree::Expr<'a>], atomic: bool) -> Option<Code> {
        let proc = *self.procs.get(name)?;
        let mut locals = Vec::new();
        for (parameter, argument) in proc.parameters.iter().zip(arguments) {
            locals.push((
                parameter.name.text,
                self.constant(argument).filter(|_| parameter.is_constant())?,
            ));
        }
        let outer = std::mem::replace(&mut self.locals, locals);
        let body = self.statement(&proc.body, atomic);
        self.locals = outer;
        body
    }

    fn assignment(
        &mut self,
        places: &'a [tree::Expr<'a>],
        values: &'a [tree::Expr<'a>],
    ) -> Option<Code> {
        // For each variable, in order of first use: its new values, or the array's updates.
        let mut fields: IndexMap<usize, Vec<String>> = IndexMap::new();
        let mut conditions = Vec::new();
        for (place, value) in places.iter().zip(values) {
            let Access { variable, index, .. } = self.access(place, Time::Now)?;
            let (value, target) = (self.expression(value, Time::Now)?, &self.variables[variable]);
            let mut store = self.text(&value.value, 0);
            if let Some(index) = index {
                let plain = index.value.as_int().map_or(index.value, Expr::int);
                store = format!("{} := {store}", self.text(&plain, 0));
                conditions.push(index.defined);
            }
            conditions.push(value.defined);
            if let Some(range) = target.range.filter(|_| !target.is_enum) {
                conditions.push(self.within(&value.value, range));
            }
            fields.entry(variable).or_default().push(store);
        }
        let update = |(variable, stores): (usize, Vec<String>)| {
            let field = suffixed(self.variables[variable].name, "var");
            match self.variables[variable].length {
                Some(_) => format!("{field} := ({field} s)({})", stores.join(", ")),
                None => format!("{field} := {}", stores[stores.len() - 1]),
            }
        };
        let distinct: IndexSet<Expr> = conditions.iter().flat_map(Expr::conjuncts).collect();
        Some(self.basic(fields.into_iter().map(update).collect(), &Expr::and(distinct)))
    }

    fn basic(&self, mut updates: Vec<String>, defined: &Expr) -> Code {
        if !defined.is_true() {
            let fault = Expr::or([Expr::var(FAULT), defined.not()]);
            updates.push(format!("fault := {}", self.text(&fault, 0)));
        }
        Code::Basic(match updates[..] {
            [] => "s".into(),
            _ => format!("s\\<lparr>{}\\<rparr>", updates.join(", ")),
        })
    }

    /// Lines after the first are indented by `indent` spaces.
    pub fn term(&self, code: &Code, indent: usize) -> String {
        let line = |extra: usize| format!("\n{}", " ".repeat((indent + extra).min(60)));
        let operand = |part: &Code| match part {
            Code::Skip => " Skip".to_string(),
            _ => format!("{}({})", line(2), self.term(part, indent + 3)),
        };
        let operands = |parts: &[Code]| parts.iter().map(operand).collect::<String>();
        match code {
            Code::Skip => "Skip".into(),
            Code::Basic(after) => format!("Basic (\\<lambda>s. {after})"),
            Code::Seq(parts) => {
                let part = |part: &Code| match part {
                    Code::Seq(_) => format!("({})", self.term(part, indent + 1)),
                    _ => self.term(part, indent),
                };
                parts.iter().map(part).collect::<Vec<_>>().join(&format!(" ;;{}", line(0)))
            }
            Code::Test(word, test, label, parts) => {
                let set = match self.partial_tests {
                    true => Expr::ite(&Expr::var(FAULT), &test.defined, &test.value),
                    false => test.value.clone(),
                };
                format!("{word} {}{label}{}", self.states(&set), operands(parts))
            }
            Code::Total(word, test, parts) => {
                format!("{word} {}{}", self.states(test), operands(parts))
            }
            Code::Par(threads) => {
                let threads = threads.iter().map(|thread| line(2) + &self.term(thread, indent + 2));
                format!("Par [{}]", threads.collect::<Vec<_>>().join(","))
            }
        }
    }
}
