//! Small projects, each checked against the law after every change.

use crate::baseline::Baseline;
use crate::*;
use homolog_core::parser::parse;
use std::collections::BTreeMap;
use std::sync::Arc;

struct Project {
    options: Options,
    texts: BTreeMap<String, String>,
    index: Index,
    findings: Findings,
    /// The report's clones, kept up to date by the changes alone.
    followed: BTreeMap<String, Arc<Family>>,
}

impl Project {
    fn new(options: Options) -> Self {
        let (index, findings) = (Index::new(options.clone()), Findings::default());
        Self { options, texts: BTreeMap::new(), index, findings, followed: BTreeMap::new() }
    }

    fn of(texts: &[&str]) -> Self {
        let mut project = Self::new(Options::sensitive());
        project.change(
            texts
                .iter()
                .zip(1..)
                .map(|(&text, n)| (format!("{n}.ex"), Some(text.into())))
                .collect(),
        );
        project
    }

    fn apply(&mut self, files: BTreeMap<String, Option<String>>) -> Changes {
        let read = |(name, text): (&String, &Option<String>)| {
            let document = text.clone().map(|text| Arc::new(Document::new(name, text)));
            let file = |it: Arc<Document>| {
                File::of_elixir(it.clone(), parse(&it.text).unwrap(), &self.options, &|_| None)
                    .unwrap()
            };
            (name.clone(), document.map(file))
        };
        let touched = self.index.update(files.iter().map(read).collect());
        for (name, text) in files {
            self.texts.remove(&name);
            self.texts.extend(text.map(|text| (name, text)));
        }
        self.findings.update(&self.index, touched, None)
    }

    fn change(&mut self, files: BTreeMap<String, Option<String>>) -> Changes {
        let changes = self.apply(files);
        changes.removed.iter().for_each(|it| assert!(self.followed.remove(&it.id).is_some()));
        for (families, was_there) in [(&changes.added, false), (&changes.changed, true)] {
            for family in families {
                assert_eq!(
                    self.followed.insert(family.id.clone(), family.clone()).is_some(),
                    was_there
                );
            }
        }
        let mut cold = Self::new(self.options.clone());
        cold.apply(
            self.texts.iter().map(|(name, text)| (name.clone(), Some(text.clone()))).collect(),
        );
        let report = self.report();
        assert!(report == cold.report(), "{:#?}", self.texts);
        assert!(self.followed == report.clones.into_iter().map(|it| (it.id.clone(), it)).collect());
        changes
    }

    fn put(&mut self, name: &str, text: &str) -> Changes {
        self.change([(name.into(), Some(text.into()))].into())
    }

    fn report(&self) -> Report {
        self.findings.report(&self.index)
    }

    /// The type of each clone, and the file and lines of its fragments.
    fn summary(&self) -> Vec<String> {
        let place = |it: &Fragment| {
            format!(" {}:{}-{}", it.document.name, it.place.start.line, it.place.end.line)
        };
        let family = |it: &Arc<Family>| {
            format!("{:?}{}", it.clone_type, it.fragments.iter().map(place).collect::<String>())
        };
        self.report().clones.iter().map(family).collect()
    }

    /// Goes on from the bytes that the cache would hold.
    fn reload(&mut self) {
        let part = |number| Part::decode(number, &self.index.encode_part(number)).unwrap();
        self.index = Index::of_parts((0..self.index.part_count()).map(part)).unwrap();
        self.texts.iter().for_each(|(name, text)| {
            self.index.restore(Arc::new(Document::new(name, text.clone())))
        });
        self.findings = Findings::default();
        self.findings.update(&self.index, self.index.everything(), None);
    }
}

const TOTAL: &str =
    "def total(a, b) do\n  c = load(a, b)\n  d = tax(c, b) + fee(a)\n  store(round(d), c)\nend\n";
const OTHER: &str = "def other(x), do: x |> parse() |> check(:strict) |> render([x])\n";

#[test]
fn tells_verbatim_renamed_and_edited_copies_apart() {
    let summary = |copy: &str| Project::of(&[TOTAL, copy, OTHER]).summary();
    assert_eq!(summary(TOTAL), ["Verbatim 1.ex:1-5 2.ex:1-5"]);
    assert_eq!(summary(&TOTAL.replace('c', "n")), ["Renamed 1.ex:1-5 2.ex:1-5"]);
    assert_eq!(summary(&TOTAL.replace("fee(a)", "fee(abs(a))")), ["Edited 2.ex:1-5 1.ex:1-5"]);
    assert_eq!(summary("def total(a, b), do: a"), [""; 0]);
}

