//! Theories that prove the negation of a claim, by running its counterexample inside the logic.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Theory;
use super::arrays::{Listing, in_full};
use super::buffers;
use super::streams::Streams;
use super::theories::instance::{conjuncts, instance_name, is_kept_whole};
use super::theories::terms::{Printer, list};
use super::theories::{names, render, replay, witnesses};
use crate::certificate::{Counterexample, Drift, Failure, Witness, unanswered_from};
use crate::language::statement;
use crate::system::model::{ClaimKind, FAULT, Goal, Model, Property, Variable};
use crate::system::semantics::{Move, Replay, State, Trace};

/// The name of the theorem in each refutation theory.
pub const FACT: &str = "refutation";

/// Beyond this product of moves and cells, a counterexample is replayed on the interpreter only.
const MAX_SIZE: usize = 100_000;
/// So is one with more moves, as the kernel's time grows faster than their number.
const MAX_MOVES: usize = 1_000;
/// So is one whose states have more cells that are written out, or an array that is longer.
const MAX_CELLS: usize = 2_000;
const MAX_LENGTH: usize = 5_000;
/// And one beyond this product of moves and the symbols of the code that it runs, all of which the
/// kernel carries through each move.
const MAX_CODE: usize = 10_000_000;

pub fn theory_name(index: usize, claim: &str) -> String {
    names::theory("Refutation", index, claim)
}

/// Whether the kernel can replay the computation in minutes.
fn is_affordable(model: &Model, replay: &Replay, listings: &[Option<Listing>]) -> bool {
    let (moves, mut written) = (replay.fired.len(), 0);
    for (variable, listing) in model.variables.iter().zip(listings) {
        let length = variable.length.unwrap_or(1);
        match listing {
            Some(listing) if length <= MAX_LENGTH => written += listing.len(),
            None if !variable.is_long() => written += length,
            _ => return false,
        }
    }
    if moves > MAX_MOVES || written > MAX_CELLS || moves * model.cell_count() > MAX_SIZE {
        return false;
    }
    let run = replay.fired.iter().flatten().filter_map(|redex| redex.statement.as_ref());
    let distinct = FxHashMap::from_iter(run.map(|code| (std::ptr::from_ref(&*code.kind), code)));
    let symbols = distinct.values().map(|code| code.symbols()).fold(0, usize::saturating_add);
    moves.saturating_mul(symbols) <= MAX_CODE
}

/// Gives each distinct state of a computation a constant.
struct States<'a> {
    printer: Printer<'a>,
    replay: &'a Replay,
    streams: Streams,
    /// By variable. None if all its cells are written out.
    listings: Vec<Option<Listing>>,
    numbers: FxHashMap<(&'a State, Option<&'a Drift>, usize), usize>,
    /// Each with whether it takes the number `k` of the round.
    records: Vec<(String, bool)>,
}

