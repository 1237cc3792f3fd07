use super::{File, fault};
use crate::nested::Syntax;

pub(super) const WORKFLOW: &str = r#"# Ours

base: &base  # Shared
  retries: 3
  country: 'NO'
jobs:
  # The first
  - name: build
    <<: *base
    run: |  # Keep in step
      make

      make test
    tags: [a, "b", {c: on}]

  - name: !Ref Bucket
    note: >-
      one two
      three
    empty:
when: !If
- 2001-12-14
- ~
"#;

fn yaml(text: &str) -> File {
    File::new(Syntax::Yaml, text)
}

#[test]
fn aliases_tags_and_what_is_no_string_show_as_written() {
    assert_eq!(
        yaml(WORKFLOW).view(),
        "base.retries = 3\nbase.country = \"NO\"\njobs[0].name = \"build\"\njobs[0].<< = *base\njobs[0].run =\n| make\n|\n| make test\n|\n\
         jobs[0].tags[0] = \"a\"\njobs[0].tags[1] = \"b\"\njobs[0].tags[2].c = on\njobs[1].name = !Ref \"Bucket\"\n\
         jobs[1].note = \"one two three\"\njobs[1].empty = null\nwhen = !If\nwhen[0] = 2001-12-14\nwhen[1] = ~\n"
    );
    assert_eq!(
        yaml("? {a: 1}\n: [b: c]\n? d\n").view(),
        "\"{a: 1}\"[0].b = \"c\"\nd = null\n"
    );
}

#[test]
fn a_typed_string_stays_a_string() {
    let file = yaml("a: x\nb: 'x'\nc: [x]\n");
    for (typed, plain, single) in [
        ("no", "'no'", "'no'"),
        ("1.10", "'1.10'", "'1.10'"),
        ("1:30", "'1:30'", "'1:30'"),
        ("a: b", "'a: b'", "'a: b'"),
        ("*x", "'*x'", "'*x'"),
        ("a #b", "'a #b'", "'a #b'"),
        ("", "''", "''"),
        ("it's", "it's", "'it''s'"),
        ("a\\u0085", "\"a\\u0085\"", "\"a\\u0085\""),
    ] {
        let (a, b, c) = (
            format!("a: {plain}"),
            format!("b: {single}"),
            format!("[{plain}]"),
        );
        file.edit(
            &[("\"x\"", &format!("\"{typed}\""))],
            &[("a: x", &a), ("b: 'x'", &b), ("[x]", &c)],
        );
    }
    file.edit(
        &[("\"x\"", "\"p, q\"")],
        &[("a: x", "a: p, q"), ("'x'", "'p, q'"), ("[x]", "['p, q']")],
    );
    file.edit(
        &[("a = \"x\"", "on =\n| p\n|  q\n|")],
        &[("a: x", "'on': |\n  p\n   q")],
    );
    file.refuses(&[("a = \"x\"", "a = word")], "quote it");
    file.refuses(&[("a = \"x\"", "a = 2024-02-30")], "calendar");
}

#[test]
fn a_block_scalar_keeps_its_unchanged_lines() {
    let file = yaml(WORKFLOW);
    file.edit(
        &[("| make test\n", "| make check\n| done\n")],
        &[("make test", "make check\n      done")],
    );
    file.edit(&[("two three", "2 three")], &[("two", "2")]);
    file.edit(
        &[("| make test\n|\n", "| make test\n")],
        &[("run: |", "run: |-")],
    );
    yaml("a: |\n  x").edit(&[("", "b = 1\n")], &[("|\n  x", "|-\n  x\nb: 1")]);
    yaml("a: 1").edit(&[("1", "\n| x\n| y\n|")], &[("1", "|\n  x\n  y\n")]);
}

#[test]
fn members_come_go_and_move_in_the_style_of_their_siblings() {
    let file = yaml(WORKFLOW);
    file.edit(
        &[("jobs[0].name = \"build\"\n", "")],
        &[("name: build\n    ", "")],
    );
    file.edit(
        &[("", "jobs[5].name = \"z\"\njobs[5].with.a[0] = 1\n")],
        &[(
            "empty:\n",
            "empty:\n\n  - name: z\n    with:\n      a:\n        - 1\n",
        )],
    );
    file.edit(&[("empty = null", "empty = 1")], &[("empty:", "empty: 1")]);
    file.edit(
        &[("", "jobs[0].tags[9].d = \"x\"\n")],
        &[("on}]", "on}, {d: x}]")],
    );
    file.edit(
        &[(
            "when[0] = 2001-12-14\nwhen[1] = ~\n",
            "when[1] = ~\nwhen[0] = 2001-12-14\n",
        )],
        &[("- 2001-12-14\n- ~", "- ~\n- 2001-12-14")],
    );
    file.edit(
        &[("!Ref", "!Sub"), ("!If", "!Or")],
        &[("!Ref", "!Sub"), ("!If", "!Or")],
    );
    yaml("a: {}  # None yet\nb: 1\n").edit(
        &[("a = {}", "a.x = 1")],
        &[("{}  # None yet", " # None yet\n  x: 1")],
    );
    yaml("a:\n  x: 1\nb: 1\n").edit(&[("a.x = 1", "a = {}")], &[("\n  x: 1", " {}")]);
    yaml("- a: 1\n  # About b\n  b: 2 # Two\n").edit(
        &[("[0].a = 1\n", ""), ("", "[0].a = 1\n")],
        &[("a: 1\n  ", ""), ("", "  a: 1\n")],
    );
    yaml("a:\n  # Note\n  x: |\n    text\n  y: 1\nb:\n  c:\n    d: 1\n").edit(
        &[("a.x = \"text\\n\"\n", ""), ("", "b.c.x = \"text\\n\"\n")],
        &[
            ("  # Note\n  x: |\n    text\n", ""),
            ("", "    # Note\n    x: |\n      text\n"),
        ],
    );
}

