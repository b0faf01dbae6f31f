//! Converts MetaAST to a quoted tree, from its nodes alone. Hints only choose a spelling.

mod calls;
mod control;
mod data;
mod definitions;
mod writer;

pub use writer::{Detail, Purpose, Quoted};

use super::{binary_operator, unary_operator};
use crate::meta::{Fault, Key, Meta, Type};
use crate::syntax::operators;
use crate::tree::{Kind, NodeId, sym};
use writer::Writer;

/// `meta` must conform. A fault is a node that Elixir has no way to say.
pub fn to_quoted(meta: &Meta, purpose: Purpose) -> Result<Quoted, Fault> {
    let mut converter = Converter { meta, out: Writer::new(purpose) };
    converter.statements(&[NodeId::ROOT], true);
    while let Some(Task { id, is_last }) = converter.out.next_task() {
        converter.convert(id, is_last).map_err(|message| Fault { node: id, message })?;
    }
    Ok(converter.out.finish())
}

#[derive(Clone, Copy)]
struct Task {
    id: NodeId,
    /// Whether its value is that of the function around it, which makes a `return` needless.
    is_last: bool,
}

type Converted = Result<(), String>;

struct Converter<'c> {
    meta: &'c Meta<'c>,
    out: Writer<Task>,
}

impl Converter<'_> {
    fn child(&mut self, id: NodeId) {
        self.out.task(Task { id, is_last: false });
    }

    /// Writes `children`, and closes the open node.
    fn close_with(&mut self, children: impl IntoIterator<Item = NodeId>) {
        children.into_iter().for_each(|id| self.child(id));
        self.out.close();
    }

    fn call(&mut self, name: &str, arguments: impl IntoIterator<Item = NodeId>) {
        self.out.call(name);
        self.close_with(arguments);
    }

    fn is(&self, id: NodeId, kind: Type) -> bool {
        self.meta[id].kind == kind
    }

    /// Gives the next node the line and the comments of `id`.
    fn annotate(&mut self, id: NodeId) {
        let (meta, line) = (self.meta, self.meta[id].location.start.line);
        if line > 0 {
            self.out.detail(Detail::Line(line));
        }
        if meta[id].size > 1 {
            meta.fields(id, Key::Comments)
                .for_each(|comment| self.comment(comment, false, [false; 2]));
            meta.fields(id, Key::TrailingComments)
                .for_each(|comment| self.comment(comment, true, [false; 2]));
        }
    }

    /// Whether a blank line lay before `all[index]`, and whether one lay after it.
    fn gaps(&self, all: &[NodeId], index: usize) -> [bool; 2] {
        [index.wrapping_sub(1), index].map(|above| {
            match all.get(above..).and_then(<[_]>::first_chunk) {
                Some(&[above, below]) => {
                    let (end, start) =
                        (self.meta[above].location.end.line, self.meta[below].location.start.line);
                    end > 0 && start > end.saturating_add(1)
                }
                None => false,
            }
        })
    }

    fn comment(&mut self, id: NodeId, is_trailing: bool, gaps: [bool; 2]) {
        let text =
            String::from_utf8_lossy(self.meta.bytes(self.meta[id].value).unwrap_or_default());
        let (line, text) = (self.meta[id].location.start.line, text.replace("\r\n", "\n"));
        let lines: Vec<_> = text.split(['\n', '\r']).collect();
        for (index, text) in lines.iter().enumerate() {
            let space =
                if text.is_empty() || self.meta.word(id, Key::Form) == "tight" { "" } else { " " };
            let gaps = [gaps[0] && index == 0, gaps[1] && index + 1 == lines.len()];
            self.out.detail(Detail::Comment {
                text: format!("#{space}{text}"),
                line,
                is_trailing,
                gaps,
            });
        }
    }

    /// One expression, or a block of them. A comment leads the next, or else trails the block.
    fn statements(&mut self, all: &[NodeId], is_last: bool) {
        let meta = self.meta;
        let is_remark =
            |id| meta[id].kind == Type::Comment && meta.word(id, Key::CommentKind) != "doc";
        let end = all.iter().rposition(|&id| !is_remark(id)).map_or(0, |last| last + 1);
        let is_block = end < all.len() || all.iter().filter(|&&id| !is_remark(id)).count() != 1;
        if is_block {
            (end..all.len())
                .for_each(|index| self.comment(all[index], true, self.gaps(all, index)));
            self.out.open(Kind::Call(sym::BLOCK));
        }
        for (index, &id) in all[..end].iter().enumerate() {
            let gaps = self.gaps(all, index);
            if is_remark(id) {
                self.comment(id, false, gaps);
                continue;
            }
            if gaps[1] {
                self.out.detail(Detail::BlankLineAfter);
            }
            self.out.task(Task { id, is_last: is_last && index + 1 == end });
        }
        if is_block {
            self.out.close();
        }
    }

    fn body(&mut self, id: NodeId, is_last: bool) {
        self.statements(&self.meta.children(id).collect::<Vec<_>>(), is_last);
    }

    fn convert(&mut self, id: NodeId, is_last: bool) -> Converted {
        let (meta, kind) = (self.meta, self.meta[id].kind);
        let children = meta.children(id);
        self.annotate(id);
        match kind {
            Type::Literal => self.literal(id)?,
            Type::Variable | Type::Param => self.variable(id)?,
            Type::Wildcard => self.out.variable("_"),
            Type::BinaryOp | Type::UnaryOp => {
                self.operator(id, meta.word(id, Key::Operator), children)?
            }
            Type::FunctionCall => self.function_call(id)?,
            Type::AttributeAccess => self.attribute_access(id)?,
            Type::CollectionOp | Type::AsyncOperation => self.library_call(id)?,
            Type::Conditional => self.conditional(id, is_last),
            Type::PatternMatch => self.case(id, is_last),
            Type::MatchArm => self.arm(id, is_last),
            Type::ExceptionHandling => {
                self.out.call("try");
                self.try_sections(id, is_last);
                self.out.close();
            }
            Type::Comprehension => self.comprehension(id),
            Type::Generator => self.generator(id),
            Type::Loop => self.each(id)?,
            Type::Lambda => self.lambda(id)?,
            Type::EarlyReturn if !is_last => {
                return Err("Elixir cannot return from the middle of a function".into());
            }
            Type::EarlyReturn if meta.children(id).next().is_none() => self.out.atom("nil"),
            Type::EarlyReturn | Type::Filter => {
                children.for_each(|id| self.out.task(Task { id, is_last }))
            }
            // The parser puts `unquote_splicing(x)` into a block of its own, which must stay.
            Type::Block if meta.exactly(id).is_some_and(|[only]| self.is_splice(only)) => {
                self.call("__block__", children)
            }
            Type::Block => self.body(id, is_last),
            Type::Comment if meta.word(id, Key::CommentKind) == "doc" => self.documentation(id),
            Type::Comment => self.statements(&[id], false),
            Type::List => self.list(id),
            Type::Tuple | Type::Pair | Type::Couple if children.clone().count() == 2 => {
                self.out.open(Kind::Pair);
                self.close_with(children);
            }
            Type::Tuple | Type::Pair | Type::Couple => self.call("{}", children),
            Type::Map => self.map(id),
            Type::Range => match meta.field(id, Key::Step) {
                Some(step) => self.call("..//", children.chain([step])),
                None => self.call("..", children),
            },
            Type::StringInterpolation => self.interpolation(id),
            Type::BinSegment => self.segment(id),
            Type::InlineMatch | Type::Assignment => self.assignment(id),
            Type::AugmentedAssignment => self.augmented_assignment(id)?,
            Type::Container => self.container(id)?,
            Type::FunctionDef => self.definition(id)?,
            Type::Import => self.import(id)?,
            Type::TypeAnnotation => self.type_annotation(id)?,
            Type::Property => return Err("Elixir has no properties".into()),
            Type::LanguageSpecific => match meta.word(id, Key::Language) {
                "elixir" => children.for_each(|native| self.child(native)),
                language => return Err(format!("this is syntax of :{language} alone")),
            },
            Type::Group => {
                self.out.open(Kind::List);
                self.close_with(children);
            }
            Type::Form => self.native_form(id),
            Type::Bare => self.out.variable(meta.atom(meta[id].value).unwrap_or("nil")),
            Type::Plain => self.value(meta[id].value)?,
        }
        Ok(())
    }

    fn is_splice(&self, id: NodeId) -> bool {
        let native = self.meta.exactly(id).filter(|_| self.is(id, Type::LanguageSpecific));
        native
            .is_some_and(|[form]| self.meta.atom(self.meta[form].value) == Some("unquote_splicing"))
    }

    fn operator(
        &mut self,
        id: NodeId,
        name: &str,
        operands: impl Iterator<Item = NodeId>,
    ) -> Converted {
        let is_unary = self.is(id, Type::UnaryOp);
        let describe = if is_unary { unary_operator } else { binary_operator };
        // A hint that is left over from another operator counts for nothing.
        let written = self.meta.word(id, Key::Form);
        let is_current = describe(written).is_some_and(|(_, common)| common == Some(name));
        let name = match name {
            _ if is_current => written,
            "+" if self.meta.word(id, Key::Category) == "string" => "<>",
            "%" => "rem",
            "div" | "rem" => name,
            _ if describe(name).is_some()
                || name == ".."
                || !is_unary && operators::binary(name).is_some() && name.contains('~') =>
            {
                name
            }
            _ => return Err(format!("Elixir has no such operator as {name}")),
        };
        self.call(name, operands);
        Ok(())
    }

    fn augmented_assignment(&mut self, id: NodeId) -> Converted {
        let (meta, operator) = (self.meta, self.meta.word(id, Key::Operator));
        self.out.call("=");
        meta.children(id).take(1).for_each(|target| self.child(target));
        self.operator(id, operator.strip_suffix('=').unwrap_or(operator), meta.children(id))?;
        self.out.close();
        Ok(())
    }
}
