//! Opens the sealed records that the weaver is about to need.

use std::ops::Range;
use std::sync::Arc;

use super::{Outermost, Paired, Sealed, Sealing, Wanted};
use crate::lens::base::{Index, Kept, Memory};
use crate::lens::error::blame;
use crate::lens::get::Getter;
use crate::lens::reader::{Place, Reader};
use crate::lens::{Customs, Dropped, Lens, LensError, Outline, Side, align, relayout};
use crate::regex::{Parser, Scan, Tape};

/// About how many bytes of source and view make a batch, which then still fits the cache.
const BATCH: usize = if cfg!(test) { 150 } else { 64 << 10 };

pub(in crate::lens) struct Opener<'o> {
    pub lens: &'o Lens,
    pub sealing: &'o Sealing,
    pub paired: &'o Paired<'o>,
    pub customs: &'o Arc<Customs>,
    pub wanted: Wanted,
}

pub(in crate::lens) enum Entry {
    /// The record's source is these bytes of [`Batch::copied`].
    Copied(Range<u32>),
    /// It is the next chunk of [`Batch::view`].
    Opened,
}

/// Some records of one text, one after the other.
#[derive(Default)]
pub(in crate::lens) struct Gathered {
    pub text: String,
    pub tape: Tape,
    /// Where each ends, here and on the tape.
    ends: Vec<Place>,
    /// The number of each in the text that it came from.
    records: Vec<usize>,
}

/// Consecutive records of the new view, and all that their partners remember.
#[derive(Default)]
pub(in crate::lens) struct Batch {
    pub entries: std::vec::IntoIter<Entry>,
    pub copied: String,
    pub view: Gathered,
    /// The end of each chunk of `view`, and its partner.
    pub chunk_ends: Vec<Place>,
    pub partners: Vec<Option<Memory>>,
    pub index: Index,
    /// Where each old record begins in the first layer of `index`, and where in the source.
    pub origins: Vec<(u32, u32)>,
    /// For old records that have others inside, or are inside others: their places in the view.
    pub places: Vec<(u32, Range<u32>)>,
}

impl Batch {
    pub fn dropped(&self, kept: &Kept) -> impl Iterator<Item = Dropped> {
        self.index.dropped(kept).map(|dropped| self.placed(dropped))
    }

    /// The same text, with its offset in the source.
    pub fn placed(&self, Dropped { offset, text }: Dropped) -> Dropped {
        let begun = self
            .origins
            .partition_point(|origin| origin.0 as usize <= offset);
        let (here, there) = self.origins[begun.saturating_sub(1)];
        let offset = offset - here as usize + there as usize;
        Dropped { offset, text }
    }
}

impl Gathered {
    /// An error in this text, with its place in the one that it came from.
    pub fn blame(&self, error: LensError, side: Side, whole: &Sealed) -> LensError {
        let offset = if error.side() == side {
            error.offset()
        } else {
            0
        };
        let ended = self.ends.partition_point(|end| end.text as usize <= offset);
        let record = ended.min(self.ends.len().saturating_sub(1));
        let start = record
            .checked_sub(1)
            .map_or(0, |before| self.ends[before].text as usize);
        let there = self
            .records
            .get(record)
            .map_or(0, |&record| whole.range(record).start);
        error.moved(side, whole.text, there + offset - start)
    }
}

