//! Seeded files of each format.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use fastrand::Rng;

pub const MB: usize = 1_000_000;

#[derive(Clone, Copy)]
pub enum Size {
    Bytes(usize),
    Records(usize),
}

pub fn folder() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed");
    fs::create_dir_all(&folder).expect("a folder for the inputs");
    folder
}

/// The name of a file in [`folder`], which is written unless it is there already.
pub fn made(name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let (path, partial) = (folder().join(name), folder().join("partial"));
    if !path.exists() {
        let mut out = BufWriter::new(File::create(&partial).expect("a new file"));
        write(&mut out)
            .and_then(|()| out.flush())
            .and_then(|()| fs::rename(partial, path))
            .expect("room for the inputs");
    }
    name.to_owned()
}

/// A file that its name alone leads to the lens of `format`.
pub fn file(format: &str, size: Size) -> String {
    let (name, bytes, records) = match size {
        Size::Bytes(bytes) => (format!("{}mb.{format}", bytes / MB), bytes, usize::MAX),
        Size::Records(records) => (format!("{records}.{format}"), usize::MAX, records),
    };
    made(&name, |out| {
        let (mut rng, mut written) = (Rng::with_seed(1), 0);
        for number in 0..records {
            let record = record(format, number, &mut rng);
            out.write_all(record.as_bytes())?;
            written += record.len();
            if written >= bytes {
                break;
            }
        }
        out.write_all(if format == "ipynb" { b"\n ]}\n" } else { b"" })
    })
}

/// A name in letters that no other number has.
pub fn name(number: usize) -> String {
    number
        .to_string()
        .bytes()
        .map(|digit| char::from(digit + (b'a' - b'0')))
        .collect()
}

pub fn word(rng: &mut Rng) -> String {
    (0..rng.usize(3..10)).map(|_| rng.lowercase()).collect()
}

fn residues(rng: &mut Rng, indent: &str) -> String {
    let line: String = (0..60).map(|_| rng.uppercase()).collect();
    format!("{indent}{line}\n").repeat(rng.usize(2..12))
}

fn record(format: &str, number: usize, rng: &mut Rng) -> String {
    let (one, two) = (word(rng), word(rng));
    let name = name(number) + &one;
    match format {
        "hosts" => {
            let above = if rng.usize(..20) == 0 {
                format!("# rack {two}\n")
            } else {
                String::new()
            };
            let note = if rng.usize(..5) == 0 {
                format!("  # {two}")
            } else {
                String::new()
            };
            format!(
                "{above}10.{}.{}.{}\t{name}.example.org {one}{note}\n",
                rng.u8(..),
                rng.u8(..),
                rng.u8(..)
            )
        }
        "csv" if number == 0 => "id,name,town,email,amount,note\n".to_owned(),
        "csv" => {
            let note = if rng.usize(..10) == 0 {
                format!("\"{one}, {two}\"")
            } else {
                word(rng)
            };
            format!(
                "{number},{name},{two},{one}@example.org,{}.{:02},{note}\n",
                rng.u16(..),
                rng.u8(..100)
            )
        }
        "ipynb" => format!(
            "{}\n  {{\"cell_type\": \"raw\", \"id\": \"c{number}\", \"source\": [\"{name} {two}\"]}}",
            if number == 0 { "{\"cells\": [" } else { "," }
        ),
        "fasta" => format!(">{name} {two} protein\n{}", residues(rng, "")),
        "markdown" => {
            let lines: String = (0..rng.usize(1..8))
                .map(|_| (0..10).map(|_| word(rng) + " ").collect::<String>() + "end.\n")
                .collect();
            format!("## {name} {two}\n\n{lines}\n")
        }
        "composers" => format!(
            "{name} {two}, {}-{}, {one}\n",
            rng.u16(1500..1900),
            rng.u16(1900..2000)
        ),
        "swissprot" => format!(
            "ID   P{number}_TEST   Reviewed;   60 AA.\nAC   P{number};\nDE   RecName: Full={two};\nOS   {one}.\nSQ   SEQUENCE   60 AA;\n{}//\n",
            residues(rng, "     ")
        ),
        _ => unreachable!("no generator for {format}"),
    }
}
