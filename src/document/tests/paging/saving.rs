//! Saving.

use super::*;

#[test]
fn a_view_that_is_spelled_otherwise_stays_so_after_a_save_and_keeps_its_records() {
    let (name, text) = files().remove(1);
    let (folder, lens) = folder_with(name, &text);
    let mut document = folder.open_with(&folder.join("file"), lens);
    document.retype("-> 10.0.0.1", "   ->   10.0.0.91\n\n");
    let typed = document.view().to_owned();
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(document.view(), typed);
    document.retype("caaa", "renamed");
    let expected = text
        .replace("0.1   baaa", "0.91   baaa")
        .replace("caaa", "renamed");
    assert_eq!(document.previewed(), expected);
    compare_with_whole(&document, name);
}

#[test]
fn a_cancelled_save_or_change_of_lens_changes_nothing() {
    let text = format!("a {}\n", "1".repeat(2 << 20));
    let folder = Folder::with(&text);
    let (mut document, plain) = (folder.open(), folder.lens("plain"));
    document.retype("a", "b");
    assert!(
        progress::observed(|_| true, || document.save(&Losses::default(), |_| {}))
            .unwrap_err()
            .to_string()
            .contains("cancelled")
    );
    assert!(progress::observed(|_| true, || document.switch_lens(plain)).is_err());
    assert!(folder.read() == text && document.view().starts_with("b = 1"));
}

#[test]
fn a_save_shares_the_view_that_it_was_given_only_if_the_file_shows_just_that() {
    let (name, text) = files().remove(1);
    let (lens, text) = (folder_with(name, &text).1.lens, Lined::shared(text));
    let own = State::open(&lens, &text).unwrap().draft;
    let view = own.text.as_str();
    let likely = [
        view,
        &view[..50],
        &view.replace("kaaa", "é"),
        &format!("{view}more\n"),
        "",
    ];
    for likely in likely.map(|likely| Lined::shared(likely.to_owned())) {
        let draft = State::open_like(&lens, &text, Some(&likely)).unwrap().draft;
        assert_eq!(draft.text.as_str(), view);
        assert!(draft.extents.iter().eq(own.extents.iter()));
        assert_eq!(Arc::ptr_eq(draft.text.whole(), &likely), **likely == *view);
    }
}
