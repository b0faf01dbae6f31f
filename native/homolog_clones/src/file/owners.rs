//! Names the module and the function that a place in a file belongs to.

use homolog_core::meta::{Key, Meta, Type};
use homolog_core::source::ByteRange;
use homolog_core::syntax::{definition_head, is_module_definer, local_name};
use homolog_core::tree::{Kind, NodeId, PerNode, Tree, sym};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Owner {
    range: ByteRange,
    parent: Option<usize>,
    name: Name,
}

#[derive(Serialize, Deserialize)]
enum Name {
    /// `is_absolute` for a `defimpl`, whose name does not start with its parent's.
    Module {
        name: String,
        is_absolute: bool,
    },
    Function(String),
}

/// In the order of the source.
#[derive(Default, Serialize, Deserialize)]
pub struct Owners(Vec<Owner>);

impl Owners {
    pub fn new(tree: &Tree, ranges: &PerNode<Option<ByteRange>>) -> Self {
        Self::nest(tree.nodes.ids().filter_map(|id| Some((ranges[id]?, name(tree, id)?))))
    }

    pub fn of_meta(meta: &Meta, range: impl Fn(NodeId) -> Option<ByteRange>) -> Self {
        let owner = |id| {
            let name = meta.text(id, Key::Name);
            let name = match meta[id].kind {
                Type::FunctionDef => {
                    Name::Function(format!("{name}/{}", meta.fields(id, Key::Params).count()))
                }
                Type::Assignment if matches!(meta.word(id, Key::Form), "const" | "let" | "var") => {
                    let [name, value] =
                        meta.exactly(id).filter(|&[_, value]| meta[value].kind == Type::Lambda)?;
                    Name::Function(format!(
                        "{}/{}",
                        meta.name(name),
                        meta.fields(value, Key::Params).count()
                    ))
                }
                Type::Container if meta.word(id, Key::Kind) != "singleton" => {
                    Name::Module { name: name.into(), is_absolute: false }
                }
                _ => return None,
            };
            Some((range(id)?, name))
        };
        let mut owners: Vec<_> = meta.ids().filter_map(owner).collect();
        owners.sort_by_key(|(range, _)| range.start);
        Self::nest(owners)
    }

    fn nest(named: impl IntoIterator<Item = (ByteRange, Name)>) -> Self {
        let mut owners = Self(Vec::new());
        for (range, name) in named {
            let parent = owners.around(range.start).next();
            owners.0.push(Owner { range, parent, name });
        }
        owners
    }

    /// From the innermost outwards.
    fn around(&self, offset: u32) -> impl Iterator<Item = usize> {
        let last = self.0.partition_point(|owner| owner.range.start <= offset).checked_sub(1);
        let chain = std::iter::successors(last, |&index| self.0[index].parent);
        chain.filter(move |&index| self.0[index].range.contains(offset))
    }

    pub fn module(&self, offset: u32) -> Option<String> {
        let mut names = Vec::new();
        for index in self.around(offset) {
            if let Name::Module { name, is_absolute } = &self.0[index].name {
                names.push(name.as_str());
                if *is_absolute {
                    break;
                }
            }
        }
        names.reverse();
        Some(names.join(".")).filter(|name| !name.is_empty())
    }

    /// As `name/arity`.
    pub fn function(&self, offset: u32) -> Option<String> {
        match &self.0[self.around(offset).next()?].name {
            Name::Function(name) => Some(name.clone()),
            Name::Module { .. } => None,
        }
    }
}

fn name(tree: &Tree, id: NodeId) -> Option<Name> {
    let nodes = &tree.nodes;
    if let Some(head) = definition_head(nodes, id) {
        let arity = nodes[head].arity - u32::from(nodes.kind(head) == Kind::Apply);
        let name = local_name(nodes.kind(head)).unwrap_or(sym::UNQUOTE);
        return Some(Name::Function(format!("{}/{arity}", tree.pool.spelling(name))));
    }
    let Kind::Call(definer) = nodes.kind(id) else { return None };
    let mut arguments = nodes.children(id).filter(|_| is_module_definer(definer));
    let mut name = module_name(tree, arguments.next()?)?;
    let options = arguments
        .filter(|&list| nodes.kind(list) == Kind::List)
        .flat_map(|list| nodes.children(list));
    let mut pairs = options.filter_map(|pair| nodes.exactly(pair));
    if let Some([_, target]) = pairs.find(|&[key, _]| nodes.kind(key) == Kind::Atom(sym::FOR)) {
        name.extend(module_name(tree, target).map(|target| format!(".{target}")));
    }
    Some(Name::Module { is_absolute: definer == sym::DEFIMPL || name.starts_with(':'), name })
}

fn module_name(Tree { nodes, pool }: &Tree, id: NodeId) -> Option<String> {
    let spelling =
        |id| if let Kind::Atom(name) = nodes.kind(id) { Some(pool.spelling(name)) } else { None };
    if nodes.is_call(id, sym::ALIASES) {
        // The `__MODULE__` of `__MODULE__.Inner` is the parent, whose name is put in front anyway.
        Some(nodes.children(id).filter_map(spelling).collect::<Vec<_>>().join("."))
    } else {
        spelling(id).map(|name| format!(":{name}"))
    }
}
