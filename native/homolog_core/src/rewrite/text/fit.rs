//! Puts a piece of code into a place, with the parentheses or brackets that it needs there.

use super::sheets::Sheets;
use crate::rewrite::rewriter::Rewriter;
use crate::source::ByteRange;
use crate::source::edit::reindent;
use crate::syntax::operators::{self, Grouping, Precedence};
use crate::syntax::{
    Hint, interpolated, is_definer, is_do_block, remote, section_key, takes_piped_argument,
};
use crate::tree::{Kind, NodeId, Tree, sym};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Expression {
        precedence: Precedence,
        /// Has a call without parentheses, which would take what follows for its own.
        is_open: bool,
        /// Has a `do` block, which a call without parentheses around it would take.
        has_block: bool,
    },
    /// Several statements, none, or the clauses of a block.
    Statements,
    /// A keyword list without its brackets.
    Keywords,
    /// A callee, which takes the place of another.
    Verbatim,
}

#[derive(Clone)]
pub struct Piece {
    pub text: String,
    pub shape: Shape,
    /// To go before it, having lost their place.
    pub comments: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Room {
    Statement,
    /// To the right of a statement's `=`.
    Value,
    Key,
    LastArgument,
    /// For what binds at least this tightly.
    Operand(Precedence),
}

pub struct Slot<'s> {
    room: Room,
    /// Among arguments that have no parentheses, as those of a clause have none.
    in_open_call: bool,
    before: &'s str,
    after: &'s str,
}

/// The precedence of `id`, if it is an operator, and the least that its first and others need.
fn operator(Tree { nodes, pool }: &Tree, id: NodeId) -> Option<[Precedence; 3]> {
    let Kind::Call(name) = nodes.kind(id) else { return None };
    let tightest = operators::TIGHTEST;
    match (nodes[id].arity, operators::binary(pool.spelling(name))) {
        (2.., Some((own, _))) if name == sym::STEPPED_RANGE => Some([own, own + 2, own + 2]),
        (2.., Some((own, Grouping::Left))) => Some([own, own, own + 1]),
        (2.., Some((own, Grouping::Right))) => Some([own, own + 1, own]),
        (1, _) if name == sym::CAPTURE && matches!(nodes.kind(id.next()), Kind::Integer(_)) => None,
        (1, _) if name == sym::CAPTURE => Some([operators::CAPTURE, tightest, tightest]),
        (1, _) if name == sym::AT => Some([tightest; 3]),
        (1, _) if operators::is_unary(pool.spelling(name)) => {
            Some([operators::UNARY, tightest, tightest])
        }
        _ => None,
    }
}

/// Whether `id` is a call whose arguments follow its name after a space.
fn is_open_call(rewriter: &Rewriter, sheets: &Sheets, id: NodeId) -> bool {
    let Tree { nodes, pool } = &rewriter.forest.tree;
    let is_named = match nodes.kind(id) {
        Kind::Apply => {
            nodes[id].arity > 1 && remote(nodes, id).is_some_and(|(_, name)| name != sym::TUPLE)
        }
        Kind::Call(name) if is_definer(name) => true,
        kind => nodes[id].arity > 0 && takes_piped_argument(pool, kind),
    };
    let (text, token) = (sheets.text(id), sheets.token(rewriter, id));
    is_named
        && token.is_some_and(|token| {
            token.end < sheets.span(id).end
                && token.of(text) != "["
                && text[token.end as usize..].starts_with([' ', '\t', '\\'])
        })
}

fn ends_in_block(rewriter: &Rewriter, id: NodeId) -> bool {
    let (nodes, hints) = (&rewriter.forest.tree.nodes, &rewriter.forest.hints);
    let is_block =
        |last: NodeId| is_do_block(nodes, last) && hints[last.next().next()] != Hint::KeywordKey;
    matches!(nodes.kind(id), Kind::Call(_) | Kind::Apply)
        && nodes.children(id).last().is_some_and(is_block)
}

fn is_bare_keywords(rewriter: &Rewriter, sheets: &Sheets, id: NodeId) -> bool {
    let nodes = &rewriter.forest.tree.nodes;
    nodes.kind(id) == Kind::List
        && nodes[id].arity > 0
        && nodes.kind(id.next()) == Kind::Pair
        && !sheets.slice(id).is_empty()
        && sheets.span(id).start == sheets.span(id.next()).start
}

impl Shape {
    pub const WORD: Self =
        Self::Expression { precedence: operators::TIGHTEST, is_open: false, has_block: false };

