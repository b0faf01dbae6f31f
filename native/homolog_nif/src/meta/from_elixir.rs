//! The NIFs that make a MetaAST of Elixir source, or of a quoted tree.

use super::encode::encode;
use crate::plain::Plain;
use crate::problem::Problem;
use crate::schedule::{Budget, scheduled};
use crate::term::{Decoded, Dialect, Heap, Hints, InputTerms, Observer, Raw, decode, key};
use homolog_core::meta::NOWHERE;
use homolog_core::meta::elixir::{self, Comment, Input, Options, Side, place_comments};
use homolog_core::meta::op_kind::{BUILT_IN, Row, Table, Target};
use homolog_core::source::{
    Anchors, Marks, ParserQuirks, Position, TextRange, estimate, lex, ranges,
};
use homolog_core::tree::{NodeId, PerNode};
use rustler::{Binary, NifTuple, Term};

/// What converting a node costs, against normalizing one.
const WEIGHT: usize = 4;

/// A row of the table. Its target is the index of an argument, -1 for the module, or nil.
#[derive(NifTuple)]
struct RowTerm {
    language: String,
    module: String,
    functions: Vec<String>,
    domain: String,
    operation: String,
    framework: Option<String>,
    target: Option<i64>,
    is_async: bool,
}

#[derive(NifTuple)]
pub struct Settings {
    pub locations: bool,
    lower: bool,
    op_kinds: Vec<RowTerm>,
}

impl Settings {
    /// The user's own rows.
    pub fn table(self) -> Table {
        let row = |term: RowTerm| {
            let RowTerm { language, module, functions, domain, operation, framework, .. } = term;
            let target = term
                .target
                .map(|index| usize::try_from(index).map_or(Target::Module, Target::Argument));
            Row {
                language,
                module,
                functions,
                domain,
                operation,
                framework,
                target,
                is_async: term.is_async,
            }
        };
        Table::new(self.op_kinds.into_iter().map(row).collect())
    }
}

fn finish<'a>(
    heap: Heap<'a>,
    input: Input<'a>,
    inputs: InputTerms<'a>,
    settings: Settings,
) -> Result<Raw<'a>, Problem<'a>> {
    let (lower, own) = (settings.lower, settings.table());
    let options = Options { lower, op_kinds: &[&own, &BUILT_IN] };
    encode(heap, &elixir::from_quoted(input, &options)?, inputs)
}

/// `ast` must be `text` as `Homolog.Source.Parser` parses it with positions.
fn source_input<'a>(
    heap: Heap<'a>,
    budget: &mut Budget,
    (text, ast, quirks): (&str, Term<'a>, ParserQuirks),
    has_locations: bool,
) -> Result<(Input<'a>, InputTerms<'a>), Problem<'a>> {
    let mut seen: (PerNode<Anchors>, Hints) = Default::default();
    let Decoded { tree, inputs } = decode(heap, ast.into(), Dialect::SCAN, budget, &mut seen)?;
    let lexed = lex(text, quirks);
    let ranges = ranges(&tree.nodes, &seen.0, text, &lexed);
    let comments = place_comments(&tree.nodes, &ranges, text, &lexed);
    let locations = has_locations.then(|| PerNode(lexed.lines.text_ranges(&ranges.0, NOWHERE)));
    Ok((Input { forest: seen.1.into_forest(tree), locations, comments }, inputs))
}

fn weigh<'a>(budget: &mut Budget, settings: &Settings) -> Result<(), Problem<'a>> {
    // Lowering may copy code many times over.
    budget.weigh(WEIGHT * if settings.lower { 16 } else { 1 });
    budget.spend(4 * settings.op_kinds.len())
}

#[rustler::nif]
fn op_kinds() -> Vec<RowTerm> {
    let term =
        |Row { language, module, functions, domain, operation, framework, target, is_async }| {
            let target = target
                .map(|target| if let Target::Argument(index) = target { index as i64 } else { -1 });
            RowTerm { language, module, functions, domain, operation, framework, target, is_async }
        };
    BUILT_IN.rows.iter().cloned().map(term).collect()
}

scheduled! {
    fn meta_from_source / meta_from_source_dirty<'a>(
        heap, budget, source: Binary<'a>, ast: Term<'a>, quirks: Plain<ParserQuirks>, settings: Settings,
    ) {
        weigh(budget, &settings)?;
        budget.spend_text(source.len() / 2)?;
        let text = std::str::from_utf8(source.as_slice()).unwrap_or_default();
        let (input, inputs) = source_input(heap, budget, (text, ast, quirks.value), settings.locations)?;
        finish(heap, input, inputs, settings)
    }
}

