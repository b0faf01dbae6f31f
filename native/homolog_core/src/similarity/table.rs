//! The heaviest alignment of two trees that keeps ancestors above and separate subtrees apart.
//!
//! It is a dynamic program over all pairs of nodes, so it first shrinks both trees: a subtree that
//! occurs equally often in each becomes one node. Of a copy with a few edits, little is left.

use super::Alignment;
use super::renaming::Renaming;
use crate::outline::{Key, Node, Outline, Sort, Weight};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::ops::Range;

/// Lighter subtrees recur by chance, and are better left free to match in part.
const MIN_FOLDED_WEIGHT: Weight = 6;

struct Item {
    /// Its nodes in the outline: one, or a whole folded subtree.
    nodes: Range<usize>,
    /// The label, or the shape if folded.
    key: Key,
    sort: Sort,
    /// The root is its own.
    parent: usize,
    children: Range<usize>,
}

impl Item {
    fn can_reorder(&self) -> bool {
        matches!(self.sort, Sort::Sequence | Sort::Lambda | Sort::Map) && self.children.len() > 1
    }
}

/// A shrunken tree, breadth first: each item's children are adjacent, and after it.
fn shrink(outline: &Outline, folds: impl Fn(&Node) -> bool) -> Vec<Item> {
    let item = |index: usize, parent| {
        let node = &outline.0[index];
        let (end, key) =
            if folds(node) { (outline.after(index), node.shape) } else { (index + 1, node.label) };
        Item { nodes: index..end, key, sort: node.sort, parent, children: 0..0 }
    };
    let mut items = vec![item(0, 0)];
    let mut next = 0;
    while let Some(Item { nodes, .. }) = items.get(next) {
        let (below, first) = (nodes.end..outline.after(nodes.start), items.len());
        items.extend(outline.roots(below).map(|child| item(child, next)));
        items[next].children = first..items.len();
        next += 1;
    }
    items
}

#[derive(Clone, Copy, Default)]
struct Cell {
    /// The best weight for the two subtrees.
    trees: Weight,
    /// The best weight for the two lists of children.
    forests: Weight,
}

impl Cell {
    fn max(self, other: Self) -> Self {
        Self { trees: self.trees.max(other.trees), forests: self.forests.max(other.forests) }
    }
}

#[derive(Clone, Copy)]
enum Level {
    Trees,
    Forests,
}

pub struct Table<'o> {
    outlines: [&'o Outline; 2],
    left: Vec<Item>,
    right: Vec<Item>,
    cells: Vec<Cell>,
}

impl<'o> Table<'o> {
    /// None if it would need more than `max_cells`.
    pub fn new(left: &'o Outline, right: &'o Outline, max_cells: usize) -> Option<Self> {
        let is_heavy = |node: &&Node| node.weight >= MIN_FOLDED_WEIGHT;
        let mut surplus: FxHashMap<Key, i32> = FxHashMap::default();
        for (side, sign) in [(left, 1), (right, -1)] {
            side.0
                .iter()
                .filter(is_heavy)
                .for_each(|node| *surplus.entry(node.shape).or_default() += sign);
        }
        let folds = |node: &Node| is_heavy(&node) && surplus[&node.shape] == 0;
        let (outlines, left, right) = ([left, right], shrink(left, folds), shrink(right, folds));
        let count = left.len().checked_mul(right.len()).filter(|&count| count <= max_cells)?;
        Some(Self { outlines, left, right, cells: vec![Cell::default(); count] })
    }

