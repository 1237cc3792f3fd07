//! `put` for sealed chunks, whose insides come a batch at a time.

use std::mem::{swap, take};
use std::ops::Range;

use super::Weaver;
use crate::lens::base::{Index, Kept, Memory};
use crate::lens::reader::{Place, Reader};
use crate::lens::sealed::{Batch, Entry, Findings, Opener};
use crate::lens::threads::ahead;
use crate::lens::{LensError, Side, get};
use crate::progress;

pub(super) struct Unsealing<'a> {
    opener: &'a Opener<'a>,
    batches: &'a mut dyn Iterator<Item = Result<Batch, LensError>>,
    batch: Batch,
    /// How far the batch's view and its old records have been woven, and what those have kept.
    place: Place,
    old_count: usize,
    kept: Kept,
    findings: Findings,
}

impl Unsealing<'_> {
    pub fn partner(&self, chunk: u32) -> Option<u32> {
        Some(self.opener.paired.partners.get(chunk as usize)?.get()? as u32)
    }

    fn next_entry(&mut self, done: usize) -> Result<Option<Entry>, LensError> {
        if self.batch.entries.len() == 0
            && let Some(batch) = self.batches.next()
        {
            progress::report(done, Some(self.opener.paired.view.text.len()))?;
            self.end_batch();
            self.batch = batch?;
            (self.place, self.old_count) = (Place::default(), 0);
            self.kept = Kept::nothing_of(&self.batch.index);
        }
        Ok(self.batch.entries.next())
    }

    fn end_batch(&mut self) {
        self.findings.note_dropped(self.batch.dropped(&self.kept));
        self.findings.note_places(take(&mut self.batch.places));
    }
}

pub(in crate::lens) fn weave_sealed(opener: &Opener) -> Result<(String, Findings), LensError> {
    let (plan, source, view) = (
        &*opener.lens.plan,
        &opener.paired.source,
        &opener.paired.view,
    );
    let run = opener.lens.run().on(source.text.len() + view.text.len());
    let mut index = Index::of_source();
    index.adopted = Some(opener.customs.clone());
    get::walk(plan, run, plan.root, &mut source.reader(), Some(&mut index))?;

    let weave = |batches: &mut dyn Iterator<Item = _>| {
        let mut weaver = Weaver::new(plan, run, &index, Vec::new(), None);
        weaver.kept = Kept::nothing_beside(&index, source.tape.len());
        weaver.old_source = source.text;
        weaver.unsealing = Some(Box::new(Unsealing {
            opener,
            batches,
            batch: Batch::default(),
            place: Place::default(),
            old_count: 0,
            kept: Kept::default(),
            findings: Findings::new(opener.wanted, opener.paired),
        }));
        weaver.source.reserve(source.text.len());
        weaver.put(plan.root, &mut view.reader(), Some(&mut source.reader()))?;
        let mut findings = Findings::new(opener.wanted, opener.paired);
        if let Some(mut unsealing) = weaver.unsealing {
            unsealing.end_batch();
            findings = unsealing.findings;
        }
        findings.note_dropped(
            index
                .dropped_from(source.text, &weaver.kept)
                .chain(weaver.dropped),
        );
        Ok::<_, LensError>((weaver.source, findings))
    };
    let (woven, mut findings) = ahead(
        &opener.batches(),
        |records| opener.open(records.clone()),
        weave,
    )?;

    if opener.wanted.dropped > 0 {
        let (deleted, batches) = opener.deleted();
        let hidden_in = |batch: &Range<usize>| {
            let records: Vec<usize> = deleted[batch.clone()]
                .iter()
                .map(|&old| old as usize)
                .collect();
            let (batch, _) = opener.open_old(&records)?;
            Ok::<Vec<_>, LensError>(batch.dropped(&Kept::nothing_of(&batch.index)).collect())
        };
        ahead(&batches, hidden_in, |found| {
            for (dropped, batch) in found.zip(&batches) {
                progress::report(
                    source.range(deleted[batch.start] as usize).start,
                    Some(source.text.len()),
                )?;
                findings.note_dropped(dropped?.into_iter());
            }
            Ok::<(), LensError>(())
        })?;
    }
    Ok((woven, findings))
}

impl Weaver<'_> {
    pub(super) fn sealed_chunk(&mut self, view: &mut Reader) -> Result<(), LensError> {
        let (start, record) = (view.offset(), view.pass_sealed());
        let Some(mut unsealing) = self.unsealing.take() else {
            return Ok(());
        };
        match unsealing.next_entry(start)? {
            Some(Entry::Copied(Range { start, end })) => {
                self.source += &unsealing.batch.copied[start as usize..end as usize];
            }
            Some(Entry::Opened) => self.opened_chunk(&mut unsealing, record)?,
            None => {}
        }
        self.unsealing = Some(unsealing);
        Ok(())
    }

    /// Lends all that has been written to a weaver of the batch, for one record.
    fn opened_chunk(&mut self, unsealing: &mut Unsealing, record: usize) -> Result<(), LensError> {
        let (paired, sealing) = (unsealing.opener.paired, unsealing.opener.sealing);
        let origin = paired.partners[record].get().map(|_| {
            unsealing.old_count += 1;
            let (here, there) = unsealing.batch.origins[unsealing.old_count - 1];
            (here as usize).wrapping_sub(there as usize)
        });
        let partners: Vec<Option<Memory>> = take(&mut unsealing.batch.partners);
        let batch = &unsealing.batch;
        let mut inner = Weaver::keeping(
            self.plan,
            self.run,
            &batch.index,
            partners,
            take(&mut unsealing.kept),
        );
        let mut view = Reader {
            chunk_ends: &batch.chunk_ends,
            place: unsealing.place,
            ..Reader::new(&batch.view.text, &batch.view.tape)
        };
        self.trade(&mut inner, origin.unwrap_or(0));
        let node = sealing.kinds[usize::from(paired.view.kinds[record])].node;
        inner
            .put(node, &mut view, None)
            .map_err(|error| batch.view.blame(error, Side::View, &paired.view))?;
        inner.trade(self, origin.unwrap_or(0).wrapping_neg());

        self.dropped.extend(
            inner
                .dropped
                .into_iter()
                .map(|dropped| batch.placed(dropped)),
        );
        (unsealing.place, unsealing.kept) = (view.place, inner.kept);
        unsealing.batch.partners = inner.partners;
        Ok(())
    }

    /// Hands over to a weaver to which the old source is `shift` bytes further on.
    fn trade(&mut self, other: &mut Weaver, shift: usize) {
        swap(&mut self.source, &mut other.source);
        swap(&mut self.creator, &mut other.creator);
        swap(&mut self.starts, &mut other.starts);
        other.last_hidden = self.last_hidden.take();
        if let Some((0, end)) = other
            .last_hidden
            .as_mut()
            .and_then(|last| last.old_end.as_mut())
        {
            *end = end.wrapping_add(shift);
        }
    }
}
