//! The parts of expressions and actions, for code that treats them all alike.

use super::tree::{
    Action, Direction, Expr, Field, Formula, Place, Property, Receive, Remote, Spec, Stmt,
    StmtKind, VariableId,
};

pub fn actions(statements: &[Stmt]) -> Vec<&Action> {
    fn inside(statement: &Stmt) -> Vec<&Action> {
        match &statement.kind {
            StmtKind::Action(action) => vec![action],
            StmtKind::Block(_, body) | StmtKind::Call(body, _) => actions(body),
            StmtKind::Unless(both) => actions(&both[..]),
            StmtKind::If(options) | StmtKind::Do(options) => {
                options.iter().flat_map(|option| actions(option)).collect()
            }
            StmtKind::Break | StmtKind::Goto(_) => Vec::new(),
        }
    }
    statements.iter().flat_map(inside).collect()
}

impl Spec {
    /// Each action of each proctype.
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.proctypes.iter().flat_map(|proctype| actions(&proctype.body))
    }

    /// Each part of each expression of the processes and the formulas.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let starts = self.variables.iter().flat_map(|variable| variable.start.values());
        (self.actions().flat_map(Action::operands).chain(starts))
            .chain(self.proctypes.iter().flat_map(|proctype| &proctype.provided))
            .chain(self.formulas.iter().flat_map(Formula::expressions))
            .flat_map(Expr::descendants)
    }
}

impl Formula {
    /// The `ltl` formula, or all that the never claim evaluates.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.body {
            Ok(Property::Ltl(formula)) => vec![formula],
            Ok(Property::Never(body)) => {
                actions(body).into_iter().flat_map(Action::operands).collect()
            }
            Err(_) => Vec::new(),
        }
    }
}

impl Expr {
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Expr::Number(_) | Expr::Constant(..) => Vec::new(),
            Expr::Timeout | Expr::Pid | Expr::ProcessCount => Vec::new(),
            Expr::Last | Expr::NonProgress | Expr::Priority => Vec::new(),
            Expr::Query(_, pid) => vec![pid],
            Expr::Read(place) => place.indices().collect(),
            Expr::Not(only) | Expr::Negate(only) | Expr::Complement(only) => vec![only],
            Expr::Length(channel) | Expr::Full(channel) => vec![channel],
            Expr::Binary(_, both) => both.iter().collect(),
            Expr::Conditional(all) => all.iter().collect(),
            Expr::Poll(receive) => receive.operands(),
            Expr::At(remote, _) => remote.pid.as_deref().into_iter().collect(),
            Expr::Remote(Remote { pid, .. }, place) => {
                pid.as_deref().into_iter().chain(place.indices()).collect()
            }
            Expr::Temporal(_, operands) => operands.iter().collect(),
        }
    }

    /// The expression, and all that it is made of.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands());
            Some(next)
        })
    }

    /// The variables of the running process, and the globals, that it reads.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.descendants().filter_map(|part| match part {
            Expr::Read(place) => Some(place.root()),
            _ => None,
        })
    }

    /// Whether it is made of numbers and operators alone.
    pub fn is_constant(&self) -> bool {
        self.descendants().all(|part| {
            matches!(part, Expr::Number(_) | Expr::Constant(..) | Expr::Binary(..))
                || matches!(part, Expr::Not(_) | Expr::Negate(_) | Expr::Complement(_))
                || matches!(part, Expr::Conditional(_))
        })
    }
}

impl Receive {
    /// Whether it looks through the queue for a message with certain values.
    pub fn searches(&self) -> bool {
        self.anywhere && self.fields.iter().any(|field| matches!(field, Field::Match(_)))
    }

    /// Whether no message can match both.
    pub fn wants_other_constants(&self, other: &Receive) -> bool {
        let differ = |pair: (&Field, &Field)| match pair {
            (Field::Match(a), Field::Match(b)) => {
                a.value().zip(b.value()).is_some_and(|(a, b)| a != b)
            }
            _ => false,
        };
        self.fields.iter().zip(&other.fields).any(differ)
    }

    fn operands(&self) -> Vec<&Expr> {
        let mut operands = vec![&self.channel];
        for field in &self.fields {
            match field {
                Field::Ignore => {}
                Field::Match(value) => operands.push(value),
                Field::Store(place) => operands.extend(place.indices()),
            }
        }
        operands
    }

    pub fn targets(&self) -> impl Iterator<Item = &Place> {
        self.fields.iter().filter_map(|field| match field {
            Field::Store(place) => Some(place),
            _ => None,
        })
    }
}

impl Action {
    /// The expressions that it evaluates, the indices of its targets included.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Action::Skip | Action::Else | Action::Begin | Action::Exit => Vec::new(),
            Action::Evaluate(values) => values.iter().collect(),
            Action::Guard(test) | Action::Assert(test) => vec![test],
            Action::Assign(place, value) => place.indices().chain([value]).collect(),
            Action::Select(place, ends) => place.indices().chain(ends).collect(),
            Action::Send { channel, values, .. } => values.iter().chain([channel]).collect(),
            Action::Receive(receive) => receive.operands(),
            Action::Event(event) => vec![&event.channel],
            Action::SetPriority { pid, value } => pid.iter().chain([value]).collect(),
            Action::Run { arguments, result, .. } => {
                arguments.iter().chain(result.iter().flat_map(Place::indices)).collect()
            }
        }
    }

    pub fn reads_timeout(&self) -> bool {
        self.operands().into_iter().flat_map(Expr::descendants).any(|part| *part == Expr::Timeout)
    }

    pub fn channel(&self) -> Option<(&Expr, Direction)> {
        match self {
            Action::Send { channel, .. } => Some((channel, Direction::Send)),
            Action::Receive(receive) => Some((&receive.channel, Direction::Receive)),
            _ => None,
        }
    }

    /// The places that it stores into.
    pub fn targets(&self) -> Vec<&Place> {
        match self {
            Action::Assign(place, _) | Action::Select(place, _) => vec![place],
            Action::Receive(receive) => receive.targets().collect(),
            Action::Run { result, .. } => result.iter().collect(),
            _ => Vec::new(),
        }
    }
}
