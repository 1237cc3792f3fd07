//! How long the program takes to find, load and check each built-in lens and show its sample.
//!
//! Run with `cargo bench --bench lenses`. It fails if a lens is past the budget.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

const BUDGET: Duration = Duration::from_millis(50);
const RUNS: usize = 15;

/// The best wall time of a whole process.
fn best_time(command: &mut Command) -> Duration {
    let mut time = || {
        let start = Instant::now();
        assert!(command.stdout(Stdio::null()).status().unwrap().success());
        start.elapsed()
    };
    (0..RUNS).map(|_| time()).min().unwrap()
}

fn main() -> ExitCode {
    let settings = tempfile::tempdir().unwrap();
    let config = settings.path().join("config.toml");
    std::fs::write(&config, "").unwrap();
    let get = |sample: &Path| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lensed"));
        command.arg("get").arg(sample).arg("--config").arg(&config);
        command
    };
    let lenses = Path::new(env!("CARGO_MANIFEST_DIR")).join("lenses");
    let samples = lenses.join("samples").read_dir().unwrap();
    let mut samples: Vec<_> = samples.map(|entry| entry.unwrap().path()).collect();
    samples.sort();

    println!("lens          --lens  detected  (ms, best of {RUNS}, whole process)");
    let mut slowest = Duration::ZERO;
    for sample in samples {
        let name = sample.file_stem().unwrap().to_str().unwrap();
        if !lenses.join(format!("{name}.boom")).exists() {
            continue;
        }
        let named = best_time(get(&sample).args(["--lens", name]));
        // No file is meant for `grep`.
        let detected = (name != "grep").then(|| best_time(&mut get(&sample)));
        let shown = |time: Duration| format!("{:.1}", time.as_secs_f64() * 1000.0);
        println!(
            "{name:12} {:>7} {:>9}",
            shown(named),
            detected.map_or("-".to_owned(), shown)
        );
        slowest = slowest.max(named).max(detected.unwrap_or_default());
    }
    println!("slowest: {slowest:.1?}, of a budget of {BUDGET:?}");
    ExitCode::from(u8::from(slowest > BUDGET))
}
