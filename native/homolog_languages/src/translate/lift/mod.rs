//! Reads a MetaAST as [`Code`]. All that depends on the language of the source is here.
//!
//! Afterwards every function says `return`, and two variables of one function have one name only
//! if they are the same variable or never live together.

mod definitions;
mod expressions;
mod patterns;
mod shapes;
mod statements;

use super::code::{Code, Form};
use super::idioms::Shape;
use super::names::Names;
use super::{Dialect, Outcome, refuse};
use homolog_core::meta::{Key, Meta, Type};
use homolog_core::tree::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone)]
struct Binding<'m> {
    source: &'m str,
    /// A variable, or what stands for it.
    code: Code,
    shape: Shape,
    /// How many functions are around it.
    level: usize,
    /// Whether its value was made here, and has no other name.
    is_own: bool,
    /// By a function that may run later.
    is_captured: bool,
}

struct Lifter<'m> {
    meta: &'m Meta<'m>,
    from: Dialect,
    to: Dialect,
    names: Names,
    scope: Vec<Binding<'m>>,
    level: usize,
    /// For each name in the source, the arities that it has and what each is called now.
    functions: FxHashMap<&'m str, Vec<(usize, String)>>,
    classes: FxHashSet<&'m str>,
    /// Of any class, with whether each is a method.
    members: FxHashMap<String, bool>,
    module: &'m str,
    is_in_class: bool,
    /// What the arithmetic and the type hints of the function in hand show.
    hinted: FxHashMap<&'m str, Shape>,
}

pub fn lift(meta: &Meta, from: Dialect, to: Dialect) -> Outcome<(Code, Names)> {
    let mut lifter = Lifter {
        meta,
        from,
        to,
        names: Names::new(to),
        scope: Vec::new(),
        level: 0,
        functions: FxHashMap::default(),
        classes: FxHashSet::default(),
        members: FxHashMap::default(),
        module: "",
        is_in_class: false,
        hinted: FxHashMap::default(),
    };
    let code = lifter.file()?;
    Ok((code, lifter.names))
}

impl<'m> Lifter<'m> {
    fn children(&self, id: NodeId) -> Vec<NodeId> {
        self.meta.children(id).collect()
    }

    fn is(&self, id: NodeId, kind: Type) -> bool {
        self.meta[id].kind == kind
    }

    fn form(&self, id: NodeId) -> &'m str {
        self.meta.word(id, Key::Form)
    }

    fn variant(&self, id: NodeId) -> &'m str {
        self.meta.word(id, Key::Kind)
    }

    fn hint(&self, id: NodeId) -> &'m str {
        self.meta.word(id, Key::Hint)
    }

    /// The nodes inside native syntax.
    fn inside(&self, id: NodeId) -> Vec<NodeId> {
        self.meta.children(id.next()).filter(|&part| !self.is(part, Type::Plain)).collect()
    }

    fn below(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        (id.index()..self.meta.after(id).index()).map(NodeId::new)
    }

    fn unsupported<T>(&self, id: NodeId) -> Outcome<T> {
        let (kind, variant) = (self.meta[id].kind.spelling(), self.variant(id));
        let message = match self.hint(id) {
            "" if variant.is_empty() => {
                format!("this :{kind} has no translation to {}", self.to.title())
            }
            "" => format!(
                "a :{kind} of the kind :{variant} has no translation to {}",
                self.to.title()
            ),
            hint => {
                let remedy = if self.from == Dialect::Elixir && matches!(hint, "pipe" | "with") {
                    ". Convert with `lower: true`"
                } else {
                    ""
                };
                format!(
                    "this :{kind} (:{hint}) is syntax of :{} alone{remedy}",
                    self.meta.word(id, Key::Language)
                )
            }
        };
        refuse(id, message)
    }

    fn binding(&mut self, source: &str) -> Option<&mut Binding<'m>> {
        self.scope.iter_mut().rfind(|binding| binding.source == source)
    }

    /// A new variable, with a name that hides no other.
    fn declare(&mut self, source: &'m str, shape: Shape) -> Code {
        let scope = &self.scope;
        let name =
            self.names.variable(source, |name| scope.iter().any(|it| it.code.name() == Some(name)));
        let code = Code::from(Form::Variable(name));
        let shape = if shape == Shape::Unknown {
            self.hinted.get(source).copied().unwrap_or(shape)
        } else {
            shape
        };
        self.scope.push(Binding {
            source,
            code: code.clone(),
            shape,
            level: self.level,
            is_own: false,
            is_captured: false,
        });
        code
    }

    /// What `work` declares is gone afterwards.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let outer = self.scope.len();
        let result = work(self);
        self.scope.truncate(outer);
        result
    }

    fn each(
        &mut self,
        ids: &[NodeId],
        lift: fn(&mut Self, NodeId) -> Outcome,
    ) -> Outcome<Vec<Code>> {
        ids.iter().map(|&id| lift(self, id)).collect()
    }
}