impl<'a> States<'a> {
    /// None if the computation is too large for the kernel.
    fn new(model: &'a Model, replay: &'a Replay, cycle_start: usize) -> Option<States<'a>> {
        let listing =
            |variable: &Variable| is_kept_whole(variable).then(|| Listing::of(variable, replay))?;
        let listings = Vec::from_iter(model.variables.iter().map(listing));
        is_affordable(model, replay, &listings).then(|| States {
            listings,
            printer: Printer::new(model),
            replay,
            streams: Streams::new(model, replay, cycle_start),
            numbers: FxHashMap::default(),
            records: Vec::new(),
        })
    }

    /// The theory that applies a rule to the states. `data` says what the rule concludes.
    fn theory(
        &self,
        name: String,
        (claim, property): (&str, &Property),
        rule: &str,
        arguments: &[(&str, String)],
        mut data: Value,
    ) -> Theory {
        let model = self.printer.model;
        let mut definitions = ["alter", "in_range", "initial", "code"].map(String::from).to_vec();
        definitions.extend([names::pre(claim), names::rely(claim)]);
        definitions.push(names::program(&model.programs[property.program].name));
        definitions.extend(model.blocks.iter().map(|block| names::block(&block.name)));
        let has_long_array = self.listings.iter().any(Option::is_some);
        let quantifies = has_long_array || model.has_window();
        if quantifies {
            definitions.extend(statement::unfolded(&model.stated));
        }
        let further = data["unfolds"].as_array().into_iter().flatten();
        definitions.extend(further.filter_map(|name| Some(name.as_str()?.into())));
        definitions.extend((rule == "guarantee_broken").then(|| "unchanged".into()));
        definitions.extend(self.printer.encoding.partial_tests.then(|| "flagged".into()));
        definitions.extend((0..self.records.len()).map(|number| format!("state_{number}")));
        let definitions = definitions.into_iter().map(|name| name + "_def");
        let definitions = replay::wrapped(definitions.chain(buffers::rules(model)), 6);
        for (key, value) in [
            ("theory", json!(name)),
            ("states", json!(self.records)),
            ("streams", json!(model.stated.chooses.then(|| self.streams.data()))),
            ("rule", json!(rule)),
            ("arguments", json!(arguments)),
            ("definitions", json!(definitions)),
            ("fact", json!(FACT)),
            ("quantifies", json!(quantifies)),
            ("has_long_array", json!(has_long_array)),
            ("general", json!(!model.parameters.is_empty())),
        ] {
            data[key] = value;
        }
        let text = render(include_str!("../../templates/session/Refutation.thy.hbs"), &data);
        Theory { name, text }
    }

    /// The state after so many moves.
    fn name(&mut self, moves: usize, drift: Option<&'a Drift>) -> String {
        let (state, used) = (&self.replay.configs[moves].state, self.streams.used(moves));
        let number = *self.numbers.entry((state, drift, used)).or_insert(self.records.len());
        if number == self.records.len() {
            let record = self.record(state, drift, &format!("stream_{used}"));
            self.records.push((record, drift.is_some()));
        }
        format!("state_{number}{}", if drift.is_some() { " k" } else { "" })
    }

    /// The moves with these indices, each with the state that it leads to.
    fn moves(&mut self, all: &[Move], indices: Range<usize>, drifts: &'a [Drift]) -> String {
        let entries = indices.enumerate().map(|(number, at)| {
            format!("({}, {})", mover(&all[at]), self.name(at + 1, drifts.get(number)))
        });
        format!("[{}]", entries.collect::<Vec<_>>().join(",\n        "))
    }

    /// The arguments of a rule for lassos, with so many moves in the stem.
    fn lasso(
        &mut self,
        trace: &Trace,
        stem: usize,
        cycle_start: usize,
        drifts: &'a [Drift],
    ) -> [(&'static str, String); 3] {
        let stem = self.moves(&trace.moves, 0..stem, &[]);
        let entry = self.name(cycle_start, drifts.last());
        let cycle = self.moves(&trace.moves, cycle_start..trace.moves.len(), drifts);
        let [entry, cycle] = [entry, cycle].map(|it| format!("\\<lambda>k. {it}"));
        [("stem", stem), ("entry", entry), ("cycle", cycle)]
    }

    fn record(&self, state: &State, drift: Option<&Drift>, stream: &str) -> String {
        let (printer, model) = (&self.printer, self.printer.model);
        let value = |cell: usize| {
            let first = printer.argument(&model.with_label(cell, state[cell].to_expr()));
            match drift.map_or(0, |drift| drift[cell]) {
                0 => first,
                step => format!(
                    "({first} {} {} * int k)",
                    if step > 0 { '+' } else { '-' },
                    step.unsigned_abs()
                ),
            }
        };
        let text = |(variable, listing): (&Variable, &Option<Listing>)| match listing {
            Some(listing) => listing.text(variable, value),
            None => {
                buffers::field(model, variable, state).unwrap_or_else(|| in_full(variable, value))
            }
        };
        record(
            model,
            value(FAULT.cell),
            model.variables.iter().zip(&self.listings).map(text),
            stream,
        )
    }
}

/// The state with these texts for its variables, and this stream of choices.
fn record(
    model: &Model,
    fault: String,
    texts: impl Iterator<Item = String>,
    stream: &str,
) -> String {
    let field = |(variable, text): (&Variable, String)| {
        format!(",\n    {} = {text}", names::variable(&variable.name))
    };
    let mut fields: String = model.variables.iter().zip(texts).map(field).collect();
    if model.stated.chooses {
        fields += &format!(",\n    choices = {stream}");
    }
    format!("\\<lparr>fault = {fault}{fields}\\<rparr>")
}

