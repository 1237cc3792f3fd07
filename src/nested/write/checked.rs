//! Writes a model, and has the reader confirm that the text means just that.

use rustc_hash::FxHashMap;

use super::conditions::first_disturbed;
use super::references::{References, first_stray_alias};
use super::{Caution, FileStyle, Output, Refusal, Writer};
use crate::lens::{Failure, Reach, Side};
use crate::nested::dialect::Syntax;
use crate::nested::document::Document;
use crate::nested::fault::Fault;
use crate::nested::model::Model;
use crate::nested::value::Literal;
use crate::nested::walk::{Scope, Wants, walk};

/// How often a text is written again with more care.
const ATTEMPTS: usize = 4;

/// Members that did not read back, and what to say of the first.
struct Mismatch {
    members: Vec<usize>,
    message: String,
}

/// The source that takes the place of the `old` stretch. `view` is what the model was made from.
pub(in crate::nested) fn write_checked<'a>(
    scope: &'a Scope,
    style: &'a FileStyle,
    old: &'a Document<'a>,
    (model, view): (&'a Model<'a>, &str),
) -> Result<String, Failure> {
    let (mut cautions, mut first_mismatch) = (FxHashMap::<usize, Caution>::default(), None);
    for _ in 0..ATTEMPTS {
        let (out, tasks, spelled, unended_block) = Default::default();
        let mut writer = Writer {
            reader: old.reader,
            model,
            style,
            cautions: &cautions,
            out,
            tasks,
            spelled,
            unended_block,
        };
        writer.write(old.node(0)).map_err(|refusal| match refusal {
            Refusal::Misfit(fault) => fault.in_text(Side::View, view),
            Refusal::Reaches(reach) => Failure::Reaches(reach),
        })?;
        let Writer {
            out: Output { mut text, .. },
            spelled,
            ..
        } = writer;
        let [before, after] = old.framed.edges.surroundings();
        let has_frame = text.len() >= before.len() + after.len();
        Reach {
            before: !(has_frame && text.starts_with(before)),
            after: !(has_frame && text.ends_with(after)),
        }
        .require_none()?;
        text.truncate(text.len() - after.len());
        text.drain(..before.len());

        let Some(mismatch) = read_back(scope, old, model, &text, &spelled)? else {
            return Ok(text);
        };
        let mut may_help = false;
        for &member in mismatch
            .members
            .iter()
            .filter(|&&member| model.members[member].value.is_some())
        {
            let caution = cautions.entry(member).or_default();
            may_help |= caution.next().inspect(|&next| *caution = next).is_some();
        }
        first_mismatch.get_or_insert(mismatch);
        // In YAML a scalar's meaning depends on the lines around it. In quotes it does not.
        if !may_help || old.reader.syntax() != Syntax::Yaml {
            break;
        }
    }
    // The text around a stretch may be what makes it wrong.
    if !old.framed.edges.is_whole() {
        return Err(Failure::BOTH_WAYS);
    }
    let (member, message) =
        first_mismatch.map_or_else(Default::default, |first| (first.members[0], first.message));
    Err(Fault::new(model.members[member].place, message).in_text(Side::View, view))
}

fn read_back(
    scope: &Scope,
    old: &Document,
    model: &Model,
    text: &str,
    spelled: &[(usize, usize)],
) -> Result<Option<Mismatch>, Failure> {
    let framed = old.framed.edges.with(text).framed();
    let mut new = Document::new(&*scope.reader, &framed);
    let walked = walk(
        scope,
        &framed,
        Wants {
            document: Some(&mut new),
            ..Wants::default()
        },
    );
    crate::progress::go_on().map_err(crate::lens::LensError::from)?;
    let mismatch = |(member, message)| Mismatch {
        members: vec![member],
        message,
    };
    let blame = |fault: &Fault| {
        let nearest = spelled
            .iter()
            .rfind(|(start, _)| *start <= fault.offset)
            .or(spelled.first());
        let message = format!("the file would not be well-formed: {}", fault.message);
        mismatch((nearest.map_or(0, |nearest| nearest.1), message))
    };
    let is_yaml = old.reader.syntax() == Syntax::Yaml;
    if let Some(stray) = is_yaml
        .then(|| first_stray_alias(model, old.node(0)))
        .flatten()
    {
        return Ok(Some(mismatch(stray)));
    }
    if let Some(fault) = &walked.fault {
        return Ok(Some(blame(fault)));
    }
    walked.broken.require_none()?;
    let members = model.differences(&Model::of(new.node(0)), old.reader.syntax());
    if let Some(&first) = members.first() {
        let message = match (
            &model.members[first].value,
            new.excuses.get(old.excuses.len()),
        ) {
            (_, Some(fault)) => return Ok(Some(blame(fault))),
            (Some(Literal::Odd(_)), _) => {
                "this is no longer broken, so it has to be written as paths"
            }
            (Some(Literal::Bare(_)), _) if old.reader.syntax().has_statements() => {
                "this would not read back as one value; if a sign such as ; { or # in it is only text, quote it"
            }
            (Some(Literal::Bare(text)), _) if text.contains('{') => {
                "this would read back as a string, so it needs quotes"
            }
            _ if old.reader.syntax() == Syntax::Xml => {
                "this would not read back as it is; markup needs some text beside it"
            }
            _ => "this would not read back as it is",
        };
        return Ok(Some(Mismatch {
            members,
            message: message.to_owned(),
        }));
    }
    if let Some(disturbed) = first_disturbed(model, old.node(0), new.node(0)) {
        return Ok(Some(mismatch(disturbed)));
    }
    if matches!(old.reader.syntax(), Syntax::Yaml | Syntax::Xml) {
        let (before, now) = (References::of(old), References::of(&new));
        let imported = now.newly_imported(&before);
        if !framed.edges.is_whole() && imported.is_some()
            || framed.edges.end.is_some() && before.exported != now.exported
        {
            return Err(Failure::BOTH_WAYS);
        }
        if let Some((prefix, offset)) = imported.filter(|_| old.reader.syntax() == Syntax::Xml) {
            return Ok(Some(blame(&Fault::new(
                offset + 1,
                format!("no xmlns:{prefix} declares the prefix {prefix}"),
            ))));
        }
    }
    Ok(None)
}
