//! Merging another program's changes.

use super::*;

#[test]
fn a_merge_a_stretch_at_a_time_equals_the_merge_of_the_whole_views() {
    for (name, text) in files() {
        let ((folder, lens), mut equal, mut merged) = (folder_with(name, &text), 0, 0);
        for seed in 0..60 {
            let mut rng = Rng::with_seed(seed);
            let (document, other) = (
                edited(&folder, &lens, &mut rng),
                edited(&folder, &lens, &mut rng),
            );
            let Ok(theirs) = State::open(&lens.lens, &Lined::shared(other.preview.text())) else {
                continue;
            };
            let (mine, preview) = (&document.state, &document.preview);
            let Some(long) = mine.rebase_long(preview, &theirs, &[]).unwrap() else {
                continue;
            };
            let whole = mine.rebase_whole(preview, &theirs, &[]).unwrap();
            let [long, whole] = [long, whole].map(|merged| {
                let preview = merged.state.first_preview(&theirs.base.text);
                (merged.conflicts.is_empty())
                    .then(|| (merged.state.draft.text.as_str().to_owned(), preview.text()))
            });
            (merged, equal) = (merged + 1, equal + usize::from(long == whole));
            // More than one order is right where they have moved things about, or where I have
            // and lines are all that there is to go by.
            let has_moves = |document: &Document| {
                (document.preview.changes.iter()).any(|change| change.old.len() != change.new.len())
            };
            let is_rearranged = has_moves(&other)
                || !mine.base.pages.have_records()
                    && (has_moves(&document) || name == "positional");
            assert!(
                long == whole || is_rearranged || whole.is_none(),
                "{name}, seed {seed}"
            );
            // However that is, every line that either has written is there.
            let Some((long, _)) = &long else { continue };
            let old = mine.unedited.text.as_str().lines();
            let known: BTreeSet<_> = long.lines().chain(old).collect();
            let written = match &whole {
                Some((whole, _)) => vec![whole.as_str()],
                None => vec![document.view(), theirs.draft.text.as_str()],
            };
            assert!(
                written
                    .iter()
                    .flat_map(|view| view.lines())
                    .all(|line| known.contains(line)),
                "{name}, seed {seed}"
            );
            // An old line may be missing only if one of the two has deleted it.
            let views = [long, document.view(), theirs.draft.text.as_str()];
            let [long, mine, theirs] = views.map(|view| view.lines().collect::<BTreeSet<_>>());
            assert!(
                mine.intersection(&theirs).all(|line| long.contains(line)),
                "{name}, seed {seed}"
            );
        }
        assert!(
            merged > 50 && equal * 20 >= merged * 19,
            "{name}: {equal} of {merged}"
        );
    }
}
