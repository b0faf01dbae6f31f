//! The calls and the captures of a clause whose callee is known.

use super::print::Printed;
use super::{Analysis, Parts};
use crate::syntax::role::Place;
use crate::syntax::{is_branch, is_structural, local_name, remote};
use crate::tree::{Kind, NodeId, Symbol, sym};

pub struct Call {
    pub line: u32,
    /// None for a local call.
    pub module: Option<Symbol>,
    pub function: Symbol,
    pub arity: u32,
    pub arguments: String,
    pub is_capture: bool,
}

pub fn calls(analysis: &Analysis, parts: Parts, printed: &Printed, first_line: u32) -> Vec<Call> {
    let (module, nodes) = (analysis.module, &analysis.module.tree.nodes);
    let (mut calls, mut line) = (Vec::new(), first_line);
    for id in (parts.parameters.index() + 1..nodes.after(parts.whole).index()).map(NodeId::new) {
        // What a macro wrote may have no line, and lies near what came before.
        line = Some(module.notes[id].line).filter(|&own| own > 0).unwrap_or(line);
        if !matches!(nodes.kind(id), Kind::Call(_) | Kind::Apply) || !printed.shows(id) {
            continue;
        }
        let reference = nodes
            .call(id, sym::SLASH)
            .filter(|_| analysis.roles[id].place == Place::FunctionReference);
        let (head, skipped) = (
            reference.map_or(id, |[function, _]| function),
            usize::from(nodes.kind(id) == Kind::Apply),
        );
        let arity = match reference.map(|[_, arity]| nodes.kind(arity)) {
            Some(Kind::Integer(arity)) => arity as u32,
            _ if analysis.roles[id].is_evaluated() => nodes[id].arity - skipped as u32,
            _ => continue,
        };
        if let Some((module, function)) = callee(analysis, head, arity) {
            let arguments = nodes.children(id).skip(skipped).filter(|_| reference.is_none());
            let arguments = printed.list(analysis.module, arguments);
            calls.push(Call {
                line,
                module,
                function,
                arity,
                arguments,
                is_capture: reference.is_some(),
            });
        }
    }
    calls.sort_by_key(|call| call.line);
    calls
}

fn callee(analysis: &Analysis, head: NodeId, arity: u32) -> Option<(Option<Symbol>, Symbol)> {
    let (module, nodes) = (analysis.module, &analysis.module.tree.nodes);
    if let Some(name) = module.supers.get(&head).copied().or(local_name(nodes.kind(head))) {
        let is_syntax =
            is_structural(name) || is_branch(name) || matches!(name, sym::MATCH | sym::IN);
        return (!is_syntax && analysis.defined.contains(&(name, arity))).then_some((None, name));
    }
    let (receiver, function) = remote(nodes, head)?;
    match nodes.kind(receiver) {
        Kind::Atom(sym::ERLANG)
            if matches!(module.tree.pool.spelling(function), "andalso" | "orelse") =>
        {
            None
        }
        Kind::Atom(callee) => Some((Some(callee), function)),
        kind => (local_name(kind) == Some(sym::MODULE)).then_some((None, function)),
    }
}
