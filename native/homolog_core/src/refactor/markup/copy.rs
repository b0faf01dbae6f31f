//! One copy of some markup: its nodes, its tags as they are written, and what forbids moving it.

use super::layout;
use crate::limits::MAX_TOKENS;
use crate::refactor::names::{Nature, Setting, kernel};
use crate::refactor::safety::{Checked, refuse_if};
use crate::refactor::site::Module;
use crate::refactor::{Refusal, Request, Source};
use crate::scope::Binding;
use crate::source::{ByteRange, TextRange};
use crate::template::Markup;
use crate::template::nesting::Template;
use crate::template::tokens::{Braces, tokenize};
use crate::tree::{Kind, NodeId, sym};

pub struct Copy<'c> {
    pub source: &'c Source,
    pub file: usize,
    /// The Elixir file that the template is compiled into, and its module there.
    pub owner: &'c Source,
    pub module: Module,
    pub range: ByteRange,
    pub roots: Vec<NodeId>,
    /// Its offsets count from the start of the copy.
    pub written: Template<'c>,
}

impl<'c> Copy<'c> {
    pub fn locate(
        request: &Request<'c>,
        fragment: (usize, TextRange),
        owner: usize,
        braces: Braces,
    ) -> Result<Self, Refusal> {
        let (file, source) = (fragment.0, request.sources[fragment.0]);
        let range = request.bytes(fragment).ok_or(Refusal::NoExpression)?;
        let is_within = |id: &NodeId| {
            source.markup(*id).is_content()
                && source.range(*id).is_some_and(|it| range.join(it) == range)
        };
        let first = source.nodes().ids().find(is_within).ok_or(Refusal::NoExpression)?;
        let roots: Vec<_> =
            source.nodes().children(source.parent(first)).filter(is_within).collect();
        let range = roots
            .iter()
            .filter_map(|&it| source.range(it))
            .reduce(ByteRange::join)
            .unwrap_or(range);
        let module = if file == owner {
            source.module_around(first)
        } else {
            request.sources[owner].only_module()
        };
        let module = Module { file: owner, node: module.ok_or(Refusal::OutsideFunction)? };
        let text = range.of(&source.text);
        let written = tokenize(text, braces, MAX_TOKENS).and_then(|it| Template::new(text, it));
        let written = written.map_err(|_| Refusal::NoExpression)?;
        let copy =
            Self { source, file, owner: request.sources[owner], module, range, roots, written };
        copy.check_place()?;
        copy.check_content()?;
        refuse_if(layout::would_change(&copy, request.project), Refusal::Layout).map(|()| copy)
    }

