//! The loop: gathers events from the terminal, the watchers and signals, and shows frames.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crossterm::event::{Event as TerminalEvent, MouseEventKind};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::Signals;
use signal_hook::low_level::raise;

use super::dialog;
use super::editor::{Editor, Exit, Place};
use super::input::Reader;
use super::settings::Settings;
use super::terminal::{Screen, Suspension};
use super::update::Event;
use crate::config::Watching;
use crate::disk::{self, StateDir, Watcher};
use crate::document::{Document, Journal, Recoverable, Stored};
use crate::lang::no_thread;
use crate::library::Library;

/// How long an edit may wait before it goes to the recovery file.
const JOURNAL_DELAY: Duration = Duration::from_millis(400);
/// How long no key must come for the person to count as having paused.
const PAUSE: Duration = Duration::from_millis(700);
/// How long waiting events are taken in before a frame is shown all the same.
const LONGEST_BATCH: Duration = Duration::from_millis(50);
/// How long the end waits for the terminal's reader, which half an escape sequence can hold up.
const READER_PATIENCE: Duration = Duration::from_secs(1);

/// What the editor starts with.
pub(crate) struct Session {
    pub document: Document,
    pub library: Library,
    pub settings: Settings,
    /// Where unsaved edits are kept, if they are worth keeping.
    pub state: Option<StateDir>,
    pub recoverable: Option<Recoverable>,
    /// Whether no lens is meant for the file, so that it is shown as plain text.
    pub needs_lens: bool,
    /// The lens that is meant for the file, if the file has to be mended to fit it.
    pub unfit_lens: Option<crate::library::Loaded>,
    /// Where in the file the cursor begins.
    pub place: Option<Place>,
    pub note: Option<String>,
    pub warnings: Vec<String>,
}

/// Runs the editor in the terminal until it ends. Returns the file as it was last saved too.
pub(crate) fn run(session: Session) -> io::Result<(Exit, Stored)> {
    let (sender, events) = mpsc::channel();
    forward_signals(sender.clone())?;
    let mut screen = Screen::take(session.settings.layout.mouse)?;
    let stop_reading = forward_terminal(sender.clone())?;
    forward_hang_up(sender.clone())?;

    let mut editor = Editor::new(
        session.document,
        session.library,
        session.settings,
        Screen::size(),
    );
    editor.work.wake = Some(sender.clone());
    (editor.is_mending, editor.resting_lens) = (session.unfit_lens.is_some(), session.unfit_lens);
    if let Some(place) = session.place {
        editor.go_to_place(place);
    }
    if let Some(edits) = session.recoverable {
        dialog::recover(&mut editor, edits);
    }
    editor.greet(session.warnings, session.note, session.needs_lens);
    let warnings = sender.clone();
    let warn = move |error| {
        drop(warnings.send(Event::Warning(format!(
            "Unsaved edits are not being kept for recovery: {error}"
        ))))
    };
    let journal = session
        .state
        .map(|state| Journal::start(state, warn))
        .transpose()
        .map_err(without_thread)?;

    let mut watchers = Watchers {
        sender,
        watching: editor.settings.watching,
        running: Vec::new(),
    };
    let ended = panic::catch_unwind(AssertUnwindSafe(|| {
        let served = serve(
            &mut editor,
            &mut screen,
            &events,
            &mut watchers,
            journal.as_ref(),
        )
        // A frame can fail on a closed terminal before the news of it has come.
        .or_else(|error| {
            Screen::has_hung_up()
                .then_some(Exit::Interrupted(SIGHUP))
                .ok_or(error)
        });
        // What is typed once the shell's screen is back is meant for the shell.
        stop_reading();
        drop(screen);
        if let Ok(Exit::Quit) = served {
            return served;
        }
        editor.exit = None;
        for event in events
            .try_iter()
            .filter(|event| matches!(event, Event::Terminal(_)))
        {
            editor.update(event);
        }
        // Whatever ends the editor may not wait for it, so each stage is kept.
        editor.wind_up(|document| journal.iter().for_each(|journal| journal.keep(document)));
        editor.exit.map_or(served, Ok)
    }));
    match (&ended, &journal) {
        (Ok(Ok(Exit::Quit)), Some(journal)) => journal.forget(&mut editor.document),
        (_, Some(journal)) => journal.keep(&mut editor.document),
        (_, None) => {}
    }
    drop(journal);
    let saved = editor.document.stored().clone();
    // The process is about to end, and freeing a large document would only delay that.
    std::mem::forget(editor);
    let exit = ended.unwrap_or_else(|panic| panic::resume_unwind(panic))?;
    Ok((exit, saved))
}

