//! Writes a tree as a quoted AST, from the input's own terms where it can.

use super::atoms::{CommonAtoms, common_atoms, make_atom};
use super::decode::InputTerms;
use super::{Heap, Raw};
use crate::problem::Problem;
use homolog_core::limits::MAX_NEW_ATOMS;
use homolog_core::tree::{Bytes, Kind, NodeId, Nodes, PerNode, Pool, Symbol, sym};

pub struct Encoder<'a, 'p> {
    heap: Heap<'a>,
    pool: &'p Pool<'a>,
    inputs: InputTerms<'a>,
    common: &'static CommonAtoms,
    empty_list: Raw<'a>,
    /// Every use of a placeholder shares one term.
    placeholders: Vec<Option<Raw<'a>>>,
}

impl<'a, 'p> Encoder<'a, 'p> {
    pub fn new(
        heap: Heap<'a>,
        pool: &'p Pool<'a>,
        inputs: InputTerms<'a>,
    ) -> Result<Self, Problem<'a>> {
        if pool.local_symbols() - inputs.atoms.iter().flatten().count() > MAX_NEW_ATOMS {
            return Err(Problem::TooManyAtoms);
        }
        let (common, empty_list) = (common_atoms(heap), heap.make_list(&[]));
        Ok(Self { heap, pool, inputs, common, empty_list, placeholders: Vec::new() })
    }

    /// The tree with empty metadata.
    pub fn bare(&mut self, nodes: &Nodes) -> Result<Raw<'a>, Problem<'a>> {
        let heap = self.heap;
        // Filled from the back, so that the children of the node in hand are the front, in order.
        let mut done = vec![self.empty_list; nodes.count()];
        let mut front = done.len();
        for node in nodes.iter().rev() {
            let children = &done[front..front + node.arity as usize];
            let term = match node.kind {
                Kind::Call(name) => {
                    heap.make_tuple(&[self.atom(name)?, self.empty_list, heap.make_list(children)])
                }
                Kind::Apply => {
                    heap.make_tuple(&[children[0], self.empty_list, heap.make_list(&children[1..])])
                }
                Kind::Pair => heap.make_tuple(children),
                Kind::List => heap.make_list(children),
                leaf => self.leaf(leaf)?,
            };
            front = front + node.arity as usize - 1;
            done[front] = term;
        }
        Ok(done[front])
    }

    /// The input, whose terms are `originals`, with some subtrees replaced. All else is untouched,
    /// metadata and wrappers included.
    pub fn patched(
        &self,
        nodes: &Nodes,
        originals: &PerNode<Raw<'a>>,
        mut replacement: impl FnMut(NodeId) -> Option<Raw<'a>>,
    ) -> Raw<'a> {
        let mut terms = originals.clone();
        let mut children = Vec::new();
        for id in nodes.ids().rev() {
            if let Some(term) = replacement(id) {
                terms[id] = term;
            } else if nodes.children(id).any(|child| terms[child] != originals[child]) {
                children.clear();
                children.extend(nodes.children(id).map(|child| terms[child]));
                terms[id] = self.with_children(originals[id], nodes.kind(id), &children);
            }
        }
        terms[NodeId::ROOT]
    }

    /// `nodes`, whose origins are in `input`, with the metadata and the wrappers of those origins.
    /// `finish` has the last word on each node, from the last to the first.
    pub fn derived(
        &mut self,
        nodes: &Nodes,
        input: &Nodes,
        originals: &PerNode<Raw<'a>>,
        mut finish: impl FnMut(NodeId, Raw<'a>) -> Raw<'a>,
    ) -> Result<Raw<'a>, Problem<'a>> {
        let (mut terms, mut children) = (PerNode::filled(nodes, self.empty_list), Vec::new());
        for id in nodes.ids().rev() {
            let (kind, origin) = (nodes.kind(id), nodes[id].origin);
            children.clear();
            children.extend(nodes.children(id).map(|child| terms[child]));
            let has_same_children =
                input.children(origin).map(|id| originals[id]).eq(children.iter().copied());
            let term = match (kind, self.heap.tuple(originals[origin])) {
                _ if !has_same_children => self.with_children(originals[origin], kind, &children),
                _ if kind == input.kind(origin) => originals[origin],
                (Kind::Variable(renamed), Some(&[_, metadata, context]))
                    if !self.heap.term(context).is_list() =>
                {
                    self.heap.make_tuple(&[self.atom(renamed.name)?, metadata, context])
                }
                _ => self.leaf(kind)?,
            };
            terms[id] = finish(id, term);
        }
        Ok(terms[NodeId::ROOT])
    }

    fn with_children(&self, original: Raw<'a>, kind: Kind, children: &[Raw<'a>]) -> Raw<'a> {
        let heap = self.heap;
        let block = Raw::from(self.common.known[sym::BLOCK.index()]);
        let mut wrappers = Vec::new();
        let mut inner = original;
        while let Some(&[form, metadata, arguments]) = heap.tuple(inner)
            && form == block
            && let Some((child, rest)) = heap.cell(arguments)
            && rest == self.empty_list
        {
            wrappers.push(metadata);
            inner = child;
        }
        let rebuilt = match (kind, heap.tuple(inner)) {
            // A block that the decoder kept, peeled above with the rest.
            (Kind::Call(sym::BLOCK), _) if children.len() == 1 => children[0],
            (Kind::Apply, Some(&[_, metadata, _])) => {
                heap.make_tuple(&[children[0], metadata, heap.make_list(&children[1..])])
            }
            (_, Some(&[form, metadata, _])) => {
                heap.make_tuple(&[form, metadata, heap.make_list(children)])
            }
            (_, Some(_)) => heap.make_tuple(children),
            (_, None) => heap.make_list(children),
        };
        let wrap = |child, metadata| heap.make_tuple(&[block, metadata, heap.make_list(&[child])]);
        wrappers.into_iter().rfold(rebuilt, wrap)
    }

    #[inline(always)]
    pub fn leaf(&mut self, kind: Kind) -> Result<Raw<'a>, Problem<'a>> {
        let heap = self.heap;
        Ok(match kind {
            Kind::Atom(symbol) => self.atom(symbol)?,
            Kind::Integer(value) => heap.make(value),
            Kind::Float(bits) => heap.make(f64::from_bits(bits)),
            Kind::BigInteger(bytes) | Kind::String(bytes) => self.text(bytes),
            Kind::Variable(variable) => self.variable(variable.name, variable.context)?,
            Kind::Name(name) => self.variable(name, sym::NIL)?,
            Kind::Placeholder(number) => self.placeholder(number as usize)?,
            Kind::Call(_) | Kind::Apply | Kind::Pair | Kind::List => unreachable!("not a leaf"),
        })
    }

    fn text(&self, bytes: Bytes) -> Raw<'a> {
        let input = self.inputs.bytes.get(bytes.index()).copied().flatten();
        input.unwrap_or_else(|| self.heap.make_binary(self.pool.bytes(bytes)))
    }

    fn variable(&self, name: Symbol, context: Symbol) -> Result<Raw<'a>, Problem<'a>> {
        Ok(self.heap.make_tuple(&[self.atom(name)?, self.empty_list, self.atom(context)?]))
    }

    #[inline]
    fn atom(&self, symbol: Symbol) -> Result<Raw<'a>, Problem<'a>> {
        match symbol.local_index().map(|index| self.inputs.atoms.get(index)) {
            None => Ok(self.common.known[symbol.index()].into()),
            Some(Some(&Some(input))) => Ok(input),
            Some(_) => self.new_atom(self.pool.spelling(symbol)),
        }
    }

    fn new_atom(&self, spelling: &str) -> Result<Raw<'a>, Problem<'a>> {
        make_atom(self.heap, spelling).map(Raw::from).ok_or(Problem::TooManyAtoms)
    }

    fn placeholder(&mut self, number: usize) -> Result<Raw<'a>, Problem<'a>> {
        if number >= MAX_NEW_ATOMS {
            return Err(Problem::TooManyAtoms);
        }
        if number >= self.placeholders.len() {
            self.placeholders.resize(number + 8, None);
        }
        if let Some(term) = self.placeholders[number] {
            return Ok(term);
        }
        let name = match self.common.placeholders.get(number) {
            Some(&name) => name.into(),
            None => self.new_atom(&format!("${number}"))?,
        };
        let term = self.heap.make_tuple(&[name, self.empty_list, self.atom(sym::NIL)?]);
        Ok(*self.placeholders[number].insert(term))
    }
}
