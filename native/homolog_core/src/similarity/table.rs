//! The heaviest alignment of two trees that keeps ancestors above and separate subtrees apart.
//!
//! It is a dynamic program over all pairs of nodes, so it first shrinks both trees: a subtree that
//! occurs equally often in each becomes one node. Of a copy with a few edits, little is left.
//! Each left node then has a row, which is filled in a few straight passes over all the columns.

use super::Alignment;
use super::renaming::Renaming;
use crate::outline::{Key, Node, Outline, Sort, Weight};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cmp::Reverse;
use std::iter::{successors, zip};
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
    /// A column with the same key. That column leads to the next one in turn.
    same_key: Option<usize>,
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
        Item { nodes: index..end, key, sort: node.sort, parent, children: 0..0, same_key: None }
    };
    let mut items = Vec::with_capacity(outline.0.len());
    items.push(item(0, 0));
    let mut next = 0;
    while let Some(Item { nodes, .. }) = items.get(next) {
        let (below, first) = (nodes.end..outline.after(nodes.start), items.len());
        items.extend(outline.roots(below).map(|child| item(child, next)));
        items[next].children = first..items.len();
        next += 1;
    }
    items
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    /// The best weight for two subtrees.
    Trees,
    /// The best weight for their lists of children.
    Forests,
}

pub struct Table<'o> {
    outlines: [&'o Outline; 2],
    left: Vec<Item>,
    right: Vec<Item>,
    /// The columns that have children, the deepest first.
    parents: Vec<usize>,
    /// All ones for a column that has a sibling before it, and otherwise 0.
    sibling_masks: Vec<Weight>,
    /// Where the weights of each row start, by level. At 0 is a row of zeros, which many share.
    starts: Vec<[usize; 2]>,
    weights: Vec<Weight>,
}

impl<'o> Table<'o> {
    /// None if it would need more than `max_cells`.
    pub fn new(left: &'o Outline, right: &'o Outline, max_cells: usize) -> Option<Self> {
        let is_heavy = |node: &&Node| node.weight >= MIN_FOLDED_WEIGHT;
        let mut surplus = FxHashMap::with_capacity_and_hasher(left.0.len(), FxBuildHasher);
        for (side, sign) in [(left, 1), (right, -1)] {
            for node in side.0.iter().filter(is_heavy) {
                *surplus.entry(node.shape).or_insert(0) += sign;
            }
        }
        let folds = |node: &Node| is_heavy(&node) && surplus[&node.shape] == 0;
        let outlines = [left, right];
        let [mut left, mut right] = outlines.map(|side| shrink(side, folds));
        let cells = left.len().checked_mul(right.len()).filter(|&cells| cells <= max_cells)?;

        let mut by_key = FxHashMap::with_capacity_and_hasher(right.len(), FxBuildHasher);
        zip(&mut right, 0..).for_each(|(item, at)| item.same_key = by_key.insert(item.key, at));
        left.iter_mut().for_each(|item| item.same_key = by_key.get(&item.key).copied());
        let mut parents: Vec<_> = right[1..].iter().rev().map(|item| item.parent).collect();
        parents.dedup();
        let mut sibling_masks = vec![Weight::MAX; right.len()];
        parents.iter().for_each(|&column| sibling_masks[right[column].children.start] = 0);
        let (starts, weights) = (vec![[0; 2]; left.len()], Vec::with_capacity(2 * cells));
        Some(Self { outlines, left, right, parents, sibling_masks, starts, weights })
    }

    /// Without a renaming, any variable pairs with any other. None if the alignment would weigh
    /// less than `wanted`.
    pub fn align(&mut self, renaming: Option<&Renaming>, wanted: Weight) -> Option<Alignment> {
        let mut line = vec![0; self.right.len()];
        self.weights.clone_from(&line);
        // Small subtrees such as `x` and `{:ok, x}` recur, and equal ones share a row.
        let mut shared = FxHashMap::with_capacity_and_hasher(self.left.len(), FxBuildHasher);
        // No subtree wins more in the end than it wins against the whole right tree.
        let mut attainable = self.outlines[0].weight();
        for row in (0..self.left.len()).rev() {
            let Item { ref nodes, ref children, same_key, .. } = self.left[row];
            let (node, children) = (self.outlines[0].0[nodes.start], children.clone());
            attainable -= if nodes.len() > 1 { node.weight } else { node.own_weight.into() };
            if nodes.len() > 1 || children.len() > 1 {
                self.add_row(row, &mut line, renaming);
            } else {
                let below = children.clone().next().map(|child| self.starts[child]);
                let variable = renaming.map(|_| (node.sort == Sort::Variable, node.variable));
                let key = (same_key, node.own_weight, variable, below);
                self.starts[row] =
                    *shared.entry(key).or_insert_with(|| self.add_row(row, &mut line, renaming));
            }
            let best = |row| self.best(Level::Trees, row, 0);
            attainable = attainable + best(row) - children.map(best).sum::<Weight>();
            if attainable < wanted {
                return None;
            }
        }
        Some(self.trace(renaming))
    }

