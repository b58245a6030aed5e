//! Settles a game that is too large to play out, if one side has a simple strategy.

use super::moves::{Answer, Question, answer};
use super::{Game, Outcome};
use crate::certificate::solver::{Budget, GiveUp, Solver};
use crate::language::logic::Time::{Next, Now, Old};
use crate::language::logic::{Expr, Op, Sort, Time, Var};

/// The integers that stand in a set for all those that no formula names.
pub const SPARE_ELEMENTS: usize = 8;

pub fn outcome(game: &Game, budget: &Budget) -> Result<Outcome, GiveUp> {
    let mut solver = game.solver(SPARE_ELEMENTS, budget)?;
    let called = game.pre.shift(Now, Old);
    // What holds between the call and the code's first step.
    let waiting = [&game.pre.conjuncts()[..], &relations(game, &game.rely)].concat();
    let waiting =
        Expr::and([called.clone(), lasting(game, &mut solver, &called, waiting, &game.rely)?]);

    let good = Expr::and([game.or_idle(&game.guarantee), game.post.shift(Now, Next)]);
    let one_step = Question { given: waiting.clone(), good, knows_old: false };
    if let Answer::Always = answer(game, &one_step, budget)? {
        return Ok(Outcome::Won);
    }
    if let Answer::Stuck(start) = answer(game, &out_of_reach(game, &mut solver)?, budget)? {
        return Ok(Outcome::Lost(start));
    }
    for question in approaches(game, &mut solver, &waiting)? {
        if let Answer::Always = answer(game, &question, budget)? {
            return Ok(Outcome::Won);
        }
    }
    Err(GiveUp::Unsupported(
        "neither a way to its `post` nor an obstacle was found. That is easier to tell if the \
         variables have small ranges, or if the `guarantee` allows one step to the `post`"
            .into(),
    ))
}

fn implies(solver: &mut Solver, premises: &[&Expr], goal: &Expr) -> Result<bool, GiveUp> {
    Ok(!solver.satisfiable(&[premises, &[&goal.not()]].concat())?)
}

fn is_as_at(var: &Var, time: Time) -> Expr {
    Expr::var(*var).equals(&Expr::var(var.at(time)))
}

/// What may hold between `Old` and `Now` after any number of these steps.
fn relations(game: &Game, step: &Expr) -> Vec<Expr> {
    let mut all = step.shift(Now, Old).shift(Next, Now).conjuncts();
    let mut strides = Vec::new();
    step.walk(&mut |part| {
        strides.extend(part.as_int().map(i128::saturating_abs).filter(|n| *n > 1))
    });
    let mut terms: Vec<Expr> = game.cells.iter().copied().map(Expr::var).collect();
    let numbers: Vec<Expr> = terms.iter().filter(|it| it.sort() == Sort::Int).cloned().collect();
    if let [a, b] = &numbers[..] {
        terms.extend([Op::Add, Op::Sub].map(|op| Expr::binary(op, a, b)));
    }
    for now in terms {
        let old = now.shift(Now, Old);
        let at_most = match now.sort() {
            Sort::Bool => Op::Implies,
            Sort::Int => Op::Le,
            Sort::Set => Op::Subset,
        };
        all.extend([Expr::binary(at_most, &old, &now), Expr::binary(at_most, &now, &old)]);
        for stride in strides.iter().filter(|_| now.sort() == Sort::Int).map(|n| Expr::int(*n)) {
            let rest = |term: &Expr| Expr::binary(Op::Mod, term, &stride);
            all.push(rest(&now).equals(&rest(&old)));
            all.extend(
                [now.at_most(&stride), stride.at_most(&now)]
                    .map(|bound| bound.shift(Now, Old).implies(&bound)),
            );
        }
    }
    all
}

/// The conjunction of as many candidates as hold where nothing has changed since `start`, and are
/// kept by each step.
fn lasting(
    game: &Game,
    solver: &mut Solver,
    start: &Expr,
    mut candidates: Vec<Expr>,
    step: &Expr,
) -> Result<Expr, GiveUp> {
    let fresh = Expr::and(game.cells.iter().map(|var| is_as_at(var, Old)));
    let mut holding = |candidates: &[Expr], premises: &[&Expr], time: Time| {
        let mut kept = Vec::new();
        for candidate in candidates {
            if implies(solver, premises, &candidate.shift(Now, time))? {
                kept.push(candidate.clone());
            }
        }
        Ok::<_, GiveUp>(kept)
    };
    candidates = holding(&candidates, &[start, &fresh], Now)?;
    loop {
        let all = Expr::and(candidates.clone());
        let kept = holding(&candidates, &[start, &all, step], Next)?;
        if kept.len() == candidates.len() {
            return Ok(all);
        }
        candidates = kept;
    }
}

