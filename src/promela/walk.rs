//! The parts of expressions and actions, for code that treats them all alike.

use super::tree::{Action, Direction, Expr, Field, Place, Receive, Remote, VariableId};

impl Expr {
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Expr::Number(_) | Expr::Constant(..) => Vec::new(),
            Expr::Timeout | Expr::Pid | Expr::ProcessCount => Vec::new(),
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
