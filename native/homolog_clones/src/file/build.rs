//! Makes a file from a tree: outlines its regions, chooses their pieces, and packs them.

use super::packed::{Marks, Nodes};
use super::pieces::{self, Chosen};
use super::region::Outlined;
use super::{Detail, File, FirstEdition, Piece, Region, RegionKind, elixir, meta};
use crate::{Document, Options};
use homolog_core::limits::TooLarge;
use homolog_core::meta::Meta;
use homolog_core::outline::Key;
use homolog_core::parser::Parsed;
use homolog_core::source::Lines;
use homolog_core::template::{Answers, Declined, Expanded, Reading, has_sigils};
use std::ops::Range;
use std::sync::Arc;

impl File {
    pub fn of_elixir(
        document: Arc<Document>,
        parsed: Parsed,
        options: &Options,
        answers: Answers,
    ) -> Result<Self, Declined> {
        Self::of_parsed(document, parsed, None, options, answers)
    }

    /// [`Self::of_elixir`] with a last region, which can be compared with other languages.
    pub fn of_elixir_among_others(
        document: Arc<Document>,
        parsed: Parsed,
        options: &Options,
        answers: Answers,
    ) -> Result<Result<Self, Declined>, TooLarge> {
        let as_meta = elixir::as_meta(&document.text, &parsed, options)?;
        Ok(Self::of_parsed(document, parsed, Some(&as_meta), options, answers))
    }

    /// For a `.heex` file.
    pub fn of_template(
        document: Arc<Document>,
        options: &Options,
        answers: Answers,
    ) -> Result<Self, Declined> {
        let expanded =
            Expanded::of_template(&document.text, Reading { braces: options.braces, answers })?;
        let file = Self::of_expanded(document.clone(), expanded, None, options);
        Ok(Self { first_edition: FirstEdition::Unread, ..file })
    }

    fn of_parsed(
        document: Arc<Document>,
        parsed: Parsed,
        as_meta: Option<&Meta>,
        options: &Options,
        answers: Answers,
    ) -> Result<Self, Declined> {
        let plain = (options.has_baseline && has_sigils(&parsed.tree)).then(|| parsed.clone());
        let reading = options.templates.then_some(Reading { braces: options.braces, answers });
        let expanded = Expanded::of_elixir(&document.text, parsed, reading)?;
        let file = |expanded| Self::of_expanded(document.clone(), expanded, as_meta, options);
        let other = |parsed| FirstEdition::Other(file(Expanded::plain(parsed)).into());
        Ok(Self { first_edition: plain.map_or(FirstEdition::Same, other), ..file(expanded) })
    }

    fn of_expanded(
        document: Arc<Document>,
        expanded: Expanded,
        as_meta: Option<&Meta>,
        options: &Options,
    ) -> Self {
        let (text, kind) = (&document.text, RegionKind::ElixirAsMeta);
        let (mut regions, lines, notes) = elixir::outline(text, expanded, options);
        regions.extend(as_meta.map(|it| meta::outline(kind, text, &lines, it, options)));
        let file = Self::new(document, lines, regions, options);
        Self { faults: notes.faults, unread_templates: notes.unread, ..file }
    }

    /// `meta` must conform, and have its locations in the document's text.
    pub fn of_meta(
        document: Arc<Document>,
        language: &str,
        meta: &Meta,
        options: &Options,
    ) -> Self {
        let (kind, lines) = (RegionKind::Foreign(language.into()), Lines::of(&document.text));
        let outlined = meta::outline(kind, &document.text, &lines, meta, options);
        Self::new(document, lines, vec![outlined], options)
    }

    fn new(
        document: Arc<Document>,
        lines: Lines,
        mut regions: Vec<Outlined>,
        options: &Options,
    ) -> Self {
        let mut file = Self {
            document,
            lines,
            regions: Vec::with_capacity(regions.len()),
            nodes: Nodes::default(),
            marks: Marks::default(),
            landmarks: std::mem::take(&mut regions[0].landmarks),
            wholes: Vec::new(),
            items: Vec::new(),
            units: Vec::new(),
            faults: Vec::new(),
            unread_templates: 0,
            first_edition: FirstEdition::Same,
        };
        regions.into_iter().for_each(|region| file.add(region, options));
        file
    }

    fn add(&mut self, region: Outlined, options: &Options) {
        let offset = self.nodes.count();
        let shift = |nodes: &Range<usize>| offset + nodes.start..offset + nodes.end;
        let mut is_marked = vec![options.detail == Detail::Every; region.facts.len()];
        let mut piece = |nodes: Range<usize>, key: Key| {
            region.outline.roots(nodes.clone()).for_each(|root| is_marked[root] = true);
            Piece::new(key, shift(&nodes))
        };
        let Chosen { wholes, items, units } = pieces::choose(&region, options);
        self.wholes.extend(wholes.into_iter().map(|(nodes, key)| piece(nodes, key)));
        self.items.extend(items.into_iter().map(|item| item.map(|(nodes, key)| piece(nodes, key))));
        self.units.extend(units.into_iter().map(|(nodes, key)| piece(nodes, key)));
        let marked: Vec<_> = (0..is_marked.len()).filter(|&index| is_marked[index]).collect();
        self.marks.extend(marked.into_iter().map(|index| (offset + index, region.facts[index])));
        self.nodes.extend(&region);

        let (functions, left_out) = match options.detail {
            Detail::Searched => Default::default(),
            Detail::Every => {
                (region.functions().map(|nodes| shift(&nodes)).collect(), region.left_out)
            }
        };
        let mut modules: Vec<_> = region.modules.iter().map(shift).collect();
        modules.sort_unstable_by_key(|nodes| nodes.start);
        let (kind, nodes) = (region.kind, offset..self.nodes.count());
        self.regions.push(Region {
            kind,
            nodes,
            owners: region.owners,
            left_out,
            functions,
            modules,
        });
    }
}
