//! Checks a Rust type against a V type, and makes the plan for their values.

mod constructors;
mod natural;
mod rows;

use super::Bridge;
use super::plan::{Call, Plan, PlanId, Plans};
use super::shape::{Shape, ShapeId, Shapes};
use super::types::{BYTES, Clash, MAYBE, Node, Type, Types};
use crate::runtime::catalog::Catalog;
use crate::word::{Header, Kind};
use bytecode_spec::{Head, RowKind};
use rustc_hash::FxHashMap;

pub use natural::{natural, natural_function};

/// A recursive Rust type could otherwise follow a V type that grows without end.
const MAX_DEPTH: usize = 160;
const MAX_PLANS: usize = 20_000;
/// How many nodes the instances of constructors may add.
const MAX_NODES: usize = 1 << 20;

/// Which way a value goes. The side that gets it may know fewer fields, and more cases.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Flow {
    ToScript,
    ToHost,
}

impl Flow {
    fn reversed(self) -> Self {
        match self {
            Self::ToScript => Self::ToHost,
            Self::ToHost => Self::ToScript,
        }
    }
}

/// What does not fit, and the places that it lies in, innermost first.
pub struct Misfit {
    problem: String,
    places: Vec<String>,
}

impl From<String> for Misfit {
    fn from(problem: String) -> Self {
        Self {
            problem,
            places: Vec::new(),
        }
    }
}

impl std::fmt::Display for Misfit {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        const INNERMOST: usize = 6;
        if !self.places.is_empty() {
            write!(
                out,
                "in {}, ",
                self.places[..self.places.len().min(INNERMOST)].join(" of ")
            )?;
        }
        out.write_str(&self.problem)
    }
}

type Fitted<T> = Result<T, Misfit>;

impl Misfit {
    fn within(mut self, place: &str) -> Self {
        self.places.push(place.to_owned());
        self
    }
}

pub struct Fitter<'a> {
    shapes: &'a Shapes,
    types: &'a mut Types,
    plans: &'a mut Plans,
    catalog: &'a mut Catalog,
    /// The plans that are made, or being made.
    known: FxHashMap<(ShapeId, Node, Flow), PlanId>,
    depth: usize,
    most_nodes: usize,
}

