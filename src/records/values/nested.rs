//! Values in the `paths` view of a nested format, where each line has its whole path.

use std::borrow::Cow;
use std::ops::Range;

use super::adding::Addition;
use super::finding::{Entry, Found, Scope};
use super::path::{Name, Step as Written, ValuePath};
use super::{NewValue, ValueError, Values};
use crate::lens::{PairBy, Side};
use crate::nested::path::{self, Kind, Step};
use crate::nested::value::Literal;
use crate::nested::{Assignment, BareType, Syntax, Target};
use crate::records::{Detail, Erasure, Tree};
use crate::text::{Splices, quoted, visible};

fn name_of(step: &Step) -> Option<Name> {
    match step.kind {
        Kind::Item => None,
        Kind::Attribute => Some(Name::exactly(&format!("@{}", step.name))),
        Kind::Merge => Some(Name::exactly("<<")),
        _ => Some(Name::exactly(&step.name)),
    }
}

/// The steps that the rest of a path makes, if all are new.
fn new_steps(path: &ValuePath, first: usize, syntax: Syntax) -> Vec<Step<'_>> {
    let mut steps: Vec<Step> = Vec::new();
    for (number, written) in (first..).map_while(|number| Some((number, path.step(number)?))) {
        let step = match (written, syntax) {
            (Written::Index(index), _) => {
                let label = Some(u32::try_from(*index).unwrap_or(u32::MAX));
                let is_open = |last: &Step| last.kind == Kind::Element && last.label.is_none();
                let item = steps.pop_if(|last| is_open(last));
                Step {
                    label,
                    ..item.unwrap_or(Step::new(Kind::Item, ""))
                }
            }
            (Written::Bare(name), Syntax::Xml) if name.starts_with('@') => {
                Step::new(Kind::Attribute, &name[1..])
            }
            (Written::Bare(name) | Written::Quoted(name), _) => match path.step(number + 1) {
                Some(Written::Index(_)) => Step::new(syntax.kind_of(name, true), name),
                Some(_) if syntax.is_known_block(name) => Step {
                    label: Some(0),
                    ..Step::new(Kind::Element, name)
                },
                _ => Step::new(syntax.kind_of(name, false), name),
            },
        };
        steps.push(step);
    }
    steps
}

/// What a new block with arguments would be called if the next dot were a part of them, as in
/// `zone example.org.type`. `None` if the steps from `first` on leave no such doubt.
fn doubtful_block(path: &ValuePath, first: usize, syntax: Syntax) -> Option<&str> {
    let has_arguments = |&number: &usize| matches!(path.step(number), Some(Written::Bare(name)) if name.contains(' '));
    let blocks =
        (first..path.len().saturating_sub(2)).filter(|_| matches!(syntax, Syntax::Braces(_)));
    blocks
        .filter(has_arguments)
        .find_map(|number| path.name_of(number..number + 2))
}

