//! Finds the function that each variable of a MetaAST belongs to, in any language.
//!
//! A function is the smallest scope. That is exact for Python and Ruby, and elsewhere takes two
//! variables of one name in one function for the same.

use super::{Key, Meta, Type};
use crate::tree::{NodeId, PerNode};
use rustc_hash::FxHashMap;

/// The name of the local variable that `id` is, or that it calls as a function.
pub fn local_name<'m>(meta: &'m Meta, id: NodeId) -> Option<&'m str> {
    let name = match meta[id].kind {
        Type::Variable if matches!(meta.word(id, Key::Scope), "" | "local") => meta.name(id),
        Type::Param => meta.name(id),
        Type::FunctionCall if meta.field(id, Key::Receiver).is_none() => meta.text(id, Key::Name),
        _ => "",
    };
    Some(name).filter(|name| !name.is_empty())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Use,
    /// Binds its name, unless a function around it already has.
    Target,
    /// Binds its name anew.
    Declaration,
}

/// For each node, how it stands in the pattern that it is part of.
pub fn roles(meta: &Meta) -> PerNode<Role> {
    let mut roles = PerNode(vec![Role::Use; meta.count()]);
    for id in meta.ids() {
        let (kind, is_declared) =
            (meta[id].kind, matches!(meta.word(id, Key::Form), "const" | "let" | "var"));
        if kind == Type::Param || kind == Type::Variable && is_declared {
            roles[id] = Role::Declaration;
        }
        let inherited = roles[id];
        let first = match kind {
            Type::Generator => Role::Declaration,
            Type::Loop if meta.word(id, Key::LoopType) == "while" => Role::Use,
            Type::Assignment | Type::InlineMatch | Type::Loop if is_declared => Role::Declaration,
            Type::InlineMatch if inherited != Role::Use => inherited,
            Type::Assignment | Type::InlineMatch | Type::Loop => Role::Target,
            // `a.b = 1` and `a[b] = 1` bind nothing. Haskell's `Just a` does.
            Type::AttributeAccess => Role::Use,
            Type::FunctionCall if meta.word(id, Key::Form) == "brackets" => Role::Use,
            _ => inherited,
        };
        let rest = match kind {
            Type::Generator | Type::Loop | Type::Assignment => Role::Use,
            Type::InlineMatch => inherited,
            _ => first,
        };
        // The `b` of `with a as b` and of `rescue A => b`.
        let has_alias = kind == Type::Group && meta.word(previous(id), Key::Hint) == "as";
        let mut is_first = true;
        for child in meta.below(id) {
            roles[child] = match meta[child].field {
                Some(Key::Pattern) if kind == Type::Param => Role::Declaration,
                Some(Key::Pattern) if matches!(meta.word(id, Key::Kind), "" | "catch") => {
                    Role::Target
                }
                Some(_) => Role::Use,
                None if has_alias && meta.after(child) == meta.after(id) => Role::Target,
                None if std::mem::take(&mut is_first) => first,
                None => rest,
            };
        }
    }
    roles
}

fn previous(id: NodeId) -> NodeId {
    NodeId::new(id.index().saturating_sub(1))
}

fn is_function(meta: &Meta, id: NodeId) -> bool {
    matches!(meta[id].kind, Type::FunctionDef | Type::Lambda)
}

/// For each node with a [`local_name`], the function or lambda that binds it. Code outside all
/// functions has none, and so has a name that is bound nowhere.
pub fn owners(meta: &Meta, roles: &PerNode<Role>) -> PerNode<Option<NodeId>> {
    let mut declared = declarations(meta, roles);
    let (mut owners, mut scopes) = (PerNode(vec![None; meta.count()]), Scopes::default());
    for id in meta.ids() {
        scopes.advance(meta, id);
        if is_function(meta, id) {
            declared.remove(&id).into_iter().flatten().for_each(|name| scopes.declare(name));
        } else if let Some(name) = local_name(meta, id) {
            owners[id] = scopes.owner(name);
        }
    }
    owners
}

/// The names that each function binds. A use may come first, as in `[x for x in xs]`.
fn declarations<'m>(meta: &'m Meta, roles: &PerNode<Role>) -> FxHashMap<NodeId, Vec<&'m str>> {
    let (mut declared, mut scopes) = (FxHashMap::<_, Vec<_>>::default(), Scopes::default());
    for id in meta.ids() {
        scopes.advance(meta, id);
        let is_bound = roles[id] != Role::Use && meta[id].kind != Type::FunctionCall;
        let name = is_bound.then(|| local_name(meta, id)).flatten();
        let Some((name, &(function, _))) = name.zip(scopes.open.last()) else { continue };
        let owner = scopes.owner(name);
        if owner.is_none() || roles[id] == Role::Declaration && owner != Some(function) {
            scopes.declare(name);
            declared.entry(function).or_default().push(name);
        }
    }
    declared
}

#[derive(Default)]
struct Scopes<'m> {
    /// Each function around the node in hand, with the length of `hidden` at its start.
    open: Vec<(NodeId, usize)>,
    visible: FxHashMap<&'m str, Option<NodeId>>,
    /// What each declaration replaced.
    hidden: Vec<(&'m str, Option<NodeId>)>,
}

impl<'m> Scopes<'m> {
    fn advance(&mut self, meta: &Meta, id: NodeId) {
        while let Some((_, start)) = self.open.pop_if(|(outer, _)| meta.after(*outer) <= id) {
            self.visible.extend(self.hidden.drain(start..).rev());
        }
        if is_function(meta, id) {
            self.open.push((id, self.hidden.len()));
        }
    }

    fn declare(&mut self, name: &'m str) {
        let function = self.open.last().map(|&(function, _)| function);
        self.hidden.push((name, self.visible.insert(name, function).flatten()));
    }

    fn owner(&self, name: &str) -> Option<NodeId> {
        self.visible.get(name).copied().flatten()
    }
}
