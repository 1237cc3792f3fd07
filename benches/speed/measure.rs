//! Runs shell commands among the inputs, and takes their time and peak memory.

use std::fmt;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::inputs::folder;

pub const LENSED: &str = env!("CARGO_BIN_EXE_lensed");

/// The best of a few runs.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: usize,
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:7.3} s {:5} MB",
            self.seconds,
            self.peak_bytes / 1_000_000
        )
    }
}

/// `lensed` is the binary under test, with no configuration.
fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command
        .args([
            "-c",
            &format!("lensed() {{ \"$LENSED\" \"$@\"; }}; {script}"),
        ])
        .current_dir(folder());
    command
        .env("LENSED", LENSED)
        .env("XDG_CONFIG_HOME", folder())
        .env("XDG_STATE_HOME", folder());
    command.stdout(Stdio::null()).stderr(Stdio::null());
    command
}

pub fn succeeds(script: &str) -> bool {
    shell(script).status().is_ok_and(|status| status.success())
}

#[track_caller]
pub fn run(script: &str) {
    assert!(succeeds(script), "failed: {script}");
}

/// `before` runs untimed ahead of each run. Slow commands run three times, and not five.
#[expect(
    clippy::zombie_processes,
    reason = "only `wait4` gives one child's peak memory"
)]
pub fn cost_after(before: &str, script: &str) -> Cost {
    let (mut best, mut total) = (
        Cost {
            seconds: f64::MAX,
            peak_bytes: 0,
        },
        0.0,
    );
    for runs in 1..=5 {
        run(before);
        let start = Instant::now();
        let child = shell(script).spawn().expect("a shell");
        let mut status = 0;
        // SAFETY: all zeros is a valid `rusage`, and both pointers outlive the call.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
            usage
        };
        let seconds = start.elapsed().as_secs_f64();
        assert_eq!(status, 0, "failed: {script}");
        best = Cost {
            seconds: seconds.min(best.seconds),
            peak_bytes: usage.ru_maxrss as usize * 1024,
        };
        total += seconds;
        if runs >= 3 && total > 3.0 {
            break;
        }
    }
    best
}

pub fn cost(script: &str) -> Cost {
    cost_after(":", script)
}

/// The cost of a peer's command, if its program is installed.
pub fn peer(script: &str) -> Option<Cost> {
    succeeds(&format!("command -v {}", script.split(' ').next()?)).then(|| cost(script))
}

/// The cost of a command with the build that `LENSED_BEFORE` names, if there is one.
pub fn before(script: &str) -> Option<Cost> {
    std::env::var_os("LENSED_BEFORE").map(|_| cost(&format!("LENSED=$LENSED_BEFORE; {script}")))
}

pub fn ratio(own: Cost, other: Option<Cost>) -> String {
    other.map_or("-".to_owned(), |other| {
        format!("{:.2}x", own.seconds / other.seconds)
    })
}