    pub fn of(rewriter: &Rewriter, sheets: &Sheets, id: NodeId) -> Self {
        let (tree, nodes) = (&rewriter.forest.tree, &rewriter.forest.tree.nodes);
        let is_statements = nodes.is_call(id, sym::BLOCK)
            || nodes.kind(id) == Kind::List
                && nodes[id].arity > 0
                && nodes.is_call(id.next(), sym::ARROW);
        if is_statements {
            let last = nodes.children(id).last().map_or(0, |last| sheets.span(last).end);
            let has_parentheses =
                sheets.span(id).end > last && sheets.span(id).start < sheets.span(id.next()).start;
            return if has_parentheses { Self::WORD } else { Self::Statements };
        }
        if is_bare_keywords(rewriter, sheets, id) {
            return Self::Keywords;
        }
        let (mut precedence, mut is_open, mut has_block) = (operators::TIGHTEST, false, false);
        let mut pending = vec![id];
        while let Some(inner) = pending.pop() {
            if inner != id && Slot::around(sheets.text(inner), sheets.span(inner)).is_enclosed() {
                continue;
            }
            if let Some([own, ..]) = operator(tree, inner) {
                precedence = precedence.min(own);
                pending.extend(nodes.children(inner));
            } else if ends_in_block(rewriter, inner) {
                has_block = true;
            } else if is_open_call(rewriter, sheets, inner) {
                is_open = true;
            } else if nodes.kind(inner) == Kind::Apply && nodes[inner.next()].arity > 0 {
                // `if a do b end.c`
                pending.push(inner.next().next());
            }
        }
        Self::Expression { precedence, is_open, has_block }
    }
}

impl<'s> Slot<'s> {
    fn around(text: &'s str, range: ByteRange) -> Self {
        let (before, after) = (&text[..range.start as usize], &text[range.end as usize..]);
        Self { room: Room::Operand(operators::LOOSEST), in_open_call: false, before, after }
    }

    /// In a call that is yet to be written.
    pub fn argument(is_last: bool) -> Self {
        let room = if is_last { Room::LastArgument } else { Room::Operand(operators::LOOSEST) };
        Self { room, in_open_call: false, before: ", ", after: "," }
    }

    /// The place of `id`, whose text is at `range`.
    pub fn of(rewriter: &Rewriter, sheets: &Sheets<'s>, id: NodeId, range: ByteRange) -> Self {
        let tree = &rewriter.forest.tree;
        // Operators and keywords are no brackets: `assert a == if b do c end`.
        let is_see_through = |&outer: &NodeId| {
            let is_keyword = tree.nodes.kind(outer) == Kind::Pair
                && rewriter.forest.hints[outer.next()] == Hint::KeywordKey;
            operator(tree, outer).is_some()
                || is_keyword
                || is_bare_keywords(rewriter, sheets, outer)
        };
        let call = rewriter.ancestors(id).take(MAX_LOOKED_OUT).find(|outer| !is_see_through(outer));
        let is_clause_head = |id: NodeId| {
            tree.nodes.is_call(rewriter.parents[id], sym::ARROW)
                && rewriter.parents[id].next() == id
        };
        let in_open_call =
            call.is_some_and(|call| is_open_call(rewriter, sheets, call) || is_clause_head(call));
        Self {
            room: room(rewriter, sheets, id),
            in_open_call,
            ..Self::around(sheets.text(id), range)
        }
    }

    fn is_enclosed(&self) -> bool {
        self.before.trim_end().ends_with('(') && self.after.trim_start().starts_with(')')
    }
}

/// Keeps a pipeline of thousands of stages linear. Nobody nests operators so deep inside a call.
const MAX_LOOKED_OUT: usize = 64;

fn room(rewriter: &Rewriter, sheets: &Sheets, id: NodeId) -> Room {
    let (tree, hints) = (&rewriter.forest.tree, &rewriter.forest.hints);
    let (nodes, parent) = (&tree.nodes, rewriter.parents[id]);
    let is_statement = |id: NodeId| {
        let parent = rewriter.parents[id];
        match nodes.kind(parent) {
            _ if id == rewriter.subject => true,
            Kind::Call(sym::BLOCK | sym::ARROW) => true,
            _ => {
                section_key(nodes, parent).is_some()
                    && ends_in_block(rewriter, rewriter.parents[rewriter.parents[parent]])
            }
        }
    };
    let is_first = id == parent.next();
    let following = nodes.after(id);
    let is_last = following == nodes.after(parent)
        || ends_in_block(rewriter, parent) && nodes.after(following) == nodes.after(parent);
    let is_indexed =
        sheets.token(rewriter, parent).is_some_and(|token| token.of(sheets.text(id)) == "[");
    let is_interpolated = interpolated(nodes, parent).is_some();
    match (nodes.kind(parent), operator(tree, parent)) {
        _ if hints[id] == Hint::KeywordKey => Room::Key,
        _ if is_statement(id) => Room::Statement,
        (Kind::Call(sym::MATCH), _) if !is_first && is_statement(parent) => Room::Value,
        (_, Some([_, first, others])) => Room::Operand(if is_first { first } else { others }),
        (Kind::Call(sym::DOT | sym::STRUCT), _) => Room::Operand(operators::TIGHTEST),
        (Kind::Apply, _) if is_first || is_indexed && !is_last => {
            Room::Operand(operators::TIGHTEST)
        }
        (Kind::Pair, _)
            if hints[parent.next()] != Hint::KeywordKey && !rewriter.stands_alone(parent) =>
        {
            Room::Operand(if is_first { operators::CAPTURE + 1 } else { operators::ASSOCIATION })
        }
        (kind, _)
            if is_last
                && takes_piped_argument(&tree.pool, kind)
                && !is_indexed
                && !is_interpolated =>
        {
            Room::LastArgument
        }
        _ if is_bare_keywords(rewriter, sheets, id) => Room::LastArgument,
        _ => Room::Operand(operators::LOOSEST),
    }
}

