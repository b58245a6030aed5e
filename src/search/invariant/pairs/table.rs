//! Which local states of two threads have been seen together, and the largest gaps in that.

use fixedbitset::FixedBitSet;

/// A thread may have at most so many classes of local states. Here each counts as one.
pub const MAX_CLASSES: usize = 128;

/// Local states of the first thread, and of the second, by their numbers.
pub type Rectangle = [FixedBitSet; 2];

/// For each thread and each of its local states: those of the other that were seen with it.
#[derive(Clone, Default)]
pub struct Table([Vec<FixedBitSet>; 2]);

impl Table {
    pub fn insert(&mut self, pair: [usize; 2]) {
        for (side, rows) in self.0.iter_mut().enumerate() {
            if rows.len() <= pair[side] {
                rows.resize(pair[side] + 1, FixedBitSet::with_capacity(MAX_CLASSES));
            }
            rows[pair[side]].insert(pair[1 - side]);
        }
    }

    pub fn contains(&self, pair: [usize; 2]) -> bool {
        self.0[0].get(pair[0]).is_some_and(|row| row.contains(pair[1]))
    }

    pub fn avoids(&self, rectangle: &Rectangle) -> bool {
        let mut rows = rectangle[0].ones().filter_map(|local| self.0[0].get(local));
        rows.all(|row| row.is_disjoint(&rectangle[1]))
    }

    /// A large rectangle around an unseen pair, in which nothing has been seen. `counts` are the
    /// numbers of the threads' local states.
    pub fn gap(&self, pair: [usize; 2], counts: [usize; 2]) -> Rectangle {
        let [first, second] = [0, 1].map(|side| self.gap_along(side, pair, counts));
        if area(&second) > area(&first) { second } else { first }
    }

    /// Adds the local states of one side, first those that take the least from the other side, and
    /// keeps the stage with the largest area.
    fn gap_along(&self, side: usize, pair: [usize; 2], counts: [usize; 2]) -> Rectangle {
        let unseen_with = |local: usize| {
            let mut unseen = FixedBitSet::with_capacity(MAX_CLASSES);
            unseen.insert_range(..counts[1 - side]);
            self.0[side].get(local).inspect(|seen| unseen.difference_with(seen));
            unseen
        };
        let mut others = unseen_with(pair[side]);
        let mut rows = Vec::from_iter((0..counts[side]).map(|local| (local, unseen_with(local))));
        rows.retain(|(_, unseen)| unseen.contains(pair[1 - side]));
        rows.sort_by_cached_key(|(_, unseen)| others.difference_count(unseen));

        let (mut best, mut largest) = (others.clone(), 0);
        for (taken, (_, unseen)) in rows.iter().enumerate() {
            others.intersect_with(unseen);
            let area = (taken + 1) * others.count_ones(..);
            if area > largest {
                (best, largest) = (others.clone(), area);
            }
        }
        let mut own = FixedBitSet::with_capacity(MAX_CLASSES);
        own.extend(rows.iter().filter(|row| best.is_subset(&row.1)).map(|row| row.0));
        if side == 0 { [own, best] } else { [best, own] }
    }
}

pub fn area(rectangle: &Rectangle) -> usize {
    rectangle.iter().map(|side| side.count_ones(..)).product()
}
