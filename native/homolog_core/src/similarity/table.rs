//! The heaviest alignment of two trees that keeps ancestors above and separate subtrees apart.
//!
//! It is a dynamic program over all pairs of items, with a row for each item on the left and a
//! column for each on the right. A scan fills millions of cells, so a row is filled in a few
//! passes over all its columns, which do not branch on the shape of the right tree.

use super::Alignment;
use super::items::{Item, shrink};
use super::renaming::Renaming;
use crate::outline::{Outline, Sort, Weight};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cmp::Reverse;
use std::iter::{successors, zip};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    /// The best weight for two subtrees.
    Trees,
    /// The best weight for their lists of children.
    Forests,
}

/// Where the weights of one row start. The default is a row of zeros, which many share.
#[derive(Clone, Copy, Default)]
struct Starts {
    trees: usize,
    forests: usize,
}

pub struct Table<'o> {
    outlines: [&'o Outline; 2],
    left: Vec<Item>,
    right: Vec<Item>,
    columns: Columns,
    starts: Vec<Starts>,
    weights: Vec<Weight>,
}

/// What the passes over a row need to know of the right tree.
struct Columns {
    /// All ones for a column that has a sibling before it, and otherwise 0.
    sibling_masks: Vec<Weight>,
    /// The columns that have children, the deepest first.
    parents: Vec<Parent>,
    reorderable: Vec<usize>,
    /// For each row, the first column with the same key.
    first_match: Vec<Option<usize>>,
    /// For each column, the next one with the same key.
    next_match: Vec<Option<usize>>,
}

struct Parent {
    column: usize,
    last_child: usize,
    above: usize,
}

impl Columns {
    fn new(left: &[Item], right: &[Item]) -> Self {
        let mut by_key = FxHashMap::with_capacity_and_hasher(right.len(), FxBuildHasher);
        let mut sibling_masks = vec![Weight::MAX; right.len()];
        let (mut parents, mut reorderable) = (Vec::with_capacity(right.len()), Vec::new());
        let mut next_match = vec![None; right.len()];
        for (column, item) in right.iter().enumerate().rev() {
            next_match[column] = by_key.insert(item.key, column);
            if !item.children.is_empty() {
                sibling_masks[item.children.start] = 0;
                parents.push(Parent {
                    column,
                    last_child: item.children.end - 1,
                    above: item.parent,
                });
                reorderable.extend(item.can_reorder().then_some(column));
            }
        }
        let first_match = left.iter().map(|item| by_key.get(&item.key).copied()).collect();
        Self { sibling_masks, parents, reorderable, first_match, next_match }
    }
}

impl<'o> Table<'o> {
    /// None if it would need more than `max_cells`.
    pub fn new(left: &'o Outline, right: &'o Outline, max_cells: usize) -> Option<Self> {
        let (outlines, [left, right]) = ([left, right], shrink(left, right));
        let cells = left.len().checked_mul(right.len()).filter(|&cells| cells <= max_cells)?;
        let (columns, starts) = (Columns::new(&left, &right), vec![Starts::default(); left.len()]);
        let weights = Vec::with_capacity(2 * cells + right.len());
        Some(Self { outlines, left, right, columns, starts, weights })
    }

    /// Without a renaming, any variable pairs with any other. None if the alignment would weigh
    /// less than `wanted`.
    pub fn align(&mut self, renaming: Option<&Renaming>, wanted: Weight) -> Option<Alignment> {
        let mut line = vec![0; self.right.len()];
        self.weights.clone_from(&line);
        // Half of the items are leaves, and most of those can share the row of an equal one.
        let mut leaves = FxHashMap::with_capacity_and_hasher(self.left.len() / 2, FxBuildHasher);
        // No subtree wins more in the end than it wins against the whole right tree.
        let mut attainable = self.outlines[0].weight();
        for row in (0..self.left.len()).rev() {
            let Item { key, weight, variable, .. } = self.left[row];
            let children = self.left[row].children.clone();
            if !children.is_empty() {
                self.align_children(row, &mut line);
                self.starts[row] = self.add_parent_row(row, &line);
                self.add_gains(row, renaming);
            } else if self.left[row].is_folded() {
                self.add_leaf_row(row, renaming);
            } else if self.columns.first_match[row].is_some() {
                let leaf = leaves.entry((key, weight, renaming.and(variable)));
                self.starts[row] = *leaf.or_insert_with(|| self.add_leaf_row(row, renaming));
            }
            let best = |row| self.best(Level::Trees, row, 0);
            attainable -= weight + children.map(best).sum::<Weight>() - best(row);
            if attainable < wanted {
                return None;
            }
        }
        Some(self.trace(renaming))
    }

