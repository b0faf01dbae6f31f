//! Spells [`Code`] as the MetaAST that the target's own source would give.

mod definitions;
mod values;

use super::code::{Code, Form};
use super::names::Names;
use super::{Dialect, Outcome, Translated};
use homolog_core::meta::{Assembler, Key, Meta, NOWHERE, Type, Value};
use homolog_core::tree::{NodeId, PerNode, Pool};

struct Emitter<'e> {
    source: &'e Meta<'e>,
    to: Dialect,
    names: &'e Names,
    out: Assembler<()>,
    pool: Pool<'static>,
    origins: Vec<NodeId>,
    origin: NodeId,
    /// Whether a `return` would leave more than the function in hand, as in a block of Ruby's.
    is_in_block: bool,
    getters: Vec<String>,
}

type Emitted = Outcome<()>;

pub fn emit(source: &Meta, code: &Code, to: Dialect, names: &Names) -> Outcome<Translated> {
    let mut emitter = Emitter {
        source,
        to,
        names,
        out: Assembler::with_capacity(source.count()),
        pool: Pool::default(),
        origins: Vec::new(),
        origin: NodeId::ROOT,
        is_in_block: false,
        getters: Vec::new(),
    };
    emitter.file(code)?;
    Ok(Translated { meta: emitter.out.finish(emitter.pool), origins: PerNode(emitter.origins) })
}

