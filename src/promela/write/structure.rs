//! Turns any control graph into sequences, branches and loops, without copying a vertex.
//!
//! After a piece of code, control is on its way to one of some *pending* vertices. A vertex goes
//! where all the edges into it are pending, which for structured source is where it was. If others
//! are pending there too, the code asks which of them is meant.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

pub type VertexId = usize;

pub struct Graph {
    /// For each vertex and each of its branches, where that can lead. A vertex without branches has
    /// no code: it stays pending to the end.
    pub branches: Vec<Vec<Vec<VertexId>>>,
    /// The vertices that must be asked for before the others.
    pub urgent: BTreeSet<VertexId>,
}

#[derive(PartialEq)]
pub enum Shape {
    /// With what follows within each branch, if there are several.
    Vertex(VertexId, Vec<Vec<Shape>>),
    /// The first case that is meant runs, if any.
    Dispatch(Vec<Case>),
    Loop(Vec<Shape>),
    Break,
    Continue,
}

#[derive(PartialEq)]
pub struct Case {
    pub targets: Vec<VertexId>,
    /// What else can be meant, once the cases before this one are not.
    pub others: Vec<VertexId>,
    pub body: Vec<Shape>,
}

/// How many edges are on their way to each vertex.
type Pending = BTreeMap<VertexId, usize>;

fn add(pending: &mut Pending, more: impl IntoIterator<Item = (VertexId, usize)>) {
    more.into_iter().for_each(|(target, edges)| *pending.entry(target).or_default() += edges);
}

/// The body of a loop, or the whole graph.
struct Region {
    /// Where the loop can be entered. Edges to these start the next round.
    entries: BTreeSet<VertexId>,
    /// The strongly connected parts without those edges, by the numbers in `component`.
    components: Vec<Component>,
    component: BTreeMap<VertexId, usize>,
    /// The edges that have left it so far.
    exits: Pending,
}

struct Component {
    members: BTreeSet<VertexId>,
    /// The sources of the edges from the rest of the region, one for each edge.
    sources: Vec<VertexId>,
    is_cyclic: bool,
}

#[derive(PartialEq)]
enum Fate {
    /// The component with this number is next.
    Runs(usize),
    Continues,
    Leaves,
}

