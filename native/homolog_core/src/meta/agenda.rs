//! The steps left in building a tree from the top down. Those that a task adds come next, in order.

pub struct Agenda<S> {
    /// The next to do is the last, except from `fresh` on, where they are still in order.
    steps: Vec<S>,
    fresh: usize,
}

impl<S> Default for Agenda<S> {
    fn default() -> Self {
        Self { steps: Vec::with_capacity(64), fresh: 0 }
    }
}

impl<S> Agenda<S> {
    pub fn push(&mut self, step: S) {
        self.steps.push(step);
    }

    /// The steps added since the last was taken.
    pub fn fresh(&mut self) -> &mut [S] {
        &mut self.steps[self.fresh..]
    }

    pub fn drop_fresh(&mut self) {
        self.steps.truncate(self.fresh);
    }

    pub fn take(&mut self) -> Option<S> {
        self.fresh().reverse();
        let step = self.steps.pop();
        self.fresh = self.steps.len();
        step
    }
}