    /// Without a renaming, any variable pairs with any other.
    pub fn align(&mut self, renaming: Option<&Renaming>) -> Alignment {
        let (width, mut line) = (self.right.len(), Vec::new());
        for row in (0..self.left.len()).rev() {
            // Passing over the left node, for the whole row at once.
            let (above, below) = self.cells.split_at_mut((row + 1) * width);
            let cells = &mut above[row * width..];
            cells.fill(Cell::default());
            for child in self.left[row].children.clone() {
                let child_cells = &below[(child - row - 1) * width..];
                cells
                    .iter_mut()
                    .zip(child_cells)
                    .for_each(|(cell, child)| *cell = cell.max(*child));
            }
            let (key, has_children) = (self.left[row].key, !self.left[row].children.is_empty());
            for (column, right) in self.right.iter().enumerate().rev() {
                let mut best = self.cells[row * width + column];
                if has_children && !right.children.is_empty() {
                    let reordered = self.reordered(row, column).map_or(0, |found| found.weight);
                    best.forests =
                        best.forests.max(self.in_order(row, column, &mut line)).max(reordered);
                }
                let gain = if key == right.key { self.gain(row, column, renaming) } else { 0 };
                best.trees = best.trees.max(best.forests + gain);
                // Passing over the right node's parent, whose turn comes later.
                let cells = &mut self.cells[row * width..];
                cells[column] = best;
                cells[right.parent] = cells[right.parent].max(best);
            }
        }
        self.trace(renaming)
    }

    fn cell(&self, row: usize, column: usize) -> Cell {
        self.cells[row * self.right.len() + column]
    }

    /// The pairs reached by passing over one of the two nodes, as over an added `if`.
    fn descents(&self, row: usize, column: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let down_left = self.left[row].children.clone().map(move |child| (child, column));
        down_left.chain(self.right[column].children.clone().map(move |child| (row, child)))
    }

    /// The weight won by pairing the two items themselves.
    fn gain(&self, row: usize, column: usize, renaming: Option<&Renaming>) -> Weight {
        if self.left[row].key != self.right[column].key {
            return 0;
        }
        let weigh = |(in_left, in_right): (usize, usize)| {
            let (from, to) = (&self.outlines[0].0[in_left], &self.outlines[1].0[in_right]);
            let is_barred = from.sort == Sort::Variable
                && renaming.is_some_and(|renaming| !renaming.allows(from.variable, to.variable));
            if is_barred { 0 } else { Weight::from(from.own_weight.min(to.own_weight)) }
        };
        self.node_pairs(row, column).map(weigh).sum()
    }

    fn node_pairs(
        &self,
        row: usize,
        column: usize,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.left[row].nodes.clone().zip(self.right[column].nodes.clone())
    }

    /// Aligns the children in order, as a diff aligns lines.
    #[inline]
    fn in_order(&self, row: usize, column: usize, line: &mut Vec<Weight>) -> Weight {
        let (rows, columns) = (&self.left[row].children, &self.right[column].children);
        let cells = |row: usize| &self.cells[row * self.right.len()..][columns.clone()];
        if rows.len() == 1 || columns.len() == 1 {
            return rows.clone().flat_map(cells).fold(0, |best, cell| best.max(cell.trees));
        }
        line.clear();
        line.resize(columns.len(), 0);
        for child_row in rows.clone() {
            let (mut diagonal, mut before) = (0, 0);
            for (above, cell) in line.iter_mut().zip(cells(child_row)) {
                before = before.max(*above).max(diagonal + cell.trees);
                diagonal = std::mem::replace(above, before);
            }
        }
        line[columns.len() - 1]
    }

    /// [`Self::in_order`], keeping the way back in `grid`.
    fn fill_grid(&self, row: usize, column: usize, grid: &mut Vec<Weight>) -> Weight {
        let (rows, columns) = (&self.left[row].children, &self.right[column].children);
        let width = columns.len() + 1;
        grid.clear();
        grid.resize(width, 0);
        for child_row in rows.clone() {
            grid.push(0);
            for child_column in columns.clone() {
                let here = grid.len();
                let paired = grid[here - width - 1] + self.cell(child_row, child_column).trees;
                grid.push(paired.max(grid[here - width]).max(grid[here - 1]));
            }
        }
        grid[grid.len() - 1]
    }

