//! Names a function for what it does: after the copies' own names, their result or their main call.

use super::phrases::{Phrase, is_verb, noun};
use super::{common, is_among, is_usable, joined, snake, words};
use crate::refactor::Source;
use crate::refactor::site::Site;
use crate::refactor::template::Template;
use crate::syntax::definition_head;
use crate::tree::{Kind, NodeId, sym};

/// Their names say when they are called, and not what they do.
const CALLBACKS: &str = "action call cast changeset create delete dump edit execute filter handle index init \
    join load mount new perform process render run show start start_link terminate update";
const MAX_LENGTH: usize = 48;

fn is_callback(name: &str) -> bool {
    is_among(CALLBACKS, name)
        || name.starts_with("handle_")
            && words(name).len() == 2
            && !name.ends_with("error")
            && !name.ends_with("response")
            && !name.ends_with("result")
}

/// The name of the function around a copy. For a clause of a callback, the event that it handles.
fn owner(source: &Source, site: &Site) -> String {
    let (nodes, name) = (source.nodes(), site.function_name(source).unwrap_or(""));
    let head = site.definition(source).and_then(|it| definition_head(nodes, it));
    let first = head.filter(|&it| nodes[it].arity > 0).map(|it| it.next());
    let tag = first.map(|it| {
        if matches!(nodes.kind(it), Kind::Pair | Kind::Call(sym::TUPLE)) && nodes[it].arity > 0 {
            it.next()
        } else {
            it
        }
    });
    let event = tag.and_then(|it| source.string(it).or(source.atom(it)));
    let is_dispatch = is_callback(name)
        || !site.is_function && first.is_some_and(|it| source.string(it).is_some());
    match event.filter(|_| is_dispatch && (!site.is_function || site.roots.len() == 1)) {
        Some(event) if name == "render" => joined(name, event.split('.').next().unwrap_or("")),
        Some(event) if words(event).len() == 1 => joined("handle", event),
        Some(event) => snake(event),
        None => name.strip_prefix("do_").unwrap_or(name).into(),
    }
}

/// Returns true if the function of copy `side` has a name that the other copies can call.
pub fn suits_all(template: &Template, side: usize) -> bool {
    let name =
        |side: usize| template.sites[side].function_name(template.source(side)).unwrap_or("");
    let own = words(name(side));
    let agrees = |other: usize| {
        let theirs = words(name(other));
        // A name of one or two letters says nothing.
        !template.sites[other].is_all(template.source(other))
            || own.iter().all(|it| it.len() < 3 || it == "do" || theirs.contains(it))
    };
    !is_callback(name(side)) && template.sides().all(agrees)
}

/// None if every name that the code suggests is taken.
pub fn function(
    template: &Template,
    returns: &[String],
    is_taken: impl Fn(&str) -> bool,
) -> Option<String> {
    let clues = Clues::of(template);
    let names = [clues.by_own_names(), clues.by_result(returns), clues.by_action()].concat();
    let is_fit = |name: &String| {
        is_usable(name)
            && (3..=MAX_LENGTH).contains(&name.len())
            && !is_callback(name)
            && !is_taken(name)
    };
    names.into_iter().find(is_fit)
}

/// The words that the code around the copies has for them.
struct Clues<'c> {
    template: &'c Template<'c>,
    /// For each copy, the name of its function if it is all of that.
    wholes: Vec<Option<String>>,
    /// What the names of their functions have in common, such as `load_user`.
    shared: String,
    phrase: Phrase,
    /// What the code may be said to work on, the most telling first.
    objects: Vec<String>,
}

impl<'c> Clues<'c> {
    fn of(template: &'c Template) -> Self {
        let whole = |source: &Source, site: &Site| site.is_all(source).then(|| owner(source, site));
        let (shared, phrase) = (common(&each(template, owner)), Phrase::of(template));
        let nouns = Vec::from_iter(
            words(&shared).into_iter().skip_while(|it| is_verb(it) || is_callback(it)),
        )
        .join("_");
        let (nouns, modules) = (common(&[nouns]), each(template, module_name));
        let mut objects = vec![
            phrase.object.clone(),
            nouns,
            noun(template),
            phrase.schema.clone(),
            topic(&modules),
            phrase.module.clone(),
        ];
        objects.retain(|it| it.len() > 2 && words(it).len() <= 3);
        Self { template, wholes: each(template, whole), shared, phrase, objects }
    }

    /// `word` with each of the objects: `sum_items` for a verb, and `file_stats` for a noun.
    fn qualified(&self, word: &str) -> Vec<String> {
        let with = |it: &String| if is_verb(word) { joined(word, it) } else { joined(it, word) };
        self.objects.iter().map(with).filter(|it| it != word).collect()
    }

