//! Writes the new function from the first copy. Knows nothing of where it goes or who calls it.

use super::template::{Template, block, call, cut, edit, tuple};
use crate::compare::generalize::Row;

use crate::source::edit::Edit;
use crate::syntax::role::Place;
use crate::tree::{NodeId, sym};

pub struct Definition<'d> {
    pub template: &'d Template<'d>,
    /// `def` or `defp`.
    pub definer: &'d str,
    pub name: &'d str,
    /// The changes to the first copy's text so far.
    pub edits: Vec<Edit>,
}

impl Definition<'_> {
    /// All the clauses of the first copy, under the new name and with the extra parameters.
    pub fn of_clauses(mut self) -> Option<String> {
        let (template, source) = (self.template, self.template.source(0));
        for &clause in &template.sites[0].roots {
            self.rename(clause, self.definer)?;
            // The head is one of these, and the others are recursive calls.
            let ids = source.subtree(clause);
            let calls: Vec<_> = ids.filter(|&id| template.pieces[0].names_itself(id)).collect();
            let mut extra = Vec::new();
            for (parameter, name) in template.shared.parameters.iter().zip(&template.names) {
                let is_read =
                    parameter.places.iter().any(|row| source.nodes().holds(clause, row[0]));
                let mark = if is_read || calls.len() > 1 { "" } else { "_" };
                extra.push(format!("{mark}{name}"));
            }
            for call in calls {
                self.rename(call, self.name)?;
                self.append_arguments(call, &extra)?;
            }
        }
        self.text()
    }

    /// A function whose body is the first copy, followed by the variables that it `returns`.
    pub fn of_statements(mut self, returns: &[&Row]) -> Option<String> {
        let (template, source) = (self.template, self.template.source(0));
        let last = *template.sites[0].roots.last()?;
        let ending = match (source.nodes().call(last, sym::MATCH), returns) {
            (_, []) => String::new(),
            // A body that would end in `a = b` and then `a` ends in `b`.
            (Some([target, _]), [only]) if only[0] == target => {
                let range = source.range(last)?;
                let value = range.of(&source.text).split_once('=')?.1.trim_start();
                self.edits.push(edit(range.start, range.end - value.len() as u32, ""));
                String::new()
            }
            _ => format!("\n{}", tuple(&template.variable_names(returns))),
        };
        let head =
            format!("{} {}", self.definer, call(self.name, &template.names).trim_end_matches("()"));
        let code = self.text()?;
        let body = if source.is_bare_list(last) { format!("[{code}]") } else { code + &ending };
        Some(block(&head, &body))
    }

    /// None unless `call` starts with its name, which an operator's call does not.
    fn rename(&mut self, call: NodeId, name: &str) -> Option<()> {
        let source = self.template.source(0);
        let (range, old) = (source.range(call)?, source.name(call));
        let edit = edit(range.start, range.start + old.len() as u32, name);
        range.of(&source.text).starts_with(old).then(|| self.edits.push(edit))
    }

    /// None if `call` has no parentheses to put them in, as in `&walk/1`.
    fn append_arguments(&mut self, call: NodeId, arguments: &[String]) -> Option<()> {
        if arguments.is_empty() {
            return Some(());
        }
        let (source, arguments) = (self.template.source(0), arguments.join(", "));
        if !source.code(call)?.ends_with(')') || source.forest.roles[call].place == Place::Fixed {
            return None;
        }
        let (end, text) = match source.nodes().children(call).last() {
            Some(last) => (source.range(last)?.end, format!(", {arguments}")),
            None => (source.range(call)?.end - 1, arguments),
        };
        self.edits.push(edit(end, end, text));
        Some(())
    }

    fn text(self) -> Option<String> {
        let (template, source) = (self.template, self.template.source(0));
        cut(source, template.sites[0].range(source)?, &template.edits(str::to_owned, self.edits)?)
    }
}
