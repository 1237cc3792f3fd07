use super::{File, options, toml::MANIFEST, xml::PROJECT};
use crate::nested::{Options, Syntax};

pub(super) const USERS: &str = r#"{"few": [1], "users": [
  {"name": "Ada", "age": 36, "home": {"city": "Oslo"}, "zip": "0150"},
  // Moved
  {"name": "Bo\tB", "zip": "9000"},
  {"name": "Cy", "age": null, "home": {"city": "Rome"}}
]}
"#;

pub(super) fn table(syntax: Syntax, at: &str, columns: &str, text: &str) -> File {
    File::with(
        Options {
            is_table: true,
            at,
            columns,
            ..options(syntax)
        },
        text,
    )
}

#[test]
fn the_longest_list_shows_with_every_path_as_a_column() {
    assert_eq!(
        table(Syntax::Json, "", "", USERS).view(),
        "name\tage\thome.city\tzip\nAda\t36\tOslo\t0150\nBo\\tB\t\t\t9000\nCy\tnull\tRome\t\n"
    );
    assert_eq!(table(Syntax::Json, "few", "", USERS).view(), ".\n1\n");
    assert_eq!(
        table(Syntax::Toml, "bin", "name", MANIFEST).view(),
        "name\na\nb\n"
    );
    for at in ["", "p.deps", "p.deps.dep"] {
        assert_eq!(
            table(Syntax::Xml, at, "", PROJECT).view(),
            "@\"t:scope\"\tv\ntest\t1\n\t2\n"
        );
    }
}

#[test]
fn a_cell_keeps_its_type() {
    let file = table(Syntax::Json, "users", "", USERS);
    file.edit(
        &[("0150", "151"), ("Oslo", "true")],
        &[("0150", "151"), ("Oslo", "true")],
    );
    file.edit(
        &[("B\t\t", "B\t7\tBern"), ("null", "8")],
        &[
            (
                "\"9000\"",
                "\"9000\", \"age\": 7, \"home\": {\"city\": \"Bern\"}",
            ),
            ("null", "8"),
        ],
    );
    file.edit(&[("36", "")], &[("\"age\": 36, ", "")]);
    file.edit(
        &[("", "Di\t5\n")],
        &[(
            "\"Rome\"}}",
            "\"Rome\"}},\n  {\"name\": \"Di\", \"age\": 5}",
        )],
    );
    file.refuses(&[("36", "old")], "2: age has to stay a number");
    file.refuses(&[("zip", "code")], "1: the header has to stay");
    file.refuses(&[("0150", "0150\tx")], "more cells");
    table(Syntax::Yaml, "", "", "- a: x\n  b: 1\n").edit(&[("x", "no")], &[("x", "\"no\"")]);
}

#[test]
fn members_that_are_not_shown_follow_their_row() {
    let (file, bo) = (
        table(Syntax::Json, "", "name", USERS),
        "  // Moved\n  {\"name\": \"Bo\\tB\", \"zip\": \"9000\"},\n",
    );
    file.edit(
        &[("Ada\nBo\\tB\n", "Bo\\tB\nAda\n")],
        &[(bo, ""), ("[\n", &format!("[\n{bo}"))],
    );
    assert_eq!(
        file.losses(&[("Bo\\tB\n", "")]),
        ["// Moved", "\"zip\": \"9000\""]
    );
    let file = table(Syntax::Xml, "", "v", PROJECT);
    file.edit(
        &[("1\n", "1\n3\n")],
        &[("</v></dep>\n", "</v></dep>\n\t\t<dep><v>3</v></dep>\n")],
    );
    table(Syntax::Toml, "bin", "name", MANIFEST).edit(
        &[("b\n", "c\nd\n")],
        &[("\"b\"\n", "\"c\"\n\n[[bin]]\nname = \"d\"\n")],
    );
}
