//! Random models have short invariants, so the search would hardly ever have the kernel list their
//! states. Here it does wherever it can.

use super::diagrams::session;
use super::seeds;
use crate::Session;

const ENGINE: &str = "listing-proof";

fn listings(session: &Session) -> usize {
    let routes = session.claims().iter().filter_map(|claim| claim.route.as_deref());
    routes.filter(|route| route.starts_with("list")).count()
}

#[test]
fn proofs_by_listings_agree_with_brute_force() {
    assert!((0..3).map(|seed| listings(&session(seed, ENGINE).0)).sum::<usize>() > 0);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_listings() {
    let sessions = seeds(12).map(|seed| session(seed, ENGINE));
    let certify = |(session, text): (Session, String)| {
        listings(&session.recheck(&|_| ()).unwrap_or_else(|error| panic!("{error}\n{text}")))
    };
    let certified: usize = sessions.filter(|(session, _)| listings(session) > 0).map(certify).sum();
    println!("{certified:6}  certified listings");
    assert!(certified > 0);
}
