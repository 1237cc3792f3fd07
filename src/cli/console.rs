//! Standard input, output and error.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::failure::Failure;
use crate::lens::Dropped;
use crate::progress::{self, Report};
use crate::text::{Position, quoted, visible_lines};

/// How many pieces of dropped text are listed.
pub(super) const LISTED: usize = 20;

thread_local! {
    static BAR: RefCell<Option<ProgressBar>> = const { RefCell::new(None) };
}

/// Runs a command. While it takes long, a terminal on standard error shows how far it is.
pub(super) fn with_progress_bar<T>(command: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return command();
    }
    let show = |Report {
                    pass, done, total, ..
                }| {
        let template = if total.is_some() {
            "lensed: pass {msg} {wide_bar} {percent}%"
        } else {
            "lensed: {bytes} read"
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        BAR.with_borrow_mut(|bar| {
            let bar = bar.get_or_insert_with(|| {
                ProgressBar::new(0)
                    .with_style(style)
                    .with_finish(ProgressFinish::AndClear)
            });
            bar.set_length(total.unwrap_or(done) as u64);
            bar.set_position(done as u64);
            bar.set_message(pass.to_string());
        });
        false
    };
    let result = progress::observed(show, command);
    hide_progress_bar();
    result
}

pub(super) fn hide_progress_bar() {
    BAR.set(None);
}

/// Writes a result. A terminal gets pictures for control characters, and a closed pipe ends the
/// command quietly.
pub(super) fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    if out.is_terminal() {
        hide_progress_bar();
    }
    let written = if out.is_terminal() {
        out.write_all(
            visible_lines(&String::from_utf8_lossy(bytes).replace("\r\n", "\n")).as_bytes(),
        )
    } else {
        out.write_all(bytes)
    };
    written
        .and_then(|()| out.flush())
        .map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Failure::silent(0),
            _ => Failure::trouble(format!("cannot write the output: {error}")),
        })
}

/// Writes a message. There is nowhere to report a failure to do so.
pub(super) fn say(message: impl Display) {
    hide_progress_bar();
    let _ = writeln!(io::stderr(), "{}", visible_lines(&message.to_string()));
}

/// Asks until the answer begins with one of `options`. `None` means that the input has ended.
pub(super) fn ask(question: &str, options: &[char]) -> Option<char> {
    hide_progress_bar();
    loop {
        let _ = write!(io::stderr(), "{question} ");
        let mut line = String::new();
        if io::stdin().read_line(&mut line).ok()? == 0 {
            say("");
            return None;
        }
        if let Some(answer) = line
            .trim()
            .to_lowercase()
            .chars()
            .next()
            .filter(|answer| options.contains(answer))
        {
            return Some(answer);
        }
    }
}

/// Lists hidden text of the file `name`, which held `text`.
pub(super) fn list_dropped(name: &str, text: &str, dropped: &[Dropped], verdict: &str) {
    list_first_dropped(name, text, (dropped, dropped.len()), verdict);
}

/// The same, given only the first pieces and the count of all.
pub(super) fn list_first_dropped(
    name: &str,
    text: &str,
    (dropped, count): (&[Dropped], usize),
    verdict: &str,
) {
    for Dropped {
        offset,
        text: hidden,
    } in dropped.iter().take(LISTED)
    {
        let Position { line, column } = Position::of(text, *offset);
        say(format!(
            "{name}:{line}:{column}: hidden text {verdict}: {}",
            quoted(hidden.trim())
        ));
    }
    if count > LISTED {
        say(format!(
            "{name}: and {} more pieces of hidden text",
            count - LISTED
        ));
    }
}
