//! How much of each term of the worth a family of markup has.

use super::Term;
use super::amounts::{doublings, flag, small_wanted};
use super::contrast::Contrast;
use crate::file::TEXT_BYTES_PER_NODE;
use crate::span::{Corpus, Span};
use homolog_core::outline::{Key, Node, Sort, call_label};

/// Beyond so many copies, another one makes a clone no surer.
const MAX_COPIES: usize = 8;

/// Up to the first mass, one of a row of like siblings is an item of a menu, which a call would
/// hardly shorten. From the second on, it is a card or a section.
const ITEM_MASSES: [f64; 2] = [35.0, 50.0];

/// Fewer like siblings are no row.
const MIN_ITEMS: usize = 3;
/// A larger item is a card, although it may have a link.
const MAX_LINK_NODES: u32 = 60;

/// With this share of its nodes in `<svg>`, markup is an icon and its wrapper.
const MIN_ICON_SHARE: f64 = 0.7;

pub struct Amounts<'a> {
    corpus: Corpus<'a>,
    spans: &'a [Span],
    similarity: f64,
    contrast: Contrast,
    /// Those of the first copy.
    nodes: Vec<Node>,
    /// That of the lightest copy, with the words of its scripts.
    mass: f64,
}

impl<'a> Amounts<'a> {
    pub fn new(corpus: Corpus<'a>, spans: &'a [Span], similarity: f64) -> Self {
        let nodes = corpus.file(spans[0].file).nodes(spans[0].nodes()).collect();
        let mass =
            |&span: &Span| corpus.mass(span) + corpus.census(span).text / TEXT_BYTES_PER_NODE;
        let mass = spans.iter().map(mass).min().unwrap_or(0).max(1).into();
        Self { corpus, spans, similarity, contrast: Contrast::of(corpus, spans), nodes, mass }
    }

    pub fn of(&self, term: Term) -> f64 {
        let Self { spans, similarity, contrast, mass, .. } = *self;
        let Contrast { other_names, other_words, shared_words, shared_classes, .. } = contrast;
        match term {
            Term::MarkupBase => 1.0,
            Term::MarkupMass => doublings(mass),
            Term::Tags => doublings(self.count(Sort::Element)),
            Term::Logic => doublings(self.callees() + self.count(Sort::Branch)),
            Term::Classes => doublings(shared_classes),
            Term::Copies => ((spans.len().min(MAX_COPIES) - 1) as f64).log2(),
            Term::SmallWanted => small_wanted(self.corpus.options),
            Term::Edits => 1.0 - similarity,
            Term::OtherNames => other_names / mass,
            Term::OtherValues => doublings(contrast.other_values),
            Term::OtherText => other_words / (1.0 + other_words + shared_words + shared_classes),
            Term::Row => self.row(),
            Term::Menu => {
                flag(other_names + contrast.other_values >= MIN_ITEMS as f64)
                    * self.share_in_menus()
            }
            Term::Inputs => flag(similarity < 1.0 || other_names > 0.0) * self.share_in("<.input"),
            Term::Icon => flag(self.share_in("<svg") >= MIN_ICON_SHARE),
            _ => 0.0,
        }
    }

    fn count(&self, sort: Sort) -> f64 {
        self.nodes.iter().filter(|node| node.sort == sort).count() as f64
    }

    /// The functions, operators and fields that it uses, each once.
    fn callees(&self) -> f64 {
        let uses = self.nodes.iter().filter(|node| matches!(node.sort, Sort::Call | Sort::Access));
        let mut labels: Vec<Key> = uses.map(|node| node.label).collect();
        labels.sort_unstable();
        labels.dedup();
        labels.len() as f64
    }

    /// The share of the nodes that are in elements whose tag starts with `start`.
    fn share_in(&self, start: &str) -> f64 {
        let (label, mut inside, mut at) = (call_label(start), 0, 0);
        while let Some(node) = self.nodes.get(at) {
            let size = if node.label == label { node.size as usize } else { 0 };
            (inside, at) = (inside + size, at + size.max(1));
        }
        inside as f64 / self.nodes.len() as f64
    }

    /// The share of the nodes that are in rows of small siblings of one size, each with a link.
    fn share_in_menus(&self) -> f64 {
        let (nodes, links) = (&self.nodes, ["<a", "<.link"].map(call_label));
        let (mut inside, mut at) = (0, 0);
        while let Some(first) = nodes.get(at) {
            let size = first.size as usize;
            let is_item = |item: &&[Node]| {
                (item[0].label, item[0].size) == (first.label, first.size)
                    && first.size <= MAX_LINK_NODES
                    && item.iter().any(|node| links.contains(&node.label))
            };
            let count = nodes[at..].chunks(size).take_while(is_item).count();
            let row = if count >= MIN_ITEMS { count * size } else { 0 };
            (inside, at) = (inside + row, at + row.max(1));
        }
        inside as f64 / nodes.len() as f64
    }

    /// Up to 1 for three or more small copies, most of which follow another. One odd item between
    /// two does not end a row.
    fn row(&self) -> f64 {
        let mut spans = self.spans.to_vec();
        spans.sort_unstable();
        let follows = |pair: &&[Span]| {
            let gap = pair[0].end as usize..pair[0].end.max(pair[1].start) as usize;
            pair[0].file == pair[1].file
                && gap.len() <= pair[0].nodes().len()
                && self.corpus.file(pair[0].file).nodes(gap).all(|node| node.in_template)
        };
        let share = spans.windows(2).filter(follows).count() as f64 / (spans.len() - 1) as f64;
        let [small, large] = ITEM_MASSES;
        flag(spans.len() >= MIN_ITEMS && share >= 0.5)
            * ((large - self.mass) / (large - small)).clamp(0.0, 1.0)
    }
}
