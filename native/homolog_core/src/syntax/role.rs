//! Tells true variables and true literals from what only has their shape, by where a node stands.

use super::{
    interpolated, is_definer, is_pseudo_variable, is_sigil, is_typespec_attribute, local_name,
    remote,
};
use crate::tree::{Kind, NodeId, Nodes, PerNode, Tree, sym};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Expression,
    /// Means just what it spells: the `1` of `&1`, the `f` and `2` of `&f/2`, sigil modifiers.
    Fixed,
    /// The `f/2` of `&f/2`.
    FunctionReference,
    /// The `max` of `@max`, or the `max 10` of `@max 10`.
    Attribute,
    /// The `f(x)` of `def f(x)`.
    Head,
    /// To the right of `|>`.
    Stage,
    /// Directly inside `<<>>`.
    Segment,
    /// To the right of a segment's `::`.
    SegmentType,
    /// The text of a sigil, or of an atom or a charlist with interpolation, and the calls that the
    /// parser puts around what is interpolated. Elixir's printer insists on their shapes.
    Template,
    /// Inside `@spec`, `@type` and their kin.
    Typespec,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role {
    pub place: Place,
    pub in_guard: bool,
}

impl Role {
    /// Whether a node of this kind, standing here, is a variable.
    pub fn is_variable(self, kind: Kind) -> bool {
        matches!(self.place, Place::Expression | Place::Segment)
            && matches!(kind, Kind::Variable(variable) if !is_pseudo_variable(variable.name))
    }

    /// Whether a call standing here is evaluated, and so may be rewritten to an equivalent.
    pub fn is_evaluated(self) -> bool {
        matches!(self.place, Place::Expression | Place::Segment | Place::Stage)
    }

    fn at(self, place: Place) -> Self {
        Self { place, ..self }
    }
}

pub fn roles(tree: &Tree) -> PerNode<Role> {
    let nodes = &tree.nodes;
    let mut roles = PerNode::filled(nodes, Role { place: Place::Expression, in_guard: false });
    let mut bare_types = Vec::new();
    for id in nodes.ids() {
        if nodes[id].arity > 0 {
            assign_children(tree, id, &mut roles);
        } else if roles[id].place == Place::SegmentType && !is_segment_type(nodes.kind(id)) {
            bare_types.push(id);
        }
    }
    if !bare_types.is_empty() {
        resolve_sizes(nodes, &bare_types, &mut roles);
    }
    roles
}

fn assign_children(tree: &Tree, id: NodeId, roles: &mut PerNode<Role>) {
    let nodes = &tree.nodes;
    let (role, node) = (roles[id], nodes[id]);
    let plain = role.at(Place::Expression);
    let (first, rest) = match (role.place, node.kind) {
        (_, Kind::Call(sym::UNQUOTE | sym::UNQUOTE_SPLICING)) => {
            let outside = Role { in_guard: false, ..plain };
            (outside, outside)
        }
        (Place::Fixed | Place::Typespec, _) => (role, role),
        (Place::Attribute, Kind::Call(name)) if is_typespec_attribute(name) => {
            (role.at(Place::Typespec), role.at(Place::Typespec))
        }
        (Place::FunctionReference, _) => {
            // In `&mod.f/2`, `mod` is a variable.
            let function = if nodes[id.next()].arity == 0 { Place::Fixed } else { Place::Head };
            (role.at(function), role.at(Place::Fixed))
        }
        (Place::Head, Kind::Call(sym::WHEN)) => (role, Role { in_guard: true, ..plain }),
        (Place::Head | Place::Attribute, _) => (plain, plain),
        (Place::Template, Kind::Apply) => (plain, plain),
        (Place::Template, Kind::Call(sym::TYPE)) => (role, role.at(Place::Fixed)),
        (Place::Template, _) => (role, role),
        (Place::Segment, Kind::Call(sym::TYPE)) => (plain, role.at(Place::SegmentType)),
        (Place::Segment, Kind::Call(sym::GENERATOR)) => (role, plain),
        (Place::SegmentType, Kind::Call(sym::MINUS)) => (role, role),
        (Place::SegmentType, _) => (plain, plain),
        (place, Kind::Call(sym::PIPE)) if node.arity == 2 => {
            (if place == Place::Stage { role } else { plain }, role.at(Place::Stage))
        }
        (_, Kind::Call(sym::WHEN)) => {
            let mut children = nodes.children(id).peekable();
            while let Some(child) = children.next() {
                roles[child] =
                    Role { in_guard: role.in_guard || children.peek().is_none(), ..plain };
            }
            return;
        }
        (_, Kind::Call(sym::BITS)) => (role.at(Place::Segment), role.at(Place::Segment)),
        (_, Kind::Call(sym::AT)) => (role.at(Place::Attribute), plain),
        (_, Kind::Call(sym::CAPTURE)) => (role.at(captured(nodes, id.next())), plain),
        (_, Kind::Call(name)) if is_definer(name) => (role.at(Place::Head), plain),
        (_, Kind::Call(name)) if is_template(nodes, id.next()) && is_sigil(&tree.pool, name) => {
            (role.at(Place::Template), role.at(Place::Fixed))
        }
        (_, Kind::Apply) if converts_template(nodes, id) => {
            roles[nodes.after(id.next())].place = Place::Template;
            roles[id].in_guard = false;
            return;
        }
        _ if !role.in_guard => return,
        _ => (plain, plain),
    };
    nodes.children(id).for_each(|child| roles[child] = rest);
    roles[id.next()] = first;
}