impl Values<'_> {
    /// The members of a node that have a step of their own, each with its records.
    fn steps_in(
        &self,
        scope: Option<&Entry>,
        syntax: Syntax,
    ) -> impl Iterator<Item = (Step<'_>, Range<usize>)> {
        let runs = self.runs_in(scope).into_iter();
        runs.filter_map(move |(records, _)| {
            let steps = path::parse(self.catalog.outline.key(records.start), syntax);
            Some((steps.ok()?.pop()?, records))
        })
    }

    /// The members of `scope` that the next steps name.
    pub(super) fn next_nodes(&self, scope: &Scope, path: &ValuePath, syntax: Syntax) -> Vec<Found> {
        let found = |(step, records): (Step, Range<usize>)| {
            let name = name_of(&step);
            let mut reading = match &name {
                Some(name) => path.through(scope.reading, name)?,
                None => scope.reading,
            };
            match path.index(reading.taken).filter(|_| step.is_labelled()) {
                Some(index) if index == step.label.unwrap_or(0) as usize => reading.taken += 1,
                None if name.is_some() => {}
                _ => return None,
            }
            let mut exact = scope.path.clone();
            step.push_to(&mut exact);
            let entry = Entry {
                names: name.into_iter().collect(),
                is_parent: records.len() > 1,
                records,
                form: None,
            };
            Some(Found {
                entry,
                reading,
                path: exact,
            })
        };
        self.steps_in(scope.entry.as_ref(), syntax)
            .filter_map(found)
            .collect()
    }

    /// The line that has a node's own value. That of an element is its one text.
    pub(super) fn value_line(&self, entry: &Entry) -> Result<Range<usize>, ValueError> {
        if !entry.is_parent {
            return Ok(entry.records.clone());
        }
        let outline = &self.catalog.outline;
        let mut content = (outline.children(Some(entry.records.start)))
            .filter(|&member| !outline.key(member).starts_with('@'));
        match (content.next(), content.next()) {
            (Some(text), None) if outline.key(text).is_empty() => Ok(text..text + 1),
            _ => Err(ValueError::NotOneValue("a parent of other values")),
        }
    }

    /// Whether it is an element with attributes and nothing else.
    pub(super) fn lacks_text(&self, entry: &Entry, syntax: Syntax) -> bool {
        let outline = &self.catalog.outline;
        let mut members = outline.children(Some(entry.records.start));
        syntax == Syntax::Xml
            && entry.is_parent
            && members.all(|member| outline.key(member).starts_with('@'))
    }

    pub(super) fn add_text(
        &self,
        path: &ValuePath,
        value: NewValue,
    ) -> Result<Option<Tree>, ValueError> {
        if value.text.is_empty() {
            return Ok(None);
        }
        let element = self.find(path)?;
        let line = Assignment {
            path: &element.path,
            tag: "",
            literal: Literal::Text(value.text.into()),
        };
        let addition = Addition {
            lines: line.spelled(),
            offset: self.view_of(&element.entry.records).end,
        };
        Ok(Some(self.added(&addition, path, value.text)?.tree))
    }

    pub(super) fn nested_value(&self, entry: &Entry, syntax: Syntax) -> Result<String, ValueError> {
        if self.lacks_text(entry, syntax) {
            return Ok(String::new());
        }
        let line = self.text_of(&self.value_line(entry)?);
        match Assignment::parse(&line, syntax).map(|line| line.literal) {
            Some(Literal::Text(text) | Literal::Bare(text)) => Ok(text.into_owned()),
            _ => Err(ValueError::NotOneValue("an empty list or object")),
        }
    }

    /// Gives a line another value, of the type that it has.
    pub(super) fn reassign(
        &self,
        line: &Range<usize>,
        path: &ValuePath,
        value: NewValue,
        syntax: Syntax,
    ) -> Result<Option<Tree>, ValueError> {
        let old = self.text_of(line);
        let old = Assignment::parse(&old, syntax).ok_or(ValueError::Missing)?;
        let rewritten = |literal: Literal| {
            let text = match &literal {
                Literal::Bare(text) => text.to_string(),
                _ => value.text.to_owned(),
            };
            let new = Assignment {
                literal,
                ..old.clone()
            }
            .spelled();
            self.rewritten(line, &new, path, &text)
        };
        if let Some(literal) = statement_value(value, Target::Old(&old.literal), syntax)? {
            return rewritten(literal);
        }
        let own = match &old.literal {
            Literal::Bare(text) if !value.is_string => BareType::of(text, syntax),
            _ => return rewritten(Literal::Text(value.text.into())),
        };
        let Some(own) = own else {
            return rewritten(Literal::reading(value.text, syntax));
        };
        // The format has the last word on how a value of that type is spelled.
        match own.literal(value.text, syntax).map(rewritten) {
            None | Some(Err(ValueError::Refused(_))) => Err(ValueError::Refused(format!(
                "it is {own}, and {} is not; --string makes it a string, and after `unset` it can have any type",
                quoted(value.text)
            ))),
            Some(outcome) => outcome,
        }
    }

    /// Adds a line to the deepest node that the path leads to. The line makes the missing parents.
    pub(super) fn add_node(
        &self,
        path: &ValuePath,
        value: NewValue,
        syntax: Syntax,
    ) -> Result<Tree, ValueError> {
        let mut scopes = self.search(path).scopes;
        let rank = |scope: &Scope| (scope.reading.taken, !scope.reading.is_loose);
        let deepest = scopes.iter().map(rank).max();
        scopes.retain(|scope| Some(rank(scope)) == deepest);
        // The lines of one node may stand in several runs.
        let last_run = (scopes.iter())
            .max_by_key(|scope| scope.entry.as_ref().map(|entry| entry.records.start));
        let scope = last_run.ok_or(ValueError::Missing)?;
        if scopes.iter().any(|other| other.path != scope.path) {
            return Err(self.several_scopes(&scopes));
        }
        let (mut exact, steps) = (
            scope.path.clone(),
            new_steps(path, scope.reading.taken, syntax),
        );
        let runs = scopes.iter();
        let members: Vec<Step> = runs
            .flat_map(|run| self.steps_in(run.entry.as_ref(), syntax).map(|it| it.0))
            .collect();
        if let Some(reason) = steps
            .first()
            .and_then(|step| why_no_member(step, &members, &scope.path, syntax))
        {
            return Err(ValueError::Refused(reason));
        }
        if let Some(name) = doubtful_block(path, scope.reading.taken, syntax) {
            return Err(ValueError::Refused(format!(
                "the name of a new block needs quotes in the path, since it may have dots in it, as {} would",
                quoted(name)
            )));
        }
        if let [first, _, ..] = &steps[..]
            && members.iter().any(|member| member.kind == Kind::Merge)
            && self.may_be_merged_in(first, syntax)?
        {
            return Err(ValueError::Refused(format!(
                "{} may take {} from its merge key, and a new one would replace all of that; set the value under its anchor",
                name_of_node(&scope.path),
                quoted(&first.name)
            )));
        }
        for (depth, step) in steps.iter().enumerate() {
            let namesakes =
                (members.iter()).filter(|member| depth == 0 && member.has_name_of(step));
            let free = namesakes.map(|member| member.label.unwrap_or(0) + 1).max();
            let free = free.unwrap_or(0);
            if step.label.is_some_and(|label| label != free) {
                let message = format!("the next free index is [{free}]");
                return Err(ValueError::Refused(message));
            }
            step.push_to(&mut exact);
        }
        let target = Target::New(steps.last().map_or("", |step| &step.name));
        let literal = match statement_value(value, target, syntax)? {
            Some(literal) => literal,
            None if value.is_string => Literal::Text(value.text.into()),
            None => Literal::reading(value.text, syntax),
        };
        let line = Assignment {
            path: &exact,
            tag: "",
            literal,
        };
        let all = 0..self.catalog.outline.len();
        let records = scope.entry.as_ref().map_or(&all, |entry| &entry.records);
        let (view, mut lines) = (self.tree.view.len(), line.spelled());
        let view = if records.is_empty() {
            view..view
        } else {
            self.view_of(records)
        };
        let old = self.tree.view.slice(view.clone());
        // A node with no members has a line of its own, which gives way to the first.
        if let Some(old) = (members.is_empty())
            .then(|| Assignment::parse(&old, syntax))
            .flatten()
        {
            match &old.literal {
                Literal::Text(text) if syntax == Syntax::Xml && !text.is_empty() => {}
                Literal::Bare(alias) if syntax == Syntax::Yaml && alias.starts_with('*') => {
                    return Err(ValueError::Refused(format!(
                        "{} is the alias {}; set the value under its anchor",
                        name_of_node(&scope.path),
                        visible(alias)
                    )));
                }
                Literal::Bare(text)
                    if syntax.has_statements() || !["null", "~"].contains(&&**text) =>
                {
                    return Err(no_parent(&scope.path));
                }
                Literal::Text(_) if syntax != Syntax::Xml => return Err(no_parent(&scope.path)),
                _ => {
                    if !old.tag.is_empty() {
                        let literal = Literal::Nothing;
                        lines = format!("{}\n{lines}", Assignment { literal, ..old }.spelled());
                    }
                    let added =
                        self.reshaped(&Splices::one(view.clone(), &format!("{lines}\n")))?;
                    added.require(path, value.text)?;
                    let offset = view.start;
                    return self.under_default(
                        added,
                        &Addition { lines, offset },
                        path,
                        value.text,
                    );
                }
            }
        }
        let addition = Addition {
            lines,
            offset: view.end,
        };
        let added = self.added(&addition, path, value.text)?;
        self.under_default(added, &addition, path, value.text)
    }

    /// Whether a mapping that has an anchor, or stands after a merge key, has the key of `step`.
    fn may_be_merged_in(&self, step: &Step, syntax: Syntax) -> Result<bool, ValueError> {
        let catalog = self.tree.catalog(&self.catalog.window, Detail::Source)?;
        let outline = &self.catalog.outline;
        let step_of = |record: usize| path::parse(outline.key(record), syntax).ok()?.pop();
        let is_merged = |record: usize| step_of(record).is_some_and(|it| it.kind == Kind::Merge);
        // The view does not show anchors.
        let has_anchor = |mapping: usize| {
            let first_value = outline
                .family(mapping)
                .find(|&it| outline.family(it).len() == 1);
            let end = catalog.source_of(first_value.unwrap_or(mapping)).end;
            let head = self
                .tree
                .own_bytes(Side::Source, catalog.source_of(mapping).start..end);
            let head = self.tree.source.slice(head);
            head.split([' ', '\t', '\n', '[', ','])
                .any(|word| word.len() > 1 && word.starts_with('&'))
        };
        let namesakes = (0..outline.len())
            .filter(|&record| step_of(record).is_some_and(|own| own.has_name_of(step)));
        Ok(namesakes
            .filter_map(|record| outline.parent(record))
            .any(|mapping| {
                has_anchor(mapping) || outline.lineage(Some(mapping)).take(2).any(is_merged)
            }))
    }

    /// Deletes all the runs of one node. A parent that had no other member stays, and is empty.
    pub(super) fn delete_node(&self, path: &ValuePath, syntax: Syntax) -> Result<Tree, ValueError> {
        let (node, mut search) = (self.find(path)?, self.search(path));
        search.found.retain(|run| run.path == node.path);
        search
            .found
            .sort_by_cached_key(|run| run.entry.records.start);
        let outline = &self.catalog.outline;
        let head = outline.parent(node.entry.records.start);
        let head_of = |scope: &Scope| scope.entry.as_ref().map(|entry| entry.records.start);
        let parent = search.scopes.iter().find(|scope| head_of(scope) == head);
        let parent = &parent.ok_or(ValueError::Missing)?.path;
        let runs = search.scopes.iter().filter(|scope| scope.path == *parent);
        let is_deleted = |member: &usize| {
            search
                .found
                .iter()
                .any(|run| run.entry.records.start == *member)
        };
        let others: Vec<usize> = runs
            .flat_map(|run| outline.children(head_of(run)))
            .filter(|member| !is_deleted(member))
            .take(2)
            .collect();
        let other = others.first().map(|&other| outline.family(other));
        let other_text = other.as_ref().map(|other| self.text_of(other));
        let tag = (other_text.as_deref())
            .and_then(|line| Assignment::parse(line, syntax))
            .filter(|line| {
                line.literal == Literal::Nothing && line.path.trim_matches('.') == parent
            });
        let is_emptied = others.len() == usize::from(tag.is_some())
            && (head.is_some() || matches!(syntax, Syntax::Json | Syntax::Yaml));
        let mut pieces: Vec<_> = search
            .found
            .iter()
            .map(|run| self.view_of(&run.entry.records))
            .collect();
        let mut rest = String::new();
        if is_emptied {
            let line = Assignment {
                path: parent,
                tag: tag.map_or("", |line| line.tag),
                literal: Literal::empty(node.entry.names.is_empty(), syntax),
            };
            rest = line.spelled() + "\n";
            pieces.extend(other.iter().map(|tag_line| self.view_of(tag_line)));
            pieces.sort_by_cached_key(|piece| piece.start);
        }
        let mut splices = Splices::default();
        for piece in pieces {
            splices.push(piece, &std::mem::take(&mut rest));
        }
        Ok(match is_emptied {
            true => self.reshaped(&splices)?.tree,
            false => self.edited(&splices, Erasure::Deleted)?.tree,
        })
    }

    /// Makes an edit by which a node gets its first member or loses its last. It is then another
    /// kind of record, and only its path says that it is the same node.
    fn reshaped(&self, splices: &Splices) -> Result<Self, ValueError> {
        let view = self.tree.view.spliced(splices);
        let view = view.whole();
        match self
            .tree
            .put(&view, PairBy::Lens)
            .and_then(|put| put.to_tree())
        {
            Err(error) if !error.is_past_limit() => {
                Err(ValueError::Refused(error.message().to_owned()))
            }
            tree => Ok(Self::of(tree?, self.naming)?),
        }
    }
}

