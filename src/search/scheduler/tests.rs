//! The scheduler, on engines that only spend ticks.

use std::time::Duration;

use super::*;
use crate::language::logic::meter::MILLISECOND;
use crate::search::facts::Fact;

type Outcome = Result<Ending<&'static str>, GiveUp>;

fn entrant(
    name: &'static str,
    from: Ticks,
    search: impl FnOnce(&Board) -> Outcome + Send + 'static,
) -> Entrant<'static, &'static str> {
    let pace = Pace { weight: 1, from: from * MILLISECOND, until: Ticks::MAX };
    Entrant { name, pace: Box::new(move |_| Some(pace)), search: Box::new(search) }
}

fn work(milliseconds: u64) {
    (0..10 * milliseconds).for_each(|_| meter::spend_ticks(MILLISECOND / 10));
}

fn finds(name: &'static str, milliseconds: u64) -> Entrant<'static, &'static str> {
    entrant(name, 0, move |_| {
        work(milliseconds);
        Ok(Ending::Found(name))
    })
}

fn endless(name: &'static str) -> Entrant<'static, &'static str> {
    finds(name, u64::MAX / 10)
}

fn race(entrants: Vec<Entrant<&'static str>>) -> Race<&'static str> {
    run(entrants, Facts::default(), &Budget::new(Duration::from_secs(600)))
}

#[test]
fn endless_engines_do_not_starve_one_that_finds() {
    let race = race(vec![endless("a"), endless("b"), endless("c"), finds("d", 400)]);
    assert_eq!(race.finding, Some("d"));
    for Account { engine, ticks, .. } in race.accounts {
        assert!((370..430).contains(&(ticks / MILLISECOND)), "{engine} has used {ticks}");
    }
}

#[test]
fn ticks_decide_and_time_does_not() {
    let slow = entrant("slow", 0, |_| {
        std::thread::sleep(Duration::from_millis(50));
        work(10);
        Ok(Ending::Found("slow"))
    });
    assert_eq!(race(vec![finds("quick", 20), slow]).finding, Some("slow"));
    assert_eq!(race(vec![finds("first", 20), finds("second", 20)]).finding, Some("first"));
}

#[test]
fn a_fallback_counts_only_if_nothing_else_turns_up_in_time() {
    let fallback =
        || entrant("fallback", 0, |_| Ok(Ending::Fallback("fallback", 50 * MILLISECOND)));
    assert_eq!(race(vec![fallback(), finds("better", 40)]).finding, Some("better"));
    assert_eq!(race(vec![fallback(), finds("better", 70)]).finding, Some("fallback"));
    assert_eq!(race(vec![fallback()]).finding, Some("fallback"));
}

#[test]
fn a_late_engine_is_not_started_in_vain_and_is_not_awaited() {
    let late = || entrant("late", 1_000_000, |_| Ok(Ending::Found("late")));
    let engines = race(vec![finds("early", 5), late()]).accounts.into_iter().map(|it| it.engine);
    assert_eq!(Vec::from_iter(engines), ["early"]);
    assert_eq!(race(vec![late()]).finding, Some("late"));
}

#[test]
fn a_waiting_engine_wakes_for_a_fact_and_keeps_no_search_alive() {
    let waits = || {
        entrant("waits", 0, |board| {
            while board.facts().depth < 7 {
                board.wait_for_news();
            }
            Ok(Ending::Found("woken"))
        })
    };
    let shares = |depth| {
        entrant("shares", 0, move |board| {
            work(30);
            board.share(Fact::Depth(depth));
            Err(GiveUp::Effort)
        })
    };
    assert_eq!(race(vec![waits(), shares(7)]).finding, Some("woken"));
    let race = race(vec![waits(), shares(6)]);
    assert_eq!((race.finding, race.reasons), (None, vec![("shares", GiveUp::Effort)]));
}

#[test]
fn work_that_is_paid_in_advance_holds_up_no_one() {
    let prepays = entrant("prepays", 0, |_| {
        meter::spend_ticks(500 * MILLISECOND);
        Ok(Ending::Found("prepays"))
    });
    assert_eq!(race(vec![prepays, finds("other", 400)]).finding, Some("other"));
}

#[test]
fn a_search_within_an_engine_is_charged_to_that_engine() {
    let nests = |work| {
        entrant("nests", 0, move |_| {
            Ok(Ending::Found(race(vec![endless("a"), finds("inner", work)]).finding.unwrap()))
        })
    };
    assert_eq!(race(vec![nests(40), finds("outer", 100)]).finding, Some("inner"));
    assert_eq!(race(vec![nests(60), finds("outer", 100)]).finding, Some("outer"));
}

#[test]
fn each_engine_gives_up_at_the_timeout() {
    let (limit, entrants) = (Duration::from_millis(20), vec![endless("a"), endless("b")]);
    let race = run(entrants, Facts::default(), &Budget::new(limit));
    assert_eq!(race.reasons, [("a", GiveUp::Timeout(limit)), ("b", GiveUp::Timeout(limit))]);
}

#[test]
#[should_panic(expected = "a defect")]
fn an_engine_s_panic_reaches_the_caller() {
    race(vec![endless("a"), entrant("b", 3, |_| panic!("a defect"))]);
}
