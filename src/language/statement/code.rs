//! Statements, as terms of the paper's language.

use serde_json::Value;

use super::expressions::Printer;
use super::text::{self, APPLICATION, ARGUMENT, fitted, line, list};
use super::{definition, names};
use crate::language::typed::{
    Assign, Binder, Expr, Guard, ProcId, Stmt, StmtKind, Store, Threads, VariableId,
};

/// Where a statement is printed.
#[derive(Clone, Copy)]
struct Layout {
    indent: usize,
    atomic: bool,
}

impl Layout {
    fn deeper(self, columns: usize) -> Layout {
        Layout { indent: self.indent + columns, ..self }
    }
}

impl Printer<'_> {
    /// Lines after the first are indented by `indent` spaces.
    pub fn statement(&self, statement: &Stmt, indent: usize) -> String {
        self.term(statement, Layout { indent, atomic: false })
    }

    pub fn atomic_body(&self, statement: &Stmt) -> String {
        self.term(statement, Layout { indent: 4, atomic: true })
    }

    pub fn proc(&self, id: ProcId) -> Value {
        let proc = &self.model.procs[id.0];
        let sorts = proc
            .parameters
            .iter()
            .map(|(_, sort)| format!("{} \\<Rightarrow> ", text::sort(*sort)));
        let ty = sorts.collect::<String>() + "state com";
        self.binding(&proc.parameters, |parameters| {
            let parameters: String = parameters.iter().map(|name| format!(" {name}")).collect();
            let body = self.term(&proc.body, Layout { indent: 4, atomic: proc.atomic });
            definition(&self.proc_names[id.0], &ty, &parameters, &body)
        })
    }

    fn term(&self, statement: &Stmt, layout: Layout) -> String {
        let operand = |part: &Stmt| self.operand(part, layout);
        match &*statement.kind {
            StmtKind::Skip => "Skip".into(),
            StmtKind::Invalid => "undefined".into(),
            StmtKind::Assign(assign) => format!("Basic (\\<lambda>s. {})", self.after(assign)),
            StmtKind::Seq(parts) => {
                let parts: Vec<String> = parts.iter().map(|part| self.part(part, layout)).collect();
                parts.join(&format!(" ;;{}", line(layout.indent)))
            }
            StmtKind::For(binder, body) => {
                format!("in_sequence ({})", self.copies(binder, body, layout))
            }
            StmtKind::Call(id, arguments) => {
                let arguments =
                    arguments.iter().map(|argument| format!(" {}", self.argument(argument)));
                self.proc_names[id.0].clone() + &arguments.collect::<String>()
            }
            // Inside an atomic body, an assertion stands for a test that can be undefined.
            StmtKind::If(test, then, otherwise) if layout.atomic => {
                let branches = operand(then) + &operand(otherwise);
                self.asserting(
                    &test.defined,
                    format!("Cond {}{branches}", self.states(&test.holds)),
                    layout,
                )
            }
            StmtKind::If(test, then, otherwise) => {
                format!("Cond {}{}{}", self.test(test), operand(then), operand(otherwise))
            }
            StmtKind::While(test, body, then) => {
                format!("While {}{}{}", self.test(test), operand(body), operand(then))
            }
            StmtKind::Jump(test, label, otherwise) => {
                let label = names::label(&self.model.blocks[*label].name);
                format!("CJump {} {label}{}", self.test(test), operand(otherwise))
            }
            // An undefined test does not block: the step is taken, and faults.
            StmtKind::Await(test, body) => {
                let ready = match test.defined.is_true() {
                    true => test.holds.clone(),
                    false => Expr::any([test.defined.not(), test.holds.clone()]),
                };
                let inside = Layout { atomic: true, ..layout.deeper(3) };
                let body = self.asserting(&test.defined, self.term(body, inside), inside);
                format!("Await {}{}({body})", self.states(&ready), line(layout.indent + 2))
            }
            StmtKind::Par(groups) => {
                let groups: Vec<String> =
                    groups.iter().map(|group| self.threads(group, layout)).collect();
                format!("Par ({})", groups.join(&format!(" @{}", line(layout.indent + 2))))
            }
        }
    }

    /// A part of a sequence, which is in parentheses if it is a sequence itself.
    fn part(&self, part: &Stmt, layout: Layout) -> String {
        match &*part.kind {
            StmtKind::Seq(_) => format!("({})", self.term(part, layout.deeper(1))),
            StmtKind::If(test, ..) if layout.atomic && !test.defined.is_true() => {
                format!("({})", self.term(part, layout.deeper(1)))
            }
            _ => self.term(part, layout),
        }
    }

    fn operand(&self, part: &Stmt, layout: Layout) -> String {
        match *part.kind {
            StmtKind::Skip => " Skip".into(),
            _ => format!("{}({})", line(layout.indent + 2), self.term(part, layout.deeper(3))),
        }
    }

    /// The list with a copy of `body` for each value of the binder.
    fn copies(&self, binder: &Binder, body: &Stmt, layout: Layout) -> String {
        let ends = self.ends(&binder.lo, &binder.hi);
        let (name, body) = self.under(binder, || self.term(body, layout.deeper(4)));
        format!("map (\\<lambda>{name}.{}{body}) [{ends}]", line(layout.indent + 4))
    }

    fn threads(&self, group: &Threads, layout: Layout) -> String {
        match &group.binder {
            Some(binder) => self.copies(binder, &group.body, layout),
            None => list([line(layout.indent + 4) + &self.term(&group.body, layout.deeper(4))]),
        }
    }

    /// The set of a conditional, a loop or a jump outside an atomic body. See `tests_defined` in
    /// the library for what it says about flagged states.
    fn test(&self, test: &Guard) -> String {
        if !self.model.partial_tests {
            return self.states(&test.holds);
        }
        format!(
            "{{s. if fault s then {} else {}}}",
            self.expr(&test.defined),
            self.at(&test.holds, 10)
        )
    }

    fn asserting(&self, condition: &Expr, code: String, layout: Layout) -> String {
        if condition.is_true() {
            return code;
        }
        format!(
            "Basic (\\<lambda>s. check {} s) ;;{}{code}",
            self.argument(condition),
            line(layout.indent)
        )
    }

    /// The state to which the step leads from `s`.
    pub fn after(&self, assign: &Assign) -> String {
        let is_buffered = |store: &&Store| self.model.is_buffered(store);
        // Each variable that is written, in order of first use, with its new value.
        let mut fields: indexmap::IndexMap<VariableId, String> = indexmap::IndexMap::new();
        for store in assign.stores.iter().filter(|store| !is_buffered(store)) {
            let name = names::variable(&self.model.variable(store.variable).name);
            let field = fields.entry(store.variable).or_insert_with(|| format!("({name} s)"));
            *field = self.stored(field, store, &store.binders);
        }
        let update =
            |(id, value)| format!("{} := {value}", names::variable(&self.model.variable(id).name));
        let mut updates: Vec<String> = fields.into_iter().map(update).collect();
        if assign.advances {
            updates.push("choices := later (choices s)".into());
        }
        let mut base = match assign.defined.is_true() {
            true => ("s".into(), ARGUMENT),
            false => (format!("check {} s", self.argument(&assign.defined)), APPLICATION),
        };
        if let Some(store) = assign.stores.iter().find(is_buffered) {
            base = self.with_buffered(store, base);
        }
        match updates.join(", ") {
            none if none.is_empty() => base.0,
            updates => format!("{}\\<lparr>{updates}\\<rparr>", fitted(base, ARGUMENT)),
        }
    }

    /// `base` after the store has been made for each value of the binders.
    fn stored(&self, base: &str, store: &Store, binders: &[Binder]) -> String {
        let Some((binder, inner)) = binders.split_first() else {
            let offsets: Vec<String> =
                store.offsets.iter().map(|offset| self.argument(offset)).collect();
            return text::stored(base, &offsets, &self.expr(&store.value));
        };
        let ends = self.ends(&binder.lo, &binder.hi);
        let (name, body) = self.under(binder, || self.stored("cells", store, inner));
        format!("(fold (\\<lambda>{name} cells. {body}) [{ends}] {base})")
    }
}