impl Emitter<'_> {
    fn open(&mut self, kind: Type) -> &mut Assembler<()> {
        self.origins.push(self.origin);
        self.out.open(kind, NOWHERE)
    }

    fn name(&mut self, text: &str) -> Value {
        Value::Name(self.pool.intern(text))
    }

    fn open_named(&mut self, kind: Type, key: Key, text: &str) -> &mut Assembler<()> {
        let name = self.name(text);
        self.open(kind).with(key, name)
    }

    fn leaf(&mut self, kind: Type, text: &str) -> &mut Assembler<()> {
        let name = self.name(text);
        self.open(kind).value(name)
    }

    fn open_native(&mut self, hint: &'static str) -> &mut Assembler<()> {
        let language = self.to.name();
        self.open(Type::LanguageSpecific).with(Key::Language, language).with(Key::Hint, hint)
    }

    fn close_all(&mut self, count: usize) -> Emitted {
        (0..count).for_each(|_| _ = self.out.close());
        Ok(())
    }

    /// Writes `parts`, and closes the open node.
    fn close_with(&mut self, parts: &[Code]) -> Emitted {
        parts.iter().try_for_each(|part| self.code(part))?;
        self.close_all(1)
    }

    fn lacks(&self, what: &str) -> Emitted {
        self.to.lacks(&Code::from(Form::Nil).at(self.origin), what)
    }

    fn code(&mut self, code: &Code) -> Emitted {
        let outer = self.origin;
        if code.origin != NodeId::ROOT {
            self.origin = code.origin;
        }
        self.statement(code)?;
        self.origin = outer;
        Ok(())
    }

    fn statement(&mut self, code: &Code) -> Emitted {
        let (to, parts) = (self.to, &code.parts[..]);
        match (&code.form, parts) {
            (Form::Comment(text), _) => {
                let text = text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
                self.leaf(Type::Comment, &text).with(Key::CommentKind, "line").close();
                Ok(())
            }
            (Form::Block, [only]) if !only.is_comment() => self.code(only),
            (Form::Block, _) => {
                self.open(Type::Block);
                self.close_with(parts)
            }
            (Form::If, [test, yes, no]) => {
                self.open(Type::Conditional)
                    .with_some(Key::Form, (yes.form != Form::Block).then_some("ternary"));
                [test, yes].into_iter().try_for_each(|part| self.code(part))?;
                self.optional(no)
            }
            (Form::Match, [subject, arms @ ..]) => {
                self.open(Type::PatternMatch);
                self.code(subject)?;
                arms.iter().try_for_each(|each| {
                    self.arm(each, None, |this| this.pattern(&each.parts[0]))
                })?;
                self.close_all(1)
            }
            (Form::Try, _) if to == Dialect::Haskell => self.lacks("`try` outside IO"),
            (Form::Try, [body, finally, arms @ ..]) => {
                self.open(Type::ExceptionHandling);
                self.code(body)?;
                self.open(Type::Group);
                arms.iter().try_for_each(|each| self.handler(each))?;
                self.out.close();
                self.optional(finally)
            }
            (Form::Bind, _) => self.binding(code, None),
            (&Form::Declare(is_constant), [inner]) => match (inner.name(), to) {
                (None, _) => self.binding(inner, Some(if is_constant { "const" } else { "let" })),
                (Some(name), Dialect::JavaScript) => {
                    self.leaf(Type::Variable, name).with(Key::Form, "let");
                    self.close_all(1)
                }
                _ => self.code(&Form::Bind.of([inner.clone(), Form::Nil.into()])),
            },
            (Form::Return, [value]) if self.is_in_block => {
                self.open_native("continue");
                self.open(Type::Group);
                self.leaf(Type::Plain, "next ").close();
                self.code(value).and(self.close_all(2))
            }
            (Form::Return, _) => {
                self.open(Type::EarlyReturn);
                self.close_with(parts)
            }
            (Form::While, _) => {
                self.open(Type::Loop).with(Key::LoopType, "while");
                self.close_with(parts)
            }
            (Form::Each, [item, rest @ ..]) => {
                let is_changed =
                    rest[1].assigned().iter().any(|name| item.variables().contains(name));
                let form =
                    (to == Dialect::JavaScript).then_some(if is_changed { "let" } else { "const" });
                // In a block, `next` would only go on to the next item.
                let form = form
                    .or((self.is_in_block && rest[1].has(&|it| it.form == Form::Return))
                        .then_some("for"));
                if form == Some("for") {
                    return self.lacks("return from a loop in a block");
                }
                self.open(Type::Loop).with(Key::LoopType, "for_each").with_some(Key::Form, form);
                self.pattern(item)?;
                self.close_with(rest)
            }
            (Form::Break | Form::Continue, _) => {
                let hint = if code.form == Form::Break { "break" } else { "continue" };
                self.open_native(hint);
                self.leaf(
                    Type::Plain,
                    if to == Dialect::Ruby && hint == "continue" { "next" } else { hint },
                );
                self.close_all(2)
            }
            (Form::Function(signature), _) => self.function(signature, parts, false),
            (Form::Class(name, base), _) => self.class(name, base, code),
            _ => self.value(code),
        }
    }

    /// The last part of the open node, which an empty block leaves out.
    fn optional(&mut self, block: &Code) -> Emitted {
        if block.form == Form::Block && block.parts.is_empty() {
            self.open(Type::Plain).value("nil").close();
        } else {
            self.code(block)?;
        }
        self.close_all(1)
    }

    fn binding(&mut self, code: &Code, form: Option<&'static str>) -> Emitted {
        let [target, value] = &code.parts[..] else { return Ok(()) };
        let sign = [("add", "+"), ("subtract", "-"), ("multiply", "*")]
            .into_iter()
            .find(|&(name, _)| value.form == Form::Idiom(name));
        let is_update = !self.to.is_functional()
            && form.is_none()
            && target.name().is_some()
            && value.parts.first().and_then(Code::name) == target.name();
        if let Some((_, sign)) = sign.filter(|_| is_update) {
            self.open(Type::AugmentedAssignment).with(Key::Operator, sign);
            return self.close_with(&value.parts);
        }
        self.open(if self.to.is_functional() { Type::InlineMatch } else { Type::Assignment })
            .with_some(Key::Form, form);
        self.pattern(target)?;
        self.close_with(&code.parts[1..])
    }

    fn arm(
        &mut self,
        each: &Code,
        kind: Option<&'static str>,
        pattern: impl FnOnce(&mut Self) -> Emitted,
    ) -> Emitted {
        self.open(Type::MatchArm).with_some(Key::Kind, kind).under(Key::Pattern);
        pattern(self)?;
        self.guard(each, Key::Guard)?;
        self.close_with(&each.parts[2].parts)
    }

    fn guard(&mut self, each: &Code, key: Key) -> Emitted {
        if each.parts[1].is_true() {
            return Ok(());
        }
        self.out.under(key);
        self.code(&each.parts[1])
    }

    fn open_arguments(&mut self) {
        self.open(Type::Tuple).with(Key::Kind, "arguments");
    }

    fn handler(&mut self, each: &Code) -> Emitted {
        let error = &each.parts[0];
        match self.to {
            Dialect::Erlang => self.arm(each, Some("catch"), |this| {
                this.open_arguments();
                this.close_with(&[Form::Wildcard.into(), error.clone()])
            }),
            Dialect::Python if error.name().is_none() => self.arm(each, Some("class"), |this| {
                this.code(&Form::Constant("Exception".into()).into())
            }),
            _ => self.arm(each, None, |this| this.code(error)),
        }
    }
}
