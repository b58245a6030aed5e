//! The greatest simulation, computed only where the given pairs need it.
//!
//! A pair is taken to be similar until it is lost. Parallel compositions are first matched thread
//! by thread; their interleavings are explored only if that fails, those with few switches first.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::judge::{Breach, Judge};
use crate::certificate::simulation::terms::{SKIP, Step, Terms};
use crate::certificate::simulation::{Answer, Choice, Duty, Pair};
use crate::certificate::solver::{GiveUp, Limit};
use crate::search::config::refinement::MAX_PAIRS;

/// Why a pair is not similar.
pub struct Loss {
    /// How many pairs were lost before it.
    pub order: usize,
    /// The step with no answer; none if only enabledness is not kept.
    pub step: Option<usize>,
    pub states: Breach,
}

/// A pair that a choice rests on, and whether it is to be looked at soon.
type Support = (Pair, bool);

pub struct Game<'a, 'm> {
    pub terms: &'a mut Terms<'m>,
    pub judge: Judge<'a>,
    pub choices: FxHashMap<Pair, Choice>,
    pub losses: FxHashMap<Pair, Loss>,
    /// Whether enabledness has to be kept.
    alert: bool,
    /// The pairs whose choices have rested on each pair.
    users: FxHashMap<Pair, Vec<Pair>>,
    /// The thread whose step first led to each pair.
    focus: FxHashMap<Pair, usize>,
}

impl<'a, 'm> Game<'a, 'm> {
    pub fn new(terms: &'a mut Terms<'m>, judge: Judge<'a>, alert: bool) -> Game<'a, 'm> {
        let (choices, losses, users, focus) = Default::default();
        Game { terms, judge, choices, losses, alert, users, focus }
    }

    pub fn is_lost(&self, pair: Pair) -> bool {
        (pair.0 == SKIP) != (pair.1 == SKIP) || self.losses.contains_key(&pair)
    }

    /// The index of a root that is not similar; with none, the choices prove them all.
    pub fn play(&mut self, roots: &[Pair]) -> Result<Option<usize>, GiveUp> {
        let mut pending: VecDeque<Pair> = roots.iter().copied().collect();
        loop {
            if let Some(lost) = roots.iter().position(|root| self.is_lost(*root)) {
                return Ok(Some(lost));
            }
            let Some(pair) = pending.pop_front() else { return Ok(None) };
            self.judge.budget.check()?;
            let used = |users: &Vec<Pair>| users.iter().any(|user| !self.is_lost(*user));
            let needed = roots.contains(&pair) || self.users.get(&pair).is_some_and(used);
            if !needed || self.is_lost(pair) || self.choices.contains_key(&pair) {
                continue;
            }
            if self.users.len() > MAX_PAIRS {
                return Err(GiveUp::Limit(Limit::TermPairs));
            }
            match self.choose(pair)? {
                Ok((choice, rests_on)) => {
                    self.choices.insert(pair, choice);
                    for (other, urgent) in rests_on.into_iter().rev() {
                        self.users.entry(other).or_default().push(pair);
                        if urgent { pending.push_front(other) } else { pending.push_back(other) }
                    }
                }
                Err(loss) => {
                    self.losses.insert(pair, loss);
                    for user in self.users.get(&pair).into_iter().flatten() {
                        if self.choices.remove(user).is_some() {
                            pending.push_front(*user);
                        }
                    }
                }
            }
        }
    }

    /// A choice and the pairs that it rests on.
    fn choose(&mut self, pair: Pair) -> Result<Result<(Choice, Vec<Support>), Loss>, GiveUp> {
        if pair == (SKIP, SKIP) {
            return Ok(Ok((Choice::Finished, Vec::new())));
        }
        let mut suspects = Vec::new();
        if let (Some((ours, our_rest)), Some((theirs, their_rest))) =
            (self.terms.fork(pair.0), self.terms.fork(pair.1))
            && ours.len() == theirs.len()
        {
            let fits = |a: usize, b: usize| !self.is_lost((ours[a], theirs[b]));
            let twin = |a: usize| {
                if ours[a] == theirs[a] {
                    a
                } else {
                    theirs.iter().position(|t| *t == ours[a]).unwrap_or(a)
                }
            };
            if let Some(partners) =
                matching(ours.len(), &fits, &twin).filter(|_| !self.is_lost((our_rest, their_rest)))
            {
                let threads =
                    ours.iter().zip(&partners).map(|(thread, partner)| (*thread, theirs[*partner]));
                let rests_on =
                    threads.chain([(our_rest, their_rest)]).map(|pair| (pair, true)).collect();
                return Ok(Ok((Choice::Threads(partners), rests_on)));
            }
            suspects.extend((0..ours.len()).filter(|thread| !fits(*thread, *thread)));
        }
        let order = self.losses.len();
        if self.alert {
            let duty = Duty::keeps_open(self.terms, pair);
            if let Some(states) = self.judge.breach(self.terms, duty)? {
                return Ok(Err(Loss { order, step: None, states }));
            }
        }
        let (ours, theirs) = (self.terms.menu(pair.0), self.terms.menu(pair.1));
        let (mut answers, mut rests_on) = (Vec::new(), Vec::new());
        for (at, step) in ours.iter().enumerate() {
            let answer = match self.answer(step, &theirs)? {
                Ok(answer) => answer,
                Err(states) => return Ok(Err(Loss { order, step: Some(at), states })),
            };
            let (thread, focus) = (threads(step).next(), self.focus.get(&pair).copied());
            let urgent = thread.is_none_or(|thread| {
                focus.map_or(suspects.contains(&thread), |focus| focus == thread)
            });
            for next in answer.replies.iter().map(|reply| (step.result, theirs[*reply].result)) {
                if let Some(thread) = thread.filter(|_| {
                    !self.users.contains_key(&next) && !self.choices.contains_key(&next)
                }) {
                    self.focus.insert(next, thread);
                }
                rests_on.push((next, urgent));
            }
            answers.push(answer);
        }
        Ok(Ok((Choice::Steps(answers), rests_on)))
    }

