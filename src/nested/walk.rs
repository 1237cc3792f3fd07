//! Follows a reader through a text: numbers its items, keeps the path, and finds places to cut.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::document::Document;
use super::fault::Fault;
use super::frame::{Frame, Framed, Level, Namesakes, closer, placeholder};
use super::layout::{Trail, skeleton};
use super::path::{Kind, Step};
use super::reader::{Container, Form, Head, Mode, Reader, Scalar, Shape, Sink, Style};
use super::scan::after_spaces;
use super::tally::Tally;
use super::value::Literal;
use crate::lens::{Failure, Reach, Side};
use crate::progress;

/// No cut is made inside an element with more names than this among its children, since a frame
/// lists them all.
const MOST_NAMES: usize = 64;
/// How many bytes are read between two reports of progress.
const REPORTED: usize = 1 << 20;

/// Which part of a file is shown, and by which reader.
#[derive(Debug)]
pub(super) struct Scope {
    pub reader: Box<dyn Reader>,
    pub is_stream: bool,
    /// The path of the node whose members are shown.
    pub at: Vec<Step<'static>>,
    /// For a table, which of those are its rows.
    pub rows: Option<Step<'static>>,
}

/// A node that is shown.
pub(super) struct Visit<'v> {
    /// From the node that the scope names, which has an empty path and a depth of 0.
    pub path: &'v str,
    pub depth: usize,
    pub step: &'v Step<'v>,
    pub tag: &'v str,
    /// Where it begins in the text.
    pub start: usize,
}

/// Makes a view of the nodes as they pass.
pub(super) trait Printer {
    fn scalar(&mut self, visit: &Visit, literal: Literal);

    fn open(&mut self, visit: &Visit, shape: Shape);

    /// `empty` is what a container with no members shows as.
    fn close(&mut self, visit: &Visit, empty: Option<Literal>);

    fn view(&mut self) -> &mut String;
}

pub(super) struct Cut {
    pub frame: Frame,
    /// Its offset in the stretch, and in the view of that.
    pub source: usize,
    pub view: usize,
    /// Where the next member begins in the framed text.
    pub member: usize,
}

/// What a walk is for.
#[derive(Default)]
pub(super) struct Wants<'w, 't> {
    pub printer: Option<&'w mut dyn Printer>,
    pub document: Option<&'w mut Document<'t>>,
    /// About how many bytes apart cuts are to be.
    pub spacing: Option<usize>,
    pub census: bool,
}

#[derive(Default)]
pub(super) struct Walked {
    pub fault: Option<Fault>,
    pub cuts: Vec<Cut>,
    /// A hash of the path of each member of a container that has a cut in it.
    pub census: Vec<u64>,
    /// How many nodes the scope names.
    pub matches: usize,
    /// The sides on which the text does not agree with its frame.
    pub broken: Reach,
    /// The sides on which the indexes of other members are no longer right.
    pub renumbered: Reach,
}