#[test]
fn an_alias_is_never_left_without_its_anchor() {
    let (file, base) = (yaml(WORKFLOW), "base.retries = 3\nbase.country = \"NO\"\n");
    file.refuses(&[(base, "")], "2: the alias *base has no anchor before it");
    file.refuses(&[(base, ""), ("", base)], "the alias *base has no anchor");
    file.refuses(
        &[("when[1] = ~", "when[1] = *other")],
        "the alias *other has no anchor",
    );
    file.edit(
        &[("when[1] = ~", "when[1] = *base"), ("base.", "first.")],
        &[("~", "*base"), ("base:", "first:")],
    );
}

#[test]
fn documents_are_items_and_only_a_broken_one_is_odd() {
    let file = yaml("a: 1\n---\n# Second\nb: 2\n---\nc: [\n---\nd: 4\n");
    assert_eq!(
        file.view(),
        "[0].a = 1\n[1].b = 2\n?? ---\n?? c: [\n[3].d = 4\n"
    );
    file.edit(
        &[("[0].a = 1\n", ""), ("", "[0].a = 1\n[9].e = 5\n")],
        &[("a: 1\n", ""), ("", "---\na: 1\n---\ne: 5\n")],
    );
    assert!(fault(Syntax::Yaml, "a: 1\n b: 2\n").starts_with("line 2, column 3"));
}

#[test]
fn a_template_keeps_its_directives() {
    let file = yaml(
        "{{- if .on }}\nname: {{ include \"n\" . }}\nlabels:\n  {{- with .l }}\n  {{ $k }}: \"v{{ .a | default \"b\" }}\"\n  {{- end }}\n  z: 1\n{{- end }}\n",
    );
    assert_eq!(
        file.view(),
        "name = {{ include \"n\" . }}\nlabels.\"{{ $k }}\" = \"v{{ .a | default \\\"b\\\" }}\"\nlabels.z = 1\n"
    );
    file.edit(
        &[("\"v{{", "\"w{{"), ("\"n\"", "\"m\"")],
        &[("\"v{{", "\"w{{"), ("\"n\"", "\"m\"")],
    );
    file.edit(&[("labels.z = 1\n", "")], &[("  z: 1\n", "")]);
}

#[test]
fn no_member_crosses_a_condition_of_a_template() {
    let (block, text) = (
        "m:\n  {{- if .A }}\n  a: 1\n  {{- end }}\n",
        "{{- if .B }}\nb: 2\n{{- end }}\nc: 3\n",
    );
    let file = yaml(&[block, "d: 4\n", text].concat());
    file.edit(
        &[("m.a = 1\nd = 4\n", "d = 4\nm.a = 1\n")],
        &[(block, ""), ("d: 4\n", &["d: 4\n", block].concat())],
    );
    file.edit(&[("m.a = 1\n", "")], &[(block, "")]);
    file.edit(
        &[("", "m.z = 1\n"), ("b = 2\n", "b = 2\ne = 5\n")],
        &[("d: 4", "  z: 1\nd: 4"), ("c: 3", "e: 5\nc: 3")],
    );
    file.refuses(&[("b = 2\nc = 3\n", "c = 3\nb = 2\n")], "{{- if .B }}");
    yaml("m:\n  {{- if .A }}\n  a: 1\n{{- end }}\nb: 2\n")
        .refuses(&[("m.a = 1\n", "")], "from its end");
}

#[test]
fn comments_that_are_indented_below_a_member_are_inside_it() {
    let (first, second) = ("m:\n  a: 1\n  # b: 2", "k:\n  x: 1");
    let file = yaml(&format!("{first}\n\n{second}\n"));
    file.edit(
        &[("m.a = 1\n", ""), ("", "m.a = 1\n")],
        &[(&file.text, &format!("{second}\n\n{first}\n"))],
    );
}

#[test]
fn an_alias_keeps_its_own_anchor_and_a_new_label_is_a_new_item() {
    yaml("a: &x 1\nb: *x\nc: &x 2\nd: *x\n").refuses(&[("c = 2\n", "")], "another anchor");
    yaml("- a # one\n- b\n").edit(
        &[("[0] = \"a\"\n", ""), ("", "[5] = \"z\"\n")],
        &[("- a # one\n", ""), ("", "- z\n")],
    );
    yaml("200: a\n").edit(&[("200", "201")], &[("200", "201")]);
}

#[test]
fn an_anchor_on_a_key_counts_too() {
    let file = yaml("&k a: 1\n? [&in b]\n: 2\nc: 3\nd: *k\ne: *in\n");
    file.edit(&[("c = 3", "c = 4")], &[("c: 3", "c: 4")]);
    file.refuses(&[("a = 1\n", "")], "the alias *k has no anchor");
}
