//! What a piece of code is made of, and whether that makes it data.

use homolog_core::outline::{Node, Sort, Weight};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Census {
    pub weight: Weight,
    pub operations: u32,
    pub variables: u32,
    pub values: u32,
    /// The bytes in its strings.
    pub text: u32,
    /// The part of the weight that is in templates.
    pub markup: Weight,
}

impl Census {
    /// Of the node alone.
    pub fn of(node: &Node) -> Self {
        Self {
            weight: node.own_weight.into(),
            operations: node.is_operation().into(),
            variables: (node.sort == Sort::Variable).into(),
            values: node.is_value.into(),
            text: 0,
            markup: if node.in_template { node.own_weight.into() } else { 0 },
        }
    }

    /// Most of it is in templates. The rules below are for Elixir, and hold of no markup.
    pub fn is_markup(self) -> bool {
        2 * self.markup > self.weight
    }

    /// Many strings or numbers, with few calls around them or few variables among them.
    pub fn is_table(self) -> bool {
        let Self { weight, operations, variables, values, .. } = self;
        values >= 6
            && 6 * values >= weight
            && (12 * operations < weight || 4 * variables < values)
            && !self.is_markup()
    }

    /// Many variables, and one call at most.
    pub fn is_mostly_variables(self) -> bool {
        self.operations <= 1 && self.variables >= 10 && !self.is_table() && !self.is_markup()
    }

    /// Two calls at most, in code large enough for many.
    pub fn is_sparse(self) -> bool {
        self.operations <= 2 && self.weight >= 24 && !self.is_table() && !self.is_markup()
    }

    /// Forty colours and forty cities have one shape, and so have two `raise` with like messages.
    /// Only their values can make them a clone.
    pub fn is_data(self) -> bool {
        self.operations <= 1 && !self.is_markup() || self.is_table()
    }
}

impl std::ops::Add for Census {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            weight: self.weight + other.weight,
            operations: self.operations + other.operations,
            variables: self.variables + other.variables,
            values: self.values + other.values,
            text: self.text + other.text,
            markup: self.markup + other.markup,
        }
    }
}

impl std::iter::Sum for Census {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |total, part| total + part)
    }
}
