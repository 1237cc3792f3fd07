//! Saving a document from a command, where merges and losses are told on standard error.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use super::console::list_dropped;
use super::context::name_of;
use super::failure::Failure;
use crate::document::{Document, NotSaved};
use crate::records::{Conflict, Losses};

/// How often a save is tried while another program is writing the file, and the pause between.
const RETRIES: (usize, Duration) = (200, Duration::from_millis(50));

/// Saves, and lists the hidden text that was dropped. A conflict is a failure.
pub(super) fn save_reporting(document: &mut Document) -> Result<(), Failure> {
    let name = name_of(document.path());
    let (mut old_text, mut agreed) = (None, Losses::default());
    for _ in 0..RETRIES.0 {
        match document.save(&agreed, |_| {}) {
            Err(NotSaved::WouldDrop(dropped)) => {
                (old_text, agreed) = (Some(Arc::clone(&document.stored().text)), dropped)
            }
            Err(NotSaved::Busy) => thread::sleep(RETRIES.1),
            Err(NotSaved::Conflicts) => return Err(conflict_failure(document)),
            Err(other) => return Err(other.into()),
            Ok(()) => {
                if let Some(old_text) = &old_text {
                    list_dropped(&name, old_text, &agreed, "dropped");
                }
                return Ok(());
            }
        }
    }
    Err(NotSaved::Busy.into())
}

pub(super) fn conflict_failure(document: &Document) -> Failure {
    let conflicts: Vec<String> = document.conflicts().iter().map(describe).collect();
    Failure::refused(format!(
        "{}: conflict with another program's change; nothing was written\n{}",
        name_of(document.path()),
        conflicts.join("\n")
    ))
}

/// The two versions of a conflict, one above the other.
pub(super) fn describe(conflict: &Conflict) -> String {
    let version = |text: &Option<String>| {
        text.as_ref().map_or("(deleted)".to_owned(), |text| {
            text.replace('\n', "\n          ")
        })
    };
    let note = if conflict.is_move {
        "  both moved this record:\n"
    } else {
        ""
    };
    format!(
        "{note}  mine:   {}\n  theirs: {}",
        version(&conflict.mine),
        version(&conflict.theirs)
    )
}
