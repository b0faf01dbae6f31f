//! Divides one group of overlapping families into findings.
//!
//! The family with the most code leads a story. Others join it as long as its places stay copies of
//! each other, which may widen a place or add one. So no folded family loses a place.

use super::Member;
use super::sites::Sites;
use crate::Family;
use crate::coverage::Coverage;
use crate::span::Corpus;
use std::sync::Arc;

/// The most families that may widen one story. Each that has to leave again costs a new start.
const MAX_WIDENING: usize = 48;

pub fn findings(corpus: Corpus, members: &[Member]) -> Vec<Arc<Family>> {
    if let [only] = members {
        return vec![only.family.clone()];
    }
    let mut group = Group { corpus, members, is_told: vec![false; members.len()] };
    let mut findings = Vec::new();
    for lead in group.in_order((0..members.len()).collect()) {
        if !group.is_told[lead] {
            findings.push(group.tell(lead));
        }
    }
    demote_repeats(&mut findings, corpus.options.min_worth);
    findings
}

/// Some overlaps cannot be folded, such as a long pair with an idiom in it that is also elsewhere.
/// Only the best finding on those lines may then be among the first.
fn demote_repeats(findings: &mut [Arc<Family>], min_worth: f64) {
    findings.sort_by(|left, right| left.standing().cmp(&right.standing()));
    let mut told = Coverage::default();
    for finding in findings {
        if finding.fragments.iter().all(|it| told.covered(it) == 0) {
            told.extend(&finding.fragments);
        } else if let Some(worth) = finding.worth.as_repeat(min_worth) {
            *finding = Arc::new(Family { worth, ..Family::clone(finding) });
        }
    }
}

struct Group<'g> {
    corpus: Corpus<'g>,
    members: &'g [Member],
    is_told: Vec<bool>,
}

impl Group<'_> {
    fn family(&self, member: usize) -> &Arc<Family> {
        &self.members[member].family
    }

    fn in_order(&self, mut members: Vec<usize>) -> Vec<usize> {
        members.sort_by_cached_key(|&member| self.family(member).size_order());
        members.dedup();
        members
    }

    fn untold_neighbours(&self, story: &[usize]) -> Vec<usize> {
        let all = story.iter().flat_map(|&member| &self.members[member].neighbours).copied();
        self.in_order(all.filter(|it| !self.is_told[*it] && !story.contains(it)).collect())
    }

    fn tell(&mut self, lead: usize) -> Arc<Family> {
        let (story, hull) = self.widen(lead).unzip();
        let mut story = story.unwrap_or_else(|| vec![lead]);
        let whole = hull.as_ref().unwrap_or(self.family(lead));
        let places = Coverage::from_iter(&whole.fragments);
        let is_inside =
            |&member: &usize| self.family(member).fragments.iter().all(|it| places.holds(it));
        story.extend(self.untold_neighbours(&story).into_iter().filter(is_inside));

        let parts = story[usize::from(hull.is_none())..].iter().map(|&it| self.family(it).clone());
        let finding = match story.len() {
            1 => self.family(lead).clone(),
            _ => Arc::new(whole.with_parts(parts.collect())),
        };
        story.into_iter().for_each(|member| self.is_told[member] = true);
        finding
    }

    /// The members that widen the story of `lead`, itself first, and the family of their places.
    fn widen(&self, lead: usize) -> Option<(Vec<usize>, Family)> {
        let (mut story, mut sites) = (vec![lead], Sites::of(self.corpus, self.family(lead))?);
        let unwidened = sites.clone();
        loop {
            let count = story.len();
            for member in self.untold_neighbours(&story) {
                if story.len() < MAX_WIDENING && sites.add(self.family(member)) {
                    story.push(member);
                }
            }
            if story.len() == count {
                break;
            }
        }
        while let Some(misfit) =
            sites.misfit(&story.iter().map(|&it| &**self.family(it)).collect::<Vec<_>>())
        {
            story.remove(misfit);
            sites = unwidened.clone();
            story.retain(|&member| member == lead || sites.add(self.family(member)));
        }
        // A lead that holds nearly all of each place says it well enough, and keeps its id.
        let (own, families) = (
            Coverage::from_iter(&self.family(lead).fragments),
            story.iter().map(|&it| self.family(it)),
        );
        let is_wider = families.clone().flat_map(|it| &it.fragments).any(|it| !own.holds(it));
        let hull = is_wider.then(|| sites.family(families))??;
        Some((story, hull))
    }
}
