//! A quantified invariant in `.rg` syntax.

use std::fmt::Write;

use indexmap::IndexMap;

use super::certificate::Certificate;
use super::obligations::{Part, VARIABLES};
use super::races::Race;
use super::samples::{Frame, Layout, State};
use super::symbols::{ArrayId, Quantifier, Range, Symbol, less};
use super::system::{Origin, System};
use crate::language::logic::{Expr, Op, Sort, Time, Value, Var};
use crate::language::typed::{Dimension, Scalar};
use crate::system::model::Model;
use crate::system::semantics::graph::places;

/// A name for a variable that the model does not use.
fn unused(system: &System, mut name: String) -> String {
    let stated = system.stated;
    let names =
        || stated.variables.iter().map(|v| &v.name).chain(stated.constants.iter().map(|c| &c.name));
    while names().any(|taken| *taken == name) {
        name.push('_');
    }
    name
}

/// Variables at this time stand for what is said of a thread's place while a formula is printed.
const PLACEHOLDER: Time = Time::Copy(u32::MAX);

fn show(system: &System, expr: &Expr) -> String {
    let mut texts = Vec::new();
    let named =
        with_places(system, expr, &mut texts).rewrite(&mut |part| match (part.op(), part.args()) {
            (Some(Op::Eq), [cell, value]) if cell.sort() == Sort::Int => {
                cell.equals(&labelled(system, cell, value).unwrap_or(value.clone()))
            }
            _ => part,
        });
    let name = |var: Var| {
        if var.time == PLACEHOLDER { texts[var.cell].clone() } else { symbol(system, var) }
    };
    Model::default().show_expr_with(&named, &|var| Some(name(var)))
}

/// The family and the index of the thread whose point is all that a formula reads.
fn sole_thread(system: &System, formula: &Expr) -> Option<(usize, Expr)> {
    let vars = formula.vars();
    let only = vars.first().filter(|_| vars.len() == 1 && formula.sort() == Sort::Bool)?;
    let Symbol::Cell { array, offset, .. } = system.symbols.get(*only) else { return None };
    let Origin::Register { family, number: 0 } = system.array(array).origin else { return None };
    Some((family, offset?))
}

fn with_places(system: &System, expr: &Expr, texts: &mut Vec<String>) -> Expr {
    if let Some((family, index)) = sole_thread(system, expr) {
        let holds = |(point, _): &(i128, String)| expr.holds(&|_| Value::Int(*point)) == Ok(true);
        let (inside, outside): (Vec<_>, _) =
            system.point_names(family).into_iter().partition(holds);
        let is_positive = inside.len() <= outside.len();
        let names =
            Vec::from_iter(if is_positive { inside } else { outside }.into_iter().map(|it| it.1));
        if names.is_empty() {
            return Expr::bool(!is_positive);
        }
        texts.push(places::show(&thread(system, family, &show(system, &index)), &names));
        let placeholder = Var { cell: texts.len() - 1, time: PLACEHOLDER, sort: Sort::Bool };
        return Expr::var(placeholder).signed(is_positive);
    }
    let Some(op) = expr.op() else { return expr.clone() };
    // What a clause says of one thread's point is shown as one list of places.
    let mut groups: IndexMap<_, Vec<Expr>> = IndexMap::new();
    for (at, part) in expr.args().iter().enumerate() {
        let thread = sole_thread(system, part).filter(|_| matches!(op, Op::And | Op::Or));
        groups.entry(thread.ok_or(at)).or_default().push(part.clone());
    }
    let joined = |mut group: Vec<Expr>| {
        if group.len() == 1 { group.remove(0) } else { Expr::app(op, group) }
    };
    let parts = Vec::from_iter(
        groups.into_values().map(|group| with_places(system, &joined(group), texts)),
    );
    match op {
        Op::And => Expr::and(parts),
        Op::Or => Expr::or(parts),
        Op::Not => parts[0].not(),
        _ => Expr::app(op, parts),
    }
}

