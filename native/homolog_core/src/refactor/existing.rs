//! Finds the copy that already is the function which the others can call.

use super::moving::Home;
use super::naming;
use super::template::Template;
use crate::syntax::definition_head;

pub struct Existing {
    pub side: usize,
    /// For each parameter of that copy, the index of the template's.
    pub order: Vec<usize>,
}

impl Existing {
    pub fn find(template: &Template, home: Home) -> Option<Self> {
        let is_reachable = |&side: &usize| {
            let (source, site) = (template.source(side), &template.sites[side]);
            let is_public = || site.definition(source).is_some_and(|it| source.name(it) == "def");
            match home {
                Home::Own(_) => true,
                Home::Named(module, _) => module.holds(site) && is_public(),
                Home::Undecided => is_public(),
            }
        };
        let mut sides =
            template.sides().filter(is_reachable).filter(|&it| naming::suits_all(template, it));
        sides.find_map(|side| Some(Self { side, order: parameter_order(template, side)? }))
    }
}

/// If one copy is all of a plain function, the template's parameter for each of that function's.
fn parameter_order(template: &Template, side: usize) -> Option<Vec<usize>> {
    let (source, site) = (template.source(side), &template.sites[side]);
    let (nodes, definition) = (source.nodes(), site.definition(source)?);
    // What is piped into the stages is the function's first parameter, so it need not be a difference.
    let is_plain = template.differences(side).all(|it| Some(it) == site.subject)
        && matches!(source.name(definition), "def" | "defp")
        && !source.may_have_more_clauses(definition)
        && !source.may_be_decorated(definition);
    if !is_plain || site.is_function {
        return is_plain.then(Vec::new);
    }
    let head = definition_head(nodes, definition).filter(|&head| head == definition.next())?;
    let is_all = source.clauses(definition).len() == 1
        && nodes[nodes.after(head)].arity == 1
        && source.body(definition) == site.roots;
    let index = |own| template.passed(side).position(|id| source.refers_to(id, own));
    let order: Vec<_> = nodes.children(head).map(index).collect::<Option<_>>()?;
    let keeps_subject_first = site.subject.is_none() || order.first() == Some(&0);
    (is_all && keeps_subject_first && order.len() == template.names.len()).then_some(order)
}

/// Names for the arguments that a copy passes on, if it is a whole function.
pub fn passed_on(template: &Template, side: usize) -> Vec<String> {
    let (source, site) = (template.source(side), &template.sites[side]);
    if site.is_function { naming::arguments(source, &site.roots) } else { Vec::new() }
}
