//! Strongly connected components.

/// The component of each vertex. An edge never leads to a component with a greater number.
pub fn components(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<usize> {
    let (mut forward, mut backward) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (from, to) in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    // The vertex that a search of the reversed graph finishes last lies in a component with no way out.
    let (mut finished, mut seen) = (Vec::with_capacity(count), vec![false; count]);
    for root in 0..count {
        let mut stack =
            if std::mem::replace(&mut seen[root], true) { Vec::new() } else { vec![root] };
        while let Some(&vertex) = stack.last() {
            match backward[vertex].pop() {
                Some(next) => {
                    stack.extend((!std::mem::replace(&mut seen[next], true)).then_some(next))
                }
                None => finished.extend(stack.pop()),
            }
        }
    }
    let (mut component, mut number) = (vec![usize::MAX; count], 0);
    for root in finished.into_iter().rev() {
        let mut stack = if component[root] == usize::MAX { vec![root] } else { continue };
        while let Some(vertex) = stack.pop() {
            if component[vertex] == usize::MAX {
                component[vertex] = number;
                stack.extend(&forward[vertex]);
            }
        }
        number += 1;
    }
    component
}

#[cfg(test)]
mod tests {
    #[test]
    fn cycles_share_a_number_and_edges_lead_down() {
        let found = super::components(5, [(0, 1), (1, 2), (2, 1), (2, 3), (4, 0)]);
        assert_eq!(found[1], found[2]);
        assert!(found[4] > found[0] && found[0] > found[1] && found[2] > found[3], "{found:?}");
    }
}
