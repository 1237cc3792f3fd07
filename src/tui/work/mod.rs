//! Work that may take long, and the events that wait for it.
//!
//! A handler asks for a job with [`Editor::run`], and says how to go on with its result. That happens
//! after the handler has returned and before the next event is taken. A short job runs inline. A long
//! one takes the document to a worker, and until it is back the editor holds a snapshot.

mod status;
mod task;
mod turns;
mod worker;

use std::collections::VecDeque;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::editor::{Editor, Pane};
use super::update::Event;
use crate::document::Document;
use crate::progress::{self, Cancelled};
pub(super) use task::Task;
pub(super) use turns::Turn;
pub(super) use worker::THREAD_NAME;
use worker::{Labour, Worker};

/// Work on this many bytes leaves the thread that draws.
const LONG: usize = 1 << 20;
/// The size to give for work that is long whatever the file.
pub(super) const SLOW: usize = usize::MAX;
/// How often the progress is drawn.
const TICK: Duration = Duration::from_millis(100);
/// How long after long work keys leave a notice alone, since they were not pressed in answer to it.
const READING_TIME: Duration = Duration::from_secs(2);

type Sequel = Box<dyn FnOnce(&mut Editor)>;

pub(super) struct Work {
    /// Hears when a worker has ended.
    pub wake: Option<Sender<Event>>,
    /// The size from which a job is long.
    pub long: usize,
    jobs: VecDeque<Job>,
    running: Option<Running>,
    waiting: VecDeque<Turn>,
    /// When work last ended that was shown, or that keys waited for.
    ended: Option<Instant>,
}

struct Job {
    task: Task,
    size: usize,
    work: Box<dyn FnOnce(&mut Document) + Send>,
    sequel: Sequel,
}

struct Running {
    task: Task,
    worker: Worker,
    sequel: Sequel,
    /// The anchor and the cursor when it began.
    selection: (usize, usize),
}

impl Default for Work {
    fn default() -> Self {
        Self {
            wake: None,
            long: LONG,
            jobs: VecDeque::new(),
            running: None,
            waiting: VecDeque::new(),
            ended: None,
        }
    }
}

impl Work {
    pub fn has_just_ended(&self) -> bool {
        self.ended
            .is_some_and(|ended| ended.elapsed() < READING_TIME)
    }

    /// When the progress has to be drawn next, if a worker is running.
    pub fn next_frame(&self) -> Option<Instant> {
        let running = self.running.as_ref()?;
        Some(match running.is_shown() {
            true => Instant::now() + TICK,
            false => running.worker.started + progress::DELAY,
        })
    }
}

impl Running {
    fn is_shown(&self) -> bool {
        self.worker.started.elapsed() >= progress::DELAY
    }

    fn can_cancel(&self) -> bool {
        self.task != Task::Previewing && self.worker.remote.can_cancel()
    }
}

