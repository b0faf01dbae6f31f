//! Whether two similar spans share what they do, and not just a pattern or the layout of a table.

use crate::span::{Corpus, Span};
use crate::{Boilerplate, Edition, Options};
use homolog_core::outline::{Key, Node, Sort};

/// Substance is a fraction of the weight, so one edit takes a larger share of it: twice as much
/// may go. 0 turns the check off.
pub fn min_share(options: &Options, are_functions: bool) -> f64 {
    let is_checked = options.excludes(Boilerplate::Patterns) && options.excludes(Boilerplate::Data);
    if is_checked { (2.0 * options.least_similarity(are_functions) - 1.0).max(0.0) } else { 0.0 }
}

/// Spans that share fewer distinct things than this are alike by chance, unless they share all.
const MIN_DISTINCT: usize = 4;
/// So many names and values in common are no idiom, whatever is called with them.
const MANY_DISTINCT: usize = 12;
const MAX_IDIOM_CALLS: usize = 2;

/// The calls, branches, names and literal values of a span's bodies, in no order.
pub struct Substance {
    body: Vec<Key>,
    /// Each function or field that the body uses, once.
    calls: Vec<Key>,
    /// For a table, all of its values, those in patterns too.
    values: Option<Vec<Key>>,
}

impl Substance {
    pub fn of(corpus: Corpus, span: Span) -> Self {
        let nodes = corpus.file(span.file).nodes(span.nodes());
        let sorted = |mut keys: Vec<Key>| {
            keys.sort_unstable();
            keys
        };
        let key = |node: Node| if node.is_value { node.variable.into() } else { node.label };
        let body = nodes.clone().filter(is_substance);
        let calls = body.clone().filter(|node| {
            matches!(node.sort, Sort::Call | Sort::Access | Sort::Element | Sort::Component)
        });
        let mut calls = sorted(calls.map(|node| node.label).collect());
        calls.dedup();
        let values = || sorted(nodes.filter(|node| node.is_value).map(key).collect());
        Self {
            calls,
            body: sorted(body.map(key).collect()),
            values: corpus.census(span).is_table().then(values),
        }
    }

    /// The similarity that the two need, whatever their size, or 0. Two `Enum.reduce_while` loops around different calls
    /// share only an idiom, and may differ by half as much as other code.
    pub fn min_similarity(&self, other: &Self, options: &Options) -> f64 {
        let shared = common(&self.calls, &other.calls).count;
        let each_has_its_own = shared < self.calls.len().min(other.calls.len());
        let share_much_else = || {
            options.edition > Edition::FIRST
                && common(&self.body, &other.body).distinct >= MANY_DISTINCT
        };
        let is_idiom =
            shared <= MAX_IDIOM_CALLS && each_has_its_own && min_share(options, false) > 0.0;
        if is_idiom && !share_much_else() {
            f64::midpoint(options.min_similarity, 1.0)
        } else {
            0.0
        }
    }

    /// How much of the smaller of the two is in the other, from 0 to 1.
    pub fn share(&self, other: &Self) -> f64 {
        let Common { count, distinct } = common(&self.body, &other.body);
        let body = share(count, &self.body, &other.body);
        let is_chance = distinct < MIN_DISTINCT && (body < 1.0 || distinct < 2);
        match (&self.values, &other.values) {
            (Some(ours), Some(theirs)) => body.min(share(common(ours, theirs).count, ours, theirs)),
            _ if is_chance => 0.0,
            _ => body,
        }
    }
}

fn is_substance(node: &Node) -> bool {
    !node.in_pattern
        && !node.in_text
        && !node.is_own_name
        && match node.sort {
            Sort::Attribute | Sort::Classes => true,
            // The same dialog has other words on each page.
            Sort::Data => node.own_weight > 0 && !(node.in_template && node.is_value),
            _ => node.is_operation(),
        }
}

fn share(common: usize, left: &[Key], right: &[Key]) -> f64 {
    common as f64 / left.len().min(right.len()).max(1) as f64
}

#[derive(Default)]
pub struct Common {
    pub count: usize,
    distinct: usize,
}

/// Of two sorted lists.
pub fn common(mut left: &[Key], mut right: &[Key]) -> Common {
    let (mut common, mut last) = (Common::default(), None);
    while let (Some(&ours), Some(&theirs)) = (left.first(), right.first()) {
        if ours == theirs {
            common.count += 1;
            common.distinct += usize::from(last.replace(ours) != Some(ours));
        }
        (left, right) = (&left[(ours <= theirs).into()..], &right[(theirs <= ours).into()..]);
    }
    common
}
