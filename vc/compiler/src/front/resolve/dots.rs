//! Reads `.[` as an operator and a list, where a program means it so: when `(.)` is not the prelude's,
//! or when an operator that could take the list as its left operand follows.

use super::Resolver;
use super::scope::{Meaning, Space};
use super::tree::Variable;
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::syntax::tree::{Expr, ExprKind, Name, Path, Piece, Step};
use bytecode_spec::{Associativity, Fixity};

const COMPOSING: Fixity = Fixity {
    priority: 9,
    associativity: Associativity::Right,
};

/// The path of an operand, if a dot stands before an index in it.
fn indexed_path<'a>(piece: &Piece<'a>) -> Option<Path<'a>> {
    let (path, first) = match *piece {
        Piece::Operand(Expr {
            kind: ExprKind::Select(_, path),
            ..
        }) => (path, 0),
        Piece::Operand(Expr {
            kind: ExprKind::Accessor(path),
            ..
        }) => (path, 1),
        _ => return None,
    };
    path[first..]
        .iter()
        .any(|step| matches!(step, Step::Index(_)))
        .then_some(path)
}

impl<'a> Resolver<'a> {
    /// The pieces with such dots spelled out, if they have any.
    pub(super) fn spell_out_dots(&self, pieces: &[Piece<'a>]) -> Option<&'a [Piece<'a>]> {
        pieces.iter().find_map(indexed_path)?;
        let has_own_dot = match self.scope.get(Space::Value, ".") {
            Some(Meaning::Value(Variable::Imported(export), _)) => {
                !self.unit.libraries.is_bundled(export.library)
            }
            meaning => meaning.is_some(),
        };
        let (mut spelled, mut has_changed) = (Vec::new(), false);
        for (position, piece) in pieces.iter().enumerate() {
            let first = match indexed_path(piece) {
                Some(_) if has_own_dot => Some(0),
                Some(path @ [.., Step::Index(_)]) if self.takes_list(pieces.get(position + 1)) => {
                    Some(path.len() - 1)
                }
                _ => None,
            };
            match (first, *piece) {
                (Some(first), Piece::Operand(operand)) => self.split(operand, first, &mut spelled),
                _ => spelled.push(*piece),
            }
            has_changed |= first.is_some();
        }
        has_changed.then(|| &*self.unit.arena.alloc_slice_copy(&spelled))
    }

    fn takes_list(&self, next: Option<&Piece<'a>>) -> bool {
        let Some(Piece::Operator(name)) = next else {
            return false;
        };
        name.text != "."
            && matches!(
                self.scope.get(Space::Value, name.text),
                Some(Meaning::Value(_, COMPOSING))
            )
    }

    /// Cuts an operand's path at each index from the step `first` on.
    fn split(&self, operand: Expr<'a>, first: usize, out: &mut Vec<Piece<'a>>) {
        let (record, path, first) = match operand.kind {
            ExprKind::Select(record, path) => (Some(record), path, first),
            ExprKind::Accessor(path) => (None, path, first.max(1)),
            _ => return out.push(Piece::Operand(operand)),
        };
        let is_index = |step: &Step| matches!(step, Step::Index(_));
        let (before, after) = path.split_at(
            first
                + path[first..]
                    .iter()
                    .take_while(|step| !is_index(step))
                    .count(),
        );
        out.push(Piece::Operand(match record {
            Some(record) => self.selected(*record, before, operand.span),
            None => Expr {
                kind: ExprKind::Accessor(before),
                ..operand
            },
        }));
        for run in after.chunk_by(|first, second| !is_index(first) && !is_index(second)) {
            let start = self.as_expression(&run[0], operand.span);
            let span = Span {
                start: start.span.start.saturating_sub(1),
                end: start.span.start,
            };
            out.extend([
                Piece::Operator(Name { text: ".", span }),
                Piece::Operand(self.selected(start, &run[1..], operand.span)),
            ]);
        }
    }

    fn selected(&self, record: Expr<'a>, path: Path<'a>, whole: Span) -> Expr<'a> {
        match path {
            [] => record,
            _ => Expr {
                kind: ExprKind::Select(self.alloc(record), path),
                span: record.span.to(whole),
            },
        }
    }

    fn as_expression(&self, step: &Step<'a>, whole: Span) -> Expr<'a> {
        let of_path =
            |path: &Path<'a>| self.selected(self.as_expression(&path[0], whole), &path[1..], whole);
        match *step {
            Step::Index(expr) | Step::Value(expr) => expr,
            Step::Field(Name { text, span }) => Expr {
                kind: ExprKind::Name(text),
                span,
            },
            Step::Joined([only]) => deeper(|| of_path(only)),
            Step::Joined(parts) => {
                let parts = deeper(|| {
                    self.unit
                        .arena
                        .alloc_slice_fill_iter(parts.iter().map(of_path))
                });
                Expr {
                    kind: ExprKind::Tuple(parts),
                    span: whole,
                }
            }
        }
    }
}
