//! What one copy is made of.

use crate::span::{Corpus, Span};
use homolog_core::mass::Mass;
use homolog_core::outline::{Key, Node, Sort, call_label};
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// The calls by which a controller, a LiveView or a plug answers, and a changeset lists its fields.
/// Every resource has its own series of them.
const PLUMBING: &str = "assign assign_new halt html json noreply ok push_event push_navigate push_patch \
    push_redirect put_flash put_layout put_resp_content_type put_resp_header put_status put_view \
    redirect render send_resp stream stream_delete stream_insert text to_form update assoc_constraint \
    cast foreign_key_constraint unique_constraint validate_length validate_required";

pub struct Makeup {
    /// The mass of its heaviest clause or arm, or else all its mass.
    pub clause_mass: Mass,
    /// About how many lines it would have if each statement, stage and arm had its own. Its real
    /// lines are not counted, so that formatting changes no worth.
    pub steps: f64,
    /// The functions and operators that it calls, each once.
    pub callees: usize,
    /// The share of its calls that are [`PLUMBING`].
    pub plumbing: f64,
    /// The functions that start in it.
    pub functions: usize,
    /// Whether a function in it calls itself.
    pub recurses: bool,
}

impl Makeup {
    pub fn of(corpus: Corpus, span: Span) -> Self {
        static LABELS: LazyLock<FxHashSet<Key>> =
            LazyLock::new(|| PLUMBING.split_whitespace().map(call_label).collect());
        let nodes: Vec<_> = corpus.file(span.file).nodes(span.nodes()).collect();
        let roots: Vec<_> = corpus.roots(span).collect();
        let are_clauses = matches!(nodes[0].sort, Sort::Definition | Sort::Arm);
        let masses = roots.iter().map(|facts| facts.mass);
        let body = nodes.iter().enumerate().filter(|(_, node)| !node.in_pattern);
        let inner_steps: f64 =
            body.clone().map(|(at, node)| steps(&nodes[at..at + node.size as usize])).sum();

        let mut calls: Vec<_> =
            body.filter(|(_, node)| node.sort == Sort::Call).map(|(_, node)| node.label).collect();
        let plumbing = calls.iter().filter(|call| LABELS.contains(call)).count() as f64
            / calls.len().max(1) as f64;
        calls.sort_unstable();
        calls.dedup();
        Self {
            clause_mass: if are_clauses { masses.max().unwrap_or(0) } else { masses.sum() },
            steps: roots.len() as f64 + inner_steps,
            callees: calls.len(),
            plumbing,
            recurses: nodes[0].sort == Sort::Definition
                && nodes.iter().any(|it| it.is_own_name && !it.in_pattern),
            functions: roots
                .iter()
                .filter(|it| it.function.is_some() && !it.follows_clause)
                .count(),
        }
    }
}

/// The lines that the root of `tree` adds.
fn steps(tree: &[Node]) -> f64 {
    let after = |&child: &usize| Some(child + tree.get(child)?.size as usize);
    match tree[0].sort {
        Sort::Sequence => std::iter::successors(Some(1), after).skip(1).count() as f64,
        Sort::Arm | Sort::Lambda => 1.0,
        Sort::Section => 2.0,
        Sort::Call if tree.get(1).is_some_and(|piped| piped.sort == Sort::Call) => 1.0,
        // A `key: value` pair. Short ones share a line.
        Sort::Data if tree[0].own_weight == 2 => 0.5,
        _ => 0.0,
    }
}
