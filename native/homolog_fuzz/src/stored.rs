//! The readers of what Homolog keeps on disk.

use crate::{findings, foreign_copies};
use homolog_clones::baseline::Baseline;
use homolog_clones::{Gate, Index, Part};
use homolog_languages::{Language, Options, read};
use homolog_workspace::Cache;
use once_cell::sync::Lazy;

const TEXT: &str = "def f(a, b):\n    return g(a + 1, [b, a * b])\n\nh(x.y, z - 2, lambda c: c)\n";

static INDEX: Lazy<Index> = Lazy::new(|| {
    let meta = read(Language::Python, TEXT, Options { locations: true, ..Options::default() });
    foreign_copies(Language::Python, TEXT, &meta.expect("valid Python"))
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

pub fn check_cache(bytes: &[u8]) {
    let cache = Cache { folder: Default::default(), salt: b"salt".into() };
    let mut whole = Vec::new();
    cache.write_index(&INDEX, &mut whole).expect("memory takes any bytes");
    let entry = damaged(whole.clone(), bytes);
    assert_eq!(cache.read_index(&entry[..]).is_some(), entry == whole, "damage is a miss");
    // Past the checksum, the decoder itself must take any bytes.
    for number in 0..INDEX.part_count() {
        Part::decode(number, bytes);
        Part::decode(number, &damaged(INDEX.encode_part(number), bytes));
    }
}

pub fn check_baseline(bytes: &[u8]) {
    static WHOLE: Lazy<String> = Lazy::new(|| {
        findings(&INDEX, Gate::default()).accept(&INDEX, &Gate::default(), None).to_json()
    });
    let scan =
        |baseline| findings(&INDEX, Gate { baseline, ..Gate::default() }).report(&INDEX).stats;
    let texts = [bytes.to_vec(), damaged(WHOLE.clone().into(), bytes)];
    for baseline in
        texts.iter().flat_map(|text| Baseline::from_json(&String::from_utf8_lossy(text)))
    {
        let stats = scan(Some(baseline));
        assert_eq!(stats.clones + stats.accepted, scan(None).clones, "no clone is lost");
    }
}
