//! The module that each alias stands for, by the `alias`, `require` and `defmodule` around it.

use crate::limits::MAX_ATOM_CHARS;
use crate::syntax::{keyword, local_name, remote};
use crate::tree::{Kind, NodeId, Nodes, Pool, Symbol, Tree, sym};
use rustc_hash::FxHashMap;
use std::ops::Range;

#[derive(Default)]
pub struct Aliases {
    /// As an atom: `Elixir.Enum` or `ets`. None where only running the code would tell.
    modules: FxHashMap<NodeId, Option<Symbol>>,
    /// Each short name, with where it holds and what for. The later of two lies further inside.
    defined: FxHashMap<Symbol, Vec<Meaning>>,
}

/// A stretch of code, and the module that a name stands for in it.
type Meaning = (Range<NodeId>, Option<Symbol>);

impl Aliases {
    /// Each short name that is an alias anywhere.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.defined.keys().copied()
    }

    /// The short names that are aliases at `site`, each with its module.
    pub fn at(&self, site: NodeId) -> impl Iterator<Item = (Symbol, Option<Symbol>)> {
        self.defined.keys().filter_map(move |&name| Some((name, self.find(name, site)?)))
    }

    /// None for a node that is no alias, or that only makes one: the `B` of `alias A.{B, C}`.
    pub fn module(&self, id: NodeId) -> Option<Option<Symbol>> {
        self.modules.get(&id).copied()
    }

    /// Takes the word of `quote`, which records what an alias meant where it was written.
    pub fn assume(&mut self, id: NodeId, module: Symbol) {
        self.modules.insert(id, Some(module));
    }

    /// Whether `name`, written at `site`, would be an alias.
    pub fn is_taken(&self, name: Symbol, site: NodeId) -> bool {
        self.find(name, site).is_some()
    }

    fn find(&self, name: Symbol, site: NodeId) -> Option<Option<Symbol>> {
        let mut candidates = self.defined.get(&name)?.iter().rev();
        candidates.find(|(extent, _)| extent.contains(&site)).map(|&(_, module)| module)
    }

    /// Resolves the aliases below `root`, and adds the full names to the pool.
    pub fn resolve(&mut self, tree: &mut Tree, root: NodeId) {
        self.resolve_with(tree, root, Vec::new());
    }

    /// `brought` has the aliases that macros make: each short name, where it holds, and its module.
    pub fn resolve_with(
        &mut self,
        Tree { nodes, pool }: &mut Tree,
        root: NodeId,
        mut brought: Vec<(Symbol, Range<NodeId>, Symbol)>,
    ) {
        brought.sort_by_key(|(_, extent, _)| extent.start);
        let mut brought = brought.into_iter().peekable();
        let mut resolver = Resolver { aliases: self, nodes, pool, modules: Vec::new() };
        // The nodes around the one in hand, each with where an alias made inside it ends.
        let mut around: Vec<(NodeId, NodeId)> = Vec::new();
        let mut skipped: Vec<Range<NodeId>> = Vec::new();
        for id in nodes.span(root).map(NodeId::new) {
            while let Some((name, extent, module)) = brought.next_if(|it| it.1.start <= id) {
                resolver.aliases.defined.entry(name).or_default().push((extent, Some(module)));
            }
            while around.pop_if(|(parent, _)| nodes.after(*parent) <= id).is_some() {}
            while resolver.modules.pop_if(|(body, _)| body.end <= id).is_some() {}
            while skipped.pop_if(|part| part.end <= id).is_some() {}
            let end = around.last().map_or(nodes.after(root), |&(_, end)| end);
            if !skipped.last().is_some_and(|part| part.contains(&id)) {
                skipped.extend(resolver.visit(id, nodes.after(id)..end));
            }
            if nodes[id].arity > 0 {
                around
                    .push((id, if nodes.is_call(id, sym::BLOCK) { end } else { nodes.after(id) }));
            }
        }
    }
}

struct Resolver<'r, 'a> {
    aliases: &'r mut Aliases,
    nodes: &'r Nodes,
    pool: &'r mut Pool<'a>,
    /// The modules being defined, each with its body.
    modules: Vec<Meaning>,
}

impl Resolver<'_, '_> {
    /// Gives the part that looks like a module but only makes an alias.
    fn visit(&mut self, id: NodeId, rest: Range<NodeId>) -> Option<Range<NodeId>> {
        let (nodes, first) = (self.nodes, id.next());
        let whole = |id| id..nodes.after(id);
        match (nodes.kind(id), nodes[id].arity) {
            (Kind::Call(directive @ (sym::ALIAS | sym::REQUIRE)), 1 | 2) => {
                let short = keyword(nodes, id, sym::AS);
                if directive == sym::ALIAS || short.is_some() {
                    self.directive(first, short, rest);
                }
                return short.map(whole);
            }
            (Kind::Apply, _) if matches!(remote(nodes, id), Some((_, sym::TUPLE))) => {
                self.note(first.next());
                return Some(whole(id));
            }
            (Kind::Call(sym::DEFMODULE | sym::DEFPROTOCOL), 2) => {
                let is_nested = self.module_definition(id, rest.end);
                return is_nested.then(|| whole(first));
            }
            (Kind::Call(sym::DEFIMPL | sym::QUOTE), 1..) => {
                let body = keyword(nodes, id, sym::DO);
                self.modules.extend(body.map(|body| (whole(body), None)));
            }
            _ => self.note(id),
        }
        None
    }

