//! Saves that are killed halfway.

use std::fs;
use std::time::{Duration, Instant};

use crate::sandbox::Sandbox;

#[test]
fn two_hundred_kills_leave_the_old_bytes_the_new_or_a_recovery_copy() {
    let sandbox = Sandbox::new();
    let (old, new) = ("old line\n".repeat(30_000), "a new line\n".repeat(30_000));
    sandbox.write("view", &new);
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut killed, mut save_time) = (0, Duration::from_millis(2));
    while killed < 200 {
        let in_place = killed % 2 == 1;
        let _ = [
            fs::remove_file(sandbox.path("link")),
            fs::remove_dir_all(sandbox.path("home")),
        ];
        sandbox.write("file", &old);
        if in_place {
            fs::hard_link(sandbox.path("file"), sandbox.path("link")).unwrap();
        }
        let folder_changed = || fs::metadata(sandbox.path("")).unwrap().modified().unwrap();
        let before = folder_changed();
        let mut child = sandbox
            .command("put file view --in-place -l plain")
            .spawn()
            .unwrap();

        // A save begins by making its temporary file, or the folder for its recovery copy.
        let has_begun = || folder_changed() != before || sandbox.path("home").exists();
        while !has_begun() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(50));
        }
        let (start, delay) = (Instant::now(), save_time.mul_f64(rng.f64()));
        while start.elapsed() < delay && child.try_wait().unwrap().is_none() {}
        child.kill().unwrap();
        // The delays follow how long a save takes here, so that they cover all of it.
        match child.wait().unwrap().code() {
            None => (killed, save_time) = (killed + 1, save_time.mul_f64(1.05)),
            Some(0) => save_time = save_time.mul_f64(0.7),
            Some(code) => panic!("the save failed with {code}"),
        }

        let found = sandbox.read("file");
        let has_copy = sandbox
            .state_files("v1")
            .iter()
            .any(|copy| fs::read_to_string(copy).unwrap() == old);
        assert!(
            found == old || found == new || (in_place && has_copy),
            "kill {killed} left {} bytes",
            found.len()
        );
    }
}