    /// Fills `row` from the rows of its children, and gives its starts. `line` is scratch space.
    fn add_row(
        &mut self,
        row: usize,
        line: &mut [Weight],
        renaming: Option<&Renaming>,
    ) -> [usize; 2] {
        let (start, has_children) = (self.weights.len(), !self.left[row].children.is_empty());
        self.starts[row] = [start, if has_children { start + line.len() } else { 0 }];
        self.weights.resize(start + line.len() * (1 + usize::from(has_children)), 0);
        if has_children {
            self.align_children(row, line);
            self.pass_over(row, line);
        }
        // Pairing the two items themselves, which counts for the columns above too.
        for mut column in successors(self.left[row].same_key, |&it| self.right[it].same_key) {
            let weight = self.best(Level::Forests, row, column) + self.gain(row, column, renaming);
            while self.weights[start + column] < weight {
                self.weights[start + column] = weight;
                column = self.right[column].parent;
            }
        }
        self.starts[row]
    }

    /// Aligns the children of `row` with those of every column, first in order, as a diff aligns
    /// lines. The weight for each column is left in `line`, at that column's last child.
    fn align_children(&self, row: usize, line: &mut [Weight]) {
        let Range { start: first, end } = self.left[row].children;
        // Most rows have one child or two, and the first needs no line above it.
        let (cells, mut before) = (zip(self.row(Level::Trees, first), &self.sibling_masks), 0);
        for (cell, (paired, mask)) in zip(&mut *line, cells) {
            before = (before & mask).max(*paired);
            *cell = before;
        }
        for child in first + 1..end {
            let cells = zip(self.row(Level::Trees, child), &self.sibling_masks);
            let (mut diagonal, mut before) = (0, 0);
            for (above, (paired, mask)) in zip(&mut *line, cells) {
                before = (before & mask).max(((diagonal & mask) + paired).max(*above));
                diagonal = std::mem::replace(above, before);
            }
        }
        for &column in if self.left[row].can_reorder() { &self.parents[..] } else { &[] } {
            let best = &mut line[self.right[column].children.end - 1];
            *best = self.reordered(row, column).map_or(0, |found| found.weight).max(*best);
        }
    }

    /// Fills `row` with the best of `line` and of passing over an item on either side.
    fn pass_over(&mut self, row: usize, line: &[Weight]) {
        let (earlier, added) = self.weights.split_at_mut(self.starts[row][Level::Trees as usize]);
        let (trees, forests) = added.split_at_mut(line.len());
        for &column in &self.parents {
            let Item { parent, ref children, .. } = self.right[column];
            forests[column] = forests[column].max(line[children.end - 1]);
            forests[parent] = forests[parent].max(forests[column]);
        }
        trees.copy_from_slice(forests);
        for &child in &self.starts[self.left[row].children.clone()] {
            for (cells, start) in zip([&mut *trees, &mut *forests], child) {
                let below = if start == 0 { &[] } else { &earlier[start..] };
                for (cell, won) in zip(cells, below) {
                    *cell = *won.max(cell);
                }
            }
        }
    }

    fn row(&self, level: Level, row: usize) -> &[Weight] {
        &self.weights[self.starts[row][level as usize]..]
    }

    fn best(&self, level: Level, row: usize, column: usize) -> Weight {
        self.row(level, row)[column]
    }

    /// The pairs reached by passing over one of the two nodes, as over an added `if`.
    fn descents(&self, row: usize, column: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let down_left = self.left[row].children.clone().map(move |child| (child, column));
        down_left.chain(self.right[column].children.clone().map(move |child| (row, child)))
    }

    /// The weight won by pairing the two items themselves.
    #[inline(always)]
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

