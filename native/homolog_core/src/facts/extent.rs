//! Finds the text of each clause by its tokens. Parsing the source would cost more than all else.

use super::Module;
use crate::source::{ByteRange, Lexed, ParserQuirks, lex};
use crate::syntax::{is_definer, operators};
use crate::tree::Symbol;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Elixir,
    Erlang,
}

pub struct Extent<'s> {
    pub text: &'s str,
    pub end_line: u32,
    /// If the text is the clause's own, and not the call of a macro that wrote it.
    pub words: Option<Words>,
}

pub struct Words {
    pub boolean_operators: u32,
    /// Of each `if` and `unless`.
    pub conditional_lines: Vec<u32>,
}

pub struct Source<'s> {
    text: &'s str,
    lexed: Option<Lexed>,
}

impl<'s> Source<'s> {
    pub fn new(text: &'s str, language: Language) -> Self {
        Self {
            text,
            lexed: (language == Language::Elixir).then(|| lex(text, ParserQuirks::default())),
        }
    }

    pub fn extents(&self, module: &Module, arities: &[u32]) -> Vec<Option<Extent<'s>>> {
        let Some(lexed) = &self.lexed else { return erlang_extents(self.text, module, arities) };
        let (tokens, mut seen) =
            (Tokens { text: self.text, lexed }, FxHashMap::<_, usize>::default());
        let extent = |(head, &arity): (&super::Head, _)| {
            let earlier = *seen
                .entry((head.name, arity, head.position.line))
                .and_modify(|count| *count += 1)
                .or_default();
            tokens.clause(head.position.line, module.tree.pool.spelling(head.name), arity, earlier)
        };
        module.heads.iter().zip(arities).map(extent).collect()
    }
}

struct Tokens<'t, 's> {
    text: &'s str,
    lexed: &'t Lexed,
}

impl<'s> Tokens<'_, 's> {
    fn text(&self, index: usize) -> &'s str {
        self.lexed.tokens.get(index).map_or("", |token| token.range.of(self.text))
    }

    /// The text of a token that is not the name after a dot.
    fn word(&self, index: usize) -> &'s str {
        if index > 0
            && self.text(index - 1) == "."
            && self.text(index) != "("
            && self.text(index) != "{"
        {
            "name"
        } else {
            self.text(index)
        }
    }

    /// The token after `index` and all that is interpolated in it.
    fn next(&self, index: usize) -> usize {
        let (tokens, end) = (&self.lexed.tokens, self.lexed.tokens[index].range.end);
        index + 1 + tokens[index + 1..].iter().take_while(|inner| inner.range.start < end).count()
    }

    fn depth_change(&self, index: usize) -> i32 {
        match self.word(index) {
            "(" | "[" | "{" | "%{" | "<<" | "do" | "fn" => 1,
            ")" | "]" | "}" | ">>" | "end" => -1,
            _ => 0,
        }
    }

    /// `earlier` clauses of the same function are on the same line.
    fn clause(&self, line: u32, name: &str, arity: u32, earlier: usize) -> Option<Extent<'s>> {
        let tokens = &self.lexed.tokens;
        let before = |line| tokens.partition_point(|token| token.reported.line < line);
        let on_line = before(line)..before(line + 1);
        let mut candidates: Vec<_> = on_line
            .clone()
            .filter(|&index| Symbol::known(self.word(index)).is_some_and(is_definer))
            .collect();
        let name = name.split(" (overridable").next().unwrap_or(name);
        let fits: [&dyn Fn(usize) -> bool; 2] =
            [&|index| self.text(index + 1) == name, &|index| self.arity(index + 2) == arity];
        for fits in fits {
            if candidates.len() > 1 && candidates.iter().any(|&index| fits(index)) {
                candidates.retain(|&index| fits(index));
            }
        }
        let definer = candidates.get(earlier).or(candidates.last()).copied();
        let first = definer.or(on_line.clone().next())?;
        // What is added as a module ends has the line of the module.
        let last = if matches!(self.text(first), "defmodule" | "defprotocol" | "defimpl") {
            on_line.end - 1
        } else {
            self.statement_end(first)
        };
        let range = ByteRange { start: tokens[first].range.start, end: tokens[last].range.end };
        let among = |words: &'static [&str]| {
            (first..self.next(last)).filter(move |&index| words.contains(&self.word(index)))
        };
        let is_own = definer.is_some() && among(&["unquote"]).next().is_none();
        let words = is_own.then(|| Words {
            boolean_operators: among(&["and", "or", "&&", "||"]).count() as u32,
            conditional_lines: among(&["if", "unless"])
                .map(|index| tokens[index].reported.line)
                .collect(),
        });
        Some(Extent {
            text: range.of(self.text),
            end_line: self.lexed.lines.line(range.end.saturating_sub(1)),
            words,
        })
    }

    fn arity(&self, open: usize) -> u32 {
        let (mut index, mut depth, mut count) = (open, 0, u32::from(self.text(open + 1) != ")"));
        while self.text(open) == "(" && index < self.lexed.tokens.len() {
            depth += self.depth_change(index);
            count += u32::from(depth == 1 && self.text(index) == ",");
            if depth == 0 {
                return count;
            }
            index = self.next(index);
        }
        0
    }

    fn statement_end(&self, mut last: usize) -> usize {
        let (tokens, mut depth) = (&self.lexed.tokens, self.depth_change(last));
        loop {
            let next = self.next(last);
            let Some(token) = tokens.get(next) else { return last };
            let (before, after) = (self.word(last), self.word(next));
            let between = &self.text[tokens[last].range.end as usize..token.range.start as usize];
            let is_operator =
                |word| operators::binary(word).is_some() || matches!(word, "." | "=>" | "//");
            let goes_on = || {
                is_operator(before)
                    || matches!(before, "," | "not")
                    || before.ends_with(':')
                    || between.trim() == "\\"
                    || is_operator(after) && !matches!(after, "+" | "-")
                    || after == "do"
                    || after == "not" && self.word(next + 1) == "in"
            };
            let is_closed = matches!(after, ";" | "else" | "rescue" | "catch" | "after")
                || self.depth_change(next) < 0;
            if depth <= 0 && (is_closed || between.contains('\n') && !goes_on()) {
                return last;
            }
            (last, depth) = (next, depth + self.depth_change(next));
        }
    }
}

