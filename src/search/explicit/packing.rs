//! States as strings of bits, and the set of those that have been seen.
//!
//! The values of a cell are numbered in the order in which they turn up, and the cell gets one more
//! bit whenever the numbers need it. A new bit lies behind all others and is 0 in every stored
//! state, so nothing is ever packed again, and a declared range costs only the values in use.

use crate::search::config::exploration::DIRECT;
use rustc_hash::FxHashMap;

/// The states are numbered in the order in which they were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub u32);

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The numbering of one cell's values.
#[derive(Default)]
struct Column {
    /// By code.
    values: Vec<i64>,
    /// By value: its code plus 1, or 0.
    direct: Vec<u32>,
    others: FxHashMap<i64, u32>,
    /// The position of each bit of a code.
    positions: Vec<usize>,
}

pub struct Packing {
    columns: Vec<Column>,
    /// By position: the slot, and the bit of its code.
    owners: Vec<(usize, u32)>,
}

impl Packing {
    /// `first` becomes the state whose bits are all 0.
    pub fn new(first: &[i64]) -> Packing {
        let columns = first.iter().map(|_| Column::default()).collect();
        let mut packing = Packing { columns, owners: Vec::new() };
        for (slot, value) in first.iter().enumerate() {
            packing.code(slot, *value);
        }
        packing
    }

    pub fn words(&self) -> usize {
        self.owners.len().div_ceil(64).max(1)
    }

    /// The values that the slot has had, by code.
    pub fn values(&self, slot: usize) -> &[i64] {
        &self.columns[slot].values
    }

    #[inline]
    pub fn code(&mut self, slot: usize, value: i64) -> u32 {
        match self.columns[slot].direct.get(value as usize) {
            Some(known @ 1..) => known - 1,
            _ => self.rare_code(slot, value),
        }
    }

    fn rare_code(&mut self, slot: usize, value: i64) -> u32 {
        let column = &mut self.columns[slot];
        if let Some(code) = column.others.get(&value) {
            return *code;
        }
        let code = column.values.len() as u32;
        column.values.push(value);
        match usize::try_from(value) {
            Ok(index @ ..DIRECT) => {
                column.direct.resize(column.direct.len().max(index + 1), 0);
                column.direct[index] = code + 1;
            }
            _ => drop(column.others.insert(value, code)),
        }
        if code >> column.positions.len() != 0 {
            column.positions.push(self.owners.len());
            self.owners.push((slot, code));
        }
        code
    }

    /// Changes the slot's code in a packed state by an exclusive or.
    #[inline]
    pub fn flip(&self, words: &mut Vec<u64>, slot: usize, mut difference: u32) {
        while difference != 0 {
            let position = self.columns[slot].positions[difference.trailing_zeros() as usize];
            if position / 64 >= words.len() {
                words.resize(position / 64 + 1, 0);
            }
            words[position / 64] ^= 1 << (position % 64);
            difference &= difference - 1;
        }
    }

    pub fn code_in(&self, words: &[u64], slot: usize) -> u32 {
        let bit = |position: &usize| (words[position / 64] >> (position % 64) & 1) as u32;
        self.columns[slot]
            .positions
            .iter()
            .rev()
            .fold(0, |code, position| code << 1 | bit(position))
    }
}

/// One state, packed and unpacked. It moves to another at the cost of the bits that differ.
pub struct Cursor {
    pub words: Vec<u64>,
    pub codes: Vec<u32>,
    changed: Vec<usize>,
    /// The codes that [`Cursor::recode`] has replaced.
    replaced: Vec<(usize, u32)>,
}

impl Cursor {
    /// At the state whose bits are all 0.
    pub fn new(slots: usize) -> Cursor {
        Cursor {
            words: Vec::new(),
            codes: vec![0; slots],
            changed: Vec::new(),
            replaced: Vec::new(),
        }
    }

