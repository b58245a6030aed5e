//! Random programs, with claims that are steered by the explored states to be true or nearly so.

use std::collections::BTreeSet;

use super::explore::Explored;
use super::grammar::Family;
use super::states::{self, holds};
use crate::language::logic::{Expr, Time};
use crate::oracles::random::Random;
use crate::system::instance::load;
use crate::system::model::{ClaimKind, Goal, Model, Property, Type};
use crate::system::semantics::State;

const PROGRAMS: [&str; 7] = [
    "{ $P $P $P }",
    "{ par { thread { $P } thread { $P } } }",
    "{ par { thread { $P $P } thread { $P } } }",
    "{ par { thread { $P $A } thread { $A $P } } }",
    "{ $A par { thread { $P } thread { $P } thread { $A } } $A }",
    "{ par { thread { while $C { $P } } thread { wait $C; $A } } }",
    "{ par { thread { while m != Done { flag := !flag; \
     $A } } thread { await flag { $A } m := Done; } } }",
];

/// Each has threads `w` with a local `own` and a region `cs`.
const WITH_LOCALS: [&str; 4] = [
    "{ par { thread w for i in 0..1 { var own: 0..2 = y; region cs { $A } y := own; } } }",
    "{ par { thread w for i in 0..0 { var own: 0..2 = any; $P region cs { $P } } thread { $P } } }",
    "{ par { thread w for i in 0..0 { loop { var own: 0..2 = $I % 3; \
     region cs { $P if $C { break; } } } } thread { $A $A } } }",
    "{ $P par { thread w for i in 0..0 { region cs { var own: 0..2 = 1; recv line, own; } } \
     thread { $P send line, y; } } }",
];

const ABOUT_LOCALS: [&str; 10] = [
    "guarantee w'[0].own >= w[0].own || $G;",
    "guarantee w'[0].cs != w[0].cs || $G;",
    "guarantee keeps(w[0].own) || $C;",
    "eventually w[0].cs || $C;",
    "always eventually w[0].own != 1 || $C;",
    "invariant w[0].cs ==> $C;",
    "forall k in 0..1: reachable w[0].own == k && $C;",
    "leadsto w[0].cs ~> $C;",
    "eventually always !w[0].cs || $C;",
    "post w[0].own <= $I;",
];

const CLAUSES: [&str; 12] = [
    "reachable $C && $C;",
    "always eventually $C;",
    "eventually always $B;",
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
        let patterns = if self.family == Family::Forms { &WITH_LOCALS[..] } else { &PROGRAMS };
        let (pattern, depth) =
            (self.random.pick(patterns), if paired { 1 } else { 1 + self.random.below(2) });
        let mut body = self.random.fill(pattern, depth);
        let mut other = body.clone();
        if paired && self.family != Family::Forms && self.one_in(3) {
            let [first, second] =
                ["thread { $P }", "thread { $P $A }"].map(|thread| self.random.fill(thread, 1));
            (body, other) = (
                format!("{{ par {{ {first} {second} }} }}"),
                format!("{{ par {{ {second} {first} }} }}"),
            );
        }
        let mut text = self.random.fill(blocks, 0);
        let mut assumed = self.family.bounds().to_string();
        for (assumption, odds) in [("pre $C || $C; ", 4), ("rely $R; ", 3), ("hint $B; ", 8)] {
            if self.one_in(odds) {
                assumed += &self.random.fill(assumption, 2);
            }
        }
        if self.family == Family::Forms && !paired && self.one_in(6) {
            let about_locals = ["pre w[0].own == y || $C; ", "rely !w[0].cs && $R; "];
            let assumption = self.random.pick(&about_locals);
            assumed += &self.random.fill(assumption, 2);
        }
        assumed += self.random.pick(&["", "fairness weak; ", "fairness minimal; "]);
        if !body.contains('@') {
            text.clear();
        }
        text += &format!("program p@ {body}\n");
        let model = self.load(&format!("{text} claim c for p {{ {assumed} }}"));
        let explored = Explored::new(&model, property(&model, 0))?;
        if (!explored.faulting.is_empty() || explored.starts == 0) && !self.one_in(6) {
            return None;
        }
        let count = self.random.pick(&[1, 1, 2, 3]);
        let clauses: Vec<String> =
            (0..count).map(|_| self.clause(&text, &assumed, &model, &explored)).collect();
        let mut claim = format!("{assumed}{}", clauses.join(" "));
        if self.family == Family::Words && !paired && self.one_in(3) {
            claim += self.random.pick(&[" race_free a;", " race_free bits, m;", " race_free x;"]);
        }
        if !paired {
            return Some(format!("{text}claim c@ for p@ {{ {claim} }}\n"));
        }
        let (edits, relation) = self.random.pick(match self.family {
            Family::Finite => &EDITS,
            // The other edits would not leave choices and calls well-formed.
            Family::Forms | Family::Words => &EDITS[..4],
            _ => &EDITS[..EDITS.len() - 1],
        });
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
        let about_locals = self.family == Family::Forms && self.one_in(3);
        let pattern = self.random.pick(if about_locals { &ABOUT_LOCALS[..] } else { &CLAUSES });
        let candidates: Vec<String> = (0..12).map(|_| self.random.fill(pattern, 2)).collect();
        if self.one_in(5) {
            return candidates[0].clone();
        }
        let claims = candidates
            .iter()
            .enumerate()
            .map(|(k, clause)| format!("claim c{k} for p {{ {assumed}{clause} }}"));
        let model = self.load(&(program.to_string() + &claims.collect::<String>()));
        let good = (0..candidates.len()).find(|k| {
            let property = property(&model, *k);
            let goal = &property.clauses[0].goal;
            !is_trivial(goal, &model, explored) && explored.satisfies(goal, property.fairness)
        });
        good.map_or_else(|| self.summary(&model, explored), |k| candidates[k].clone())
    }

    /// An invariant or a postcondition that lists the values that two cells take together, or all
    /// but one pair.
    fn summary(&mut self, model: &Model, explored: &Explored) -> String {
        let cells: Vec<_> =
            model.shared_cells().filter(|var| !model.show_cell(*var).contains("line")).collect();
        let (first, second) = (self.random.pick(&cells), self.random.pick(&cells));
        let is = |var: crate::language::logic::Var, state: &State| {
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
fn is_trivial(goal: &Goal, model: &Model, explored: &Explored) -> bool {
    let mut reached = explored.configs.iter().map(|config| &config.state);
    match goal {
        Goal::Invariant(formula) | Goal::Post(formula) => {
            let read = formula.shift(Time::Old, Time::Now).vars();
            states::all(model, |var| read.contains(&var)).iter().all(|s| holds(formula, s, s))
        }
        Goal::EventuallyAlways(answer) => reached.all(|s| holds(answer, s, s)),
        Goal::Reachable(answer) => reached.take(explored.starts).any(|s| holds(answer, s, s)),
        Goal::Eventually(answer) => reached.take(explored.starts).all(|s| holds(answer, s, s)),
        Goal::LeadsTo(request, answer) => {
            reached.all(|s| !holds(request, s, s) || holds(answer, s, s))
        }
        _ => false,
    }
}
