//! Finds the Elixir file that a template file is compiled into, by Phoenix's three conventions.

use super::lock;
use homolog_clones::Document;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, OnceLock};

pub struct Owners {
    documents: Vec<Arc<Document>>,
    /// The start of the path of each template that a file embeds, with the index of that file.
    embedded: OnceLock<Vec<(String, usize)>>,
    /// By name, those that a fix has edited since.
    edited: Mutex<FxHashMap<String, Arc<Document>>>,
}

fn folder(name: &str) -> &str {
    &name[..name.rfind('/').map_or(0, |at| at + 1)]
}

/// For `embed_templates "pages/*"`, the folder that the pattern names. Other patterns are not followed.
fn embedded_folders(document: &Document) -> impl Iterator<Item = String> {
    document.text.split("embed_templates").skip(1).filter_map(|rest| {
        let (pattern, options) =
            rest.trim_start_matches([' ', '(']).strip_prefix('"')?.split_once('"')?;
        let start = pattern.strip_suffix("*").or(pattern.strip_suffix("*.html"))?;
        let is_plain = !start.contains(['*', '.', '{']) && !options.starts_with(',');
        is_plain.then(|| format!("{}{start}", folder(&document.name)))
    })
}

impl Owners {
    pub fn new(documents: Vec<Arc<Document>>) -> Self {
        Self { documents, embedded: OnceLock::new(), edited: Mutex::default() }
    }

    /// None unless just one file can be the owner.
    pub fn of(&self, template: &str) -> Option<Arc<Document>> {
        let embedded = self.embedded.get_or_init(|| {
            let numbered = self.documents.iter().enumerate();
            numbered
                .flat_map(|(index, it)| embedded_folders(it).map(move |it| (it, index)))
                .collect()
        });
        let embeds = |(start, _): &&(String, usize)| {
            template.strip_prefix(start).is_some_and(|it| !it.contains('/'))
        };
        let beside = template.strip_suffix(".html.heex").map(|it| format!("{it}.ex"));
        let view = folder(template)
            .rsplit_once("templates/")
            .map(|(root, path)| format!("{root}views/{}_view.ex", path.trim_end_matches('/')));
        let named =
            self.documents.iter().filter(|it| [&beside, &view].contains(&&Some(it.name.clone())));
        let mut found = Vec::from_iter(
            embedded.iter().filter(embeds).map(|it| &self.documents[it.1]).chain(named),
        );
        found.dedup_by_key(|it| &it.name);
        let &[owner] = &found[..] else { return None };
        Some(lock(&self.edited).get(&owner.name).unwrap_or(owner).clone())
    }

    pub fn note_edit(&self, before: &Arc<Document>) {
        lock(&self.edited).insert(before.name.clone(), before.clone());
    }

    /// `current` gives a file as it is now, which may have been formatted after its fix.
    pub fn follow_edits(&self, current: impl Fn(&str) -> Option<Arc<Document>>) {
        lock(&self.edited).retain(|name, known| current(name).map(|it| *known = it).is_some());
    }

    /// Returns false if a fix has edited the file since it had this text.
    pub fn is_current(&self, document: &Document) -> bool {
        lock(&self.edited).get(&document.name).is_none_or(|it| it.text == document.text)
    }
}
