//! Finds and prints a value that no arm covers.

use crate::base::depth::deeper;
use crate::front::infer::Typing;
use crate::front::patterns::{Case, Test};
use crate::front::resolve::tree::{Constructor, Literal};
use rustc_hash::FxHashMap;

const MAX_LENGTH: usize = 200;

/// A position inside the matched value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Way<'a> {
    /// The index, and the size of the tuple.
    Component(usize, usize),
    Field(&'a str),
    Part(Case<'a>, usize),
}

/// What the outside of a value is taken to be; no case means "anything that is not tested".
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub case: Option<Case<'a>>,
    constructor: Option<Constructor<'a>>,
    /// Whether it stands for endlessly many numbers or characters.
    pub is_sample: bool,
}

impl<'a> Choice<'a> {
    pub fn of(test: &Test<'a>) -> Self {
        Self {
            case: Some(test.case),
            constructor: test.constructor,
            is_sample: false,
        }
    }
}

/// A case of `sample`'s type that is not among the `count` tested, if there is one.
pub fn absent<'a>(
    typing: &mut Typing<'a>,
    sample: &Test<'a>,
    tested: impl Fn(Case<'a>) -> bool,
    count: usize,
) -> Option<Choice<'a>> {
    let first = |cases: &mut dyn Iterator<Item = Case<'a>>| {
        Iterator::find(&mut { cases }, |&case| !tested(case))
    };
    let anything = Some(Choice {
        case: None,
        constructor: None,
        is_sample: false,
    });
    let case = match (sample.case, sample.constructor, sample.node) {
        (_, Some(Constructor { owner, .. }), _) => {
            let rank = (0..owner.constructors.len() as u32)
                .find(|&rank| !tested(Case::Constructor(owner.id, rank)))?;
            return Some(Choice {
                case: Some(Case::Constructor(owner.id, rank)),
                constructor: Some(Constructor { owner, rank }),
                is_sample: false,
            });
        }
        (_, _, Some(node)) => {
            let (tags, tail) = typing.store.flatten(typing.tag_rows[&node]);
            if tail.is_some() && tags.len() <= count {
                return anything;
            }
            first(&mut tags.iter().map(|tag| Case::Tag(tag.0)))
        }
        (Case::Is(Literal::Bool(_)), ..) => first(
            &mut [false, true]
                .into_iter()
                .map(|truth| Case::Is(Literal::Bool(truth))),
        ),
        (Case::Is(Literal::Char(_)), ..) => {
            first(&mut ('a'..=char::MAX).map(|character| Case::Is(Literal::Char(character))))
        }
        (Case::Is(_), ..) => first(&mut (0..).map(|number| Case::Is(Literal::Int(number)))),
        _ => first(&mut [Case::Nil, Case::Cons].into_iter()),
    };
    case.map(|case| Choice {
        case: Some(case),
        constructor: None,
        is_sample: matches!(case, Case::Is(Literal::Int(_) | Literal::Char(_))),
    })
}

#[derive(Default)]
pub struct Places<'a> {
    children: FxHashMap<(Place, Way<'a>), Place>,
    /// How each place but the root is reached.
    ways: Vec<(Place, Way<'a>)>,
}

impl<'a> Places<'a> {
    pub const ROOT: Place = Place(0);

    pub fn child(&mut self, parent: Place, way: Way<'a>) -> Place {
        *self.children.entry((parent, way)).or_insert_with(|| {
            self.ways.push((parent, way));
            Place(self.ways.len())
        })
    }

    /// `prefix` gives what to write before a constructor.
    pub fn example(
        &self,
        choices: &[(Place, Choice<'a>)],
        prefix: &dyn Fn(Constructor<'a>) -> &'a str,
    ) -> String {
        let mut writer = Writer {
            places: self,
            prefix,
            choices: choices.iter().copied().collect(),
            text: String::new(),
        };
        writer.value(Some(Self::ROOT), false);
        writer.text
    }
}

struct Writer<'w, 'a> {
    places: &'w Places<'a>,
    prefix: &'w dyn Fn(Constructor<'a>) -> &'a str,
    choices: FxHashMap<Place, Choice<'a>>,
    text: String,
}

impl<'a> Writer<'_, 'a> {
    fn part(&mut self, place: Place, before: &str, way: Way<'a>, as_atom: bool) {
        if self.text.len() > MAX_LENGTH {
            return self.text.extend((!self.text.ends_with('…')).then_some('…'));
        }
        self.text.push_str(before);
        deeper(|| self.value(self.places.children.get(&(place, way)).copied(), as_atom));
    }

    fn value(&mut self, place: Option<Place>, as_atom: bool) {
        let Some(place) = place else {
            return self.text.push('_');
        };
        let Some(&Choice {
            case: Some(case),
            constructor,
            ..
        }) = self.choices.get(&place)
        else {
            return self.product(place);
        };
        let (name, fields) = match (case, constructor) {
            (_, Some(constructor)) => (
                [(self.prefix)(constructor), constructor.name()].concat(),
                constructor.arity() as usize,
            ),
            (Case::Tag(tag), _) => (format!("`{tag}"), 1),
            (Case::Cons, _) => (String::new(), 2),
            (Case::Is(Literal::Int(number)), _) => (number.to_string(), 0),
            (Case::Is(Literal::Char(character)), _) => (format!("{character:?}"), 0),
            (Case::Is(Literal::Bool(truth)), _) => {
                (if truth { "True" } else { "False" }.to_owned(), 0)
            }
            (Case::Nil, _) => ("[]".to_owned(), 0),
            _ => ("_".to_owned(), 0),
        };
        let parenthesised = as_atom && fields > 0;
        self.text
            .extend([if parenthesised { "(" } else { "" }, &name]);
        for index in 0..fields {
            let (before, as_atom) = if case == Case::Cons {
                [("", true), (" :: ", false)][index]
            } else {
                (" ", true)
            };
            self.part(place, before, Way::Part(case, index), as_atom);
        }
        self.text.extend(parenthesised.then_some(')'));
    }

    /// A place that was not tested itself: a tuple, a record, or anything.
    fn product(&mut self, place: Place) {
        let ways: Vec<Way> = self
            .places
            .ways
            .iter()
            .filter(|way| way.0 == place)
            .map(|way| way.1)
            .collect();
        match ways.first() {
            Some(&Way::Component(_, size)) => {
                (0..size).for_each(|index| {
                    self.part(
                        place,
                        if index == 0 { "(" } else { ", " },
                        Way::Component(index, size),
                        false,
                    )
                });
                self.text.push(')');
            }
            Some(Way::Field(_)) => {
                for (index, &way) in ways.iter().rev().enumerate() {
                    let Way::Field(label) = way else { continue };
                    self.part(
                        place,
                        &format!("{}{label}: ", if index == 0 { "{" } else { ", " }),
                        way,
                        false,
                    );
                }
                self.text.push_str(", ...}");
            }
            _ => self.text.push('_'),
        }
    }
}
