//! BLAKE3 over a tree's versioned encoding, which docs/hashing.md specifies.
//!
//! Users store these hashes: any change to the bytes written here needs a new `VERSION_TAG`.

use crate::tree::{Kind, Node, Pool, Tree};

pub type Digest = [u8; 32];

const VERSION_TAG: &[u8] = b"homolog-ast-1\0";
const BUFFER_BYTES: usize = 16 * 1024;

/// Hashes a normal form.
pub fn digest(tree: &Tree) -> Digest {
    digest_after(VERSION_TAG, tree)
}

/// The same encoding under another tag, for a tree that stands for something else.
pub fn digest_after(tag: &[u8], tree: &Tree) -> Digest {
    digest_nodes(tag, &tree.pool, tree.nodes.iter().copied())
}

/// The same for nodes in pre-order.
pub fn digest_nodes(tag: &[u8], pool: &Pool, nodes: impl Iterator<Item = Node>) -> Digest {
    let mut output = Output::new(tag);
    for node in nodes {
        match node.kind {
            Kind::Atom(name) => output.text(b'a', pool.spelling(name).as_bytes()),
            Kind::Integer(value) => output.word(b'i', value.to_le_bytes()),
            Kind::BigInteger(digits) => output.text(b'b', pool.bytes(digits)),
            Kind::Float(bits) => output.word(b'f', bits.to_le_bytes()),
            Kind::String(text) => output.text(b's', pool.bytes(text)),
            Kind::Name(name) => output.text(b'v', pool.spelling(name).as_bytes()),
            Kind::Variable(variable) => output.text(b'v', pool.spelling(variable.name).as_bytes()),
            Kind::Placeholder(number) => output.placeholder(number),
            Kind::Call(name) => {
                output.text(b'c', pool.spelling(name).as_bytes());
                output.count(node.arity as usize);
            }
            Kind::Apply => output.counted(b'e', node.arity as usize - 1),
            Kind::Pair => output.buffer.push(b'p'),
            Kind::List => output.counted(b'l', node.arity as usize),
        }
        if output.buffer.len() >= BUFFER_BYTES {
            output.flush();
        }
    }
    output.finish()
}

/// BLAKE3 is several times faster on one long input than on many short ones.
struct Output {
    buffer: Vec<u8>,
    hasher: Option<Box<blake3::Hasher>>,
}

impl Output {
    fn new(tag: &[u8]) -> Self {
        let mut buffer = Vec::with_capacity(1024);
        buffer.extend_from_slice(tag);
        Self { buffer, hasher: None }
    }

    fn word(&mut self, tag: u8, bytes: [u8; 8]) {
        self.buffer.push(tag);
        self.buffer.extend_from_slice(&bytes);
    }

    fn text(&mut self, tag: u8, text: &[u8]) {
        self.counted(tag, text.len());
        if text.len() < BUFFER_BYTES {
            self.buffer.extend_from_slice(text);
        } else {
            self.flush().update(text);
        }
    }

    /// Written as the name that it has in the normal form, `$12`.
    fn placeholder(&mut self, number: u32) {
        let digits = number.checked_ilog10().unwrap_or(0) + 1;
        self.buffer.extend_from_slice(&[b'v', digits as u8 + 1, b'$']);
        let places = (0..digits).rev();
        self.buffer.extend(places.map(|place| b'0' + (number / 10u32.pow(place) % 10) as u8));
    }

    fn counted(&mut self, tag: u8, count: usize) {
        self.buffer.push(tag);
        self.count(count);
    }

    /// Unsigned LEB128.
    fn count(&mut self, mut count: usize) {
        while count >= 0x80 {
            self.buffer.push(count as u8 | 0x80);
            count >>= 7;
        }
        self.buffer.push(count as u8);
    }

    fn flush(&mut self) -> &mut blake3::Hasher {
        let hasher = self.hasher.get_or_insert_default();
        hasher.update(&self.buffer);
        self.buffer.clear();
        hasher
    }

    fn finish(mut self) -> Digest {
        match self.hasher {
            Some(_) => self.flush().finalize().into(),
            None => blake3::hash(&self.buffer).into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::tree;
    use crate::normalize::{Options, normalize};

    fn check(code: &str, encoding: &[&[u8]]) {
        let expected = blake3::hash(&[b"homolog-ast-1\0", &encoding.concat()[..]].concat());
        assert_eq!(digest(&normalize(tree(code), Options::default())), *expected.as_bytes());
    }

    #[test]
    fn writes_the_documented_bytes() {
        check("(+ x 1)", &[b"c\x01+\x02", b"v\x02$0", b"i\x01\0\0\0\0\0\0\0"]);
        check("[{:ok \"é\"} _]", &[b"l\x02p", b"a\x02ok", b"s\x02\xc3\xa9", b"v\x01_"]);
        check("((. f) -0.0)", &[b"e\x01", b"c\x01.\x01", b"v\x02$0", b"f\0\0\0\0\0\0\0\x80"]);
    }

    #[test]
    fn long_text_and_long_trees_hash_as_one_stream() {
        let text = "x".repeat(20_000);
        check(&format!("[\"{text}\" :a]"), &[b"l\x02s\xa0\x9c\x01", text.as_bytes(), b"a\x01a"]);
        check(
            &format!("[{}]", ":a ".repeat(20_000)),
            &[b"l\xa0\x9c\x01", &b"a\x01a".repeat(20_000)],
        );
    }

    #[test]
    fn a_placeholder_hashes_as_its_name() {
        let names = |prefix| (0..120).map(|n| format!("{prefix}{n} ")).collect::<String>();
        let numbered = normalize(tree(&format!("[{}]", names("v"))), Options::default());

        assert_eq!(digest(&numbered), digest(&tree(&format!("[{}]", names("$")))));
    }
}
