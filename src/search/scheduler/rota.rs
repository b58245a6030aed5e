//! Whose turn it is: stride scheduling, after Waldspurger and Weihl, on two lanes.

use crate::language::logic::meter::Ticks;

pub struct Rota {
    /// By engine: the ticks that it has used, each divided by its weight at the time.
    passes: Vec<Ticks>,
    /// The least pass among those that were last chosen. A newcomer starts here, and so gets
    /// nothing for the time that it has missed.
    now: Ticks,
}

impl Rota {
    pub fn new(engines: usize) -> Rota {
        Rota { passes: vec![0; engines], now: 0 }
    }

    /// Of the engines with these indices and weights, the one or two that are furthest behind, in
    /// the order of their indices. If the others together weigh less than the heaviest, the second
    /// lane stays empty at times, as another claim's search may need the core.
    pub fn choose(
        &mut self,
        ready: impl IntoIterator<Item = (usize, u64)>,
        turn: Ticks,
    ) -> Vec<(usize, u64)> {
        let mut ready = Vec::from_iter(ready);
        ready.iter().for_each(|(at, _)| self.passes[*at] = self.passes[*at].max(self.now));
        ready.sort_by_key(|(at, _)| self.passes[*at]);
        let weights = || ready.iter().map(|(_, weight)| *weight);
        let has_room = weights().sum::<u64>() < 2 * weights().max().unwrap_or(0);
        ready.truncate(2);
        if let Some(&(first, weight)) = ready.first() {
            self.now = self.passes[first];
            ready
                .retain(|(at, _)| !has_room || self.passes[*at] < self.now + turn.div_ceil(weight));
        }
        ready.sort_unstable();
        ready
    }

    pub fn charge(&mut self, engine: usize, used: Ticks, weight: u64) {
        self.passes[engine] += used.div_ceil(weight);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By engine: its turns among so many meetings.
    fn turns<const N: usize>(rota: &mut Rota, weights: [u64; N], meetings: usize) -> [usize; N] {
        let mut turns = [0; N];
        for _ in 0..meetings {
            let ready = weights.into_iter().enumerate().filter(|(_, weight)| *weight > 0);
            for (engine, weight) in rota.choose(ready, 840) {
                rota.charge(engine, 840, weight);
                turns[engine] += 1;
            }
        }
        turns
    }

    #[test]
    fn two_lanes_are_shared_by_weight() {
        assert_eq!(turns(&mut Rota::new(4), [8, 4, 2, 2], 80), [79, 41, 20, 20]);
        assert_eq!(turns(&mut Rota::new(4), [5, 5, 5, 5], 80), [40, 40, 40, 40]);
    }

    #[test]
    fn a_light_engine_gets_its_share_and_no_more() {
        assert_eq!(turns(&mut Rota::new(2), [8, 1], 80), [80, 10]);
    }

    #[test]
    fn a_newcomer_does_not_make_up_for_lost_time() {
        let mut rota = Rota::new(3);
        turns(&mut rota, [4, 4, 0], 1_000);
        assert_eq!(turns(&mut rota, [4, 4, 4], 30), [20, 20, 20]);
    }
}
