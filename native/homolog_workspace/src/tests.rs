//! Small projects in temporary folders.

use crate::batch::Outcome;
use crate::fix::{Need, Refusal, Round};
use crate::*;
use homolog_clones::Options;
use std::path::Path;
use std::time::Duration;
use tempfile::TempDir;

const TOTAL: &str = "def total(a, b) do\n  c = Cart.load(a, b)\n  Cart.store(round(c * b + abs(a)), c, [a, b], {a, c})\nend\n";

struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    fn scope(&self, roots: &[&str], ignored: &[&str]) -> Scope {
        let roots = roots.iter().map(Into::into).collect();
        let walk = Walk { roots, globs: Vec::new(), extensions: vec![".ex".into()] };
        let ignored: Vec<_> = ignored.iter().map(|&pattern| pattern.into()).collect();
        Scope::new(self.0.path().into(), vec![walk], &ignored).unwrap()
    }

    fn start(&self, salt: &str) -> (Workspace, Batch) {
        let cache = Cache { folder: self.0.path().join("cache"), salt: salt.into() };
        let loader = Loader { options: Options::sensitive(), languages: Vec::new() };
        let (workspace, batch) = Workspace::open(loader, self.scope(&["lib"], &[]), Some(cache));
        batch.advance(Duration::MAX);
        (workspace, batch)
    }

    fn open(&self) -> Workspace {
        let (mut workspace, batch) = self.start("salt");
        workspace.apply(&batch, None);
        workspace
    }

    /// How many files a scan with this salt would parse.
    fn parsed(&self, salt: &str) -> usize {
        self.start(salt).1.take().filter(|(_, outcome)| matches!(outcome, Outcome::Read(_))).count()
    }
}

fn put(workspace: &mut Workspace, name: &str, text: &str) -> Applied {
    let batch = workspace.edit(vec![(name.into(), Some(text.into()))]);
    batch.advance(Duration::MAX);
    workspace.apply(&batch, None)
}

#[test]
fn a_new_file_gets_a_name_exactly_if_a_scan_would_list_it() {
    let taken = ["lib/a.ex", "lib/deep/b.ex", "lib/gen/kept.ex", "mix.exs"];
    let left = [
        "lib/a.txt",
        "lib/deps/c.ex",
        "lib/.hidden/d.ex",
        "lib/gen/e.ex",
        "lib/old/f.ex",
        "test/g.ex",
    ];
    let project = Project::new(&[("lib/.gitignore", "gen/*\n!gen/kept.ex\n"), ("mix.exs", "")]);
    let mut scope = project.scope(&["./lib", "mix.exs"], &["old"]);
    let named = |prefix: &Path| -> Vec<_> {
        taken.iter().chain(&left).flat_map(|name| scope.name_of(&prefix.join(name))).collect()
    };
    assert_eq!(named("".as_ref()), taken);
    assert_eq!(named(&project.0.path().join("lib/..")), taken);
    taken.iter().chain(&left).for_each(|name| project.write(name, ""));
    assert_eq!(scope.list().into_iter().map(|it| it.name).collect::<Vec<_>>(), taken);
}

#[cfg(unix)]
#[test]
fn a_file_that_is_reached_twice_is_listed_once() {
    let project = Project::new(&[("lib/a.ex", "")]);
    for (target, link) in [("a.ex", "lib/b.ex"), ("lib", "source")] {
        std::os::unix::fs::symlink(target, project.0.path().join(link)).unwrap();
    }
    let listing = project.scope(&["lib", "lib/a.ex", "source"], &[]).list();
    assert_eq!(listing.iter().map(|it| &it.name).collect::<Vec<_>>(), ["lib/a.ex"]);
    assert_eq!(
        project.scope(&["lib"], &[]).name_of("source/new.ex".as_ref()).unwrap(),
        "lib/new.ex"
    );
}

#[test]
fn text_is_decoded_by_its_mark_and_a_fault_has_its_place() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    let utf32: Vec<_> = "\u{FEFF}é😀".chars().flat_map(|it| u32::from(it).to_le_bytes()).collect();
    for bytes in ["é😀".into(), "\u{FEFF}é😀".into(), utf16("\u{FEFF}é😀"), utf32] {
        assert_eq!(text::decode(bytes).unwrap(), "é😀");
    }
    let fault = |bytes: &[&[u8]]| text::decode(bytes.concat()).map_err(|it| (it.line, it.column));
    assert_eq!(fault(&["a\ne\u{301}".as_bytes(), b"\xE9"]), Err((Some(2), Some(2))));
    assert_eq!(fault(&[&utf16("\u{FEFF}ab"), b"\xD8\x00\x00c"]), Err((Some(1), Some(3))));
    assert_eq!(fault(&[&utf16("\u{FEFF}ab"), b"c"]), Err((Some(1), Some(3))));
    assert_eq!(fault(&[&utf16("ab")]), Err((Some(1), Some(1))));
}

