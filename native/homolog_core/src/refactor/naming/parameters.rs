//! Names a parameter for the key, field or argument that it fills.

use super::{common, free, is_among, joined, snake, words};
use crate::refactor::Source;
use crate::refactor::site::Site;
use crate::syntax::{definition_head, is_block_key, is_field_access};
use crate::tree::{Kind, NodeId, sym};

/// The arguments of well-known functions, after the one that is piped in. `*` is the key before it.
const ARGUMENTS: &str = "get:key,default fetch:key put:key,* put_new:key,* update:key,default delete:key \
    has_key:key take:count drop:count at:index slice:start,length chunk_every:size join:separator \
    map_join:separator split:separator replace:pattern,replacement starts_with:prefix ends_with:suffix \
    pad_leading:width,padding pad_trailing:width,padding round:precision add:amount,unit diff:since,unit \
    max:minimum min:maximum div:divisor rem:divisor assign:key,* assign_new:key put_flash:kind,message \
    put_status:status send_resp:status,body render:template put_session:key,* get_session:key \
    get_field:field get_change:field put_change:field,* add_error:field,message cast:params,fields \
    validate_required:fields preload:associations get_by:clauses can:action,resource get_env:key,default \
    broadcast:topic,message subscribe:topic push_event:event,payload send_after:message,delay \
    async:function_name apply:function_name limit:limit elem:index reduce:initial sort_by:sorter,order";

/// Returns true for what Elixir code passes from function to function as the first argument.
pub fn is_context(name: &str) -> bool {
    is_among("conn socket changeset query multi assigns", name)
}

/// What a statement of the copy starts from, if that comes from outside: the subject of its last
/// pipeline, or with `is_pipeline` false the first argument of its first call.
pub fn subject(source: &Source, site: &Site, is_pipeline: bool) -> Option<NodeId> {
    let (nodes, piece) = (source.nodes(), site.piece(source));
    let inwards = |&id: &NodeId| match nodes.kind(id) {
        Kind::Call(sym::MATCH) => nodes.children(id).last(),
        _ if is_field_access(nodes, id) => Some(id.next().next()),
        Kind::Call(sym::PIPE | sym::CASE) | Kind::Apply => source.arguments(id).next(),
        _ => source.arguments(id).next().filter(|_| source.is_local_call(id)),
    };
    let head = |&root: &NodeId| {
        let chain = || std::iter::successors(Some(root), inwards);
        let fits = !is_pipeline || chain().any(|it| nodes.is_call(it, sym::PIPE));
        chain().last().filter(|&it| fits && piece.inner(it).is_none())
    };
    if is_pipeline {
        site.roots.iter().rev().find_map(head)
    } else {
        site.roots.iter().find_map(head)
    }
}

/// Names the arguments of a function that only passes them on, after the variables in its `clauses`.
pub fn arguments(source: &Source, clauses: &[NodeId]) -> Vec<String> {
    let (nodes, mut names) = (source.nodes(), Vec::<String>::new());
    let heads: Vec<_> = clauses.iter().filter_map(|&it| definition_head(nodes, it)).collect();
    // A guarded clause may call its argument `list`, although the other clauses take no list.
    let is_general =
        |&&head: &&NodeId| heads.len() == 1 || !nodes.is_call(source.parent(head), sym::WHEN);
    let variable = |id: NodeId| {
        let sides = nodes.call(id, sym::MATCH).unwrap_or([id, id]);
        let named = sides.into_iter().find(|&it| source.forest.bindings[it].is_variable());
        named.map(|it| source.name(it).trim_start_matches('_').to_owned())
    };
    let shape = |id: NodeId| match nodes.kind(id) {
        Kind::Call(sym::STRUCT) => {
            source.code(id.next()).and_then(|it| it.rsplit('.').next()).map(snake)
        }
        Kind::Call(sym::MAP) => Some(
            if nodes[id].arity > 0 && source.string(id.next().next()).is_some() {
                "params"
            } else {
                "data"
            }
            .into(),
        ),
        Kind::List => Some("list".into()),
        Kind::Pair => Some("result".into()),
        Kind::Atom(sym::TRUE | sym::FALSE) => Some("enabled?".into()),
        Kind::String(_) | Kind::Atom(_) if source.atom(id) != Some("nil") => {
            Some(if source.name(heads[0]).starts_with("handle_") { "event" } else { "kind" }.into())
        }
        _ => None,
    };
    for index in 0..nodes[heads[0]].arity as usize {
        let patterns = |heads: &mut dyn Iterator<Item = &NodeId>| {
            Vec::from_iter(heads.filter_map(|&head| nodes.children(head).nth(index)))
        };
        let (general, all) =
            (patterns(&mut heads.iter().filter(is_general)), patterns(&mut heads.iter()));
        let says_something = |it: &String| it != "other";
        let variables =
            general.into_iter().chain(all.clone()).filter_map(variable).filter(says_something);
        let found = variables
            .chain(all.into_iter().filter_map(shape))
            .chain(["opts".into()].into_iter().filter(|_| index > 0));
        names.push(free(found, |name| names.iter().any(|it| it == name)));
    }
    names
}

