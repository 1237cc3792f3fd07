//! Names that one node defines and others use: YAML's anchors, and XML's prefixes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::nested::dialect::Syntax;
use crate::nested::document::{Document, Node};
use crate::nested::model::Model;
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Style};
use crate::nested::value::Literal;
use crate::text::visible;

#[derive(Default)]
pub(super) struct References<'t> {
    /// The definitions that text after the stretch can use.
    pub exported: Vec<&'t str>,
    /// Each use that has no definition in the stretch, with its offset.
    pub imported: Vec<(&'t str, usize)>,
}

fn declared(node: Node<'_>) -> Option<&str> {
    let step = &node.entry().head.step;
    step.name
        .strip_prefix("xmlns:")
        .filter(|_| step.kind == Kind::Attribute)
}

impl<'t> References<'t> {
    pub fn of(document: &'t Document<'t>) -> Self {
        let (mut found, mut anchors) = (Self::default(), FxHashSet::default());
        let is_stream = document
            .node(0)
            .container()
            .is_some_and(|root| root.form == Form::Documents);
        for node in document.nodes() {
            if document.reader.syntax() == Syntax::Xml {
                found
                    .exported
                    .extend(declared(node).filter(|_| node.parent().is_some_and(Node::goes_on)));
                let prefix = node
                    .entry()
                    .head
                    .step
                    .name
                    .split_once(':')
                    .map(|parts| parts.0);
                let attributes = |element: Node<'t>| {
                    element
                        .children()
                        .take_while(|child| child.head.step.kind == Kind::Attribute)
                };
                let is_free = |prefix: &&str| {
                    !["xml", "xmlns"].contains(prefix)
                        && !node
                            .lineage()
                            .flat_map(attributes)
                            .any(|it| declared(it) == Some(prefix))
                };
                found.imported.extend(
                    prefix
                        .filter(is_free)
                        .map(|prefix| (prefix, node.head.start)),
                );
                continue;
            }
            if is_stream && node.parent().is_some_and(|parent| parent.number == 0) {
                (found.exported, anchors) = Default::default();
            }
            for anchor in anchors_of(node) {
                anchors.insert(anchor);
                found.exported.push(anchor);
            }
            found.imported.extend(
                alias(node)
                    .filter(|alias| !anchors.contains(alias))
                    .map(|alias| (alias, node.head.start)),
            );
        }
        found
    }

    /// The first use of a name from outside that `earlier` did not use too.
    pub fn newly_imported(&self, earlier: &References) -> Option<(&'t str, usize)> {
        let known: FxHashSet<&str> = earlier.imported.iter().map(|used| used.0).collect();
        self.imported
            .iter()
            .copied()
            .find(|used| !known.contains(used.0))
    }
}

fn alias(node: Node<'_>) -> Option<&str> {
    let scalar = node.scalar().filter(|scalar| scalar.style == Style::Bare)?;
    scalar.text.strip_prefix('*')
}

/// The anchors on or in a node's key, and then its own.
fn anchors_of(node: Node<'_>) -> impl Iterator<Item = &str> {
    let is_yaml = node.document.reader.syntax() == Syntax::Yaml;
    let key = if is_yaml {
        node.text(node.head.start..node.head.key.end.max(node.head.start))
    } else {
        ""
    };
    key.split([' ', '\t', '\n', ',', '[', ']', '{', '}'])
        .chain([node.text(node.head.anchor.clone())])
        .filter_map(|word| word.strip_prefix('&'))
}

/// The first alias of a model that has no anchor before it, or has another than it had in `old`.
/// Anchors may have one name, and then the view does not say which is meant.
pub(super) fn first_stray_alias(model: &Model, old: Node) -> Option<(usize, String)> {
    let (mut anchors, mut targets) = (FxHashMap::default(), FxHashMap::default());
    for node in old.family() {
        anchors.extend(anchors_of(node).map(|name| (name, node)));
        targets.extend(
            alias(node).and_then(|name| Some((node.identity(), (name, *anchors.get(name)?)))),
        );
    }
    anchors.clear();
    model.in_order().find_map(|number| {
        let member = &model.members[number];
        if let Some(old) = member.old {
            anchors.extend(anchors_of(old).map(|name| (name, old)));
        }
        let name = match &member.value {
            Some(Literal::Bare(text)) => text.strip_prefix('*')?,
            _ => return None,
        };
        let had = member
            .old
            .and_then(|old| targets.get(&old.identity()))
            .filter(|had| had.0 == name);
        let words = match (anchors.get(name), had) {
            (None, _) if old.document.framed.edges.start.is_none() => "has no anchor before it",
            (now, Some(had)) if now != Some(&had.1) => {
                "would stand for another anchor of that name"
            }
            _ => return None,
        };
        Some((number, format!("the alias *{} {words}", visible(name))))
    })
}
