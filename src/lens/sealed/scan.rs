//! Reads a text into the places of its outermost records and the tape of what is between them.

use std::ops::Range;

use super::Sealing;
use crate::lens::compile::SEAL;
use crate::lens::error::blame;
use crate::lens::outline::Outliner;
use crate::lens::reader::{Place, Reader};
use crate::lens::{Lens, LensError, Side, Spelling, links};
use crate::progress;
use crate::regex::{ParseError, Parser, Passed, Scan, Tape};

/// A text that may end in several places, after more or fewer newlines.
#[derive(Clone)]
pub(crate) struct Loose<'t> {
    pub text: &'t str,
    /// The lengths to try, in turn. If none fits, the last is blamed.
    pub lengths: Vec<usize>,
}

impl<'t> Loose<'t> {
    pub fn exactly(text: &'t str) -> Self {
        let lengths = vec![text.len()];
        Self { text, lengths }
    }
}

#[derive(Default)]
pub(in crate::lens) struct Sealed<'t> {
    pub text: &'t str,
    pub tape: Tape,
    pub records: Vec<Range<u32>>,
    /// For each record, an index into [`Sealing::kinds`].
    pub kinds: Vec<u8>,
}

impl Sealed<'_> {
    pub fn reader(&self) -> Reader<'_> {
        Reader {
            sealed: &self.records,
            ..Reader::new(self.text, &self.tape)
        }
    }

    pub fn range(&self, record: usize) -> Range<usize> {
        self.records[record].start as usize..self.records[record].end as usize
    }
}

pub(super) fn source<'t>(sealing: &Sealing, text: Loose<'t>) -> Result<Sealed<'t>, LensError> {
    read(&sealing.source, Side::Source, text, |_, _, _| Ok(()))
}

/// `note` hears of each record's kind, its key, and how many records it is with those inside it.
pub(super) fn view<'t>(
    lens: &Lens,
    sealing: &Sealing,
    view: Loose<'t>,
    mut note: impl FnMut(usize, &str, usize),
) -> Result<(Sealed<'t>, Spelling), LensError> {
    let (plan, text) = (&*lens.plan, view.text);
    let mut outliner = Outliner::new(plan, lens.run().on(text.len()));
    let sealed = read(&sealing.view, Side::View, view, |kind, start, tape| {
        let node = sealing.kinds[kind].node;
        let mut record = Reader::new(text, tape).at(Place {
            text: start,
            ..Place::default()
        });
        if plan.has_links {
            links::copies(plan, node, Side::View, record)?;
        }
        let (key, family) = outliner.read_alone(node, &mut record)?;
        note(kind, key, family);
        Ok(())
    })?;
    outliner.read(plan.root, &mut sealed.reader())?;
    outliner.spelling.sort();
    Ok((sealed, outliner.spelling))
}

/// `visit` is given each record's kind, its start and its own tape.
fn read<'t>(
    parser: &Parser,
    side: Side,
    Loose { text, lengths }: Loose<'t>,
    mut visit: impl FnMut(usize, u32, &[u8]) -> Result<(), LensError>,
) -> Result<Sealed<'t>, LensError> {
    let blamed = |error| blame(error, side, text);
    if text.len() >= u32::MAX as usize {
        return Err(blamed(ParseError::TooLong));
    }
    let (mut sealed, mut inside, mut open) = (Sealed::default(), Tape::default(), None);
    let mut take = |marks: &[(u32, u32)]| {
        for &(mark, at) in marks {
            match (
                mark.checked_sub(SEAL)
                    .filter(|&seal| seal <= u8::MAX.into()),
                open,
            ) {
                (None, Some(_)) => inside.push_mark(mark, at as usize),
                (None, None) => sealed.tape.push_mark(mark, at as usize),
                (Some(_), None) => open = Some(at),
                (Some(seal), Some(start)) => {
                    visit(seal as usize - 1, start, &inside)?;
                    sealed.records.push(start..at);
                    sealed.kinds.push(seal as u8 - 1);
                    inside.clear();
                    open = None;
                }
            }
        }
        Ok::<(), LensError>(())
    };

    let (mut scan, solid) = (
        Scan::new(parser),
        lengths.iter().copied().min().unwrap_or(0),
    );
    scan.feed_aside(&text[..solid], |Passed { marks, decided }| {
        take(&marks)?;
        progress::report(decided.unwrap_or(0), Some(solid)).map_err(LensError::from)
    })?
    .map_err(blamed)?;
    let fitting = lengths
        .iter()
        .find(|&&length| scan.would_end_with(&text[solid..length]));
    let (text, mut marks) = (
        &text[..*fitting.or(lengths.last()).unwrap_or(&0)],
        Vec::new(),
    );
    let mut note =
        |passed: &[u32], at: usize| marks.extend(passed.iter().map(|&mark| (mark, at as u32)));
    scan.feed(text, solid, &mut note)
        .and_then(|()| scan.finish(text, &mut note))
        .map_err(|error| blame(error, side, text))?;
    take(&marks)?;
    Ok(Sealed { text, ..sealed })
}