    pub fn text(&self) -> &'c str {
        self.written.text
    }

    pub fn setting(&self) -> &'c Setting {
        self.source.setting(self.roots[0])
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> {
        self.roots.iter().flat_map(|&it| self.source.subtree(it))
    }

    pub fn holds(&self, id: NodeId) -> bool {
        self.roots.iter().any(|&it| self.source.nodes().holds(it, id))
    }

    /// Where a node is, from the start of the copy.
    pub fn place(&self, id: NodeId) -> Option<ByteRange> {
        let ByteRange { mut start, mut end } = self.source.range(id)?;
        // The node of `{@a}` has the range of its braces too.
        if self.source.markup(id) == Markup::Embedded
            && self.source.forest.bindings[id].is_variable()
        {
            let is_outside = |it: char| it.is_whitespace() || "{}<%=>()".contains(it);
            let text = self.source.code(id)?;
            start = end - text.trim_start_matches(is_outside).len() as u32;
            end = start + text.trim_matches(is_outside).len() as u32;
        }
        Some(ByteRange { start: start.checked_sub(self.range.start)?, end: end - self.range.start })
    }

    fn template(&self) -> NodeId {
        let mut around = self.source.ancestors(self.roots[0]);
        around.find(|&it| self.source.markup(it) == Markup::Root).unwrap_or(NodeId::ROOT)
    }

    fn check_place(&self) -> Checked {
        let (source, nodes, first) = (self.source, self.source.nodes(), self.roots[0]);
        refuse_if(
            self.written.siblings(0..self.written.items.len()).count() != self.roots.len(),
            Refusal::NoExpression,
        )?;
        refuse_if(source.ancestors(first).any(|it| nodes.is_call(it, sym::QUOTE)), Refusal::Quote)?;
        let sigil = self.setting().local("sigil_H", 2, first);
        refuse_if(
            sigil.origin != crate::refactor::names::Origin::Module("Phoenix.Component")
                && self.file == self.module.file,
            Refusal::UnknownMacro,
        )?;
        let mut around = source.ancestors(first).take_while(|&it| it != self.template());
        refuse_if(around.any(|it| source.nature(it) == Nature::Unknown), Refusal::UnknownMacro)?;
        let function = source.ancestors(first).find(|&it| source.signature(it).is_some());
        refuse_if(
            function.is_some_and(|it| source.directives.iter().any(|&id| nodes.holds(it, id))),
            Refusal::Directive,
        )?;

        // LiveView wants a tag at the root of a stateful component.
        let is_root = source.parent(first) == self.template()
            || source.parent(source.parent(first)) == self.template()
                && nodes.is_call(source.parent(first), sym::BLOCK);
        let may_be_stateful = self.setting().uses("Phoenix.LiveComponent")
            || self.setting().is_opaque() && !self.setting().uses("Phoenix.Component");
        refuse_if(is_root && may_be_stateful, Refusal::NoExpression)
    }

    /// Returns true if a variable that the copy matches may be read where the scope analysis does not
    /// expect it. In LiveView, the `x` of `<% x = 1 %>` outlives the tag around it.
    fn leaks(&self) -> bool {
        let (source, nodes) = (self.source, self.source.nodes());
        let patterns = self.ids().filter_map(|it| nodes.call::<2>(it, sym::MATCH));
        let mut declared = patterns
            .flat_map(|[pattern, _]| source.subtree(pattern))
            .filter(|&it| source.refers_to(it, it));
        declared.any(|own| {
            let mut later = source.subtree(self.template()).filter(|&it| {
                it > own && !self.is_assign(it) && source.name(it) == source.name(own)
            });
            later.any(|it| {
                !source.refers_to(it, it)
                    && (self.is_input(it) || !self.holds(it))
                    && it >= nodes.after(source.parent(own))
            })
        })
    }

    fn check_content(&self) -> Checked {
        let (source, nodes, text) = (self.source, self.source.nodes(), self.text());
        refuse_if(text.contains("\"\"\""), Refusal::OtherShape)?;
        // A colocated hook is named after its module.
        refuse_if(text.contains("phx-hook=\".") || text.contains(":type={"), Refusal::ModuleBound)?;
        refuse_if(
            self.roots.iter().any(|&it| nodes.is_call(it, sym::UNSHOWN)) || self.leaks(),
            Refusal::BindsAndGivesValue,
        )?;
        self.ids().try_for_each(|id| match (source.name(id), source.forest.bindings[id]) {
            ("assigns" | "inner_block", binding) if binding.is_variable() => {
                Err(Refusal::Environment)
            }
            (name, Binding::None) if kernel::reads_environment(name) => Err(Refusal::Environment),
            // An assign cannot be pinned.
            ("^", _) => refuse_if(self.is_input(id.next()), Refusal::PatternDiffers),
            _ if self.is_input(id) => refuse_if(
                source.is_matched(id) || source.name(source.parent(id)) == "size",
                Refusal::PatternDiffers,
            ),
            _ => refuse_if(
                matches!(source.nature(id), Nature::Unknown | Nature::Query)
                    || source.markup(id) == Markup::Unread,
                Refusal::UnknownMacro,
            ),
        })
    }

    pub fn is_assign(&self, id: NodeId) -> bool {
        matches!(self.source.nodes().kind(id), Kind::Variable(it) if it.context == sym::AT)
    }

    /// Returns true for an assign, or for a variable from outside the copy.
    pub fn is_input(&self, id: NodeId) -> bool {
        let binding = self.source.forest.bindings[id];
        binding.is_variable() && binding.declaration().is_none_or(|it| !self.holds(it))
    }

    /// Returns true if `id` is evaluated whenever the copy is.
    pub fn always_runs(&self, id: NodeId) -> bool {
        let outwards = [id].into_iter().chain(self.source.ancestors(id));
        let mut below_copy = outwards.take_while(|&it| self.holds(self.source.parent(it)));
        below_copy.all(|it| self.runs_with_parent(it))
    }

    fn runs_with_parent(&self, id: NodeId) -> bool {
        let (source, nodes, parent) = (self.source, self.source.nodes(), self.source.parent(id));
        match (nodes.kind(parent), source.nature(parent)) {
            (Kind::Call(sym::FN | sym::CAPTURE | sym::ARROW), _) => false,
            (Kind::Call(sym::MATCH | sym::PIPE), _) => true,
            // A component decides whether to render what is inside it.
            _ if source.markup(parent) == Markup::Element => {
                source.markup(id) == Markup::Attribute
                    || self.component(parent).is_none() && !source.name(parent).starts_with("<:")
            }
            (_, Nature::Control) => id == parent.next(),
            (_, nature) => nature != Nature::Lazy,
        }
    }

    /// Returns true if the assign `id` must be there whenever the copy renders.
    pub fn is_surely_assigned(&self, id: NodeId) -> bool {
        let (source, name) = (self.source, self.source.name(id));
        let has_run = |other: NodeId| {
            let mut apart = [other]
                .into_iter()
                .chain(source.ancestors(other))
                .take_while(|&it| !source.nodes().holds(it, self.roots[0]) || it == self.roots[0]);
            apart.all(|it| self.roots.contains(&it) || self.runs_with_parent(it))
        };
        let mut reads = source
            .subtree(self.template())
            .filter(|&it| self.is_assign(it) && source.name(it) == name);
        reads.any(has_run) || self.is_declared(name)
    }

    /// Returns true if the function's head matches the assign, or an `attr` or a `slot` gives it a value.
    fn is_declared(&self, name: &str) -> bool {
        let source = self.source;
        let Some(function) =
            source.ancestors(self.roots[0]).find(|&it| source.signature(it).is_some())
        else {
            return false;
        };
        let matches_it = |pattern: NodeId| {
            let sides = source.nodes().call::<2>(pattern, sym::MATCH).into_iter().flatten();
            let mut pairs = sides
                .filter(|&it| source.nodes().is_call(it, sym::MAP))
                .flat_map(|it| source.nodes().children(it));
            pairs.any(|it| source.atom(it.next()) == Some(name))
        };
        let head = crate::syntax::definition_head(source.nodes(), function);
        if head.is_some_and(|it| source.nodes().children(it).any(matches_it)) {
            return true;
        }
        let first = source.clauses(function)[0];
        let earlier = source.statements(source.parent(first)).into_iter().filter(|&it| it < first);
        earlier.rev().take_while(|&it| source.signature(it).is_none()).any(|it| {
            let has_value = source.option(it, "default").is_some()
                || source.option(it, "required").and_then(|it| source.atom(it)) == Some("true");
            (source.name(it) == "slot" || source.name(it) == "attr" && has_value)
                && source.atom(it.next()) == Some(name)
        })
    }

    /// The module as it is written, if any, and the function of a component's tag.
    pub fn component(&self, id: NodeId) -> Option<(Option<&'c str>, &'c str)> {
        component(self.source, id)
    }

    pub fn expand(&self, written: &str, site: NodeId) -> Option<String> {
        expand(self.source, written, site)
    }

    pub fn has_same_component(&self, id: NodeId, other: &Copy, twin: NodeId) -> bool {
        match (self.component(id), other.component(twin)) {
            (Some((None, name)), Some((None, theirs))) => {
                self.setting().local(name, 1, id).is_same(&other.setting().local(theirs, 1, twin))
            }
            (Some((Some(module), _)), Some((Some(theirs), _))) => {
                self.expand(module, id).is_some_and(|it| Some(it) == other.expand(theirs, twin))
            }
            _ => false,
        }
    }

    /// Where in the file the name of an element starts, in its opening and in its closing tag.
    pub fn tag_starts(&self, id: NodeId) -> Option<Vec<u32>> {
        let (range, name) = (self.source.range(id)?, &self.source.name(id)[1..]);
        let closing = format!("</{name}>");
        let is_closed = range.of(&self.source.text).ends_with(&closing);
        Some(
            [range.start + 1]
                .into_iter()
                .chain(is_closed.then(|| range.end - closing.len() as u32 + 2))
                .collect(),
        )
    }
}

pub fn component(source: &Source, id: NodeId) -> Option<(Option<&str>, &str)> {
    let (module, name) = source.name(id).strip_prefix('<')?.rsplit_once('.')?;
    let is_component = source.markup(id) == Markup::Element
        && (module.is_empty() || module.starts_with(char::is_uppercase));
    is_component.then_some((Some(module).filter(|it| !it.is_empty()), name))
}

/// The full name of a module that is `written` in a tag.
pub fn expand(source: &Source, written: &str, site: NodeId) -> Option<String> {
    let first = written.split('.').next()?;
    match source.aliases_at(site).find(|it| it.0 == first) {
        Some((_, full)) => Some(format!("{}{}", full?, &written[first.len()..])),
        None => Some(written.trim_start_matches("Elixir.").into()),
    }
}
