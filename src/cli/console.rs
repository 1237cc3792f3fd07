//! Standard input, output and error.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::stdio::stdin;

use super::failure::Failure;
use crate::progress::{self, Report};
use crate::records::Losses;
use crate::text::{Position, quoted, visible_lines};

/// How many pieces of dropped text are listed.
const LISTED: usize = 20;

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

/// Runs something that has the terminal to itself.
pub(super) fn without_progress_bar<T>(work: impl FnOnce() -> T) -> T {
    hide_progress_bar();
    progress::observed(|_| false, work)
}

pub(super) fn hide_progress_bar() {
    BAR.set(None);
}

/// Whether text is waiting on standard input, or comes within a second. None of it is read.
pub(super) fn has_piped_input() -> bool {
    let patience = Timespec {
        tv_sec: 1,
        tv_nsec: 0,
    };
    !io::stdin().is_terminal()
        && poll(
            &mut [PollFd::from_borrowed_fd(stdin(), PollFlags::IN)],
            Some(&patience),
        )
        .is_ok()
        && rustix::io::ioctl_fionread(stdin()).is_ok_and(|waiting| waiting > 0)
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

/// Lists the first pieces of hidden text of the file `name`, which held `text`. There are `count`.
pub(super) fn list_dropped(name: &str, text: &str, dropped: &Losses, verdict: &str) {
    for (offset, hidden) in dropped.iter().take(LISTED) {
        let Position { line, column } = Position::of(text, offset);
        say(format!(
            "{name}:{line}:{column}: hidden text {verdict}: {}",
            quoted(hidden.trim())
        ));
    }
    if dropped.len() > LISTED {
        say(format!(
            "{name}: and {} more pieces of hidden text",
            dropped.len() - LISTED
        ));
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::rc::Rc;

    use super::*;

    #[test]
    fn what_has_the_terminal_to_itself_is_not_shown_on_the_bar() {
        let shown = Rc::new(Cell::new(None));
        let observer = Rc::clone(&shown);
        let show = move |report: Report| observer.replace(Some(report.done)).is_some();
        progress::observed(show, || {
            without_progress_bar(|| progress::report(1, None)).unwrap();
            assert_eq!(shown.get(), None);
            progress::report(2, None).unwrap();
        });
        assert_eq!(shown.get(), Some(2));
    }
}
