//! The theories about the monitor of an `implements`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

use super::counterparts::Counterparts;
use super::progress::Progress;
use super::relation::Relation;
use crate::export::theories::instance::{conjunction, faults};
use crate::export::theories::replay::wrapped;
use crate::export::theories::terms::{Printer, list};
use crate::export::theories::{names, render};
use crate::export::{Theorem, Theory, Traced, picks_entry, state_record, trace_theory};
use crate::reduction::conformance::Subject;
use crate::reduction::conformance::follower::Tables;
use crate::reduction::conformance::link::{Argument, first_state};
use crate::reduction::conformance::monitored::Monitored;
use crate::reduction::conformance::subsets::{Hop, Subsets};
use crate::reduction::conformance::terms::{self, groups, numbered, numbers};
use crate::system::model::Property;
use crate::system::semantics::{Replay, Residual, Shape, Trace};

/// The kernel's time for a step of the second program, and to see that two states are related.
const PER_STEP: Duration = Duration::from_millis(8);
const PER_COMPARISON: Duration = Duration::from_millis(2);

/// Gives each statement that is a step a short name.
struct Statements<'a> {
    printer: Printer<'a>,
    texts: IndexMap<usize, String>,
}

impl Statements<'_> {
    fn term(&mut self, term: &Residual) -> String {
        match term.shape() {
            Shape::Skip => "Skip".into(),
            Shape::Seq(first, second) => match first.shape() {
                Shape::Seq(..) => format!("({}) ;; {}", self.term(&first), self.term(&second)),
                _ => format!("{} ;; {}", self.term(&first), self.term(&second)),
            },
            Shape::Par(_, threads) => {
                format!("Par {}", list(threads.iter().map(|it| self.term(it))))
            }
            Shape::Action(statement) => {
                let entry = self.texts.entry(Arc::as_ptr(&statement.kind).addr());
                let name = format!("statement_{}", entry.index());
                entry.or_insert_with(|| self.printer.term(statement, 4));
                name
            }
        }
    }
}

/// What the templates of a proof and of a refutation both need.
fn common(subject: &Subject, relation: &Relation, monitored: &Monitored) -> Value {
    let printer = Printer::new(subject.model);
    json!({
        "theory": subject.theory("Moves"),
        "relation": names::relation(subject.name()),
        "related": conjunction(&printer, &relation.formula),
        "left": terms::cells(&printer, &relation.left),
        "right": terms::cells(&printer, &relation.right),
        "finishing": terms::one_of("m", &monitored.finishing),
        "first": first_state(&printer, monitored),
    })
}

/// `second` is about the second program.
pub fn proof(
    subject: &Subject,
    second: &Property,
    relation: &Relation,
    monitor: &Subsets<Counterparts>,
    tables: &Tables,
    monitored: &Monitored,
) -> Argument {
    let (model, counterparts, needed) = (subject.model, &monitor.explainer, monitor.needed(tables));
    let printer = Printer::new(model);
    let moves =
        tables.moves.iter().map(|(&(from, letter), to)| (from, &tables.letters[letter], *to));
    let starts = tables.starts.iter().map(|(letter, to)| (0, letter, *to));
    let hops = |(from, letter, to): (usize, &Vec<_>, usize)| {
        Vec::from_iter(needed[to].iter().map(|it| monitor.hop(from, letter, *it)))
    };
    let all: Vec<&Hop<Vec<usize>>> = starts.clone().chain(moves.clone()).flat_map(hops).collect();
    let ways = Vec::from_iter(all.iter().map(|hop| [&[hop.from][..], &hop.way].concat()));
    let configs = IndexSet::<usize>::from_iter(ways.iter().flatten().copied());
    let number = |config: &usize| configs.get_index_of(config).expect("it is numbered");

    let mut statements = Statements { printer, texts: IndexMap::new() };
    let node = |index: &usize| {
        let config = &counterparts.configs[*index];
        let state = state_record(&printer, &config.state, "cs");
        format!("({},\n      \\<lambda>cs. {state})", statements.term(config.term()))
    };
    let nodes = Vec::from_iter(configs.iter().map(node));

    let edges = BTreeSet::from_iter(ways.iter().flat_map(|way| way.windows(2)));
    let (mut alike, mut steps) = (BTreeMap::<_, Vec<String>>::new(), 0);
    for edge in edges {
        let step = counterparts.between(edge[0], edge[1]);
        let earlier = step.picks.as_ref().map_or("\\<lambda>cs. cs".into(), |picks| {
            format!("sooner (picks {})", picks_entry(model, picks))
        });
        let rest = list(step.positions[1..].iter().map(numbers));
        let fact = format!("edge {} {}", number(&edge[0]), number(&edge[1]));
        alike.entry((numbers(&step.positions[0]), rest, earlier)).or_default().push(fact);
        steps += step.positions.len() as u32;
    }
    let edges = Vec::from_iter(alike.into_iter().flat_map(|((first, rest, earlier), facts)| {
        let group =
            move |facts| json!({"first": first, "rest": rest, "earlier": earlier, "facts": facts});
        groups(&facts, " \\<and>").into_iter().map(group)
    }));

    let way = |origin: usize, hop: &Hop<Vec<usize>>| {
        format!("({origin}, {})", numbers(hop.way.iter().map(number)))
    };
    let row = |(from, letter, to): (usize, &Vec<_>, usize)| {
        let origin =
            |hop: &Hop<_>| needed[from].binary_search(&hop.from).expect("its origin is kept");
        let ways = needed[to].iter().map(|it| monitor.hop(from, letter, *it));
        let ways = list(ways.map(|hop| way(origin(hop), hop)));
        format!("({from}, {}, {to}, {ways})", terms::values(&printer, letter))
    };
    let rows = groups(&Vec::from_iter(moves.map(row)), ",");
    let start = |(_, letter, to): (usize, &Vec<_>, usize)| {
        let ways = needed[to].iter().map(|it| monitor.hop(0, letter, *it));
        let ways = list(ways.map(|hop| way(number(&hop.from), hop)));
        json!({"letter": terms::values(&printer, letter), "state": to, "ways": ways})
    };
    let sets = Vec::from_iter(needed.iter().map(|set| numbers(set.iter().map(number))));

    let (plain, name) = (subject.plain(), subject.theory("Moves"));
    let mut data = common(subject, relation, monitored);
    let blocks = model.blocks.iter().map(|block| format!("{}_def", names::block(&block.name)));
    for (key, value) in [
        ("faults", json!(faults(&printer))),
        ("pre", json!(names::pre(&plain))),
        ("program", json!(names::program(&model.programs[second.program].name))),
        ("blocks", json!(wrapped(blocks, 2))),
        ("flagged", json!(printer.encoding.partial_tests)),
        ("statements", json!(Vec::from_iter(statements.texts.values()))),
        ("nodes", numbered("spot", "state spot", &nodes)),
        ("edge_names", json!(terms::names("edges", edges.len()))),
        ("edges", json!(edges)),
        ("sets", numbered("kept", "int list", &sets)),
        ("row_names", json!(terms::names("rows", rows.len()))),
        ("rows", json!(rows)),
        ("start_names", json!(terms::names("start", tables.starts.len()))),
        ("starts", json!(Vec::from_iter(starts.map(start)))),
    ] {
        data[key] = value;
    }
    let text =
        render(include_str!("../../../../templates/conformance/Counterparts.thy.hbs"), &data);
    Argument {
        conclusion: format!(
            "using {} counterparts_by_monitor[OF monitored[unfolded Instance.{rely}_def]]\n  \
             unfolding Model.{}_def Instance.{claim}_def Instance.{rely}_def implements_def never_faults_def\n  \
             by simp",
            names::proof(&plain),
            names::claim(subject.name()),
            rely = names::rely(&plain),
            claim = names::claim(&plain),
        ),
        imports: vec![names::proof_theory(subject.index, &plain)],
        theorem: Theorem::holds(subject.index, subject.name()),
        mark: format!("{name}.left_cells"),
        noticed: "\\<lambda>_ _. True".into(),
        letter: format!("{name}.left_cells"),
        theories: vec![Theory { name, text }],
        time: PER_STEP * steps + PER_COMPARISON * ways.iter().map(|way| way.len() as u32).sum(),
    }
}

