//! Outlines a MetaAST, for the languages other than Elixir and for what was ported.

use super::landmarks::Landmarks;
use super::owners::Owners;
use super::region::{Facts, FunctionKey, Outlined, add_up};
use super::{Part, RegionKind, suppression};
use crate::{Boilerplate, Options};
use homolog_core::meta::{Holds, Key, Meta, Type};
use homolog_core::outline::meta::{Keep, Origin, label, outline_meta, value};
use homolog_core::outline::mix;
use homolog_core::source::{ByteRange, Lines, TextRange};
use homolog_core::tree::{NodeId, PerNode};

/// `meta` must conform, and have its locations in `lines`.
pub fn outline(
    kind: RegionKind,
    text: &str,
    lines: &Lines,
    meta: &Meta,
    options: &Options,
) -> Outlined {
    let range = |TextRange { start, end }| {
        let (start, end) = (lines.offset(start)?, lines.offset(end)?);
        (start < end && text.get(start as usize..end as usize).is_some())
            .then_some(ByteRange { start, end })
    };
    let parts = classify(meta, lines.count(), options);
    let keep = |id| match parts[id] {
        Part::Suppressed => Keep::Gap,
        part if part.is_outlined() => Keep::All,
        _ => Keep::Nothing,
    };
    let (outline, origins) = outline_meta(meta, options.abstract_literals, &keep);
    let language = if let RegionKind::Foreign(language) = &kind { language } else { "elixir" };
    let verbatim = verbatim_hashes(meta, language);
    let own = |&Origin { id, location, mass, function }: &Origin| Facts {
        mass,
        range: location.and_then(range).unwrap_or_default(),
        verbatim: verbatim[id] as u32,
        function: FunctionKey::new(function),
        is_code: location.and_then(range).is_some(),
        ..Facts::default()
    };
    let mut facts: Vec<_> = origins.iter().map(own).collect();
    for index in (0..facts.len()).rev() {
        facts[index].mass += outline.children(index).map(|child| facts[child].mass).sum::<u32>();
    }
    add_up(&outline, &mut facts, options, |index| value(meta, origins[index].id));
    let left_out = meta
        .ids()
        .filter(|&id| !parts[id].has_mass())
        .filter_map(|id| Some((range(meta[id].location)?, parts[id])));
    let owners = Owners::of_meta(meta, |id| range(meta[id].location));
    let is_string = |it: &&Origin| meta.word(it.id, Key::Subtype) == "string";
    let texts = origins.iter().filter(is_string).filter_map(|it| it.location.and_then(range));
    let (left_out, landmarks) = (left_out.collect(), Landmarks::of_texts(texts.collect()));
    Outlined { owners, left_out, landmarks, ..Outlined::new(kind, outline, facts) }
}

fn verbatim_hashes(meta: &Meta, language: &str) -> PerNode<u64> {
    let mut hashes = PerNode(vec![0; meta.count()]);
    for id in meta.ids().rev() {
        let written = meta
            .attributes(id)
            .iter()
            .filter(|(key, _)| key.holds() == Holds::Meaning || *key == Key::Form);
        let words = written.map(|&(key, found)| {
            label(key.spelling(), meta.atom(found).or(meta.string(found)).unwrap_or(""))
        });
        let below = meta
            .below(id)
            .filter(|&child| meta[child].kind != Type::Comment)
            .map(|child| hashes[child]);
        hashes[id] = words
            .chain(below)
            .fold(mix(label(language, meta[id].kind.spelling()), value(meta, id)), mix);
    }
    hashes
}

fn classify(meta: &Meta, line_count: u32, options: &Options) -> PerNode<Part> {
    let is_excluded = |id| match meta[id].kind {
        Type::FunctionCall => {
            let name = meta.text(id, Key::Name);
            options
                .excluded_macros
                .iter()
                .any(|it| it == name || Some(it.as_str()) == name.rsplit('.').next())
        }
        Type::Assignment => options
            .ignored_attributes
            .iter()
            .any(|it| meta.name(id.next()).strip_prefix('@') == Some(it)),
        _ => false,
    };
    let part = |id| match boilerplate(meta, id).filter(|&kind| options.excludes(kind)) {
        _ if is_excluded(id) => Part::Excluded,
        Some(kind) => Part::Boilerplate(kind),
        None => Part::Code,
    };
    let mut parts = PerNode(meta.ids().map(part).collect());
    suppression::apply_to_meta(meta, line_count, &mut parts);
    parts
}

fn boilerplate(meta: &Meta, id: NodeId) -> Option<Boilerplate> {
    let is_required = |value: NodeId| {
        [value, value.next()]
            .iter()
            .take(meta[value].size as usize)
            .any(|&it| meta.text(it, Key::Name) == "require")
    };
    let copies_a_variable = |id: NodeId| match (meta[id].kind, meta.exactly(id)) {
        (Type::Assignment, Some([_, value])) => meta[value].size == 1,
        (kind, _) => kind == Type::Comment,
    };
    Some(match (meta[id].kind, meta.exactly(id)) {
        (Type::Import, _) => Boilerplate::Directives,
        (Type::Assignment, Some([_, value])) if is_required(value) => Boilerplate::Directives,
        (Type::Assignment, Some([name, _])) if meta.name(name) == "__all__" => {
            Boilerplate::Directives
        }
        (Type::LanguageSpecific, _)
            if matches!(
                meta.word(id, Key::Hint),
                "export" | "attribute" | "pragma" | "preprocessor" | "shebang" | "import"
            ) =>
        {
            Boilerplate::Directives
        }
        (Type::TypeAnnotation, _) if meta.word(id, Key::AnnotationType) != "hint" => {
            Boilerplate::Docs
        }
        (Type::Property, _) if meta.word(id, Key::Form) == "attribute" => Boilerplate::Declarations,
        (Type::FunctionDef, _)
            if matches!(meta.text(id, Key::Name), "__init__" | "initialize" | "constructor")
                && meta.children(id).all(copies_a_variable) =>
        {
            Boilerplate::Wiring
        }
        _ => return None,
    })
}
