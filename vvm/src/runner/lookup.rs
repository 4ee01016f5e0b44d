//! Finds a script's values and a host's functions by name, and checks their types.

use super::calls::Bound;
use super::handles::Data;
use super::{Ran, Runner};
use crate::bridge::{Fitter, Flow, Misfit, PlanId, Shapes, Type, Types, decode};
use crate::error::Cause;
use crate::memory::{Live, MAX_OPERANDS};
use crate::word::Small;
use bytecode_spec::{Program, Scheme, Signature, TypeNode, UNKNOWN_INDEX};
use rustc_hash::FxHashMap;
use std::any::{TypeId, type_name};
use std::rc::Rc;

/// The checks that have been made, so that asking again takes neither time nor memory.
#[derive(Default)]
pub struct Lookups {
    values: FxHashMap<(String, TypeId), Result<Rc<Found>, String>>,
    kept: FxHashMap<(TypeId, Flow), Result<(Type, PlanId), String>>,
}

/// A value of the script, at one Rust type.
struct Found {
    global: usize,
    /// What a value that suits many records takes first.
    offsets: Vec<Small>,
    plan: PlanId,
}

fn misfit(name: &str) -> impl FnOnce(String) -> Cause {
    let name = name.to_owned();
    |problem| Cause::Misfit { name, problem }
}

