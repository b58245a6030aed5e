//! A quantified invariant in `.rg` syntax.

use std::fmt::Write;

use super::certificate::Certificate;
use super::obligations::{Part, VARIABLES};
use super::races::Race;
use super::symbols::{Quantifier, Range, Symbol};
use super::system::{Origin, System};
use crate::language::logic::{Expr, Op, Time, Var};
use crate::language::syntax::Source;
use crate::language::typed::Scalar;
use crate::system::model::Model;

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

fn show(system: &System, expr: &Expr) -> String {
    let named = expr.rewrite(&mut |part| match (part.op(), part.args()) {
        (Some(Op::Eq), [cell, value]) => {
            cell.equals(&labelled(system, cell, value).unwrap_or(value.clone()))
        }
        _ => part,
    });
    Model::default().show_expr_with(&named, &|var| Some(symbol(system, var)))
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
            let pattern = match system.array(array).origin {
                Origin::Fault => "fault".into(),
                Origin::Variable(id) => system.stated.variable(id).pattern.clone(),
                Origin::Register { family, number } => {
                    let family = &system.families[family];
                    let register = if number == 0 { "pc".into() } else { format!("for{number}") };
                    format!(
                        "{}{}.{register}",
                        family.name,
                        if family.is_single { "" } else { "[{}]" }
                    )
                }
            };
            let index = offset
                .map_or(String::new(), |offset| show(system, &system.index_at(array, &offset)));
            let cell = pattern.replace("{}", &index);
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

pub fn outline(certificate: &Certificate, source: &Source) -> String {
    let (system, mut text) = (certificate.system, String::new());
    for (number, family) in system.families.iter().enumerate() {
        let line = |point: i128| match system
            .edges
            .iter()
            .find(|edge| edge.family == number && edge.points().0 == point)
        {
            Some(edge) => format!("{point} {}", source.place(edge.span)),
            None => format!("{point} finished"),
        };
        let points: Vec<String> = system.points(number).into_iter().map(line).collect();
        let _ = writeln!(text, "// The `pc` of {}: {}.", family.name, points.join(", "));
    }
    if !system.counters.is_empty() {
        text += "// `for1` is the variable of a thread's outermost `for`, and 0 outside it.\n";
    }
    for (_, each) in
        certificate.parts.iter().filter(|(_, part)| part.body != system.fault(Time::Now).not())
    {
        let _ = writeln!(text, "invariant {};", part(system, each));
    }
    for race in &certificate.plan.races {
        text += &measure(system, race);
    }
    text
}

/// The parts of a race's measure that are not constant.
fn measure(system: &System, race: &Race) -> String {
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