scheduled! {
    fn meta_from_quoted / meta_from_quoted_dirty<'a>(heap, budget, ast: Term<'a>, quirks: Plain<ParserQuirks>, settings: Settings) {
        weigh(budget, &settings)?;
        let mut found = Found::default();
        let Decoded { tree, inputs } = decode(heap, ast.into(), Dialect::AUTO, budget, &mut found)?;
        budget.spend(found.comments.len())?;
        let locations = if !settings.locations {
            None
        } else if found.has_literals_placed {
            Some(found.exact_locations(heap, budget, ast, quirks.value)?)
        } else {
            Some(estimate::from_starts(&tree.nodes, std::mem::take(&mut found.locations)))
        };
        let forest = found.hints.into_forest_with_aliases(heap, tree);
        finish(heap, Input { forest, locations, comments: found.comments }, inputs, settings)
    }
}

/// All that the metadata says, read in one pass.
#[derive(Default)]
struct Found<'a> {
    terms: Vec<Raw<'a>>,
    locations: PerNode<TextRange>,
    hints: Hints<'a>,
    comments: Vec<Comment>,
    has_literals_placed: bool,
}

impl<'a> Observer<'a> for Found<'a> {
    fn reserve(&mut self, nodes: usize) {
        self.terms.reserve(nodes);
        self.locations.0.reserve(nodes);
        self.hints.reserve(nodes);
    }

    fn observe(&mut self, heap: Heap<'a>, term: Raw<'a>, metadata: Option<Raw<'a>>) {
        let (anchor, mut location) = (NodeId::new(self.terms.len()), NOWHERE);
        self.terms.push(term);
        self.hints.start_node();
        let Some(metadata) = metadata else { return self.locations.0.push(location) };
        let mut wrapper = term;
        while let Some((outer, inner)) =
            heap.wrapper(wrapper).filter(|&(outer, _)| outer != metadata)
        {
            let last = if heap.lookup(outer, key::sourceror()).is_some() {
                Side::After
            } else {
                Side::Inside
            };
            heap.entries(outer).for_each(|entry| self.comments(heap, entry, anchor, last));
            wrapper = inner;
        }
        for entry @ (name, value) in heap.entries(metadata) {
            let is = |key: rustler::Atom| name == key.into();
            if is(key::line()) {
                location.start.line = heap.number(value);
            } else if is(key::column()) {
                location.start.column = heap.number(value);
                self.has_literals_placed |= heap.wrapper(wrapper).is_some();
            } else if is(key::closing()) || is(key::end()) {
                let (at, width) = (heap.position(value), if is(key::end()) { 3 } else { 1 });
                location.end = location.end.max(if at.column > 0 { at.plus(width) } else { at });
            } else {
                self.has_literals_placed |= is(key::trailing_comments());
                self.hints.read(heap, name, value);
                self.comments(heap, entry, anchor, Side::Inside);
            }
        }
        self.locations.0.push(location);
    }
}

impl<'a> Found<'a> {
    fn comments(
        &mut self,
        heap: Heap<'a>,
        (name, list): (Raw<'a>, Raw<'a>),
        anchor: NodeId,
        last: Side,
    ) {
        let is_leading = name == key::leading_comments().into();
        if !is_leading && name != key::trailing_comments().into() {
            return;
        }
        for comment in heap.elements(list) {
            let Some(text) = heap.get(comment, key::text()).and_then(|text| heap.bytes(text))
            else {
                continue;
            };
            let (text, number) = (String::from_utf8_lossy(text), |key| {
                heap.get(comment, key).map_or(0, |value| heap.number(value))
            });
            let start = Position { line: number(key::line()), column: number(key::column()) };
            let end = if start.column > 0 { start.plus(estimate::columns(&text)) } else { start };
            let side = if is_leading { Side::Before } else { last };
            self.comments.push(Comment {
                text: text.into(),
                location: TextRange { start, end },
                anchor,
                side,
            });
        }
    }

    /// Those of `Homolog.Source.get_range/2`, which works on the tree with its wrappers.
    fn exact_locations(
        &self,
        heap: Heap<'a>,
        budget: &mut Budget,
        ast: Term<'a>,
        quirks: ParserQuirks,
    ) -> Result<PerNode<TextRange>, Problem<'a>> {
        let mut seen: (PerNode<Raw>, PerNode<Marks>) = Default::default();
        let wrapped = decode(heap, ast.into(), Dialect::RAW, budget, &mut seen)?.tree;
        let ranges = estimate::ranges(&wrapped, &seen.1, quirks);
        // Both walks meet the same tuples in the same order. Only those have positions of their own.
        let mut rest = seen.0.0.iter().zip(&ranges.0);
        let locate = |&term: &Raw<'a>| {
            let is_placed = heap.tuple(term).is_some() || heap.cell(term).is_some();
            let range = is_placed.then(|| *rest.find(|(found, _)| **found == term)?.1).flatten();
            range.unwrap_or(NOWHERE)
        };
        Ok(PerNode(self.terms.iter().map(locate).collect()))
    }
}
