//! The manual shows what the program does.

use crate::Folder;

const MANUAL: &str = include_str!("../../docs/lenses.md");

/// Each example is `$ cat FILE` and `$ lensed …`, each followed by what it prints.
#[test]
fn every_lens_has_an_example_whose_view_is_the_real_one() {
    let folder = Folder::new();
    let mut shown = Vec::new();
    for section in MANUAL.split("\n### ").skip(1) {
        let (_, example) = section.split_once("```console\n$ cat ").unwrap();
        let (example, _) = example.split_once("```\n").unwrap();
        let (file, command) = example.split_once("$ lensed ").unwrap();
        let ((name, text), (line, view)) = (
            file.split_once('\n').unwrap(),
            command.split_once('\n').unwrap(),
        );
        folder.write(name, text);
        assert_eq!(folder.text(line), view, "{line}");
        shown.extend(section.lines().next());
    }
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("lenses");
    for line in Folder::new().text("lenses").lines() {
        let name = line.split(' ').next().unwrap();
        let is_a_papers_example = !folder.join(format!("{name}.boom")).exists();
        assert!(
            shown.contains(&name) || is_a_papers_example,
            "{name} is not in the manual"
        );
    }
}
