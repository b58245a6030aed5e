//! Compares imported models with Spin itself.

use std::collections::BTreeMap;
use std::time::Duration;

use super::valuations::{self, Behaviour, Observed};
use super::verifier::{Verifier, has_spin};
use super::{channels, claims, corners, generate, imported, meaning, scheduling, traces};
use crate::promela::ImportOptions;
use crate::{Options, Story, Verdict};

/// One model in so many has formulas, and goes through the search as well.
const WITH_FORMULAS: u64 = 16;

#[test]
fn spin_has_the_same_rules() {
    if !has_spin("spin_has_the_same_rules") {
        return;
    }
    let all = [
        &meaning::MODELS[..],
        corners::MODELS,
        scheduling::MODELS,
        channels::MODELS,
        traces::MODELS,
    ];
    for (rule, expected, model) in all.concat() {
        let found = Verifier::new(model).expect(rule).verdicts(false);
        assert_eq!(found.get(corners::claim(model)), Some(&expected), "{rule}");
    }
}

#[test]
fn spin_has_the_same_verdicts_on_claims() {
    if !has_spin("spin_has_the_same_verdicts_on_claims") {
        return;
    }
    for (rule, name, expected, model) in claims::MODELS {
        let found = Verifier::new(model).expect(rule).verdicts(false);
        assert_eq!(found.get(*name), Some(expected), "{rule}");
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    SameValuations,
    BothFault,
    SameVerdict,
    OpenVerdict,
    RefusedBySpin,
    RefusedByName,
    TooLarge,
}

fn difference(observed: &[Observed], ours: &Behaviour, theirs: &Behaviour) -> String {
    let (Behaviour::Runs { reached, stuck }, Behaviour::Runs { reached: seen, stuck: ended }) =
        (ours, theirs)
    else {
        return format!(
            "only {} faults",
            if *ours == Behaviour::Faults { "rgcert" } else { "Spin" }
        );
    };
    let (kind, ours, theirs) =
        if reached == seen { ("is stuck at", stuck, ended) } else { ("reaches", reached, seen) };
    let example = ours.symmetric_difference(theirs).next().expect("they differ");
    let values = observed.iter().zip(example).map(|(it, value)| format!("{}={value}", it.in_c));
    let who = if ours.contains(example) { "rgcert" } else { "Spin" };
    format!("only {who} {kind} {}", values.collect::<Vec<_>>().join(" ").replace("now.", ""))
}

/// What the comparison came to, or how the two differ.
fn compare(model: &str, options: &ImportOptions, search: &Options) -> Result<Vec<Outcome>, String> {
    let Some(verifier) = Verifier::new(model) else { return Ok(vec![Outcome::RefusedBySpin]) };
    let import = match imported(model, options).map_err(|error| error.to_string()) {
        Ok(import) => import,
        Err(error) if error.contains("not supported") => return Ok(vec![Outcome::RefusedByName]),
        Err(error) if error.contains("exceeds the limit") => return Ok(vec![Outcome::TooLarge]),
        Err(error) => return Err(error),
    };
    let instance = crate::system::instance::load(import.text(), &[]).unwrap();
    let observed = valuations::observed(&instance);
    let both = verifier
        .behaviour(&observed)
        .and_then(|theirs| Some((valuations::behaviour(&instance, &observed)?, theirs)));
    let mut outcomes = match both {
        None => return Ok(vec![Outcome::TooLarge]),
        Some((ours, theirs)) if ours != theirs => {
            return Err(difference(&observed, &ours, &theirs));
        }
        Some((Behaviour::Faults, _)) => return Ok(vec![Outcome::BothFault]),
        Some(_) => vec![Outcome::SameValuations],
    };
    if model.contains("ltl ") || model.contains("never ") {
        let session = crate::prove("m.rg", import.text().as_bytes(), search).unwrap();
        let claims = import.retell(session.claims(), |_| true);
        for (name, theirs) in verifier.verdicts(options.fair) {
            let ours = claims.iter().find(|claim| claim.name == name).unwrap();
            // Under fairness Spin can miss a computation that comes to a halt, and by the order of
            // the proctypes one in which `provided` or a priority holds a process back.
            let halts = |story: &Story| story.cycle_start.is_none_or(|at| at == story.steps.len());
            let is_halting = ours.counterexample.as_ref().is_some_and(halts);
            let may_be_missed = options.fair
                && (is_halting || model.contains("provided") || model.contains("priority"));
            outcomes.push(match ours.verdict {
                same if same == theirs => Outcome::SameVerdict,
                Verdict::Unknown => Outcome::OpenVerdict,
                Verdict::Refuted if may_be_missed => Outcome::OpenVerdict,
                other => return Err(format!("{name} is {other}, and for Spin {theirs}")),
            });
        }
    }
    Ok(outcomes)
}

/// Goes through the seeds from `first` on, until so many models have been compared.
fn compare_random_models(first: u64, wanted: usize, with_formulas: u64, search: &Options) {
    let (mut tally, mut wrong) = (BTreeMap::<Outcome, usize>::new(), Vec::new());
    let count = |tally: &BTreeMap<_, _>, outcome| tally.get(&outcome).copied().unwrap_or(0);
    let agreed =
        |tally: &_| count(tally, Outcome::SameValuations) + count(tally, Outcome::BothFault);
    for seed in first..first + 3 * wanted as u64 {
        if agreed(&tally) + wrong.len() == wanted {
            break;
        }
        let model = generate::model(seed, if seed % with_formulas == 0 { 3 } else { 0 });
        let fair = seed % (3 * with_formulas) == 0;
        match compare(&model, &ImportOptions { fair, ..ImportOptions::default() }, search) {
            Ok(outcomes) => outcomes.into_iter().for_each(|it| *tally.entry(it).or_default() += 1),
            Err(problem) => {
                println!("seed {seed}: {problem}\n{model}");
                wrong.push(seed);
            }
        }
        if seed % 250 == 249 {
            println!("up to seed {seed}: {tally:?}");
        }
    }
    println!("{tally:?}");
    assert!(wrong.is_empty(), "rgcert and Spin differ for the seeds {wrong:?}");
    assert_eq!(agreed(&tally), wanted, "too few models could be compared");
    assert!(count(&tally, Outcome::SameValuations) > count(&tally, Outcome::BothFault));
    assert!(count(&tally, Outcome::SameVerdict) > count(&tally, Outcome::OpenVerdict));
}

#[test]
fn random_models_behave_as_in_spin() {
    if has_spin("random_models_behave_as_in_spin") {
        let search = Options { timeout: Duration::from_secs(2), ..Options::default() };
        compare_random_models(0, 40, WITH_FORMULAS, &search);
    }
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_promela() {
    let setting = |name: &str, default: u64| {
        std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
    };
    if has_spin("soak_promela") {
        let wanted = setting("RGCERT_PROMELA", 5_000) as usize;
        let search = Options { timeout: Duration::from_secs(1), ..Options::default() };
        let with_formulas = setting("RGCERT_FORMULAS", WITH_FORMULAS);
        compare_random_models(setting("RGCERT_SEED", 0), wanted, with_formulas, &search);
    }
}
