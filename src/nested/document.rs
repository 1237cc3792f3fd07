//! The nodes of one stretch of source, each with the text that belongs to it.

use std::ops::{Deref, Range};

use rustc_hash::FxHashMap;

use super::fault::Fault;
use super::frame::Framed;
use super::layout::{Trail, lead};
use super::path::Kind;
use super::reader::{Container, Form, Head, Reader, Scalar, Style};
use super::scan::{after_spaces, line_start};
use super::value::Literal;

#[derive(Debug)]
pub(super) enum Content<'t> {
    Scalar(Scalar<'t>),
    /// With the start of its closing bracket or tag.
    Container(Container, usize),
}

#[derive(Debug)]
pub(super) struct Entry<'t> {
    pub head: Head<'t>,
    pub content: Content<'t>,
    pub end: usize,
    /// Where its comments, or else its indentation, begin.
    pub lead: usize,
    pub trail: Trail,
    /// Whether a sibling has the same step.
    pub has_twin: bool,
    parent: Option<u32>,
    /// The first later node that is not inside it.
    family_end: u32,
}

/// Nodes are numbered in the order in which they begin. Offsets count in the framed text.
#[derive(Debug)]
pub(super) struct Document<'t> {
    pub reader: &'t dyn Reader,
    pub framed: &'t Framed<'t>,
    /// Why each broken document of a stream is broken.
    pub excuses: Vec<Fault>,
    entries: Vec<Entry<'t>>,
    /// The nodes that the view's path names.
    scopes: Vec<usize>,
    open: Vec<usize>,
    /// Where the gap before the next node begins.
    passed: usize,
}

impl<'t> Document<'t> {
    pub fn new(reader: &'t dyn Reader, framed: &'t Framed<'t>) -> Self {
        let (excuses, entries, scopes, open, passed) = Default::default();
        Self {
            reader,
            framed,
            excuses,
            entries,
            scopes,
            open,
            passed,
        }
    }

