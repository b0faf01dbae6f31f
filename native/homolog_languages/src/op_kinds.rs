//! Says what the calls of a tree do, by the tables of `homolog_core::meta::op_kind`.

use crate::Language;
use homolog_core::meta::op_kind::{Row, Table, Target};
use homolog_core::meta::{Key, Meta, Type, Value};
use homolog_core::tree::NodeId;
use rustc_hash::FxHashMap;

/// How far back `a.b(c).d(e)` is followed.
const MAX_CHAIN: usize = 16;

/// In a table, stands for any class but those below.
const MODEL: &str = "Model";

/// The classes of Ruby and JavaScript that have a `find`, a `create` or the like of their own.
const NO_MODELS: &str = "ARGF ARGV Array Comparable Date DateTime Dir ENV Encoding Enumerable File \
    FileUtils Find GC Gem Hash IO JSON Kernel Map Math Object ObjectSpace Process Promise Reflect \
    Regexp Set String Struct Symbol Tempfile Thread Time URI URL";

pub fn add(meta: &mut Meta, language: Language, tables: &[&Table]) {
    let (mut aliases, mut found) = (None, Vec::new());
    for id in meta.ids().filter(|&id| !tables.is_empty() && meta[id].kind == Type::FunctionCall) {
        let aliases = aliases.get_or_insert_with(|| imports(meta));
        found.extend(
            Call { meta, language, tables, aliases }
                .look_up(id)
                .map(|(row, target)| (id, row, target)),
        );
    }
    for (id, row, target) in found {
        let target = target.map(|name| Value::Name(meta.pool.intern(&name)));
        let entries = row.describe(target, &mut meta.pool);
        meta.add(id, Key::OpKind, Value::Keywords, entries);
    }
}

fn module_name(source: &str) -> String {
    source.trim_start_matches("node:").replace('/', ".")
}

/// What each imported name stands for.
fn imports(meta: &Meta) -> FxHashMap<String, String> {
    let mut aliases = FxHashMap::default();
    let texts = |id, key| {
        meta.get(id, key)
            .into_iter()
            .flat_map(|list| meta.items(list))
            .filter_map(|&(_, item)| meta.string(item))
    };
    for id in meta.ids() {
        match (meta[id].kind, meta[id].size) {
            (Type::Import, _) => {
                let source = module_name(meta.text(id, Key::Source));
                aliases.insert(meta.text(id, Key::As).to_owned(), source.clone());
                let mut locals = texts(id, Key::As);
                for name in texts(id, Key::Names).map(|name| name.split('/').next().unwrap_or(name))
                {
                    let meaning = if matches!(name, "default" | "*") {
                        source.clone()
                    } else {
                        format!("{source}.{name}")
                    };
                    aliases.insert(locals.next().unwrap_or(name).to_owned(), meaning);
                }
            }
            (Type::Assignment, ..64) => aliases.extend(required(meta, id).unwrap_or_default()),
            _ => {}
        }
    }
    aliases.remove("");
    aliases
}

/// `const fs = require("fs")`, and `const { a, b } = require("fs").promises`.
fn required(meta: &Meta, id: NodeId) -> Option<Vec<(String, String)>> {
    let [target, value] = meta.exactly(id)?;
    let is_member = meta[value].kind == Type::AttributeAccess;
    let call = if is_member { value.next() } else { value };
    let [source] = meta.exactly(call).filter(|_| meta.text(call, Key::Name) == "require")?;
    let mut module = module_name(meta.string(meta[source].value)?);
    if is_member {
        module = format!("{module}.{}", meta.text(value, Key::Attribute));
    }
    let member = |pair| {
        let [name, local] = meta.exactly(pair)?;
        Some((meta.name(local).into(), format!("{module}.{}", meta.name(name))))
    };
    Some(match meta[target].kind {
        Type::Map => meta.children(target).filter_map(member).collect(),
        _ => vec![(meta.name(target).into(), module)],
    })
}

struct Call<'c, 'r> {
    meta: &'c Meta<'c>,
    language: Language,
    tables: &'c [&'r Table],
    aliases: &'c FxHashMap<String, String>,
}

impl<'r> Call<'_, 'r> {
    fn resolved(&self, name: &str) -> String {
        let (first, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        self.aliases.get(first).map_or(first, String::as_str).replace("::", ".")
            + &rest.replace("::", ".")
    }

    /// `User.where(a).first` is looked up under `User.where`, and then under `User`.
    fn look_up(&self, id: NodeId) -> Option<(&'r Row, Option<String>)> {
        let (meta, language) = (self.meta, self.language.name());
        let name = meta.text(id, Key::Name);
        let imported = self.aliases.get(name).map_or(name, String::as_str);
        let function = imported.rsplit('.').next()?;
        self.tables.iter().any(|table| table.may_know(language, function)).then_some(())?;
        let mut first = id;
        for _ in 0..MAX_CHAIN {
            match meta
                .field(first, Key::Receiver)
                .filter(|_| !meta.text(first, Key::Name).contains('.'))
            {
                Some(call) if meta[call].kind == Type::FunctionCall => first = call,
                Some(_) => return None,
                None => break,
            }
        }
        let path = self.resolved(meta.text(first, Key::Name));
        let module = path.rsplit_once('.').map_or("", |(module, _)| module);
        let modules = (first != id)
            .then_some(path.as_str())
            .into_iter()
            .chain((first == id || !module.is_empty()).then_some(module));
        let class = module.rsplit('.').find(|part| part.starts_with(char::is_uppercase));
        let is_model = |class: &&str| {
            module.ends_with(class)
                && class.contains(char::is_lowercase)
                && !NO_MODELS.split(' ').any(|known| known == *class)
        };
        let candidates = modules.chain(class.filter(is_model).map(|_| MODEL));
        let rows = candidates.filter_map(|module| {
            self.tables.iter().find_map(|table| table.find(language, module, function))
        });
        let row = rows.min_by_key(|row| row.module == "*")?;
        let target = match row.target {
            Some(Target::Argument(index)) => {
                meta.children(first).nth(index).and_then(|argument| self.target(argument))
            }
            Some(Target::Module) => class.or(module.rsplit('.').next()).map(Into::into),
            None => None,
        };
        Some((row, target))
    }

    /// The model, the path or the address that an argument shows, as in `select(User)`.
    fn target(&self, mut id: NodeId) -> Option<String> {
        let meta = self.meta;
        for _ in 0..MAX_CHAIN {
            let name = if meta[id].kind == Type::FunctionCall {
                meta.text(id, Key::Name)
            } else {
                meta.name(id)
            };
            id = match meta[id].kind {
                Type::Literal => {
                    return meta
                        .string(meta[id].value)
                        .or(meta.atom(meta[id].value))
                        .map(Into::into);
                }
                _ if name.starts_with(char::is_uppercase) => {
                    return name.split('.').next().map(Into::into);
                }
                Type::FunctionCall if matches!(name, "select" | "update" | "delete" | "insert") => {
                    meta.children(id).next()?
                }
                Type::FunctionCall => meta.field(id, Key::Receiver)?,
                _ => return None,
            };
        }
        None
    }
}
