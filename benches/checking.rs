//! Times `lensed check` on a generated program of 4,000 lines, and measures its memory.
//!
//! The program builds XML-like lenses through functions, with unions of several hundred operands,
//! and `sort` and `perm` over ten parts. Give a path to keep it: `cargo bench --bench checking -- x.boom`.

use std::fmt::Write;
use std::fs;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

const LINES: usize = 4000;
const RUNS: usize = 5;
const TIME: Duration = Duration::from_secs(1);
const MEGABYTES: u64 = 200;

const FUNCTIONS: &str = r#"module Catalogue =
let TEXT = [^<>&"\n;=|]+
let WORD = [A-Za-z] . [A-Za-z0-9_]*
let space (indent : string) : lens = qdel WS ("\n" . indent)
let attribute (name : string) (value : lens) : lens =
  qdel WSP " " . del (name . "=\"") . ins (name . "=") . value . "\"" <=> ";"
let element (indent : string) (name : string) (attributes : lens) (body : lens) : lens =
  space indent . del ("<" . name) . attributes . del ">" . body . del ("</" . name . ">")
let leaf (indent : string) (name : string) (value : lens) : lens =
  element indent name (ins (name . "=")) (value . ins ";")
let parent (indent : string) (name : string) (attributes : lens) (children : lens) : lens =
  element indent name (ins (name . "|") . attributes) (ins "|" . children . space indent . ins "\n")
"#;

/// A word that no other number gives.
fn word(number: usize) -> String {
    let syllables = ["ba", "ke", "li", "mo", "nu", "pa", "re", "si", "to", "vu"];
    let digits = (number * 7919 + 1000).to_string().into_bytes();
    digits
        .iter()
        .rev()
        .map(|digit| syllables[usize::from(digit - b'0')])
        .collect()
}

/// A table of codes, one operand a line.
fn table(out: &mut String, section: usize, size: usize) {
    writeln!(out, "let code{section} =").unwrap();
    for row in 0..size {
        let bar = if row == 0 { ' ' } else { '|' };
        writeln!(
            out,
            "  {bar} \"{}\" <-> \"C{row}\"",
            word(section * 1000 + row)
        )
        .unwrap();
    }
}

/// A kind of record with ten attributes and ten children, both in any order, and its tests.
fn record(out: &mut String, number: usize, section: usize) {
    let names: Vec<_> = (0..20).map(|part| word(number * 20 + part)).collect();
    let (attributes, children) = names.split_at(10);
    let values = [&format!("code{section}"), "NUMBER", "TEXT", "WORD"];
    let value = |part: usize| values[if part == 0 { 0 } else { 1 + part % 3 }];
    writeln!(out, "let attributes{number} = Sort.sort_concat #{{lens}}[").unwrap();
    for (part, name) in attributes.iter().enumerate() {
        writeln!(out, "  attribute \"{name}\" {};", value(part + 1)).unwrap();
    }
    writeln!(out, "]").unwrap();
    for (part, name) in children.iter().enumerate() {
        writeln!(
            out,
            "let {name}_child = leaf \"  \" \"{name}\" {}",
            value(part)
        )
        .unwrap();
    }
    let parts: Vec<_> = children
        .iter()
        .map(|name| format!("{name}_child"))
        .collect();
    let in_order = parts.join(" . ");
    if number.is_multiple_of(4) {
        let types = parts.join(".stype, ");
        writeln!(
            out,
            "let children{number} = lquot (perm ({types}.stype)) ({in_order})"
        )
        .unwrap();
    } else {
        writeln!(
            out,
            "let children{number} = Sort.sort_concat #{{lens}}[{}]",
            parts.join("; ")
        )
        .unwrap();
    }
    writeln!(
        out,
        "let record{number} = parent \"\" \"r{number}\" attributes{number} children{number}"
    )
    .unwrap();

    let code = word(section * 1000 + 7);
    let sample =
        |part: usize| [&*code, "12", "some text", "w"][if part == 0 { 0 } else { 1 + part % 3 }];
    let (mut source, mut view) = (format!("<r{number}"), format!("r{number}|"));
    for (part, name) in attributes.iter().enumerate().rev() {
        write!(source, r#" {name}=\"{}\""#, sample(part + 1)).unwrap();
    }
    source.push('>');
    for (part, name) in children.iter().enumerate().rev() {
        write!(source, "<{name}>{}</{name}>", sample(part)).unwrap();
    }
    for (part, name) in attributes.iter().enumerate() {
        write!(view, "{name}={};", sample(part + 1)).unwrap();
    }
    view.push('|');
    for (part, name) in children.iter().enumerate() {
        write!(view, "{name}={};", sample(part).replace(&code, "C7")).unwrap();
    }
    writeln!(
        out,
        "test record{number}.get \"{source}</r{number}>\"\n  = \"{view}\\n\""
    )
    .unwrap();
}

fn program() -> String {
    let mut out = FUNCTIONS.to_owned();
    let mut records = 0;
    for section in 0.. {
        table(&mut out, section, 300 + 100 * (section % 3));
        for _ in 0..12 {
            record(&mut out, records, section);
            records += 1;
        }
        if out.lines().count() >= LINES {
            break;
        }
    }
    let all: Vec<_> = (0..records)
        .map(|number| format!("record{number}"))
        .collect();
    out + &format!(
        "let main = ({})*\ntest main.get \"\" = \"\"\n",
        all.join(" | ")
    )
}

/// The processor time of all finished children, and the most megabytes that one has held.
#[cfg(unix)]
fn usage() -> Option<(Duration, u64)> {
    let mut usage = std::mem::MaybeUninit::<libc::rusage>::zeroed();
    // SAFETY: the pointer is to a zeroed `rusage`, which the call only fills in.
    let usage = unsafe {
        libc::getrusage(libc::RUSAGE_CHILDREN, usage.as_mut_ptr());
        usage.assume_init()
    };
    let shift = if cfg!(target_os = "macos") { 20 } else { 10 };
    let times = [usage.ru_utime, usage.ru_stime];
    let times = times.map(|it| Duration::new(it.tv_sec as u64, it.tv_usec as u32 * 1000));
    Some((times[0] + times[1], usage.ru_maxrss as u64 >> shift))
}

#[cfg(not(unix))]
fn usage() -> Option<(Duration, u64)> {
    None
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().unwrap();
    let kept = std::env::args().find(|argument| argument.ends_with(".boom"));
    let path = kept.map_or(folder.path().join("catalogue.boom"), Into::into);
    let text = program();
    fs::write(&path, &text).unwrap();
    let run = |_| {
        let start = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_lensed"));
        let output = command.arg("check").arg(&path).output().unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        (start.elapsed(), String::from_utf8(output.stdout).unwrap())
    };
    let (time, report) = (0..RUNS).map(run).min().unwrap();
    print!("{} lines, {report}", text.lines().count());
    println!("best wall time: {time:.2?}");
    let Some((total, peak)) = usage() else {
        return ExitCode::from(u8::from(time > TIME));
    };
    let time = total / RUNS as u32;
    println!("mean processor time: {time:.2?} (goal {TIME:?})");
    println!("memory: {peak} MB (goal {MEGABYTES} MB)");
    ExitCode::from(u8::from(time > TIME || peak > MEGABYTES))
}