/// A state with all its cells.
pub fn state_record(printer: &Printer, state: &State, stream: &str) -> String {
    let model = printer.model;
    let value = |cell: usize| printer.argument(&model.with_label(cell, state[cell].to_expr()));
    record(model, value(FAULT.cell), model.variables.iter().map(|it| in_full(it, value)), stream)
}

fn position(path: &[usize]) -> String {
    list(path.iter().map(usize::to_string))
}

fn mover(step: &Move) -> String {
    match step {
        Move::Program(path, _) => format!("Program {}", position(path)),
        Move::Environment(_) => "Environment".into(),
    }
}

/// The library rule for a finite counterexample, and whether the rule takes the last step itself.
fn finite_rule(property: &Property, failure: Failure, replay: &Replay) -> (&'static str, bool) {
    match failure {
        Failure::Fault if replay.last().state[FAULT.cell].is_true() => {
            ("invariant_broken_by_step", true)
        }
        Failure::Fault => ("test_undefined", true),
        Failure::Clause(index) => match property.clauses[index].goal {
            Goal::Post(_) if replay.fired.is_empty() => ("post_broken_at_start", false),
            Goal::Post(_) => ("post_broken", true),
            Goal::Guarantee(..) => ("guarantee_broken", true),
            Goal::DeadlockFree => ("deadlock_reached", false),
            _ => ("invariant_broken", false),
        },
    }
}

/// The theory that runs the witness of a clause `reachable P`, given its replay.
pub fn witness_theory(
    model: &Model,
    index: usize,
    witness: &Witness,
    replay: &Replay,
) -> Option<Theory> {
    let claim = &model.claims[index];
    let ClaimKind::Property(property) = &claim.kind else { return None };
    let end = replay.fired.len();
    let mut states = States::new(model, replay, end)?;
    let arguments =
        [("s", states.name(0, None)), ("ms", states.moves(&witness.trace.moves, 0..end, &[]))];
    let parts = conjuncts(&states.printer, &claim.name, property);
    let statement = &parts[parts.len() - property.clauses.len() + witness.clause];
    let conclusion = json!({"lemma": "reached", "statement": statement, "refuted": null, "instance": instance_name(model, index), "conclusion": null});
    let name = witnesses::theory_name(model, index, witness.clause);
    Some(states.theory(name, (&claim.name, property), "state_reached", &arguments, conclusion))
}

/// What a theory says of one finite computation, as the library's `has_trace`.
pub struct Traced<'a> {
    pub theory: String,
    pub imports: String,
    /// The name of the claim whose assumptions the computation meets.
    pub assumptions: &'a str,
    /// A predicate on its states and its last term, and the definitions that this uses.
    pub shows: String,
    pub definitions: Vec<String>,
    /// What follows the lemma `traced`.
    pub conclusion: String,
}

/// The theory that runs a computation of the claim's program, given its replay.
pub fn trace_theory(
    model: &Model,
    property: &Property,
    trace: &Trace,
    replay: &Replay,
    traced: &Traced,
) -> Option<Theory> {
    let end = replay.fired.len();
    let mut states = States::new(model, replay, end)?;
    let arguments = [("s", states.name(0, None)), ("ms", states.moves(&trace.moves, 0..end, &[]))];
    Some(traced.by(&states, property, "has_traceI", &arguments, "has_trace"))
}

impl Traced<'_> {
    /// `predicate` takes the claim's computations, and what they show.
    fn by(
        &self,
        states: &States,
        property: &Property,
        rule: &str,
        arguments: &[(&str, String)],
        predicate: &str,
    ) -> Theory {
        let program = names::program(&states.printer.model.programs[property.program].name);
        let (rely, pre) = (names::rely(self.assumptions), names::pre(self.assumptions));
        let data = json!({
            "lemma": "traced",
            "statement": format!("{predicate} code {rely} {pre} {program}\n  ({})", self.shows),
            "refuted": null,
            "instance": self.imports,
            "unfolds": self.definitions,
            "conclusion": self.conclusion,
        });
        states.theory(self.theory.clone(), (self.assumptions, property), rule, arguments, data)
    }
}

