//! Splits a recursive group into the parts that really call each other, so that the rest can be inlined.

use crate::base::depth::deeper;
use crate::middle::core::{Lambda, Var};
use rustc_hash::FxHashMap;

type Member<'a> = (Var, &'a Lambda<'a>);

/// The strongly connected components, each after those that it uses (Tarjan, 1972).
pub fn components<'a>(group: &[Member<'a>]) -> Vec<Vec<Member<'a>>> {
    let mut search = Search {
        unseen: group.iter().copied().collect(),
        open: Vec::new(),
        positions: FxHashMap::default(),
        components: Vec::new(),
    };
    for &(var, _) in group {
        search.visit(var);
    }
    search.components
}

struct Search<'a> {
    unseen: FxHashMap<Var, &'a Lambda<'a>>,
    /// The members whose component is not complete, and the position of each among them.
    open: Vec<Member<'a>>,
    positions: FxHashMap<Var, usize>,
    components: Vec<Vec<Member<'a>>>,
}

impl Search<'_> {
    /// Gives the lowest open position that a variable reaches.
    fn visit(&mut self, var: Var) -> usize {
        let Some(lambda) = self.unseen.remove(&var) else {
            return self.positions.get(&var).copied().unwrap_or(usize::MAX);
        };
        let position = self.open.len();
        self.open.push((var, lambda));
        self.positions.insert(var, position);
        let lowest = lambda.free.iter().fold(position, |lowest, &free| {
            lowest.min(deeper(|| self.visit(free)))
        });
        if lowest < position {
            return lowest;
        }
        let component = self.open.split_off(position);
        for (member, _) in &component {
            self.positions.remove(member);
        }
        self.components.push(component);
        usize::MAX
    }
}
