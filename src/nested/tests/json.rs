use super::{File, fault, options};
use crate::nested::{Options, Syntax};

pub(super) const PACKAGE: &str = r#"// Ours
{
    "name": "caf\u00e9 \/ shop", // Never rename

    /* Run by hand */
    "scripts": {
        // Slow
        "build": "tsc",
        "test": "t"
    },
    // Loose remark

    "files": ["dist", "a b"],
    "@types/node": 1.10,
    "none": {},
    "people": [
        { "id": 1, "ok": true },
        { "id": 2, "ok": null }
    ]
}
"#;

fn json(text: &str) -> File {
    File::new(Syntax::Json, text)
}

#[test]
fn each_value_shows_with_its_path() {
    assert_eq!(
        json(PACKAGE).view(),
        "name = \"café / shop\"\nscripts.build = \"tsc\"\nscripts.test = \"t\"\nfiles[0] = \"dist\"\nfiles[1] = \"a b\"\n\
         \"@types/node\" = 1.10\nnone = {}\npeople[0].id = 1\npeople[0].ok = true\npeople[1].id = 2\npeople[1].ok = null\n"
    );
    assert_eq!(
        json("{a: 'x\\\ny\\nz\\n', b: [+.5, 0x1F,],}").view(),
        "a =\n| xy\n| z\n|\nb[0] = +.5\nb[1] = 0x1F\n"
    );
    assert_eq!(json(" 5").view(), ". = 5\n");
}

#[test]
fn an_edit_changes_only_the_bytes_of_its_node() {
    let file = json(PACKAGE);
    file.edit(&[("shop", "sh\\\"op")], &[("shop", "sh\\\"op")]);
    file.edit(&[("scripts.", "\"a.b\".")], &[("\"scripts\"", "\"a.b\"")]);
    file.edit(&[("1.10", "\"1.10\"")], &[("1.10", "\"1.10\"")]);
    file.edit(
        &[("", "scripts.lint = \"x\"\n")],
        &[("\"t\"\n", "\"t\",\n        \"lint\": \"x\"\n")],
    );
    file.edit(
        &[("files[0]", "files[7] = 0\nfiles[0]")],
        &[("[\"dist", "[0, \"dist")],
    );
    file.edit(
        &[("", "people[9].id = 3\n")],
        &[("null }\n", "null },\n        { \"id\": 3 }\n")],
    );
    file.edit(
        &[("none = {}", "none.a[0] = 1")],
        &[(
            "{},",
            "{\n        \"a\": [\n            1\n        ]\n    },",
        )],
    );
    file.edit(
        &[("scripts.test = \"t\"\n", "")],
        &[(",\n        \"test\": \"t\"", "")],
    );
    file.edit(
        &[("people[0].id = 1\npeople[0].ok = true\n", "")],
        &[("        { \"id\": 1, \"ok\": true },\n", "")],
    );
    json("{\"a\":[1,2],\"b\":{\"c\":1}}").edit(
        &[("", "d.e[0] = 1\nd.e[1] = 2\n")],
        &[("1}}", "1},\"d\":{\"e\":[1,2]}}")],
    );
    json("{\n  a: 'x',\n}").edit(
        &[("", "b = \"it's\"\n")],
        &[("'x',\n", "'x',\n  b: 'it\\'s',\n")],
    );
    json("[ 1\n, 2\n]").edit(
        &[("[0] = 1\n", ""), ("", "[5] = 3\n")],
        &[("1\n, 2", "2\n, 3")],
    );
}

#[test]
fn comments_beside_a_member_move_with_it_and_others_stay() {
    let file = json(PACKAGE);
    file.edit(
        &[
            ("scripts.build = \"tsc\"\n", ""),
            ("\"t\"\n", "\"t\"\nscripts.build = \"tsc\"\n"),
        ],
        &[(
            "// Slow\n        \"build\": \"tsc\",\n        \"test\": \"t\"",
            "\"test\": \"t\",\n        // Slow\n        \"build\": \"tsc\"",
        )],
    );
    file.edit(
        &[
            ("scripts.build = \"tsc\"\n", ""),
            ("none", "build = \"tsc\"\nnone"),
        ],
        &[
            ("        // Slow\n        \"build\": \"tsc\",\n", ""),
            ("\"none\"", "// Slow\n    \"build\": \"tsc\",\n    \"none\""),
        ],
    );
    let scripts = "scripts.build = \"tsc\"\nscripts.test = \"t\"\n";
    assert_eq!(
        file.losses(&[(scripts, "")]),
        ["/* Run by hand */", "// Slow"]
    );
    assert_eq!(
        file.losses(&[("files[0] = \"dist\"\nfiles[1] = \"a b\"\n", "")]),
        [""; 0]
    );
}

