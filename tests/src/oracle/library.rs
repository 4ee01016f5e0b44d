//! The reference evaluator's operators, and its versions of the libraries and of `preamble.v`.

use super::evaluate::{Evaluated, Evaluator, Stop};
use super::syntax::joined;
use super::value::{self, Value, order, show};
use dashu_int::IBig;
use std::rc::Rc;

impl Evaluator {
    /// An operator or a function of the prelude; without enough arguments, it waits for more.
    pub fn prelude<'p>(&mut self, name: &'p str, arguments: Vec<Value<'p>>) -> Evaluated<'p> {
        use Value::*;
        // Paying for the size of the operands stops values from growing without bound.
        self.spend(
            arguments
                .iter()
                .map(|argument| show(argument).len() / 8)
                .sum(),
        )?;
        Ok(match (name, &arguments[..]) {
            ("+", [Int(left), Int(right)]) => Int(left + right),
            ("-", [Int(left), Int(right)]) => Int(left - right),
            ("*", [Int(left), Int(right)]) => Int(left * right),
            ("/" | "%", [_, Int(right)]) if right.is_zero() => {
                return Err(Stop::Failure("division by zero".into()));
            }
            ("/", [Int(left), Int(right)]) => Int(left / right),
            ("%", [Int(left), Int(right)]) => Int(left % right),
            ("=" | "!=", [left, right]) => Bool(order(left, right).is_eq() == (name == "=")),
            ("<" | ">=", [left, right]) => Bool(order(left, right).is_lt() == (name == "<")),
            (">" | "<=", [left, right]) => Bool(order(left, right).is_gt() == (name == ">")),
            ("::", [head, List(tail)]) => List([std::slice::from_ref(head), tail].concat()),
            ("@", [List(left), List(right)]) => List([&left[..], right].concat()),
            ("$", [function, argument]) | ("&", [argument, function]) => {
                self.apply(function, std::slice::from_ref(argument))?
            }
            ("." | "compose", [outer, inner, argument]) => self
                .apply(inner, std::slice::from_ref(argument))
                .and_then(|middle| self.apply(outer, &[middle]))?,
            ("flip", [function, first, second]) => {
                self.apply(function, &[second.clone(), first.clone()])?
            }
            ("id", [value]) | ("const", [value, _]) => value.clone(),
            ("not", [Bool(truth)]) => Bool(!truth),
            ("length", [List(elements)]) => Int(elements.len().into()),
            ("reverse", [List(elements)]) => List(elements.iter().rev().cloned().collect()),
            ("map", [function, List(elements)]) => List(
                elements
                    .chunks(1)
                    .map(|element| self.apply(function, element))
                    .collect::<Result<_, _>>()?,
            ),
            ("fold", [function, start, List(elements)]) => {
                elements.iter().try_fold(start.clone(), |total, element| {
                    self.apply(function, &[total, element.clone()])
                })?
            }
            ("get", [accessor, whole]) => self.get(accessor, whole)?,
            ("set", [accessor, value, whole]) => {
                self.set(accessor, value.clone(), whole.clone())?
            }
            ("modify", [accessor, function, whole]) => {
                let new = self
                    .get(accessor, whole)
                    .and_then(|old| self.apply(function, &[old]))?;
                self.set(accessor, new, whole.clone())?
            }
            ("stack", [outer, inner]) => Accessor(Rc::new(value::Accessor::Stacked(
                outer.clone(),
                inner.clone(),
            ))),
            ("distort", [base, view, put]) => Accessor(Rc::new(value::Accessor::Distorted(
                base.clone(),
                view.clone(),
                put.clone(),
            ))),
            ("show", [value]) => Value::text(&show(value)),
            ("writeStr", [text]) => {
                self.output.extend(text.as_text());
                Tuple(Vec::new())
            }
            ("Io.attempt", [action]) => match self.apply(action, &[Tuple(Vec::new())]) {
                Ok(value) => Value::data("Ok", value),
                Err(Stop::Failure(cause)) => Value::data("Err", Value::text(&cause)),
                Err(stop) => return Err(stop),
            },
            ("Array.set", [Int(index), value, array]) => {
                let accessor = Accessor(Rc::new(value::Accessor::Index(count(index))));
                self.set(&accessor, value.clone(), array.clone())?
            }
            _ => scalar(name, &arguments)
                .or_else(|| collection(name, &arguments))
                .unwrap_or(Prelude(name, arguments)),
        })
    }
}

fn count(number: &IBig) -> usize {
    number.try_into().expect("counts are small")
}

