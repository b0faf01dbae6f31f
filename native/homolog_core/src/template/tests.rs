use super::*;
use crate::fixture::show;
use crate::limits::MAX_DEPTH;
use crate::parser::parse;

const READING: Reading = Reading { braces: Braces::Code, answers: &|_| None };

fn read(text: &str) -> Expanded<'static> {
    Expanded::of_template(text, READING).unwrap()
}

/// The content as an S-expression.
fn tree(text: &str) -> String {
    let expanded = read(text);
    assert_eq!(expanded.notes.faults, []);
    let shown = show(&expanded.tree);
    shown["(~H ".len()..shown.len() - 1].into()
}

/// The message of the fault, after the text from its place on.
fn fault(text: &str) -> String {
    let Fault { offset, message, .. } = read(text).notes.faults.remove(0);
    format!("{} | {message}", &text[offset as usize..])
}

#[test]
fn an_element_is_a_call_with_its_attributes_and_its_content() {
    assert_eq!(
        tree(r#"<p b="1" a {@c}>x {@y}</p>"#),
        r#"(<p {:a :true} {:b "1"} {: c} (__block__ "x" y))"#
    );
    assert_eq!(tree("<br><.a /><A.b></A.b>"), "(__block__ (<br) (<.a) (<A.b))");
    assert_eq!(
        tree("<.a :let={x}><:b :let={y}>{x + y}</:b></.a>"),
        "(<.a (<:b (fn (-> [y] (+ x y)))) (fn (-> [x] (__block__))))"
    );
    assert_eq!(tree(r#"<a do="x" />"#), r#"(<a {:do= "x"})"#);
}

#[test]
fn a_block_is_the_elixir_around_its_bodies() {
    assert_eq!(
        tree("<%= if @a do %>x<% else %><b /><% end %>"),
        r#"(if a [{:do "x"} {:else (<b)}])"#
    );
    assert_eq!(
        tree("<%= case @a do %>\n<% 1 -> # one %><% _ -> %>y<% end %>"),
        r#"(case a [{:do [(-> [1] (__block__)) (-> [_] "y")]}])"#
    );
    assert_eq!(tree("<%= f(@a, fn b -> %>{b}<% end) %>"), "(f a (fn (-> [b] b)))");
    assert_eq!(tree(r#"<%= @page.after %><%= "do" %>"#), r#"(__block__ ((. page :after)) "do")"#);
}

#[test]
fn spellings_of_the_same_markup_are_one_tree() {
    let spellings: [&[&str]; 12] = [
        &[
            "<p>a b</p>",
            "<p\n>\n  a\n  b\n</p>",
            "<p>a <!-- c --> <%!-- d --%><%# e %><% # f %>b</p>",
        ],
        &["<a x='1' y />", r#"<a y={true} x={"1"}></a>"#],
        &[
            r#"<a class="x y" />"#,
            "<a class='y\n x' />",
            r#"<a class={"y x"} />"#,
            r#"<a class={["y", "x"]} />"#,
        ],
        &[
            r#"<a class={["x", @b && "y z", @c && "w"]} />"#,
            r#"<a class={[@c && "w", @b && "z y", "x"]} />"#,
        ],
        &[r#"<a class={[f(@b), g(@c), "x y"]} />"#, r#"<a class={[~w(y x), g(@c), f(@b)]} />"#],
        &[r#"<a class={"x y p-#{@b} z"} />"#, r#"<a class={"z x p-#{@b}  y"} />"#],
        &[r#"<svg><g class="x y" /></svg>"#, r#"<svg><g class="y x" /></svg>"#],
        &["<b :for={x <- @a} :if={y = x} />", "<%= for x <- @a, y = x do %><b /><% end %>"],
        &["{@a.b}", "<%= @a.b %>", "{assigns.a.b}"],
        &["<b :if={@a} />", "<%= if @a do %>\n  <b />\n<% end %>"],
        &[
            "<b :if={x} :for={x <- @a} />",
            "<%= for x <- @a, x do %><b /><% end %>",
            "<%= for x <- @a do %><b :if={x} /><% end %>",
        ],
        &[r#"<svg><g a="1" b="2" /></svg>"#, "<svg>\n<g b='2' a='1'></g></svg>"],
    ];
    for alike in spellings {
        alike.iter().for_each(|other| assert_eq!(tree(other), tree(alike[0]), "{other}"));
    }
}

#[test]
fn markup_that_renders_otherwise_is_another_tree() {
    for [left, right] in [
        ["<%= f() %>", "<% f() %>"],
        ["<%= if f() do %>a<% end %>", "<% if f() do %>a<% end %>"],
        [r#"<a class={@s == "a b" && "c"} />"#, r#"<a class={@s == "b a" && "c"} />"#],
        ["<a {@x} {@y} />", "<a {@y} {@x} />"],
        [r#"<a class={"b a#{@x}"} />"#, r#"<a class={"a b#{@x}"} />"#],
        [r#"<a title="x y" />"#, r#"<a title="y x" />"#],
        ["<svg><g><a /></g></svg>", "<svg><g /><a /></svg>"],
    ] {
        assert_ne!(tree(left), tree(right));
    }
}

#[test]
fn braces_and_tags_are_text_where_live_view_takes_them_so() {
    assert_eq!(tree("<style>a > b {c}<%= @d %></style>"), "(<style (__block__ :~ a > b {c} d))");
    assert_eq!(
        tree("<p phx-no-curly-interpolation><b>{a}</b><%= b %></p>{c}"),
        r#"(__block__ (<p {:phx-no-curly-interpolation :true} (__block__ (<b "{a}") b)) c)"#
    );
    assert_eq!(tree("<script><%= if a do %>b<% end %></script>"), "(<script (if a [{:do :~ b}]))");
    assert_eq!(tree("<!-- <a> {b} <%= c %> -->"), "c");
    let old =
        Expanded::of_template("<a b={c}>{ d</a>", Reading { braces: Braces::Text, ..READING });
    assert_eq!(show(&old.unwrap().tree), r#"(~H (<a {:b c} "{·d"))"#);
}

#[test]
fn a_fault_has_its_place_and_its_cause() {
    for (text, expected) in [
        ("<a><b></a>", "</a> | unexpected </a>: <b> is still open"),
        ("x<a>", "<a> | <a> is not closed before the template ends"),
        ("<br></br>", "</br> | unexpected </br>: that tag is void, and is never closed"),
        ("<%= if a do %><b><% end %>", "<b><% end %> | <b> is not closed before its block ends"),
        ("<a><%= if a do %></a>", "</a> | unexpected </a>: a block is still open"),
        ("x<%= if a do %>y", "<%= if a do %>y | a block is not closed before the template ends"),
        ("<a><% else %>", "<% else %> | <% else %> belongs to no block. Is a do missing?"),
        ("a < b", " b | a tag's name is missing after <. In text, write &lt;"),
        ("<a b=c>", "c> | a value must be in quotes or in braces"),
        ("<a b=\"<%= c %>\">", "\"<%= c %>\"> | this value is not closed before the next <%"),
        ("<a>{b</a>", "{b</a> | this { is not closed"),
        ("<a><:b /></a>", "<:b /></a> | the slot <:b> must be directly inside a component"),
        ("<a :for={b} />", ":for={b} /> | :for must be like {item <- items}"),
        ("<a :if={b} :if={c} />", ":if={c} /> | :if is given twice"),
        ("<a :if=\"b\" />", ":if=\"b\" /> | :if must have code in braces"),
        ("a<%= b", "<%= b | <%= is not closed by %>"),
        ("a<!-- b", "<!-- b | <!-- is not closed by -->"),
    ] {
        assert_eq!(fault(text), expected);
    }
}

#[test]
fn code_that_the_parser_declines_is_asked_for_once() {
    let text = "{é}<%= if é do %>{é}<% end %>";
    let Err(Declined(texts)) = Expanded::of_template(text, READING) else { panic!("not declined") };
    assert_eq!(texts, [" if é do \n__body__\n end ", "é"]);
}

#[test]
fn nodes_have_their_places_in_the_file() {
    let heredoc =
        "f(~H\"\"\"\n    <p :if={@b}>\n      a\n\n      {g(1,\n        2)}\n    </p>\n    \"\"\")";
    let escaped = r#"~H"<a b=\"é\">{c}</a>""#;
    let places = |text: &str| {
        let expanded = Expanded::of_elixir(text, parse(text).unwrap(), Some(READING)).unwrap();
        let inner = expanded.tree.nodes.ids().filter(|&id| expanded.markup[id] != Markup::Root);
        let ranges = inner
            .filter(|&id| expanded.markup[id].is_in_template())
            .filter_map(|id| expanded.ranges[id]);
        ranges.map(|range| collapsed(range.of(text))).collect::<Vec<_>>()
    };
    let element = "<p :if={@b}> a {g(1, 2)} </p>";
    assert_eq!(places(heredoc), [element, "@b", element, "a", "{g(1, 2)}", "1", "2"]);
    assert_eq!(places(escaped), [r#"<a b=\"é\">{c}</a>"#, r#""é\""#, "{c}"]);
}

#[test]
fn needs_no_stack_for_depth_and_has_a_limit() {
    let nest = |depth: u32| {
        let [open, close] =
            ["<a :if={b}><%= if c do %>", "<% end %></a>"].map(|it| it.repeat(depth as usize / 3));
        read(&(open + &close)).notes.faults
    };
    let run = move || [nest(MAX_DEPTH), nest(MAX_DEPTH + 3)];
    let [within, beyond] =
        std::thread::Builder::new().stack_size(128 * 1024).spawn(run).unwrap().join().unwrap();
    assert_eq!(within, []);
    assert!(beyond[0].is_limit);
}