fn serve(
    editor: &mut Editor,
    screen: &mut Screen,
    events: &Receiver<Event>,
    watchers: &mut Watchers,
    journal: Option<&Journal>,
) -> io::Result<Exit> {
    let (mut journal_due, mut pause_due): (Option<Instant>, Option<Instant>) = (None, None);
    loop {
        editor.settle();
        // A snapshot has no clipboard.
        if editor.work.next_frame().is_none() && std::mem::take(&mut editor.has_copied) {
            screen.copy(editor.document.clipboard())?;
        }
        if let Some(exit) = editor.exit {
            return Ok(exit);
        }
        if let Some(suspension) = editor.suspension.take() {
            // A stopped editor may never go on.
            if let Some(journal) = journal {
                journal.keep(&mut editor.document);
                journal.wait();
            }
            screen.suspend(suspension)?;
            editor.update(resized());
            continue;
        }
        screen.show(editor)?;
        watchers.follow(&editor.document);
        if std::mem::take(&mut editor.has_news_for_journal) {
            // Once edits are saved, a recovery file would only raise a needless question.
            let delay = if editor.document.has_unsaved_edits() {
                JOURNAL_DELAY
            } else {
                Duration::ZERO
            };
            journal_due = journal_due
                .into_iter()
                .chain([Instant::now() + delay])
                .min();
        }
        if let (Some(_), Some(journal)) =
            (journal_due.take_if(|due| *due <= Instant::now()), journal)
        {
            journal.keep(&mut editor.document);
        }

        let first = match [journal_due, pause_due, editor.work.next_frame()]
            .into_iter()
            .flatten()
            .min()
        {
            Some(due) => events
                .recv_timeout(due.saturating_duration_since(Instant::now()))
                .ok(),
            None => events.recv().ok(),
        };
        let start = Instant::now();
        let queued = std::iter::from_fn(|| {
            (start.elapsed() < LONGEST_BATCH).then(|| events.try_recv().ok())?
        });
        for event in first.into_iter().chain(queued) {
            let is_key = matches!(
                event,
                Event::Terminal(TerminalEvent::Key(_) | TerminalEvent::Paste(_))
            );
            // Even if the size ends up the same, the terminal may have cut what it showed.
            if let Event::Terminal(TerminalEvent::Resize(..)) = event {
                screen.forget_frame();
            }
            match event {
                Event::Signal(SIGTSTP) => editor.suspension = Some(Suspension::Process),
                Event::Signal(SIGCONT) => {
                    screen.enter()?;
                    editor.update(resized());
                }
                event => editor.update(event),
            }
            if let Some(exit) = editor.exit {
                return Ok(exit);
            }
            if is_key {
                pause_due = Some(Instant::now() + PAUSE);
            }
        }
        if pause_due.take_if(|due| *due <= Instant::now()).is_some() {
            editor.update(Event::Pause);
        }
    }
}

/// A process that is stopped hears nothing of a change of size.
fn resized() -> Event {
    let screen = Screen::size();
    Event::Terminal(TerminalEvent::Resize(screen.width, screen.height))
}

fn without_thread(cause: io::Error) -> io::Error {
    io::Error::other(no_thread(cause))
}

fn in_background<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> io::Result<()> {
    thread::Builder::new()
        .spawn(work)
        .map(drop)
        .map_err(without_thread)
}

fn forward_signals(sender: Sender<Event>) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
    in_background(move || {
        signals
            .forever()
            .try_for_each(|signal| sender.send(Event::Signal(signal)))
    })
}

/// Returns the function that makes it stop reading.
fn forward_terminal(sender: Sender<Event>) -> io::Result<impl FnOnce()> {
    // Crossterm hears of resizes from its first call on, which must come before the size is read.
    crossterm::event::poll(Duration::ZERO)?;
    let (stop, stop_asked) = mpsc::channel();
    let (stopped, has_stopped) = mpsc::channel();
    in_background(move || {
        let mut reader = Reader::default();
        while let Ok(event) = reader.read() {
            let is_hover =
                matches!(event, TerminalEvent::Mouse(mouse) if mouse.kind == MouseEventKind::Moved);
            if !is_hover {
                sender.send(Event::Terminal(event))?;
            }
            if stop_asked.try_recv().is_ok() {
                let _ = stopped.send(());
                return Ok(());
            }
        }
        sender.send(Event::Signal(SIGHUP))
    })?;
    Ok(move || {
        // Only an event ends crossterm's wait, and a resize is one that can be made up.
        if stop.send(()).is_ok() && !Screen::has_hung_up() && raise(SIGWINCH).is_ok() {
            let _ = has_stopped.recv_timeout(READER_PATIENCE);
        }
    })
}

/// A shell may not pass the signal on, and crossterm goes on reading a closed terminal for ever.
fn forward_hang_up(sender: Sender<Event>) -> io::Result<()> {
    in_background(move || {
        if Screen::waits_for_hang_up() {
            drop(sender.send(Event::Signal(SIGHUP)));
        }
    })
}

/// A watcher for the document's file and for each file of its lens.
struct Watchers {
    sender: Sender<Event>,
    watching: Watching,
    running: Vec<(PathBuf, Watcher)>,
}

impl Watchers {
    fn follow(&mut self, document: &Document) {
        let wanted = || {
            std::iter::once(document.path())
                .chain(document.lens().files.iter().map(PathBuf::as_path))
        };
        if self.watching == Watching::Off || wanted().eq(self.running.iter().map(|(path, _)| path))
        {
            return;
        }
        let watch = |(number, path): (usize, &Path)| {
            let sender = self.sender.clone();
            let has_changed = (number > 0).then(|| disk::change_detector(path));
            let on_change = move || match &has_changed {
                None => drop(sender.send(Event::FileChanged)),
                Some(has_changed) if has_changed() => drop(sender.send(Event::LensChanged)),
                Some(_) => {}
            };
            let files = document.files().iter().map(|file| file.path.clone());
            let watcher = match document.files() {
                [] => self.watching.watcher(path, on_change),
                _ => Watcher::of_several(
                    files.collect(),
                    self.watching == Watching::Polling,
                    on_change,
                ),
            };
            (path.to_owned(), watcher)
        };
        self.running = wanted().enumerate().map(watch).collect();
    }
}