    /// As few replies as answer the step from all related states.
    fn answer(&mut self, step: &Step, menu: &[Step]) -> Result<Result<Answer, Breach>, GiveUp> {
        if self.judge.never_open(step.offer) {
            return Ok(Ok(Answer::default()));
        }
        let mut order: Vec<usize> =
            (0..menu.len()).filter(|at| !self.judge.never_open(menu[*at].offer)).collect();
        order.sort_by_key(|at| {
            (threads(step).ne(threads(&menu[*at])), !self.judge.same(step.offer, menu[*at].offer))
        });
        let faults =
            |at: &usize| self.judge.may_fault(step.offer) && self.judge.may_fault(menu[*at].offer);
        let mut all = Answer {
            replies: order
                .iter()
                .copied()
                .filter(|at| !self.is_lost((step.result, menu[*at].result)))
                .collect(),
            faulting: order.iter().copied().filter(faults).collect(),
        };
        let mut breach = |answer: &Answer| {
            let offers = |indices: &[usize]| indices.iter().map(|at| menu[*at].offer).collect();
            let (replies, faulting) = (offers(&answer.replies), offers(&answer.faulting));
            self.judge.breach(self.terms, Duty::Answers { step: step.offer, replies, faulting })
        };
        for reply in &all.replies {
            let faulting = all.faulting.iter().copied().filter(|at| at == reply).collect();
            let single = Answer { replies: vec![*reply], faulting };
            if breach(&single)?.is_none() {
                return Ok(Ok(single));
            }
        }
        if let Some(states) = breach(&all)? {
            return Ok(Err(states));
        }
        for spare in order.iter().rev() {
            let without =
                |indices: &[usize]| indices.iter().copied().filter(|at| at != spare).collect();
            let no_reply = Answer { replies: without(&all.replies), ..all.clone() };
            all = if breach(&no_reply)?.is_none() { no_reply } else { all };
            let no_fault = Answer { faulting: without(&all.faulting), ..all.clone() };
            all = if breach(&no_fault)?.is_none() { no_fault } else { all };
        }
        Ok(Ok(all))
    }
}

/// The thread that takes the step, in each enclosing parallel composition.
pub fn threads(step: &Step) -> impl Iterator<Item = usize> + '_ {
    step.position.iter().filter_map(|entry| entry.checked_sub(1))
}

/// A different partner that fits for each of `count` threads, by augmenting paths.
fn matching(
    count: usize,
    fits: &dyn Fn(usize, usize) -> bool,
    favourite: &dyn Fn(usize) -> usize,
) -> Option<Vec<usize>> {
    fn place(
        thread: usize,
        options: &[Vec<usize>],
        owners: &mut [Option<usize>],
        tried: &mut [bool],
    ) -> bool {
        let free = options[thread].iter().copied().find(|partner| owners[*partner].is_none());
        let partner = free.or_else(|| {
            options[thread].iter().copied().find(|partner| {
                !std::mem::replace(&mut tried[*partner], true)
                    && owners[*partner].is_some_and(|owner| place(owner, options, owners, tried))
            })
        });
        partner.inspect(|partner| owners[*partner] = Some(thread)).is_some()
    }
    let options_of =
        |a: usize| [favourite(a), a].into_iter().chain(0..count).filter(|b| fits(a, *b)).collect();
    let options: Vec<Vec<usize>> = (0..count).map(options_of).collect();
    let mut owners = vec![None; count];
    if !(0..count).all(|thread| place(thread, &options, &mut owners, &mut vec![false; count])) {
        return None;
    }
    (0..count).map(|thread| owners.iter().position(|owner| *owner == Some(thread))).collect()
}