pub fn thread(system: &System, family: usize, index: &str) -> String {
    match &system.families[family] {
        family if family.is_single => family.name.clone(),
        family => format!("{}[{index}]", family.name),
    }
}

/// Such as `w[0]@7`.
pub fn place(system: &System, family: usize, index: i128, point: i128) -> String {
    let names = system.point_names(family).into_iter().filter(|it| it.0 == point).map(|it| it.1);
    places::show(&thread(system, family, &index.to_string()), &Vec::from_iter(names))
}

/// The parameters of an instance, and the cells of some arrays in one of its states.
pub fn state(
    system: &System,
    layout: &Layout,
    state: &State,
    is_shown: &dyn Fn(ArrayId) -> bool,
) -> Vec<String> {
    let parameters = system.stated.parameters().zip(&layout.parameters);
    let mut all =
        Vec::from_iter(parameters.map(|((_, it), value)| format!("{} = {value}", it.name)));
    let frame = Frame::new(system, layout, state);
    for (id, at) in system
        .array_ids()
        .filter(|id| is_shown(*id))
        .flat_map(|id| layout.offsets(id).map(move |at| (id, at)))
    {
        let (array, value) = (system.array(id), state[layout.position(id, at)]);
        all.push(match (array.origin, array.sort) {
            (Origin::Register { family, number: 0 }, _) => place(system, family, at, value),
            (_, sort) => {
                let index = frame.value(&system.index_at(id, &Expr::int(at)));
                let value =
                    if sort == Sort::Bool { Expr::bool(value != 0) } else { Expr::int(value) };
                let value =
                    labelled(system, &system.any_cell(id, Time::Now), &value).unwrap_or(value);
                format!(
                    "{} = {}",
                    pattern(system, id).replace("{}", &index.to_string()),
                    show(system, &value)
                )
            }
        });
    }
    all
}

/// The name of an array's cells, with `{}` for the index.
fn pattern(system: &System, array: ArrayId) -> String {
    match system.array(array).origin {
        Origin::Fault => "fault".into(),
        Origin::Variable(id) => {
            let variable = system.stated.variable(id);
            match (
                system.column_of(array),
                variable.pattern.rsplit_once("{}"),
                variable.dimensions.last(),
            ) {
                (Some(place), Some((front, back)), Some(Dimension::Finite { first, .. })) => {
                    format!("{front}{}{back}", first.as_int().unwrap_or(0) + place as i128)
                }
                _ => variable.pattern.clone(),
            }
        }
        Origin::Register { family, number: 0 } => format!("step({})", thread(system, family, "{}")),
        Origin::Register { family, number } => {
            format!("{}.for{number}", thread(system, family, "{}"))
        }
    }
}

/// The value by its name, if the cell has an enum type.
fn labelled(system: &System, cell: &Expr, value: &Expr) -> Option<Expr> {
    let Symbol::Cell { array, .. } = system.symbols.get(cell.as_var()?) else { return None };
    let Origin::Variable(id) = system.array(array).origin else { return None };
    let (Scalar::Enum(index), number) = (&system.stated.variable(id).ty, value.as_int()?) else {
        return None;
    };
    Some(Expr::named(
        number,
        system.stated.enums[*index].values.get(usize::try_from(number).ok()?)?,
    ))
}

fn range(system: &System, range: &Range) -> String {
    match range.is_bounded {
        true => format!("{}..{}", show(system, &range.lo), show(system, &range.hi)),
        false => "int".into(),
    }
}

