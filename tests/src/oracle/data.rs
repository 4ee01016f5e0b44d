//! The part of the generator that deals in floats, text, collections, monads and traits.

use super::generate::{Generator, Variable};
use super::syntax::{Declaration, Expr, Pattern};
use super::types::Type;

/// Around the edges of what fits in a word, and of each way of printing.
const FLOATS: &[f64] = &[
    0.0, -0.0, 0.1, 1.0, -2.5, 3.0, 1e-5, 1e16, 1e-30, 1e30, 1e-200, 1.5e308, 5e-324,
];
const TEXTS: &[&str] = &[
    "",
    "a",
    "a b",
    "é",
    "añb 😀 a",
    "more than fits in two words, a b",
];
const CHARACTERS: &[char] = &['a', 'b', ' ', 'é', '😀'];

impl Generator {
    fn call(&mut self, function: &str, parameters: &[&Type], depth: u32) -> Expr {
        let arguments = parameters.iter().map(|ty| self.expression(ty, depth));
        Expr::call(function, arguments.collect())
    }

    fn count(&mut self, end: i64) -> Expr {
        Expr::Int(self.rng.i64(0..end))
    }

    /// A way to make a value that goes through the library, if the type has one.
    pub fn through_library(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let other = Type::equatable(&mut self.rng, 1);
        Some(match (ty, self.rng.u8(..4)) {
            (Type::Int, 0) => self.call("square", &[&Type::Int], depth).inside("int"),
            (Type::Int, 1) => self.call("Array.size", &[&Type::array(&other)], depth),
            (Type::Int, _) => self.weighing(depth),
            (Type::List(element), 0..=2) if **element == Type::Char => self.text(depth),
            (Type::List(element), 0) => self.call("Array.toList", &[&Type::array(element)], depth),
            (Type::List(element), 1) => {
                self.call("HashMap.values", &[&Type::table(&other, element)], depth)
            }
            (Type::List(_), 2) => self.cut(ty, depth),
            (Type::Maybe(value), 0..=1) => {
                let table = Type::table(&other, value);
                self.call("HashMap.lookup", &[&other, &table], depth)
            }
            (Type::List(element), _) => self.actions(Type::list, "several", element, depth),
            (Type::Maybe(element), _) => self.actions(Type::maybe, "optional", element, depth),
            _ => return None,
        })
    }

    pub fn float(&mut self, depth: u32) -> Expr {
        match if depth == 0 { 0 } else { self.rng.u8(..8) } {
            0 => Expr::Float(FLOATS[self.rng.usize(..FLOATS.len())]),
            1 => self.call("toFloat", &[&Type::Int], depth),
            2 => self.call("sqrt", &[&Type::Float], depth),
            3 => self.call("square", &[&Type::Float], depth).inside("float"),
            choice => Expr::binary(
                ["+", "-", "*", "/"][usize::from(choice) - 4],
                self.call("float", &[&Type::Float], depth),
                self.expression(&Type::Float, depth),
            ),
        }
    }

    pub fn character(&mut self) -> Expr {
        Expr::Char(CHARACTERS[self.rng.usize(..CHARACTERS.len())])
    }