    fn add_leaf_row(&mut self, row: usize, renaming: Option<&Renaming>) -> Starts {
        self.starts[row] = Starts { trees: self.weights.len(), ..Starts::default() };
        self.weights.resize(self.weights.len() + self.right.len(), 0);
        self.add_gains(row, renaming);
        self.starts[row]
    }

    /// Aligns the children of `row` with those of every column, first in order, as a diff aligns
    /// lines. The weight for each column is left in `line`, at that column's last child.
    fn align_children(&self, row: usize, line: &mut [Weight]) {
        let (first, masks) = (self.left[row].children.start, &self.columns.sibling_masks);
        // Most rows have one child or two, and the first needs no line above it.
        let mut before = 0;
        for (cell, (paired, mask)) in zip(&mut *line, zip(self.row(Level::Trees, first), masks)) {
            before = (before & mask).max(*paired);
            *cell = before;
        }
        for child in first + 1..self.left[row].children.end {
            let (mut diagonal, mut before) = (0, 0);
            for (above, (paired, mask)) in
                zip(&mut *line, zip(self.row(Level::Trees, child), masks))
            {
                before = (before & mask).max(((diagonal & mask) + paired).max(*above));
                diagonal = std::mem::replace(above, before);
            }
        }
        if self.left[row].can_reorder() {
            for &column in &self.columns.reorderable {
                let best = &mut line[self.right[column].children.end - 1];
                if self.reordering_may_beat(*best, row, column) {
                    *best = self.heaviest_pairs(row, column).weight.max(*best);
                }
            }
        }
    }

    /// Adds what `row` wins without pairing its own item.
    fn add_parent_row(&mut self, row: usize, line: &[Weight]) -> Starts {
        let (start, width) = (self.weights.len(), line.len());
        self.weights.resize(start + 2 * width, 0);
        let (earlier, added) = self.weights.split_at_mut(start);
        let (trees, forests) = added.split_at_mut(width);
        for &Parent { column, last_child, above } in &self.columns.parents {
            let best = forests[column].max(line[last_child]);
            forests[column] = best;
            // Passing over the item above, whose turn comes later.
            forests[above] = forests[above].max(best);
        }
        trees.copy_from_slice(forests);
        // Passing over the left item.
        for child in &self.starts[self.left[row].children.clone()] {
            for (cells, start) in [(&mut *trees, child.trees), (&mut *forests, child.forests)] {
                if start > 0 {
                    zip(cells, &earlier[start..]).for_each(|(cell, won)| *cell = *won.max(cell));
                }
            }
        }
        Starts { trees: start, forests: start + width }
    }

    /// Pairs the item of `row` with each that has its key, and passes the weight up the right tree.
    fn add_gains(&mut self, row: usize, renaming: Option<&Renaming>) {
        let Columns { first_match, next_match, .. } = &self.columns;
        for mut column in successors(first_match[row], |&column| next_match[column]) {
            let weight = self.best(Level::Forests, row, column) + self.gain(row, column, renaming);
            let trees = &mut self.weights[self.starts[row].trees..];
            while trees[column] < weight {
                trees[column] = weight;
                column = self.right[column].parent;
            }
        }
    }

