//! Where the search has given up: the proved parts, and a step of the smallest instance that they do
//! not rule out.

use super::ground::integer_solver;
use super::obligations::{Obligation, Part, Plan, Purpose};
use super::outline;
use super::samples::{Frame, Layout, evaluate};
use super::search::seeds;
use super::symbols::{ArrayId, Quantifier, Symbol, indicator, plus};
use super::system::{FAULT, Hint, System};
use crate::certificate::solver::{Budget, GiveUp};
use crate::certificate::{BreakingStep, Impasse};
use crate::language::logic::{Expr, Op, Sort, Time, Var};
use crate::language::syntax::heading;
use crate::search::impasse::solve_small;

/// `hints` are those that are neither proved nor known to be false.
pub fn of(
    system: &System,
    plan: &Plan,
    proved: &[Part],
    hints: &[Hint],
    instances: &[Vec<i128>],
    budget: &Budget,
) -> Impasse {
    let basic = seeds::basic(system);
    let telling = proved.iter().filter(|part| !basic.contains(part));
    let given = basic.iter().chain(proved).map(|part| closed(system, part));
    let (given, targets) = (Vec::from_iter(given), targets(system, plan, hints));
    let step =
        instances.iter().filter_map(|values| Layout::new(system, values)).find_map(|layout| {
            Unrolling { system, layout }.breaking_step(plan, &given, &targets, budget).ok()?
        });
    Impasse {
        hints: telling.map(|part| outline::part(system, part)).collect(),
        other_clauses: Vec::new(),
        step,
    }
}

fn closed(system: &System, part: &Part) -> Expr {
    let variables = system.variables(part.ranges.len());
    system.symbols.for_all(variables.iter().zip(&part.ranges), system.formula(part))
}

/// What has to hold of each state, each with its description.
fn targets(system: &System, plan: &Plan, hints: &[Hint]) -> Vec<(Expr, String)> {
    let source = &system.stated.source;
    let stated = |clause: usize| format!("`{}`", source.quote(system.clauses[clause].span));
    let target = |obligation: &Obligation| {
        let [given, demanded] =
            [&obligation.hypotheses, &obligation.demands].map(|it| Expr::and(it.clone()));
        let formula = given.implies(&demanded);
        match obligation.purpose {
            Purpose::NoFault => Some((formula, "that no step faults".into())),
            Purpose::NoDeadlock(_) => Some((formula, "that some thread can move".into())),
            Purpose::Clause(at) => Some((system.clauses[at].for_all(system, &formula), stated(at))),
            _ => None,
        }
    };
    let hinted =
        |hint: &Hint| (hint.formula.clone(), format!("the hint on {}", source.place(hint.span)));
    plan.obligations.iter().filter_map(target).chain(hints.iter().map(hinted)).collect()
}

/// The formulas for one instance, with a symbol for each of its cells.
struct Unrolling<'a> {
    system: &'a System<'a>,
    layout: Layout,
}