    pub fn text_literal(&mut self) -> &'static str {
        TEXTS[self.rng.usize(..TEXTS.len())]
    }

    fn cut(&mut self, list: &Type, depth: u32) -> Expr {
        let function = if self.rng.bool() { "take" } else { "drop" };
        Expr::call(function, vec![self.count(6), self.expression(list, depth)])
    }

    /// Packed text. The forms of lists unpack it, and mix the two.
    fn text(&mut self, depth: u32) -> Expr {
        let (text, other) = (Type::text(), Type::equatable(&mut self.rng, 1));
        match self.rng.u8(..6) {
            0 => self.cut(&text, depth),
            1 => self.call("Text.join", &[&text, &Type::list(&text)], depth),
            2 => {
                let words = self.call("Text.words", &[&text], depth);
                Expr::call("Text.join", vec![Expr::Text("-".to_owned()), words])
            }
            3 => {
                let mut body = self.expression(&other, depth);
                if self.rng.bool() {
                    body = Expr::If(Box::new([
                        self.expression(&Type::Bool, depth),
                        body,
                        Expr::Raise,
                    ]));
                }
                let action = Expr::Lambda(Pattern::Any, Box::new(body));
                action.inside("Io.attempt").inside("show")
            }
            _ => Expr::Holes(vec![
                self.call("text", &[&text], depth),
                self.call("float", &[&Type::Float], 0),
                Expr::Data("Just", Some(Box::new(self.expression(&other, 0)))),
                self.call("int", &[&Type::Int], 0),
            ]),
        }
    }

    /// An array of two elements or more. Short and long ones are kept in different ways.
    pub fn array(&mut self, element: &Type, depth: u32) -> Expr {
        let array = Type::array(element);
        match self.rng.u8(..if depth == 0 { 2 } else { 10 }) {
            0 => Expr::List(vec![
                self.expression(element, 0),
                self.expression(element, 0),
            ])
            .inside("Array.fromList"),
            1 => Expr::call(
                "Array.repeat",
                vec![Expr::Int(self.rng.i64(15..20)), self.expression(element, 0)],
            ),
            2..=3 => self.call("Array.push", &[element, &array], depth),
            4 => self.call("shorter", &[&array], depth),
            5 => self.call("Array.concat", &[&array, &array], depth),
            choice => {
                let (function, end) = match choice {
                    6..=7 => ("rewrite", 70),
                    _ => ("Array.set", if self.one_in(20) { 20 } else { 2 }),
                };
                let count = self.count(end);
                let [value, array] = [element, &array].map(|ty| self.expression(ty, depth));
                Expr::call(function, vec![count, value, array])
            }
        }
    }

    pub fn table(&mut self, key: &Type, value: &Type, depth: u32) -> Expr {
        let table = Type::table(key, value);
        match self.rng.u8(..if depth == 0 { 1 } else { 4 }) {
            0 => {
                let entry = Type::Tuple(vec![key.clone(), value.clone()]);
                let entries = (0..self.rng.usize(..7)).map(|_| self.expression(&entry, 0));
                Expr::List(entries.collect()).inside("HashMap.fromList")
            }
            1 => self.call("HashMap.remove", &[key, &table], depth),
            _ => self.call("HashMap.insert", &[key, value, &table], depth),
        }
    }

    /// A use of the monad that `monad` makes, and that the function `pin` asks for.
    fn actions(&mut self, monad: fn(&Type) -> Type, pin: &str, element: &Type, depth: u32) -> Expr {
        if let Type::Tuple(parts) = element {
            let first = self.call(pin, &[&monad(&parts[0])], depth);
            let second = self.expression(&monad(&parts[1]), depth);
            return Expr::call("pairs", vec![first, second]);
        }
        let other = Type::equatable(&mut self.rng, 1);
        let action = self.call(pin, &[&monad(&other)], depth);
        self.scoped(|generator| {
            let (name, returns) = (generator.bind(&other), generator.rng.bool());
            let last = if returns {
                element.clone()
            } else {
                monad(element)
            };
            let parts = Box::new([action, generator.expression(&last, depth)]);
            Expr::Do {
                name,
                parts,
                returns,
            }
        })
    }

    /// Binds a function of any type that has the trait `Weigh`.
    pub fn weigher(&mut self, depth: u32) -> Declaration {
        let lambda = self.scoped(|generator| {
            let parameter = Pattern::Name(generator.bind(&Type::Weighed));
            let parts = [
                generator.weighing(depth),
                generator.expression(&Type::Int, depth),
            ];
            Expr::Lambda(parameter, Box::new(Expr::Binary("+", Box::new(parts))))
        });
        Declaration::Let(Pattern::Name(self.bind(&Type::Weigher)), lambda)
    }

    fn weighing(&mut self, depth: u32) -> Expr {
        let own = self.variable(|each| each.ty == Type::Weigher);
        let function = match own.filter(|_| !self.one_in(3)) {
            Some(Variable { name, .. }) => name,
            None if self.rng.bool() => "weigh".to_owned(),
            None => "heavier".to_owned(),
        };
        self.weighed(depth.min(2)).inside(&function)
    }

    /// A value whose type inference can see in full, so that its instance is not ambiguous.
    fn weighed(&mut self, depth: u32) -> Expr {
        match self.rng.u8(..if depth == 0 { 2 } else { 6 }) {
            0 | 2 if let Some(variable) = self.variable(|each| each.ty == Type::Weighed) => {
                Expr::Name(variable.name)
            }
            3 => Expr::List(vec![self.weighed(depth - 1)]),
            4 => Expr::Data("Just", Some(Box::new(self.weighed(depth - 1)))),
            5 => Expr::Tuple(vec![self.weighed(depth - 1), self.weighed(depth - 1)]),
            _ => self.call("int", &[&Type::Int], depth.saturating_sub(1)),
        }
    }
}