#[test]
fn a_view_that_is_no_document_is_refused() {
    let file = json(PACKAGE);
    file.refuses(
        &[("\"tsc\"", "tsc")],
        "2: tsc is not a number, true, false or null; to make it a string, quote it",
    );
    file.refuses(&[("1.10", "0x10")], "quote it");
    file.refuses(&[("", "name = 1\n")], "12: name is there already");
    file.refuses(&[("", "name.a = 1\n")], "name is a value");
    file.refuses(&[("", "scripts = 1\n")], "scripts is a parent");
    file.refuses(&[("", "none.a = 1\n")], "none is a value");
    file.refuses(
        &[("", "files.a = 1\n")],
        "files cannot have both keys and indexes",
    );
    file.refuses(
        &[("people[1].id", "people[0].id")],
        "people[0].id is there already",
    );
    file.refuses(&[("\"tsc\"", "\"a\"b\"")], "a quote inside a string");
    File::with(
        Options {
            is_json5: true,
            ..options(Syntax::Json)
        },
        "[1]",
    )
    .edit(&[("= 1", "= 0x10")], &[("1", "0x10")]);
}

#[test]
fn keys_that_the_file_has_twice_stay() {
    let file = json(r#"{"a": 1, "b": {"x": 1}, "b": {"y": 2}, "a": 2, "b": 3}"#);
    assert_eq!(file.view(), "a = 1\nb.x = 1\nb.y = 2\na = 2\nb = 3\n");
    file.edit(
        &[("a = 2", "a = 5"), ("x = 1", "x = 4")],
        &[("\"a\": 2", "\"a\": 5"), ("\"x\": 1", "\"x\": 4")],
    );
    file.refuses(&[("", "a = 7\n")], "a is there already");
}

#[test]
fn only_the_broken_line_of_a_stream_is_odd() {
    let file = json("{\"a\":1}\n{\"a\":\n\n{\"a\":3}\n");
    assert_eq!(file.view(), "[0].a = 1\n?? {\"a\":\n[2].a = 3\n");
    file.edit(
        &[("= 3", "= 4"), ("", "[7].a[0] = 5\n")],
        &[("3}\n", "4}\n\n{\"a\":[5]}\n")],
    );
    file.edit(&[("?? {\"a\":\n", "")], &[("{\"a\":\n", "")]);
    assert_eq!(
        fault(Syntax::Json, "{\n  \"a\": 1\n  \"b\": 2\n}"),
        "line 3, column 3 of the source: expected a comma or }, but found \"\\\"\""
    );
}

#[test]
fn a_subtree_shows_with_paths_that_start_there() {
    let at = |at| {
        File::with(
            Options {
                at,
                ..options(Syntax::Json)
            },
            PACKAGE,
        )
    };
    assert_eq!(at("people[1]").view(), "id = 2\nok = null\n");
    at("scripts").edit(
        &[("build = \"tsc\"\ntest = \"t\"\n", "")],
        &[(
            "{\n        // Slow\n        \"build\": \"tsc\",\n        \"test\": \"t\"\n    }",
            "{}",
        )],
    );
    at("none").edit(
        &[("", "a = 1\n")],
        &[("{},", "{\n        \"a\": 1\n    },")],
    );
    at("files[1]").edit(&[(". = \"a b\"", ". = 1")], &[("\"a b\"", "1")]);
}

#[test]
fn a_text_that_comes_in_pieces_has_the_same_view() {
    let lines = "{\"a\": [1, {\"b\": \"é\"}]}\n{broken\n".repeat(20);
    let broken = PACKAGE.replace("null", "nul");
    for text in [
        PACKAGE,
        &format!("[{}0]", "{\"a\":[[1],{}],\"b\":2},".repeat(50)),
        &lines.replacen("{broken", "[]", 1),
        &broken,
    ] {
        for size in [1, 7, 100] {
            let file = json(text);
            let (mut stream, mut view, mut rest) =
                (file.lens.stream().unwrap(), String::new(), text);
            while !rest.is_empty() {
                let piece;
                (piece, rest) = rest.split_at(rest.ceil_char_boundary(size));
                view += stream.push(piece);
            }
            let whole = file
                .lens
                .view_of_file(text)
                .map_err(|error| error.diagnostic("f", text).to_string());
            let streamed = stream
                .finish("f")
                .map(|end| view + end)
                .map_err(|error| error.to_string());
            let place = |message: String| message.lines().next().unwrap().to_owned();
            assert_eq!(streamed.map_err(place), whole.map_err(place));
        }
    }
}
