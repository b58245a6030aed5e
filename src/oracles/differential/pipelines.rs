//! Random threads that talk through queues, start each other and watch each other. These are the
//! steps that are merged on conditions, and the other random models hardly ever meet those.

use std::time::Duration;

use super::{Explored, expected, seeds};
use crate::certificate::Setting;
use crate::certificate::listing::{Cell, Listing, Refusal};
use crate::language::logic::Time;
use crate::oracles::random::Random;
use crate::system::instance::load;
use crate::system::model::{ClaimKind, FAULT};
use crate::{Options, Verdict};

const MODELS_PER_SEED: usize = 10;
const DECLARATIONS: &str = "struct Note { flag: bool, value: 0..2 }
var links[2]: queue<0..2, 2>;
var back: queue<Note, 1>;
var mine[3]: 0..2 = 0;
var note[3]: Note = Note(false, 0);
var seen: 0..2 = 0;
var go: bool = false;
";

/// A thread's number is `@`. The steps of each thread are under that number.
fn phrases(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "V" => ("mine[@]#1#2", "(mine[@] + 1) % 3#mine[@]#seen"),
        "L" => (
            "mine[@] := $V;#mine[@] := (mine[@] + 1) % 3;#seen := mine[@];#seen := mine[@];",
            "mine[@] := any;#seen := $V;#wait len(links[0]) < 2;#mine[1] := 2;#go := true;",
        ),
        "0" => (
            "send links[0], $V;#send links[0], $V;#$L#go := true;#mine[2], go := 1, true;",
            "$0 $0#$0 recv back, note[0];#if mine[0] == 1 { $0 } else { $0 $0 }#\
             await len(links[0]) < 2 { if mine[0] > 0 { send links[0], 0; } else { send links[0], 1; } }",
        ),
        "1" => (
            "recv links[0], mine[1];#send links[1], $V;#recv links[0], mine[1]; send links[1], $V;#$L",
            "$1 $1#recv links[0], seen;#if mine[1] == 1 { $1 } else { $1 $1 }#\
             await len(links[0]) > 0 && head(links[0]) != 2 { recv links[0], mine[1]; }#\
             await len(links[0]) > 0 && len(links[1]) < 2 { recv links[0], mine[1]; send links[1], mine[1]; }",
        ),
        "2" => (
            "recv links[1], mine[2];#recv links[1], mine[2]; seen := mine[2];#$L",
            "$2 $2#$2 send back, Note(mine[2] == 1, $V);#if mine[2] == 1 { $2 } else { $2 $2 }#\
             recv links[0], mine[2];#send links[0], $V;",
        ),
        "W" => (
            "#thread { loop { wait mine[1] != 2 || len(links[0]) == 0; } }",
            "thread { loop { wait mine[2] == 1 || seen == 0; } }#thread { loop { wait true; } }",
        ),
        _ => (
            "invariant seen < 2;#deadlock_free;#post seen == 0;#guarantee seen' >= seen;",
            "deadlock_free;#invariant seen != 1;#fairness minimal; eventually seen > 0;#\
             fairness minimal; terminates;#fairness minimal; eventually always seen == 0;#\
             fairness minimal; leadsto seen == 1 ~> seen != 1;#fairness weak; eventually seen > 0;",
        ),
    }
}

/// A program that brute force can explore, with three claims.
fn model(random: &mut Random, number: usize) -> String {
    loop {
        let mut thread = |thread: usize, start: &str| {
            let steps = random.fill(&format!("${thread} ${thread}"), 2);
            let steps = steps.replace('@', &thread.to_string());
            let repeats = random.pick(&["", "", "loop", "for i in 0..1"]);
            format!("thread {{ {} {repeats} {{ {steps} }} }}\n", random.pick(&["", start]))
        };
        let threads = [thread(0, ""), thread(1, ""), thread(2, "wait go;")].concat();
        let watcher = random.fill("$W", 1);
        let claim =
            |it| format!("claim c{number}_{it} for p{number} {{ {} }}\n", random.fill("$C", 1));
        let claims = String::from_iter((0..3).map(claim));
        let text = format!("program p{number} {{ par {{\n{threads}{watcher} }} }}\n{claims}");
        let model =
            load(&format!("{DECLARATIONS}{text}"), &[]).unwrap_or_else(|it| panic!("{text}{it:?}"));
        let ClaimKind::Property(property) = &model.claims[0].kind else { unreachable!() };
        if Explored::new(&model, property).is_some() {
            return text;
        }
    }
}

