//! Carries a plan out on source text. What a rule does not change keeps its bytes.

mod fit;
mod frames;
mod meaning;
mod read;
mod sheets;

pub use meaning::meaning;
pub use read::{Written, read};
pub use sheets::Sheets;

use super::plan::{Pipeline, Plan, Site, Spelling};
use super::rewriter::Rewriter;
use super::rule::Part;
use crate::limits::{MAX_REWRITTEN_BYTES, TooLarge};
use crate::source::ByteRange;
use crate::source::edit::{self, Edit, margin};
use crate::syntax::{Hint, is_do_block, section_key};
use crate::tree::{Kind, NodeId};
use fit::{Piece, Shape, Slot};
use frames::Change;
use std::collections::BTreeMap;

/// The subject's text with every site of `plan` replaced.
pub fn splice(rewriter: &Rewriter, sheets: &Sheets, plan: &Plan) -> Result<String, TooLarge> {
    let source = sheets.text(rewriter.subject);
    let mut splicer =
        Splicer { rewriter, sheets, source, done: BTreeMap::new(), copied: Vec::new() };
    // From the inside out, so that what a hole took is already rewritten.
    for site in plan.sites.iter().rev() {
        let piece = splicer.site(site);
        if piece.text.len() > MAX_REWRITTEN_BYTES {
            return Err(TooLarge);
        }
        let (first, last) = (site.found.first(), site.found.last());
        let end = rewriter.forest.tree.nodes.after(last);
        let inner: Vec<_> = splicer.done.range(first..end).map(|(&id, _)| id).collect();
        inner.iter().for_each(|id| drop(splicer.done.remove(id)));
        splicer.done.insert(first, (splicer.range(site), piece));
    }
    let whole = ByteRange { start: 0, end: source.len() as u32 };
    Ok(splicer.edited(whole, rewriter.subject, Vec::new()))
}

struct Splicer<'s> {
    rewriter: &'s Rewriter<'s>,
    sheets: &'s Sheets<'s>,
    source: &'s str,
    /// The outermost sites that are finished, by their first node.
    done: BTreeMap<NodeId, (ByteRange, Piece)>,
    /// The source that the site in hand has copied, comments included.
    copied: Vec<ByteRange>,
}

