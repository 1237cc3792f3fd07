//! Names that one node defines and others use: YAML's anchors, and XML's prefixes.

use rustc_hash::FxHashSet;

use crate::nested::document::{Document, Node};
use crate::nested::path::Kind;
use crate::nested::reader::{Style, Syntax};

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
            .is_some_and(|root| root.form == crate::nested::reader::Form::Documents);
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
            if let Some(anchor) = node.text(node.head.anchor.clone()).strip_prefix('&') {
                anchors.insert(anchor);
                found.exported.push(anchor);
            }
            let alias = node
                .scalar()
                .filter(|scalar| scalar.style == Style::Bare)
                .and_then(|scalar| scalar.text.strip_prefix('*'));
            found.imported.extend(
                alias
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