#[test]
fn the_cache_spares_every_file_whose_bytes_are_the_same() {
    let project = Project::new(&[("lib/a.ex", TOTAL), ("lib/b.ex", TOTAL), ("lib/c.ex", ":c")]);
    assert_eq!(project.parsed("salt"), 3);
    let cold = project.open().report();
    assert_eq!([project.parsed("salt"), project.parsed("other")], [0, 3]);
    assert_eq!(project.open().report(), cold);
    project.write("lib/b.ex", TOTAL.replace("abs", "neg"));
    assert_eq!(project.parsed("salt"), 1);
    assert!(project.open().report().clones[0].similarity < 1.0);
}

#[test]
fn a_damaged_cache_is_a_miss() {
    let project = Project::new(&[("lib/a.ex", TOTAL)]);
    project.open();
    let path =
        std::fs::read_dir(project.0.path().join("cache")).unwrap().next().unwrap().unwrap().path();
    let mut bytes = std::fs::read(&path).unwrap();
    bytes[40] ^= 1;
    for damaged in [&bytes[..], &bytes[..30], b""] {
        std::fs::write(&path, damaged).unwrap();
        assert_eq!(project.parsed("salt"), 1);
    }
}

#[test]
fn a_file_that_rust_declines_waits_for_its_tree_or_its_error() {
    let mut workspace = Project::new(&[("lib/a.ex", TOTAL), ("lib/b.ex", TOTAL)]).open();
    let batch = workspace.edit(vec![("lib/a.ex".into(), Some("def (".into()))]);
    let [(number, _)] = batch.advance(Duration::MAX).declined[..] else { panic!("not declined") };
    assert_eq!(workspace.report().clones.len(), 1);
    batch.supply(number, "def (", Err(Skip::new(Reason::Syntax, "no end")));
    assert!(batch.resume(number).is_empty());
    assert_eq!(workspace.apply(&batch, None).changes.removed.len(), 1);
    assert_eq!(workspace.skipped()[0].1.message, "no end");
    assert_eq!(put(&mut workspace, "lib/a.ex", TOTAL).changes.added.len(), 1);
    assert!(workspace.skipped().is_empty());
}

/// Runs one round, with `layout` as the formatter.
fn round(workspace: &Workspace, layout: impl Fn(&str) -> String) -> Round {
    let planner = workspace.planner(Default::default());
    loop {
        match planner.round(&workspace.findings().clones(), None) {
            Ok(round) => return round,
            Err(Need::Layouts(all)) => {
                all.iter().for_each(|it| planner.supply_layout(it.clone(), layout(&it.code)))
            }
            Err(need) => panic!("{need:?}"),
        }
    }
}

fn twice(module: &str, function: &str) -> String {
    format!("defmodule {module} do\n{function}\n{}end\n", function.replacen("(", "_again(", 1))
}

#[test]
fn a_round_fixes_one_clone_in_each_file() {
    let other = |name| {
        format!(
            "def {name}(x) do\nList.{name}([x, -x], Map.{name}(x, {{x, x}}), Enum.{name}(x, [x], x))\nend\n"
        )
    };
    let both = twice("A", TOTAL) + &twice("B", &other("first"));
    let mut workspace =
        Project::new(&[("lib/a.ex", &both), ("lib/c.ex", &twice("C", &other("last")))]).open();
    for expected in [&["lib/a.ex", "lib/c.ex"][..], &["lib/a.ex"]] {
        let Round::Fixed(fixed) = round(&workspace, str::to_owned) else {
            panic!("nothing was fixed")
        };
        let edits = Vec::from_iter(fixed.iter().flat_map(|it| &it.edits));
        assert_eq!(edits.iter().map(|it| &it.before.name).collect::<Vec<_>>(), expected);
        edits.iter().for_each(|it| drop(put(&mut workspace, &it.before.name, &it.after)));
    }
    assert!(matches!(round(&workspace, str::to_owned), Round::Left(left) if left.is_empty()));
}

#[test]
fn an_edit_that_formatting_spoils_is_refused() {
    let workspace = Project::new(&[("lib/a.ex", &twice("A", TOTAL))]).open();
    let Round::Left(left) = round(&workspace, |code| code.replace("(a, b)", "(b, a)")) else {
        panic!("it was fixed")
    };
    assert_eq!(left[0].1, Refusal::Unverified);
}

#[test]
fn a_batch_that_changes_nothing_does_not_undo_one_that_overtook_it() {
    let mut workspace = Project::new(&[("lib/a.ex", TOTAL)]).open();
    let same = workspace.edit(vec![("lib/a.ex".into(), Some(TOTAL.into()))]);
    same.advance(Duration::MAX);
    put(&mut workspace, "lib/a.ex", "\0a\0b");
    workspace.apply(&same, None);
    assert_eq!((workspace.report().stats.files, workspace.skipped().len()), (0, 1));
}