    fn note(&mut self, id: NodeId) {
        let starts = |name| local_name(self.nodes.kind(id)) == Some(name);
        let is_alias = starts(sym::ALIASES) && self.nodes[id].arity > 0;
        if !is_alias && !starts(sym::MODULE) {
            return;
        }
        // `__MODULE__` outside any known module is compared as it is written.
        let is_named = is_alias && matches!(self.nodes.kind(id.next()), Kind::Atom(_));
        let module = self.expand(id);
        if module.is_some() || is_named {
            self.aliases.modules.entry(id).or_insert(module);
        }
    }

    fn current(&self, site: NodeId) -> Option<Symbol> {
        self.modules.iter().rfind(|(body, _)| body.contains(&site))?.1
    }

    fn expand(&mut self, id: NodeId) -> Option<Symbol> {
        let nodes = self.nodes;
        let is_own = |id| local_name(nodes.kind(id)) == Some(sym::MODULE);
        match nodes.kind(id) {
            Kind::Atom(module) => Some(module),
            Kind::Call(sym::ALIASES) if nodes[id].arity > 0 => match nodes.kind(id.next()) {
                Kind::Atom(sym::ELIXIR) => self.join(sym::ELIXIR, id, 1),
                Kind::Atom(name) => match self.aliases.find(name, id) {
                    Some(module) => self.join(module?, id, 1),
                    None => self.join(sym::ELIXIR, id, 0),
                },
                _ if is_own(id.next()) => self.join(self.current(id)?, id, 1),
                _ => None,
            },
            _ => self.current(id).filter(|_| is_own(id)),
        }
    }

    /// `base` with the segments of `alias` after the first `skipped`.
    fn join(&mut self, base: Symbol, alias: NodeId, skipped: usize) -> Option<Symbol> {
        let mut name = self.pool.spelling(base).to_owned();
        for segment in self.nodes.children(alias).skip(skipped) {
            let Kind::Atom(segment) = self.nodes.kind(segment) else { return None };
            name.extend([".", self.pool.spelling(segment)]);
        }
        (name.len() <= MAX_ATOM_CHARS).then(|| self.pool.intern(&name))
    }

    fn define(&mut self, segment: Option<NodeId>, module: Option<Symbol>, extent: Range<NodeId>) {
        if let Some(Kind::Atom(name)) = segment.map(|id| self.nodes.kind(id)) {
            self.aliases.defined.entry(name).or_default().push((extent, module));
        }
    }

    fn directive(&mut self, target: NodeId, short: Option<NodeId>, rest: Range<NodeId>) {
        let nodes = self.nodes;
        let last = |id| nodes.children(id).last().filter(|_| nodes.is_call(id, sym::ALIASES));
        if let Some((base, sym::TUPLE)) = remote(nodes, target) {
            let base = self.expand(base);
            for member in nodes.children(target).skip(1) {
                let module = base.and_then(|base| self.join(base, member, 0));
                self.define(last(member), module, rest.clone());
            }
            return;
        }
        let module = self.expand(target);
        match (short, module) {
            (None, Some(module)) => {
                let name = self.pool.spelling(module).rsplit('.').next().unwrap_or("").to_owned();
                let name = self.pool.intern(&name);
                self.aliases.defined.entry(name).or_default().push((rest, Some(module)));
            }
            _ => self.define(last(short.unwrap_or(target)), module, rest),
        }
    }

    /// Tells whether the name is relative to a module around it, which makes it an alias too.
    fn module_definition(&mut self, id: NodeId, end: NodeId) -> bool {
        let (nodes, name) = (self.nodes, id.next());
        let is_nested = !self.modules.is_empty()
            && nodes.is_call(name, sym::ALIASES)
            && matches!(nodes.kind(name.next()), Kind::Atom(first) if first != sym::ELIXIR);
        let module = if is_nested {
            let module = self.current(id).and_then(|outer| self.join(outer, name, 0));
            let outermost = module.map(|module| {
                let parts = self.pool.spelling(module).rsplitn(nodes[name].arity as usize, '.');
                self.pool.intern(&parts.last().map(str::to_owned).unwrap_or_default())
            });
            self.define(Some(name.next()), outermost, nodes.after(name)..end);
            module
        } else {
            self.expand(name)
        };
        self.modules.push((nodes.after(name)..nodes.after(id), module));
        is_nested
    }
}
