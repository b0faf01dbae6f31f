//! What each copy of a family shares with the others, function by function.

use super::grains::Grains;
use crate::Family;
use crate::span::{Corpus, Span};
use homolog_core::source::ByteRange;
use std::ops::Range;

/// One clause of a run of functions, or else a whole copy.
pub struct Portion {
    pub all: Grains,
    /// Those that another copy has too.
    pub shared: Grains,
    /// The mass that the shared grains stand for.
    pub mass: f64,
    pub bytes: ByteRange,
}

/// For each fragment, its portions.
pub fn portions(corpus: Corpus, family: &Family) -> Vec<Vec<Portion>> {
    let mut copies: Vec<_> =
        family.fragments.iter().map(|it| unshared_portions(corpus, it.span)).collect();
    let (mut once, mut twice) = (Grains::default(), Grains::default());
    for copy in &copies {
        let grains = Grains::sum(copy.iter().map(|portion| &portion.all));
        twice = twice.union(&once.common(&grains));
        once = once.union(&grains);
    }
    for portion in copies.iter_mut().flatten() {
        portion.shared = portion.all.common(&twice);
        let [names, shapes] = portion.shared.shares_of(&portion.all);
        portion.mass *= names.max(shapes);
    }
    copies
}

fn unshared_portions(corpus: Corpus, span: Span) -> Vec<Portion> {
    let cut = corpus.cut(span);
    let mut parts: Vec<(Range<usize>, u32, ByteRange)> = Vec::new();
    for (root, facts) in cut.children(0).zip(corpus.roots(span)) {
        match parts.last_mut().filter(|_| facts.function.is_none()) {
            Some((nodes, mass, bytes)) => {
                (nodes.end, *mass, *bytes) =
                    (cut.after(root), *mass + facts.mass, bytes.join(facts.range))
            }
            None => parts.push((root..cut.after(root), facts.mass, facts.range)),
        }
    }
    let grains = Grains::of(&cut, parts.iter().map(|(nodes, ..)| nodes.clone()));
    let portion = |(all, (_, mass, bytes)): (Grains, (_, u32, _))| Portion {
        all,
        shared: Grains::default(),
        mass: mass.into(),
        bytes,
    };
    grains.into_iter().zip(parts).map(portion).collect()
}