impl Opener<'_> {
    /// The new records, cut into batches.
    pub fn batches(&self) -> Vec<Range<usize>> {
        let Paired {
            source,
            view,
            partners,
            ..
        } = self.paired;
        let hidden = |record: usize| {
            partners[record]
                .get()
                .map_or(0, |old| source.records[old].len())
        };
        cut(view.records.len(), |record| {
            view.records[record].len() + hidden(record)
        })
    }

    /// The old records that no new one is, and batches of them.
    pub fn deleted(&self) -> (Vec<u32>, Vec<Range<usize>>) {
        let source = &self.paired.source;
        let mut is_deleted = vec![true; source.records.len()];
        let partners = self
            .paired
            .partners
            .iter()
            .filter_map(|partner| partner.get());
        partners.for_each(|old| is_deleted[old] = false);
        let deleted: Vec<u32> = (0..)
            .zip(is_deleted)
            .filter_map(|(old, is)| is.then_some(old))
            .collect();
        let batches = cut(deleted.len(), |index| {
            source.records[deleted[index] as usize].len()
        });
        (deleted, batches)
    }

    pub fn open(&self, records: Range<usize>) -> Result<Batch, LensError> {
        let Paired {
            source,
            view,
            partners,
            is_unchanged,
            numbers,
            ..
        } = self.paired;
        // After a shuffle each is far from the last, and waiting for all at once takes little
        // longer than waiting for one.
        let old_texts: Vec<&[u8]> = partners[records.clone()]
            .iter()
            .map(|partner| {
                partner
                    .get()
                    .map_or(&[][..], |old| &source.text.as_bytes()[source.range(old)])
            })
            .collect();
        let edges = old_texts
            .iter()
            .map(|text| text.first().unwrap_or(&0) ^ text.last().unwrap_or(&0));
        std::hint::black_box(edges.fold(0, |all, edge| all ^ edge));

        let (mut copied, mut opened) = (String::new(), Vec::new());
        let can_copy = self.sealing.can_copy && numbers.is_empty();
        let entry = |record: usize| match partners[record]
            .get()
            .filter(|_| can_copy && is_unchanged[record])
        {
            Some(old) => {
                let start = copied.len() as u32;
                copied.push_str(&source.text[source.range(old)]);
                Entry::Copied(start..copied.len() as u32)
            }
            None => {
                opened.push(record);
                Entry::Opened
            }
        };
        let entries = records.map(entry).collect::<Vec<_>>().into_iter();
        let olds: Vec<usize> = opened
            .iter()
            .filter_map(|&record| partners[record].get())
            .collect();
        let (mut batch, old_view) = self.open_old(&olds)?;
        (batch.entries, batch.copied) = (entries, copied);
        batch.view = self.gather(Side::View, view, opened)?;
        if self.sealing.is_flat() {
            let mut memories = batch.index.records.iter().copied();
            let partner = |&record: &usize| partners[record].get().and_then(|_| memories.next());
            batch.partners = batch.view.records.iter().map(partner).collect();
            batch.chunk_ends = batch.view.ends.clone();
        } else {
            self.pair_insides(&mut batch, &olds, old_view)?;
        }
        Ok(batch)
    }

    /// A batch of old records alone, and the view of each.
    pub fn open_old(&self, records: &[usize]) -> Result<(Batch, Gathered), LensError> {
        let (plan, source) = (&*self.lens.plan, &self.paired.source);
        let old = self.gather(Side::Source, source, records.to_vec())?;
        let (run, mut index) = (self.lens.run().on(old.text.len()), Index::of_source());
        index.adopted = Some(Arc::clone(self.customs));
        let (mut reader, mut origins) = (Reader::new(&old.text, &old.tape), Vec::new());
        let (mut getter, mut view) = (
            Getter::new(plan, run, Some(&mut index)),
            Gathered::default(),
        );
        for &record in records {
            origins.push((reader.place.text, source.records[record].start));
            getter
                .get(self.kind(source, record).node, &mut reader)
                .map_err(|error| old.blame(error, Side::Source, source))?;
            view.ends.push(Place {
                text: getter.view.len() as u32,
                ..Place::default()
            });
        }
        view.text = getter.view;
        (index.layers[0].text, index.layers[0].tape) = (old.text, old.tape);
        relayout::add_other_layouts(plan, run, &mut index);
        Ok((
            Batch {
                index,
                origins,
                ..Batch::default()
            },
            view,
        ))
    }

    fn kind(&self, text: &Sealed, record: usize) -> &Outermost {
        &self.sealing.kinds[usize::from(text.kinds[record])]
    }

    fn gather(
        &self,
        side: Side,
        whole: &Sealed,
        records: Vec<usize>,
    ) -> Result<Gathered, LensError> {
        let mut gathered = Gathered::default();
        for &record in &records {
            gathered.text.push_str(&whole.text[whole.range(record)]);
            gathered.ends.push(Place {
                text: gathered.text.len() as u32,
                ..Place::default()
            });
        }
        gathered.records = records;
        self.parse(side, &mut gathered, &whole.kinds)
            .map_err(|error| gathered.blame(error, side, whole))?;
        Ok(gathered)
    }

    fn parse(&self, side: Side, gathered: &mut Gathered, kinds: &[u8]) -> Result<(), LensError> {
        fn parser(kind: &Outermost, side: Side) -> &Parser {
            match side {
                Side::Source => &kind.source,
                Side::View => &kind.view,
            }
        }
        let Gathered {
            text,
            tape,
            ends,
            records,
        } = gathered;
        let mut scans: Vec<Option<Scan>> = self.sealing.kinds.iter().map(|_| None).collect();
        let mut start = 0;
        for ((end, &record), chunks) in ends.iter_mut().zip(&*records).zip(1..) {
            let kind = usize::from(kinds[record]);
            scans[kind]
                .get_or_insert_with(|| Scan::new(parser(&self.sealing.kinds[kind], side)))
                .parse(text, start..end.text as usize, tape)
                .map_err(|error| blame(error, side, text))?;
            (end.tape, end.chunks, start) = (tape.len() as u32, chunks, end.text as usize);
        }
        Ok(())
    }

    /// Pairs the records inside those of a batch, whose partners are `olds`.
    fn pair_insides(
        &self,
        batch: &mut Batch,
        olds: &[usize],
        mut old_view: Gathered,
    ) -> Result<(), LensError> {
        let Paired {
            source,
            view,
            partners,
            numbers,
            ..
        } = self.paired;
        let (plan, run) = (
            &*self.lens.plan,
            self.lens
                .run()
                .on(batch.view.text.len() + old_view.text.len()),
        );
        let outline = |gathered: &Gathered, whole: &Sealed| {
            let chunks = gathered
                .records
                .iter()
                .map(|&record| self.kind(whole, record).node);
            Outline::of_chunks(
                plan,
                run,
                chunks,
                (gathered.text.clone(), gathered.tape.clone()),
            )
        };
        old_view.records = olds.to_vec();
        let old = self
            .parse(Side::View, &mut old_view, &source.kinds)
            .and_then(|()| outline(&old_view, source))
            .map_err(|error| error.moved(Side::Source, source.text, 0))?;
        let blamed = |error| batch.view.blame(error, Side::View, view);
        let new = outline(&batch.view, view).map_err(blamed)?;

        let has_partner = |(_, record): &(usize, &usize)| partners[**record].get().is_some();
        let paired = || {
            new.children(None)
                .zip(&batch.view.records)
                .filter(has_partner)
        };
        let pairs: Vec<_> = old
            .children(None)
            .zip(paired().map(|(new, _)| new))
            .collect();
        let alignment = align::within(&plan.tags, &old, &new, &pairs).map_err(blamed)?;
        let mut places = Vec::new();
        for ((&(old_first, first), (_, &record)), &partner) in pairs.iter().zip(paired()).zip(olds)
        {
            let Some(&number) = numbers.get(partner) else {
                break;
            };
            let start = new.records()[first].range().start;
            let moved = |offset: usize| view.records[record].start + (offset - start) as u32;
            places.extend(new.family(first).filter_map(|inner| {
                let range = new.records()[inner].range();
                Some((
                    number + (alignment.partner(inner)? - old_first) as u32,
                    moved(range.start)..moved(range.end),
                ))
            }));
        }
        batch.partners = batch.index.memories(&old, &new, &alignment);
        (batch.chunk_ends, batch.places) = (new.reader().chunk_ends.to_vec(), places);
        Ok(())
    }
}

/// Cuts `count` things into runs of about a batch's size.
fn cut(count: usize, size: impl Fn(usize) -> usize) -> Vec<Range<usize>> {
    let (mut runs, mut start, mut total) = (Vec::new(), 0, 0);
    for index in 0..count {
        total += size(index) + 1;
        if total >= BATCH || index + 1 == count {
            runs.push(start..index + 1);
            (start, total) = (index + 1, 0);
        }
    }
    runs
}
