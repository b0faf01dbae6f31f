//! What each copy of a family shares with the others, function by function.

use super::grains::Grains;
use crate::Family;
use crate::span::{Corpus, Span};
use std::ops::Range;

/// One clause of a run of functions, or else a whole copy.
pub struct Portion {
    /// Those that another copy has too.
    pub grains: Grains,
    /// The mass that those stand for.
    pub mass: f64,
    /// How many names it has, shared or not.
    pub all_names: usize,
}

/// For each fragment, its portions.
pub fn portions(corpus: Corpus, family: &Family) -> Vec<Vec<Portion>> {
    let copies: Vec<_> =
        family.fragments.iter().map(|it| whole_portions(corpus, it.span)).collect();
    let (mut once, mut twice) = (Grains::default(), Grains::default());
    for copy in &copies {
        let grains = Grains::sum(copy.iter().map(|portion| &portion.grains));
        twice = twice.union(&once.common(&grains));
        once = once.union(&grains);
    }
    let shared = |Portion { grains: all, mass, all_names }: Portion| {
        let grains = all.common(&twice);
        let share = |bag: usize| grains.sizes()[bag] as f64 / all.sizes()[bag].max(1) as f64;
        Portion { mass: mass * share(0).max(share(1)), grains, all_names }
    };
    copies.into_iter().map(|copy| copy.into_iter().map(shared).collect()).collect()
}

fn whole_portions(corpus: Corpus, span: Span) -> Vec<Portion> {
    let cut = corpus.cut(span);
    let mut parts: Vec<(Range<usize>, u32)> = Vec::new();
    for (root, facts) in cut.children(0).zip(corpus.roots(span)) {
        match parts.last_mut().filter(|_| facts.function.is_none()) {
            Some((nodes, mass)) => (nodes.end, *mass) = (cut.after(root), *mass + facts.mass),
            None => parts.push((root..cut.after(root), facts.mass)),
        }
    }
    let grains = Grains::of(&cut, parts.iter().map(|(nodes, _)| nodes.clone()));
    grains
        .into_iter()
        .zip(parts)
        .map(|(grains, (_, mass))| Portion {
            all_names: grains.sizes()[0],
            grains,
            mass: mass.into(),
        })
        .collect()
}
