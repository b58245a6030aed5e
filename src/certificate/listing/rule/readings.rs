//! Results by the values that they have read. Which place is read next depends on those before.

use rustc_hash::FxHashMap;

use super::Code;

enum Node<T> {
    Open,
    Reads(usize, FxHashMap<Code, usize>),
    Done(T),
}

pub struct Readings<T> {
    /// The root is the first.
    nodes: Vec<Node<T>>,
}

impl<T> Default for Readings<T> {
    fn default() -> Readings<T> {
        Readings { nodes: vec![Node::Open] }
    }
}

impl<T> Readings<T> {
    pub fn get(&self, mut read: impl FnMut(usize) -> Code) -> Option<&T> {
        let mut at = 0;
        loop {
            match &self.nodes[at] {
                Node::Open => return None,
                Node::Reads(place, next) => at = *next.get(&read(*place))?,
                Node::Done(result) => return Some(result),
            }
        }
    }

    /// `reads` are the places with their values, in the order of reading.
    pub fn enter(&mut self, reads: impl IntoIterator<Item = (usize, Code)>, result: T) {
        let mut at = 0;
        for (place, code) in reads {
            if let Node::Open = self.nodes[at] {
                self.nodes[at] = Node::Reads(place, FxHashMap::default());
            }
            let fresh = self.nodes.len();
            if let Node::Reads(_, next) = &mut self.nodes[at] {
                at = *next.entry(code).or_insert(fresh);
            }
            if at == fresh {
                self.nodes.push(Node::Open);
            }
        }
        self.nodes[at] = Node::Done(result);
    }
}
