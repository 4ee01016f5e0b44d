//! Applications and operators. A long chain breaks before its loosest operators first.

use super::expression::is_bracketed;
use super::{Doc, INDENT, Printer};
use crate::front::resolve::operators::builtin;
use crate::front::syntax::tree::{Expr, ExprKind, Piece};
use pretty::DocAllocator;

/// A layout must not depend on other files, so this knows only the operators of the standard library.
fn priority(piece: &Piece) -> Option<u8> {
    Some(match piece {
        Piece::Operand(_) => return None,
        Piece::InfixName(_) => 9,
        Piece::Operator(name) => match name.text {
            "$" | "&" | ">>=" => 1,
            "<|>" => 3,
            "==" => 4,
            "%" | "^." | "^=" | "^~" => 8,
            "." | ":." | "~." | "!!" => 9,
            other => builtin(other).map_or(5, |operator| operator.1.priority),
        },
    })
}

/// Whether it can start on the line of what it is given to, and go on below.
fn can_hang(piece: &Piece) -> bool {
    let Piece::Operand(expr) = piece else {
        return false;
    };
    let inner: &Expr = if let ExprKind::Parenthesised(inner) = expr.kind {
        inner
    } else {
        expr
    };
    is_bracketed(inner)
        || matches!(
            inner.kind,
            ExprKind::Lambda(_) | ExprKind::Recursive(_) | ExprKind::Tuple(_)
        )
}

fn is_plain(piece: &Piece) -> bool {
    use ExprKind::*;
    matches!(
        piece,
        Piece::Operand(Expr {
            kind: Name(_) | Constructor(_) | Tag(_) | Literal(_) | Select(..) | Accessor(_),
            ..
        })
    )
}

impl<'a> Printer<'a> {
    pub(super) fn chain(&mut self, pieces: &[Piece]) -> Doc<'a> {
        // An operator that does not follow an operand is a sign, and stays with what it is on.
        let infix = |position: usize| {
            priority(&pieces[position]).filter(|_| priority(&pieces[position - 1]).is_none())
        };
        let Some(loosest) = (1..pieces.len()).filter_map(infix).min() else {
            return self.application(pieces);
        };
        let cuts: Vec<usize> = (1..pieces.len())
            .filter(|&position| infix(position) == Some(loosest))
            .collect();
        let (first, mut rest) = (self.operand(&pieces[..cuts[0]]), self.docs.nil());
        if let ([_], [_, last]) = (&cuts[..], &pieces[cuts[0]..])
            && can_hang(last)
            && loosest == 1
        {
            return first + " " + self.token() + " " + self.piece(last);
        }
        for (position, &cut) in cuts.iter().enumerate() {
            let operand = &pieces[cut + 1..*cuts.get(position + 1).unwrap_or(&pieces.len())];
            let follows_brace = position == 0
                && matches!(&pieces[..cut], [Piece::Operand(only)] if is_bracketed(only));
            rest += if follows_brace && cuts.len() == 1 {
                self.docs.softline()
            } else {
                self.docs.line()
            };
            rest += self.token();
            if !operand.is_empty() {
                rest += self.docs.space() + self.operand(operand);
            }
        }
        (first + rest.nest(INDENT)).group()
    }

    fn operand(&mut self, pieces: &[Piece]) -> Doc<'a> {
        self.comments() + self.chain(pieces)
    }

    fn piece(&mut self, piece: &Piece) -> Doc<'a> {
        match piece {
            Piece::Operand(expr) => self.expression(expr),
            Piece::Operator(_) | Piece::InfixName(_) => self.token(),
        }
    }

    /// Any signs, then a function and its arguments.
    fn application(&mut self, mut pieces: &[Piece]) -> Doc<'a> {
        let mut signs = self.docs.nil();
        while let [sign @ (Piece::Operator(_) | Piece::InfixName(_)), rest @ ..] = pieces {
            let is_tight =
                rest.is_empty() || matches!(sign, Piece::Operator(name) if name.text == "-");
            signs += self.token() + if is_tight { "" } else { " " };
            pieces = rest;
        }
        let [function, arguments @ ..] = pieces else {
            return signs;
        };
        let hanging = arguments
            .split_last()
            .filter(|(last, others)| can_hang(last) && !others.iter().any(can_hang));
        let arguments = hanging.map_or(arguments, |hanging| hanging.1);
        let (first, mut rest) = (self.piece(function), self.docs.nil());
        // Plain words fill their lines. From the first argument that is more, each has its own.
        let plain = arguments
            .iter()
            .take_while(|argument| is_plain(argument))
            .count();
        for (position, argument) in arguments.iter().enumerate() {
            let gap = if position < plain {
                self.docs.softline()
            } else {
                self.docs.line()
            };
            rest += gap + self.piece(argument);
        }
        let head = signs + (first + rest.nest(INDENT)).group();
        match hanging {
            Some((last, _)) => head + " " + self.piece(last),
            None => head,
        }
    }
}