impl Editor {
    /// Asks for `work` on about `size` bytes, and then `sequel`, unless the work is cancelled.
    pub fn run<T: Send + 'static>(
        &mut self,
        task: Task,
        size: usize,
        work: impl FnOnce(&mut Document) -> T + Send + 'static,
        sequel: impl FnOnce(&mut Self, T) + 'static,
    ) {
        let result = Arc::new(Mutex::new(None));
        let given = Arc::clone(&result);
        self.work.jobs.push_back(Job {
            task,
            size,
            work: Box::new(move |document| {
                let done = work(document);
                if let Ok(mut given) = given.lock() {
                    *given = Some(done);
                }
            }),
            sequel: Box::new(move |editor| {
                if let Some(result) = result.lock().ok().and_then(|mut result| result.take()) {
                    sequel(editor, result);
                }
            }),
        });
    }

    /// Does the jobs and takes the waiting events, until none is left or a worker is running.
    pub fn proceed(&mut self) {
        loop {
            self.collect(false);
            if self.work.running.is_some() || self.exit.is_some() {
                return;
            }
            let is_plain_typing = |turn: &Turn| {
                turn.is_typing()
                    && self.dialog.is_none()
                    && self.focus == Pane::View
                    && !self.document.lens().lens.has_links()
                    && !self.document.has_guarded_fields()
            };
            let needs_preview = match (self.work.jobs.front(), self.work.waiting.front()) {
                (Some(job), _) => job.task != Task::Editing || job.size >= self.work.long,
                (None, Some(turn)) => !is_plain_typing(turn),
                (None, None) if self.has_conflicts_to_show() => true,
                (None, None) => return,
            };
            if needs_preview && !self.refresh() {
                continue;
            }
            if let Some(job) = self.work.jobs.pop_front() {
                self.start(job);
            } else if let Some(turn) = self.work.waiting.pop_front() {
                self.take_turn(turn);
            } else {
                self.show_conflicts();
            }
        }
    }

    /// Whether the editor has its own document, with the preview up to date. If bringing it up to
    /// date takes long, that is left to a worker.
    pub fn refresh(&mut self) -> bool {
        if self.work.running.is_none() && !self.document.refresh_briefly(self.work.long) {
            self.start(Job {
                task: Task::Previewing,
                size: SLOW,
                work: Box::new(|_| {}),
                sequel: Box::new(|editor| editor.has_news_for_journal = true),
            });
        }
        self.work.running.is_none()
    }

    fn start(
        &mut self,
        Job {
            task,
            size,
            work,
            sequel,
        }: Job,
    ) {
        if size < self.work.long {
            work(&mut self.document);
            return sequel(self);
        }
        if !matches!(task, Task::Merging | Task::Previewing) {
            self.notice.take_if(|notice| !notice.is_problem);
        }
        let (mut document, cursor) = (self.document.snapshot(), self.buffer.cursor);
        let ready_to_draw = move |document: &mut Document| {
            work(document);
            if progress::go_on().is_ok() && !task.only_reads() {
                document.refresh();
                // The span map of a long leaf takes a while.
                document.preview().field_at(cursor);
            }
        };
        let labour: Labour = Box::new(move |document| match task {
            Task::Previewing => progress::commit().map(|()| ready_to_draw(document)),
            _ if task.only_reads() => progress::cancellable(|| ready_to_draw(document)),
            _ => document.attempt(ready_to_draw),
        });
        if !task.only_reads() {
            std::mem::swap(&mut self.document, &mut document);
        }
        self.work.running = Some(Running {
            task,
            worker: Worker::start(document, labour, self.work.wake.clone()),
            sequel,
            selection: (self.buffer.anchor, cursor),
        });
    }

    /// Goes on from the end of the worker's job, if that has come or is waited for.
    fn collect(&mut self, waits: bool) {
        let Some(running) = self.work.running.take() else {
            return;
        };
        let Some((mut other, outcome)) = running.worker.returned(waits) else {
            self.work.running = Some(running);
            return;
        };
        if (running.is_shown() && !running.task.only_reads()) || self.has_input_waiting() {
            self.work.ended = Some(Instant::now());
        }
        let Running {
            task,
            sequel,
            selection,
            ..
        } = running;
        if !task.only_reads() {
            std::mem::swap(&mut self.document, &mut other);
        }
        let (anchor, cursor, had_moved) = (self.buffer.anchor, self.buffer.cursor, self.has_moved);
        match outcome {
            Ok(()) => sequel(self),
            Err(Cancelled) => self.tell_cancelled(task),
        }
        // Whoever has moved on in the meantime goes on typing where they see the cursor.
        let has_strayed = outcome.is_ok() && (anchor, cursor) != selection;
        if has_strayed && (task.is_edit() || task == Task::SwitchingLens) {
            let [anchor, cursor] = [anchor, cursor].map(|offset| match task {
                Task::SwitchingLens => self.document.place_in_file_of(&other, offset),
                _ => self.document.place_in_view_of(&other, offset),
            });
            self.select(anchor, cursor);
        }
        if self.buffer.cursor == cursor && matches!(task, Task::Saving | Task::Merging) {
            self.has_moved = had_moved;
        }
        // The preview pane could not follow the cursor while it was behind.
        self.has_moved |= task == Task::Previewing;
        // It may be the last to hold texts that take longer than a frame to free.
        let _ = thread::Builder::new().spawn(move || drop(other));
    }

    fn tell_cancelled(&mut self, task: Task) {
        if task.is_edit() {
            // Keys that were to follow the edit must not replace what it would have.
            (self.buffer.anchor, self.shows_matches) = (self.buffer.cursor, false);
        }
        self.warn(task.when_cancelled());
    }

    fn cancel_work(&mut self) {
        if let Some(running) = &self.work.running {
            running.worker.remote.cancel();
        }
        if let Some(abandoned) = self
            .work
            .running
            .take_if(|running| running.task.only_reads())
        {
            self.tell_cancelled(abandoned.task);
        }
    }

    /// Waits until all work is done and every event is taken. `keep` sees the document, or its
    /// snapshot, ahead of each wait.
    pub fn finish_work(&mut self, mut keep: impl FnMut(&mut Document)) {
        self.proceed();
        while self.work.running.is_some() {
            keep(&mut self.document);
            self.collect(true);
            self.proceed();
        }
    }

    /// The same before the editor ends, less the work on which no edit depends.
    pub fn wind_up(&mut self, keep: impl FnMut(&mut Document)) {
        self.work
            .waiting
            .retain(|turn| matches!(turn, Turn::Input(_) | Turn::Mouse(_)));
        self.has_unseen_conflicts = false;
        let is_needless = |task: Task| !task.is_edit() && task != Task::Saving;
        if self.work.waiting.is_empty()
            && (self.work.running.as_ref()).is_some_and(|running| is_needless(running.task))
        {
            self.cancel_work();
        }
        self.finish_work(keep);
    }
}
