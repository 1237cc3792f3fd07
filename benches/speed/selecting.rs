//! The tables for one value, and for many files in one view.

use std::fs;

use crate::editor::{BACKSPACE, END, Editor, latencies};
use crate::inputs::folder;
use crate::measure::{cost, cost_after, peer, ratio, run};

/// How many settings an ordinary file has, and how many a small one.
const ORDINARY: usize = 200;
const SMALL: usize = 20;

/// A file of `count` settings, of which the eighth has this `value`.
fn settings(extension: &str, count: usize, value: &str) -> String {
    let (head, line, tail): (_, fn(usize, &str) -> String, _) = match extension {
        "json" => (
            "{\n",
            |n, value| format!("  \"key{n}\": \"{value}\",\n"),
            "  \"last\": 0\n}\n",
        ),
        "yaml" => ("", |n, value| format!("key{n}: {value}\n"), ""),
        "toml" => ("", |n, value| format!("key{n} = \"{value}\"\n"), ""),
        "rs" => ("", |n, value| format!("let key{n} = {value}();\n"), ""),
        "conf" => ("", |n, value| format!("key{n} {value}\n"), ""),
        "xml" => (
            "<a>\n",
            |n, value| format!("  <key{n}>{value}</key{n}>\n"),
            "</a>\n",
        ),
        _ => ("", |n, value| format!("key{n}={value}\n"), ""),
    };
    let lines: String = (0..count)
        .map(|n| line(n, if n == 7 { value } else { "other" }))
        .collect();
    [head, &lines, tail].concat()
}

pub fn values() {
    println!(
        "{:22}{:>10}{:>10}{:>10}",
        "one of 200 values", "get --key", "set", "add"
    );
    for extension in [
        "ini",
        "conf",
        "env",
        "properties",
        "toml",
        "json",
        "yaml",
        "xml",
    ] {
        let (file, key) = (
            format!("values.{extension}"),
            if extension == "xml" { "a.key" } else { "key" },
        );
        fs::write(
            folder().join("values"),
            settings(extension, ORDINARY, "old"),
        )
        .expect("a new file");
        let fresh = format!("cp values {file}");
        let scripts = [
            format!("lensed get {file} --key {key}7"),
            format!("lensed set {file} {key}7 new"),
            format!("lensed set {file} {key}Z new"),
        ];
        let [get, set, add] = scripts.map(|script| cost_after(&fresh, &script).seconds * 1000.0);
        run(&format!("test \"$(lensed get {file} --key {key}Z)\" = new"));
        println!("{extension:22}{get:7.1} ms{set:7.1} ms{add:7.1} ms");
    }
}

/// A folder of small files, a hundred in each of its own folders. Every third has `old_name`.
fn tree(extension: &str, count: usize) -> String {
    let name = format!("tree-{extension}-{count}");
    let path = |n: usize| folder().join(format!("{name}/d{}/f{n}.{extension}", n / 100));
    for n in (0..count).filter(|&n| !path(n).exists()) {
        let value = if n % 3 == 0 {
            "old_name".to_owned()
        } else {
            format!("name{n}")
        };
        fs::create_dir_all(path(n).parent().expect("a folder")).expect("a new folder");
        fs::write(path(n), settings(extension, SMALL, &value)).expect("a new file");
    }
    // Git ignores Cargo's folder, and the walk must not.
    fs::write(folder().join(&name).join(".ignore"), "!*\n.ignore\n").expect("a new file");
    name
}

pub fn files() {
    println!(
        "{:34}{:>18}{:>8}{:>13}{:>12}{:>10}",
        "many files", "get", "/ rg", "first frame", "key, median", "99th"
    );
    for (extension, count, options) in [
        ("rs", 10_000, "-l grep --arg pattern=old_name"),
        ("yaml", 10_000, ""),
        ("yaml", 10_000, "--only old_name"),
        ("json", 10_000, ""),
        ("txt", 10_000, ""),
        ("ini", 10_000, ""),
        ("env", 10_000, ""),
    ] {
        let (tree, is_search) = (tree(extension, count), options.contains("old_name"));
        let shown = if is_search { count.div_ceil(3) } else { count };
        let script = format!("lensed get {tree} {options}");
        run(&format!("test $({script} | grep -c '^==> ') = {shown}"));
        let (get, ripgrep) = (
            cost(&script),
            is_search
                .then(|| peer(&format!("rg old_name {tree}")))
                .flatten(),
        );
        let options_apart: Vec<&str> = options.split_terminator(' ').collect();
        let open = || Editor::with_options(&tree, &options_apart, "watch = \"off\"");
        let first_frame = [(); 3]
            .map(|()| open().first_frame)
            .into_iter()
            .min()
            .unwrap_or_default();
        let lines = if extension == "rs" {
            1
        } else {
            SMALL + usize::from(extension == "json")
        };
        let go_to = |editor: &mut Editor, place: usize| {
            editor.go_to_line(2 + place * shown / 20 * (lines + 2));
            editor.press(END);
            editor.press("\x1b[D");
        };
        let [median, high, _] = latencies(&mut open(), &["x", "y", "z", BACKSPACE], go_to);
        println!(
            "{count:6} {:27}{get}{:>8}{:10.0} ms{median:9.2} ms{high:7.2} ms",
            format!(
                "{extension} {}",
                options.split(" --arg").next().unwrap_or_default()
            ),
            ratio(get, ripgrep),
            first_frame.as_secs_f64() * 1000.0,
        );
    }
}
