//! `--only`.

use crate::sandbox::keys::*;
use crate::sandbox::{Ran, Sandbox, run};

const INI: &str = "top = 1\n[db]\n; Where\nhost = a\nport = 1 ; odd\n[log]\nlevel = 2\n[web]\nroot = /\nhost = b\nuser = w\n";
const TABLE: &str = "id,name,city\n1,Cy,Oslo\n2,Al,Rome\n3,Bo,Oslo\n4,Di,Rome\n";

fn put(name: &str, text: &str, options: &str, view: &str) -> (String, Ran) {
    let sandbox = Sandbox::new();
    sandbox.write(name, text);
    let ran = sandbox.run(&format!("put {name} - --in-place {options}"), view);
    (sandbox.read(name), ran)
}

#[test]
fn matching_records_show_under_their_parents() {
    let sandbox = Sandbox::new();
    for [name, text, filter, view] in [
        ["php.ini", INI, "^host", "[db]\nhost = a\n[web]\nhost = b\n"],
        ["php.ini", INI, "nothing", ""],
        [
            "a.csv",
            TABLE,
            "Oslo$",
            "id\tname\tcity\n1\tCy\tOslo\n3\tBo\tOslo\n",
        ],
        [
            "a.md",
            "# A\n## B\n### Run\n## C\n# D\n",
            "Run",
            "# A\n## B\n### Run\n",
        ],
        [
            "setup.cfg",
            "[a]\nx =\n  one\n  two\ny = 1\n",
            "two",
            "[a]\nx =\n  one\n  two\n",
        ],
        [
            "a.toml",
            "a = [\n  1,\n  2,\n]\nb = 3\n",
            "2",
            "a = [\n    2,\n]\n",
        ],
        [
            "a.toml",
            "a = [\n  1,\n]\nb = 3\n",
            "^a",
            "a = [\n    1,\n]\n",
        ],
        ["a.txt", "one\n\ntwo\nthree", "t", "two\nthree"],
    ] {
        sandbox.write(name, text);
        assert_eq!(
            sandbox.run(&format!("get {name} --only {filter}"), "").out,
            view
        );
        assert_eq!(
            sandbox
                .run(&format!("put {name} - --only {filter}"), view)
                .out,
            text
        );
    }
    assert_eq!(sandbox.run("get php.ini --only (", "").code, 2);
    assert_eq!(sandbox.run("sync php.ini view --only a", "").code, 2);
}

#[test]
fn hidden_records_keep_their_place_and_their_section() {
    let db = "[db]\n; Where\nhost = a\nport = 1 ; odd\n";
    let (log, web) = (
        "[log]\nlevel = 2\n",
        "[web]\nroot = /\nhost = b\nuser = w\n",
    );
    for (view, expected) in [
        (
            "[db]\nserver = a\n[www]\nhost = b\n",
            INI.replace("host = a", "server = a").replace("web", "www"),
        ),
        (
            "[db]\nhost = a\nnew = 1\n[web]\nhost = b\n",
            INI.replace("= a\n", "= a\nnew = 1\n"),
        ),
        ("[db]\nhost = a\n[web]\n", INI.replace("host = b\n", "")),
        (
            "[db]\nhost = a\n[web]\nhost = b\n[new]\nk = 1",
            format!("{INI}[new]\nk = 1\n"),
        ),
        (
            "[db]\nhost = a\n[new]\nk = 1\n[web]\nhost = b\n",
            format!("top = 1\n{db}[new]\nk = 1\n{log}{web}"),
        ),
    ] {
        let (saved, ran) = put("php.ini", INI, "--only host", view);
        assert_eq!((saved, &*ran.err), (expected, ""));
    }
    let (saved, _) = put(
        "php.ini",
        INI,
        "--only host",
        "[web]\nhost = b\n[db]\nhost = a\n",
    );
    let places = ["top = 1\n", web, db].map(|part| saved.find(part).unwrap());
    assert!(
        places.is_sorted() && saved.contains(log) && saved.len() == INI.len(),
        "{saved}"
    );
}

#[test]
fn deleting_a_parent_lists_its_hidden_members() {
    let (saved, ran) = put("php.ini", INI, "--only host", "[db]\nhost = a\n");
    assert_eq!(saved, INI[..INI.find("[web]").unwrap()]);
    assert_eq!(
        ran.err,
        "php.ini:9:1: hidden text dropped: \"root = /\"\nphp.ini:11:1: hidden text dropped: \"user = w\"\n"
    );
}

#[test]
fn rows_are_picked_and_edited_with_their_hidden_cells() {
    let options = "--only Oslo --arg columns=name,city";
    let (saved, _) = put("a.csv", TABLE, options, "name\tcity\nBo\tOslo\nCy\tOslo\n");
    let mut rows: Vec<_> = saved.lines().collect();
    assert!(saved.find("Bo") < saved.find("Cy") && saved.find("Al") < saved.find("Di"));
    rows[1..].sort_unstable();
    assert_eq!(rows.join("\n") + "\n", TABLE);
    let by_position = format!("{options} --pair position");
    let (saved, _) = put("a.csv", TABLE, &by_position, "name\tcity\nX\tY\nAl\tRome\n");
    assert_eq!(
        saved,
        TABLE
            .replace("Cy,Oslo", "X,Y")
            .replace("Bo,Oslo", "Al,Rome")
    );
    let (saved, ran) = put("a.csv", TABLE, &by_position, "name\tcity\nX\tY\n");
    assert_eq!((&*saved, ran.code), (TABLE, 1));
}