impl Splicer<'_> {
    fn range(&self, site: &Site) -> ByteRange {
        self.sheets.span(site.found.first()).join(self.sheets.span(site.found.last()))
    }

    /// The text of `range`, with `edits` and with the finished sites from `first` on that they leave.
    fn edited(&self, range: ByteRange, first: NodeId, mut edits: Vec<Edit>) -> String {
        let replaced: Vec<_> = edits.iter().map(|edit| edit.range).collect();
        let end = self.rewriter.forest.tree.nodes.after(self.rewriter.subject);
        for (&id, (at, piece)) in
            self.done.range(first..end).take_while(|(_, (at, _))| at.end <= range.end)
        {
            if !replaced.iter().any(|outer| outer.contains(at.start)) {
                edits.push(self.edit(id, *at, piece.clone()));
            }
        }
        for Edit { range: at, .. } in &mut edits {
            *at = ByteRange { start: at.start - range.start, end: at.end - range.start };
        }
        // Sites are disjoint subtrees. Should they ever overlap, the check of the result says so.
        edit::apply(range.of(self.source), &edits).unwrap_or_default()
    }

    fn edit(&self, id: NodeId, range: ByteRange, piece: Piece) -> Edit {
        let slot = Slot::of(self.rewriter, self.sheets, id, range);
        Edit::new(self.source, range, &piece.fit(&slot, || margin(self.source, range.start)))
    }

    fn site(&mut self, site: &Site) -> Piece {
        let (rewriter, range, first) = (self.rewriter, self.range(site), site.found.first());
        self.copied.clear();
        if let Some(changes) = frames::changes(rewriter, self.sheets, site) {
            let shape = if site.found.is_run() {
                Shape::Statements
            } else {
                Shape::of(rewriter, self.sheets, first)
            };
            let edits = self.changes(site, &changes);
            return Piece::new(self.edited(range, first, edits), shape);
        }
        if let Some(pipeline) = rewriter.pipeline(site) {
            return self.pipeline(site, &pipeline);
        }
        let piece = self.instance(site, rewriter.rules[site.found.rule].replacement, range);
        Piece { comments: self.uncopied_comments(range), ..piece }
    }

    fn changes(&mut self, site: &Site, changes: &[Change]) -> Vec<Edit> {
        let mut pieces = Vec::new();
        for &change in changes {
            pieces.push(match change {
                Change::Node { old, new } => {
                    (old, self.sheets.span(old), self.instance(site, new, self.sheets.span(old)))
                }
                Change::Callee { old, new } => {
                    let range = self.sheets.callee(self.rewriter, old).unwrap_or_default();
                    let text = self.callee(site, new, margin(self.source, range.start));
                    (old, range, Piece::new(text, Shape::Verbatim))
                }
            });
        }
        let edit = |(id, range, piece)| {
            self.edit(id, range, Piece { comments: self.uncopied_comments(range), ..piece })
        };
        pieces.into_iter().map(edit).collect()
    }

    fn uncopied_comments(&self, range: ByteRange) -> Vec<String> {
        let is_copied =
            |comment: &&ByteRange| self.copied.iter().any(|copied| copied.contains(comment.start));
        let comments = self.sheets.comments(self.rewriter.subject, range).iter();
        comments
            .filter(|comment| !is_copied(comment))
            .map(|comment| comment.of(self.source).trim_end().into())
            .collect()
    }

    /// Keeps the source and its first `|>`, and writes the stages as the last one was laid out.
    fn pipeline(&mut self, site: &Site, pipeline: &Pipeline) -> Piece {
        let (rewriter, sheets, range) = (self.rewriter, self.sheets, self.range(site));
        let operator = |pipe| sheets.token(rewriter, pipe).unwrap_or(range).start;
        let kept = ByteRange { end: operator(rewriter.parents[pipeline.source]), ..range };
        let last = operator(site.found.first());
        let margin = margin(self.source, last);
        let line_break = format!("\n{margin}");
        let separator =
            if self.source[..last as usize].ends_with(&line_break) { &line_break } else { " " };
        self.copied.push(kept);
        let stage = |&call: &NodeId| format!("|> {}", self.stage(site, call, margin));
        let stages: Vec<_> = pipeline.stages.iter().map(stage).collect();
        let mut text = self.edited(kept, site.found.first(), Vec::new());
        self.uncopied_comments(range)
            .iter()
            .for_each(|comment| text.extend([comment, &line_break].map(String::as_str)));
        Piece::new(text + &stages.join(separator), Shape::of(rewriter, sheets, site.found.first()))
    }

    fn stage(&mut self, site: &Site, call: NodeId, margin: &str) -> String {
        let (rewriter, sheets) = (self.rewriter, self.sheets);
        let (nodes, head) =
            (&rewriter.forest.tree.nodes, rewriter.form.head(&rewriter.forest, call));
        if head != call {
            return self.template(site, head, sheets.span(head), margin);
        }
        let mut arguments = Vec::new();
        for id in nodes.children(call).skip(1 + usize::from(nodes.kind(call) == Kind::Apply)) {
            let slot = Slot::argument(nodes.after(id) == nodes.after(call));
            arguments.push(self.piece(site, id, margin).fit(&slot, || margin));
        }
        format!("{}({})", self.callee(site, call, margin), arguments.join(", "))
    }

    fn callee(&mut self, site: &Site, call: NodeId, margin: &str) -> String {
        let range = self.sheets.callee(self.rewriter, call).unwrap_or_default();
        self.template(site, call, range, margin)
    }

    /// The replacement's node `id`, to stand at `range` of the subject.
    fn instance(&mut self, site: &Site, id: NodeId, range: ByteRange) -> Piece {
        self.piece(site, id, margin(self.source, range.start))
    }

    fn piece(&mut self, site: &Site, id: NodeId, margin: &str) -> Piece {
        let (rewriter, sheets) = (self.rewriter, self.sheets);
        let word = |text: String| Piece::new(text, Shape::WORD);
        match (rewriter.part(site, id), rewriter.spelling(site, id)) {
            (Some(Part::Hole(taken) | Part::Bound(taken)), _) => {
                self.taken(site.found.values[taken], margin)
            }
            (Some(Part::Own(name)), _) => {
                word(rewriter.forest.tree.pool.spelling(site.names[&name]).into())
            }
            (_, Spelling::Like(theirs)) => word(sheets.slice(theirs).into()),
            (_, Spelling::AfterElixir) => word(format!("Elixir.{}", sheets.slice(id))),
            _ if rewriter.forest.hints[id] == Hint::KeywordKey => Piece::from_key(sheets.slice(id)),
            _ => Piece::new(
                self.template(site, id, sheets.span(id), margin),
                Shape::of(rewriter, sheets, id),
            ),
        }
    }

    /// The replacement's text in `range`, with the variables and modules below `id` filled in.
    fn template(&mut self, site: &Site, id: NodeId, range: ByteRange, new_margin: &str) -> String {
        let (rewriter, sheets, text) = (self.rewriter, self.sheets, self.sheets.text(id));
        let old_margin = margin(text, range.start);
        let literal =
            |start, end| fit::move_lines(ByteRange { start, end }.of(text), old_margin, new_margin);
        let (mut output, mut copied) = (String::new(), range.start);
        for inner in rewriter.forest.tree.nodes.span(id).skip(1).map(NodeId::new) {
            let is_filled = rewriter.part(site, inner).is_some()
                || !matches!(rewriter.spelling(site, inner), Spelling::AsGiven);
            let at = sheets.span(inner);
            if is_filled && at.start >= copied && at.end <= range.end {
                output += &literal(copied, at.start);
                let here = if output.contains('\n') {
                    margin(&output, output.len() as u32)
                } else {
                    new_margin
                };
                let filling = self
                    .piece(site, inner, here)
                    .fit(&Slot::of(rewriter, sheets, inner, at), || here);
                output += &filling;
                copied = at.end;
            }
        }
        output + &literal(copied, range.end)
    }

    /// The user's code at `id`, moved to a line with `new_margin`.
    fn taken(&mut self, id: NodeId, new_margin: &str) -> Piece {
        let (forest, sheets) = (&self.rewriter.forest, self.sheets);
        if is_do_block(&forest.tree.nodes, id)
            && forest.hints[id.next().next()] != Hint::KeywordKey
            && !sheets.slice(id).starts_with('[')
        {
            return self.block_as_keywords(id, new_margin);
        }
        self.code(id, new_margin)
    }

    fn code(&mut self, id: NodeId, new_margin: &str) -> Piece {
        let (rewriter, range) = (self.rewriter, self.sheets.span(id));
        self.copied.push(range);
        let mut piece = match self.done.get(&id) {
            Some((_, piece)) => piece.clone(),
            None if rewriter.forest.hints[id] == Hint::KeywordKey => {
                Piece::from_key(range.of(self.source))
            }
            None => {
                Piece::new(self.edited(range, id, Vec::new()), Shape::of(rewriter, self.sheets, id))
            }
        };
        if piece.text.contains('\n') {
            piece.move_lines(margin(self.source, range.start), new_margin);
        }
        piece
    }

    /// `do a else b end` cannot stand apart from its call.
    fn block_as_keywords(&mut self, block: NodeId, margin: &str) -> Piece {
        let tree = &self.rewriter.forest.tree;
        let mut sections = Vec::new();
        for pair in tree.nodes.children(block) {
            let key = section_key(&tree.nodes, pair).map_or("", |key| tree.pool.spelling(key));
            let body = self.code(pair.next().next(), margin).fit(&Slot::argument(false), || margin);
            sections.push(format!("{key}: {body}"));
        }
        Piece::new(sections.join(", "), Shape::Keywords)
    }
}
