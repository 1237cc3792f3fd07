//! `put` of a view that was edited out of sight.

use super::*;

fn put_whole(
    lens: &Lens,
    text: &str,
    view: &str,
) -> Result<(String, Vec<crate::lens::Dropped>), crate::LensError> {
    let (fitted, outline) = (Fitted::open(lens, text)?, outline_of(lens, view)?);
    let woven = fitted.base.put(&outline, &fitted.base.align(&outline))?;
    Ok((fitted.file_text(woven.source), woven.dropped))
}

#[test]
fn a_put_into_the_changed_pages_equals_a_put_into_the_whole_file() {
    for (name, text) in files() {
        let (lens, text) = (folder_with(name, &text).1.lens, Lined::shared(text));
        for seed in 0..150 {
            let (viewed, mut rng) = (
                Viewed::open(&lens, &Arc::clone(&text)).unwrap(),
                Rng::with_seed(seed),
            );
            let mut lines: Vec<String> = viewed.view.split('\n').map(str::to_owned).collect();
            for _ in 0..rng.usize(..4) {
                let (line, other) = (rng.usize(..lines.len() - 1), rng.usize(..lines.len() - 1));
                let length = lines[line].len();
                match rng.usize(..5) {
                    0 => _ = lines.remove(line),
                    1 => lines.swap(line, other),
                    2 => lines.insert(
                        line,
                        lines[other].replace("aaa", "new").replace("bbb", "fresh"),
                    ),
                    3 => lines[line].push('x'),
                    _ => lines[line].insert(rng.usize(..=length), 'z'),
                }
            }
            let view = lines.join("\n");
            assert_eq!(
                viewed
                    .put(&Lined::shared(view.clone()), usize::MAX)
                    .map(|put| (put.text, put.dropped)),
                put_whole(&lens, &text, &view),
                "{name}, seed {seed}"
            );
        }
    }
}