/// A computation on which a temporal formula is false.
pub struct Breach<'a> {
    pub trace: &'a Trace,
    pub replay: &'a Replay,
    /// Without one, the formula is false whatever follows.
    pub cycle_start: Option<usize>,
    pub drifts: &'a [Drift],
}

/// As [`trace_theory`], where `shows` is the formula. The lemma `traced` says that it does not hold.
pub fn breach_theory(
    model: &Model,
    property: &Property,
    breach: &Breach,
    traced: &Traced,
) -> Option<Theory> {
    let Breach { trace, replay, cycle_start, drifts } = *breach;
    let end = replay.fired.len();
    let mut states = States::new(model, replay, cycle_start.unwrap_or(end))?;
    let mut arguments = vec![("s", states.name(0, None))];
    match cycle_start {
        Some(start) => arguments.extend(states.lasso(trace, start, start, drifts)),
        None => arguments.push(("ms", states.moves(&trace.moves, 0..end, &[]))),
    }
    let rule = if cycle_start.is_some() { "never_true" } else { "false_by_now" };
    let fairness = statement::fairness(property.fairness);
    Some(traced.by(&states, property, rule, &arguments, &format!("\\<not> temporal {fairness}")))
}

/// The theory that refutes the claim with this index, given a valid counterexample and its replay.
pub fn refutation_theory(
    model: &Model,
    index: usize,
    evidence: &Counterexample,
    replay: &Replay,
) -> Option<Theory> {
    let claim = &model.claims[index];
    let ClaimKind::Property(property) = &claim.kind else { return None };
    let end = replay.fired.len();
    let cycle_start = match evidence {
        Counterexample::Lasso { cycle_start, .. } => *cycle_start,
        _ => end,
    };
    let mut states = States::new(model, replay, cycle_start)?;
    let mut arguments = vec![("s", states.name(0, None))];
    let parts = conjuncts(&states.printer, &claim.name, property);
    let first_clause = parts.len() - property.clauses.len();
    let (rule, broken) = match evidence {
        Counterexample::Mismatch(_) | Counterexample::Unreachable { .. } => return None,
        Counterexample::Finite { trace, failure, .. } => {
            let (rule, takes_step) = finite_rule(property, *failure, replay);
            if rule != "post_broken_at_start" {
                arguments.push((
                    "ms",
                    states.moves(&trace.moves, 0..end - usize::from(takes_step), &[]),
                ));
            }
            if let (true, Some(Move::Program(path, _))) = (takes_step, trace.moves.last()) {
                arguments.push(("x", position(path)));
            }
            match failure {
                Failure::Fault => (rule, usize::from(rule == "test_undefined")),
                Failure::Clause(clause) => (rule, first_clause + clause),
            }
        }
        Counterexample::Lasso { trace, cycle_start, clause, drifts } => {
            let goal = &property.clauses[*clause].goal;
            let request = unanswered_from(goal, replay, *cycle_start).ok()??;
            // The rule wants the unanswered request in the stem, which one more round of the cycle
            // achieves.
            let stem = if request > *cycle_start { end } else { *cycle_start };
            arguments.extend(states.lasso(trace, stem, *cycle_start, drifts));
            let rule = match goal {
                Goal::Terminates => "never_terminates",
                Goal::Eventually(_) => "never_reaches",
                Goal::EventuallyAlways(_) => "never_stabilises",
                _ => {
                    arguments.push(("n", request.to_string()));
                    "never_answered"
                }
            };
            (rule, first_clause + clause)
        }
    };
    let conclusion = json!({
        "lemma": "broken",
        "statement": format!("\\<not> {}", parts[broken]),
        "refuted": names::claim(&claim.name),
        "instance": instance_name(model, index),
        "conclusion": null,
    });
    let name = theory_name(index, &claim.name);
    Some(states.theory(name, (&claim.name, property), rule, &arguments, conclusion))
}