fn scalar<'p>(name: &str, arguments: &[Value<'p>]) -> Option<Value<'p>> {
    use Value::*;
    Some(match (name, arguments) {
        ("int" | "float" | "text" | "optional" | "several", [value]) => value.clone(),
        ("+", [Float(left), Float(right)]) => Float(left + right),
        ("-", [Float(left), Float(right)]) => Float(left - right),
        ("*", [Float(left), Float(right)]) => Float(left * right),
        ("/", [Float(left), Float(right)]) => Float(left / right),
        ("sqrt", [Float(value)]) => Float(value.sqrt()),
        ("toFloat", [Int(value)]) => Float(value.to_string().parse().ok()?),
        ("square", [Int(value)]) => Int(value * value - 1),
        ("square", [Float(value)]) => Float(value * value - 1.0),
        ("weigh", [value]) => Int(weigh(value)),
        ("heavier", [value]) => Int(heavier(value)),
        _ => return None,
    })
}

fn weigh(value: &Value) -> IBig {
    match value {
        Value::Int(value) => value.clone(),
        Value::List(elements) => elements.iter().map(heavier).sum(),
        Value::Data(_, payload) => payload.as_ref().map_or(7.into(), |inner| 3 * weigh(inner)),
        Value::Tuple(parts) => weigh(&parts[0]) - heavier(&parts[1]),
        _ => unreachable!("its type has the trait"),
    }
}

fn heavier(value: &Value) -> IBig {
    weigh(value) + if matches!(value, Value::Int(_)) { 2 } else { 1 }
}

fn inserted<'p>(mut entries: Vec<[Value<'p>; 2]>, new: &[Value<'p>]) -> Vec<[Value<'p>; 2]> {
    match entries
        .iter_mut()
        .find(|entry| order(&entry[0], &new[0]).is_eq())
    {
        Some(entry) => entry[1] = new[1].clone(),
        None => entries.push([new[0].clone(), new[1].clone()]),
    }
    entries
}

fn collection<'p>(name: &str, arguments: &[Value<'p>]) -> Option<Value<'p>> {
    use Value::*;
    let pair = |first: &Value<'p>, second: &Value<'p>| Tuple(vec![first.clone(), second.clone()]);
    Some(match (name, arguments) {
        ("take", [Int(n), List(all)]) => List(all.iter().take(count(n)).cloned().collect()),
        ("drop", [Int(n), List(all)]) => List(all.iter().skip(count(n)).cloned().collect()),
        ("Text.words", [text]) => List(
            text.as_text()?
                .split_whitespace()
                .map(Value::text)
                .collect(),
        ),
        ("Text.join", [separator, List(pieces)]) => Value::text(&joined(
            pieces.iter().flat_map(Value::as_text),
            &separator.as_text()?,
        )),
        ("pairs", [List(left), List(right)]) => {
            let rows = left
                .iter()
                .map(|first| right.iter().map(move |second| pair(first, second)));
            List(rows.flatten().collect())
        }
        ("pairs", [Data(_, Some(first)), Data(_, Some(second))]) => {
            Value::data("Just", pair(first, second))
        }
        ("pairs", [_, _]) => Data("Nothing", None),
        ("Array.fromList", [List(all)]) => Array(all.clone()),
        ("Array.toList", [Array(all)]) => List(all.clone()),
        ("Array.size", [Array(all)]) => Int(all.len().into()),
        ("Array.repeat", [Int(n), value]) => Array(vec![value.clone(); count(n)]),
        ("Array.push", [value, Array(all)]) => Array([all, std::slice::from_ref(value)].concat()),
        ("Array.concat", [Array(left), Array(right)]) => Array([&left[..], right].concat()),
        ("shorter", [Array(all)]) => Array(all[..2.max(all.len() - 1)].to_vec()),
        ("rewrite", [Int(n), value, Array(all)]) => {
            let mut changed = all.clone();
            changed[..count(n).min(all.len())].fill(value.clone());
            Array(changed)
        }
        ("HashMap.fromList", [List(pairs)]) => {
            Table(pairs.iter().fold(Vec::new(), |entries, pair| match pair {
                Tuple(parts) => inserted(entries, parts),
                _ => unreachable!("it is a pair"),
            }))
        }
        ("HashMap.insert", [_, _, Table(entries)]) => Table(inserted(entries.clone(), arguments)),
        ("HashMap.remove", [key, Table(entries)]) => Table(
            entries
                .iter()
                .filter(|entry| order(&entry[0], key).is_ne())
                .cloned()
                .collect(),
        ),
        ("HashMap.lookup", [key, Table(entries)]) => {
            let found = entries.iter().find(|entry| order(&entry[0], key).is_eq());
            found.map_or(Data("Nothing", None), |entry| {
                Value::data("Just", entry[1].clone())
            })
        }
        ("HashMap.values", [Table(entries)]) => {
            List(entries.iter().map(|entry| entry[1].clone()).collect())
        }
        _ => return None,
    })
}