#[test]
fn finds_a_run_of_statements_at_its_full_length() {
    let run = "c = load(a, b)\nd = tax(c, b)\nstore(d, c)\n";
    let copy =
        format!("if start?(a, b, [a, b]), do: warn(a, b, {{a, b}})\n{run}stop(d, [c, b, a])");
    let mut project = Project::new(Options { min_similarity: 1.0, ..Options::sensitive() });
    project.put("1.ex", run);
    project.put("2.ex", &copy);
    assert_eq!(project.summary(), ["Verbatim 1.ex:1-3 2.ex:2-4"]);
}

#[test]
fn a_change_names_only_the_clones_that_it_affects() {
    let counts = |it: Changes| [it.added.len(), it.changed.len(), it.removed.len()];
    let mut project = Project::of(&[TOTAL, OTHER, OTHER]);
    assert_eq!(counts(project.put("4.ex", TOTAL)), [1, 0, 0]);
    assert_eq!(counts(project.put("4.ex", &format!("{TOTAL}# The end\n"))), [0, 0, 0]);
    assert_eq!(counts(project.put("4.ex", &format!("# The start\n{TOTAL}"))), [0, 1, 0]);
    assert_eq!(counts(project.change([("1.ex".into(), None)].into())), [0, 0, 1]);
}

#[test]
fn other_values_end_a_near_miss_although_its_identity_stays() {
    let first = r#"def f(a, b), do: g(h(a, b, "1", "2", "3", "4", "5"), a, b)"#;
    let second = first.replace("a, b)", "a, b, a)");
    let mut project = Project::of(&[first, &second]);
    assert_eq!(project.summary(), ["Edited 2.ex:1-1 1.ex:1-1"]);
    project.put("1.ex", &first.replace(", \"", ", \"x"));
    assert_eq!(project.summary(), [""; 0]);
}

#[test]
fn a_baseline_accepts_its_clones_until_one_gets_another_copy() {
    let mut project = Project::of(&[TOTAL, TOTAL]);
    let baseline = Baseline::from_json(
        &project.findings.accept(&project.index, &Gate::default(), None).to_json(),
    )
    .ok();
    let gate = Gate { baseline, ..Gate::default() };
    assert_eq!(
        project.findings.update(&project.index, Touched::default(), Some(gate)).removed.len(),
        1
    );
    assert_eq!(project.apply([("3.ex".into(), Some(TOTAL.into()))].into()).added.len(), 1);
    project.apply([("2.ex".into(), None), ("3.ex".into(), None)].into());
    assert_eq!(project.report().stale.len(), 1);
}

/// The second function resembles the last two, which the first has taken. Version 0.1.0 pairs it with
/// the more similar one, where one search after another takes the one whose labels are closer.
#[test]
fn the_first_edition_has_the_ids_that_version_0_1_0_gave() {
    let steps: String = (1..=20).map(|n| format!("a = step{n}(a, b)\n")).collect();
    let more = |word: &str, count| -> String {
        (1..=count).map(|n| format!("{word}{n}(:{word}, :{word}, :{word}, :{word})\n")).collect()
    };
    let bodies = [
        more("head", 5) + &steps,
        steps.clone() + &more("tail", 4),
        steps.replace("0(a, b)", "0(b, a)"),
        steps.replace("step7", "other7"),
    ];
    let usual =
        Options { min_mass: 30, min_fuzzy_mass: 60, min_similarity: 0.85, ..Options::sensitive() };
    let mut project = Project::new(usual);
    for (body, n) in bodies.iter().zip(1..) {
        project.put(&format!("{n}.ex"), &format!("def run(a, b) do\n{body}end\n"));
    }
    let options = &project.options.first_edition();
    let families =
        searches::by_first_edition(span::Corpus { files: &project.index.files, options });
    let families = findings::in_report_order(families.iter());
    let ids: Vec<_> = families.iter().map(|family| &family.id[..8]).collect();
    assert_eq!(
        ids,
        ["d10937a0", "6ffc89c7", "588f6220", "68562033", "84d622bc", "7609291d", "d87e137e"]
    );
}

#[test]
fn a_search_stops_after_a_hundred_failed_alignments_and_says_so() {
    // Each has the same calls in another order, so their labels cannot tell them apart.
    let mut random = Random(1);
    let mut shuffled = || {
        let mut calls: Vec<_> = (0..24).map(|n| format!("f{n}(a)")).collect();
        (1..calls.len()).for_each(|last| calls.swap(last, random.below(last + 1)));
        Some(format!("def f(a), do: g({})", calls.join(", ")))
    };
    let mut project = Project::new(Options { min_similarity: 0.9, ..Options::sensitive() });
    project.change((0..101).map(|n| (format!("{n}.ex"), shuffled())).collect());
    assert_eq!(project.report().stats.searches_cut_short, 0);
    project.change((101..104).map(|n| (format!("{n}.ex"), shuffled())).collect());
    assert_eq!(project.report().stats.searches_cut_short, 3);
}

