//! The conditions and loops of a template, which its view does not show and so must not change.

use std::ops::Range;

use crate::nested::document::Node;
use crate::nested::model::Model;
use crate::nested::readers::directives;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Opens,
    Branches,
    Closes,
}

fn effect(directive: &str) -> Option<Effect> {
    let inside = directive[2..].trim_start_matches(['-', '+']).trim_start();
    let word = inside.split(|c: char| !c.is_ascii_alphabetic()).next()?;
    match word {
        _ if directive.starts_with("{#") => None,
        "if" | "range" | "with" | "define" | "block" | "for" | "macro" => Some(Effect::Opens),
        "else" | "elif" => Some(Effect::Branches),
        "end" | "endif" | "endfor" | "endwith" | "endblock" | "endmacro" => Some(Effect::Closes),
        _ => None,
    }
}

/// How much of a gap is lines that end what the member above is inside.
pub(super) fn closers_in(gap: &str) -> usize {
    let mut passed = 0;
    for Range { start, end } in directives(gap) {
        if !gap[passed..start].trim().is_empty() || effect(&gap[start..end]) != Some(Effect::Closes)
        {
            break;
        }
        passed = end;
    }
    passed
}

/// For each node of a document, the directives that it is inside; and how many are left unmatched.
fn conditions(root: Node<'_>) -> (Vec<Vec<&str>>, usize) {
    let text = &*root.document.framed.text;
    let (mut open, mut strays, mut found) = (Vec::<Vec<&str>>::new(), 0, Vec::new());
    let mut later = directives(text).into_iter().peekable();
    for start in root
        .family()
        .map(|node| node.head.start)
        .chain([text.len()])
    {
        while let Some(directive) = later
            .next_if(|next| next.start < start)
            .map(|bytes| &text[bytes])
        {
            match (effect(directive), open.last_mut()) {
                (Some(Effect::Opens), _) => open.push(vec![directive]),
                (Some(Effect::Branches), Some(branches)) => branches.push(directive),
                (Some(Effect::Closes), Some(_)) => drop(open.pop()),
                (Some(_), None) => strays += 1,
                (None, _) => {}
            }
        }
        found.push(open.concat());
    }
    (found, strays + open.len())
}

/// The member of a model that, written as `new`, has left or entered a condition of `old`, with the
/// words for that.
pub(super) fn first_disturbed(model: &Model, old: Node, new: Node) -> Option<(usize, String)> {
    let is_template = |node: Node| {
        node.container()
            .is_some_and(|container| container.is_template)
    };
    if !old.family().any(is_template) {
        return None;
    }
    let ((before, unmatched), (after, unmatched_now)) = (conditions(old), conditions(new));
    let crossing = model.in_order().zip(&after).find_map(|(member, now)| {
        let own = model.members[member]
            .old
            .filter(|own| own.document.node(0) == old)?;
        let was = &before[own.number];
        let shared = was
            .iter()
            .zip(now)
            .take_while(|(one, other)| one == other)
            .count();
        match (was.get(shared), now.get(shared)) {
            (Some(left), None) => Some((
                member,
                format!("this would leave {left}, which the view does not show"),
            )),
            (_, Some(entered)) => Some((
                member,
                format!("this would come under {entered}, which the view does not show"),
            )),
            (None, None) => None,
        }
    });
    let unpaired = || {
        (
            0,
            "this would part a directive of the template from its end".to_owned(),
        )
    };
    (unmatched != unmatched_now).then(unpaired).or(crossing)
}
