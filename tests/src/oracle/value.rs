//! The values of the reference evaluator, and how they print and compare.

use super::syntax::{Expr, Label, Pattern, Step, joined};
use dashu_int::IBig;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone)]
pub enum Value<'p> {
    Int(IBig),
    Bool(bool),
    Float(f64),
    Char(char),
    List(Vec<Value<'p>>),
    Array(Vec<Value<'p>>),
    /// The keys and values of a hash map, in order.
    Table(Vec<[Value<'p>; 2]>),
    Tuple(Vec<Value<'p>>),
    Record(BTreeMap<Label, Value<'p>>),
    Data(Label, Option<Box<Value<'p>>>),
    Cases(BTreeMap<Label, Value<'p>>),
    Accessor(Rc<Accessor<'p>>),
    Closure(&'p Pattern, &'p Expr, Scope<'p>),
    Update(&'p [(Vec<Step>, bool, Expr)], Scope<'p>),
    /// A function of the prelude, and its arguments so far.
    Prelude(&'p str, Vec<Value<'p>>),
}

pub enum Accessor<'p> {
    Field(Label),
    Index(usize),
    Stacked(Value<'p>, Value<'p>),
    Joined(Vec<Value<'p>>),
    Distorted(Value<'p>, Value<'p>, Value<'p>),
}

pub enum Binding<'p> {
    Value(&'p str, Value<'p>),
    Recursive(&'p [(String, Expr)]),
}

#[derive(Clone, Default)]
pub struct Scope<'p>(pub Option<Rc<(Binding<'p>, Scope<'p>)>>);

impl<'p> Scope<'p> {
    pub fn with(&self, binding: Binding<'p>) -> Self {
        Self(Some(Rc::new((binding, self.clone()))))
    }
}

impl Value<'_> {
    pub fn text(text: &str) -> Self {
        Self::List(text.chars().map(Self::Char).collect())
    }

    pub fn as_text(&self) -> Option<String> {
        let Self::List(elements) = self else {
            return None;
        };
        let character = |element: &Self| match element {
            Self::Char(character) => Some(*character),
            _ => None,
        };
        elements.iter().map(character).collect()
    }

    pub fn data(name: Label, payload: Self) -> Self {
        Self::Data(name, Some(Box::new(payload)))
    }
}

pub fn show(value: &Value) -> String {
    match value {
        Value::Int(value) => value.to_string(),
        Value::Bool(truth) => if *truth { "True" } else { "False" }.to_owned(),
        Value::Float(value) => format!("{value:?}")
            .replace("inf", "infinity")
            .replace("NaN", "nan"),
        Value::Char(character) => format!("{character:?}"),
        _ if let Some(text) = value.as_text().filter(|text| !text.is_empty()) => {
            format!("{text:?}")
        }
        Value::List(elements) => format!("[{}]", joined(elements.iter().map(show), ", ")),
        Value::Array(elements) => {
            format!("Array.fromList {}", show(&Value::List(elements.clone())))
        }
        Value::Table(entries) => {
            let pairs = entries.iter().map(|entry| Value::Tuple(entry.to_vec()));
            format!("HashMap.fromList {}", show(&Value::List(pairs.collect())))
        }
        Value::Tuple(parts) => format!("({})", joined(parts.iter().map(show), ", ")),
        Value::Record(fields) => {
            let fields = fields
                .iter()
                .map(|(label, field)| format!("{label}: {}", show(field)));
            format!("{{{}}}", joined(fields, ", "))
        }
        Value::Data(name, None) => (*name).to_owned(),
        Value::Data(name, Some(payload)) => {
            let shown = show(payload);
            let is_call = matches!(
                **payload,
                Value::Data(_, Some(_)) | Value::Array(_) | Value::Table(_)
            );
            if is_call || shown.starts_with('-') {
                format!("{name} ({shown})")
            } else {
                format!("{name} {shown}")
            }
        }
        Value::Cases(_) => "<cases>".to_owned(),
        Value::Accessor(_) => "<accessor>".to_owned(),
        _ => "<function>".to_owned(),
    }
}

/// The order of Orderable values. For those that are only Equatable, some order.
pub fn order(left: &Value, right: &Value) -> Ordering {
    use Value::*;
    let first_difference = |left: Vec<&Value>, right: Vec<&Value>| {
        let mut orders = left
            .iter()
            .zip(&right)
            .map(|(left, right)| order(left, right));
        orders
            .find(|order| order.is_ne())
            .unwrap_or(left.len().cmp(&right.len()))
    };
    match (left, right) {
        (Int(left), Int(right)) => left.cmp(right),
        (Bool(left), Bool(right)) => left.cmp(right),
        (Char(left), Char(right)) => left.cmp(right),
        (Float(left), Float(right)) => left
            .partial_cmp(right)
            .unwrap_or(left.is_nan().cmp(&right.is_nan())),
        (List(left), List(right)) | (Tuple(left), Tuple(right)) | (Array(left), Array(right)) => {
            first_difference(left.iter().collect(), right.iter().collect())
        }
        (Record(left), Record(right)) => {
            first_difference(left.values().collect(), right.values().collect())
        }
        (Data(name, Some(left)), Data(other, Some(right))) if name == other => order(left, right),
        (Data(name, _), Data(other, _)) => name.cmp(other),
        _ => unreachable!("the values are Equatable"),
    }
}