/// `places` has what each copy passes.
pub fn parameter(places: &[(&Source, NodeId)], is_taken: impl Fn(&str) -> bool) -> String {
    let (source, id) = places[0];
    let own = common(&Vec::from_iter(places.iter().map(|&(source, id)| own_name(source, id))));
    let own = Some(own).filter(|it| it.len() > 2);
    let (role, kind) = (role(source, id).unwrap_or_default(), kind(source, id));
    let by_call =
        joined(words(source.called_name(source.receiver(id))).last().map_or("", |it| it), kind);
    free(
        own.into_iter()
            .chain([role.clone(), joined("new", &role), kind.into(), by_call])
            .filter(|it| !is_among("value text", it)),
        is_taken,
    )
}

/// What an expression calls itself: a variable's name, a field, an attribute or the noun of a call.
fn own_name(source: &Source, id: NodeId) -> String {
    let nodes = source.nodes();
    let last = nodes.call(id, sym::PIPE).map_or(id, |[_, stage]| stage);
    let name = match nodes.kind(id) {
        Kind::Call(sym::AT) => source.name(id.next()),
        Kind::Variable(_) => source.name(id),
        _ if is_field_access(nodes, id) => source.called_name(id),
        _ if source.called_name(last).contains("changeset") => "changeset",
        _ if source.nature(last) == crate::refactor::names::Nature::Query => "query",
        _ if source
            .code(id)
            .is_some_and(|it| it.trim_start_matches("Ecto.").starts_with("Multi.")) =>
        {
            "multi"
        }
        _ => source
            .called_name(last)
            .split_once('_')
            .filter(|it| is_among("get list fetch find build load", it.0))
            .map_or("", |it| it.1),
    };
    snake(name)
}

/// What the code around `id` uses it as.
fn role(source: &Source, id: NodeId) -> Option<String> {
    let nodes = source.nodes();
    let id = if nodes.is_call(source.parent(id), sym::PIN) { source.parent(id) } else { id };
    let (parent, call) = (source.parent(id), source.receiver(id));
    let other = nodes.exactly(parent).map(|[left, right]| if left == id { right } else { left });
    let other_name = other.map(|it| own_name(source, it)).filter(|it| it.len() > 1);
    let word = |it: &str| Some(it.to_owned());
    match (nodes.kind(parent), source.name(parent)) {
        (Kind::Pair, _) if parent.next() == id && source.is_literal(id) => {
            word(if source.atom(id).is_some() { "key" } else { "name" })
        }
        (Kind::Pair, _) => match (
            nodes.kind(parent.next()),
            source.atom(parent.next()).or(source.string(parent.next()))?,
        ) {
            (Kind::Atom(key), _) if is_block_key(key) => word("result"),
            (_, "error") if !source.is_bare_list(source.parent(parent)) => word("reason"),
            (_, "ok" | "noreply") => word("result"),
            (_, "to") => word("path"),
            (_, key) => Some(snake(key)),
        },
        (Kind::Call(sym::MATCH), _) => other_name,
        (Kind::Call(sym::BITS), _) if parent.next() == id => word("prefix"),
        (Kind::Call(sym::BITS), _) if nodes.after(id) == nodes.after(parent) => word("suffix"),
        (Kind::Call(sym::BITS), _) => word("infix"),
        (_, "==" | "!=" | "===" | "!==") => other_name,
        (_, "in") => other_name.map(|it| format!("allowed_{it}s")).filter(|_| parent.next() != id),
        (_, ">" | ">=" | "<" | "<=") => {
            Some(other_name.map_or("limit".into(), |it| format!("{it}_limit")))
        }
        (_, "if" | "unless") if parent.next() == id => word("condition"),
        (_, "*") => word("factor"),
        (_, "/") => word("divisor"),
        (_, "+" | "-") => word("offset"),
        (_, "||") => word("default"),
        (_, "<>") => word(if parent.next() == id { "prefix" } else { "suffix" }),
        _ => argument(source, call, id),
    }
}