    fn row(&self, level: Level, row: usize) -> &[Weight] {
        let Starts { trees, forests } = self.starts[row];
        &self.weights[if level == Level::Trees { trees } else { forests }..]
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
    #[inline]
    fn gain(&self, row: usize, column: usize, renaming: Option<&Renaming>) -> Weight {
        let (left, right) = (&self.left[row], &self.right[column]);
        if left.key != right.key {
            return 0;
        }
        if !left.is_folded() && renaming.and(left.variable).is_none() {
            return left.weight.min(right.weight);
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
            for child_column in columns.clone() {
                let here = grid.len();
                let paired =
                    grid[here - width - 1] + self.best(Level::Trees, child_row, child_column);
                grid.push(paired.max(grid[here - width]).max(grid[here - 1]));
            }
        }
        grid[grid.len() - 1]
    }

    fn ordered_pairs(
        &self,
        row: usize,
        column: usize,
        grid: &[Weight],
        mut pair: impl FnMut((usize, usize)),
    ) {
        let (rows, columns) = (&self.left[row].children, &self.right[column].children);
        let (width, mut down, mut across) = (columns.len() + 1, rows.len(), columns.len());
        while down > 0 && across > 0 {
            let here = down * width + across;
            if grid[here] == grid[here - width] {
                down -= 1;
            } else if grid[here] == grid[here - 1] {
                across -= 1;
            } else {
                (down, across) = (down - 1, across - 1);
                pair((rows.start + down, columns.start + across));
            }
        }
    }

    /// At best each child on the left gets its heaviest pair, and a change of order costs one.
    fn reordering_may_beat(&self, in_order: Weight, row: usize, column: usize) -> bool {
        let heaviest = |child: usize| {
            let trees = self.row(Level::Trees, child);
            trees[self.right[column].children.clone()].iter().copied().fold(0, Weight::max)
        };
        let weights = self.left[row].children.clone().map(heaviest);
        weights.filter(|&weight| weight > 1).sum::<Weight>() > in_order + 1
    }

    /// Pairs statements, arms or fields in any order, the heaviest pair first.
    fn heaviest_pairs(&self, row: usize, column: usize) -> Reordered {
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
        Reordered { weight, reorderings, pairs }
    }

    /// Reads the choices back out of the filled table.
    fn trace(&self, renaming: Option<&Renaming>) -> Alignment {
        let pairs = Vec::with_capacity(self.outlines[0].0.len());
        let mut alignment = Alignment { pairs, reorderings: 0 };
        let mut grid = Vec::new();
        let mut pending = vec![(Level::Trees, 0, 0)];
        while let Some((level, row, column)) = pending.pop() {
            let (best, forests) =
                (self.best(level, row, column), self.best(Level::Forests, row, column));
            let follow = |(row, column)| pending.push((Level::Trees, row, column));
            match level {
                _ if best == 0 => {}
                Level::Trees if best == forests + self.gain(row, column, renaming) => {
                    alignment.pairs.extend(self.node_pairs(row, column).filter(|_| best > forests));
                    pending.push((Level::Forests, row, column));
                }
                Level::Forests if self.fill_grid(row, column, &mut grid) == best => {
                    self.ordered_pairs(row, column, &grid, follow);
                }
                _ => match self.reordered(level, row, column).filter(|it| it.weight == best) {
                    Some(reordered) => {
                        alignment.reorderings += reordered.reorderings;
                        reordered.pairs.into_iter().for_each(follow);
                    }
                    None => {
                        let mut descents = self.descents(row, column);
                        let taken =
                            descents.find(|&(row, column)| self.best(level, row, column) == best);
                        pending.extend(taken.map(|(row, column)| (level, row, column)));
                    }
                },
            }
        }
        alignment
    }

    fn reordered(&self, level: Level, row: usize, column: usize) -> Option<Reordered> {
        let can_reorder = self.left[row].can_reorder() && self.right[column].can_reorder();
        (level == Level::Forests && can_reorder).then(|| self.heaviest_pairs(row, column))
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
                let reordered = table.reordered(Level::Forests, row, column);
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
