//! The same million records flat, inside one record, in two lists and on one line.

use std::fs;

use crate::editor::{BACKSPACE, Editor, latencies};
use crate::inputs::{folder, made, name};
use crate::measure::{before, cost, ratio, run};

const RECORDS: usize = 1_000_000;
const LEFT: &str = "\x1b[D";

/// A name, the lens for what ends a record, the lens around the records, and in the file what
/// comes before them, after each, and halfway.
const SHAPES: [(&str, &str, &str, [&str; 3]); 5] = [
    (
        "flat",
        r#""\n""#,
        r#""{\n" . item* . "}\n""#,
        ["{\n", "\n", ""],
    ),
    (
        "wrapped",
        r#""\n""#,
        r#"<tracked "o" : "{\n" . item* . "}\n">*"#,
        ["{\n", "\n", ""],
    ),
    (
        "two",
        r#""\n""#,
        r#""{\n" . item* . "--\n" . item* . "}\n""#,
        ["{\n", "\n", "--\n"],
    ),
    (
        "oneline",
        r#"const "," "\n" ",""#,
        r#"const "{" "{\n" "{" . item* . "}\n""#,
        ["{", ",", ""],
    ),
    ("row", r#"",""#, r#""{" . item* . "}\n""#, ["{", ",", ""]),
];

pub fn nesting() {
    println!(
        "{:10}{:>20}{:>8}{:>10}{:>8}{:>18}{:>8}{:>8}{:>10}",
        "nesting",
        "key: median, 99th",
        "/ flat",
        "memory",
        "/ flat",
        "put, one edit",
        "/ flat",
        "memory",
        "/ before"
    );
    let mut flat = None;
    for (shape, end, main, [head, ending, halfway]) in SHAPES {
        let item = format!(
            r#"<tracked "i" : key [a-z]+ . "=" . copy [0-9]+ . del (" #" . [a-z]+) . {end}>"#
        );
        let module = shape[..1].to_uppercase() + &shape[1..];
        let program =
            format!("module {module} =\nopen Lensed\nlet item = {item}\nlet main = {main}\n");
        fs::write(folder().join(format!("{shape}.boom")), program).expect("a new file");
        let file = made(&format!("nesting.{shape}"), |out| {
            out.write_all(head.as_bytes())?;
            for number in 0..RECORDS {
                let between = if number == RECORDS / 2 { halfway } else { "" };
                write!(out, "{between}{}={number} #note{ending}", name(number))?;
            }
            out.write_all(b"}\n")
        });

        let rule = format!(
            "watch = \"off\"\n[[lens]]\nglobs = \"*.{shape}\"\nname = \"{}/{shape}.boom\"\n",
            folder().display()
        );
        let mut editor = Editor::configured(&file, &rule);
        let [median, high, _] = latencies(
            &mut editor,
            &["x", "y", "z", "w", BACKSPACE],
            |editor, place| {
                editor.find(&format!("={}", 100_001 + place * RECORDS / 25));
                editor.press(LEFT);
            },
        );
        let peak = editor.peak_bytes().unwrap_or(0) as f64;
        drop(editor);

        run(&format!(
            "lensed get {file} -l {shape}.boom | sed 's/=123456/=7/' >edited"
        ));
        let script = format!("lensed put {file} edited -l {shape}.boom");
        let put = cost(&script);
        let (flat_key, flat_peak, flat_put) = *flat.get_or_insert((median, peak, put));
        println!(
            "{shape:10}{median:7.2} ms{high:7.2} ms{:7.2}x{:7.0} MB{:7.2}x{put}{:>8}{:7.2}x{:>10}",
            median / flat_key,
            peak / 1e6,
            peak / flat_peak,
            ratio(put, Some(flat_put)),
            put.peak_bytes as f64 / flat_put.peak_bytes as f64,
            ratio(put, before(&script))
        );
    }
}
