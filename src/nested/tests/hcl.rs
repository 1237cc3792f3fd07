use super::{File, fault};
use crate::nested::Syntax;

pub(super) const MODULE: &str = r#"variable "a" { default = 1 }

# The server
resource "vm" "web" {
  name  = "\u00e9 ${lookup(a, "b")}" # shown
  on    = !var.off
  ports = [
    80, # plain
  ]
  tags = {
    // Who pays
    "Cost centre" = "x",
    b : { c = 1 },
  }
  run = <<-EOT
    a \n
      ${b}
  EOT
  disk {}
  none = {}
}
"#;

fn hcl(text: &str) -> File {
    File::new(Syntax::Hcl, text)
}

#[test]
fn expressions_show_as_written_and_a_block_has_labels_or_an_index() {
    assert_eq!(
        hcl(MODULE).view().replace("\"resource vm web\"", "R"),
        r#""variable a".default = 1
R.name = "é ${lookup(a, \"b\")}"
R.on = !var.off
R.ports = [
|     80, # plain
|   ]
R.tags."Cost centre" = "x"
R.tags.b = { c = 1 }
R.run =
| a \n
|   ${b}
|
R.disk[0] = {}
R.none = {}
"#
    );
    for expression in [
        "a ? \"b\" : c[0].d[*].e",
        "{ for k, v in m : k => v... if v != null }",
        "[for a in b : upper(a) if a >= -1.5e3]",
        "\"a\" == provider::b::c(d...)",
        "f(<<A\nb\nA\n)",
        "merge({\na = 1\nin = 2\n(b) = 3\n})",
    ] {
        let shown = format!("x = {}\n", expression.replace('\n', "\n| "));
        assert_eq!(hcl(&format!("x = {expression}\n")).view(), shown);
    }
}

#[test]
fn attributes_blocks_and_objects_are_written_each_in_its_form() {
    let file = hcl(MODULE);
    file.edit(&[("vm web", "vm db")], &[("\"web\"", "\"db\"")]);
    file.edit(
        &[("!var.off\n", "!var.off\n\"resource vm web\".n = 2\n")],
        &[("off\n", "off\n  n     = 2\n")],
    );
    file.edit(
        &[("disk[0] = {}", "disk[0].a = 1")],
        &[("disk {}", "disk {\n    a = 1\n  }")],
    );
    file.edit(
        &[("disk[0] = {}", "disk = {}")],
        &[("disk {}", "disk = {}")],
    );
    file.edit(
        &[("none = {}", "none.\"a.b\" = 1")],
        &[("none = {}", "none = {\n    \"a.b\" = 1\n  }")],
    );
    file.edit(
        &[("", "\"resource vm web\".tags.d = 2\n")],
        &[("1 },\n", "1 },\n    d = 2,\n")],
    );
    file.edit(
        &[("", "\"variable a\".type = number\n")],
        &[("{ default = 1 }", "{\n  default = 1\n  type = number\n}")],
    );
    assert_eq!(
        file.losses(&[("\"resource vm web\".tags.\"Cost centre\" = \"x\"\n", "")]),
        ["// Who pays"]
    );
    file.refuses(&[("", "a[0] = 1\n")], "a list is one value");
    file.refuses(&[("", "\"a.b\" = 1\n")], "name of an attribute");
    file.refuses(&[("", "\"variable a\".default = 2\n")], "is there already");
}

#[test]
fn a_string_stays_a_string_and_an_expression_has_to_be_one() {
    let file = hcl(MODULE);
    file.edit(
        &[("\"x\"", r#""\" } # \\ $${ \n""#)],
        &[("\"x\"", r#""\" } # \\ $${ \n""#)],
    );
    file.edit(&[("| a \\n", "| \"a\"")], &[("a \\n", "\"a\"")]);
    file.edit(
        &[("| a \\n", "| EOT")],
        &[(
            "<<-EOT\n    a \\n\n      ${b}\n  EOT",
            "\"EOT\\n  ${b}\\n\"",
        )],
    );
    hcl("").edit(
        &[(". = {}", "a =\n| b\n| c\n|")],
        &[("", "a = <<-EOT\n  b\n  c\nEOT\n")],
    );
    hcl("a = \"\\u00e9 b\"\n").edit(&[(" b", " c")], &[(" b", " c")]);
    for typed in ["${a", "%{ if a }", "%{ endif }", "${}"] {
        file.refuses(
            &[("\"x\"", &format!("\"{typed}\""))],
            "only text is written $${",
        );
    }
    for typed in [
        "",
        "two words",
        "10.0.0.0/8",
        "/srv",
        "a +",
        "a ? b",
        "1 # c",
        "[1 2]",
        "1\n| b = 2",
        "1 }",
        "{a}",
        "{a, b}",
        "[a:b]",
        "()",
        "(1, 2)",
        "x[]",
        "[for x in y]",
        "\"x\"(1)",
        "a::b",
        "a.b(1)",
        "{for a in b : a}",
        "[a...]",
        "f(a..., b)",
        "{for = 1}",
    ] {
        file.refuses(&[("!var.off", typed)], "3: this is not an expression");
    }
}

#[test]
fn a_broken_file_gets_its_place_and_cause() {
    for (text, words) in [
        (
            "a {\n  b = [1,\n",
            "line 2, column 7 of the source: this bracket is not closed",
        ),
        (
            "a = <<EOT\nb\n",
            "line 1, column 5 of the source: this has no line EOT",
        ),
        (
            "a \"b\" = 1\n",
            "line 1, column 7 of the source: expected a { after the labels",
        ),
        (
            "a { b = 1\nc = 2 }\n",
            "line 1, column 10 of the source: expected a }, since",
        ),
        (
            "a = \"\\.\"\n",
            "line 1, column 6 of the source: this escape is not valid",
        ),
    ] {
        let message = fault(Syntax::Hcl, text);
        assert!(message.starts_with(words), "{message}");
    }
}

#[test]
fn a_string_shows_as_terraform_reads_it() {
    assert_eq!(hcl("a = <<-E\n\tb\n  c\nE\n").view(), "a =\n| b\n|  c\n|\n");
    assert_eq!(
        hcl("a = \"\\u0024{b} %\\u007b\"\n").view(),
        "a = \"$${b} %%{\"\n"
    );
    hcl("a = {\n  b = 1\n  for = 2\n}\n").refuses(&[("a.b = 1\n", "")], "for needs quotes");
}
