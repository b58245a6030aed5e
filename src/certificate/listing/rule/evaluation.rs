//! The values of a rule's formulas in one state. As in the kernel's `evaluation.ML`, a subformula
//! remembers its results by the values that it has read.

use rustc_hash::FxHashMap;

use super::readings::Readings;
use super::{Code, Values};
use crate::certificate::listing::cost::{Bill, Item};
use crate::certificate::listing::{Refusal, View};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Kind, Op, Sort, Value, Var};

/// A result that took less work is not worth its room.
const LEAST_WORK: usize = 8;

/// By the address of the subformula.
pub type Subformulas = FxHashMap<usize, Readings<Value>>;

/// The value of an input that is being tried.
pub struct Input {
    pub var: Var,
    pub code: Code,
    pub number: i128,
    /// Each value up to this one would have given the same so far.
    pub alike: i128,
    /// It has been read, and not only been compared as the choice of a `choose` is.
    pub is_read: bool,
}

/// What has been read so far.
pub struct Reader<'a> {
    pub state: &'a [Code],
    pub inputs: Vec<Input>,
    /// In the order of reading, maybe repeatedly. The inputs have the places after the state's slots.
    pub places: Vec<usize>,
}

impl Reader<'_> {
    fn read(&mut self, place: usize) -> Code {
        self.places.push(place);
        if let Some(input) = place.checked_sub(self.state.len()).map(|at| &mut self.inputs[at]) {
            (input.alike, input.is_read) = (input.number, true);
        }
        self.code(place)
    }

    fn code(&self, place: usize) -> Code {
        self.state.get(place).copied().unwrap_or_else(|| self.inputs[place - self.state.len()].code)
    }

    /// Leaves each place once among those from `first` on, and gives them with their values.
    pub fn since(&mut self, first: usize) -> Vec<(usize, Code)> {
        let mut is_seen = vec![false; self.state.len() + self.inputs.len()];
        let mut places = self.places.split_off(first);
        places
            .retain(|place| is_seen.get_mut(*place).is_some_and(|it| !std::mem::replace(it, true)));
        self.places.extend(&places);
        places.into_iter().map(|place| (place, self.code(place))).collect()
    }
}

pub struct Evaluation<'a> {
    pub view: &'a View,
    pub reader: Reader<'a>,
    pub values: &'a mut Values,
    pub bill: &'a mut Bill,
    pub known: &'a mut Subformulas,
    /// The subformulas that a second evaluation would have to go through again.
    pub work: usize,
    /// How often a choice has been compared without being read. No such result can be remembered.
    pub comparisons: usize,
}

impl Evaluation<'_> {
    pub fn holds(&mut self, test: &Expr) -> Result<bool, Refusal> {
        Ok(self.value(test)?.is_true())
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value, Refusal> {
        let op = match expr.kind() {
            Kind::Bool(truth) => return Ok(Value::Bool(*truth)),
            Kind::Int(number) => return Ok(Value::Int(*number)),
            Kind::Var(var) => return self.read(*var),
            Kind::App(op, _) => *op,
        };
        self.work += 1;
        spend(Work::EvaluatedNode, 2);
        self.bill.add(Item::Subformula, 1)?;
        if expr.size() <= LEAST_WORK {
            return self.applied(op, expr);
        }
        let address = std::ptr::from_ref(expr.kind()).addr();
        let (first, work, comparisons) = (self.reader.places.len(), self.work, self.comparisons);
        let known = self.known.get(&address).and_then(|it| it.get(|place| self.reader.read(place)));
        if let Some(value) = known {
            return Ok(value.clone());
        }
        let value = self.applied(op, expr)?;
        if self.work - work >= LEAST_WORK && self.comparisons == comparisons {
            self.known.entry(address).or_default().enter(self.reader.since(first), value.clone());
            self.work = work;
        }
        Ok(value)
    }

    fn applied(&mut self, op: Op, expr: &Expr) -> Result<Value, Refusal> {
        if let Some(holds) = self.compared(expr) {
            return Ok(Value::Bool(holds));
        }
        Ok(match (op, expr.args()) {
            (Op::Implies, [given, goal]) => Value::Bool(!self.holds(given)? || self.holds(goal)?),
            (Op::Ite, [test, yes, no]) => {
                let branch = if self.holds(test)? { yes } else { no };
                self.value(branch)?
            }
            (Op::And | Op::Or, parts) => {
                for part in parts {
                    if self.holds(part)? == (op == Op::Or) {
                        return Ok(Value::Bool(op == Op::Or));
                    }
                }
                Value::Bool(op == Op::And)
            }
            (Op::Element | Op::Select, [index, cells @ ..]) => {
                let index = usize::try_from(self.value(index)?.number()).ok();
                self.value(index.and_then(|index| cells.get(index)).unwrap_or(&cells[0]))?
            }
            (_, args) => {
                let values =
                    args.iter().map(|arg| self.value(arg)).collect::<Result<Vec<_>, _>>()?;
                self.calculated(op, &values)?
            }
        })
    }

    /// Notes up to which value of a choice a comparison with a numeral comes out the same. So a
    /// `choose` takes one round for each open branch, as in the kernel's `branches.ML`.
    fn compared(&mut self, test: &Expr) -> Option<bool> {
        let (choice, last) = test.as_threshold()?;
        let input = self.reader.inputs.iter_mut().find(|input| input.var == choice)?;
        self.comparisons += 1;
        if input.number <= last {
            input.alike = input.alike.min(last);
        }
        Some(input.number <= last)
    }

    /// The kernel works out each operation on the same values once.
    fn calculated(&mut self, op: Op, operands: &[Value]) -> Result<Value, Refusal> {
        let key = (op, operands.to_vec());
        if let Some(value) = self.values.calculated.get(&key) {
            return Ok(value.clone());
        }
        let closed = Expr::app(op, operands.iter().map(Value::to_expr).collect());
        let has_set = closed.args().iter().chain([&closed]).any(|it| it.sort() == Sort::Set);
        self.bill.add(if has_set { Item::SetCalculation } else { Item::Calculation }, 1)?;
        let value = closed.eval(&|var| Value::default_of(var.sort))?;
        self.values.calculated.insert(key, value.clone());
        Ok(value)
    }

    fn read(&mut self, var: Var) -> Result<Value, Refusal> {
        let input = self.reader.inputs.iter().position(|input| input.var == var);
        let place = input.map(|at| self.reader.state.len() + at).or_else(|| self.view.slot(var));
        let value = place.and_then(|place| self.values.get(self.reader.read(place)));
        value.cloned().ok_or(Refusal::Unsupported("a read of a cell that the view leaves out"))
    }
}