fn text(seed: u64) -> String {
    let mut random = Random::with_grammar(seed, phrases);
    let models = String::from_iter((0..MODELS_PER_SEED).map(|number| model(&mut random, number)));
    format!("// seed {seed}\n{DECLARATIONS}{models}")
}

/// A listing must exist for just the true claims. Returns those listings.
fn listings(seed: u64) -> Vec<Listing> {
    let text = text(seed);
    let model = load(&text, &[]).unwrap();
    let mut found = Vec::new();
    for claim in &model.claims {
        let ClaimKind::Property(property) = &claim.kind else { unreachable!() };
        let setting = Setting::new(&model, property).unwrap();
        let old = setting.remembered.iter().map(|var| var.at(Time::Old));
        let vars = setting.cells.iter().copied().chain(old).chain(setting.counters());
        let cells = vars.chain([FAULT]).map(Cell::shown).collect();
        let verdict = match Listing::validated(&setting, cells, Duration::from_secs(300)) {
            Ok(listing) => {
                found.push(listing);
                Verdict::Proved
            }
            Err(Refusal::Unsafe | Refusal::FairCycle) => Verdict::Refuted,
            Err(refusal) => panic!("{}: {refusal}\n{text}", claim.name),
        };
        assert_eq!(Some(verdict), expected(&model, claim), "{}\n{text}", claim.name);
    }
    found
}

fn session(text: &str, engine: &str) -> crate::Session {
    let options = Options { engine: Some(engine.into()), ..Options::default() };
    crate::prove("random.rg", text.as_bytes(), &options).unwrap()
}

#[test]
fn listings_of_pipelines_agree_with_brute_force() {
    let found = Vec::from_iter(seeds(20).flat_map(listings));
    assert!(found.iter().any(|it| it.merging.pipes.len() > 1));
    assert!(found.iter().flat_map(|it| &it.merging.pipes).any(|it| it.contended().count() > 0));
    assert!(found.iter().any(|it| !it.merging.handovers.is_empty()));
    assert!(found.iter().any(|it| !it.merging.watchers.is_empty()));
}

#[test]
fn merged_explorations_of_pipelines_miss_no_violation() {
    let mut refuted = 0;
    for text in seeds(4).map(text) {
        let is_safety = |line: &&str| !line.contains("fairness");
        let text = Vec::from_iter(text.lines().filter(is_safety)).join("\n");
        let model = load(&text, &[]).unwrap();
        for (claim, report) in model.claims.iter().zip(session(&text, "depth-first").claims()) {
            let is_refuted = report.verdict == Verdict::Refuted;
            let is_false = expected(&model, claim) == Some(Verdict::Refuted);
            assert_eq!(is_refuted, is_false, "{}\n{text}", claim.name);
            refuted += usize::from(is_refuted);
        }
    }
    assert!(refuted > 0);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_pipelines() {
    let certify = |text: String| {
        let checked = session(&text, "listing-proof").recheck(&|_| ());
        let checked = checked.unwrap_or_else(|error| panic!("{error}\n{text}"));
        checked.claims().iter().filter(|claim| checked.is_certified(claim)).count()
    };
    let certified: usize = seeds(10).map(text).map(certify).sum();
    println!("{certified:6}  certified claims on pipelines");
    assert!(certified > 0);
}