fn statement_value<'v>(
    value: NewValue<'v>,
    target: Target,
    syntax: Syntax,
) -> Result<Option<Literal<'v>>, ValueError> {
    let target = if value.is_string {
        Target::String
    } else {
        target
    };
    Literal::of_statement(value.text, target, syntax)
        .map_err(|reason| ValueError::Refused(reason.to_owned()))
}

fn name_of_node(path: &str) -> Cow<'_, str> {
    visible(if path.is_empty() {
        "the document"
    } else {
        path
    })
}

fn no_parent(path: &str) -> ValueError {
    ValueError::Refused(format!(
        "{} is a value, and has no members",
        name_of_node(path)
    ))
}

/// Why the node at `path`, which has these members, cannot have one more of the kind of `step`.
fn why_no_member(step: &Step, members: &[Step], path: &str, syntax: Syntax) -> Option<String> {
    let (node, has) = (name_of_node(path), |kind: Kind| {
        members.iter().find(|member| member.kind == kind)
    });
    match step.kind {
        Kind::Item => has(Kind::Key).map(|_| format!("{node} has keys, and no indexes")),
        Kind::Key if path.is_empty() => has(Kind::Item).map(|_| {
            "the file holds a list or several documents, so a path begins with an index such as [0]".to_owned()
        }),
        Kind::Key => has(Kind::Item).map(|_| format!("{node} is a list, so an index such as [0] comes next")),
        _ if path.is_empty() && syntax == Syntax::Xml => has(Kind::Element).map(|root| format!("a path begins with the root element, {}", visible(&root.name))),
        _ => None,
    }
}
