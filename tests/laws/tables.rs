//! Runs the programs that test each combinator, and the examples from the papers.

use std::fs;
use std::path::Path;
use std::process::Command;

fn assert_all_pass(folder: &str) {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let programs: Vec<_> = paths.filter(|path| path.is_file()).collect();
    assert!(programs.len() > 3);
    for program in programs {
        let text = fs::read_to_string(&program).unwrap();
        let written = text
            .lines()
            .filter(|line| line.trim_start().starts_with("test "))
            .count();
        let mut check = Command::new(env!("CARGO_BIN_EXE_lensed"));
        let output = check.arg("check").arg(&program).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{errors}");
        // The tests of the modules that it loads count too.
        let summary = String::from_utf8_lossy(&output.stdout);
        let passed: usize = summary.split(' ').next().unwrap().parse().unwrap();
        assert!(
            written > 0 && passed >= written,
            "{}: {summary}",
            program.display()
        );
    }
}

#[test]
fn each_combinator_does_what_the_reference_says() {
    assert_all_pass("tests/laws/tables");
}

/// Each sample is edited through `--lens papers/NAME`, and nothing but the edit may change.
#[test]
fn an_edit_of_a_sample_changes_just_its_own_text() {
    let edits = [
        ("address_book.vcf", "Oar & Keel", "Oar & Sail"),
        ("bibtex_endnote.bib", "Small", "Quiet"),
        ("bibtex_ris.bib", "Bracken", "Heather"),
        ("gutenberg.html", "2020", "1999"),
        ("tags.html", "h1", "title"),
        ("uniprot.txt", "Poaceae", "Gramineae"),
    ];
    let folder = tempfile::tempdir().unwrap();
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("lenses/papers/samples");
    for (sample, old, new) in edits {
        let lensed = |arguments: &[&str]| {
            let lens = format!("--lens=papers/{}", sample.split('.').next().unwrap());
            let mut command = Command::new(env!("CARGO_BIN_EXE_lensed"));
            let output = command
                .current_dir(&folder)
                .args(arguments)
                .arg(lens)
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{}",
                String::from_utf8_lossy(&output.stderr)
            );
            String::from_utf8(output.stdout).unwrap()
        };
        let source = fs::read_to_string(samples.join(sample)).unwrap();
        fs::write(folder.path().join(sample), &source).unwrap();
        let view = lensed(&["get", sample]);
        assert!(view.contains(old), "{view}");
        fs::write(folder.path().join("view"), view.replace(old, new)).unwrap();
        assert_eq!(lensed(&["put", sample, "view"]), source.replace(old, new));
    }
}

#[test]
fn the_examples_from_the_papers_pass() {
    assert_all_pass("lenses/papers");
}
