//! The laws, on texts drawn from each lens's types, and what no file may do to a lens.

use super::{formats, sample};
use crate::lang::{Program, Tests};
use crate::lens::Lens;
use crate::library::{LensChoice, Library};
use crate::records::Tree;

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
    let listings = formats();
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
        subject("crontab", Some(("user", "yes")), "0 1 * * * root sync\n"),
    ];
    samples.chain(others).collect()
}

impl Subject {
    fn program_with_types(&self) -> Program {
        let library = Library::default();
        let program = library.program_text(&self.name).unwrap();
        let source = format!(
            "{}\nlet views = main.vtype\nlet sources = main.stype\n",
            program.text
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
    for subject in subjects() {
        let program = subject.program_with_types();
        let lens = program.lens(None).unwrap();
        let (views, sources) = (program.automaton("views"), program.automaton("sources"));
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
        let refused = loaded.unwrap().automaton("refused");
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
        let lens = loaded.unwrap().lens;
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
