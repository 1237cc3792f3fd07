//! Real files take a change, an addition, a deletion and a move, and nothing else alters.

use std::fs;
use std::ops::Range;
use std::path::Path;

use super::{files_under, formats, sample};
use crate::lens::Lens;
use crate::library::{LensChoice, Library};
use crate::records::Tree;
use crate::text::{Reading, decode};

struct Opened<'a> {
    name: &'a str,
    lens: &'a Lens,
    source: &'a str,
    view: &'a str,
}

/// The lines that hold something. A comma between records of JSON belongs to neither.
fn lines(text: &str) -> Vec<&str> {
    let lines = text.lines().map(|line| line.trim_end_matches(','));
    lines.filter(|line| !line.trim().is_empty()).collect()
}

fn is_within(fewer: &str, more: &str) -> bool {
    let mut more = lines(more).into_iter();
    lines(fewer)
        .iter()
        .all(|line| more.any(|other| other == *line))
}

impl Opened<'_> {
    /// The source whose view has `text` in place of `range`.
    fn put(&self, range: Range<usize>, text: &str) -> String {
        let view = [&self.view[..range.start], text, &self.view[range.end..]].concat();
        let source = self.lens.put(&view, self.source).unwrap();
        assert_eq!(self.lens.get(&source).unwrap(), view, "{}", self.name);
        source
    }

    /// The record with one more letter, as late in it as the lens allows.
    fn changed(&self, record: Range<usize>) -> String {
        let text = &self.view[record];
        let ends = text
            .char_indices()
            .rev()
            .filter(|(_, c)| c.is_alphanumeric());
        ends.map(|(at, c)| text.split_at(at + c.len_utf8()))
            .map(|(before, after)| format!("{before}z{after}"))
            .find(|changed| self.lens.create(changed).is_ok())
            .unwrap_or_else(|| panic!("{}: {text:?} takes no letter", self.name))
    }

    fn edit(&self) {
        let name = self.name;
        let tree = Tree::exactly(self.lens, self.source);
        assert_eq!(
            tree.after_putting(&tree.view().whole()).source().whole(),
            self.source,
            "{name}"
        );
        let map = tree.whole_map();
        let outline = &map.outline;

        let numbers: Vec<usize> = outline.children(None).collect();
        let range = |number: usize| outline.range(number);
        let has_letters =
            |&&number: &&usize| self.view[range(number)].contains(char::is_alphanumeric);
        let Some(&number) = numbers
            .iter()
            .cycle()
            .skip(numbers.len() / 2)
            .take(numbers.len())
            .find(has_letters)
        else {
            return assert_eq!(self.view, "", "{name}");
        };
        let (record, own) = (range(number), map.sources[number].clone());
        let (before, after) = (&self.source[..own.start], &self.source[own.end..]);
        let new_text = self.changed(record.clone());

        let changed = self.put(record.clone(), &new_text);
        assert!(
            changed.starts_with(before) && changed.ends_with(after),
            "{name}"
        );
        assert!(
            changed.len() + 16 > self.source.len() - own.len() / 4,
            "{name}"
        );

        let added = self.put(record.end..record.end, &new_text);
        assert!(is_within(self.source, &added), "{name}");

        let deleted = self.put(record.clone(), "");
        let rest = [before, after].concat();
        let words = |text: &str| text.replace([',', ' ', '\n'], "");
        assert!(
            deleted == rest || (name.contains("ipynb") && words(&deleted) == words(&rest)),
            "{name}"
        );

        let first = range(numbers[0]).start;
        let reordered = [&self.view[record.clone()], &self.view[first..record.start]].concat();
        let moved = self.put(first..record.end, &reordered);
        let (mut old_lines, mut new_lines) = (lines(self.source), lines(&moved));
        old_lines.sort_unstable();
        new_lines.sort_unstable();
        assert_eq!(old_lines, new_lines, "{name}");
        assert!(moved.contains(&self.source[own]), "{name}");
    }
}

fn open_and_edit(name: &str, lens: &Lens, source: &str) {
    let view = &lens.get(source).unwrap();
    assert!(
        !view.contains("?? "),
        "{name} has lines that were not understood"
    );
    Opened {
        name,
        lens,
        source,
        view,
    }
    .edit();
}

#[test]
fn every_sample_takes_each_kind_of_edit() {
    let library = Library::default();
    for listing in formats() {
        if !listing.is_for_any_text() {
            let loaded = library.load(&LensChoice::named(&listing.name), sample(&listing));
            if let Some(lens) = loaded.unwrap().lens.strings() {
                open_and_edit(&listing.name, lens, sample(&listing));
            }
        }
    }
}

/// The corpus has a folder of public files for each lens, named after it.
#[test]
#[ignore = "needs a corpus of public files beside the project"]
fn every_file_of_the_corpus_is_detected_and_takes_each_kind_of_edit() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    assert!(corpus.is_dir(), "there is no {}", corpus.display());
    for path in files_under(&corpus)
        .into_iter()
        .filter(|path| path.parent() != Some(&corpus))
    {
        let name = path.strip_prefix(&corpus).unwrap().to_str().unwrap();
        let bytes = fs::read(&path).unwrap();
        let (mut text, format) = decode(&bytes, Reading::Detected).unwrap();
        assert_eq!(format.encode(&text, &text).unwrap(), bytes, "{name}");
        let (loaded, _) = Library::default()
            .detect(&path, &text, &[])
            .unwrap()
            .chosen
            .expect(name);
        assert_eq!(name.split('/').next(), Some(&*loaded.name));
        if !text.ends_with('\n') {
            text.push('\n');
        }
        open_and_edit(name, loaded.lens.strings().unwrap(), &text);
    }
}
