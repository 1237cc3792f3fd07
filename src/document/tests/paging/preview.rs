//! The preview and reverting.

use super::*;

#[test]
fn the_incremental_preview_equals_a_put_of_the_whole_view() {
    for (name, text) in files() {
        let ((folder, lens), mut fitting) = (folder_with(name, &text), 0);
        for seed in 0..12 {
            let (mut document, mut rng) = (
                folder.open_with(&folder.join("file"), lens.clone()),
                Rng::with_seed(seed),
            );
            assert!(document.state.base.count() > 10, "{name} is not paged");
            for step in 0..25 {
                (0..rng.usize(1..3)).for_each(|_| edit(&mut document, &mut rng));
                document.refresh();
                if step % 8 == 7 {
                    document.base_changed();
                }
                fitting += usize::from(compare_with_whole(
                    &document,
                    &format!("{name}, seed {seed}, step {step}"),
                ));
            }
        }
        assert!(fitting > 50, "{name} fitted only {fitting} times");
    }
}

#[test]
fn a_revert_takes_back_just_its_own_lines_and_can_be_undone() {
    for (name, text) in files() {
        let ((folder, lens), mut local) = (folder_with(name, &text), 0);
        for seed in 0..25 {
            let (mut rng, context) = (Rng::with_seed(seed), format!("{name}, seed {seed}"));
            let mut document = edited(&folder, &lens, &mut rng);
            let (changes, before) = (document.preview.changes.clone(), document.preview.text());
            let Some(picked) = rng.choice(0..changes.len()) else {
                continue;
            };
            let old_lines: Vec<&str> = text.split('\n').collect();
            let mut lines: Vec<&str> = before.split('\n').collect();
            for (number, change) in (0..changes.len()).rev().zip(changes.iter().rev()) {
                if number == picked || change.other_end == Some(picked) {
                    lines.splice(change.new, old_lines[change.old].iter().copied());
                }
            }
            if document.revert(picked).is_err() {
                assert_eq!(document.previewed(), before, "{context}");
                continue;
            }
            assert_eq!(
                document.previewed().trim_end(),
                lines.join("\n").trim_end(),
                "{context}"
            );
            compare_with_whole(&document, &context);
            local += usize::from(Arc::ptr_eq(
                &document.state.base.text,
                &document.stored.text,
            ));
            document.undo();
            assert_eq!(document.previewed(), before, "{context}");
        }
        assert!(local > 5, "{name} kept its base only {local} times");
    }
}

#[test]
fn typing_where_many_records_were_deleted_weaves_none_of_them_again() {
    for (name, text) in files() {
        // These have no records, or hide some text by position.
        if ["positional", "plain", "ipynb"].contains(&name) {
            continue;
        }
        let (folder, lens) = folder_with(name, &(text.trim_end().to_owned() + "\n"));
        for (is_to_the_end, is_typed_over) in
            [(false, false), (true, false), (false, true), (true, true)]
        {
            let mut document = folder.open_with(&folder.join("file"), lens.clone());
            let view = document.view().to_owned();
            let [start, end] =
                ["daaa", "jbbb"].map(|key| line_around(&view, view.find(key).unwrap()).start);
            document.cut(start..if is_to_the_end { view.len() } else { end });
            if !is_typed_over {
                document.refresh();
            }
            let line = &view[start..line_around(&view, view.find("eaaa").unwrap()).start];
            for (offset, key) in line.replace("daaa", "fresh").char_indices() {
                document.replace(
                    start + offset..start + offset,
                    &key.to_string(),
                    Stroke::Other,
                );
                document.refresh();
                compare_with_whole(&document, name);
                let largest = document.preview.largest_region();
                assert!(
                    largest < 12,
                    "{name}, {is_to_the_end}, {is_typed_over}, {offset}: {largest} pages"
                );
            }
        }
    }
}