    pub fn node(&'t self, number: usize) -> Node<'t> {
        Node {
            document: self,
            number,
        }
    }

    pub fn nodes(&'t self) -> impl DoubleEndedIterator<Item = Node<'t>> + ExactSizeIterator {
        (0..self.entries.len()).map(|number| self.node(number))
    }

    pub fn scopes(&'t self) -> impl Iterator<Item = Node<'t>> {
        self.scopes.iter().map(|&number| self.node(number))
    }

    /// The open container at `depth` is a scope, or if none is that deep, the next node.
    pub fn note_scope_at(&mut self, depth: usize) {
        self.scopes
            .push(self.open.get(depth).copied().unwrap_or(self.entries.len()));
    }

    fn parent(&self) -> Option<Container> {
        match self.entries[*self.open.last()?].content {
            Content::Container(container, _) => Some(container),
            Content::Scalar(_) => None,
        }
    }

    fn add(&mut self, head: Head<'t>, content: Content<'t>) {
        let (text, start) = (&*self.framed.text, head.start);
        let lead = match self.parent() {
            Some(parent) if parent.form != Form::Pair && head.step.kind != Kind::Text => {
                let is_in_body = head.step.kind != Kind::Attribute && !parent.form.is_implied();
                let gap = self
                    .passed
                    .max(if is_in_body { parent.body } else { 0 })
                    .min(start);
                let follows_dash = parent.form == Form::Block
                    && gap == parent.body
                    && text[..gap].ends_with('-')
                    && !text[..gap].ends_with("---");
                lead(self.reader, text, gap, start, follows_dash)
            }
            _ => start,
        };
        let parent = self.open.last().map(|&parent| parent as u32);
        let (end, trail, has_twin, family_end) = Default::default();
        self.entries.push(Entry {
            head,
            content,
            end,
            lead,
            trail,
            has_twin,
            parent,
            family_end,
        });
    }

    fn finish(&mut self, number: usize, end: usize) {
        let is_inside_tag = matches!(
            self.entries[number].head.step.kind,
            Kind::Text | Kind::Attribute
        );
        let trail = match self.parent().map(|parent| parent.form) {
            None | Some(Form::Pair | Form::Prolog) => Trail::none(end),
            Some(_) if is_inside_tag => Trail::none(end),
            Some(form) => Trail::after(
                self.reader,
                &self.framed.text,
                self.entries[number].head.start..end,
                form,
            ),
        };
        let family_end = self.entries.len() as u32;
        let entry = &mut self.entries[number];
        (entry.end, entry.trail, entry.family_end, self.passed) =
            (end, trail, family_end, trail.end);
    }

    pub fn add_scalar(&mut self, head: Head<'t>, scalar: Scalar<'t>) {
        let end = scalar.bytes.end;
        self.add(head, Content::Scalar(scalar));
        self.finish(self.entries.len() - 1, end);
    }

    pub fn open(&mut self, head: Head<'t>, container: Container) {
        let name_end = head.key.end;
        self.add(head, Content::Container(container, 0));
        self.open.push(self.entries.len() - 1);
        match container.form {
            Form::Element => self.passed = name_end,
            form if form.is_implied() => {}
            _ => self.passed = container.body,
        }
    }

    pub fn close(&mut self, closer: Range<usize>) {
        let Some(number) = self.open.pop() else {
            return;
        };
        if let Content::Container(_, start) = &mut self.entries[number].content {
            *start = closer.start;
        }
        self.finish(number, closer.end);
    }

    /// Marks the members that a sibling has the step of, once all have been added.
    pub fn find_twins(&mut self) {
        let (mut first, mut twins) = (FxHashMap::default(), Vec::new());
        for node in self.nodes().filter(|node| !node.is_placeholder()) {
            let step = &node.entry().head.step;
            let is_implied = |node: Node| node.form().is_some_and(Form::is_implied);
            if matches!(step.kind, Kind::Key | Kind::Merge) || node.parent().is_some_and(is_implied)
            {
                let twin = *first.entry((node.parent, step)).or_insert(node.number);
                twins.extend((twin != node.number).then_some([twin, node.number]));
            }
        }
        drop(first);
        twins
            .into_flattened()
            .into_iter()
            .for_each(|twin| self.entries[twin].has_twin = true);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node<'t> {
    pub document: &'t Document<'t>,
    pub number: usize,
}

impl<'t> Deref for Node<'t> {
    type Target = Entry<'t>;

    fn deref(&self) -> &Entry<'t> {
        self.entry()
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl<'t> Node<'t> {
    pub fn entry(self) -> &'t Entry<'t> {
        &self.document.entries[self.number]
    }

    /// Tells it from the nodes of all documents.
    pub fn identity(self) -> *const () {
        std::ptr::from_ref(self.entry()).cast()
    }

    pub fn text(self, bytes: Range<usize>) -> &'t str {
        &self.document.framed.text[bytes]
    }

    pub fn parent(self) -> Option<Self> {
        Some(self.document.node(self.entry().parent? as usize))
    }

    /// It and the containers around it, innermost first.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// It and all the nodes inside it.
    pub fn family(self) -> impl Iterator<Item = Self> {
        (self.number..self.family_end as usize).map(move |number| self.document.node(number))
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let within = move |number: usize| {
            (number < self.family_end as usize).then(|| self.document.node(number))
        };
        std::iter::successors(within(self.number + 1), move |child| {
            within(child.family_end as usize)
        })
    }

    pub fn is_leaf(self) -> bool {
        self.family_end as usize == self.number + 1
    }

    pub fn scalar(self) -> Option<&'t Scalar<'t>> {
        match &self.entry().content {
            Content::Scalar(scalar) => Some(scalar),
            Content::Container(..) => None,
        }
    }

    pub fn container(self) -> Option<Container> {
        match self.content {
            Content::Container(container, _) => Some(container),
            Content::Scalar(_) => None,
        }
    }

    pub fn form(self) -> Option<Form> {
        Some(self.container()?.form)
    }

    /// What it shows as, if it has no members.
    pub fn literal(self) -> Option<Literal<'t>> {
        match &self.entry().content {
            Content::Scalar(scalar) => Some(Literal::of(scalar)),
            Content::Container(container, _) => {
                self.is_leaf().then(|| Literal::of_empty(*container))
            }
        }
    }

    /// Its value, with any quotes or brackets.
    pub fn value(self) -> Range<usize> {
        match &self.content {
            Content::Scalar(scalar) => scalar.bytes.clone(),
            Content::Container(container, _) => {
                container.body - usize::from(container.form == Form::Brackets)..self.end
            }
        }
    }

    /// The text between its brackets or tags.
    pub fn body(self) -> Range<usize> {
        match &self.content {
            Content::Scalar(scalar) => scalar.bytes.clone(),
            Content::Container(container, closer) => container.body..*closer,
        }
    }

    pub fn is_string(self) -> bool {
        self.scalar()
            .is_some_and(|scalar| !matches!(scalar.style, Style::Bare | Style::Odd | Style::Absent))
    }

    pub fn begins_line(self) -> bool {
        self.lead == 0 || self.text(0..self.lead).ends_with('\n')
    }

    /// The indentation of its line, or in a YAML block, as many spaces as lead up to it.
    pub fn indent(self) -> String {
        let line =
            self.text(line_start(&self.document.framed.text, self.head.start)..self.head.start);
        match self.parent().and_then(Self::form) {
            Some(Form::Block) => " ".repeat(line.trim_start_matches('\u{feff}').chars().count()),
            _ => line[..after_spaces(line, 0)].to_owned(),
        }
    }

    pub fn began_before(self) -> bool {
        self.head.start < self.document.framed.own.start
    }

    pub fn goes_on(self) -> bool {
        self.document.framed.edges.end.is_some() && self.end > self.document.framed.own.end
    }

    /// Whether it lies wholly in the frame.
    pub fn is_placeholder(self) -> bool {
        let own = &self.document.framed.own;
        self.began_before() && self.end <= own.start || self.goes_on() && self.head.start >= own.end
    }
}
