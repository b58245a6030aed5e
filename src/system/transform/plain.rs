//! A program in the paper's own terms, as a model by itself.
//!
//! A block cannot name a local or the slots of a queue, and it has no way to say which choice it
//! means. So a program with any of these is first written over plain shared variables.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::faults::Unwritten;
use super::jumps::fresh;
use super::rewrite::within_one_step;
use super::text::declaration;
use crate::language::logic::{Expr, Interval, Time, Value, Var};
use crate::system::model::{
    Assign, Claim, ClaimKind, Fairness, Goal, Guard, Model, Named, Place, Property, Role, Stmt,
    StmtKind, Type, Variable,
};

/// The text of a model with the program and its claims, unless the program needs none of this.
pub fn plain_model(source: &Model, program: usize) -> Option<String> {
    let main = &source.programs[program];
    if !needs_it(source, &main.body) {
        return None;
    }
    let plain = Plain::new(source);
    let declarations = plain.declarations();
    let blocks = source.labels_reached([&main.body]).into_iter().map(|at| &source.blocks[at]);
    let code = blocks.map(|block| ("block", block)).chain([("program", main)]);
    let code: Vec<_> = code.map(|(word, code)| (word, code, plain.statement(&code.body))).collect();
    let unwritten = Unwritten::among(code.iter().map(|each| &each.2), &plain.model, &declarations);

    let mut text = format!(
        "// The program `{}` and its claims, with locals, queues and choices as plain variables.\n\
         // Isabelle does not compare this model with the one that it was made
         // from.\n{declarations}",
        main.name
    );
    for (keyword, code, body) in &code {
        let code = Named { body: unwritten.written_out(body), ..(*code).clone() };
        text += &declaration(&plain.model, keyword, &code);
    }
    for (claim, stated) in source.claims.iter().zip(&source.stated.claims) {
        // This text has no calls, and no second program.
        let stands_alone = stated.conformance().is_none_or(|it| it.second_program().is_none());
        match &claim.kind {
            ClaimKind::Property(property) if property.program == program && stands_alone => {
                text += &plain.claim(claim, property);
            }
            _ => {}
        }
    }
    Some(text)
}

/// Whether the code chooses, or touches a local or a queue.
fn needs_it(model: &Model, body: &Stmt) -> bool {
    let mut unnamed = BTreeSet::new();
    for (at, variable) in model.variables.iter().enumerate() {
        let parts = variable.queue.as_ref().map(|queue| queue.parts);
        if let Some(parts) = parts.or((variable.role != Role::Shared).then_some(0)) {
            unnamed.extend(model.variables[at..=at + parts].iter().flat_map(Variable::cells));
        }
    }
    let reads =
        |expr: &Expr| expr.vars().iter().any(|var| var.is_choice() || unnamed.contains(var));
    let stores = |(place, value): &(Place, Expr)| match place {
        Place::Cell(cell) => reads(value) || unnamed.contains(cell),
        Place::Element { variable, offsets } => {
            let first = model.variables[*variable].cell(0);
            reads(value) || unnamed.contains(&first) || offsets.iter().any(reads)
        }
    };
    model.reaches(body, |kind| match kind {
        StmtKind::Assign(assign) => {
            assign.advances || reads(&assign.defined) || assign.stores.iter().any(stores)
        }
        other => other.guard().is_some_and(|test| reads(&test.holds) || reads(&test.defined)),
    })
}

struct Plain<'a> {
    source: &'a Model,
    /// It has the same cells as the source under plain names, and then one for each choice.
    model: Model,
}