impl Graph {
    pub fn structure(&self, entry: VertexId) -> Vec<Shape> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![entry]);
        while let Some(vertex) = pending.pop() {
            if reached.insert(vertex) {
                pending.extend(self.successors(vertex));
            }
        }
        let mut region = self.region(&reached, BTreeSet::new());
        if let Some(first) = region.component.get(&entry) {
            region.components[*first].sources.push(entry);
        }
        self.follow(Pending::from([(entry, 1)]), &mut region).0
    }

    fn successors(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> {
        self.branches[vertex].iter().flatten().copied()
    }

    fn region(&self, vertices: &BTreeSet<VertexId>, entries: BTreeSet<VertexId>) -> Region {
        let all =
            vertices.iter().flat_map(|from| self.successors(*from).map(move |to| (*from, to)));
        let edges: Vec<_> =
            all.filter(|(_, to)| vertices.contains(to) && !entries.contains(to)).collect();
        let mut graph = DiGraphMap::<VertexId, ()>::from_edges(&edges);
        vertices.iter().for_each(|vertex| _ = graph.add_node(*vertex));
        let (mut components, mut component) = (Vec::new(), BTreeMap::new());
        for members in kosaraju_scc(&graph) {
            component.extend(members.iter().map(|member| (*member, components.len())));
            let members = members.into_iter().collect();
            components.push(Component { members, sources: Vec::new(), is_cyclic: false });
        }
        for (from, to) in edges {
            match component[&from] == component[&to] {
                true => components[component[&to]].is_cyclic = true,
                false => components[component[&to]].sources.push(from),
            }
        }
        Region { entries, components, component, exits: Pending::new() }
    }

    /// None while the vertex has to stay pending.
    fn fate(&self, target: VertexId, pending: &Pending, region: &Region) -> Option<Fate> {
        let Some(&number) = region.component.get(&target) else { return Some(Fate::Leaves) };
        if region.entries.contains(&target) {
            return Some(Fate::Continues);
        }
        let Component { members, sources, .. } = &region.components[number];
        let arrived: usize =
            pending.iter().filter(|it| members.contains(it.0)).map(|it| it.1).sum();
        (arrived == sources.len() && !self.branches[target].is_empty())
            .then_some(Fate::Runs(number))
    }

    /// The code for all that the pending edges alone lead to, and what is pending after it.
    fn follow(&self, mut pending: Pending, region: &mut Region) -> (Vec<Shape>, Pending) {
        let mut shapes = Vec::new();
        loop {
            let mut groups: Vec<(Fate, Vec<VertexId>)> = Vec::new();
            for &target in pending.keys() {
                let Some(fate) = self.fate(target, &pending, region) else { continue };
                match groups.iter_mut().find(|(other, _)| *other == fate) {
                    Some((_, targets)) => targets.push(target),
                    None => groups.push((fate, vec![target])),
                }
            }
            if groups.is_empty() {
                return (shapes, pending);
            }
            pending = self.dispatch(groups, pending, region, &mut shapes);
        }
    }

    /// Adds the code of each group, and returns what is then pending.
    fn dispatch(
        &self,
        mut groups: Vec<(Fate, Vec<VertexId>)>,
        mut pending: Pending,
        region: &mut Region,
        shapes: &mut Vec<Shape>,
    ) -> Pending {
        let is_alone = groups.len() == 1 && groups[0].1.len() == pending.len();
        groups.sort_by_key(|(fate, targets)| {
            (!targets.iter().any(|it| self.urgent.contains(it)), *fate == Fate::Continues)
        });
        let (mut cases, mut after) = (Vec::new(), Pending::new());
        for (fate, targets) in groups {
            let edges: Pending =
                targets.iter().filter_map(|target| pending.remove_entry(target)).collect();
            let (mut body, mut next) = match fate {
                Fate::Runs(number) => self.component(number, &targets, region),
                Fate::Continues => (vec![Shape::Continue], Pending::new()),
                Fate::Leaves => {
                    add(&mut region.exits, edges);
                    (vec![Shape::Break], Pending::new())
                }
            };
            if is_alone {
                shapes.extend(body);
                return next;
            }
            let rest;
            (rest, next) = self.follow(next, region);
            body.extend(rest);
            add(&mut after, next);
            cases.push(Case { targets, others: pending.keys().copied().collect(), body });
        }
        shapes.push(Shape::Dispatch(cases));
        add(&mut after, pending);
        after
    }

    fn component(
        &self,
        number: usize,
        entries: &[VertexId],
        region: &mut Region,
    ) -> (Vec<Shape>, Pending) {
        if region.components[number].is_cyclic {
            return self.looping(number, entries, region);
        }
        let vertex = entries[0];
        let leading_to = |targets: &[VertexId]| {
            let mut pending = Pending::new();
            add(&mut pending, targets.iter().map(|target| (*target, 1)));
            pending
        };
        if let [only] = &self.branches[vertex][..] {
            return (vec![Shape::Vertex(vertex, Vec::new())], leading_to(only));
        }
        let (mut bodies, mut after) = (Vec::new(), Pending::new());
        for targets in &self.branches[vertex] {
            let (body, pending) = self.follow(leading_to(targets), region);
            bodies.push(body);
            add(&mut after, pending);
        }
        (vec![Shape::Vertex(vertex, bodies)], after)
    }

    fn looping(
        &self,
        number: usize,
        entries: &[VertexId],
        outer: &Region,
    ) -> (Vec<Shape>, Pending) {
        let mut region =
            self.region(&self.with_ways_out(number, outer), entries.iter().copied().collect());
        let starts =
            entries.iter().map(|it| (Fate::Runs(region.component[it]), vec![*it])).collect();
        let mut body = Vec::new();
        let pending = self.dispatch(
            starts,
            entries.iter().map(|it| (*it, 1)).collect(),
            &mut region,
            &mut body,
        );
        body.extend(self.follow(pending, &mut region).0);
        drop_last_continue(&mut body);
        (vec![Shape::Loop(body)], region.exits)
    }

    /// The loop, and as much of the code before its `break`s as it takes to have them go to one
    /// place.
    fn with_ways_out(&self, number: usize, outer: &Region) -> BTreeSet<VertexId> {
        let mut members = outer.components[number].members.clone();
        loop {
            let targets = members.iter().flat_map(|member| self.successors(*member));
            let exits: BTreeSet<VertexId> =
                targets.filter(|target| !members.contains(target)).collect();
            let inside = exits
                .iter()
                .filter(|it| !outer.entries.contains(it) && !self.branches[**it].is_empty());
            let mut candidates =
                inside.filter_map(|exit| Some(&outer.components[*outer.component.get(exit)?]));
            match candidates.find(|it| it.sources.iter().all(|source| members.contains(source))) {
                Some(component) if exits.len() > 1 => members.extend(&component.members),
                _ => return members,
            }
        }
    }
}

fn drop_last_continue(shapes: &mut Vec<Shape>) {
    match shapes.last_mut() {
        Some(Shape::Continue) => drop(shapes.pop()),
        Some(Shape::Vertex(_, bodies)) => bodies.iter_mut().for_each(drop_last_continue),
        Some(Shape::Dispatch(cases)) => {
            cases.iter_mut().for_each(|it| drop_last_continue(&mut it.body))
        }
        _ => {}
    }
}
