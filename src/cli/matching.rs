//! `match`.

use std::path::Path;

use clap::Args;

use super::console::print;
use super::context::{Context, Input};
use super::failure::Failure;
use crate::regex::{Groups, TreeWriter};
use crate::text::{Diagnostic, Reading};

/// The longest text to parse. Its code and its tree are many times as long.
const LIMIT: usize = 256 << 20;

/// What to print. Several come in this order.
#[derive(Debug, Args)]
pub(super) struct Outputs {
    /// Print the parse tree [default]
    #[arg(long)]
    tree: bool,
    /// Print the tree's bit code
    #[arg(long)]
    bits: bool,
    /// Print what each pair of round brackets matched, one a line
    #[arg(long)]
    groups: bool,
}

pub(super) fn run(
    context: &Context,
    regex: &str,
    file: &Path,
    outputs: &Outputs,
) -> Result<(), Failure> {
    let pattern = context.library.pattern(regex, &context.options.arguments)?;
    let reading = context.options.reading();
    let Input { name, stored, .. } = Input::read(file, reading)?;
    let text: &str = &stored.text;
    if text.len() > LIMIT {
        return Err(Failure::trouble(format!(
            "{name}: is larger than the limit of {} MB for `match`",
            LIMIT >> 20
        )));
    }
    let bits = pattern.bits(text).or_else(|mismatch| {
        let at = mismatch.offset();
        // As with a lens, a final newline that is missing or extra is no reason to fail.
        let forgiven = match text.strip_suffix('\n') {
            _ if reading == Reading::Raw => None,
            Some(shorter) if at >= shorter.len() => pattern.bits(shorter).ok(),
            None if at == text.len() => pattern.bits(&format!("{text}\n")).ok(),
            _ => None,
        };
        forgiven.ok_or_else(|| Diagnostic::new(&name, text, at..at, mismatch.to_string()))
    })?;

    if outputs.tree || !(outputs.bits || outputs.groups) {
        let mut writer = TreeWriter::default();
        pattern.replay(&bits, |event| writer.take(event));
        print((writer.text + "\n").as_bytes())?;
    }
    if outputs.bits {
        let digits = bits.iter().map(|&bit| b'0' + u8::from(bit));
        print(&digits.chain([b'\n']).collect::<Vec<_>>())?;
    }
    if outputs.groups {
        let mut groups = Groups::default();
        pattern.replay(&bits, |event| groups.take(event));
        let line = |text: &str| text.replace('\\', r"\\").replace('\n', r"\n") + "\n";
        print(groups.texts().map(line).collect::<String>().as_bytes())?;
    }
    Ok(())
}
