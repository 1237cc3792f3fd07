//! Makes a lens from an example, and adds it to the user's own.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use super::{EXTENSION, Library};
use crate::lang::{lens_from_example, no_thread};
use crate::progress;
use crate::synth::{Budget, Learned, NotLearned};

/// How often a search is asked whether it has ended.
const GLANCE: Duration = Duration::from_millis(5);

impl Library {
    /// Searches for the program that shows `text` as `example` shows its first records. It reports
    /// its progress and can be cancelled.
    pub fn learn(path: &Path, text: &str, example: &str) -> Result<Learned, NotLearned> {
        let (budget, name, start) = (
            Budget::default(),
            path.file_name().unwrap_or_default().to_string_lossy(),
            Instant::now(),
        );
        let allowed = budget.time.as_micros() as usize;
        let search = || {
            thread::scope(|scope| {
                let search = thread::Builder::new()
                    .spawn_scoped(scope, || lens_from_example(&name, text, example, &budget))
                    .map_err(|cause| NotLearned::Shortage(no_thread(cause)))?;
                while !search.is_finished() {
                    let waited = (start.elapsed().as_micros() as usize).min(allowed);
                    budget.cancel.store(
                        progress::report(waited, Some(allowed)).is_err(),
                        Ordering::Relaxed,
                    );
                    thread::sleep(GLANCE);
                }
                search
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        };
        progress::cancellable(search).unwrap_or(Err(NotLearned::Cancelled))
    }

    /// Saves a program under its module's name, or the first free one like it. Returns that name.
    pub fn add(&self, program: &str) -> io::Result<String> {
        let folder = self
            .user_folder
            .as_ref()
            .ok_or_else(|| io::Error::other("there is no configuration folder"))?;
        let module = program
            .lines()
            .find_map(|line| line.strip_prefix("module ")?.strip_suffix(" ="))
            .unwrap_or("Own");
        let is_free = |module: &String| {
            let file = format!("{}.{EXTENSION}", module.to_lowercase());
            !folder.join(&file).exists()
                && super::built_in::PROGRAMS
                    .iter()
                    .all(|known| known.0 != file)
        };
        let numbered = (2..).map(|number| format!("{module}{number}"));
        let free = std::iter::once(module.to_owned())
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default();
        fs::create_dir_all(folder)?;
        let mut file =
            File::create_new(folder.join(free.to_lowercase()).with_extension(EXTENSION))?;
        file.write_all(
            program
                .replacen(
                    &format!("module {module} ="),
                    &format!("module {free} ="),
                    1,
                )
                .as_bytes(),
        )?;
        Ok(free.to_lowercase())
    }
}
