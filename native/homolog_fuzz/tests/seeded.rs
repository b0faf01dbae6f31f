//! A short run of every target that is the same each time.

use fastrand::Rng;
use homolog_fuzz::TARGETS;
use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

const RUNS: usize = 1_500;

fn files(folder: &str) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).filter(|it| it.is_file()).collect();
    paths.sort();
    paths.iter().map(|path| (path.display().to_string(), fs::read(path).unwrap())).collect()
}

fn samples(target: &str) -> Vec<Vec<u8>> {
    let (folder, extension) = match target {
        "python" => ("languages", ".py"),
        "ruby" => ("languages", ".rb"),
        "javascript" => ("languages", ".js"),
        "erlang" => ("languages", ".erl"),
        "haskell" => ("languages", ".hs"),
        "template" => ("templates", ".heex"),
        "edits" => return [samples("text"), samples("template")].concat(),
        "text" => ("ports", ".ex"),
        _ => return Vec::new(),
    };
    let found = [folder, "ports"].map(|folder| files(&format!("../../test/fixtures/{folder}")));
    found
        .concat()
        .into_iter()
        .filter(|(path, _)| path.ends_with(extension))
        .map(|it| it.1)
        .collect()
}

/// Some lines of `sample`, with a few stretches dropped or copied.
fn mutate(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
    let lines = sample.split_inclusive(|&byte| byte == b'\n');
    let lines = lines.clone().skip(rng.usize(..lines.count())).take(rng.usize(1..8));
    let mut bytes: Vec<_> = lines.flatten().copied().collect();
    for _ in 0..rng.usize(..3) {
        let (at, from) = (rng.usize(..=bytes.len()), rng.usize(..sample.len()));
        let copied = sample[from..].iter().take(rng.usize(..6)).copied();
        bytes.splice(at..bytes.len().min(at + rng.usize(..6)), copied);
    }
    bytes
}

#[test]
fn every_target_keeps_its_laws() {
    for target in &TARGETS {
        let (mut rng, samples) = (Rng::with_seed(1), samples(target.name));
        for _ in 0..RUNS {
            let input = match rng.choice(&samples) {
                Some(sample) => mutate(sample, &mut rng),
                None => (0..1 << rng.u32(..9)).map(|_| rng.u8(..)).skip(1).collect(),
            };
            let outcome = catch_unwind(|| (target.check)(&input));
            assert!(outcome.is_ok(), "{}: b\"{}\"", target.name, input.escape_ascii());
        }
    }
}
