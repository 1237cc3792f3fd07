//! Copies of a document that share its texts: to draw during long work, and to go back to.

use super::Document;
use super::editing::Clip;
use super::history::History;
use crate::progress::{self, Cancelled};

impl Document {
    /// How many bytes work on all of it goes over.
    pub fn size(&self) -> usize {
        self.stored.text.len().max(self.view_text().len())
    }

    /// How long the file is now, or 0 if that is not known.
    pub fn size_on_disk(&self) -> usize {
        /// A look at a file takes about as long as a merge of this many bytes.
        const LOOK: usize = 1 << 10;
        self.files.len() * LOOK + self.path.metadata().map_or(0, |file| file.len() as usize)
    }

    /// Refreshes, unless that would go over `long` bytes or turns out slow. Returns whether it did.
    pub fn refresh_briefly(&mut self, long: usize) -> bool {
        if self.preview.is_behind && (!self.draft.is_stale() || self.draft.pending_size() < long) {
            let _ = progress::observed(|_| true, || progress::cancellable(|| self.refresh()));
        }
        !self.preview.is_behind
    }

    /// A copy to draw and scroll, with no history and no clipboard. It never refreshes.
    pub fn snapshot(&self) -> Self {
        Self {
            is_snapshot: true,
            ..self.copy_with(History::default(), Clip::default())
        }
    }

    /// Runs `work`, and if that is cancelled, leaves the document as it was before.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Cancelled> {
        let before = self.copy_with(self.history.clone(), self.clip.clone());
        let recovered = self.recovered.take();
        let outcome = progress::cancellable(|| work(self));
        if outcome.is_err() {
            *self = before;
        }
        self.recovered = self.recovered.take().or(recovered);
        outcome
    }

    /// Runs `work`, and if that fails, leaves the document as it was before.
    pub(super) fn all_or_nothing<T, E>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut trial = self.copy_with(self.history.clone(), self.clip.clone());
        let outcome = work(&mut trial)?;
        trial.recovered = self.recovered.take();
        *self = trial;
        Ok(outcome)
    }

    /// Where an offset in the view of a snapshot is after later edits: in the same text, or else in
    /// the same line. It may be past the end or inside a character.
    pub fn place_in_view_of(&self, snapshot: &Self, offset: usize) -> usize {
        snapshot.view_text().place_in(self.view_text(), offset)
    }

    /// The same after a change of lens: the place that stands for the same part of the file.
    pub fn place_in_file_of(&self, snapshot: &Self, offset: usize) -> usize {
        if snapshot.view_text() == self.view_text() {
            return offset;
        }
        self.preview
            .view_offset(snapshot.preview.source_offset(offset))
    }

    fn copy_with(&self, history: History, clip: Clip) -> Self {
        Self {
            path: self.path.clone(),
            access: self.access,
            options: self.options.clone(),
            is_new: self.is_new,
            is_write_protected: self.is_write_protected,
            lens: self.lens.clone(),
            stored: self.stored.clone(),
            base: self.base.clone(),
            ahead: self.ahead.clone(),
            draft: self.draft.clone(),
            files: self.files.clone(),
            narrowing: self.narrowing.clone(),
            unseen_deletions: self.unseen_deletions.clone(),
            refusal: self.refusal,
            seen_losses: self.seen_losses.clone(),
            earlier_losses: self.earlier_losses.clone(),
            first_unsaved: self.first_unsaved,
            preview: self.preview.clone(),
            history,
            came_in: self.came_in.clone(),
            clip,
            joined_at: self.joined_at,
            linked: self.linked.clone(),
            trouble: self.trouble.clone(),
            recovered: None,
            is_snapshot: self.is_snapshot,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::document::tests::Folder;
    use crate::document::{Resync, Stroke};
    use crate::progress;

    #[test]
    fn a_snapshot_stays_as_it_was_while_another_thread_edits() {
        let folder = Folder::with("a 1\nb 2\n");
        let mut document = folder.open();
        let snapshot = document.snapshot();
        let edit = std::thread::spawn(move || {
            document.replace(0..1, "new", Stroke::Other);
            assert!(!document.refresh_briefly(1) && document.refresh_briefly(100));
            document
        });
        let document = edit.join().unwrap();
        assert_eq!(document.preview().text().whole(), "new 1\nb 2\n");
        assert_eq!((document.undo_size(), document.redo_size()), (4, 0));
        assert_eq!(snapshot.view(), "a = 1\nb = 2\n");
        assert_eq!(snapshot.preview().text().whole(), "a 1\nb 2\n");
    }

    #[test]
    fn a_place_in_a_snapshot_is_found_again_after_edits_and_in_another_lens() {
        let folder = Folder::with("a 1\nbee 2 # é\nc 3\n");
        let mut document = folder.open();
        let before = document.snapshot();
        document.replace(17..17, "3", Stroke::Other);
        document.replace(1..1, "éé = 0\na", Stroke::Other);
        let view = document.view();
        let rest = |place: usize| &view[place..];
        assert_eq!(
            [0, 7, 18].map(|offset| rest(document.place_in_view_of(&before, offset))),
            [&*view, "ee = 2\nc =3 3\n", "3\n"]
        );

        let mut plain = folder.open();
        plain.switch_lens(folder.lens("plain")).unwrap();
        assert_eq!(&plain.view()[plain.place_in_file_of(&before, 18)..], "3\n");
    }

    #[test]
    fn a_cancelled_merge_leaves_no_trouble_and_can_be_made_later() {
        let text = format!("a 1\nb {}\n", "2".repeat(2 << 20));
        let folder = Folder::with(&text);
        let mut document = folder.open();
        document.replace(0..1, "mine", Stroke::Other);
        folder.write(&format!("{text}c 3\n"));
        let merge = || document.attempt(|document| document.resync());
        assert!(progress::observed(|_| true, merge).is_err());
        assert!(document.trouble().is_none() && document.view().ends_with("22\n"));
        assert!(matches!(document.resync(), Resync::TakenIn(_)));
        document.undo();
        assert!(document.view().starts_with("a = 1") && document.view().ends_with("c = 3\n"));
    }
}
