//! Simulations as tables of pairs of residual terms, and their validation.

mod mismatch;
pub mod relation;
pub mod terms;

pub use mismatch::{Exchange, Hiding, Mismatch, Obstacle, Round};
pub use relation::Relation;
use rustc_hash::FxHashMap;
pub use terms::Offer;
use terms::{OfferId, SKIP, Term, Terms};

use super::{Lemma, Lemmas};
use crate::certificate::solver::GiveUp;
use crate::language::logic::Expr;

/// A term of the refining program, and one of the refined program.
pub type Pair = (Term, Term);

/// The steps that answer one step, as indices into the refined term's menu.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    pub replies: Vec<usize>,
    /// For the states in which the step faults.
    pub faulting: Vec<usize>,
}

/// Why a search holds a pair to be similar.
#[derive(Clone, Debug)]
pub enum Choice {
    Finished,
    /// By the closure rules, with the partner of each thread.
    Threads(Vec<usize>),
    Steps(Vec<Answer>),
}

/// Offers are indices into [`Table::offers`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Duty {
    Answers { step: OfferId, replies: Vec<OfferId>, faulting: Vec<OfferId> },
    KeepsOpen { steps: Vec<OfferId>, replies: Vec<OfferId> },
}

/// A row of the library's method `table`. A link is an index of a thread or a step, and a row.
#[derive(Clone, Debug)]
pub enum Row {
    Finished,
    /// Each partner is counted among the threads that have none yet.
    Threads {
        partners: Vec<(usize, usize)>,
        after: usize,
    },
    /// The numbers beside the links are indices of duties.
    Steps {
        keeps_open: Option<usize>,
        steps: Vec<(usize, Vec<(usize, usize)>)>,
    },
}

/// The pairs to be shown similar are the first rows.
#[derive(Clone, Debug)]
pub struct Table {
    /// Whether the claim's right program is the refining one.
    pub converse: bool,
    pub offers: Vec<Offer>,
    pub duties: Vec<Duty>,
    pub rows: Vec<Row>,
}

/// A proof of `refines` or `equivalent`. A symmetric relation has one table for both directions.
#[derive(Clone, Debug)]
pub struct Simulation {
    pub tables: Vec<Table>,
    pub facts: Vec<Lemma>,
}

/// Gives each distinct item the next number.
struct Numbering<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Clone + Eq + std::hash::Hash> Numbering<T> {
    fn starting_with(items: Vec<T>) -> Self {
        Numbering { numbers: items.iter().cloned().zip(0..).collect(), items }
    }

    fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

impl Duty {
    /// What it demands of related states.
    pub fn formula(&self, terms: &Terms, relation: &Relation) -> Expr {
        let effects = |offers: &[OfferId]| {
            offers.iter().map(|offer| &terms.effects[*offer]).collect::<Vec<_>>()
        };
        match self {
            Duty::Answers { step, replies, faulting } => {
                relation.answers(&terms.effects[*step], &effects(replies), &effects(faulting))
            }
            Duty::KeepsOpen { steps, replies } => {
                relation.keeps_open(&effects(steps), &effects(replies))
            }
        }
    }

    /// Where the pair's second term can step, so can its first.
    pub fn keeps_open(terms: &mut Terms, pair: Pair) -> Duty {
        let mut offers = |term| terms.menu(term).iter().map(|step| step.offer).collect();
        Duty::KeepsOpen { steps: offers(pair.0), replies: offers(pair.1) }
    }
}

impl Table {
    /// Follows the choices from the roots, and validates each. With `alert`, enabledness is kept
    /// too.
    pub fn validated(
        terms: &mut Terms,
        relation: &Relation,
        (roots, alert): (&[Pair], bool),
        choices: &FxHashMap<Pair, Choice>,
        lemmas: &mut Lemmas,
    ) -> Result<Table, GiveUp> {
        let (mut pairs, mut duties) =
            (Numbering::starting_with(roots.to_vec()), Numbering::starting_with(Vec::new()));
        let mut rows = Vec::new();
        while let Some(&pair) = pairs.items.get(rows.len()) {
            let row = match choices.get(&pair) {
                Some(Choice::Finished) if pair == (SKIP, SKIP) => Some(Row::Finished),
                Some(Choice::Threads(partners)) => threads_row(terms, pair, partners, &mut pairs),
                Some(Choice::Steps(answers)) if pair.0 != SKIP && pair.1 != SKIP => {
                    let keeps_open = alert.then(|| duties.number(Duty::keeps_open(terms, pair)));
                    steps_row(terms, pair, answers, &mut pairs, &mut duties)
                        .map(|steps| Row::Steps { keeps_open, steps })
                }
                _ => None,
            };
            rows.push(row.ok_or_else(|| {
                GiveUp::Invalid("a row of the simulation does not fit its terms".into())
            })?);
        }
        let related = relation.holds();
        for duty in &duties.items {
            lemmas.establish(&[&related], &duty.formula(terms, relation))?;
        }
        Ok(Table {
            converse: relation.converse,
            offers: terms.offers.clone(),
            duties: duties.items,
            rows,
        })
    }
}

fn threads_row(
    terms: &mut Terms,
    pair: Pair,
    partners: &[usize],
    pairs: &mut Numbering<Pair>,
) -> Option<Row> {
    let ((ours, our_rest), (theirs, their_rest)) = (terms.fork(pair.0)?, terms.fork(pair.1)?);
    let (mut free, mut links) = (Vec::from_iter(0..theirs.len()), Vec::new());
    for (thread, partner) in ours.iter().zip(partners) {
        let at = free.iter().position(|other| other == partner)?;
        links.push((at, pairs.number((*thread, theirs[free.remove(at)]))));
    }
    let complete = free.is_empty() && links.len() == ours.len();
    complete.then(|| Row::Threads { partners: links, after: pairs.number((our_rest, their_rest)) })
}

type Served = Vec<(usize, Vec<(usize, usize)>)>;

fn steps_row(
    terms: &mut Terms,
    pair: Pair,
    answers: &[Answer],
    pairs: &mut Numbering<Pair>,
    duties: &mut Numbering<Duty>,
) -> Option<Served> {
    let (ours, theirs) = (terms.menu(pair.0), terms.menu(pair.1));
    let offers = |indices: &[usize]| {
        indices.iter().map(|at| Some(theirs.get(*at)?.offer)).collect::<Option<Vec<_>>>()
    };
    let mut served = Vec::new();
    for (at, step) in ours.iter().enumerate() {
        let Answer { replies, faulting } = answers.get(at)?;
        let duty = Duty::Answers {
            step: step.offer,
            replies: offers(replies)?,
            faulting: offers(faulting)?,
        };
        let links = replies
            .iter()
            .map(|reply| (*reply, pairs.number((step.result, theirs[*reply].result))));
        served.push((duties.number(duty), links.collect()));
    }
    Some(served)
}