#[test]
fn a_family_beyond_the_budget_is_split_alike_whatever_came_before() {
    let copy = |n: usize| (format!("{n}.ex"), Some(TOTAL.replace("fee", &format!("fee{n}"))));
    let mut project = Project::new(Options { min_fuzzy_mass: 20, ..Options::sensitive() });
    project.change((0..50).map(copy).collect());
    assert_eq!(project.report().stats.searches_cut_short, 0);
    project.change((50..111).map(copy).collect());
    for n in 111..116 {
        project.change([copy(n)].into());
        assert!(project.report().stats.searches_cut_short > 0);
    }
    project.change((0..66).map(|n| (format!("{n}.ex"), None)).collect());
    assert_eq!(project.report().stats.searches_cut_short, 0);
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = homolog_core::outline::mix(self.0, 0);
        (self.0 % limit as u64) as usize
    }

    /// Few names and few forms, so that much of the code is alike by chance.
    fn statement(&mut self) -> String {
        let [a, b] = [(); 2].map(|()| ["a", "b", "c"][self.below(3)]);
        match self.below(12) {
            10 | 11 => {
                let mut item = || {
                    let (tag, class) =
                        (["p", "b"][self.below(2)], "wide ".repeat(10 * self.below(2)));
                    format!(
                        "<{tag} :if={{@{a}}} class='c{} {class}'>{{tax({b})}}</{tag}>",
                        self.below(2)
                    )
                };
                format!("~H|<div>{}{}</div>{}|", item(), item(), item())
            }
            8 => format!("{a} |> trim(c) |> split({b}) |> step{}(c) |> join()", self.below(2)),
            9 => format!(
                "with {{:ok, x}} <- open({a}), :ok <- lock(x, c), do: step{}(x)",
                self.below(3)
            ),
            0 => format!("{a} = load({b}, {})", self.below(2)),
            1 => format!("Enum.map({a}, fn x -> tax(x, {b}) + fee(x) end)"),
            2 => format!("if ok?({a}), do: store({b}), else: retry({a}, {b})"),
            3 => format!("[{}, 2, 3, 4, 5, 6, 7, \"{b}\"]", self.below(2)),
            n => format!("step{n}({a}, c)"),
        }
    }

    fn function(&mut self) -> String {
        let body: String = (0..2 + self.below(5)).map(|_| self.statement() + "\n").collect();
        format!("def step{}(a, b, c) do\n{body}end\n", 4 + self.below(3))
    }

    /// Half of them have wiring.
    fn module(&mut self) -> String {
        let wiring =
            ["", "def start(a), do: start(__MODULE__, a, name: __MODULE__)\n"][self.below(2)];
        let functions: String = (0..3).map(|_| self.function()).collect();
        format!("defmodule M do\n{wiring}{functions}end\n")
    }

    fn edited(&mut self, text: &str) -> String {
        let mut lines: Vec<_> = text.lines().map(String::from).collect();
        let at = self.below(lines.len());
        match self.below(3) {
            _ if at == 0 || at + 1 == lines.len() => {}
            _ if lines[at].starts_with("def") => lines.insert(at, self.function()),
            _ if lines[at].starts_with("end") => lines.insert(at, self.statement()),
            0 => drop(lines.remove(at)),
            1 => lines[at] = self.statement(),
            _ => lines.insert(at, lines[at].clone()),
        }
        lines.join("\n")
    }
}

#[test]
fn random_changes_give_the_report_of_a_first_scan() {
    let (mut edited_clones, mut hulls) = (0, 0);
    for seed in 0..6 {
        let small =
            Options { min_mass: 14, min_fuzzy_mass: 30, min_worth: 0.6, ..Options::sensitive() };
        let mut project = Project::new(if seed % 2 == 0 { Options::sensitive() } else { small });
        let mut random = Random(seed);
        for _ in 0..50 {
            let mut files = BTreeMap::new();
            for _ in 0..1 + random.below(3) / 2 * random.below(6) {
                let [name, other] = [(); 2].map(|()| format!("{}.ex", random.below(14)));
                let text =
                    match (random.below(8), project.texts.get(&name), project.texts.get(&other)) {
                        (0, ..) => None,
                        (1, _, Some(renamed)) => {
                            files.insert(other, None).map_or(Some(renamed.clone()), |it| it)
                        }
                        (2 | 3, _, Some(text)) | (_, Some(text), _) => Some(random.edited(text)),
                        _ => Some(random.module()),
                    };
                files.insert(name, text);
            }
            if random.below(8) == 0 {
                project.reload();
            }
            let removed = project.change(files).removed;
            edited_clones += removed.iter().filter(|it| it.similarity < 1.0).count();
            hulls += removed.iter().filter(|it| it.is_hull).count();
        }
    }
    assert!(edited_clones > 250, "the changes must keep breaking up near misses");
    assert!(hulls > 10, "and findings that were folded from several");
}
