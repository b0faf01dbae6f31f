//! Decides whether a copy is the code that was accepted, or has grown beyond it.

use super::copies::Portion;
use super::grains::Grains;

/// An addition of this mass could be a clone by itself.
pub const MIN_ADDITION: f64 = 15.0;
/// A large copy may grow by a tenth, up to this mass. Any may gain whole functions below it.
const MAX_ALLOWANCE: f64 = 30.0;
/// Shapes recur by chance more than names do, so their share counts for this much less.
const SHAPES_DISCOUNT: f64 = 0.25;
/// A copy that has this share of its earlier names has lost nothing.
const MIN_SHARE_KEPT: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Known,
    /// Much of it was there.
    Extended,
    Unknown,
}

/// What the accepted code has of one of today's copies.
pub struct Match<'m> {
    /// Each portion of the copy, with the share of it that was found.
    pub portions: Vec<(&'m Portion, f64)>,
    /// How many names the accepted code had, and how many of those the copy has no use for.
    pub names_before: usize,
    pub names_unused: usize,
}

impl Match<'_> {
    /// `least` is the share of the copy, and of each function in it, that must have been found.
    pub fn standing(mut self, least: f64) -> Standing {
        // A move can put a small function that was always there next to a clone in each of its files.
        let is_unfound = |(_, share): &(&Portion, f64)| *share < least;
        let unfound: f64 =
            self.portions.iter().filter(|it| is_unfound(it)).map(|it| it.0.mass).sum();
        if unfound < MAX_ALLOWANCE && !self.portions.iter().all(is_unfound) {
            self.portions.retain(|it| !is_unfound(it));
        }
        let total: f64 = self.portions.iter().map(|(portion, _)| portion.mass).sum();
        let found: f64 = self.portions.iter().map(|(portion, share)| portion.mass * share).sum();
        let names: usize = self.portions.iter().map(|(portion, _)| portion.all.sizes()[0]).sum();
        let growth = total * (1.0 - self.names_before as f64 / names.max(1) as f64);
        let allowance = (total / 10.0).clamp(MIN_ADDITION, MAX_ALLOWANCE);

        // Lines that move into a helper make a new function, but little more code.
        let kept = 1.0 - self.names_unused as f64 / self.names_before.max(1) as f64;
        let is_rearranged = kept >= MIN_SHARE_KEPT && growth < MIN_ADDITION;
        let is_new =
            |&(portion, share): &(&Portion, f64)| share < least && portion.mass >= MIN_ADDITION;
        let has_grown = (total - found).min(growth) >= allowance
            || !is_rearranged && self.portions.iter().any(is_new);

        if total > 0.0 && found >= least * total && !has_grown {
            Standing::Known
        } else if found >= MIN_ADDITION {
            Standing::Extended
        } else {
            Standing::Unknown
        }
    }
}

/// How much of `wanted` is in `found`, from 0 to 1, by its names or else by its shapes.
pub fn share(found: &Grains, wanted: &Grains) -> f64 {
    let [names, shapes] = found.shares_of(wanted);
    names.max(shapes - SHAPES_DISCOUNT * (1.0 - shapes))
}
