//! Lays out the stages of each pipeline as a sequence, so that a run of them can be a fragment.
//!
//! In an outline `x |> f(a) |> g(b)` is `g(f(x, a), b)`, where no stretch of nodes is just the two
//! stages. So they are copied into a region of their own, as `f(a)` and `g(b)`.

use super::RegionKind;
use super::region::{Facts, Outlined, add_up};
use crate::Options;
use homolog_core::outline::{Key, Node, Outline, Sort};
use homolog_core::source::ByteRange;
use homolog_core::tree::{NodeId, Nodes, PerNode, sym};
use std::num::NonZeroU32;

/// A shorter pipeline has no part that is worth telling from the whole.
const MIN_STAGES: usize = 3;

/// A node of the outline that is a stage of a pipeline.
#[derive(Clone, Copy)]
pub struct Stage {
    node: usize,
    /// The child that is piped into it.
    input: usize,
    /// From its `|>` to its end.
    range: ByteRange,
    verbatim: u32,
}

/// A file as it is written.
pub struct Written<'w> {
    pub text: &'w str,
    pub nodes: &'w Nodes,
    pub ranges: &'w PerNode<Option<ByteRange>>,
    pub verbatim: &'w PerNode<Key>,
}

/// In the order of their nodes. `origins` has the written node for each one of `outline`.
pub fn find(written: &Written, outline: &Outline, origins: &[NodeId]) -> Vec<Stage> {
    let stage = |(node, &origin): (usize, &NodeId)| {
        let [piped, call] = written.nodes.call(origin, sym::PIPE)?;
        let input = outline.children(node).find(|&child| origins[child] == piped)?;
        let ByteRange { start, end } = written.ranges[call]?;
        let operator = written.text.get(..start as usize)?.trim_end().strip_suffix("|>");
        let range = ByteRange { start: operator.map_or(start, |before| before.len() as u32), end };
        Some(Stage { node, input, range, verbatim: (written.verbatim[call] >> 32) as u32 })
    };
    origins.iter().enumerate().filter_map(stage).collect()
}

/// `stages` must be in the order of their nodes. None if there is no long pipeline.
pub fn outline(whole: &Outlined, stages: &[Stage], options: &Options) -> Option<Outlined> {
    let (mut nodes, mut facts) = (Vec::new(), vec![Facts::default()]);
    let mut is_taken = vec![false; stages.len()];
    for last in 0..stages.len() {
        if is_taken[last] {
            continue;
        }
        let before =
            |&at: &usize| stages.binary_search_by_key(&stages[at].input, |it| it.node).ok();
        let pipeline: Vec<_> = std::iter::successors(Some(last), before).collect();
        pipeline.iter().for_each(|&at| is_taken[at] = true);
        // A pipeline within a stage is copied twice. The bound keeps deep nesting linear.
        if pipeline.len() < MIN_STAGES || nodes.len() > 2 * whole.facts.len() {
            continue;
        }
        let sequence = nodes.len();
        nodes.push(Node::new(0, Sort::Sequence, 0));
        facts.push(Facts::default());
        let reuses_head = reuses_head(
            &whole.outline,
            stages[last].node,
            stages[pipeline[pipeline.len() - 1]].input,
        );
        for &at in pipeline.iter().rev() {
            copy(whole, stages[at], reuses_head, &mut nodes, &mut facts);
        }
        nodes[sequence].size = (nodes.len() - sequence) as u32;
    }
    (!nodes.is_empty()).then(|| {
        let outline = Outline::of(nodes.into_iter());
        let values: Vec<_> = facts.iter().map(|it| it.values).collect();
        add_up(&outline, &mut facts, options, |index| values[index].into());
        // A statement `f(a)` is no copy of the stage `|> f(a)`.
        facts.iter_mut().filter(|it| it.is_step).for_each(|it| it.shape = !it.shape);
        Outlined::new(RegionKind::Stages, outline, facts)
    })
}

/// Whether a variable of the pipeline's head is also handed to a stage, as in `a |> f(a)`. That makes
/// it another expression than `b |> f(a)`, although the two heads have one shape.
fn reuses_head(outline: &Outline, pipeline: usize, head: usize) -> bool {
    let is_variable = |&index: &usize| outline.0[index].sort == Sort::Variable;
    let first = (head..outline.after(head)).find(is_variable).map(|it| outline.0[it].variable);
    let mut others = (outline.after(head)..outline.after(pipeline)).filter(is_variable);
    others.any(|index| Some(outline.0[index].variable) == first)
}

/// Adds the stage with all its arguments but the piped one.
fn copy(
    whole: &Outlined,
    stage: Stage,
    reuses_head: bool,
    nodes: &mut Vec<Node>,
    facts: &mut Vec<Facts>,
) {
    let Stage { node, input, range, verbatim } = stage;
    let (outline, own) = (&whole.outline, whole.facts[node]);
    nodes.push(Node { size: outline.0[node].size - outline.0[input].size, ..outline.0[node] });
    let Facts { mass, shape, values, .. } = whole.facts[input];
    let (mass, piped) = (
        own.mass.saturating_sub(mass),
        NonZeroU32::new(shape as u32 ^ values ^ u32::from(reuses_head)),
    );
    facts.push(Facts { mass, range, verbatim, is_step: true, input: piped, ..own });
    for arguments in [node + 1..input, outline.after(input)..outline.after(node)] {
        nodes.extend(&outline.0[arguments.clone()]);
        facts.extend(&whole.facts[arguments]);
    }
}