fn argument(source: &Source, call: NodeId, id: NodeId) -> Option<String> {
    let (nodes, name) = (source.nodes(), snake(source.called_name(call)));
    let arguments = Vec::from_iter(source.arguments(call));
    let own = arguments.iter().position(|&it| it == id);
    let index = own.map_or(0, |it| it + usize::from(source.is_stage(call)));
    if let Some(head) =
        source.forest.bindings[call].declaration().filter(|_| source.is_local_call(call))
    {
        let clauses =
            source.clauses(source.ancestors(head).find(|&it| source.signature(it).is_some())?);
        return self::arguments(source, &clauses).into_iter().nth(index);
    }
    let listed =
        ARGUMENTS.split_whitespace().find_map(|it| it.strip_prefix(&name)?.strip_prefix(':'));
    let module =
        crate::syntax::remote(nodes, call).and_then(|(it, _)| source.code(it)).unwrap_or("");
    match (index, listed.and_then(|it| it.split(',').nth(index.checked_sub(1)?))) {
        (_, Some("*")) => source.atom(arguments[own?.checked_sub(1)?]).map(snake),
        _ if module.ends_with("Repo") && index == 1 && name == "get" => Some("id".into()),
        (_, Some(word)) => Some(word.into()),
        (0, _) if module == "Logger" || name == "raise" => Some("message".into()),
        (0, _) if module.ends_with("Repo") => Some(
            match name.as_str() {
                "transaction" => "multi",
                "insert" | "update" => "changeset",
                _ if source.is_literal(id) => "schema",
                _ => "query",
            }
            .into(),
        ),
        (0, _) if is_among("Enum Stream List", module) => Some("items".into()),
        (0, _) if source.nature(call) == crate::refactor::names::Nature::Query => {
            Some("query".into())
        }
        (0, _) if name.starts_with("validate_") || name == "put_change" => Some("changeset".into()),
        (1, _) if name.starts_with("validate_") || name.ends_with("_constraint") => {
            Some("field".into())
        }
        _ => None,
    }
}

fn kind(source: &Source, id: NodeId) -> &'static str {
    match source.nodes().kind(id) {
        Kind::String(_) if source.string(id).is_some_and(|it| it.trim().contains(' ')) => "message",
        Kind::String(_) if source.string(id).is_some_and(|it| it.contains('/')) => "path",
        Kind::String(_) if source.string(id).is_some_and(|it| it.ends_with(".html")) => "template",
        Kind::String(_) if source.string(id).is_some_and(|it| it.starts_with('.')) => "extension",
        Kind::String(_) if source.string(id).is_some_and(|it| it.contains('.')) => "event",
        Kind::String(_) | Kind::Call(sym::BITS) => "name",
        Kind::Integer(_) | Kind::Float(_) => "amount",
        Kind::Atom(sym::TRUE | sym::FALSE) => "enabled?",
        Kind::Atom(_) => "kind",
        Kind::Call(sym::ALIASES) => "module",
        Kind::Call(sym::FN | sym::CAPTURE) => "fun",
        Kind::List => "items",
        _ => "input",
    }
}
