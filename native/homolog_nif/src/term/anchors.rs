//! Collects the positions in each node's metadata.

use super::{Heap, Observer, Raw, key};
use homolog_core::source::{Anchors, Position};
use homolog_core::tree::PerNode;

impl<'a> Observer<'a> for PerNode<Anchors> {
    fn observe(&mut self, heap: Heap<'a>, _: Raw<'a>, metadata: Option<Raw<'a>>) {
        let Some(metadata) = metadata else { return self.0.push(Anchors::default()) };
        let [line, column] = [key::line(), key::column()].map(Raw::from);
        let ends = [key::closing(), key::end(), key::last()].map(Raw::from);
        let read = |position: &mut Position, (key, value): (Raw<'a>, Raw<'a>)| {
            let number =
                || heap.integer(value).and_then(|number| number.try_into().ok()).unwrap_or(0);
            if key == line {
                position.line = number();
            } else if key == column {
                position.column = number();
            }
        };
        let (mut anchors, mut own) = (Anchors::default(), None);
        for entry in heap.entries(metadata) {
            // Elixir 1.14 appends to a literal's metadata that of the parentheses around it.
            if let Some(own) = own.filter(|_| entry.0 == line) {
                return self.0.push(own);
            }
            read(&mut anchors.main, entry);
            own = own.or(anchors.main.is_known().then_some(anchors));
            if ends.contains(&entry.0) {
                let mut end = Position::default();
                heap.entries(entry.1).for_each(|entry| read(&mut end, entry));
                anchors.last = anchors.last.max(end);
            }
        }
        self.0.push(anchors);
    }
}