impl Unrolling<'_> {
    fn unrolled(&self, expr: &Expr) -> Expr {
        let (system, symbols) = (self.system, &self.system.symbols);
        let frame = Frame::new(system, &self.layout, &[]);
        let of_symbol = |var: Var| match symbols.get(var) {
            Symbol::Parameter(_) => Some(Expr::int(frame.value(&Expr::var(var)))),
            Symbol::Remainder { value, divisor } => {
                Some(self.unrolled(&Expr::binary(Op::Mod, &value, &divisor)))
            }
            Symbol::Cell { array, time, offset: Some(offset) } => {
                let (offset, cell) =
                    (self.unrolled(&offset), |at| system.cell(array, time, Some(Expr::int(at))));
                let mut offsets = self.layout.offsets(array);
                let first = cell(offsets.next()?);
                Some(offsets.fold(first, |other, at| {
                    Expr::ite(&offset.equals(&Expr::int(at)).simplified(), &cell(at), &other)
                }))
            }
            Symbol::Quantified(all) => {
                let (lo, hi) = frame.ends(&all.range);
                let each =
                    (lo..=hi).map(|at| self.unrolled(&symbols.instance(&all, &Expr::int(at))));
                Some(match all.quantifier {
                    Quantifier::Forall => Expr::and(each),
                    Quantifier::Exists => Expr::or(each),
                    Quantifier::Count => {
                        each.fold(Expr::int(0), |sum, it| plus(&sum, &indicator(&it)))
                    }
                    Quantifier::Sum => each.fold(Expr::int(0), |sum, it| plus(&sum, &it)),
                })
            }
            _ => None,
        };
        expr.substitute(&of_symbol).simplified()
    }

    /// In the order of a state.
    fn cells(&self) -> Vec<Expr> {
        let system = self.system;
        let cell = |id: ArrayId, at| {
            system.cell(id, Time::Now, system.array(id).indices.as_ref().map(|_| Expr::int(at)))
        };
        system
            .array_ids()
            .flat_map(|id| self.layout.offsets(id).map(move |at| cell(id, at)))
            .collect()
    }

    fn breaking_step(
        &self,
        plan: &Plan,
        given: &[Expr],
        targets: &[(Expr, String)],
        budget: &Budget,
    ) -> Result<Option<BreakingStep>, GiveUp> {
        let (system, cells) = (self.system, self.cells());
        let mut solver = integer_solver(system, budget)?;
        let assumed = given.iter().chain(targets.iter().map(|(formula, _)| formula));
        assumed.for_each(|formula| solver.assert(&self.unrolled(formula)));
        let is_step =
            |it: &&Obligation| matches!(it.purpose, Purpose::Edge(_) | Purpose::Environment);
        for obligation in plan.obligations.iter().filter(is_step) {
            let after = |formula: &Expr| {
                self.unrolled(&system.stepped(obligation, formula).unwrap_or(formula.clone()))
            };
            let own = obligation.demands.iter().map(|it| {
                (
                    self.unrolled(it),
                    system.object.as_ref().map_or(
                        "a guarantee or the measure of progress",
                        |_| "that each call takes effect at its last access",
                    ),
                )
            });
            let wanted = Vec::from_iter(
                targets.iter().map(|(it, text)| (after(it), text.as_str())).chain(own),
            );
            let mut formula = Expr::and(obligation.hypotheses.iter().map(|it| self.unrolled(it)));
            formula = Expr::and([
                formula.clone(),
                self.choices_in_range(obligation),
                Expr::and(wanted.iter().map(|it| it.0.clone())).not(),
            ]);
            if !solver.satisfiable(&[&formula])? {
                continue;
            }
            let numbers = Vec::from_iter(cells.iter().filter(|it| it.sort() == Sort::Int).cloned());
            solve_small(&mut solver, &formula, &numbers)?;
            let (next, mover) = (Vec::from_iter(cells.iter().map(after)), system.symbols.free("i"));
            let all =
                cells.iter().chain(&next).chain(wanted.iter().map(|it| &it.0)).chain([&mover]);
            let vars = Vec::from_iter(Expr::vars_of(all));
            let values = solver.values(&vars)?;
            let read = |var| Some(values[vars.binary_search(&var).ok()?].number());
            let value = |expr: &Expr| evaluate(expr, &read).unwrap_or(0);
            let Some((_, clause)) = wanted.iter().find(|(it, _)| value(it) == 0) else { continue };
            let states = [&cells, &next].map(|cells| Vec::from_iter(cells.iter().map(value)));
            return Ok(Some(self.told(obligation.purpose, value(&mover), clause, states)));
        }
        Ok(None)
    }

    fn choices_in_range(&self, obligation: &Obligation) -> Expr {
        let mut all = Vec::new();
        for new in obligation.step.iter().flat_map(|updates| updates.values()) {
            self.system.symbols.visit(new, false, &mut |choice, symbol| {
                if let Symbol::Choice { range: Some(range), .. } = symbol {
                    all.push(self.unrolled(&range.has(choice)));
                }
            });
        }
        Expr::and(all)
    }

    fn told(
        &self,
        purpose: Purpose,
        mover: i128,
        clause: &str,
        states: [Vec<i128>; 2],
    ) -> BreakingStep {
        let (system, source, unused) =
            (self.system, &self.system.stated.source, self.system.unused());
        let edge = if let Purpose::Edge(edge) = purpose { Some(&system.edges[edge]) } else { None };
        let is_shown = |id| id != FAULT && !unused.contains(&id);
        let [before, after] =
            states.map(|state| outline::state(system, &self.layout, &state, &is_shown));
        BreakingStep {
            clause: clause.into(),
            thread: edge.map_or("environment".into(), |it| {
                outline::thread(system, it.family, &mover.to_string())
            }),
            statement: edge.map_or(String::new(), |edge| heading(source, edge.span)),
            line: edge.map(|edge| source.line(edge.span)),
            file: edge.and_then(|edge| source.imported_name(edge.span)),
            before,
            after,
        }
    }
}
