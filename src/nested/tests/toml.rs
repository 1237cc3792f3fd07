use super::{File, fault};
use crate::nested::Syntax;

pub(super) const MANIFEST: &str = r#"name = 'shop' # Public
site.url = "a\u002Eb"

# The tools
[tool.fmt]
width = 1_00

[[bin]]
name = "a"
deps = { x = "1", y.z = [1, 2] }

[tool.lint]

[[bin]]
name = "b"
"#;

#[test]
fn tables_show_in_the_order_of_the_file_and_take_each_edit() {
    let file = File::new(Syntax::Toml, MANIFEST);
    assert_eq!(
        file.view(),
        "name = \"shop\"\nsite.url = \"a.b\"\ntool.fmt.width = 1_00\nbin[0].name = \"a\"\nbin[0].deps.x = \"1\"\n\
         bin[0].deps.y.z[0] = 1\nbin[0].deps.y.z[1] = 2\ntool.lint = {}\nbin[1].name = \"b\"\n"
    );
    file.edit(
        &[("a.b", "a.c"), ("shop", "it's")],
        &[("Eb", "Ec"), ("'shop'", "\"it's\"")],
    );
    file.edit(
        &[("", "top = 1\nsite.port = 80\ntool.fmt.tabs = true\n")],
        &[
            ("Eb\"\n", "Eb\"\nsite.port = 80\ntop = 1\n"),
            ("1_00\n", "1_00\ntabs = true\n"),
        ],
    );
    file.edit(&[("tool.fmt.", "tool.format.")], &[("fmt", "format")]);
    file.edit(
        &[("", "bin[7].name = \"c\"\nnew.a.b = 1\n")],
        &[("", "\n[[bin]]\nname = \"c\"\n\n[new.a]\nb = 1\n")],
    );
    file.edit(&[("", "bin[0].deps.w = 2\n")], &[("2] }", "2], w = 2 }")]);
    file.edit(
        &[("tool.fmt.width = 1_00\n", "")],
        &[("# The tools\n[tool.fmt]\nwidth = 1_00\n\n", "")],
    );
    file.refuses(&[("1_00", "null")], "quote it");
    file.refuses(&[("1_00", "2024-02-30")], "quote it");
    assert!(fault(Syntax::Toml, "a = 1\na = 2\n").starts_with("line 2"));
}
