//! Nodes and facts as rows of 32-bit words. They are most of a project's memory, and the cache
//! writes and reads rows as they are.

use super::Census;
use super::region::{Facts, FunctionKey, Outlined};
use crate::postings::{Row, Rows};
use homolog_core::outline::{Node, Sort};
use homolog_core::source::ByteRange;
use serde::{Deserialize, Serialize};
use std::num::NonZeroU32;
use std::ops::Range;

fn flags<const N: usize>(flags: [bool; N]) -> u32 {
    flags.into_iter().enumerate().map(|(bit, flag)| u32::from(flag) << bit).sum()
}

fn unflag<const N: usize>(word: u32) -> [bool; N] {
    std::array::from_fn(|bit| word >> bit & 1 == 1)
}

fn join(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

#[derive(Default, Serialize, Deserialize)]
pub struct Nodes(Rows<5>);

impl Nodes {
    pub fn extend(&mut self, region: &Outlined) {
        self.0.extend(region.outline.0.iter().zip(&region.facts).map(|(node, facts)| {
            let payload = if node.is_value { facts.values } else { node.variable };
            let kind = flags([
                node.in_pattern,
                node.in_text,
                node.is_value,
                node.is_own_name,
                node.in_template,
            ]) | (node.sort as u32) << 8
                | u32::from(node.own_weight) << 16;
            [node.label as u32, (node.label >> 32) as u32, node.size, payload, kind]
        }));
    }

    pub fn count(&self) -> usize {
        self.0.all().len()
    }

    pub fn after(&self, index: usize) -> usize {
        index + Self::unpack(&self.0.all()[index]).size as usize
    }

    pub fn get(&self, nodes: Range<usize>) -> impl ExactSizeIterator<Item = Node> + Clone {
        self.0.all()[nodes].iter().map(Self::unpack)
    }

    #[inline]
    fn unpack(row: &Row<5>) -> Node {
        let [low, high, size, variable, kind] = row.map(u32::from_le_bytes);
        let [in_pattern, in_text, is_value, is_own_name, in_template] = unflag(kind);
        let sort = Sort::ALL.get(usize::from((kind >> 8) as u8)).copied().unwrap_or(Sort::Glue);
        let node = Node::new(join(low, high), sort, (kind >> 16) as u8);
        Node { size, variable, in_pattern, in_text, is_value, is_own_name, in_template, ..node }
    }
}

/// The facts of some nodes, in the order of the nodes.
#[derive(Default, Serialize, Deserialize)]
pub struct Marks {
    nodes: Rows<1>,
    facts: Rows<17>,
}

impl Marks {
    pub fn extend(&mut self, marks: impl ExactSizeIterator<Item = (usize, Facts)> + Clone) {
        self.nodes.extend(marks.clone().map(|(node, _)| [node as u32]));
        self.facts.extend(marks.map(|(_, facts)| {
            let Facts { shape, mass, range: ByteRange { start, end }, verbatim, values, .. } =
                facts;
            let Census { weight, operations, variables, values: literals, text, markup } =
                facts.census;
            let function = facts.function.map_or(0, FunctionKey::get);
            let kind =
                flags([facts.follows_clause, facts.precedes_clause, facts.is_code, facts.is_step]);
            let (low, high) = (shape as u32, (shape >> 32) as u32);
            [
                low,
                high,
                mass,
                start,
                end,
                weight,
                operations,
                variables,
                literals,
                text,
                markup,
                verbatim,
                values,
                facts.classes,
                function,
                facts.input.map_or(0, NonZeroU32::get),
                kind,
            ]
        }));
    }

    #[inline]
    pub fn get(&self, node: usize) -> Option<Facts> {
        let at =
            self.nodes.all().binary_search_by_key(&(node as u32), |[it]| u32::from_le_bytes(*it));
        let [
            low,
            high,
            mass,
            start,
            end,
            weight,
            operations,
            variables,
            literals,
            text,
            markup,
            verbatim,
            values,
            classes,
            function,
            input,
            kind,
        ] = self.facts.all()[at.ok()?].map(u32::from_le_bytes);
        let [follows_clause, precedes_clause, is_code, is_step] = unflag(kind);
        Some(Facts {
            shape: join(low, high),
            mass,
            range: ByteRange { start, end },
            census: Census { weight, operations, variables, values: literals, text, markup },
            verbatim,
            values,
            classes,
            function: FunctionKey::new(function),
            follows_clause,
            precedes_clause,
            is_code,
            is_step,
            input: NonZeroU32::new(input),
        })
    }
}
