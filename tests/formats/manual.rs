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

/// The name by which a link reaches a heading.
fn anchor(heading: &str) -> String {
    let title = heading
        .trim_start_matches('#')
        .trim()
        .to_lowercase()
        .replace(' ', "-");
    title.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

/// The lines of a page that are outside its blocks of code.
fn prose(page: &std::path::Path) -> Vec<String> {
    let (text, mut is_code) = (std::fs::read_to_string(page).unwrap(), false);
    let lines = text.lines().filter(|line| {
        is_code ^= line.starts_with("```");
        !is_code
    });
    lines.map(str::to_owned).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_that_exist() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let (mut checked, mut broken) = (0, Vec::new());
    for page in pages.chain([root.join("README.md")]) {
        for line in prose(&page) {
            let without_code: String = line.split('`').step_by(2).collect();
            let links = without_code
                .split("](")
                .skip(1)
                .filter_map(|rest| rest.split(')').next());
            for link in links.filter(|link| !link.contains("://")) {
                let (file, heading) = link.split_once('#').unwrap_or((link, ""));
                let target = if file.is_empty() {
                    page.clone()
                } else {
                    page.with_file_name(file)
                };
                let has_heading = || {
                    prose(&target)
                        .iter()
                        .any(|line| line.starts_with('#') && anchor(line) == heading)
                };
                if !(target.exists() && (heading.is_empty() || has_heading())) {
                    broken.push(format!("{}: {link}", page.display()));
                }
                checked += 1;
            }
        }
    }
    assert!(checked > 20 && broken.is_empty(), "{broken:#?}");
}