impl Walked {
    pub fn require_sound(&self, framed: &Framed) -> Result<(), Failure> {
        progress::go_on().map_err(crate::lens::LensError::from)?;
        match &self.fault {
            Some(fault) if framed.edges.is_whole() => {
                Err(fault.in_text(Side::Source, &framed.text))
            }
            Some(_) => Err(Failure::BOTH_WAYS),
            None => self.broken.require_none(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Zone {
    Outside,
    /// Around the node that the scope names.
    Around,
    Shown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Before,
    Within,
    After,
}

/// A container that has not ended.
struct Open<'t> {
    step: Step<'t>,
    start: usize,
    tag: Range<usize>,
    container: Container,
    zone: Zone,
    path_length: usize,
    is_empty: bool,
    /// Where the first member of its body begins, and the latest finished one.
    first: Option<usize>,
    passed: Option<Range<usize>>,
    may_cut_next: bool,
    /// The key of that member, if it is a container.
    previous: Option<Step<'t>>,
    items: u32,
    /// Where the hashes of its members begin, and whether they are to be kept.
    census: usize,
    has_cut: bool,
}

struct Walker<'w, 't> {
    scope: &'w Scope,
    framed: &'w Framed<'t>,
    text: &'t str,
    wants: Wants<'w, 't>,
    open: Vec<Open<'t>>,
    /// The elements so far in the container at each depth.
    elements: Vec<Tally<'t, Namesakes>>,
    path: String,
    phase: Phase,
    /// Whether the latest node would take in later lines, as a block scalar or a broken document can.
    is_open_ended: bool,
    /// The length of all paths so far, which with the offset says how much has been passed.
    repeated: usize,
    next_cut: usize,
    next_report: usize,
    members: Vec<u64>,
    walked: Walked,
}

pub(super) fn walk<'w, 't: 'w>(
    scope: &'w Scope,
    framed: &'t Framed<'t>,
    wants: Wants<'w, 't>,
) -> Walked {
    let (start, end) = (&framed.edges.start, &framed.edges.end);
    let mode = Mode {
        is_stream: start
            .as_ref()
            .or(end.as_ref())
            .map_or(scope.is_stream, |frame| frame.is_stream),
        abridged: framed.own.start,
    };
    let mut walker = Walker {
        scope,
        framed,
        text: &framed.text,
        next_cut: wants.spacing.map_or(usize::MAX, |spacing| {
            framed.own.start.saturating_add(spacing)
        }),
        wants,
        open: Vec::new(),
        elements: Vec::new(),
        path: String::new(),
        phase: if start.is_some() {
            Phase::Before
        } else {
            Phase::Within
        },
        is_open_ended: false,
        repeated: 0,
        next_report: REPORTED,
        members: Vec::new(),
        walked: Walked::default(),
    };
    walker.walked.fault = scope.reader.read(&framed.text, mode, &mut walker).err();
    walker.walked.broken.before |= walker.phase == Phase::Before;
    walker.walked.broken.after |= end.is_some() && walker.phase != Phase::After;
    walker.walked
}

impl<'t> Walker<'_, 't> {
    /// The frame and the offset of a cut before the member `head`, if there can be one.
    fn cut_before(&self, head: &Head) -> Option<(Frame, usize)> {
        let (text, reader, parent) = (self.text, &*self.scope.reader, self.open.last()?);
        let is_row = |rows: &Step| {
            self.open.len() == self.scope.at.len() + 1 && rows.has_name_of(&head.step)
        };
        let is_in_document =
            head.step.kind == Kind::Odd && parent.container.form == Form::Documents;
        if !parent.may_cut_next
            || parent.previous.as_ref() == Some(&head.step)
            || is_in_document
            || !self.scope.rows.as_ref().is_none_or(is_row)
        {
            return None;
        }
        let (mut frame, mut offset) = (Frame::default(), 0);
        for (depth, open) in self.open.iter().enumerate() {
            let (container, elements) = (open.container, &self.elements[depth]);
            if !container.can_be_cut || elements.len() > MOST_NAMES {
                return None;
            }
            match container.form {
                Form::Element => frame.before.extend(["<", &open.step.name, ">"]),
                _ => frame.before.push_str(&text[open.start..container.body]),
            }
            frame
                .before
                .push_str(&skeleton(&text[container.body..open.first?]));
            let (has_commas, inner) = (container.form == Form::Brackets, self.open.get(depth + 1));
            if let Some(passed) = &open.passed {
                let trail = Trail::after(reader, text, passed.clone(), container.form);
                frame.before.push_str(placeholder(container));
                frame.before.extend(trail.comma.map(|_| ','));
                let gap = text.get(trail.end..inner.map_or(head.start, |inner| inner.start))?;
                if inner.is_some() {
                    frame.before.push_str(&skeleton(gap));
                } else if has_commas && trail.comma.is_none() {
                    return None;
                } else if gap.starts_with('\n') {
                    let line = gap.rsplit('\n').next().unwrap_or_default();
                    frame.before.push('\n');
                    frame.after.push_str(&line[..after_spaces(line, 0)]);
                    offset = trail.end + 1;
                } else {
                    offset = trail.end;
                }
            }
            let elements = elements
                .iter()
                .map(|(name, &namesakes)| (name.to_owned(), namesakes));
            let (step, items, elements) = (open.step.to_static(), open.items, elements.collect());
            frame.levels.push(Level {
                step,
                items,
                elements,
            });
        }
        frame.after.push_str(placeholder(parent.container));
        for (open, level) in self.open.iter().zip(&frame.levels).rev() {
            // An element has an index if a namesake follows, however far on.
            for (name, Namesakes { count, are_several }) in &level.elements {
                if *count == 1 && *are_several {
                    frame.after.extend(["<", name, "/>"]);
                }
            }
            frame
                .after
                .push_str(&closer(open.container, &open.step.name, reader.syntax()));
        }
        frame.previous = parent.previous.as_ref().map(Step::to_static);
        frame.is_stream = matches!(self.open[0].container.form, Form::Lines | Form::Documents);
        Some((frame, offset))
    }

    /// Takes up the path and the counts that the file has at the first cut.
    #[cold]
    fn enter(&mut self, head: &Head, frame: &Frame) {
        self.phase = Phase::Within;
        let is_there = |(found, offset): (Frame, usize)| {
            found.before == frame.before && offset == self.framed.own.start
        };
        if self.open.len() != frame.levels.len()
            || frame.previous.as_ref() == Some(&head.step)
            || !self.cut_before(head).is_some_and(is_there)
        {
            self.walked.broken.before = true;
            return;
        }
        self.path.clear();
        for (depth, (open, level)) in self.open.iter_mut().zip(&frame.levels).enumerate() {
            (open.step, open.items, open.has_cut) = (level.step.clone(), level.items, true);
            open.zone = if depth < self.scope.at.len() {
                Zone::Around
            } else {
                Zone::Shown
            };
            if depth > self.scope.at.len() {
                open.step.push_to(&mut self.path);
            }
            open.path_length = self.path.len();
            self.elements[depth].clear();
            for (name, namesakes) in &level.elements {
                self.elements[depth].entry(name.clone().into(), *namesakes);
            }
        }
        self.walked.matches = 1;
        if let Some(document) = &mut self.wants.document {
            document.note_scope_at(self.scope.at.len());
        }
    }

    #[cold]
    fn leave(&mut self, head: &Head, frame: &Frame) {
        self.phase = Phase::After;
        self.open.iter_mut().for_each(|open| open.has_cut = true);
        let is_shown = self
            .open
            .last()
            .is_some_and(|parent| parent.zone == Zone::Shown);
        // The placeholder is no row of a table and no twin, whatever the member that it stands for is.
        let own = Step::new(head.step.kind, "\0");
        let step = self.scope.rows.clone().unwrap_or(own);
        match self.cut_before(&Head {
            step,
            ..head.clone()
        }) {
            Some((found, offset))
                if is_shown && found.before == frame.before && offset == self.framed.own.end =>
            {
                self.walked.renumbered.after =
                    (&found.levels, &found.previous) != (&frame.levels, &frame.previous);
            }
            _ => self.walked.broken.after = true,
        }
    }

    #[cold]
    fn try_cut(&mut self, head: &Head) {
        let is_shown = self
            .open
            .last()
            .is_some_and(|parent| parent.zone == Zone::Shown);
        let cut = is_shown.then(|| self.cut_before(head)).flatten();
        if let Some((frame, offset)) = cut.filter(|cut| cut.1 > self.framed.own.start) {
            self.open.iter_mut().for_each(|open| open.has_cut = true);
            self.walked.cuts.push(Cut {
                frame,
                source: offset - self.framed.own.start,
                view: self
                    .wants
                    .printer
                    .as_mut()
                    .map_or(0, |printer| printer.view().len()),
                member: head.start,
            });
            self.next_cut =
                (head.start + self.repeated).saturating_add(self.wants.spacing.unwrap_or(0));
        }
    }

    /// Gives a node its label and its path. Returns its zone.
    #[inline(always)]
    fn begin(&mut self, head: &mut Head<'t>) -> Result<Zone, Fault> {
        let (Framed { own, edges, .. }, depth) = (self.framed, self.open.len());
        if head.start >= self.next_report {
            self.next_report = head.start + REPORTED;
            let reported = progress::report(head.start, Some(self.text.len()));
            reported.map_err(|cancelled| Fault::new(head.start, cancelled.to_string()))?;
        }
        match (self.phase, &edges.start, &edges.end) {
            (Phase::Before, Some(frame), _) if head.start >= own.start => {
                self.enter(head, frame);
                self.walked.broken.after |= edges.end.is_some() && head.start >= own.end;
            }
            (Phase::Within, _, Some(frame)) if head.start >= own.end => self.leave(head, frame),
            (Phase::Within, ..) if head.start + self.repeated >= self.next_cut => {
                self.try_cut(head)
            }
            _ => {}
        }
        let mut zone = Zone::Around;
        if let Some(parent) = self.open.last_mut() {
            (zone, parent.is_empty) = (parent.zone, false);
            match head.step.kind {
                Kind::Item => {
                    head.step.label.get_or_insert(parent.items);
                    parent.items += 1;
                }
                Kind::Odd if !head.is_repeated => parent.items += 1,
                Kind::Element => {
                    let namesakes = self.elements[depth - 1]
                        .entry(head.step.name.clone(), Namesakes::default());
                    self.walked.renumbered.before |= namesakes.count == 1 && !namesakes.are_several;
                    namesakes.are_several |= head.is_repeated || namesakes.count > 0;
                    head.step.label = namesakes.are_several.then_some(namesakes.count);
                    namesakes.count += 1;
                }
                _ => {}
            }
            if head.step.kind != Kind::Attribute {
                parent.first.get_or_insert(head.start);
            }
            self.path.truncate(parent.path_length);
        }
        Ok(match zone {
            _ if self.phase != Phase::Within => Zone::Outside,
            Zone::Shown => {
                head.step.push_to(&mut self.path);
                self.repeated += self.path.len() / 2;
                if self.wants.census {
                    self.members.push(xxh3_64(self.path.as_bytes()));
                }
                Zone::Shown
            }
            Zone::Around if depth > 0 && !self.scope.at[depth - 1].selects(&head.step) => {
                Zone::Outside
            }
            Zone::Around if depth == self.scope.at.len() => {
                self.walked.matches += 1;
                if let Some(document) = &mut self.wants.document {
                    document.note_scope_at(depth);
                }
                Zone::Shown
            }
            other => other,
        })
    }

    /// Notes that a member of the innermost container has ended.
    #[inline(always)]
    fn pass(&mut self, step: &Step, member: Range<usize>) {
        if let Some(parent) = self
            .open
            .last_mut()
            .filter(|_| step.kind != Kind::Attribute)
        {
            let is_row = |rows: &Step| self.phase == Phase::Before || rows.has_name_of(step);
            (parent.passed, parent.previous) = (Some(member), None);
            parent.may_cut_next =
                !self.is_open_ended && self.scope.rows.as_ref().is_none_or(is_row);
        }
    }
}

impl<'t> Sink<'t> for Walker<'_, 't> {
    fn scalar(&mut self, head: &mut Head<'t>, scalar: &Scalar<'t>) -> Result<(), Fault> {
        if self.begin(head)? == Zone::Shown
            && let Some(printer) = &mut self.wants.printer
        {
            let (path, step, tag) = (&*self.path, &head.step, &self.text[head.tag.clone()]);
            let depth = self.open.len() - self.scope.at.len();
            printer.scalar(
                &Visit {
                    path,
                    depth,
                    step,
                    tag,
                    start: head.start,
                },
                Literal::of(scalar),
            );
        }
        self.is_open_ended = scalar.style == Style::Block
            || scalar.style == Style::Odd
                && self
                    .open
                    .last()
                    .is_some_and(|parent| parent.container.form == Form::Documents);
        self.pass(&head.step, head.start..scalar.bytes.end);
        if let Some(document) = &mut self.wants.document {
            document.add_scalar(std::mem::take(head), scalar.clone());
        }
        Ok(())
    }

