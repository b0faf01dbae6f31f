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
        Ok(Self::without_atom_count(heap, pool, inputs))
    }

    /// For a pool whose own symbols are mostly no atoms.
    pub fn without_atom_count(heap: Heap<'a>, pool: &'p Pool<'a>, inputs: InputTerms<'a>) -> Self {
        let (common, empty_list) = (common_atoms(heap), heap.make_list(&[]));
        Self { heap, pool, inputs, common, empty_list, placeholders: Vec::new() }
    }

    /// The tree with empty metadata.
    pub fn bare(&mut self, nodes: &Nodes) -> Result<Raw<'a>, Problem<'a>> {
        self.with_metadata(nodes, |_| None)
    }

    /// Asks for the metadata of each node, the last first. A literal that has some is wrapped.
    #[inline(always)]
    pub fn with_metadata(
        &mut self,
        nodes: &Nodes,
        mut metadata: impl FnMut(NodeId) -> Option<Raw<'a>>,
    ) -> Result<Raw<'a>, Problem<'a>> {
        let heap = self.heap;
        // Filled from the back, so that the children of the node in hand are the front, in order.
        let mut done = vec![self.empty_list; nodes.count()];
        let mut front = done.len();
        for (index, node) in nodes.iter().enumerate().rev() {
            let children = &done[front..front + node.arity as usize];
            let mut term = match node.kind {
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
            if let Some(metadata) = metadata(NodeId::new(index)) {
                term = heap.make_tuple(&match heap.tuple(term) {
                    Some(&[form, _, last]) => [form, metadata, last],
                    _ => [self.atom(sym::BLOCK)?, metadata, heap.make_list(&[term])],
                });
            }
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
        replacement: impl FnMut(NodeId) -> Option<Raw<'a>>,
    ) -> Raw<'a> {
        self.patched_terms(nodes, originals, replacement)[NodeId::ROOT]
    }

    /// The same for every node.
    pub fn patched_terms(
        &self,
        nodes: &Nodes,
        originals: &PerNode<Raw<'a>>,
        mut replacement: impl FnMut(NodeId) -> Option<Raw<'a>>,
    ) -> PerNode<Raw<'a>> {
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
        terms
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
        while let Some((metadata, child)) = heap.wrapper(inner) {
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
            Kind::String(bytes) => {
                self.input(bytes).unwrap_or_else(|| heap.make_binary(self.pool.bytes(bytes)))
            }
            Kind::BigInteger(digits) => {
                self.input(digits).unwrap_or_else(|| self.big_integer(digits))
            }
            Kind::Variable(variable) => self.variable(variable.name, variable.context)?,
            Kind::Name(name) => self.variable(name, sym::NIL)?,
            Kind::Placeholder(number) => self.placeholder(number as usize)?,
            Kind::Call(_) | Kind::Apply | Kind::Pair | Kind::List => unreachable!("not a leaf"),
        })
    }

    fn input(&self, bytes: Bytes) -> Option<Raw<'a>> {
        self.inputs.bytes.get(bytes.index()).copied().flatten()
    }

    fn big_integer(&self, digits: Bytes) -> Raw<'a> {
        const LARGE_BIG_EXT: [u8; 2] = [131, 111];
        let signed = self.pool.bytes(digits);
        let external =
            [&LARGE_BIG_EXT, &(signed.len() as u32 - 1).to_be_bytes()[..], signed].concat();
        self.heap.make_from_external(&external).map_or(self.empty_list, Raw::from)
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

impl<'a> Heap<'a> {
    /// The metadata and the child of a `__block__` that has one.
    pub fn wrapper(self, term: Raw<'a>) -> Option<(Raw<'a>, Raw<'a>)> {
        let &[form, metadata, arguments] = self.tuple(term)? else { return None };
        (form == common_atoms(self).known[sym::BLOCK.index()].into()).then_some(())?;
        let (child, rest) = self.cell(arguments)?;
        self.term(rest).is_empty_list().then_some((metadata, child))
    }
}
