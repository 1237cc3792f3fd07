//! JSON, YAML and XML beside jq, fy-tool and xmllint.

use fastrand::Rng;

use crate::editor::{BACKSPACE, Editor, latencies};
use crate::inputs::{MB, folder, made, name, word};
use crate::measure::{cost, peer, ratio, run};

const END_OF_VALUE: [&str; 2] = ["\x1b[F", "\x1b[D"];

/// A file of about `bytes` bytes, and how many people it has. Each has eight values.
fn people(kind: &str, bytes: usize) -> (String, usize) {
    let [head, between, tail] = match kind {
        "json" => ["{\n  \"people\": [\n", ",\n", "\n  ]\n}\n"],
        "line.json" => ["{\"people\":[", ",", "]}\n"],
        "yaml" => ["people:\n", "", ""],
        "stream.yaml" => ["", "", ""],
        _ => ["<?xml version=\"1.0\"?>\n<people>\n", "", "</people>\n"],
    };
    let person = |id: usize, rng: &mut Rng| {
        let (name, [city, street, one, two]) = (name(id), [(); 4].map(|()| word(rng)));
        let json = format!(
            "    {{\n      \"id\": {id},\n      \"name\": \"{name}\",\n      \"active\": true,\n      \"email\": \"{name}@example.org\",\n      \
             \"address\": {{\n        \"city\": \"{city}\",\n        \"street\": \"{street}\"\n      }},\n      \
             \"tags\": [\n        \"{one}\",\n        \"{two}\"\n      ]\n    }}"
        );
        let yaml = format!(
            "id: {id}\nname: x{name}\nactive: true  # checked\nemail: \"{name}@example.org\"\naddress:\n  city: x{city}\n  street: x{street}\ntags: [x{one}, x{two}]"
        );
        match kind {
            "json" => json,
            "line.json" => json.replace([' ', '\n'], ""),
            "yaml" => format!("  - {}\n", yaml.replace('\n', "\n    ")),
            "stream.yaml" => format!("---\n{yaml}\n"),
            _ => format!(
                "  <person id=\"{id}\">\n    <name>{name}</name>\n    <active>true</active>\n    <email>{name}@example.org</email>\n    \
                 <address>\n      <city>{city}</city>\n      <street>{street}</street>\n    </address>\n    <tag>{one}</tag>\n    <tag>{two}</tag>\n  </person>\n"
            ),
        }
    };
    let count = bytes / person(500_000, &mut Rng::with_seed(1)).len();
    let file = made(&format!("people-{bytes}.{kind}"), |out| {
        let mut rng = Rng::with_seed(1);
        for id in 0..count {
            write!(
                out,
                "{}{}",
                if id == 0 { head } else { between },
                person(id, &mut rng)
            )?;
        }
        out.write_all(tail.as_bytes())
    });
    (file, count)
}

pub fn nested() {
    println!(
        "{:18}{:>18}{:>8}{:>9}{:>18}{:>8}{:>8}{:>20}{:>13}",
        "nested",
        "get",
        "/ peer",
        "/ tenth",
        "put, one edit",
        "/ get",
        "memory",
        "key: median, 99th",
        "first frame"
    );
    for (kind, size, other) in [
        ("json", 100, "jq ."),
        ("line.json", 100, "jq ."),
        ("yaml", 30, "fy-tool --testsuite"),
        ("stream.yaml", 30, "fy-tool --testsuite"),
        ("xml", 100, "xmllint"),
    ] {
        let ((file, count), (tenth, _)) = (people(kind, size * MB), people(kind, size * MB / 10));
        let [get, smaller] = [&file, &tenth].map(|file| cost(&format!("lensed get {file}")));
        run(&format!(
            "lensed get {file} | sed '{}s/@/@q/' >edited",
            count / 2 * 8 + 4
        ));
        run(&format!("! lensed put {file} edited | cmp -s - {file}"));
        let put = cost(&format!("lensed put {file} edited"));
        let length = std::fs::metadata(folder().join(&file)).map_or(1, |file| file.len());

        let mut editor = Editor::open(&file);
        let [median, high, _] = latencies(
            &mut editor,
            &["x", "y", "z", "w", BACKSPACE],
            |editor, place| {
                editor.go_to_line(place * count / 20 * 8 + 4);
                END_OF_VALUE.iter().for_each(|key| _ = editor.press(key));
            },
        );
        let first_frame = editor.first_frame.as_secs_f64() * 1000.0;
        drop(editor);
        println!(
            "{kind:14}{size:4}{get}{:>8}{:>9}{put}{:>8}{:7.1}x{median:7.2} ms{high:7.2} ms{first_frame:10.0} ms",
            peer(&format!("{other} {file}")).map_or("-".to_owned(), |other| format!(
                "{:.3}x",
                get.seconds / other.seconds
            )),
            ratio(get, Some(smaller)),
            ratio(put, Some(get)),
            put.peak_bytes as f64 / length as f64,
        );
    }
    // The view grows with the depth, so the time is for each byte of it.
    let [shallow, deep] = [90, 900].map(|depth| {
        let values = vec!["1"; 100_000].join(",");
        let file = made(&format!("depth-{depth}.json"), |out| {
            write!(
                out,
                "{}[{values}]{}",
                "{\"a\":".repeat(depth),
                "}".repeat(depth)
            )
        });
        cost(&format!("lensed get {file}")).seconds / (2 * depth + 12) as f64
    });
    println!(
        "ten times the depth: {:.2}x the time for each byte printed",
        deep / shallow
    );
    let sample = format!("{}/lenses/samples/yaml.yaml", env!("CARGO_MANIFEST_DIR"));
    let first_frame = [(); 5]
        .map(|()| Editor::open(&sample).first_frame)
        .into_iter()
        .min();
    println!(
        "first frame of a short YAML file: {:?}",
        first_frame.unwrap_or_default()
    );
}
