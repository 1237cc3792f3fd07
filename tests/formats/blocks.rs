//! One value of a file of blocks in braces.

use crate::{Folder, shown};

#[test]
fn the_path_or_the_content_says_the_dialect() {
    for (name, file, view) in [
        (
            "nginx/sites-available/default",
            "root /a//b#c; #d\n",
            "root = /a//b#c\n",
        ),
        ("named.conf.local", "notify no//a\n;\n", "notify = no\n"),
        ("apt.conf.d/10a", "#clear A;\n#a b;\n", "\"#clear\" = A\n"),
        ("logrotate.d/nginx", "rotate 4\n", "rotate = 4\n"),
        ("dhcpd.conf", "option a 1#b\n;\n", "\"option a\" = 1\n"),
        ("java.policy", "grant { a #b; };\n", "grant.a = #b\n"),
        (
            "zones",
            "zone \"a\" { type hint; };\n",
            "\"zone a\".type = hint\n",
        ),
    ] {
        assert_eq!(shown(name, file), view, "{name}");
    }
}

#[test]
fn a_value_that_is_set_stays_data() {
    for (name, file, arguments, result) in [
        ("a.nginx", "a 1;\n", "a b", "a b;\n"),
        ("a.nginx", "a 1;\n", "a b;c", "a \"b;c\";\n"),
        ("a.nginx", "a 1;\n", "a #b", "a \"#b\";\n"),
        ("a.nginx", "a 1;\n", "a \"b\"", "a \"\\\"b\\\"\";\n"),
        ("a.nginx", "a '1';\n", "a 2", "a '2';\n"),
        ("a.nginx", "a 1;\n", "a[1] 2", "a 1;\na 2;\n"),
        (
            "apt.conf",
            "A \"1\";\n",
            "B::C 2",
            "A \"1\";\nB::C \"2\";\n",
        ),
        ("named.conf", "", "include a", "include \"a\";\n"),
        (
            "named.conf",
            "forwarders { a; };\n",
            "forwarders[1] b",
            "forwarders { a; b; };\n",
        ),
        (
            "logrotate.conf",
            "/a {\n}\n",
            "/a.prerotate b",
            "/a {\n  prerotate\n    b\n  endscript\n}\n",
        ),
        ("a.tf", "a = var.b\n", "a --string var.c", "a = \"var.c\"\n"),
        ("a.tf", "", "locals.a 1", "locals {\n  a = 1\n}\n"),
        ("a.tf", "a = [1]\n", "a [2]", "a = [2]\n"),
        (
            "a.tf",
            "",
            "a[0].b.c 1",
            "a {\n  b = {\n    c = 1\n  }\n}\n",
        ),
    ] {
        let folder = Folder::new();
        folder.write(name, file);
        folder.text(&format!("set {name} {arguments}"));
        assert_eq!(
            std::fs::read_to_string(folder.0.path().join(name)).unwrap(),
            result
        );
    }
    let folder = Folder::new();
    folder.write("a.tf", "a = \"b\"\nc = [1]\n");
    assert!(folder.refusal("set a.tf a ${b}", 1).contains("write $${"));
    assert!(
        folder
            .refusal("set a.tf c 2", 1)
            .contains("the same brackets")
    );
}

#[test]
fn set_refuses_what_could_be_meant_in_two_ways() {
    let folder = Folder::new();
    folder.write("a.tf", "type = number\n");
    assert!(
        folder
            .refusal("set a.tf type string", 1)
            .contains("it is an expression")
    );
    folder.write("named.conf", "");
    assert!(
        folder
            .refusal("set named.conf zone␣b.org.type master", 1)
            .contains("\"zone b.org\"")
    );
    folder.text("set named.conf \"zone␣b.org\".type master");
    assert_eq!(
        folder.text("get named.conf"),
        "\"zone b.org\".type = master\n"
    );
}