impl<'a> Plain<'a> {
    fn new(source: &'a Model) -> Plain<'a> {
        let mut model = source.clone();
        // A variable with a plain name keeps it, so the others must not take it.
        let mut taken: BTreeSet<String> = source.variables.iter().map(Variable::shown).collect();
        taken.extend(source.enums.iter().flat_map(|each| each.values.clone()));
        let mut kept = BTreeSet::new();
        for variable in &mut model.variables {
            let shown = variable.shown();
            let words = shown.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let name = Vec::from_iter(words.filter(|word| !word.is_empty())).join("_");
            variable.name =
                if name == shown && kept.insert(shown) { name } else { fresh(name, &mut taken) };
            variable.pattern = variable.name.clone() + &"[{}]".repeat(variable.dimensions.len());
            variable.dimensions.iter_mut().for_each(|each| (each.first, each.names) = (0, None));
            if let Type::Enum(index) = variable.ty {
                let last = source.enums[index].values.len() as i128 - 1;
                variable.ty = Type::Range(Interval::new(0, last));
            }
        }
        for (number, choice) in source.choices.iter().enumerate() {
            let name = fresh(format!("pick_{number}"), &mut taken);
            let least = source.choice_range(number).map(|range| Value::Int(range.lo));
            let least = least.unwrap_or_else(|| Value::default_of(choice.ty.sort())).to_expr();
            let pick = Variable::scalar(&name, choice.ty, model.cell_count(), Some(least));
            model.variables.push(pick);
        }
        Plain { source, model }
    }

    /// The variable that holds a choice within its step, and its least value otherwise.
    fn pick(&self, choice: Var) -> &Variable {
        &self.model.variables[self.source.variables.len() + choice.cell]
    }

    fn declarations(&self) -> String {
        let mut text = String::new();
        for each in &self.model.enums {
            let values = each.values.iter().enumerate();
            let constants = values.map(|(number, name)| format!("const {name} = {number};"));
            let _ = writeln!(text, "{}", Vec::from_iter(constants).join(" "));
        }
        for variable in self.model.variables.iter().filter(|each| each.length != Some(0)) {
            let lengths = variable.dimensions.iter().map(|each| format!("[{}]", each.length));
            let (lengths, ty) = (String::from_iter(lengths), self.model.show_type(variable.ty));
            let start = variable.init.as_ref().map(|cells| self.start_value(variable, cells));
            let start = start.map_or(String::new(), |value| format!(" = {value}"));
            let _ = writeln!(text, "var {}{lengths}: {ty}{start};", variable.name);
        }
        text
    }

    fn start_value(&self, variable: &Variable, cells: &[Expr]) -> String {
        let mut texts: Vec<String> = cells.iter().map(|cell| self.model.show_expr(cell)).collect();
        if cells.iter().any(|cell| *cell != cells[0]) {
            for dimension in variable.dimensions.iter().rev() {
                let row = |row: &[String]| format!("[{}]", row.join(", "));
                texts = texts.chunks(dimension.length).map(row).collect();
            }
        }
        texts.swap_remove(0)
    }

    /// A step that chooses first stores its choices, and clears them again before it ends.
    fn statement(&self, statement: &Stmt) -> Stmt {
        let (choices, span) = (self.source.choices_of(statement), statement.span);
        let (test, body) = match &*statement.kind {
            StmtKind::Await(test, body) => (test.clone(), body.clone()),
            StmtKind::Assign(_) if !choices.is_empty() => {
                (Guard::always(), Stmt { hints: Vec::new(), ..statement.clone() })
            }
            _ => return statement.map(Guard::clone, |part| self.statement(part)),
        };
        let set = |value: &dyn Fn(Var) -> Expr| {
            let store = |choice: &Var| (Place::Cell(self.pick(*choice).cell(0)), value(*choice));
            let assign = Assign::new(choices.iter().map(store).collect(), Expr::bool(true));
            Stmt::new(StmtKind::Assign(assign), span)
        };
        let least = |choice: Var| self.pick(choice).init.iter().flatten().next().cloned();
        let clear = set(&|choice| least(choice).expect("a pick has a start value"));
        let body = within_one_step([set(&Expr::var), self.with_picks(&body), clear], span);
        statement.with_kind(StmtKind::Await(test, body))
    }

    /// Code within one step, with the picks in place of their choices.
    fn with_picks(&self, code: &Stmt) -> Stmt {
        let read = |expr: &Expr| {
            expr.substitute(&|var| var.is_choice().then(|| Expr::var(self.pick(var).cell(0))))
        };
        let StmtKind::Assign(assign) = &*code.kind else {
            let test =
                |test: &Guard| Guard { holds: read(&test.holds), defined: read(&test.defined) };
            return within_one_step([code.map(test, |part| self.with_picks(part))], code.span);
        };
        let store = |(place, value): &(Place, Expr)| match place {
            Place::Cell(_) => (place.clone(), read(value)),
            Place::Element { variable, offsets } => {
                let offsets = offsets.iter().map(read).collect();
                (Place::Element { variable: *variable, offsets }, read(value))
            }
        };
        let stores = assign.stores.iter().map(store).collect();
        code.with_kind(StmtKind::Assign(Assign::new(stores, read(&assign.defined))))
    }

    fn claim(&self, claim: &Claim, property: &Property) -> String {
        let show = |formula: &Expr| self.model.show_expr(&formula.expand_elements());
        let mut clauses = Vec::new();
        if !property.pre.is_true() {
            clauses.push(format!("pre {}", show(&property.pre)));
        }
        if let Some(rely) = &property.rely {
            let picks = self.model.cells().skip(self.source.cell_count());
            let kept = picks.map(|var| Expr::var(var.at(Time::Next)).equals(&Expr::var(var)));
            clauses.push(format!("rely {}", show(&Expr::and([rely.clone(), Expr::and(kept)]))));
        }
        match property.fairness {
            Fairness::Strong => {}
            Fairness::Weak => clauses.push("fairness weak".into()),
            Fairness::Minimal => clauses.push("fairness minimal".into()),
        }
        clauses.extend(property.hints.iter().map(|hint| format!("hint {}", show(&hint.formula))));
        for clause in &property.clauses {
            let goal = match &clause.goal {
                // The source's guarantee looks past steps that change only locals.
                Goal::Guarantee(promise, kept) => {
                    Goal::Guarantee(self.source.guaranteed(promise, kept), Expr::bool(true))
                }
                other => other.clone(),
            };
            clauses.push(goal.text(show));
        }
        clauses.extend(property.formula.iter().map(|it| format!("temporal {}", it.text(&show))));
        let clauses: String = clauses.iter().map(|clause| format!("  {clause};\n")).collect();
        let program = &self.model.programs[property.program].name;
        format!("\nclaim {} for {program} {{\n{clauses}}}\n", claim.name)
    }
}