fn symbol(system: &System, var: Var) -> String {
    match system.symbols.get(var) {
        Symbol::Parameter(id) => system.stated.constants[id.0].name.clone(),
        Symbol::Free(name) => unused(system, name),
        Symbol::Bound(_) => unused(system, "k".into()),
        Symbol::Choice { .. } => "any".into(),
        Symbol::Remainder { value, divisor } => {
            format!("({})", show(system, &Expr::binary(Op::Mod, &value, &divisor)))
        }
        Symbol::Quantified(all) => {
            let heading =
                format!("{} in {}", show(system, &all.variable), range(system, &all.range));
            match (all.quantifier, show(system, &all.body)) {
                (Quantifier::Forall, body) => format!("(forall {heading}: {body})"),
                (Quantifier::Exists, body) => format!("(exists {heading}: {body})"),
                (Quantifier::Count, body) => format!("(sum {heading}: {body} ? 1 : 0)"),
                (Quantifier::Sum, body) => format!("(sum {heading}: {body})"),
            }
        }
        Symbol::Cell { array, time, offset } => {
            let index = offset
                .map_or(String::new(), |offset| show(system, &system.index_at(array, &offset)));
            let cell = pattern(system, array).replace("{}", &index);
            if time == Time::Old { format!("old({cell})") } else { cell }
        }
    }
}

pub fn part(system: &System, part: &Part) -> String {
    let mut text = String::new();
    for (name, of) in VARIABLES.iter().zip(&part.ranges) {
        let _ =
            write!(text, "forall {} in {}: ", unused(system, name.to_string()), range(system, of));
    }
    let variables = system.variables(if part.distinct { part.ranges.len() } else { 0 });
    let pairs = variables
        .iter()
        .enumerate()
        .flat_map(|(at, x)| variables[at + 1..].iter().map(move |y| x.equals(y).not()));
    text + &show(system, &Expr::and(pairs).implies(&part.body))
}

pub fn outline(certificate: &Certificate) -> String {
    let system = certificate.system;
    let mut text = "// `t@7` says that the next step of thread t is on line 7.\n".to_string();
    if !system.counters.is_empty() {
        text += "// `for1` is the variable of a thread's outermost `for`, and 0 outside it.\n";
    }
    let says_something = |part: &Part| {
        part.body != system.fault(Time::Now).not() && show(system, &part.body) != "true"
    };
    for (_, each) in certificate.parts.iter().filter(|(_, part)| says_something(part)) {
        let _ = writeln!(text, "invariant {};", part(system, each));
    }
    for (family, standing) in system.object.iter().flat_map(|it| it.standings.iter().enumerate()) {
        let (thread, served) = (thread(system, family, "k"), less(&standing[0], &Expr::int(0)));
        let _ = writeln!(
            text,
            "// A call of {thread} has taken effect if {}.",
            show(system, &by_cases_of(&served))
        );
    }
    for race in &certificate.plan.races {
        text += &measure(system, race);
    }
    text
}

/// A comparison of a table with a number, as a formula over the table's tests.
fn by_cases_of(comparison: &Expr) -> Expr {
    let (Some(op), [table, number]) = (comparison.op(), comparison.args()) else {
        return comparison.clone();
    };
    let (Some(Op::Ite), [test, then, otherwise]) = (table.op(), table.args()) else {
        return comparison.simplified();
    };
    let [then, otherwise] =
        [then, otherwise].map(|value| by_cases_of(&Expr::binary(op, value, number)));
    Expr::or([Expr::and([test.clone(), then]), Expr::and([test.not(), otherwise])])
}

/// The parts of a race's measure that are not constant.
pub fn measure(system: &System, race: &Race) -> String {
    let mut parts = vec![("phase".into(), &race.phase), ("distance".into(), &race.distance)];
    for (family, (way, spins)) in system.families.iter().zip(race.ways.iter().zip(&race.spins)) {
        let thread = format!("{}{}", family.name, if family.is_single { "" } else { "[k]" });
        parts.extend([(format!("way of {thread}"), way), (format!("spins of {thread}"), spins)]);
    }
    let mut text = format!("// Until goal {} is met, no step raises these:\n", race.clause + 1);
    for (name, term) in parts.into_iter().filter(|(_, term)| term.is_open()) {
        let _ = writeln!(text, "//   {name}: {}", show(system, term));
    }
    text
}
