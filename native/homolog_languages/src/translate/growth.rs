//! Stops a translation that grows out of all proportion to its source.
//!
//! Many rules write a piece of code twice, as `when 1, 2 then body` does its body. Nested, any of
//! them is exponential. So no rule keeps count: each `Code` holds a [`Ticket`], and the thread
//! unwinds when there are none left.

use homolog_core::limits::MAX_TRANSLATION_GROWTH;
use homolog_core::tree::NodeId;
use std::cell::Cell;
use std::panic::resume_unwind;

/// Gives a small file the room of one with this many nodes.
const MIN_NODES: usize = 2_000;

/// A pass keeps a copy of each statement that it is inside, such as each `else` of a long chain.
const SPARE_COPIES: usize = 1_000_000;

thread_local! {
    /// How much more code may be made, and how much more may exist at once.
    static ROOM: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    static PLACE: Cell<NodeId> = const { Cell::new(NodeId::ROOT) };
}

/// What the thread unwinds with: the node that it was last at.
pub struct Outgrown(pub NodeId);

/// Opens this thread's account, for a source of so many nodes.
pub fn allow_for(nodes: usize) {
    let room = MAX_TRANSLATION_GROWTH * nodes.max(MIN_NODES);
    ROOM.set((room, room + SPARE_COPIES));
}

pub fn reach(node: NodeId) {
    if node != NodeId::ROOT {
        PLACE.set(node);
    }
}

#[derive(Debug)]
pub struct Ticket(());

impl Ticket {
    pub fn for_new_code() -> Self {
        Self::take(1)
    }

    fn take(made: usize) -> Self {
        let (to_make, to_hold) = ROOM.get();
        match to_make.checked_sub(made).zip(to_hold.checked_sub(1)) {
            Some(room) => ROOM.set(room),
            // Unlike a panic, this prints nothing.
            None => resume_unwind(Box::new(Outgrown(PLACE.get()))),
        }
        Self(())
    }
}

impl Clone for Ticket {
    fn clone(&self) -> Self {
        Self::take(0)
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let (to_make, to_hold) = ROOM.get();
        ROOM.set((to_make, to_hold + 1));
    }
}