    /// Aligns the children of one cell in order, keeping the way back in `grid`.
    fn fill_grid(&self, row: usize, column: usize, grid: &mut Vec<Weight>) -> Weight {
        let (rows, columns) = (&self.left[row].children, &self.right[column].children);
        let width = columns.len() + 1;
        grid.clear();
        grid.resize(width, 0);
        for child_row in rows.clone() {
            grid.push(0);
            for trees in &self.row(Level::Trees, child_row)[columns.clone()] {
                let here = grid.len();
                let paired = grid[here - width - 1] + trees;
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
    fn reordered(&self, row: usize, column: usize) -> Option<Reordered> {
        if !self.left[row].can_reorder() || !self.right[column].can_reorder() {
            return None;
        }
        let (rows, columns) = (&self.left[row].children, &self.right[column].children);
        let weight = |&(row, column): &(usize, usize)| self.best(Level::Trees, row, column);
        let mut pairs = Vec::with_capacity(rows.len() * columns.len());
        for row in rows.clone() {
            pairs.extend(columns.clone().map(|column| (row, column)).filter(|it| weight(it) > 1));
        }
        pairs.sort_by_key(|pair| Reverse(weight(pair)));
        let mut taken = vec![false; rows.len() + columns.len()];
        pairs.retain(|&(row, column)| {
            let sides = [row - rows.start, rows.len() + column - columns.start];
            let is_free = !sides.iter().any(|&side| taken[side]);
            sides.iter().for_each(|&side| taken[side] |= is_free);
            is_free
        });
        pairs.sort_unstable();
        let reorderings = pairs.windows(2).filter(|next| next[1].1 < next[0].1).count() as Weight;
        let weight = pairs.iter().map(weight).sum::<Weight>() - reorderings;
        Some(Reordered { weight, reorderings, pairs })
    }

    /// Reads the choices back out of the filled table.
    fn trace(&self, renaming: Option<&Renaming>) -> Alignment {
        let pairs = Vec::with_capacity(self.outlines[0].0.len());
        let mut alignment = Alignment { pairs, reorderings: 0 };
        let mut grid = Vec::new();
        let mut pending = vec![(Level::Trees, 0, 0)];
        while let Some((level, row, column)) = pending.pop() {
            let best = self.best(level, row, column);
            let gain = self.gain(row, column, renaming);
            let children = match level {
                _ if best == 0 => continue,
                Level::Trees if best == self.best(Level::Forests, row, column) + gain => {
                    alignment.pairs.extend(self.node_pairs(row, column).filter(|_| gain > 0));
                    pending.push((Level::Forests, row, column));
                    continue;
                }
                Level::Trees => None,
                Level::Forests if self.fill_grid(row, column, &mut grid) == best => {
                    Some(self.ordered_pairs(row, column, &grid))
                }
                Level::Forests => {
                    let reordered =
                        self.reordered(row, column).filter(|found| found.weight == best);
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
                        descents.find(|&(row, column)| self.best(level, row, column) == best);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::similarity::tests::edited_copies;

    /// Checks each cell against the recurrence, written out for that cell alone.
    fn check_cells(table: &Table, renaming: Option<&Renaming>) {
        for row in 0..table.left.len() {
            for column in 0..table.right.len() {
                let passing_over = |level| {
                    let descents = table.descents(row, column);
                    descents.map(|(row, column)| table.best(level, row, column)).max().unwrap_or(0)
                };
                let in_order = table.fill_grid(row, column, &mut Vec::new());
                let reordered = table.reordered(row, column);
                let paired = in_order.max(reordered.map_or(0, |found| found.weight));
                let forests = passing_over(Level::Forests).max(paired);
                let trees = forests + table.gain(row, column, renaming);

                assert_eq!(table.best(Level::Forests, row, column), forests);
                let trees = trees.max(passing_over(Level::Trees));
                assert_eq!(table.best(Level::Trees, row, column), trees);
            }
        }
    }

    #[test]
    fn rows_filled_at_once_hold_the_best_weight_of_each_cell() {
        for [left, right] in edited_copies() {
            let mut table = Table::new(&left, &right, usize::MAX).unwrap();
            let renaming = Renaming::best(&table.align(None, 0).unwrap(), &left, &right);
            check_cells(&table, None);
            table.align(Some(&renaming), 0);
            check_cells(&table, Some(&renaming));
        }
    }

    #[test]
    fn gives_up_exactly_when_the_wanted_weight_is_out_of_reach() {
        for [left, right] in edited_copies() {
            let mut table = Table::new(&left, &right, usize::MAX).unwrap();
            let pairs = table.align(None, 0).unwrap().pairs;
            let weight = table.best(Level::Trees, 0, 0);

            assert_eq!(table.align(None, weight).unwrap().pairs, pairs);
            assert!(table.align(None, weight + 1).is_none());
        }
    }
}
