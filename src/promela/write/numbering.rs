//! Spin's numbers for channels, in a model that can tell them from the ids.
//!
//! A variable of type `chan` then holds the number, and `channel_id` says which channel has that
//! number now.

use super::Writer;
use super::declarations::{Declaration, dimension, listed};
use super::expressions::Scope;
use super::term::Term;
use super::text::Code;
use crate::promela::analyse::Process;
use crate::promela::analyse::groups::{ChannelId, Group};
use crate::promela::range::Range;
use crate::promela::tree::{Op, Owner, Place, ProctypeId};

impl<'a> Writer<'a> {
    fn numbering_variable(&self, name: &str) -> Term {
        let range = Range::new(0, self.system.channels.all().len() as i128);
        Term::atom(self.names.added(name), range).shared(true)
    }

    fn channel_count(&self) -> Term {
        self.numbering_variable("channel_count")
    }

    fn last_cleared(&self) -> Term {
        self.numbering_variable("last_cleared")
    }

    fn first_variable(&self, proctype: ProctypeId) -> String {
        self.names.added(&format!("{}_first_channel", self.names.proctype(proctype)))
    }

    /// The id of the channel that has this number now, or 0.
    pub fn channel_id(&self, number: &Term) -> Term {
        let range = self.channel_count().range;
        Term::call(&self.names.added("channel_id"), &[number], range).shared(true)
    }

    /// Whether no channel has this number now.
    pub fn is_unused(&self, number: &Term) -> Term {
        Term::any([number.equals(&Term::number(0)), number.compare(Op::Gt, &self.channel_count())])
    }

    /// Whether the channel with this number was removed, and no process has been started since.
    pub fn is_cleared(&self, number: &Term) -> Term {
        let is_unused = number.compare(Op::Gt, &self.channel_count());
        is_unused.and(&number.compare(Op::Le, &self.last_cleared()))
    }

    /// The number of the first channel of the process in the start state, or 0.
    fn first_at_start(&self, process: &Process) -> i64 {
        let own = self.system.channels_in_order(Some(process));
        let position = self.system.first_channels().iter().position(|id| own.first() == Some(id));
        position.map_or(0, |position| position as i64 + 1)
    }

    pub fn numbering_declarations(&'a self) -> Vec<Declaration> {
        if !self.system.numbers_channels {
            return Vec::new();
        }
        let (system, last) = (self.system, self.channel_count().range.hi);
        let variable = |name: String, cells: String, meaning: &str, start: String| {
            let declaration = Code::added(format!("var {name}{cells}: 0..{last} = {start};"));
            Declaration::if_used(name, vec![Code::remark(meaning), declaration])
        };
        let mut all = vec![
            variable(
                self.channel_count().to_string(),
                String::new(),
                "How many channels exist.",
                system.first_channels().len().to_string(),
            ),
            variable(
                self.last_cleared().to_string(),
                String::new(),
                "The greatest number of a channel that was removed since the last `run`, or 0.",
                "0".into(),
            ),
        ];
        for proctype in system.survey.proctypes() {
            let starts = system.of_proctype(proctype).map(|it| self.first_at_start(it).to_string());
            let starts: Vec<String> = starts.collect();
            let meaning =
                "The number of the first channel of the process, or 0 if it has none now.";
            let name = self.first_variable(proctype);
            all.push(variable(name, dimension(starts.len()), meaning, listed(starts)));
        }
        all.push(self.channel_id_definition());
        all
    }

    fn channel_id_definition(&'a self) -> Declaration {
        let number = Term::atom(self.names.added("number"), Range::INT);
        let processes = self.system.processes.iter().map(|it| self.global_scope().of(it));
        let mut terms = Vec::new();
        for scope in [self.global_scope()].into_iter().chain(processes) {
            let first = scope.first_channel();
            let exists = first.compare(Op::Gt, &Term::number(0)).decided();
            let (ids, mut offset) = (self.system.channels_in_order(scope.process), 0);
            for row in ids.chunk_by(|id, next| id + 1 == *next) {
                let (from, length) = (first.plus(offset), row.len() as i64);
                let is_meant = Term::all([
                    exists.clone(),
                    number.compare(Op::Ge, &from),
                    number.compare(Op::Lt, &first.plus(offset + length)),
                ]);
                let id = number.arithmetic(Op::Sub, &from).plus(row[0]);
                terms.push(is_meant.choose(&id, &Term::number(0)));
                offset += length;
            }
        }
        let sum = terms.into_iter().reduce(|sum, term| sum.arithmetic(Op::Add, &term));
        let (name, sum) = (self.names.added("channel_id"), sum.unwrap_or(Term::number(0)));
        let code = vec![
            Code::remark("The channel that has this number now, or 0. Numbers are used again."),
            Code::added(format!("def {name}({number}) = {sum};")),
        ];
        Declaration::if_used(name, code)
    }