#[test]
fn a_misfit_is_placed_in_the_narrowed_view() {
    let (saved, ran) = put(
        "php.ini",
        INI,
        "--only host",
        "[db]\nhost = a\n[web]\nhost = \"b\n",
    );
    assert_eq!((&*saved, ran.code), (INI, 1));
    assert!(
        ran.err.starts_with("standard input:4:") || ran.err.starts_with("standard input:5:"),
        "{}",
        ran.err
    );
    let (_, ran) = put("f.notes", "a 1\nb 2\nc 3\n", "--only c", "c = 3\nd\n");
    assert!(ran.err.starts_with("standard input:2:2:"), "{}", ran.err);
}

#[test]
fn both_editors_open_narrowed() {
    let sandbox = Sandbox::new();
    sandbox.write("php.ini", INI);
    let mut editor = sandbox.edit("php.ini --only ^host");
    editor
        .expect("only ^host")
        .send(&[DOWN, DOWN, DOWN, END, "x", SAVE])
        .expect("Saved");
    assert_eq!(sandbox.read("php.ini"), INI.replace("= b", "= bx"));

    let mut command = sandbox.command("edit php.ini --editor --only host");
    let ran = run(command.env("EDITOR", "sed -i -e 3,4d -e s/a/z/"), "");
    assert!(
        ran.code == 0 && ran.err.contains("dropped: \"user = w\""),
        "{ran:?}"
    );
    assert_eq!(
        sandbox.read("php.ini"),
        INI[..INI.find("[web]").unwrap()].replace("= a", "= z")
    );
}

#[test]
fn nested_values_and_rows_are_picked_and_the_rest_stays() {
    let yaml = "- n: a\n  port: 1 # low\n- n: b\n  port: 2\n  up: true\n";
    let (file, _) = put("a.yaml", yaml, "--only port", "[0].port = 5\n[0].x = 1\n");
    assert_eq!(
        file,
        "- n: a\n  port: 5 # low\n  x: 1\n- n: b\n  up: true\n"
    );
    let (file, _) = put(
        "a.yaml",
        yaml,
        "--arg view=table --only ^b",
        "n\tport\tup\nb\t3\ttrue\n",
    );
    assert_eq!(file, yaml.replace('2', "3"));
}

#[test]
fn a_view_that_has_the_hidden_lines_is_refused() {
    for (filter, view) in [
        ("host", INI.replace("; Where\n", "").replace(" ; odd", "")),
        (
            "top",
            INI.replace("; Where\n", "")
                .replace(" ; odd", "")
                .replace("= 2", "= 3"),
        ),
        ("gone", "[db]\nhost = a\n[web]\nhost = b\n".to_owned()),
        ("root", "[web]\nroot = /\nuser = w\n".to_owned()),
    ] {
        let (saved, ran) = put("php.ini", INI, &format!("--only {filter}"), &view);
        assert!(
            saved == INI && ran.code == 1 && ran.err.contains("has this line already"),
            "{filter}: {ran:?}"
        );
    }
    // Another section has this line, and that is no reason against it.
    let (saved, _) = put(
        "php.ini",
        INI,
        "--only host",
        "[db]\nhost = a\nlevel = 2\n[web]\nhost = b\n",
    );
    assert_eq!(saved, INI.replace("= a\n", "= a\nlevel = 2\n"));
}

#[test]
fn a_line_that_repeats_a_hidden_one_can_be_added_on_purpose() {
    let (text, view) = ("a\nb\n", "a\nb\n");
    let (saved, ran) = put("f.txt", text, "--only a", view);
    assert!(saved == text && ran.err.contains("--pair key"), "{ran:?}");
    assert_eq!(
        put("f.txt", text, "--only a --pair key", view).0,
        "a\nb\nb\n"
    );
    let sandbox = Sandbox::new();
    sandbox.write("f.txt", text);
    run(
        sandbox
            .command("edit f.txt --only a --editor")
            .env("EDITOR", "echo b >>"),
        "",
    );
    assert_eq!(sandbox.read("f.txt"), "a\nb\nb\n");
}

#[test]
fn a_line_that_becomes_equal_to_another_stays_in_its_place() {
    let text = "old();\n1\nnew();\n2\nold(x);\n3\n";
    let (saved, ran) = put("f.txt", text, "--only old|new", "new();\nnew();\nnew(x);\n");
    assert_eq!((saved, &*ran.err), (text.replace("old", "new"), ""));
    let (_, ran) = put("f.txt", "v1\na\nv2\nb\nv3\n", "--only v", "v2\nv3\nv4\n");
    assert!(ran.err.contains("--pair position"), "{ran:?}");
}

#[test]
fn a_hidden_field_stays_in_its_stanza_and_a_hidden_stanza_stays_apart() {
    let file = "A: 1\nB: 2\nC: 3\n\nD: 4\nC: 5\n\nE: 6\n";
    for [view, written] in [
        ["A: 1\nC: 3\n\nD: 4\nC: 5\n\n", file],
        ["A: 1\n\nD: 4\nC: 5\n\n", &file.replace("C: 3\n", "")],
        [
            "D: 4\nC: 5\n\nA: 1\nC: 3\n\n",
            "D: 4\nC: 5\n\nA: 1\nB: 2\nC: 3\n\nE: 6\n",
        ],
        ["A: 1\nC: 3\n\nD: 4\nC: 5\n", file],
    ] {
        let (read, ran) = put("control", file, "--only C", view);
        assert_eq!((ran.code, &*read), (0, written), "{ran:?}");
    }
}