    fn ordered_pairs(&self, row: usize, column: usize, grid: &[Weight]) -> Vec<(usize, usize)> {
        let (rows, columns) = (&self.left[row].children, &self.right[column].children);
        let (width, mut down, mut across) = (columns.len() + 1, rows.len(), columns.len());
        let mut pairs = Vec::new();
        while down > 0 && across > 0 {
            let here = down * width + across;
            if grid[here] == grid[here - width] {
                down -= 1;
            } else if grid[here] == grid[here - 1] {
                across -= 1;
            } else {
                (down, across) = (down - 1, across - 1);
                pairs.push((rows.start + down, columns.start + across));
            }
        }
        pairs
    }

    /// Pairs statements, arms or fields in any order, the heaviest pair first.
    #[inline]
    fn reordered(&self, row: usize, column: usize) -> Option<Reordered> {
        let (left, right) = (&self.left[row], &self.right[column]);
        (left.can_reorder() && right.can_reorder()).then(|| self.heaviest_pairs(left, right))
    }

    fn heaviest_pairs(&self, left: &Item, right: &Item) -> Reordered {
        let weight = |&(row, column): &(usize, usize)| self.cell(row, column).trees;
        let all = left
            .children
            .clone()
            .flat_map(|row| right.children.clone().map(move |column| (row, column)));
        let mut pairs: Vec<_> = all.filter(|pair| weight(pair) > 1).collect();
        pairs.sort_by_key(|pair| Reverse(weight(pair)));
        let mut taken = (vec![false; left.children.len()], vec![false; right.children.len()]);
        pairs.retain(|&(row, column)| {
            let flags = (
                &mut taken.0[row - left.children.start],
                &mut taken.1[column - right.children.start],
            );
            let is_free = !*flags.0 && !*flags.1;
            (*flags.0, *flags.1) = (*flags.0 || is_free, *flags.1 || is_free);
            is_free
        });
        pairs.sort_unstable();
        let reorderings = pairs.windows(2).filter(|next| next[1].1 < next[0].1).count() as Weight;
        let weight = pairs.iter().map(weight).sum::<Weight>() - reorderings;
        Reordered { weight, reorderings, pairs }
    }

    /// Reads the choices back out of the filled table.
    fn trace(&self, renaming: Option<&Renaming>) -> Alignment {
        let mut alignment = Alignment { pairs: Vec::new(), reorderings: 0 };
        let mut grid = Vec::new();
        let mut pending = vec![(Level::Trees, 0, 0)];
        while let Some((level, row, column)) = pending.pop() {
            let read =
                |cell: Cell| if matches!(level, Level::Trees) { cell.trees } else { cell.forests };
            let (cell, gain) = (self.cell(row, column), self.gain(row, column, renaming));
            let children = match level {
                _ if read(cell) == 0 => continue,
                Level::Trees if cell.trees == cell.forests + gain => {
                    alignment.pairs.extend(self.node_pairs(row, column).filter(|_| gain > 0));
                    pending.push((Level::Forests, row, column));
                    continue;
                }
                Level::Trees => None,
                Level::Forests if self.fill_grid(row, column, &mut grid) == cell.forests => {
                    Some(self.ordered_pairs(row, column, &grid))
                }
                Level::Forests => {
                    let reordered =
                        self.reordered(row, column).filter(|found| found.weight == cell.forests);
                    alignment.reorderings +=
                        reordered.as_ref().map_or(0, |found| found.reorderings);
                    reordered.map(|found| found.pairs)
                }
            };
            match children {
                Some(pairs) => pending
                    .extend(pairs.into_iter().map(|(row, column)| (Level::Trees, row, column))),
                None => {
                    let mut descents = self.descents(row, column);
                    let taken =
                        descents.find(|&(row, column)| read(self.cell(row, column)) == read(cell));
                    pending.extend(taken.map(|(row, column)| (level, row, column)));
                }
            }
        }
        alignment
    }
}

struct Reordered {
    pairs: Vec<(usize, usize)>,
    reorderings: Weight,
    weight: Weight,
}
