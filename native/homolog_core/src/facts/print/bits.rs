//! Bit strings, and the strings and the `<>` that expand to them.

use super::{Printer, Step};
use crate::syntax::operators::{self, LOOSEST, Precedence, TIGHTEST, UNARY};
use crate::syntax::{local_name, remote};
use crate::tree::{Kind, NodeId, sym};

impl Printer<'_> {
    /// Binaries alone are a string with interpolation, or a chain of `<>`.
    pub(super) fn bits(&mut self, id: NodeId) -> Precedence {
        let nodes = self.nodes;
        let binary = |segment| {
            nodes
                .call(segment, sym::TYPE)
                .filter(|&[_, kind]| local_name(nodes.kind(kind)) == Some(sym::BINARY))
                .map(|[value, _]| value)
        };
        let is_text = |id| matches!(nodes.kind(id), Kind::String(_));
        let converts = |id| {
            nodes[id].arity == 2
                && matches!(remote(nodes, id), Some((module, sym::TO_STRING)) if nodes.kind(module) == Kind::Atom(sym::STRING_CHARS))
        };
        match nodes.children(id).map(binary).collect::<Option<Vec<_>>>() {
            Some(parts)
                if !parts.is_empty()
                    && parts.iter().all(|&part| is_text(part) || converts(part)) =>
            {
                self.text("\"");
                for part in parts {
                    if is_text(part) {
                        self.steps.push(Step::Characters(part));
                    } else {
                        self.steps.extend([
                            Step::Text("#{"),
                            Step::Start(part),
                            Step::Node(nodes.after(part.next()), LOOSEST),
                            Step::End(part),
                            Step::Text("}"),
                        ]);
                    }
                }
                self.text("\"");
            }
            Some(parts) if parts.len() > 1 => {
                let own = operators::binary("<>").map_or(LOOSEST, |(own, _)| own);
                self.joined(parts, " <> ", own + 1);
                return own;
            }
            _ => {
                self.text("<<");
                for (index, segment) in nodes.children(id).enumerate() {
                    self.steps.extend((index > 0).then_some(Step::Text(", ")));
                    self.segment(segment);
                }
                self.text(">>");
            }
        }
        TIGHTEST
    }

    /// Without the `integer` that the compiler adds.
    fn segment(&mut self, id: NodeId) {
        let nodes = self.nodes;
        let Some([value, mut chain]) = nodes.call(id, sym::TYPE) else {
            return self.steps.push(Step::Node(id, Self::ELEMENT));
        };
        let mut specifiers = Vec::new();
        while let Some([rest, last]) = nodes.call(chain, sym::MINUS) {
            specifiers.push(last);
            chain = rest;
        }
        specifiers.push(chain);
        let implied =
            if matches!(nodes.kind(value), Kind::String(_)) { sym::BINARY } else { sym::INTEGER };
        specifiers.retain(|&specifier| local_name(nodes.kind(specifier)) != Some(implied));
        self.steps.push(Step::Node(value, UNARY));
        for (index, specifier) in specifiers.into_iter().rev().enumerate() {
            self.text(if index == 0 { "::" } else { "-" });
            match local_name(nodes.kind(specifier)).filter(|_| nodes[specifier].arity == 0) {
                Some(name) => self.text(self.tree.pool.spelling(name)),
                None => self.steps.push(Step::Node(specifier, TIGHTEST)),
            }
        }
    }
}
