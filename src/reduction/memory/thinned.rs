//! Buffers that leave out writes which repeat a value, as the library's `Thinned_Buffers` has them.
//!
//! A slot holds `2 * v` for the value `v`, or `2 * v + 1` for an echo: a write of the value that the
//! write before it to its cell had. An echo makes way for the next, unless it is in the first slot.

use super::bounded::{Builder, read, store};
use crate::language::logic::{Op, Time};
use crate::language::typed::{Assign, Expr, Kind, Store};

pub fn doubled(value: &Expr) -> Expr {
    Expr::int(2).binary(Op::Mul, value)
}

pub fn halved(value: &Expr) -> Expr {
    value.binary(Op::Div, &Expr::int(2))
}

/// That the step does not fault, and stores only what is there already.
pub fn changes_nothing(step: &Assign) -> Expr {
    let is_there = |store: &Store| {
        let cell = Expr::new(Kind::Read(store.variable, Time::Now), store.offsets.clone());
        store.value.equals(&cell).for_all(&store.binders)
    };
    Expr::all(std::iter::once(step.defined.clone()).chain(step.stores.iter().map(is_there)))
}

impl Builder<'_> {
    pub fn thinned_write(&self, thread: &Expr, address: &Expr, value: &Expr) -> Vec<Store> {
        let is_written_after = |slot: i128| {
            Expr::any((slot + 1..self.slots).map(|it| self.is_written_in(thread, it, address)))
        };
        let (length, plain) = (self.length(thread), doubled(value));
        let (latest, echo) = (self.latest(thread, address, plain.plus(-1)), plain.plus(1));
        let makes_way = is_written_after(0).binary(Op::And, &latest.equals(&echo));
        let entry = halved(&latest).equals(value).choose(&echo, &plain);

        let mut stores =
            vec![store(self.ids.lengths, &[thread], makes_way.choose(&length, &length.plus(1)))];
        for (id, new) in [(self.ids.addresses, address), (self.ids.values, &entry)] {
            let at = |slot| read(id, &[thread, &Expr::int(slot)]);
            stores.extend((0..self.slots).map(|slot| {
                let moved = match slot + 1 < self.slots {
                    true => self.is_used(thread, slot + 1).choose(&at(slot + 1), new),
                    false => new.clone(),
                };
                let stays =
                    is_written_after(slot).binary(Op::Or, &length.at_most(&Expr::int(slot)));
                let added = length.equals(&Expr::int(slot)).choose(new, &at(slot));
                let value = makes_way.choose(&stays.choose(&at(slot), &moved), &added);
                store(id, &[thread, &Expr::int(slot)], value)
            }));
        }
        stores
    }

    /// The library's `echoes_idle`, for one thread.
    pub fn echoes_idle(&self, number: i128, commit: &Assign) -> Expr {
        let thread = &Expr::int(number);
        let has_stopped = read(self.ids.signals, &[&Expr::int(2 * number + 1)]);
        let is_idle = |slot: i128| {
            let entry = read(self.ids.values, &[thread, &Expr::int(slot)]);
            let is_echo = entry.binary(Op::Mod, &Expr::int(2)).equals(&Expr::int(1));
            let step = self.machine.committing(commit, self.address(thread, slot), halved(&entry));
            Expr::all([self.is_used(thread, slot), is_echo, self.is_oldest(thread, slot)])
                .implies(&changes_nothing(&step))
        };
        let stops_empty = has_stopped.implies(&self.length(thread).at_most(&Expr::int(0)));
        Expr::all(std::iter::once(stops_empty).chain((0..self.slots).map(is_idle)))
    }
}
