//! A base that is not the file on disk.

use super::*;

#[test]
fn the_changes_lead_from_the_file_to_the_preview_also_when_the_base_is_ahead() {
    let (name, text) = files().remove(0);
    let (folder, lens) = folder_with(name, &text);
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut document = folder.open_with(&folder.join("file"), folder.lens("plain"));
        document.retype(
            &format!("note {}\n", rng.usize(..40)),
            "edited\n# and added\n",
        );
        document.retype("# above\n", "");
        document.switch_lens(lens.clone()).unwrap();
        assert!(!document.preview.is_base_on_disk());
        for step in 0..6 {
            edit(&mut document, &mut rng);
            document.refresh();
            compare_with_whole(&document, &format!("seed {seed}, step {step}"));
        }
    }
}

#[test]
fn the_changes_lead_there_too_after_undoing_past_a_save_that_changed_much() {
    let (name, text) = files().remove(1);
    for seed in 0..30 {
        let ((folder, lens), mut rng) = (folder_with(name, &text), Rng::with_seed(seed));
        let mut document = folder.open_with(&folder.join("file"), lens);
        let view = document.view().to_owned();
        let (kept, renamed) = (
            view.len() * (1 + seed as usize % 3) / 3,
            view.match_indices(" ->"),
        );
        let kept = line_around(&view, kept).start;
        let mut edits: Vec<_> = renamed
            .map(|(at, _)| (at..at, "x".to_owned()))
            .filter(|edit| edit.0.end < kept)
            .collect();
        edits.push((kept..view.len(), String::new()));
        document.replace_each(edits);
        let saved = document.previewed();
        document.save_dropping().unwrap();
        document.undo();
        assert_eq!(document.previewed(), text);
        assert!(!document.preview.is_base_on_disk());
        for step in 0..4 {
            compare_with_whole(&document, &format!("seed {seed}, step {step}"));
            assert_eq!(
                document.preview.changes.is_empty(),
                document.previewed() == saved
            );
            edit(&mut document, &mut rng);
            document.refresh();
        }
    }
}

#[test]
fn a_long_paste_becomes_the_base_and_no_record_forgets_what_it_hides() {
    let (name, text) = files().remove(1);
    let (folder, lens) = folder_with(name, &text);
    let mut document = folder.open_with(&folder.join("file"), lens);
    document.cut(0..0);
    let view = document.view().to_owned();
    document.cut(view.find("paaa").unwrap()..view.len());
    let mut previews = Vec::new();
    for offset in [view.find("caaa").unwrap(), 0] {
        let before = document.previewed();
        document.paste(offset..offset);
        let pasted = document.previewed();
        assert_eq!(**document.state.base.text, pasted);
        assert_eq!(pasted.matches("# note").count(), 39);
        let dropped: Vec<_> = document
            .dropped()
            .iter()
            .map(|(at, text)| (at, text.to_owned()))
            .collect();
        assert_eq!(
            dropped,
            [(text.find("  # note 0").unwrap(), "  # note 0".to_owned())]
        );
        document.undo();
        assert_eq!(document.previewed(), before);
        previews.push(pasted);
    }
    document.redo();
    document.save_dropping().unwrap();
    assert!(folder.read() == previews[1] && previews[0] != previews[1]);
}