    /// Gives a slot another code in `words`, which are a changed copy of the cursor's.
    #[inline]
    pub fn recode(&mut self, packing: &Packing, words: &mut Vec<u64>, slot: usize, code: u32) {
        let old = std::mem::replace(&mut self.codes[slot], code);
        packing.flip(words, slot, old ^ code);
        self.replaced.push((slot, old));
    }

    /// Forgets the codes of the copy.
    pub fn restore(&mut self) {
        while let Some((slot, old)) = self.replaced.pop() {
            self.codes[slot] = old;
        }
    }

    /// Calls `update` with each slot that changes, and its new value.
    pub fn go_to(&mut self, packing: &Packing, words: &[u64], mut update: impl FnMut(usize, i64)) {
        self.words.resize(words.len(), 0);
        for (index, (own, new)) in self.words.iter_mut().zip(words).enumerate() {
            let mut difference = std::mem::replace(own, *new) ^ new;
            while difference != 0 {
                let (slot, bit) = packing.owners[64 * index + difference.trailing_zeros() as usize];
                self.codes[slot] ^= bit;
                self.changed.push(slot);
                difference &= difference - 1;
            }
        }
        for slot in self.changed.drain(..) {
            update(slot, packing.values(slot)[self.codes[slot] as usize]);
        }
    }
}

/// A hash set of packed states, with open addressing.
pub struct Store {
    /// The states in a row, `stride` words each.
    words: Vec<u64>,
    stride: usize,
    /// The upper half of a state's hash above its number plus 1; 0 is free. With the hash at hand,
    /// a probe rarely looks at another state, and growing looks at none.
    table: Vec<u64>,
}

/// Words that are 0 add nothing, so a hash stays right when states get longer.
fn hash(words: &[u64]) -> u64 {
    let mix = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        (product >> 64) as u64 ^ product as u64
    };
    let (mut sum, mut factor) = (0u64, 0x9e37_79b9_7f4a_7c15_u64);
    for word in words {
        sum = sum.wrapping_add(mix(*word, factor));
        factor = factor.wrapping_mul(0xd134_2543_de82_ef95);
    }
    mix(sum, 0xbf58_476d_1ce4_e5b9) >> 32
}

impl Store {
    pub fn new() -> Store {
        Store { words: Vec::new(), stride: 1, table: vec![0; 64] }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.stride
    }

    pub fn bytes(&self) -> usize {
        8 * (self.words.len() + self.table.len())
    }

    pub fn state(&self, id: StateId) -> &[u64] {
        &self.words[id.index() * self.stride..][..self.stride]
    }

    /// Makes room for states of so many words.
    pub fn widen(&mut self, stride: usize) {
        if stride > self.stride {
            let padding = std::iter::repeat_n(0, stride - self.stride);
            let states = self.words.chunks(self.stride);
            self.words =
                states.flat_map(|state| state.iter().copied().chain(padding.clone())).collect();
            self.stride = stride;
        }
    }

    /// The number of a state of the full width, and whether it is new.
    #[inline]
    pub fn insert(&mut self, words: &[u64]) -> (StateId, bool) {
        let (tag, mask) = (hash(words), self.table.len() - 1);
        let mut at = tag as usize & mask;
        while self.table[at] != 0 {
            let known = StateId(self.table[at] as u32 - 1);
            if self.table[at] >> 32 == tag && self.state(known).iter().eq(words) {
                return (known, false);
            }
            at = (at + 1) & mask;
        }
        let id = StateId(self.len() as u32);
        self.words.extend_from_slice(words);
        self.table[at] = tag << 32 | u64::from(id.0 + 1);
        if 4 * (id.index() + 1) > 3 * self.table.len() {
            self.grow();
        }
        (id, true)
    }

    fn grow(&mut self) {
        let mut table = vec![0; 2 * self.table.len()];
        let mask = table.len() - 1;
        for entry in self.table.iter().filter(|entry| **entry != 0) {
            let mut at = (entry >> 32) as usize & mask;
            while table[at] != 0 {
                at = (at + 1) & mask;
            }
            table[at] = *entry;
        }
        self.table = table;
    }
}
