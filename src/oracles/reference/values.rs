//! What expressions mean to the reference interpreter, and how values are stored.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::tree::{Expr, Name, Type, shared};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(i64),
    Truth(bool),
    /// The fields of a pair, the cells of an array, or the contents of a queue.
    List(Vec<Value>),
}

#[derive(Debug)]
pub struct Fault;

pub type Checked<T> = Result<T, Fault>;

pub fn require(condition: bool) -> Checked<()> {
    if condition { Ok(()) } else { Err(Fault) }
}

/// All that one thread can name: the shared variables, its locals, and its bound variables. Then
/// the places that its `ref` parameters stand for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory(pub BTreeMap<Name, (Type, Value)>, pub BTreeMap<Name, Place>);

/// A variable, the positions on the way to a part of it, and whether that is written.
pub type Touch = (Name, Vec<usize>, bool);

thread_local! {
/// What has been read and written since it was last taken.
pub static TOUCHED: RefCell<BTreeSet<Touch>> = RefCell::default();
}

/// A variable, the positions on the way to a part of it, and that part's type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place(Name, Vec<usize>, pub Type);

const FIELDS: [(&str, Type); 2] = [("on", Type::Bool), ("n", Type::Range(0, 2))];

/// The type of constants and bound variables, which are never stored to.
pub const WIDE: Type = Type::Range(-99, 99);

impl Value {
    pub fn number(&self) -> i64 {
        let Value::Number(number) = self else { panic!("{self:?} is no number") };
        *number
    }

    pub fn list(&mut self) -> &mut Vec<Value> {
        let Value::List(parts) = self else { panic!("{self:?} has no parts") };
        parts
    }
}

impl Type {
    /// From the least on.
    pub fn values(&self) -> Vec<Value> {
        match self {
            Type::Bool => vec![Value::Truth(false), Value::Truth(true)],
            Type::Range(lo, hi) => (*lo..=*hi).map(Value::Number).collect(),
            Type::Pair => {
                let [on, n] = FIELDS.map(|(_, ty)| ty.values());
                let pairs = on.iter().flat_map(|on| n.iter().map(move |n| [on, n]));
                pairs.map(|pair| Value::List(pair.map(Value::clone).into())).collect()
            }
            Type::Array(..) | Type::Queue(..) => unreachable!("these are not stored whole"),
        }
    }

    /// Adds each scalar and each queue in a value, under its name.
    pub fn show(&self, name: &str, value: &Value, all: &mut BTreeMap<String, String>) {
        match (self, value) {
            (Type::Pair, Value::List(parts)) => {
                for ((field, ty), part) in FIELDS.iter().zip(parts) {
                    ty.show(&format!("{name}.{field}"), part, all);
                }
            }
            (Type::Array(first, _, ty), Value::List(cells)) => {
                for (index, cell) in (*first..).zip(cells) {
                    ty.show(&format!("{name}[{index}]"), cell, all);
                }
            }
            (_, Value::List(items)) => {
                let items = Vec::from_iter(items.iter().map(text));
                all.insert(name.into(), format!("[{}]", items.join(", ")));
            }
            _ => drop(all.insert(name.into(), text(value))),
        }
    }
}

/// Adds or takes away the size of the range until the number lies in it.
pub fn wrapped(mut number: i64, lo: i64, hi: i64) -> i64 {
    while !(lo..=hi).contains(&number) {
        number += (hi - lo + 1) * (lo - number).signum();
    }
    number
}

fn text(value: &Value) -> String {
    match value {
        Value::Number(number) => number.to_string(),
        Value::Truth(truth) => truth.to_string(),
        Value::List(fields) => format!("Pair({}, {})", text(&fields[0]), text(&fields[1])),
    }
}

impl Memory {
    /// The shared variables at the start, where `b` is open.
    pub fn start(b: bool) -> Memory {
        use Value::{List, Number, Truth};
        let numbers = |row: [i64; 3]| List(row.map(Number).into());
        let values = [
            Truth(b),
            Number(1),
            Number(0),
            List(vec![numbers([0, 1, 2]), numbers([2, 0, 0])]),
            List(vec![List(vec![Truth(false), Number(1)]); 2]),
            List(Vec::new()),
            List(vec![List(Vec::new()); 2]),
        ];
        let variables = shared().into_iter().zip(values);
        Memory(
            variables.map(|((name, ty), value)| (name.into(), (ty, value))).collect(),
            BTreeMap::new(),
        )
    }

    pub fn bind(&mut self, name: &Name, number: i64) {
        self.0.insert(name.clone(), (WIDE, Value::Number(number)));
    }

    pub fn place(&self, expr: &Expr) -> Checked<Place> {
        let (whole, at, ty) = match expr {
            Expr::Name(name) if self.1.contains_key(name) => return Ok(self.1[name].clone()),
            Expr::Name(name) => return Ok(Place(name.clone(), Vec::new(), self.0[name].0.clone())),
            Expr::Field(pair, field) => {
                let at = usize::from(*field == "n");
                (self.place(pair)?, at, FIELDS[at].1.clone())
            }
            Expr::Index(array, index) => {
                let whole = self.place(array)?;
                let Type::Array(first, length, cell) = whole.2.clone() else { panic!("{array}") };
                let at = usize::try_from(self.number(index)? - first).map_err(|_| Fault)?;
                require(at < length)?;
                (whole, at, (*cell).clone())
            }
            _ => panic!("{expr} is no place"),
        };
        Ok(Place(whole.0, [whole.1, vec![at]].concat(), ty))
    }

