//! Random programs, with claims that are steered by the explored states to be true or nearly so.

use std::collections::BTreeSet;

use super::explore::Explored;
use super::grammar::Family;
use super::states::{self, holds};
use crate::instance::load;
use crate::logic::{Expr, Time};
use crate::model::{ClaimKind, Goal, Model, Property, Type};
use crate::random::Random;
use crate::semantics::State;

const PROGRAMS: [&str; 7] = [
    "{ $P $P $P }",
    "{ par { thread { $P } thread { $P } } }",
    "{ par { thread { $P $P } thread { $P } } }",
    "{ par { thread { $P $A } thread { $A $P } } }",
    "{ $A par { thread { $P } thread { $P } thread { $A } } $A }",
    "{ par { thread { while $C { $P } } thread { wait $C; $A } } }",
    "{ par { thread { while m != Done { flag := !flag; $A } } thread { await flag { $A } m := Done; } } }",
];

const CLAUSES: [&str; 9] = [
    "invariant $B || $B;",
    "post $B;",
    "post $I <= old($I) || $C;",
    "guarantee $G;",
    "deadlock_free;",
    "terminates;",
    "eventually $B;",
    "leadsto $C ~> $B;",
    "leadsto $C ~> $C;",
];

/// Changes to a program's text, each with a relation under which the result may still correspond.
const EDITS: [(&[(&str, &str)], &str); 12] = [
    (&[("if ", "if y != y || "), ("x + 1", "1 + x")], ""),
    (&[("wait ", "wait flag && "), ("await ", "await y < 2 && ")], ""),
    (&[(" < ", " <= ")], ""),
    (&[("% 2", "% -2 * -1")], "hiding m"),
    (&[("; y := ", "; m, y := Idle, "), ("{ y := ", "{ m, y := Done, ")], "hiding m"),
    (&[("flag := ", "flag := !")], "hiding flag"),
    (&[("skip;", "a[0] := 0;")], "hiding a, m"),
    (
        &[("flag", "(!flag)"), ("(!flag) := ", "flag := !")],
        "hiding flag via left.flag != right.flag",
    ),
    (
        &[("Busy", "?!"), ("Done", "Busy"), ("?!", "Done")],
        "hiding m via right.m == (left.m == Busy ? Done : left.m == Done ? Busy : Idle)",
    ),
    (&[], "hiding x via left.x <= right.x"),
    (&[], "hiding y via left.y % 2 == right.y % 2"),
    (
        &[("m := Done", "m := Busy")],
        "via left.x == right.x && left.y == right.y && left.flag == right.flag && \
         forall k in 0..1: left.a[k] == right.a[k]",
    ),
];

pub struct Generator {
    pub family: Family,
    /// Shared by all of its models, so that several fit into one file.
    pub declarations: String,
    random: Random,
}

pub fn property(model: &Model, claim: usize) -> &Property {
    let ClaimKind::Property(property) = &model.claims[claim].kind else {
        panic!("not a claim about one program")
    };
    property
}

impl Generator {
    pub fn new(family: Family, seed: u64) -> Generator {
        let mut random = Random::with_grammar(seed, family.grammar());
        Generator { family, declarations: family.declarations(&mut random), random }
    }

    /// Blocks, programs and claims, whose names end in `number`.
    pub fn model(&mut self, number: usize) -> String {
        let paired = self.random.below(5) == 0;
        let text = std::iter::repeat_with(|| self.attempt(paired)).flatten().next();
        text.unwrap().replace('@', &number.to_string())
    }

    pub fn load(&self, text: &str) -> Model {
        let text = self.declarations.clone() + &text.replace('@', "");
        load(&text, &[]).unwrap_or_else(|error| panic!("{text}\n{error:?}"))
    }

    fn one_in(&mut self, n: usize) -> bool {
        self.random.below(n) == 0
    }

