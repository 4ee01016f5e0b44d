//! Files, declarations, and the items of `do` and `update`.

use super::expression::is_bracketed;
use super::{Doc, INDENT, Printer};
use crate::front::syntax::token::Token;
use crate::front::syntax::tree::{
    Binding, Declaration, DeclarationKind, Expr, ExprKind, File, Item, Method, TypeDeclaration,
};
use pretty::DocAllocator;

/// Several actions share a line only if their tokens, with a space after each, are no longer than this.
const SHORT_SEQUENCE: usize = 60;

impl<'a> Printer<'a> {
    pub(super) fn file(&mut self, file: &File) -> Doc<'a> {
        let mut doc = self.declarations(file.declarations);
        doc += match file.result.map(|result| (result.kind, result)) {
            // The actions of a program each have a line, however short.
            Some((ExprKind::Do(items), _)) => self.token() + " " + self.members(items, Self::item),
            Some((_, result)) => self.expression(&result),
            None => self.docs.nil(),
        };
        doc + self.comments()
    }

    /// Each with its `;`, on a line of its own.
    pub(super) fn declarations(&mut self, declarations: &[Declaration]) -> Doc<'a> {
        let mut doc = self.docs.nil();
        for declaration in declarations {
            doc += self.declaration(declaration);
            doc += if self.peek().is_some() {
                self.token()
            } else {
                self.docs.text(";")
            };
            doc += self.docs.hardline();
        }
        doc
    }

    /// The keywords that start a declaration, up to a name or a brace.
    fn keywords(&mut self) -> Doc<'a> {
        let mut doc = self.docs.nil();
        while let Some(
            Token::Let | Token::Rec | Token::Type | Token::Opaque | Token::Instance | Token::Trait,
        ) = self.peek()
        {
            doc += self.token() + " ";
        }
        doc
    }

    fn declaration(&mut self, declaration: &Declaration) -> Doc<'a> {
        self.comments()
            + match declaration.kind {
                DeclarationKind::Pattern(_, value) => self.definition(value),
                DeclarationKind::Function(binding) => self.binding(binding),
                DeclarationKind::Recursive(bindings) => self.group(bindings, Self::binding),
                DeclarationKind::Types(types) => self.group(types, Self::constructors),
                DeclarationKind::Alias(_, _, meaning) => {
                    let (head, is_bracketed) = (
                        self.head(meaning.span.start),
                        self.peek().is_some_and(Token::opens),
                    );
                    let meaning = self.words(meaning.span.end);
                    head + if is_bracketed {
                        self.docs.space() + meaning
                    } else {
                        self.indented(meaning)
                    }
                }
                DeclarationKind::Import(path, prefix) => {
                    self.words(prefix.unwrap_or(path).span.end)
                }
                DeclarationKind::Trait(head, methods) => {
                    self.words(head.span.end) + " " + self.members(methods, Self::method)
                }
                DeclarationKind::Instances(instances) => {
                    self.group(instances, |printer, instance| {
                        printer.words(instance.head.span.end)
                            + " "
                            + printer.members(instance.methods, Self::binding)
                    })
                }
            }
    }

    /// One member, or several in braces.
    fn group<T>(
        &mut self,
        members: &[T],
        mut member: impl FnMut(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        self.keywords()
            + match self.peek() {
                Some(Token::OpenBrace) => self.members(members, member),
                _ => member(self, &members[0]),
            }
    }

    fn members<T>(
        &mut self,
        members: &[T],
        member: impl FnMut(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        self.bracketed(self.docs.line(), |printer| {
            printer.separated(members, printer.docs.hardline(), member)
        })
    }

    fn binding(&mut self, binding: &Binding) -> Doc<'a> {
        self.definition(&binding.function.body)
    }

    fn method(&mut self, method: &Method) -> Doc<'a> {
        match &method.default {
            Some(default) => self.definition(default),
            None => self.words(method.annotation.span.end),
        }
    }

    /// Whatever stands before a value, and the value.
    pub(super) fn definition(&mut self, value: &Expr) -> Doc<'a> {
        self.head(value.span.start) + self.value(value)
    }

    /// What follows an `=`, an arrow or a keyword: on its line if it fits there or can break further on.
    pub(super) fn value(&mut self, value: &Expr) -> Doc<'a> {
        let has_comment = !self.stream.before(self.next).is_empty();
        let doc = self.expression(value);
        if (is_bracketed(value) || matches!(value.kind, ExprKind::Lambda(_))) && !has_comment {
            return self.docs.space() + doc;
        }
        self.indented(doc)
    }

    pub(super) fn indented(&self, doc: Doc<'a>) -> Doc<'a> {
        (self.docs.line() + doc).nest(INDENT).group()
    }

    fn constructors(&mut self, declaration: &TypeDeclaration) -> Doc<'a> {
        let head = self.head(declaration.constructors[0].0.span.start);
        let mut all = self.docs.nil();
        for (position, (name, fields)) in declaration.constructors.iter().enumerate() {
            all += self.docs.line() + self.comments();
            all += match position {
                0 if declaration.constructors.len() == 1 => self.docs.nil(),
                0 => self.docs.text("| ").flat_alt(self.docs.nil()),
                _ => self.token() + " ",
            };
            all += self
                .words(fields.last().map_or(name.span, |last| last.span).end)
                .nest(INDENT);
        }
        head + all.nest(INDENT).group()
    }

    /// The items of `do` or `update` in their braces, which end at an offset.
    pub(super) fn items(&mut self, items: &[Item], end: u32) -> Doc<'a> {
        let tokens = self.stream.tokens[self.next..]
            .iter()
            .take_while(|token| token.1.start < end);
        let length: usize = tokens
            .take(SHORT_SEQUENCE)
            .map(|token| 1 + token.1.range().len())
            .sum();
        let may_share_line = |item: &Item| match item {
            Item::Declaration(_) => false,
            Item::Action(..) => length <= SHORT_SEQUENCE,
            Item::Change { .. } => true,
        };
        let gap = if items.iter().all(may_share_line) {
            self.docs.line()
        } else {
            self.docs.hardline()
        };
        self.bracketed(self.docs.line(), |printer| {
            printer.separated(items, gap, Self::item)
        })
    }

    pub(super) fn item(&mut self, item: &Item) -> Doc<'a> {
        match item {
            Item::Declaration(declaration) => self.declaration(declaration),
            Item::Action(Some(_), action) => self.definition(action),
            Item::Action(None, action) => self.expression(action),
            Item::Change { path, value, .. } => {
                self.path(path) + " " + self.token() + self.value(value)
            }
        }
    }
}