fn is_template(nodes: &Nodes, id: NodeId) -> bool {
    let is_part =
        |part| matches!(nodes.kind(part), Kind::String(_)) || interpolated(nodes, part).is_some();
    matches!(nodes.kind(id), Kind::Call(sym::BITS) | Kind::List) && nodes.children(id).all(is_part)
}

/// Whether `apply` is what the parser makes of `:"a#{x}"` or `'a#{x}'`.
fn converts_template(nodes: &Nodes, apply: NodeId) -> bool {
    matches!(remote(nodes, apply), Some((_, sym::BINARY_TO_ATOM | sym::TO_CHARLIST)))
        && nodes[apply].arity > 1
        && is_template(nodes, nodes.after(apply.next()))
}

fn captured(nodes: &Nodes, operand: NodeId) -> Place {
    let is_integer = |id| matches!(nodes.kind(id), Kind::Integer(_));
    let names_function = |id| match nodes.kind(id) {
        Kind::Variable(_) | Kind::Call(sym::UNQUOTE) => true,
        _ => nodes[id].arity == 1 && remote(nodes, id).is_some(),
    };
    match nodes.call(operand, sym::SLASH) {
        Some([function, arity]) if is_integer(arity) && names_function(function) => {
            Place::FunctionReference
        }
        _ if is_integer(operand) => Place::Fixed,
        _ => Place::Expression,
    }
}

fn is_segment_type(kind: Kind) -> bool {
    use sym::*;
    local_name(kind).is_some_and(|name| {
        matches!(name, INTEGER | FLOAT | BITS_TYPE | BITSTRING | BINARY | BYTES)
            || matches!(name, UTF8 | UTF16 | UTF32 | SIGNED | UNSIGNED | BIG | LITTLE | NATIVE)
    })
}

/// In `<<x::n>>`, `n` is a size if such a variable exists, and otherwise a macro that gives a type.
fn resolve_sizes(nodes: &Nodes, bare_types: &[NodeId], roles: &mut PerNode<Role>) {
    let variable = |id| match nodes.kind(id) {
        Kind::Variable(variable) => Some(variable.identity()),
        _ => None,
    };
    let used = nodes.ids().filter(|&id| roles[id].is_variable(nodes.kind(id)));
    let variables: FxHashSet<_> = used.filter_map(variable).collect();
    for &id in bare_types {
        if variable(id).is_some_and(|size| variables.contains(&size)) {
            roles[id].place = Place::Expression;
        }
    }
}
