//! The editions of the detection rules. A baseline names the one that wrote it, and a finding that
//! its edition could not have reported fails no gate.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Edition(u32);

impl Edition {
    /// Has no small clones, no runs of pipeline stages or `with` clauses, no whole modules
    /// and no templates.
    pub const FIRST: Self = Self(1);
    /// Has no templates.
    pub const SECOND: Self = Self(2);
    pub const CURRENT: Self = Self(3);

    pub(crate) fn first() -> Self {
        Self::FIRST
    }

    pub(crate) fn current() -> Self {
        Self::CURRENT
    }
}
