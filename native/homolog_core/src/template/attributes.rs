//! The attributes of one element: the special ones apart, and the others in one order.

use super::Fault;
use super::code::Code;
use super::nesting::{Form, Template};
use super::tokens::{Open, Value};
use crate::tree::{NodeId, sym};

#[derive(Default)]
pub struct Attributes {
    /// The code of `:for`.
    pub generator: Option<NodeId>,
    /// The code of `:if`.
    pub condition: Option<NodeId>,
    /// The code of `:let`.
    pub pattern: Option<NodeId>,
    /// The numbers of the others, by name. Spreads come last, in the order that they were in.
    pub plain: Vec<usize>,
}

impl Attributes {
    pub fn of(template: &Template, code: &Code, open: &Open) -> Self {
        let name = |attribute: usize| template.attributes[attribute].name.of(template.text);
        let mut found = Self::default();
        for attribute in open.attributes.clone() {
            let special = match name(attribute) {
                ":for" => &mut found.generator,
                ":if" => &mut found.condition,
                ":let" => &mut found.pattern,
                _ => {
                    found.plain.push(attribute);
                    continue;
                }
            };
            if let Value::Code(_) = template.attributes[attribute].value {
                *special = Some(code.of_attribute[attribute]);
            }
        }
        found.plain.sort_by_key(|&attribute| (name(attribute).is_empty(), name(attribute)));
        found
    }
}

/// Fails on a special attribute that LiveView would refuse, and that could not be lowered.
pub fn check(template: &Template, code: &Code) -> Result<(), Fault> {
    for item in &template.items {
        let Form::Element { open, .. } = &item.form else { continue };
        let mut seen = Vec::new();
        for number in open.attributes.clone() {
            let attribute = template.attributes[number];
            let name @ (":for" | ":if" | ":let" | ":key") = attribute.name.of(template.text) else {
                continue;
            };
            let generates = || code.nodes.is_call(code.of_attribute[number], sym::GENERATOR);
            let cause = match attribute.value {
                _ if seen.contains(&name) => "is given twice",
                Value::Code(_) if name == ":for" && !generates() => "must be like {item <- items}",
                Value::Code(_) => {
                    seen.push(name);
                    continue;
                }
                _ => "must have code in braces",
            };
            return Err(Fault::syntax(attribute.name.start as usize, format!("{name} {cause}")));
        }
    }
    Ok(())
}