impl<'a> Fitter<'a> {
    pub fn new(
        shapes: &'a Shapes,
        Bridge { types, plans }: &'a mut Bridge,
        catalog: &'a mut Catalog,
    ) -> Self {
        Self {
            most_nodes: types.size() + MAX_NODES,
            shapes,
            types,
            plans,
            catalog,
            known: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Where the script takes any type, the host's decides.
    pub fn fit(&mut self, id: ShapeId, ty: Type, flow: Flow) -> Fitted<PlanId> {
        let ty = self.types.without_io(ty);
        if self.types.is_variable(ty) || self.shapes[id].shape == Shape::Kept {
            let natural = natural(self.shapes, id, self.types);
            self.unify(id, ty, natural)?;
        }
        if self.shapes[id].shape == Shape::Kept {
            return Ok(self.plans.add(Plan::Handle(ty, Call::default())));
        }
        let node = self.types.node(ty).renumbered(|edge| self.types.find(edge));
        let key = (id, node, flow);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        if self.depth > MAX_DEPTH
            || self.known.len() > MAX_PLANS
            || self.types.size() > self.most_nodes
        {
            return Err("the types are too large to compare".to_owned().into());
        }
        self.depth += 1;
        let plan = match self.shapes[id].shape {
            Shape::Same(inner) if self.only_constructor(id, ty).is_none() => {
                self.fit(inner, ty, flow)?
            }
            _ => {
                let plan = self.plans.add(Plan::Unit);
                self.known.insert(key.clone(), plan);
                self.plans[plan] = self.plan(id, ty, flow)?;
                plan
            }
        };
        self.depth -= 1;
        self.known.insert(key, plan);
        Ok(plan)
    }

    fn plan(&mut self, id: ShapeId, ty: Type, flow: Flow) -> Fitted<Plan> {
        if let Some(declared) = self.only_constructor(id, ty) {
            return self.only(id, declared, ty, flow);
        }
        let (shapes, node) = (self.shapes, self.types.node(ty).clone());
        let kind = match node {
            Node::Apply(head, parts) => return self.applied(id, head, &parts, ty, flow),
            Node::Row { kind, .. } => Some(kind),
            Node::Variable { .. } => None,
        };
        match (&shapes[id].shape, kind) {
            (Shape::Struct(fields), Some(RowKind::Record)) => self.record(id, fields, ty, flow),
            (Shape::Enum(cases), Some(RowKind::Variant)) => self.variant(id, cases, ty, flow),
            _ => Err(self.different(id, ty)),
        }
    }

    fn applied(
        &mut self,
        id: ShapeId,
        head: Head,
        parts: &[Type],
        ty: Type,
        flow: Flow,
    ) -> Fitted<Plan> {
        let shapes = self.shapes;
        Ok(match (&shapes[id].shape, head, parts) {
            (Shape::Int, Head::Int, _) => Plan::Int,
            (Shape::BigInt, Head::Int, _) => Plan::BigInt,
            (Shape::Float, Head::Float, _) => Plan::Float,
            (Shape::Bool, Head::Bool, _) => Plan::Bool,
            (Shape::Char, Head::Char, _) => Plan::Char,
            (Shape::Unit, Head::Void, _) => Plan::Unit,
            (Shape::Text, Head::List, _) => {
                let text = natural(shapes, id, self.types);
                self.unify(id, ty, text).map(|()| Plan::Text)?
            }
            (Shape::Bytes, Head::Declared(BYTES), _) => Plan::Bytes(self.plans.add(Plan::Int)),
            (&Shape::List(byte), Head::Declared(BYTES), _) if shapes[byte].rust == "u8" => {
                Plan::Bytes(self.plans.add(Plan::Int))
            }
            (&Shape::List(shape), Head::List | Head::Array, &[inner]) => {
                let element = self.fit_within("an element", shape, inner, flow)?;
                if head == Head::List {
                    Plan::List(element)
                } else {
                    Plan::Array(element)
                }
            }
            (&Shape::Option(inner), Head::Declared(MAYBE), _) => self.maybe(inner, ty, flow)?,
            (Shape::Tuple(shapes), Head::Tuple, _) if shapes.len() == parts.len() => {
                let header = Header::new(Kind::Tuple, 0, parts.len());
                Plan::Tuple(header, self.numbered("part", shapes, parts, flow)?)
            }
            (Shape::Enum(cases), Head::Declared(declared), _)
                if !self.types.constructors(declared).is_empty() =>
            {
                self.declared(cases, declared, ty, flow)?
            }
            (&Shape::Function(parameters, result), Head::Function, _) => {
                Plan::Handle(ty, self.call(parameters, result, ty, Flow::ToScript)?)
            }
            _ => return Err(self.different(id, ty)),
        })
    }

    /// `flow` is that of the arguments.
    pub fn call(
        &mut self,
        parameters: ShapeId,
        result: ShapeId,
        ty: Type,
        flow: Flow,
    ) -> Fitted<Call> {
        let mut shapes = self.shapes.arguments(parameters);
        let (mut arguments, mut rest) = (Vec::new(), ty);
        while arguments.len() < shapes.len() {
            let [argument, next] = [(); 2].map(|()| self.types.fresh());
            let function = self.types.apply(Head::Function, &[argument, next]);
            let found = self.types.without_io(rest);
            if self.types.unify(function, found).is_err() {
                break;
            }
            arguments.push(argument);
            rest = next;
        }
        match arguments[..] {
            [only] if matches!(self.types.node(only), Node::Apply(Head::Tuple, _)) => {
                shapes = vec![parameters]
            }
            _ if arguments.len() == shapes.len() => {}
            _ => {
                let (script, host) = (arguments.len(), shapes.len());
                return Err(format!(
                    "the number of arguments is {script} in the script, but {host} in the host"
                )
                .into());
            }
        }
        let plans = self.numbered("argument", &shapes, &arguments, flow)?;
        Ok(Call {
            count: plans.len() as u32,
            arguments: match plans[..] {
                [only] => only,
                _ => self.plans.add(Plan::Arguments(plans)),
            },
            result: self.fit_within("the result", result, rest, flow.reversed())?,
        })
    }

    fn fit_within(&mut self, place: &str, id: ShapeId, ty: Type, flow: Flow) -> Fitted<PlanId> {
        self.fit(id, ty, flow)
            .map_err(|misfit| misfit.within(place))
    }

    /// The parts of a tuple, or the arguments of a call.
    fn numbered(
        &mut self,
        what: &str,
        shapes: &[ShapeId],
        types: &[Type],
        flow: Flow,
    ) -> Fitted<Vec<PlanId>> {
        let mut plans = Vec::new();
        for (&shape, &ty) in shapes.iter().zip(types) {
            let place = format!("{what} {}", plans.len() + 1);
            plans.push(self.fit_within(&place, shape, ty, flow)?);
        }
        Ok(plans)
    }

    fn unify(&mut self, id: ShapeId, ty: Type, wanted: Type) -> Fitted<()> {
        let problem = match self.types.unify(ty, wanted) {
            Ok(()) => return Ok(()),
            Err(Clash::Different) => return Err(self.different(id, ty)),
            Err(Clash::Label(label)) => {
                format!("the host has `{label}`, which the script needs to be absent")
            }
            Err(Clash::Trait(bound, lacking)) => {
                let lacking = self.types.brief(&[lacking]);
                format!("the script needs a type that is {bound:?}, and `{lacking}` is not")
            }
        };
        Err(problem.into())
    }

    fn host_type(&mut self, id: ShapeId) -> String {
        let natural = natural(self.shapes, id, self.types);
        self.types.brief(&[natural])
    }

    fn different(&mut self, id: ShapeId, ty: Type) -> Misfit {
        let (script, host) = (self.types.brief(&[ty]), self.host_type(id));
        if script == host {
            return format!("the script's `{script}` is not the standard type of that name").into();
        }
        format!("the script has `{script}`, but the host has `{host}`").into()
    }
}
