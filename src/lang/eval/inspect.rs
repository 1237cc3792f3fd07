//! Compares and prints values.

use super::Machine;
use super::heap::Value;
use crate::lang::error::Result;
use crate::text::quoted;

/// About how many bytes of a value are printed. This also bounds the recursion.
const SHOWN_LENGTH: usize = 600;

impl Machine<'_> {
    pub(super) fn equal(&mut self, left: Value, right: Value) -> Result<bool> {
        use Value::{Char, Data, False, Function, Int, Lens, Pair, Regexp, String, True, Unit};
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            self.spend(1)?;
            let same = match (left, right) {
                (Function(_), _) | (_, Function(_)) => {
                    return Err(self.error("functions cannot be compared"));
                }
                (Lens(_), _) | (_, Lens(_)) => return Err(self.error("lenses cannot be compared")),
                (Value::Canonizer(_), other) | (other, Value::Canonizer(_))
                    if !matches!(other, Regexp(_)) =>
                {
                    return Err(self.error("canonizers cannot be compared"));
                }
                (Value::Shape(_), _) => return Err(self.error("skeleton types cannot be compared")),
                (Value::Pattern(_), _) | (_, Value::Pattern(_)) => {
                    self.pattern_difference(left, right)?.is_none()
                }
                (Unit, Unit) | (True, True) | (False(_), False(_)) => true,
                (Int(left), Int(right)) => left == right,
                (Regexp(_), _) | (_, Regexp(_)) => {
                    let (left, right) = (self.regexp(left)?, self.regexp(right)?);
                    self.ask(|regexes| regexes.distinguishing_text(left, right))?
                        .is_none()
                }
                (Char(_) | String(_), _) => self.string(left)? == self.string(right)?,
                (Pair(left), Pair(right)) => {
                    let halves = self
                        .heap
                        .halves(left)
                        .into_iter()
                        .zip(self.heap.halves(right));
                    pending.extend(halves.rev());
                    true
                }
                (Data(left, ours), Data(right, theirs)) => {
                    let arguments = ours.zip(theirs);
                    pending.extend(arguments.map(|(a, b)| (self.heap.cell(a), self.heap.cell(b))));
                    left == right
                }
                _ => false,
            };
            if !same {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The value much as a program would write it, cut short if it is long.
    pub(super) fn show(&self, value: Value) -> String {
        let mut shown = String::new();
        if self.write(value, &mut shown).is_none() {
            shown.push('…');
        }
        shown
    }

    /// Returns `None` once there is no room left.
    fn write(&self, value: Value, out: &mut String) -> Option<()> {
        if out.len() > SHOWN_LENGTH {
            return None;
        }
        let lenses = &self.engine.lenses;
        let last = match value {
            Value::Unit => "()".to_owned(),
            Value::True => "true".to_owned(),
            Value::False(message) => match self.heap.text(message) {
                "" => "false".to_owned(),
                message => format!("cex({})", quoted(message)),
            },
            Value::Int(number) => number.to_string(),
            Value::Char(character) => {
                let string = quoted(character.encode_utf8(&mut [0; 4]));
                format!("'{}'", &string[1..string.len() - 1])
            }
            Value::String(text) => quoted(self.heap.text(text)),
            Value::Regexp(regex) => lenses.regexes.display(regex),
            Value::Lens(lens) => format!(
                "<lens in {} <-> {}>",
                lenses.regexes.display(lenses.source_type(lens)),
                lenses.regexes.display(lenses.view_type(lens)),
            ),
            Value::Pattern(pattern) => {
                let kind = if lenses.pattern_has_links(pattern) {
                    "references"
                } else {
                    "aregexp"
                };
                format!(
                    "<{kind} in {}>",
                    lenses.regexes.display(lenses.pattern_texts(pattern))
                )
            }
            Value::Canonizer(canonizer) => format!(
                "<canonizer from {} to {}>",
                lenses
                    .regexes
                    .display(lenses.source_type(canonizer.runner())),
                lenses.regexes.display(lenses.view_type(canonizer.runner())),
            ),
            Value::Shape(_) => "<skeleton type>".to_owned(),
            Value::Function(_) => "<function>".to_owned(),
            Value::Pair(pair) => {
                let [first, second] = self.heap.halves(pair);
                out.push('(');
                self.write(first, out)?;
                out.push_str(", ");
                self.write(second, out)?;
                ")".to_owned()
            }
            Value::Data(id, _) if self.program.list.is_some_and(|list| list.contains(&id)) => {
                return self.write_list(value, out);
            }
            Value::Data(..) => return self.write_data(value, out),
        };
        out.push_str(&last);
        Some(())
    }

    fn write_list(&self, mut list: Value, out: &mut String) -> Option<()> {
        out.push('[');
        let mut separator = "";
        while let (_, Some(cell)) = self.data(list).ok()? {
            let [head, tail] = self.pair(cell).ok()?;
            out.push_str(separator);
            self.write(head, out)?;
            (list, separator) = (tail, "; ");
        }
        out.push(']');
        Some(())
    }

    fn write_data(&self, value: Value, out: &mut String) -> Option<()> {
        let (name, argument) = self.data(value).ok()?;
        out.push_str(name);
        let Some(argument) = argument else {
            return Some(());
        };
        let is_compound = matches!(argument, Value::Data(_, Some(_)) | Value::Regexp(_));
        out.push_str(if is_compound { " (" } else { " " });
        self.write(argument, out)?;
        out.push_str(if is_compound { ")" } else { "" });
        Some(())
    }
}