/// The environment takes at most one step. Then it rests, or undoes each step of the code if it
/// can. A move stands for all that the code could do after that, and perhaps more.
fn out_of_reach(game: &Game, solver: &mut Solver) -> Result<Question, GiveUp> {
    let (step, rely) = (game.or_idle(&game.guarantee), game.or_idle(&game.rely));
    let swapped = |var: Var| Some(Expr::var(var.at(if var.time == Now { Next } else { Now })));
    let reach = match implies(solver, &[&step], &rely.substitute(&swapped))? {
        true => step,
        false => {
            let (anywhere, candidates) = (Expr::bool(true), relations(game, &game.guarantee));
            let reach = lasting(game, solver, &anywhere, candidates, &step)?;
            reach.shift(Now, Next).shift(Old, Now)
        }
    };
    Ok(Question {
        given: Expr::and([game.pre.shift(Now, Old), rely.shift(Now, Old).shift(Next, Now)]),
        good: Expr::and([reach, game.post.shift(Now, Next)]),
        knows_old: false,
    })
}

/// How far a formula is from holding. It is never negative.
fn distance(formula: &Expr) -> Expr {
    let (zero, one) = (Expr::int(0), Expr::int(1));
    let excess = |a: &Expr, b: &Expr| Expr::ite(&a.at_most(b), &zero, &Expr::binary(Op::Sub, a, b));
    let plus = |a: Expr, b: Expr| Expr::binary(Op::Add, &a, &b);
    match (formula.op(), formula.args()) {
        (Some(Op::And), parts) => parts.iter().map(distance).fold(zero.clone(), plus),
        (Some(Op::Le), [a, b]) => excess(a, b),
        (Some(Op::Lt), [a, b]) => excess(&plus(a.clone(), one), b),
        (Some(Op::Eq), [a, b]) if a.sort() == Sort::Int => plus(excess(a, b), excess(b, a)),
        _ => Expr::ite(formula, &zero, &one),
    }
}

/// Questions any of which shows that the code can get closer to `post` again and again, while it
/// stays in some region. Within that, the environment never takes it further away.
fn approaches(game: &Game, solver: &mut Solver, waiting: &Expr) -> Result<Vec<Question>, GiveUp> {
    let olds = game.post.vars().into_iter().filter(|var| var.time == Old);
    if !implies(solver, &[waiting], &Expr::and(olds.map(|var| is_as_at(&var.at(Now), Old))))? {
        return Ok(Vec::new());
    }
    let halves = |formula: &Expr| {
        let each =
            formula.conjuncts().into_iter().flat_map(|part| match (part.op(), part.args()) {
                (Some(Op::Eq), [a, b]) if a.sort() == Sort::Int => vec![a.at_most(b), b.at_most(a)],
                _ => vec![part.clone()],
            });
        Vec::from_iter(each)
    };
    let (called, step) = (game.pre.shift(Now, Old), game.or_idle(&game.guarantee));
    // What neither side can undo holds for free. What the code must not undo, it has to mind.
    let candidates = [halves(&game.pre), halves(&game.post), relations(game, &game.guarantee)];
    let free = lasting(
        game,
        solver,
        &called,
        candidates.concat(),
        &Expr::or([step.clone(), game.rely.clone()]),
    )?;
    let (before, mut questions) = (distance(&game.post), Vec::new());
    let after = before.shift(Now, Next);
    for minded in [Vec::new(), halves(&game.post), [halves(&game.pre), halves(&game.post)].concat()]
    {
        let region = lasting(game, solver, &called, minded, &game.rely)?;
        let known = Expr::and([called.clone(), free.clone(), region.clone()]);
        if implies(solver, &[&known, &game.rely], &after.at_most(&before))? {
            let closer =
                Expr::and([region.shift(Now, Next), Expr::binary(Op::Lt, &after, &before)]);
            let good = Expr::and([step.clone(), Expr::or([game.post.shift(Now, Next), closer])]);
            questions.push(Question { given: known, good, knows_old: true });
        }
    }
    Ok(questions)
}
