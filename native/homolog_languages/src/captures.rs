//! Gives each lambda the names of the variables that it takes from outside.

use crate::{Reason, Refusal};
use homolog_core::limits::MAX_NODES;
use homolog_core::meta::bindings::{local_name, owners, roles};
use homolog_core::meta::{Key, Meta, Type, Value};
use homolog_core::tree::NodeId;
use rustc_hash::FxHashSet;

pub fn add(meta: &mut Meta) -> Result<(), Refusal> {
    let mut lambdas: Vec<(NodeId, Vec<Value>)> =
        meta.ids().filter(|&id| meta[id].kind == Type::Lambda).map(|id| (id, Vec::new())).collect();
    if lambdas.is_empty() {
        return Ok(());
    }
    let (owners, mut seen) = (owners(meta, &roles(meta)), FxHashSet::default());
    let (mut open, mut next) = (Vec::<usize>::new(), 0);
    for id in meta.ids() {
        while open.pop_if(|index| meta.after(lambdas[*index].0) <= id).is_some() {}
        let value = match meta[id].kind {
            Type::Lambda => {
                open.push(next);
                next += 1;
                continue;
            }
            Type::Variable => Some(meta[id].value),
            Type::FunctionCall => owners[id].and(meta.get(id, Key::Name)),
            _ => None,
        };
        let Some((value, name)) = value.zip(open.last().and_then(|_| local_name(meta, id))) else {
            continue;
        };
        for &index in open.iter().rev() {
            if owners[id] >= Some(lambdas[index].0) || !seen.insert((index, name)) {
                break;
            }
            lambdas[index].1.push(value);
        }
        // Each of many nested lambdas may capture each of many names.
        if seen.len() > MAX_NODES / 10 {
            return Err(Refusal(Reason::Limit, 0, "its lambdas capture too many names".into()));
        }
    }
    for (id, names) in lambdas {
        meta.add(id, Key::Captures, Value::List, names.into_iter().map(|name| (Key::Name, name)));
    }
    Ok(())
}
