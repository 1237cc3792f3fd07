//! Copies of a document that share its texts: to draw during long work, and to go back to.

use super::Document;
use super::editing::Clip;
use super::history::History;
use crate::progress::{self, Cancelled};

#[cfg_attr(
    not(test),
    expect(dead_code, reason = "the editor works on one thread")
)]
impl Document {
    /// How many bytes the next [`Self::refresh`] goes over at least.
    pub fn refresh_size(&self) -> usize {
        match self.marks.preview_is_stale {
            true => self.preview.stale_size(&self.state.draft),
            false => 0,
        }
    }

    /// How many bytes the next [`Self::undo`] goes over.
    pub fn undo_size(&self) -> usize {
        self.history.undo_size()
    }

    pub fn redo_size(&self) -> usize {
        self.history.redo_size()
    }

    /// A copy to draw and scroll, with no history and no clipboard. It never refreshes.
    pub fn snapshot(&self) -> Self {
        let mut snapshot = self.copy_with(History::default(), Clip::default());
        snapshot.marks.preview_is_stale = false;
        snapshot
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

    fn copy_with(&self, history: History, clip: Clip) -> Self {
        Self {
            path: self.path.clone(),
            access: self.access,
            options: self.options.clone(),
            lens: self.lens.clone(),
            stored: self.stored.clone(),
            state: self.state.clone(),
            preview: self.preview.clone(),
            history,
            marks: self.marks.clone(),
            clip,
            joint: self.joint,
            linked: self.linked.clone(),
            trouble: self.trouble.clone(),
            recovered: None,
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
            assert!(document.refresh_size() > 0);
            document.refresh();
            document
        });
        let document = edit.join().unwrap();
        assert_eq!(document.preview().text(), "new 1\nb 2\n");
        assert_eq!(
            (
                document.refresh_size(),
                document.undo_size(),
                document.redo_size()
            ),
            (0, 4, 0)
        );
        assert_eq!(snapshot.view(), "a = 1\nb = 2\n");
        assert_eq!(snapshot.preview().text(), "a 1\nb 2\n");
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