    fn open(&mut self, head: &mut Head<'t>, container: Container) -> Result<(), Fault> {
        let (zone, depth) = (self.begin(head)?, self.open.len());
        if zone == Zone::Shown
            && let Some(printer) = &mut self.wants.printer
        {
            let (path, step, tag) = (&*self.path, &head.step, &self.text[head.tag.clone()]);
            let depth = depth - self.scope.at.len();
            printer.open(
                &Visit {
                    path,
                    depth,
                    step,
                    tag,
                    start: head.start,
                },
                container.shape,
            );
        }
        match self.elements.get_mut(depth) {
            Some(elements) => elements.clear(),
            None => self.elements.push(Tally::default()),
        }
        if let Some(document) = &mut self.wants.document {
            document.open(head.clone(), container);
        }
        self.open.push(Open {
            step: std::mem::take(&mut head.step),
            start: head.start,
            tag: head.tag.clone(),
            container,
            zone,
            path_length: self.path.len(),
            is_empty: true,
            first: None,
            passed: None,
            may_cut_next: false,
            previous: None,
            items: 0,
            census: self.members.len(),
            has_cut: false,
        });
        Ok(())
    }

    fn close(&mut self, closer: Range<usize>) {
        let Some(open) = self.open.pop() else {
            return;
        };
        let is_shown = open.zone == Zone::Shown && self.phase == Phase::Within;
        if is_shown && let Some(printer) = &mut self.wants.printer {
            let (path, step, tag) = (
                &self.path[..open.path_length],
                &open.step,
                &self.text[open.tag],
            );
            let depth = self.open.len() - self.scope.at.len();
            let empty = open.is_empty.then(|| Literal::of_empty(open.container));
            printer.close(
                &Visit {
                    path,
                    depth,
                    step,
                    tag,
                    start: open.start,
                },
                empty,
            );
        }
        if open.has_cut {
            self.walked.census.extend(&self.members[open.census..]);
            let has_lost_index =
                |(_, namesakes): (_, &Namesakes)| namesakes.count == 1 && namesakes.are_several;
            self.walked.renumbered.before |= self.phase == Phase::Within
                && self.elements[self.open.len()].iter().any(has_lost_index);
        }
        self.members.truncate(open.census);
        self.is_open_ended &= open.container.form == Form::Block;
        self.pass(&open.step, open.start..closer.end);
        if let Some(parent) = self.open.last_mut().filter(|_| !open.step.is_labelled()) {
            parent.previous = Some(open.step);
        }
        if let Some(document) = &mut self.wants.document {
            document.close(closer);
        }
    }

    fn excuse(&mut self, fault: Fault) {
        if let Some(document) = &mut self.wants.document {
            document.excuses.push(fault);
        }
    }
}
