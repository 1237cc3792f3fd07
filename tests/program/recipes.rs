//! The recipes of the manual print what it says they do.

use std::os::unix::fs::symlink;

use crate::sandbox::{Sandbox, run};

const MANUAL: &str = concat!(
    include_str!("../../docs/selecting.md"),
    include_str!("../../docs/blocks.md")
);

/// In each example, the first `cat` of a file that is not there yet makes it.
#[test]
fn every_recipe_runs_as_it_is_shown() {
    let mut count = 0;
    for example in MANUAL.split("```console\n$ ").skip(1) {
        let sandbox = Sandbox::new();
        let (tools, project) = (sandbox.path("bin"), sandbox.path("project"));
        [&tools, &project]
            .into_iter()
            .for_each(|folder| std::fs::create_dir(folder).unwrap());
        symlink(env!("CARGO_BIN_EXE_lensed"), tools.join("lensed")).unwrap();
        let search = format!("{}:{}", tools.display(), std::env::var("PATH").unwrap());
        for step in example.split_once("\n```").unwrap().0.split("\n$ ") {
            let step = format!("{step}\n");
            let (line, printed) = step.split_once('\n').unwrap();
            if let Some(file) = line
                .strip_prefix("cat ")
                .map(|name| project.join(name))
                .filter(|file| !file.exists())
            {
                std::fs::create_dir_all(file.parent().unwrap()).unwrap();
                std::fs::write(file, printed).unwrap();
                continue;
            }
            let mut shell = sandbox.program("sh");
            shell
                .args(["-c", &format!("exec 2>&1; {line}")])
                .current_dir(&project);
            let ran = run(shell.env("PATH", &search).env_remove("XDG_CONFIG_HOME"), "");
            assert_eq!(ran.out, printed, "{line}");
            count += 1;
        }
    }
    assert!(count > 10);
}
