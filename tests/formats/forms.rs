//! Each lens's sample, saved in the ways that people's programs save it.

use std::fs;
use std::path::Path;

use crate::Folder;

/// Each sample, and a word of its view that can take an accent.
const SAMPLES: [(&str, &str); 27] = [
    ("bibtex.bib", "Forty"),
    ("colons.group", "helper"),
    ("conf.conf", "archive"),
    ("crontab", "fetch-mail"),
    ("csv.csv", "Green"),
    ("dockerfile", "Welcome"),
    ("env.env", "Corner"),
    ("fasta.fa", "dried"),
    ("fstab", "swapfile"),
    ("grep.txt", "potatoes"),
    ("hosts", "gateway"),
    ("ical.ics", "Choir"),
    ("ini.ini", "autumn"),
    ("ipynb.ipynb", "Rainfall"),
    ("items.m3u", "Harbour"),
    ("markdown.md", "Cool"),
    ("passwd", "Shop"),
    ("plain.txt", "text"),
    ("po.po", "soon"),
    ("properties.properties", "Nord"),
    ("stanzas.sources", "bakery"),
    ("subtitles.srt", "train"),
    ("sudoers", "rye"),
    ("swissprot.txt", "root"),
    ("toml.toml", "Corner"),
    ("vcard.vcf", "Town"),
    ("words.pam", "morning"),
];

type Form = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    let (bytes, _, had_errors) = encoding_rs::WINDOWS_1252.encode(text);
    assert!(!had_errors);
    bytes.into_owned()
}

fn mixed_ends(text: &str) -> Vec<u8> {
    let lines = text.lines().zip(["\r\n", "\n"].into_iter().cycle());
    String::from_iter(lines.flat_map(|(line, end)| [line, end])).into()
}

const FORMS: [Form; 5] = [
    |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
    |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
    windows_1252,
    mixed_ends,
    |text| text.trim_end_matches('\n').into(),
];

/// Runs `check` on each sample's lens, file name, text and word.
fn for_each_sample(check: impl Fn(&Folder, &str, &str, &str, &str)) {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("lenses/samples");
    for (name, word) in SAMPLES {
        let text = fs::read_to_string(samples.join(name)).unwrap();
        check(
            &Folder::new(),
            name.split('.').next().unwrap(),
            name,
            &text,
            word,
        );
    }
}

#[test]
fn every_form_gives_the_same_view_and_is_written_back_in_its_own() {
    for_each_sample(|folder, lens, name, text, word| {
        assert!(text.contains(word), "{name}");
        // An upper-case name must find the same lens.
        let name = name.to_uppercase();
        let file = if lens == "grep" {
            format!("{name} -l grep")
        } else {
            name.clone()
        };
        let (before, after) = (text.replace(word, "café"), text.replace(word, "crème"));
        folder.write(&name, &before);
        let view = folder.text(&format!("get {name} -l {lens}"));
        assert!(view.contains("café"), "{view}");
        for form in FORMS {
            folder.write(&name, form(&before));
            let shown = folder.text(&format!("get {file}"));
            assert_eq!(shown.trim_end_matches('\n'), view.trim_end_matches('\n'));
            folder.write("view", shown.replace("café", "crème"));
            let written = folder.bytes(&format!("put {file} view"));
            let expected = form(&after);
            assert!(
                written == expected,
                "{name}: {}",
                String::from_utf8_lossy(&written)
            );
        }
    });
}

#[test]
fn spaces_at_the_ends_of_lines_do_not_show_and_are_kept() {
    for_each_sample(|folder, lens, name, text, _| {
        // In these they are data.
        if ["csv", "dockerfile", "grep", "plain", "properties"].contains(&lens) {
            return;
        }
        let text = text.replace("wh\n en", "when");
        folder.write(name, &text);
        let view = folder.text(&format!("get {name}"));
        let spaced = text.replace('\n', "  \n");
        folder.write(name, &spaced);
        assert_eq!(folder.text(&format!("get {name}")), view);
        folder.write("view", view);
        assert_eq!(folder.text(&format!("put {name} view")), spaced);
    });
}

#[test]
fn an_empty_file_has_an_empty_view_and_takes_records_in_any_script() {
    for_each_sample(|folder, lens, name, text, word| {
        folder.write(name, text.replace(word, "語Ω😀"));
        let view = folder.text(&format!("get {name} -l {lens}"));
        assert!(view.contains("語Ω😀"), "{view}");
        folder.write("view", &view);
        let empty = format!("empty/{name}");
        folder.write(&empty, "");
        assert_eq!(folder.text(&format!("get {empty} -l {lens}")), "");
        folder.write(name, folder.bytes(&format!("put {empty} view -l {lens}")));
        assert_eq!(folder.text(&format!("get {name} -l {lens}")), view);
    });
}

#[test]
fn a_character_that_the_encoding_lacks_is_refused_by_name() {
    let folder = Folder::new();
    folder.write("f.csv", windows_1252("name,city\nZoë,Köln\n"));
    folder.write("view", "name\tcity\nZoë\tŁódź\n");
    let message = folder.refusal("put f.csv view --in-place", 1);
    assert!(
        message.contains("windows-1252") && message.contains("\"Ł\" (U+0141)"),
        "{message}"
    );
    assert_eq!(folder.text("get f.csv"), "name\tcity\nZoë\tKöln\n");
}
