//! Times the real binary beside mawk, Miller, Augeas, jq, fy-tool and xmllint, on inputs that it generates.
//!
//! `cargo bench --bench speed` runs every table; words after `--` choose some. A peer that is
//! not installed is left out. The inputs take about 3 GB in Cargo's folder for temporary files.
//! If `LENSED_BEFORE` is the path of an earlier build, that is a peer too.

mod commands;
mod editor;
mod inputs;
mod measure;
mod nested;
mod nesting;
mod selecting;

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let tables: [(&str, fn()); _] = [
        ("get", commands::get),
        ("put", commands::put),
        ("augeas", commands::augeas),
        ("stream", commands::stream),
        ("shapes", commands::shapes),
        ("nesting", nesting::nesting),
        ("nested", nested::nested),
        ("values", selecting::values),
        ("files", selecting::files),
        ("keys", editor::keys),
        ("work", editor::work),
        ("start", editor::start),
    ];
    for (name, table) in tables {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            table();
            println!();
        }
    }
}
