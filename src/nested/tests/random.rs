//! Seeded edits of views, and seeded damage to sources. `PROPTEST_CASES=5000` runs more.

use fastrand::Rng;

use super::braces::{APT, DHCPD, LOGS, POLICY, SITE, ZONES};
use super::hcl::MODULE;
use super::json::PACKAGE;
use super::table::{USERS, table};
use super::toml::MANIFEST;
use super::xml::PROJECT;
use super::yaml::WORKFLOW;
use super::{File, options};
use crate::nested::{Dialect, NestedLens, Syntax};

const STREAM: &str = "# a\nk: [1, {x: y}]\n---\n- - 1\n  - 'two\n\n    lines'\n- ? k\n  : &v |+\n    t\n\n- *v\n...\n%YAML 1.2\n--- !t\nz: 1";

fn texts() -> [(Syntax, &'static str); 15] {
    [
        (Syntax::Json, PACKAGE),
        (
            Syntax::Json,
            r#"{"a":[[1,2],[],[{"b":"\ud83d\ude00"},{"c":{}}]],"d":{"e":{"f":1,"g":2},"h":3},"i":0}"#,
        ),
        (Syntax::Json, "{\"a\": 1}\n[2, 3]\n{\"b\": {\"c\": 4}}\n"),
        (Syntax::Yaml, WORKFLOW),
        (Syntax::Yaml, STREAM),
        (Syntax::Xml, PROJECT),
        (
            Syntax::Xml,
            "<a><b>1</b><c d='e'/><b><f>2</f><f>3<!--c-->4</f></b><g/></a>",
        ),
        (Syntax::Toml, MANIFEST),
        (Syntax::Braces(Dialect::Nginx), SITE),
        (Syntax::Braces(Dialect::Logrotate), LOGS),
        (Syntax::Braces(Dialect::Apt), APT),
        (Syntax::Braces(Dialect::Bind), ZONES),
        (Syntax::Braces(Dialect::Dhcpd), DHCPD),
        (Syntax::Braces(Dialect::Policy), POLICY),
        (Syntax::Hcl, MODULE),
    ]
}

fn cases() -> u64 {
    std::env::var("PROPTEST_CASES").map_or(120, |cases| cases.parse().unwrap())
}

fn edited(view: &str, rng: &mut Rng) -> String {
    const VALUES: [&str; 8] = [
        " 1",
        " \"no\"",
        " \"a: b # <c> ]]>\"",
        " {}",
        " []",
        " \"\"",
        "\n| p\n|  q\n|",
        " \"'\\\"\"",
    ];
    const STEPS: [&str; 6] = [".new", "[8]", ".new.deep", "[8].k", ".@at", ".b[9]"];
    let mut lines: Vec<String> = view
        .replace("\n|", "\0|")
        .lines()
        .map(str::to_owned)
        .collect();
    for _ in 0..rng.usize(1..4) {
        let Some(line) = rng.choice(0..lines.len()) else {
            break;
        };
        let (run, to) = (
            line..lines.len().min(line + rng.usize(1..4)),
            rng.usize(..=lines.len()),
        );
        let (path, value) = lines[line]
            .split_once(" =")
            .map_or((String::new(), String::new()), |(path, value)| {
                (path.to_owned(), value.to_owned())
            });
        let ends: Vec<usize> = path
            .match_indices(['.', '['])
            .map(|(end, _)| end)
            .chain([0, path.len()])
            .collect();
        let other = format!(
            "{}{}",
            &path[..rng.choice(ends).unwrap()],
            rng.choice(STEPS).unwrap()
        );
        let (other, typed) = (other.trim_start_matches('.'), rng.choice(VALUES).unwrap());
        match rng.u8(..6) {
            0 => drop(lines.drain(run)),
            1 => {
                let moved: Vec<String> = lines.drain(run).collect();
                let to = to.min(lines.len());
                lines.splice(to..to, moved);
            }
            _ if path.is_empty() => lines.insert(to, lines[line].replace(['a', '3'], "7")),
            2 => lines[line] = format!("{path} ={typed}"),
            3 => lines[line] = format!("{other} ={value}"),
            4 => lines.insert(line + rng.usize(..2), format!("{other} ={typed}")),
            _ => lines.insert(to, format!("{other} ={typed}")),
        }
    }
    lines
        .iter()
        .map(|line| line.replace('\0', "\n") + "\n")
        .collect()
}

#[test]
fn any_edit_is_written_so_that_it_reads_back_or_is_refused_alike_at_any_leaf_size() {
    let tables = [
        table(Syntax::Json, "", "", USERS),
        table(Syntax::Xml, "", "", PROJECT),
        table(Syntax::Yaml, "jobs", "name", WORKFLOW),
    ];
    for file in texts()
        .map(|(syntax, text)| File::new(syntax, text))
        .iter()
        .chain(&tables)
    {
        let is_written = |&seed: &u64| {
            file.try_put(&edited(&file.view(), &mut Rng::with_seed(seed)))
                .is_ok()
        };
        let written = (0..cases()).filter(is_written).count() as u64;
        assert!(
            written * 5 > cases(),
            "only {written} edits fit\n{}",
            file.text
        );
    }
}

#[test]
fn a_damaged_text_is_refused_or_opens_and_takes_an_edit() {
    const SIGNS: &str = "\"'\\{}[]<>:;$(,-#&*!|?/=%. \n\n\t\ré0";
    let mut opened = 0;
    for (syntax, text) in texts() {
        for mut rng in (0..cases()).map(Rng::with_seed) {
            let mut text = text.to_owned();
            for _ in 0..rng.usize(1..4) {
                let start = text.floor_char_boundary(rng.usize(..=text.len()));
                let end = text.ceil_char_boundary(text.len().min(start + rng.usize(..3)));
                text.replace_range(
                    start..end,
                    &String::from_iter(
                        rng.choice(SIGNS.chars().collect::<Vec<_>>())
                            .filter(|_| rng.bool()),
                    ),
                );
            }
            let lens = NestedLens::new(options(syntax), &text).unwrap();
            if let Ok(view) = lens.view_of_file(&text) {
                let file = File { lens, text };
                assert_eq!(file.try_put(&view).as_ref(), Ok(&file.text));
                // A blank line makes it an edit, so that every node is written.
                assert_eq!(
                    file.try_put(&format!("\n{view}\n")).as_ref(),
                    Ok(&file.text)
                );
                let _ = file.try_put(&edited(&view, &mut rng));
                opened += 1;
            }
        }
    }
    assert!(opened > cases());
}