impl Piece {
    pub fn new(text: String, shape: Shape) -> Self {
        Self { text, shape, comments: Vec::new() }
    }

    /// The atom that `key:` stands for.
    pub fn from_key(key: &str) -> Self {
        Self::new(format!(":{}", key.strip_suffix(':').unwrap_or(key)), Shape::WORD)
    }

    pub fn move_lines(&mut self, old: &str, new: &str) {
        // The text of a heredoc may lie left of its line's margin, and would change.
        if self.text.lines().skip(1).all(|line| line.starts_with(old) || line.is_empty()) {
            self.text = reindent(&self.text, old, new);
        }
    }

    pub fn fit<'m>(self, slot: &Slot, margin: impl FnOnce() -> &'m str) -> String {
        let lead = slot.before.trim_end_matches([' ', '\t']);
        let starts_line = lead.is_empty() || lead.ends_with('\n');
        let may_break = starts_line
            || lead.ends_with(['(', '[', '{', ',', '=', ':'])
            || lead.ends_with("->")
            || lead.ends_with("|>");
        let (open, close) = match self.shape {
            _ if slot.room == Room::Key => {
                return format!("{}:", self.text.strip_prefix(':').unwrap_or(&self.text));
            }
            Shape::Verbatim => ("", ""),
            Shape::Keywords
                if slot.room != Room::LastArgument || !may_break && !self.comments.is_empty() =>
            {
                ("[", "]")
            }
            _ if self.needs_parentheses(slot) || !may_break && !self.comments.is_empty() => {
                ("(", ")")
            }
            _ => ("", ""),
        };
        if self.comments.is_empty() {
            return format!("{open}{}{close}", self.text);
        }
        let line_break = format!("\n{}{}", margin(), if starts_line { "" } else { "  " });
        let comments = self.comments.join(&line_break) + &line_break;
        if may_break {
            format!("{comments}{open}{}{close}", self.text)
        } else {
            format!("{open} {comments}{}{close}", self.text)
        }
    }

    fn needs_parentheses(&self, slot: &Slot) -> bool {
        let Shape::Expression { precedence, is_open, has_block } = self.shape else {
            return self.shape == Shape::Statements && slot.room != Room::Statement;
        };
        let least = match slot.room {
            Room::Operand(least) => least,
            Room::Value => operators::CAPTURE,
            _ => operators::LOOSEST,
        };
        let is_free = matches!(slot.room, Room::Statement | Room::Value);
        let is_sign = |c: char| "+-*/<>=!&|^~.:\\?".contains(c);
        // `a-` and `-1` would make `--`, and `1` and `.f` a number.
        let fuses = slot.before.ends_with(is_sign) && self.text.starts_with(is_sign)
            || self.text.ends_with(is_sign) && slot.after.starts_with(|c| c != '.' && is_sign(c))
            || slot.after.starts_with('.') && self.text.starts_with(|c: char| c.is_ascii_digit());
        // `f -a, b` starts as a subtraction would.
        let subtracts = slot.in_open_call
            && self.text.starts_with(['-', '+'])
            && slot.before.trim_end().ends_with(|c: char| c.is_alphanumeric() || "_?!".contains(c));
        let loses_block = has_block && (slot.in_open_call || least == operators::TIGHTEST);
        !slot.is_enclosed()
            && (precedence < least || is_open && !is_free || loses_block || fuses || subtracts)
    }
}

/// Swaps the margin after each line end of `text`, which need not be whole code.
pub fn move_lines(text: &str, old: &str, new: &str) -> String {
    let mut lines = text.split_inclusive('\n');
    let mut output = lines.next().unwrap_or("").to_owned();
    for line in lines {
        output.extend([
            if line.trim().is_empty() && line.ends_with('\n') { "" } else { new },
            line.strip_prefix(old).unwrap_or(line),
        ]);
    }
    if text.ends_with('\n') {
        output += new;
    }
    output
}