    pub fn numbering_bookkeeping(&self) -> Vec<String> {
        let firsts = self.system.survey.proctypes().map(|it| self.first_variable(it));
        firsts.chain([self.channel_count(), self.last_cleared()].map(|it| it.to_string())).collect()
    }
}

impl Scope<'_> {
    /// The number of the first channel of the process, or of the first global one.
    fn first_channel(&self) -> Term {
        match self.process {
            None => Term::number(1),
            Some(process) if self.at_start || (process.is_active() && process.is_lasting) => {
                Term::number(self.writer.first_at_start(process))
            }
            Some(process) => {
                let cell = self.own(&self.writer.first_variable(process.proctype));
                Term::atom(cell, self.writer.channel_count().range)
            }
        }
    }

    /// What a cell holds that is declared with a channel.
    pub fn declared_channel(&self, cell: &Place) -> Term {
        let system = self.writer.system;
        let process = self.process.filter(|_| self.spec()[cell.root()].owner != Owner::Global);
        let id = system.channels.declared(cell, process.map(|process| process.id));
        if !system.numbers_channels {
            return Term::number(id);
        }
        let before = system.channels_in_order(process).into_iter().take_while(|it| *it != id);
        Scope { process, ..*self }.first_channel().plus(before.count() as i64)
    }

    /// Whether the group's channel has this number, if there is just one. That is far shorter than
    /// to ask for the id.
    pub fn has_number(&self, group: &Group, number: &Term) -> Option<Term> {
        let system = self.writer.system;
        if !system.numbers_channels || group.count() > 1 {
            return None;
        }
        let owner = group.owners.first().map(|owner| self.of(&system.processes[*owner]));
        let owner = owner.unwrap_or(self.writer.global_scope());
        let exists = owner.first_channel().compare(Op::Gt, &Term::number(0)).decided();
        let is_it = number.equals(&owner.declared_channel(&group.cells[0])).decided();
        Some(is_it.and(&exists).shared(owner.process.is_some()))
    }

    /// The id of the channel with this number in the start state, or 0.
    pub fn channel_id_at_start(&self, number: &Term) -> Term {
        let ids = self.writer.system.first_channels();
        let mut numbered = ids.into_iter().zip(1..);
        let found = numbered.find(|(_, other)| number.range.value() == Some(*other));
        Term::number(found.map_or(0, |(id, _): (ChannelId, _)| id))
    }

    /// The stores that give numbers to the channels of the process as it starts.
    pub fn making_channels(&self) -> Vec<(String, String)> {
        let (writer, count) = (self.writer, self.writer.channel_count());
        let mut stores = Vec::new();
        if writer.system.numbers_channels {
            stores.push((writer.last_cleared(), Term::number(0)));
        }
        if let Some(own) = self.numbered_channels() {
            stores
                .extend([(self.first_channel(), count.plus(1)), (count.clone(), count.plus(own))]);
        }
        stores.iter().map(|(place, value)| (place.to_string(), value.to_string())).collect()
    }

    /// The stores that free these numbers as it is removed.
    pub fn removing_channels(&self) -> Vec<(String, String)> {
        let Some(own) = self.numbered_channels() else { return Vec::new() };
        let (count, cleared) = (self.writer.channel_count(), self.writer.last_cleared());
        let stores = [
            (self.first_channel(), Term::number(0)),
            (cleared.clone(), cleared.choose(&cleared, &count)),
            (count.clone(), count.plus(-own)),
        ];
        stores.iter().map(|(place, value)| (place.to_string(), value.to_string())).collect()
    }

    /// How many channels the process has, if it has any and they need numbers.
    fn numbered_channels(&self) -> Option<i64> {
        let system = self.writer.system;
        let count = system.numbers_channels.then(|| system.channels_in_order(self.process).len());
        count.filter(|count| *count > 0).map(|count| count as i64)
    }
}