    pub fn at(&mut self, Place(name, path, _): &Place) -> &mut Value {
        let whole = &mut self.0.get_mut(name).expect("a place has a variable").1;
        path.iter().fold(whole, |value, at| &mut value.list()[*at])
    }

    pub fn store(&mut self, place: &Place, value: Value) -> Checked<()> {
        require(place.2.values().contains(&value))?;
        TOUCHED.with_borrow_mut(|all| all.insert((place.0.clone(), place.1.clone(), true)));
        *self.at(place) = value;
        Ok(())
    }

    pub fn load(&self, Place(name, path, _): &Place) -> Value {
        TOUCHED.with_borrow_mut(|all| all.insert((name.clone(), path.clone(), false)));
        path.iter().fold(self.0[name].1.clone(), |mut value, at| value.list().remove(*at))
    }

    /// Each value that may be stored in a place of the type.
    pub fn candidates(&self, expr: &Expr, ty: &Type) -> Checked<Vec<Value>> {
        match expr {
            Expr::Any => Ok(ty.values()),
            Expr::AnyIn(ends) => {
                let (lo, hi) = (self.number(&ends[0])?, self.number(&ends[1])?);
                require(lo <= hi)?;
                Ok(Type::Range(lo, hi).values())
            }
            _ => Ok(vec![self.value(expr)?]),
        }
    }

    pub fn number(&self, expr: &Expr) -> Checked<i64> {
        Ok(self.value(expr)?.number())
    }

    pub fn holds(&self, expr: &Expr) -> Checked<bool> {
        Ok(self.value(expr)? == Value::Truth(true))
    }

    pub fn value(&self, expr: &Expr) -> Checked<Value> {
        Ok(match expr {
            Expr::Number(number) => Value::Number(*number),
            Expr::Truth(truth) => Value::Truth(*truth),
            Expr::Name(_) | Expr::Index(..) | Expr::Field(..) => self.load(&self.place(expr)?),
            Expr::Wrapped(value, lo, hi) => Value::Number(wrapped(self.number(value)?, *lo, *hi)),
            Expr::Call(..) => panic!("a call runs before its statement"),
            Expr::Not(operand) => Value::Truth(!self.holds(operand)?),
            Expr::Binary(left, operator, right) => self.binary(left, operator, right)?,
            Expr::Conditional(parts) => {
                self.value(&parts[2 - usize::from(self.holds(&parts[0])?)])?
            }
            Expr::Apply(name, arguments) => {
                let values = arguments.iter().map(|argument| self.value(argument));
                let mut values = values.collect::<Checked<Vec<Value>>>()?;
                match *name {
                    "len" => Value::Number(values[0].list().len() as i64),
                    "head" => values[0].list().first().ok_or(Fault)?.clone(),
                    "found" => {
                        let cell = |at| self.load(&Place("grid".into(), vec![0, at], WIDE));
                        Value::Truth((0..3).any(|at| cell(at) == values[0]))
                    }
                    "min" => Value::Number(values[0].number().min(values[1].number())),
                    "max" => Value::Number(values[0].number().max(values[1].number())),
                    "abs" => Value::Number(values[0].number().abs()),
                    "~" => Value::Number(-values[0].number() - 1),
                    _ => Value::List(values),
                }
            }
            Expr::Quantified(kind, name, parts) => self.quantified(kind, name, parts)?,
            Expr::Any | Expr::AnyIn(_) => panic!("a choice is stored, and not evaluated"),
        })
    }

    fn binary(&self, left: &Expr, operator: &str, right: &Expr) -> Checked<Value> {
        let truth = match operator {
            "&&" => self.holds(left)? && self.holds(right)?,
            "||" => self.holds(left)? || self.holds(right)?,
            "==>" => !self.holds(left)? || self.holds(right)?,
            "==" => self.value(left)? == self.value(right)?,
            "!=" => self.value(left)? != self.value(right)?,
            "<" => self.number(left)? < self.number(right)?,
            ">=" => self.number(left)? >= self.number(right)?,
            _ => {
                let (a, b) = (self.number(left)?, self.number(right)?);
                require(b != 0 || !["/", "%"].contains(&operator))?;
                require((0..128).contains(&b) || !["<<", ">>"].contains(&operator))?;
                let floor = || (a as f64 / b as f64).floor() as i64;
                return Ok(Value::Number(match operator {
                    "+" => a + b,
                    "-" => a - b,
                    "*" => a * b,
                    "/" => floor(),
                    "&" => a & b,
                    "|" => a | b,
                    "^" => a ^ b,
                    "<<" => a * 2i64.pow(b as u32),
                    ">>" => (0..b).fold(a, |a, _| a.div_euclid(2)),
                    _ => a - b * floor(),
                }));
            }
        };
        Ok(Value::Truth(truth))
    }

    /// From the least value on, up to the first that decides.
    fn quantified(&self, kind: &str, name: &Name, [lo, hi, body]: &[Expr; 3]) -> Checked<Value> {
        let (mut inside, mut sum) = (self.clone(), 0);
        for number in self.number(lo)?..=self.number(hi)? {
            inside.bind(name, number);
            match inside.value(body)? {
                Value::Number(term) => sum += term,
                Value::Truth(truth) if truth == (kind == "exists") => {
                    return Ok(Value::Truth(truth));
                }
                _ => {}
            }
        }
        Ok(if kind == "sum" { Value::Number(sum) } else { Value::Truth(kind == "forall") })
    }
}