    fn by_own_names(&self) -> Vec<String> {
        let (template, named) =
            (self.template, Vec::from_iter(self.wholes.iter().flatten().cloned()));
        let has_words = |it: &&String| words(it).len() > 1 && !is_callback(it);
        // A function that does just what the others do has a name that suits them too.
        let are_equal = template.differences(0).next().is_none();
        let others =
            named.iter().filter(|it| are_equal && (has_words(it) || it.ends_with('?'))).cloned();
        if named.len() < self.wholes.len() {
            return others.collect();
        }
        let mark = ["?", "!"]
            .into_iter()
            .find(|mark| named.iter().all(|it| it.ends_with(mark)))
            .unwrap_or("");
        let (shared, is_same) = (&self.shared, named.iter().all(|it| *it == named[0]));
        let mut names = match words(shared).len() {
            _ if is_same && !is_callback(&named[0]) && named[0].len() > 2 => {
                let qualified =
                    self.qualified(shared).into_iter().filter(|_| !has_words(&&named[0]));
                [named[0].clone()].into_iter().chain(qualified.map(|it| it + mark)).collect()
            }
            2.. if !is_callback(shared) => vec![shared.clone() + mark],
            1 if shared == "changeset" || self.phrase.is_changeset && !is_verb(shared) => {
                let subjects = [shared]
                    .into_iter()
                    .filter(|it| *it != "changeset")
                    .cloned()
                    .chain([noun(template)])
                    .chain(self.objects.clone());
                subjects.map(|it| joined(&it, "changeset")).collect()
            }
            1 if is_callback(shared) && !is_verb(shared)
                || is_among("handle maybe is", shared)
                || shared.len() < 3 =>
            {
                Vec::new()
            }
            1 if is_verb(shared) => {
                self.qualified(shared).into_iter().map(|it| it + mark).collect()
            }
            1 => vec![joined(self.phrase.producing_verb(), shared) + mark],
            _ => Vec::new(),
        };
        let place = if words(shared).len() < 2 && !is_same && !self.phrase.is_changeset {
            0
        } else {
            names.len()
        };
        names.splice(place..place, others);
        // Another fix has taken the name, for code that is about another schema.
        let first =
            names.first().filter(|it| !it.ends_with(['?', '!'])).cloned().unwrap_or_default();
        let subjects = [&self.phrase.schema, &self.phrase.atom]
            .into_iter()
            .filter(|it| !first.is_empty() && !it.is_empty() && !first.contains(*it));
        names.extend(subjects.map(|it| format!("{first}_for_{it}")).collect::<Vec<_>>());
        names
    }

    fn by_result(&self, returns: &[String]) -> Vec<String> {
        let result = match returns {
            [] => common(&each(self.template, target)),
            [only] => {
                let row = self
                    .template
                    .shared
                    .declarations
                    .iter()
                    .rfind(|row| self.template.source(0).name(row[0]) == only);
                let name =
                    |(side, &id): (usize, &NodeId)| self.template.source(side).name(id).to_owned();
                let shared =
                    common(&Vec::from_iter(row.into_iter().flatten().enumerate().map(name)));
                if shared.is_empty() { snake(only) } else { shared }
            }
            [first, second] if first.len() + second.len() < 24 => {
                format!("{}_and_{}", snake(first), snake(second))
            }
            _ if !self.phrase.object.is_empty() && self.phrase.verb == "validate" => {
                return Vec::new();
            }
            _ => {
                return self
                    .objects
                    .iter()
                    .skip(usize::from(!self.phrase.object.is_empty()))
                    .map(|it| joined("prepare", it))
                    .collect();
            }
        };
        let says_little = is_among(
            "result response resp res opts options state acc params attrs data value error",
            &result,
        );
        let is_changed =
            self.template.names.contains(&result) || super::is_context(&result) || says_little;
        Vec::from_iter(
            (result.len() > 2 && !is_changed)
                .then(|| joined(self.phrase.producing_verb(), &result)),
        )
    }

    fn by_action(&self) -> Vec<String> {
        let Phrase { verb, shape, .. } = &self.phrase;
        let (verb, is_whole) = (
            if verb.is_empty() { "build" } else { verb },
            words(verb).len() > 1 && self.phrase.object.is_empty(),
        );
        let with = |it: &String| {
            if shape.is_empty() { joined(verb, it) } else { joined(&joined(verb, it), shape) }
        };
        let mut names = Vec::from_iter(is_whole.then(|| verb.to_owned()));
        names.extend(self.objects.iter().map(with));
        let pairs = self.objects.iter().zip(self.objects.iter().skip(1));
        names.extend(pairs.map(|(first, second)| with(&joined(second, first))));
        names.push(joined(verb, if shape.is_empty() { "result" } else { shape }));
        names.retain(|it| words(it).len() > 1);
        names
    }
}

fn each<T>(template: &Template, of: impl Fn(&Source, &Site) -> T) -> Vec<T> {
    template.sides().map(|side| of(template.source(side), &template.sites[side])).collect()
}

/// The variable or the key that takes the value of a copy.
fn target(source: &Source, site: &Site) -> String {
    let (nodes, last) = (source.nodes(), site.roots[site.roots.len() - 1]);
    let parent = source.parent(last);
    let is_value = site.roots.len() == 1 && last != parent.next();
    match nodes.kind(parent) {
        Kind::Call(sym::MATCH)
            if is_value && source.forest.bindings[parent.next()].is_variable() =>
        {
            source.name(parent.next()).into()
        }
        Kind::Pair if is_value => source
            .atom(parent.next())
            .filter(|it| !is_among("do else ok error noreply", it))
            .unwrap_or("")
            .into(),
        _ => String::new(),
    }
}

fn module_name(source: &Source, site: &Site) -> String {
    site.module.and_then(|it| source.defined_module(it)).unwrap_or_default()
}

/// What the modules of the copies are about: `user` for `Admin.UserController` and `UserLive`.
pub fn topic(modules: &[String]) -> String {
    let own = |module: &String| {
        let says_something = |it: &String| {
            !is_among(
                "controller live view html json component components index show new edit helpers helper web impl",
                it,
            )
        };
        let parts = module.rsplit('.').take(module.matches('.').count().max(1));
        let mut parts =
            parts.map(|it| Vec::from_iter(words(it).into_iter().filter(says_something)).join("_"));
        parts.find(|it| it.len() > 2).unwrap_or_default()
    };
    common(&Vec::from_iter(modules.iter().map(own)))
}
