//! The laws, on texts drawn from each lens's types, and what no file may do to a lens.

use super::{formats, sample};
use crate::lang::{Program, Tests};
use crate::lens::Lens;
use crate::library::{LensChoice, Library, built_in};
use crate::records::Tree;

const UNREVISED: &str = "let revised (l : lens) (f : string -> string -> string) : lens = l
    let ruled (l : lens) (f : string -> string) : lens = l";
const CASES: usize = 150;

/// A lens with some arguments, and a file for it.
struct Subject {
    name: String,
    arguments: Vec<(String, String)>,
    file: &'static str,
}

fn subjects() -> Vec<Subject> {
    let subject = |name: &str, argument: Option<(&str, &str)>, file| Subject {
        name: name.to_owned(),
        arguments: Vec::from_iter(argument.map(|(name, value)| (name.into(), value.into()))),
        file,
    };
    let mut listings = formats();
    // These have readers in the place of types.
    listings.retain(|listing| !["braces", "hcl", "json", "xml", "yaml"].contains(&&*listing.name));
    let vtt =
        "WEBVTT\n\nNOTE a\n\n00:01.000 --> 00:02.000\nOne\n\nid\n00:03.000 --> 00:04.000\nTwo\n";
    let table = "\"a\";\"b\";\"c\"\n\"1\";\"x\ny\";\"3\"\n\"4\";\"\";\"6\"\n";
    let samples = listings
        .iter()
        .map(|listing| subject(&listing.name, None, sample(listing)));
    let others = [
        subject("subtitles", None, vtt),
        subject("csv", Some(("columns", "c,a")), table),
        subject("csv", Some(("columns", "2")), table),
        subject("ini", Some(("dialect", "systemd")), "[a]\nb=c \\\n  d\n"),
        subject("ini", Some(("dialect", "git")), "[a]\nb=\"c\\\nd\" # e\n"),
        subject("ini", Some(("dialect", "php")), "[a]\nb='c' ; d\n"),
        subject("ini", Some(("dialect", "samba")), "[a]\nb c=d\n"),
        subject("ini", Some(("dialect", "desktop")), "[a]\nb[c]=d\n"),
        subject(
            "ini",
            Some(("dialect", "configparser")),
            "[a]\n  b:\n    c\n",
        ),
        subject("ini", Some(("dialect", "inline")), "[a]\nb=c ; d\n"),
        subject("ini", Some(("dialect", "postgres")), "a='b''c' # d\n"),
        subject("conf", Some(("dialect", "unknown")), "a b # c\n"),
        subject("env", Some(("dialect", "sh")), "A=$B/c\n"),
        subject("env", Some(("dialect", "node")), "A=`b`#c\n"),
        subject("env", Some(("dialect", "docker")), "A= b\n"),
        subject("csv", Some(("dialect", "unquoted")), "a\tb\n\"c\td\n"),
        subject("markdown", None, "<div>\n# x\n</div>\n\n# A\n<br>\n"),
        subject("vcard", None, "BEGIN:VCARD\nN:A;B\nNOTE:a\\b\nEND:VCARD\n"),
        subject(
            "conf",
            Some(("disabled", "yes")),
            "#Port 22\n# Prose is here.\n",
        ),
        subject("ini", Some(("disabled", "yes")), "[a]\n; b = c\n#[d]\n"),
        subject("hosts", Some(("disabled", "yes")), "# 10.0.0.1 a # b\n"),
        subject("env", Some(("disabled", "yes")), "#A='b'\n"),
        subject("crontab", Some(("user", "yes")), "0 1 * * * root sync\n"),
    ];
    let dialects = [
        ("colons", "gshadow shadow subuid aliases resources unknown"),
        ("conf", "apache"),
        ("items", "gitignore docker requirements unknown"),
        (
            "words",
            "limits services protocols mime tmpfiles sysusers nsswitch sources zone syslog inline unknown",
        ),
    ];
    let dialects = dialects.into_iter().flat_map(|(name, dialects)| {
        let dialects = dialects.split(' ');
        dialects.map(move |dialect| subject(name, Some(("dialect", dialect)), "# a\nb c\n"))
    });
    samples.chain(others).chain(dialects).collect()
}

impl Subject {
    /// Unless it `revises`, the lens refuses no view of its type.
    fn program_with_types(&self, revises: bool) -> Program {
        let library = Library::default();
        let program = library.program_text(&self.name).unwrap();
        let source = format!(
            "{}\nlet views = main.vtype\nlet sources = main.stype\n",
            match revises {
                true => program.text.to_string(),
                false => program
                    .text
                    .replacen("\nlet ", &format!("\n{UNREVISED}\nlet "), 1),
            }
        );
        let loaded = library.run(&program, &source, &self.arguments, self.file, Tests::Skip);
        loaded.unwrap_or_else(|error| panic!("{error}"))
    }
}