/// A clause ends where the next of its function starts, or else with the full stop.
fn erlang_extents<'s>(text: &'s str, module: &Module, arities: &[u32]) -> Vec<Option<Extent<'s>>> {
    let starts: Vec<_> =
        [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let offset = |index: usize| {
        let position = module.heads[index].position;
        let line = *starts.get(position.line.checked_sub(1)? as usize)?;
        Some(line + text[line..].char_indices().nth(position.column.saturating_sub(1) as usize)?.0)
    };
    let extent = |index: usize| {
        let (start, heads) = (offset(index)?, &module.heads);
        let has_next = heads.get(index + 1).is_some_and(|next| {
            next.name == heads[index].name && arities[index + 1] == arities[index]
        });
        let limit = has_next
            .then(|| offset(index + 1))
            .flatten()
            .filter(|&next| next > start)
            .unwrap_or(text.len());
        let end = start + erlang_code_length(&text.as_bytes()[start..limit]);
        Some(Extent {
            text: text.get(start..end)?,
            end_line: starts.partition_point(|&line| line < end) as u32,
            words: None,
        })
    };
    (0..module.heads.len()).map(extent).collect()
}

/// Up to the last token of `code` before a full stop or its end, without a final `;`.
fn erlang_code_length(code: &[u8]) -> usize {
    let (mut at, mut end) = (0, 0);
    while let Some(&byte) = code.get(at) {
        let rest = &code[at + 1..];
        at += 1 + match byte {
            b'%' => rest.iter().take_while(|&&byte| byte != b'\n').count(),
            b'$' => 1 + usize::from(rest.first() == Some(&b'\\')),
            b'"' if rest.starts_with(b"\"\"") => rest[2..]
                .windows(3)
                .position(|quotes| quotes == b"\"\"\"")
                .map_or(rest.len(), |length| length + 5),
            b'"' | b'\'' => {
                let mut is_escaped = false;
                let is_inside = |&&inner: &&u8| {
                    std::mem::replace(&mut is_escaped, false)
                        || inner != byte && {
                            is_escaped = inner == b'\\';
                            true
                        }
                };
                1 + rest.iter().take_while(is_inside).count()
            }
            b'.' if rest.first().is_none_or(|next| next.is_ascii_whitespace() || *next == b'%') => {
                break;
            }
            _ => 0,
        };
        if !byte.is_ascii_whitespace() && byte != b'%' && byte != b';' {
            end = at.min(code.len());
        }
    }
    end
}