/// A copy of a scheme: its roots, and the row and label of each offset.
fn instantiate<'p>(
    types: &mut Types,
    program: &'p Program,
    scheme: &Scheme,
) -> (Vec<Type>, Vec<(Type, &'p str)>) {
    let own = types.scheme(&program.module, scheme);
    let first = types.instantiate(&own);
    let hidden = scheme
        .hidden
        .iter()
        .map(|&(row, label)| (first + row, &program.module[label]));
    (
        scheme.roots.iter().map(|root| first + root).collect(),
        hidden.collect(),
    )
}

impl Runner<'_> {
    /// After a failure the types are as they were, and the problem ends with the script's.
    fn check<T>(
        &mut self,
        shapes: &Shapes,
        ty: Type,
        fit: impl FnOnce(&mut Fitter) -> Result<T, Misfit>,
    ) -> Result<T, String> {
        let outcome = fit(&mut Fitter::new(
            shapes,
            &mut self.bridge,
            &mut self.vm.catalog,
        ));
        self.bridge.types.conclude(outcome.is_ok());
        outcome.map_err(|misfit| {
            format!(
                "{misfit}\n  its type in the script is {}",
                self.bridge.types.brief(&[ty])
            )
        })
    }

    /// Checks that the host supplies each function that a program needs, at the type that it declares.
    pub(super) fn bind(&mut self, program: &Program) -> Result<(), Cause> {
        let mut declared: FxHashMap<&str, Type> = FxHashMap::default();
        for Signature { name, scheme } in &program.interface.needs {
            let name = &program.module[*name];
            let function = self
                .functions
                .get(name)
                .ok_or_else(|| Cause::not_supplied(name))?
                .clone();
            let refuse = |problem: &str| Err(misfit(name)(problem.to_owned()));
            if scheme
                .nodes
                .iter()
                .any(|node| matches!(node, TypeNode::Variable { .. }))
            {
                return refuse(
                    "a host's function has one type, so its declaration cannot have type variables",
                );
            }
            let ty = instantiate(&mut self.bridge.types, program, scheme).0[0];
            if let Some(earlier) = declared.insert(name, ty) {
                if self.bridge.types.agree(earlier, ty) {
                    continue;
                }
                return refuse("the script declares this function twice, with different types");
            }
            let shapes = (function.shapes)().map_err(misfit(name))?;
            let (parameters, result) = shapes.function();
            let call = self.check(&shapes, ty, |fitter| {
                fitter.call(parameters, result, ty, Flow::ToHost)
            });
            let call = call.map_err(misfit(name))?;
            if call.count as usize > MAX_OPERANDS {
                return refuse(&format!(
                    "a host's function takes at most {MAX_OPERANDS} arguments; put some in a struct"
                ));
            }
            self.vm
                .supplied
                .insert(name.to_owned(), (self.bound.len() as i32, call.count));
            self.bound.push(Rc::new(Bound { function, call }));
        }
        Ok(())
    }

    /// The names that can be looked up.
    pub fn exports(&self) -> impl Iterator<Item = &str> {
        let programs = self
            .loaded
            .iter()
            .filter(|_| self.is_ready)
            .map(|loaded| &*loaded.0.code);
        programs.flat_map(|program| {
            let exports = program.interface.exports.iter();
            exports.map(|export| &program.module[export.0.name])
        })
    }

    pub fn get<T: Data>(&mut self, name: &str) -> Ran<T> {
        let position = self.exports().position(|export| export == name);
        let position = position.ok_or_else(|| misfit(name)(self.absence()))?;
        let key = (name.to_owned(), TypeId::of::<T>());
        if !self.lookups.values.contains_key(&key) {
            let found = Shapes::of::<T>().and_then(|shapes| self.find(position, &shapes));
            self.lookups.values.insert(key.clone(), found.map(Rc::new));
        }
        let found = self.lookups.values[&key].clone().map_err(misfit(name))?;
        if found.offsets.is_empty() {
            let memory = &self.vm.memory;
            let value = memory.global(found.global).unwrap_or(Live::UNIT);
            return Ok(decode(memory, &self.bridge.plans, found.plan, value)?);
        }
        self.context(0).in_frame(|runner| {
            let memory = &runner.vm.memory;
            memory.hold(memory.global(found.global).unwrap_or(Live::UNIT));
            found
                .offsets
                .iter()
                .for_each(|&offset| memory.hold(offset.into()));
            runner.apply_held(0)?;
            runner.first_slot(found.plan)
        })
    }

    /// Why a name was not found.
    fn absence(&self) -> String {
        const LISTED: usize = 20;
        let names: Vec<&str> = self.exports().take(LISTED + 1).collect();
        match names.len() {
            _ if !self.is_ready => "no script is loaded".to_owned(),
            0 => "it exports nothing; only a library that is compiled as a script does".to_owned(),
            1..=LISTED => format!(
                "it exports no value of this name, only `{}`",
                names.join("`, `")
            ),
            _ => "it exports no value of this name".to_owned(),
        }
    }

    fn find(&mut self, position: usize, shapes: &Shapes) -> Result<Found, String> {
        let (program, linked) = self
            .loaded
            .as_ref()
            .expect("a script that has exports is loaded");
        let program = program.code.clone();
        let (Signature { scheme, .. }, global) = &program.interface.exports[position];
        let global = linked.globals[global.index()];
        let (roots, hidden) = instantiate(&mut self.bridge.types, &program, scheme);
        let &[ty] = &roots[..] else {
            let ty = self.bridge.types.brief(&roots);
            return Err(format!(
                "its type, `{ty}`, needs an instance of a trait; export it at one type too"
            ));
        };
        let plan = self.check(shapes, ty, |fitter| {
            fitter.fit(Shapes::ROOT, ty, Flow::ToHost)
        })?;
        let offset = |&(row, label): &(Type, &str)| {
            let row = self.bridge.types.row(row);
            let before = row
                .fields
                .keys()
                .take_while(|other| ***other < *label)
                .count();
            Small::wrapping(if row.tail.is_some() {
                UNKNOWN_INDEX
            } else {
                before as i64
            })
        };
        Ok(Found {
            global,
            offsets: hidden.iter().map(offset).collect(),
            plan,
        })
    }

    /// The type of a `K`, which is a `Kept<T>`, and the plan between that and `T`.
    pub(super) fn kept<K, T: Data>(&mut self, flow: Flow) -> Result<(Type, PlanId), Cause> {
        let key = (TypeId::of::<T>(), flow);
        if !self.lookups.kept.contains_key(&key) {
            let ty = self.bridge.types.kept(type_name::<K>());
            let plan = Shapes::of::<T>().and_then(|shapes| {
                self.check(&shapes, ty, |fitter| fitter.fit(Shapes::ROOT, ty, flow))
            });
            self.lookups.kept.insert(key, plan.map(|plan| (ty, plan)));
        }
        self.lookups.kept[&key]
            .clone()
            .map_err(|problem| misfit(type_name::<K>())(problem))
    }
}