fn assert_put_get(lens: &Lens, view: &str, source: &str) {
    Tree::exactly(lens, source)
        .after_putting(view)
        .assert_sound(&format!("put into {source:?}"));
}

#[test]
fn random_views_and_sources_obey_the_laws() {
    // The module for disabled settings revises, whatever the program does. The next test has those.
    let revises = |subject: &Subject| {
        subject
            .arguments
            .iter()
            .any(|argument| argument.0 == "disabled")
    };
    for subject in subjects().into_iter().filter(|subject| !revises(subject)) {
        let program = subject.program_with_types(false);
        let lens = program.lens(None).unwrap();
        let (views, sources) = (
            program.automaton("views").unwrap(),
            program.automaton("sources").unwrap(),
        );
        let cases = views.random_texts(1, 150).zip(sources.random_texts(2, 300));
        let own_view = lens.get(subject.file).unwrap();
        for (view, source) in cases.take(CASES) {
            let shown = lens.get(&source).unwrap();
            assert_eq!(lens.put(&shown, &source).as_ref(), Ok(&source));
            assert_put_get(&lens, &view, &source);
            assert_put_get(&lens, &view, subject.file);
            assert_put_get(&lens, &own_view, &source);
            let created = Tree::exactly(&lens, &lens.create(&view).unwrap());
            assert!(created.respelled(&view.clone().into()).is_ok(), "{view:?}");
        }
    }
}

/// A function that fails in any other way would refuse with a message that is not its own.
#[test]
fn revising_keeps_the_laws_or_refuses_with_a_reason() {
    let is_own = |message: &str| {
        let start = format!("\"{}", String::from_iter(message.chars().take(8)));
        built_in::PROGRAMS
            .iter()
            .any(|(_, text)| text.contains(&start))
    };
    let mut refusals = 0;
    for subject in subjects() {
        let program = subject.program_with_types(true);
        let lens = program.lens(None).unwrap();
        let (views, sources) = (
            program.automaton("views").unwrap(),
            program.automaton("sources").unwrap(),
        );
        let cases = views.random_texts(3, 150).zip(sources.random_texts(4, 300));
        for (view, source) in cases.take(if lens.calls_functions() { CASES } else { 0 }) {
            assert_eq!(
                lens.put(&lens.get(&source).unwrap(), &source).as_ref(),
                Ok(&source)
            );
            for source in [&source, subject.file] {
                match lens.put(&view, source) {
                    Ok(_) => assert_put_get(&lens, &view, source),
                    Err(error) => {
                        assert!(is_own(error.message()), "{view:?}: {error}");
                        refusals += 1;
                    }
                }
            }
        }
    }
    assert!(refusals > 0);
}

/// Decided on the automaton, so it holds for every text that ends in a newline.
#[test]
fn no_text_is_unopenable() {
    let library = Library::default();
    for subject in subjects() {
        let program = library.program_text(&subject.name).unwrap();
        // A lens that hides title rows is loaded for a file that has them.
        let file = subject.file.trim_start_matches("Stock on 1 May,,,\n,,,\n");
        let start = if file.starts_with("WEBVTT") {
            "WEBVTT"
        } else {
            ""
        };
        let source = format!(
            "{}\nlet refused = ({start:?} . ANY . \"\\n\") - main.stype\n",
            program.text
        );
        let loaded = library.run(&program, &source, &subject.arguments, file, Tests::Skip);
        let refused = loaded.unwrap().automaton("refused").unwrap();
        let is_total = !refused.accepts(0) && refused.characters() == Some(Vec::new());
        let example = (!is_total).then(|| refused.random_texts(0, 0).next());
        assert_eq!(example, None, "{}", subject.name);
    }
}

#[test]
fn an_odd_line_between_records_shows_and_hides_no_record() {
    const ODD: &str = "<<<<<<< ours\n";
    let lenses =
        "conf crontab env fasta fstab hosts ical ini passwd po subtitles swissprot toml vcard";
    for name in lenses.split(' ') {
        let file = Library::sample(name).unwrap().1;
        let loaded = Library::default().load(&LensChoice::named(name), file);
        let lens = loaded.unwrap().lens.strings().unwrap().clone();
        let view = lens.get(file).unwrap();
        let odd_file = format!("{ODD}{file}\n{ODD}");
        let odd_view = lens.get(&odd_file).unwrap();
        assert_eq!(
            (
                odd_view.matches("?? ").count(),
                odd_view.matches(ODD).count()
            ),
            (2, 2),
            "{odd_view}"
        );
        assert!(odd_view.contains(&view), "{odd_view}");
        assert_eq!(lens.put(&odd_view, &odd_file).unwrap(), odd_file);
    }
}
