//! Times `lensed check` on each task in `tests/synthesis/tasks`, from the start of the process to
//! its end, so the figures include checking the lenses and running their tests.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

const RUNS: usize = 7;
const SLOWEST: Duration = Duration::from_secs(1);
const MEDIAN: Duration = Duration::from_millis(20);

fn best_time(task: &Path) -> Duration {
    let run = |_| {
        let start = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_lensed"));
        let output = command.arg("check").arg(task).output().unwrap();
        assert!(output.status.success(), "{}", task.display());
        start.elapsed()
    };
    (0..RUNS).map(run).min().unwrap()
}

fn main() -> ExitCode {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/synthesis/tasks");
    let tasks = fs::read_dir(&folder).unwrap().map(|it| it.unwrap().path());
    let tasks = tasks.filter(|task| !task.ends_with("chars.boom"));
    let mut times: Vec<_> = tasks.map(|task| (best_time(&task), task)).collect();
    times.sort();
    for (time, task) in &times {
        println!("{time:>9.1?}  {}", task.file_stem().unwrap().display());
    }
    let (median, slowest) = (times[times.len() / 2].0, times[times.len() - 1].0);
    println!(
        "{} tasks: median {median:.1?} (goal {MEDIAN:?}), slowest {slowest:.1?} (goal {SLOWEST:?})",
        times.len()
    );
    println!(
        "a program with no search: {:.1?}",
        best_time(&folder.join("chars.boom"))
    );
    ExitCode::from(u8::from(median > MEDIAN || slowest > SLOWEST))
}
