//! Prints a control graph whose vertices have their code already.

use super::expressions::Scope;
use super::points::{Hub, Point};
use super::structure::{Case, Graph, Shape, VertexId};
use super::term::Term;
use super::text::{Block, Code};
use crate::language::syntax::Span;

pub struct Vertex {
    /// Where the process is when it gets here.
    pub point: Point,
    pub comments: Vec<Code>,
    pub arms: Vec<Arm>,
    /// Whether any arm whose test holds may be taken, and not only the first.
    pub is_choice: bool,
    pub span: Option<Span>,
}

pub struct Arm {
    /// None for `else`, and for an only arm.
    pub test: Option<Term>,
    pub code: Vec<Code>,
    pub targets: Vec<VertexId>,
    pub span: Option<Span>,
}

impl Vertex {
    /// One without code.
    pub fn end(point: Point) -> Vertex {
        Vertex { point, comments: Vec::new(), arms: Vec::new(), is_choice: false, span: None }
    }
}

impl Arm {
    pub fn plain(code: Vec<Code>, targets: Vec<VertexId>) -> Arm {
        Arm { test: None, code, targets, span: None }
    }
}

struct Printer<'a> {
    scope: Scope<'a>,
    vertices: &'a [Vertex],
}

impl Scope<'_> {
    pub fn print(&self, vertices: &[Vertex], entry: VertexId) -> Vec<Code> {
        let printer = Printer { scope: *self, vertices };
        let branches =
            |vertex: &Vertex| vertex.arms.iter().map(|arm| arm.targets.clone()).collect();
        let urgent = (0..vertices.len()).filter(|vertex| printer.hub(*vertex).is_some()).collect();
        printer.sequence(
            &Graph { branches: vertices.iter().map(branches).collect(), urgent }.structure(entry),
        )
    }
}

/// `if a { } else if b { } else { }`, without the empty blocks that it can do without.
fn conditional(mut arms: Vec<(Option<Term>, Option<Span>, Vec<Code>)>) -> Code {
    if let [(Some(test), _, first), (None, _, second)] = &mut arms[..]
        && first.is_empty()
    {
        *test = test.not();
        std::mem::swap(first, second);
    }
    arms.retain(|(test, _, body)| test.is_some() || !body.is_empty());
    let block = |(number, (test, span, body))| match test {
        Some::<Term>(test) if number == 0 => Block::new(format!("if {test}"), span, body),
        Some(test) => Block::new(format!("else if {test}"), span, body),
        None => Block::new("else", span, body),
    };
    Code::Blocks(arms.into_iter().enumerate().map(block).collect())
}

impl<'a> Printer<'a> {
    fn hub(&self, vertex: VertexId) -> Option<&'a Hub> {
        let Point::Resting(node) = self.vertices[vertex].point else { return None };
        self.scope.points().hubs.get(&node)
    }

    fn sequence(&self, shapes: &[Shape]) -> Vec<Code> {
        let print = |shape: &Shape| match shape {
            Shape::Vertex(vertex, bodies) => self.vertex(&self.vertices[*vertex], bodies),
            Shape::Dispatch(cases) => self.dispatch(cases).into_iter().collect(),
            Shape::Loop(body) => self.looping(body),
            Shape::Break => vec![Code::added("break;")],
            Shape::Continue => vec![Code::added("continue;")],
        };
        shapes.iter().flat_map(print).collect()
    }

    fn arm(&self, arm: &Arm, body: &[Shape]) -> Vec<Code> {
        arm.code.iter().cloned().chain(self.sequence(body)).collect()
    }

    fn vertex(&self, vertex: &Vertex, bodies: &[Vec<Shape>]) -> Vec<Code> {
        let mut code = vertex.comments.clone();
        let arms = vertex
            .arms
            .iter()
            .zip(bodies)
            .map(|(arm, body)| (arm.test.clone(), arm.span, self.arm(arm, body)));
        if let [only] = &vertex.arms[..] {
            code.extend(only.code.iter().cloned());
        } else if vertex.is_choice {
            let heading =
                |test: Option<Term>| test.map_or("else".into(), |test| format!("when {test}"));
            let branches = arms.map(|(test, span, body)| Code::block(heading(test), span, body));
            code.push(Code::block("choose", vertex.span, branches.collect()));
        } else {
            code.push(conditional(arms.collect()));
        }
        code
    }

    fn dispatch(&self, cases: &[Case]) -> Option<Code> {
        let mut bodies: Vec<Vec<Code>> =
            cases.iter().map(|case| self.sequence(&case.body)).collect();
        while bodies.last()?.is_empty() {
            bodies.pop();
        }
        let arm = |(case, body): (&Case, Vec<Code>)| {
            ((!case.others.is_empty()).then(|| self.is_meant(case)), None, body)
        };
        Some(conditional(cases.iter().zip(bodies).map(arm).collect()))
    }

    /// On its way to a hub, the process may be moved out of it. The hub will notice that, so the
    /// points behind it count as the hub, unless they are still to be asked for.
    fn is_meant(&self, case: &Case) -> Term {
        let mut points = Vec::new();
        for target in &case.targets {
            let Some(hub) = self.hub(*target) else {
                points.push(self.vertices[*target].point);
                continue;
            };
            let is_asked_later =
                |point: &Point| case.others.iter().any(|it| self.vertices[*it].point == *point);
            let around = hub.members.iter().chain(&hub.exits).map(|node| Point::Resting(*node));
            points.extend(around.filter(|point| !is_asked_later(point)));
        }
        self.scope.is_at_any(points)
    }

    fn looping(&self, body: &[Shape]) -> Vec<Code> {
        if let [Shape::Vertex(vertex, bodies)] = body
            && let Vertex { comments, arms, is_choice: false, .. } = &self.vertices[*vertex]
            && let [Arm { test: Some(test), .. }, Arm { test: None, .. }] = &arms[..]
            && let Some(exit) = bodies.iter().position(|body| *body == [Shape::Break])
        {
            let (round, test) = (1 - exit, if exit == 0 { test.not() } else { test.clone() });
            let mut blocks = vec![Block::new(
                format!("while {test}"),
                arms[round].span,
                self.arm(&arms[round], &bodies[round]),
            )];
            if !arms[exit].code.is_empty() {
                blocks.push(Block::new("then", arms[exit].span, arms[exit].code.clone()));
            }
            return comments.iter().cloned().chain([Code::Blocks(blocks)]).collect();
        }
        vec![Code::block("loop", None, self.sequence(body))]
    }
}