    fn attempt(&mut self, paired: bool) -> Option<String> {
        let blocks = "block once@ { $A }\nblock again@ { $A cjump $C to again@ else { $A } }\n";
        let (pattern, depth) =
            (self.random.pick(&PROGRAMS), if paired { 1 } else { 1 + self.random.below(2) });
        let mut body = self.random.fill(pattern, depth);
        let mut other = body.clone();
        if paired && self.one_in(3) {
            let [first, second] =
                ["thread { $P }", "thread { $P $A }"].map(|thread| self.random.fill(thread, 1));
            (body, other) = (
                format!("{{ par {{ {first} {second} }} }}"),
                format!("{{ par {{ {second} {first} }} }}"),
            );
        }
        let mut text = self.random.fill(blocks, 0);
        let mut assumed = self.family.bounds().to_string();
        for (assumption, odds) in
            [("pre $C || $C; ", 4), ("rely $R; ", 3), ("fairness weak; ", 2), ("hint $B; ", 8)]
        {
            if self.one_in(odds) {
                assumed += &self.random.fill(assumption, 2);
            }
        }
        if !body.contains('@') {
            text.clear();
        }
        text += &format!("program p@ {body}\n");
        let model = self.load(&format!("{text} claim c for p {{ {assumed} }}"));
        let explored = Explored::new(&model, property(&model, 0))?;
        if (explored.faults || explored.starts == 0) && !self.one_in(6) {
            return None;
        }
        let count = self.random.pick(&[1, 1, 2, 3]);
        let clauses: Vec<String> =
            (0..count).map(|_| self.clause(&text, &assumed, &model, &explored)).collect();
        let claim = format!("{assumed}{}", clauses.join(" "));
        if !paired {
            return Some(format!("{text}claim c@ for p@ {{ {claim} }}\n"));
        }
        let (edits, relation) =
            self.random.pick(&EDITS[..EDITS.len() - usize::from(self.family != Family::Finite)]);
        let other = edits.iter().fold(other, |text, (old, new)| text.replace(old, new));
        let sides = self.random.pick(&[
            "p@ refines q@",
            "p@ refines q@",
            "p@ equivalent q@",
            "q@ refines p@",
        ]);
        text += &format!("program q@ {other}\nclaim r@: {sides} {relation};\n");
        if sides.starts_with('p') && self.one_in(2) {
            text += &format!(
                "claim c@ for q@ {{ {claim} }}\nclaim t@ for p@ {{ {claim} transfer c@ by r@; }}\n"
            );
        }
        Some(text)
    }

    /// Mostly a clause that holds for a reason that lies in the program.
    fn clause(
        &mut self,
        program: &str,
        assumed: &str,
        model: &Model,
        explored: &Explored,
    ) -> String {
        if self.one_in(4) {
            return self.summary(model, explored);
        }
        let pattern = self.random.pick(&CLAUSES);
        let candidates: Vec<String> = (0..12).map(|_| self.random.fill(pattern, 2)).collect();
        if self.one_in(5) {
            return candidates[0].clone();
        }
        let claims = candidates
            .iter()
            .enumerate()
            .map(|(k, clause)| format!("claim c{k} for p {{ {assumed}{clause} }}"));
        let model = self.load(&(program.to_string() + &claims.collect::<String>()));
        let all = states::all(&model);
        let good = (0..candidates.len()).find(|k| {
            let property = property(&model, *k);
            let goal = &property.clauses[0].goal;
            !is_trivial(goal, &all, explored) && explored.satisfies(goal, property.fairness)
        });
        good.map_or_else(|| self.summary(&model, explored), |k| candidates[k].clone())
    }

    /// An invariant or a postcondition that lists the values that two cells take together, or all but one pair.
    fn summary(&mut self, model: &Model, explored: &Explored) -> String {
        let cells: Vec<_> = model.cells().skip(1).collect();
        let (first, second) = (self.random.pick(&cells), self.random.pick(&cells));
        let is = |var: crate::logic::Var, state: &State| {
            let value = &state[var.cell];
            let shown = match model.owner(var.cell).unwrap().ty {
                Type::Enum(index) => model.enums[index].values[value.number() as usize].clone(),
                _ => model.show_expr(&value.to_expr()),
            };
            format!("{} == {shown}", model.show_expr(&Expr::var(var.at(Time::Now))))
        };
        let both = |state: &State| format!("{} && {}", is(first, state), is(second, state));
        let (keyword, cases): (_, BTreeSet<String>) = match self.random.below(4) {
            0 => ("post", explored.results().map(|(_, end)| both(end)).collect()),
            1 => (
                "post",
                explored
                    .results()
                    .map(|(s, t)| format!("old({}) && {}", is(first, s), is(second, t)))
                    .collect(),
            ),
            _ => ("invariant", explored.configs.iter().map(|config| both(&config.state)).collect()),
        };
        let mut cases: Vec<String> = cases.into_iter().take(16).collect();
        if !cases.is_empty() && self.one_in(4) {
            cases.remove(self.random.below(cases.len()));
        }
        format!("{keyword} {};", if cases.is_empty() { "false".into() } else { cases.join(" || ") })
    }
}

/// Whether the clause would hold whatever the program did.
fn is_trivial(goal: &Goal, all: &[State], explored: &Explored) -> bool {
    let mut reached = explored.configs.iter().map(|config| &config.state);
    match goal {
        Goal::Invariant(formula) | Goal::Post(formula) => all.iter().all(|s| holds(formula, s, s)),
        Goal::Eventually(answer) => reached.take(explored.starts).all(|s| holds(answer, s, s)),
        Goal::LeadsTo(request, answer) => {
            reached.all(|s| !holds(request, s, s) || holds(answer, s, s))
        }
        _ => false,
    }
}