/// None if the first program's computation is too long for the kernel.
pub fn refutation(
    subject: &Subject,
    relation: &Relation,
    progress: &Progress,
    tables: &Tables,
    monitored: &Monitored,
    trace: &Trace,
    replay: &Replay,
) -> Option<Argument> {
    let (printer, plain, name) =
        (Printer::new(subject.model), subject.plain(), subject.theory("Moves"));
    let truth = |it: &bool| if *it { "True" } else { "False" }.to_string();
    let flags = Vec::from_iter(progress.flags.iter().map(|flags| list(flags.iter().map(truth))));
    let moves =
        tables.moves.iter().map(|(&(from, letter), to)| (from, &tables.letters[letter], to));
    let starts = tables.starts.iter().map(|(letter, to)| (0, letter, to));
    let rows = starts.chain(moves).map(|(from, letter, to)| {
        format!("enters (moves_to {from}) {} {to}", terms::values(&printer, letter))
    });
    let settled =
        tables.settled.iter().map(|it| format!("(\\<forall>l. enters (moves_to {it}) l {it})"));
    let rows = groups(&Vec::from_iter(rows.chain(settled)), " \\<and>");
    let shown = list(progress.shown.iter().map(|letter| terms::values(&printer, letter)));
    let finished = truth(&progress.has_finished);

    let mut data = common(subject, relation, monitored);
    for (key, value) in [
        ("type", json!(terms::type_of(&relation.left))),
        ("shown", json!(shown)),
        ("finished", json!(finished)),
        ("flags", numbered("flags", "bool list", &flags)),
        ("row_names", json!(terms::names("rows", rows.len()))),
        ("rows", json!(rows)),
    ] {
        data[key] = value;
    }
    let text = render(include_str!("../../../../templates/conformance/Progress.thy.hbs"), &data);
    let traced = Traced {
        theory: subject.theory("Run"),
        imports: name.clone(),
        assumptions: &plain,
        shows: format!(
            "\\<lambda>ss q. remdups_adj (map left_cells ss) = shown \\<and> ({finished} \\<longrightarrow> q = Skip)"
        ),
        definitions: vec!["left_cells".into(), "shown".into()],
        conclusion: String::new(),
    };
    let run = trace_theory(subject.model, subject.property, trace, replay, &traced)?;
    let rely = format!("Instance.{}_def", names::rely(&plain));
    Some(Argument {
        conclusion: format!(
            "unfolding Model.{}_def de_Morgan_conj\n  by (intro disjI2 no_counterpart[OF\n    \
             {}.traced[unfolded {rely}] monitored[unfolded {rely}] {name}.origin])",
            names::claim(subject.name()),
            run.name,
        ),
        imports: vec![run.name.clone()],
        theorem: Theorem::fails(subject.index, subject.name()),
        mark: format!("{name}.right_cells"),
        noticed: "\\<lambda>_ _. True".into(),
        letter: format!("{name}.right_cells"),
        theories: vec![Theory { name, text }, run],
        time: PER_COMPARISON * (tables.moves.len() * progress.shown.len()) as u32,
    })
}
