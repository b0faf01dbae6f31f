//! Decides, once and by the kind of code, what is no logic and so takes no part in any search.

use super::TestPart;
use crate::{Boilerplate, Options};
use homolog_core::mass::{Mass, masses};
use homolog_core::syntax::{
    self, definition_head, is_branch, is_module_definer, local_name, sections,
};
use homolog_core::template::Markup;
use homolog_core::tree::{Kind, NodeId, Nodes, PerNode, Symbol, Tree, sym};
use serde::{Deserialize, Serialize};

/// A `start_link/1` or a `child_spec/1` is lighter than this.
const MAX_WIRING_MASS: Mass = 60;
const MAX_WIRING_CALLS: usize = 4;

/// Attributes that describe the code beside them, beyond the typespecs.
const ANNOTATIONS: &[&str] = &[
    "doc",
    "moduledoc",
    "typedoc",
    "shortdoc",
    "deprecated",
    "since",
    "impl",
    "behaviour",
    "derive",
    "enforce_keys",
    "optional_callbacks",
    "compile",
    "dialyzer",
    "tag",
    "describetag",
    "moduletag",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Part {
    Code,
    /// Holds code but is none, as a module does. It ends a run.
    Frame,
    /// As if it were not there.
    Boilerplate(Boilerplate),
    /// As if it were not there, by `--exclude-macro` or `--ignore-attribute`.
    Excluded,
    /// Silenced by a comment. It ends a run.
    Suppressed,
    /// Below something suppressed.
    Hidden,
}

impl Part {
    pub fn is_outlined(self) -> bool {
        matches!(self, Self::Code | Self::Frame | Self::Suppressed)
    }

    pub fn has_mass(self) -> bool {
        matches!(self, Self::Code | Self::Frame)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// A statement of a module, of a script or of a DSL's block.
    Module,
    /// A statement of a function.
    Statement,
    Expression,
    /// Within the arguments of a declaration.
    Argument,
}

pub fn classify(tree: &Tree, markup: &PerNode<Markup>, options: &Options) -> PerNode<Part> {
    let nodes = &tree.nodes;
    let classifier = Classifier { tree, nodes, options, masses: masses(nodes, |_| true) };
    let mut parts = PerNode::filled(nodes, Part::Code);
    let mut contexts = PerNode::filled(nodes, Context::Expression);
    contexts[NodeId::ROOT] = Context::Module;
    let mut id = NodeId::ROOT;
    while id.index() < nodes.count() {
        if !markup[id].is_in_template() {
            parts[id] = classifier.part(id, contexts[id]);
            if parts[id].is_outlined() {
                classifier.assign_contexts(id, parts[id], &mut contexts);
            }
        } else if classifier.is_excluded(id) {
            // A template has no boilerplate, although the root of its file stands where a module does.
            parts[id] = Part::Excluded;
        }
        id = if parts[id].is_outlined() { id.next() } else { nodes.after(id) };
    }
    settle_frames(nodes, &contexts, &mut parts);
    parts
}

/// A DSL's block with no code in it is boilerplate. An `if` around a module is a frame.
fn settle_frames(nodes: &Nodes, contexts: &PerNode<Context>, parts: &mut PerNode<Part>) {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum Holds {
        Nothing,
        Code,
        Module,
    }
    let mut holds = PerNode::filled(nodes, Holds::Nothing);
    for id in nodes.ids().rev() {
        let below = nodes.children(id).map(|child| holds[child]).max().unwrap_or(Holds::Nothing);
        let is_module = matches!(nodes.kind(id), Kind::Call(name) if is_module_definer(name));
        holds[id] = match parts[id] {
            Part::Frame if is_module => Holds::Module,
            Part::Frame => below,
            Part::Code if below == Holds::Module && definition_head(nodes, id).is_none() => below,
            Part::Code => Holds::Code,
            _ => Holds::Nothing,
        };
        match (parts[id], holds[id]) {
            (Part::Frame, Holds::Nothing) => {
                parts[id] = Part::Boilerplate(Boilerplate::Declarations)
            }
            (Part::Code, Holds::Module) if contexts[id] == Context::Module => {
                parts[id] = Part::Frame
            }
            _ => {}
        }
    }
}

struct Classifier<'c> {
    tree: &'c Tree<'c>,
    nodes: &'c Nodes,
    options: &'c Options,
    masses: PerNode<Mass>,
}

impl Classifier<'_> {
    fn part(&self, id: NodeId, context: Context) -> Part {
        let kind = self.nodes.kind(id);
        if self.is_excluded(id) {
            return Part::Excluded;
        }
        if matches!(kind, Kind::Call(name) if is_module_definer(name)) && context == Context::Module
        {
            return Part::Frame;
        }
        let boilerplate = match context {
            Context::Expression => None,
            Context::Argument if self.holds_logic(id) => None,
            Context::Argument => return Part::Frame,
            Context::Module if kind == Kind::Call(sym::BLOCK) => return Part::Frame,
            Context::Module | Context::Statement => self.boilerplate(id, context),
        };
        match boilerplate.filter(|&kind| self.options.excludes(kind)) {
            Some(Boilerplate::Declarations) if definition_head(self.nodes, id).is_none() => {
                Part::Frame
            }
            Some(kind) => Part::Boilerplate(kind),
            None => Part::Code,
        }
    }

    fn assign_contexts(&self, id: NodeId, part: Part, contexts: &mut PerNode<Context>) {
        let (nodes, context) = (self.nodes, contexts[id]);
        let mut give = |ids: &mut dyn Iterator<Item = NodeId>, context| {
            ids.for_each(|id| contexts[id] = context)
        };
        match nodes.kind(id) {
            Kind::Call(sym::BLOCK) if context == Context::Module => {
                give(&mut nodes.children(id), context)
            }
            Kind::Call(sym::BLOCK) => give(&mut nodes.children(id), Context::Statement),
            Kind::Call(name) if part == Part::Code => {
                let holds_module_code = name == sym::QUOTE && self.injects_module_code(id)
                    || context == Context::Module && is_branch(name)
                    || is_module_definer(name);
                give(
                    &mut sections(nodes, id),
                    if holds_module_code { Context::Module } else { Context::Statement },
                );
            }
            _ if part == Part::Frame => {
                // A section's body was given its context by the call that it belongs to.
                let is_section = syntax::section(nodes, id).is_some();
                give(
                    &mut nodes.children(id).take(if is_section { 1 } else { usize::MAX }),
                    Context::Argument,
                );
                if matches!(nodes.kind(id), Kind::Call(_)) {
                    give(&mut sections(nodes, id), Context::Module);
                }
            }
            _ => {}
        }
    }

    fn spelling(&self, name: Symbol) -> &str {
        self.tree.pool.spelling(name)
    }

    /// The name and the value of `@name value`.
    fn attribute(&self, id: NodeId) -> Option<(Symbol, NodeId)> {
        let [inner] = self.nodes.call(id, sym::AT)?;
        let [value] = self.nodes.exactly(inner)?;
        Some((local_name(self.nodes.kind(inner))?, value))
    }

    fn is_excluded(&self, id: NodeId) -> bool {
        let Options { excluded_macros, ignored_attributes, .. } = self.options;
        let listed =
            |names: &[String], name| names.iter().any(|listed| listed == self.spelling(name));
        match self.nodes.kind(id) {
            Kind::Call(name) => {
                listed(excluded_macros, name)
                    || self.attribute(id).is_some_and(|(name, _)| listed(ignored_attributes, name))
            }
            _ => syntax::remote(self.nodes, id)
                .is_some_and(|(_, name)| listed(excluded_macros, name)),
        }
    }

    fn boilerplate(&self, id: NodeId, context: Context) -> Option<Boilerplate> {
        let nodes = self.nodes;
        if let Some((name, value)) = self.attribute(id) {
            if syntax::is_typespec_attribute(name) || ANNOTATIONS.contains(&self.spelling(name)) {
                return Some(Boilerplate::Docs);
            }
            // A setting. A table is worth comparing.
            let is_setting = self.masses[id] < self.options.min_mass && !self.has_variable(value);
            return is_setting.then_some(Boilerplate::Declarations);
        }
        if self.is_directive(id) {
            Some(Boilerplate::Directives)
        } else if definition_head(nodes, id).is_some() {
            let is_guard = matches!(nodes.kind(id), Kind::Call(sym::DEFGUARD | sym::DEFGUARDP));
            if !is_guard && sections(nodes, id).next().is_none() {
                Some(Boilerplate::Declarations)
            } else {
                self.is_wiring(id).then_some(Boilerplate::Wiring)
            }
        } else {
            // In a function, only a block such as a migration's `create table(:a) do ... end`.
            let may_declare = context == Context::Module
                || sections(nodes, id).next().is_some() && !self.has_variable(id);
            let declares =
                |body| self.statements(body).all(|statement| self.belongs_in_module(statement));
            (may_declare
                && self.is_declaration(id)
                && !self.is_test(id)
                && sections(nodes, id).all(declares))
            .then_some(Boilerplate::Declarations)
        }
    }

    fn is_directive(&self, id: NodeId) -> bool {
        matches!(
            self.nodes.kind(id),
            Kind::Call(sym::USE | sym::IMPORT | sym::ALIAS | sym::REQUIRE)
        )
    }

    fn statements(&self, body: NodeId) -> impl Iterator<Item = NodeId> {
        let is_block = self.nodes.is_call(body, sym::BLOCK);
        self.nodes.children(body).filter(move |_| is_block).chain((!is_block).then_some(body))
    }

    fn is_module_code(&self, id: NodeId) -> bool {
        self.is_directive(id)
            || self.attribute(id).is_some()
            || definition_head(self.nodes, id).is_some()
    }

    fn belongs_in_module(&self, id: NodeId) -> bool {
        self.is_module_code(id) || self.is_declaration(id)
    }

    fn injects_module_code(&self, quote: NodeId) -> bool {
        let mut statements = sections(self.nodes, quote).flat_map(|body| self.statements(body));
        statements.any(|id| {
            self.is_module_code(id) && !self.is_directive(id) || self.nodes.is_call(id, sym::USE)
        })
    }

    /// `field :name, :string`: a local call that is handed no variable and asserts nothing.
    fn is_declaration(&self, id: NodeId) -> bool {
        let Some(name) = local_name(self.nodes.kind(id)) else { return false };
        let spelling = self.spelling(name);
        self.is_plain_name(name)
            && !is_branch(name)
            && name != sym::QUOTE
            && !["assert", "refute"].iter().any(|prefix| spelling.starts_with(prefix))
            && !self.is_handed_variable(id)
    }

    fn is_plain_name(&self, name: Symbol) -> bool {
        !syntax::is_structural(name)
            && !syntax::is_operator(&self.tree.pool, name)
            && !syntax::is_sigil(&self.tree.pool, name)
    }

    fn is_test(&self, id: NodeId) -> bool {
        local_name(self.nodes.kind(id))
            .and_then(|name| TestPart::of_macro(self.spelling(name)))
            .is_some()
    }

    /// Looks through data, but not into the `expr(a > b)` or the `fn` that a DSL may take.
    fn is_handed_variable(&self, call: NodeId) -> bool {
        let nodes = self.nodes;
        let mut id = call.next();
        while id < nodes.after(call) {
            id = match nodes.kind(id) {
                Kind::Variable(variable) if !syntax::is_pseudo_variable(variable.name) => {
                    return true;
                }
                Kind::Pair if syntax::section(nodes, id).is_some() => nodes.after(id),
                Kind::Pair | Kind::List => id.next(),
                Kind::Call(sym::TUPLE | sym::MAP | sym::STRUCT | sym::MATCH) => id.next(),
                _ => nodes.after(id),
            };
        }
        false
    }

    fn has_variable(&self, root: NodeId) -> bool {
        let nodes = self.nodes;
        nodes.span(root).map(NodeId::new).any(|id| {
            matches!(nodes.kind(id), Kind::Variable(variable) if !syntax::is_pseudo_variable(variable.name))
                && (id == root || !nodes.is_call(NodeId::new(id.index() - 1), sym::AT))
        })
    }

    fn holds_logic(&self, id: NodeId) -> bool {
        matches!(self.nodes.kind(id), Kind::Call(name) if name == sym::FN || name == sym::QUOTE || is_branch(name))
    }

    /// A short, straight function that hands its own module on. Each module needs its own copy.
    fn is_wiring(&self, definition: NodeId) -> bool {
        let nodes = self.nodes;
        let body = nodes.after(definition.next()).index()..nodes.after(definition).index();
        let ids = || body.clone().map(NodeId::new);
        let hands_module_on = |id: NodeId| {
            let previous = nodes.kind(NodeId::new(id.index() - 1));
            local_name(nodes.kind(id)) == Some(sym::MODULE)
                && !matches!(previous, Kind::Call(sym::STRUCT | sym::DOT | sym::ALIASES))
        };
        let is_call = |&id: &NodeId| match nodes.kind(id) {
            Kind::Call(name) => self.is_plain_name(name),
            kind => kind == Kind::Apply,
        };
        self.masses[definition] < MAX_WIRING_MASS
            && ids().any(hands_module_on)
            && !ids().any(|id| self.holds_logic(id))
            && ids().filter(is_call).count() <= MAX_WIRING_CALLS
    }
}
