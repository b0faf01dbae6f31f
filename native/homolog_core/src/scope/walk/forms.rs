//! The forms that open scopes: `do` blocks, clauses, comprehensions, definitions and `quote`.

use super::{Context, Level, Resolver, Step};
use crate::scope::functions::Owner;
use crate::syntax::{is_do_block, is_module_definer, keyword, local_name, section_key};
use crate::tree::{Kind, NodeId, Nodes, Variable, sym};

impl Resolver<'_> {
    /// A function, `if`, `case`, `for`, or a macro that is taken to work like one of them.
    pub(super) fn call(&mut self, id: NodeId, piped: Option<NodeId>, context: Context) {
        let nodes = self.nodes;
        let name = local_name(nodes.kind(id));
        let arity = nodes[id].arity + u32::from(piped.is_some()) - u32::from(name.is_none());
        self.functions.call(nodes, context.owner, id, arity);
        let is_data = matches!(name, Some(sym::TUPLE | sym::MAP | sym::BAR | sym::BITS));
        let block = nodes.children(id).last().filter(|&last| {
            // `receive(after: ...)` has no `do`.
            !is_data && is_do_block(nodes, last) || name == Some(sym::RECEIVE)
        });
        let plain = piped.into_iter().chain(nodes.children(id)).filter(|&id| Some(id) != block);
        let has_clauses = matches!(name, Some(sym::FOR | sym::WITH)) && block.is_some()
            || !is_data && nodes.children(id).any(|id| generator(nodes, id).is_some());
        if has_clauses {
            return self.comprehension(plain, block, context);
        }
        let Some(block) = block else { return self.arguments(plain, context) };
        let options = nodes.children(block).filter(|&pair| section_key(nodes, pair).is_none());
        self.arguments(plain.chain(options), context);
        let owner = match name {
            Some(name) if is_module_definer(name) => Owner { node: block, ..context.owner },
            _ => context.owner,
        };
        for pair in nodes.children(block).filter(|&pair| section_key(nodes, pair).is_some()) {
            self.section(pair, name == Some(sym::COND), Context { owner, ..context });
        }
    }

    fn section(&mut self, pair: NodeId, is_cond: bool, context: Context) {
        let (nodes, body) = (self.nodes, self.nodes.after(pair.next()));
        let has_conditions = is_cond || section_key(nodes, pair) == Some(sym::AFTER);
        let is_arm = |id| nodes.call::<2>(id, sym::ARROW).is_some();
        if has_conditions && nodes.kind(body) == Kind::List && nodes.children(body).all(is_arm) {
            nodes.children(body).for_each(|arm| self.arm(arm, context, false));
        } else {
            self.scoped(body, context);
        }
    }

    pub(super) fn arm(&mut self, arm: NodeId, context: Context, has_patterns: bool) {
        let head = arm.next();
        self.steps.push(Step::Open);
        if has_patterns && self.nodes.kind(head) == Kind::List {
            self.head(head.next(), self.nodes[head].arity, context);
        } else {
            self.steps.push(Step::Expression(head, context));
        }
        self.steps.extend([Step::Expression(self.nodes.after(head), context), Step::Close]);
    }

    /// `count` patterns from `first` on, or one `when` that holds them and their guard.
    pub(super) fn head(&mut self, first: NodeId, count: u32, context: Context) {
        let is_guarded = count == 1 && self.nodes.is_call(first, sym::WHEN);
        match is_guarded.then(|| self.nodes.children(first).last()).flatten() {
            Some(guard) => self.steps.extend([
                Step::Match(first.next(), self.nodes[first].arity - 1, context, None),
                Step::Expression(guard, context),
            ]),
            None => self.steps.push(Step::Match(first, count, context, None)),
        }
    }

    /// `for` and `with`. Only later clauses and `do` see what a clause binds.
    fn comprehension(
        &mut self,
        arguments: impl Iterator<Item = NodeId>,
        block: Option<NodeId>,
        context: Context,
    ) {
        let nodes = self.nodes;
        let mut clauses: Vec<_> = arguments.collect();
        let is_keywords = |&mut id: &mut NodeId| {
            nodes.kind(id) == Kind::List
                && nodes.children(id).all(|id| nodes.kind(id) == Kind::Pair)
        };
        let options = clauses.pop_if(is_keywords);
        let pairs = options.into_iter().chain(block).flat_map(|list| nodes.children(list));
        let (bodies, others): (Vec<_>, Vec<_>) =
            pairs.partition(|&pair| section_key(nodes, pair) == Some(sym::DO));
        others.into_iter().for_each(|pair| self.scoped(pair, context));
        // The `all(x <- xs)` of `check all x <- xs do` binds for the block of the call around it.
        self.steps.extend(block.map(|_| Step::Open));
        for clause in clauses {
            let Some(arrow) = generator(nodes, clause) else {
                self.steps.push(Step::Expression(clause, context));
                continue;
            };
            self.scoped(nodes.after(arrow.next()), context);
            if arrow == clause {
                self.head(arrow.next(), 1, context);
            } else {
                self.steps.push(Step::Match(clause, 1, context, None));
            }
        }
        bodies.into_iter().for_each(|pair| self.scoped(pair, context));
        self.steps.extend(block.map(|_| Step::Close));
    }

    fn open_level(&mut self, level: Level, owner: Owner) -> Context {
        self.levels.push(level);
        Context { level: self.levels.len() as u32 - 1, owner, hidden: (0, 0) }
    }

    pub(super) fn definition(&mut self, id: NodeId, head: NodeId, outside: Context) {
        let (nodes, around) = (self.nodes, self.levels[outside.level as usize]);
        self.functions.define(self.tree, outside.owner, id, head);
        let level =
            if around.is_template { around } else { Level { unquotes_to: outside, ..around } };
        let inside = self.open_level(level, outside.owner);
        self.steps.push(Step::Open);
        if nodes.is_call(head, sym::UNQUOTE) {
            self.steps.push(Step::Expression(head, inside));
        } else {
            self.steps.push(Step::Match(head.next(), nodes[head].arity, inside, None));
        }
        self.steps.extend((head != id.next()).then(|| Step::Expression(nodes.after(head), inside)));
        for rest in nodes.children(id).skip(1) {
            if is_do_block(nodes, rest) {
                nodes.children(rest).for_each(|pair| self.scoped(pair, inside));
            } else {
                self.scoped(rest, outside);
            }
        }
        self.steps.push(Step::Close);
    }

    pub(super) fn quote(&mut self, id: NodeId, outside: Context) {
        let nodes = self.nodes;
        let (bound, body) = (keyword(nodes, id, sym::BIND_QUOTED), keyword(nodes, id, sym::DO));
        let is_template = keyword(nodes, id, sym::UNQUOTE)
            .map_or(bound.is_none(), |value| nodes.kind(value) != Kind::Atom(sym::FALSE));
        let level = Level { unquotes_to: outside, is_template };
        let inside = self.open_level(level, Owner { node: id.next(), is_quoted: true });
        if !is_template {
            self.levels[inside.level as usize].unquotes_to = inside;
        }
        for argument in nodes.children(id) {
            if nodes.kind(argument) == Kind::List {
                let is_option = |&pair: &NodeId| body.is_none_or(|body| !nodes.holds(pair, body));
                let options = nodes.children(argument).filter(is_option);
                self.steps.extend(options.map(|pair| Step::Expression(pair, outside)));
            } else {
                self.steps.push(Step::Expression(argument, outside));
            }
        }
        self.steps.push(Step::Open);
        let pairs = bound.into_iter().flat_map(|list| nodes.children(list));
        for key in pairs.filter(|&pair| nodes.kind(pair) == Kind::Pair).map(NodeId::next) {
            if let Kind::Atom(name) = nodes.kind(key) {
                // A key has no hygiene of its own, so it takes that of the variable that it binds.
                let uses = body.into_iter().flat_map(|body| nodes.span(body)).map(NodeId::new);
                let used = uses.filter_map(|id| self.variable(id)).find(|used| used.name == name);
                let variable = used.unwrap_or(Variable::plain(name));
                self.steps.push(Step::Declare(key, (inside.level, variable)));
            }
        }
        self.steps.extend(body.map(|body| Step::Expression(body, inside)));
        self.steps.push(Step::Close);
    }
}

/// The `<-` of `x <- xs` or of `<<a, b <- bits>>`.
fn generator(nodes: &Nodes, clause: NodeId) -> Option<NodeId> {
    let arrow =
        if nodes.is_call(clause, sym::BITS) { nodes.children(clause).last()? } else { clause };
    nodes.call::<2>(arrow, sym::GENERATOR).map(|_| arrow)
}
