//! The readers of what Homolog keeps on disk.

use crate::{copies, options};
use homolog_core::clones::baseline::Baseline;
use homolog_core::clones::{Alignments, File, accept_all, detect, seal};
use homolog_languages::{Language, Options, read};
use once_cell::sync::Lazy;
use serde::ser::{Serialize, SerializeTuple, Serializer};

const TEXT: &str = "def f(a, b):\n    return g(a + 1, [b, a * b])\n\nh(x.y, z - 2, lambda c: c)\n";

static FILES: Lazy<[File; 2]> = Lazy::new(|| {
    let meta = read(Language::Python, TEXT, Options { locations: true, ..Options::default() });
    copies(Language::Python, TEXT, &meta.expect("valid Python"))
});

/// Each three bytes of `changes` are an offset, and the bits to flip there.
fn damaged(mut bytes: Vec<u8>, changes: &[u8]) -> Vec<u8> {
    let ((changes, cut), size) = (changes.as_chunks(), bytes.len());
    for &[high, low, bits] in changes {
        bytes[usize::from(u16::from_be_bytes([high, low])) % size] ^= bits;
    }
    bytes.truncate(size.saturating_sub(cut.first().map_or(0, |&count| count.into())));
    bytes
}

/// Serializes as itself, with no length before it.
struct Verbatim<'b>(&'b [u8]);

impl Serialize for Verbatim<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut tuple = serializer.serialize_tuple(self.0.len())?;
        self.0.iter().try_for_each(|byte| tuple.serialize_element(byte))?;
        tuple.end()
    }
}

pub fn check_cache(bytes: &[u8]) {
    let open = |entry: &[u8]| File::from_bytes(entry, b"salt", "a".into(), TEXT.into());
    let whole = FILES[0].to_bytes(b"salt").expect("an entry");
    let entry = damaged(whole.clone(), bytes);
    assert_eq!(open(&entry).is_some(), entry == whole, "damage is a miss");
    // With a true checksum the decoder itself is reached.
    for body in [bytes, &entry] {
        open(&seal(&Verbatim(body), b"salt", TEXT).expect("an entry"));
        Alignments::from_bytes(&seal(&Verbatim(body), b"salt", "").expect("an entry"), b"salt");
    }
}

pub fn check_baseline(bytes: &[u8]) {
    static WHOLE: Lazy<String> =
        Lazy::new(|| accept_all(FILES.iter().collect(), &options()).to_json());
    let scan =
        |baseline| detect(FILES.iter().collect(), &options(), baseline, &Alignments::default()).0;
    let texts = [bytes.to_vec(), damaged(WHOLE.clone().into(), bytes)];
    let baselines = texts.map(|text| Baseline::from_json(&String::from_utf8_lossy(&text)));
    for baseline in baselines.iter().flatten() {
        let stats = scan(Some(baseline)).stats;
        assert_eq!(stats.clones + stats.accepted, scan(None).stats.clones, "no clone is lost");
    }
}
