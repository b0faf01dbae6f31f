//! The operators of a language, in one table for reading and writing. MetaAST names an operator as
//! Elixir does, where Elixir has it.

/// Higher binds tighter. 0 is wherever any expression may stand.
pub type Precedence = u8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy)]
pub struct Level {
    pub precedence: Precedence,
    /// The side on which an operator of the same level needs no parentheses.
    pub side: Side,
}

impl Level {
    /// What the left and the right operand must bind with.
    pub fn operands(self) -> [Precedence; 2] {
        [Side::Left, Side::Right].map(|side| self.precedence + u8::from(self.side != side))
    }
}

/// Each level with its operators, as `written` or `written→name`, separated by spaces. Of two with
/// one name, the first is the usual one.
pub struct Operators(pub &'static [(Precedence, Side, &'static str)]);

#[derive(Clone, Copy)]
pub struct Operator {
    pub written: &'static str,
    pub name: &'static str,
    pub level: Level,
}

impl Operators {
    fn all(&self) -> impl Iterator<Item = Operator> {
        self.0.iter().flat_map(|&(precedence, side, operators)| {
            operators.split(' ').map(move |entry| {
                let (written, name) = entry.split_once('→').unwrap_or((entry, entry));
                Operator { written, name, level: Level { precedence, side } }
            })
        })
    }

    pub fn table(&self) -> Table {
        Table(self.all().collect())
    }
}

pub struct Table(Vec<Operator>);

impl Table {
    pub fn written(&self, written: &str) -> Option<Operator> {
        self.0.iter().find(|operator| operator.written == written).copied()
    }

    /// The one that is written as `form`, or else the usual one.
    pub fn named(&self, name: &str, form: &str) -> Option<Operator> {
        let usual = || self.0.iter().find(|operator| operator.name == name).copied();
        self.written(form).filter(|operator| operator.name == name).or_else(usual)
    }

    /// The hint that the way back needs.
    pub fn form(&self, operator: Operator) -> Option<&'static str> {
        let usual = self.named(operator.name, "")?;
        (usual.written != operator.written).then_some(operator.written)
    }
}

pub fn category(name: &str) -> &'static str {
    match name {
        "==" | "!=" | "===" | "!==" | "<" | ">" | "<=" | ">=" | "<=>" | "=~" | "!~" | "in"
        | "instanceof" => "comparison",
        "and" | "or" | "xor" | "not" | "??" | "&&=" | "||=" | "??=" => "boolean",
        "<>" => "string",
        _ => "arithmetic",
    }
}
