//! Writes recipes and regexps as code, with a program's own names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Code, Grip};
use super::recipe::Step;
use super::tidy::followed;
use crate::regex::{Form, Regex, Regexes};
use crate::text::literal;

/// How many parts of regexps are written out. Shared parts can be far too many.
const MAX_PARTS: usize = 1_000_000;

/// What things are called where the lens is to stand.
#[derive(Default)]
pub(crate) struct Names {
    pub regexes: FxHashMap<Regex, String>,
    /// An expression that can stand as an argument, for each lens in scope.
    pub lenses: Vec<String>,
    /// The names that the program has given meanings of its own.
    pub taken: FxHashSet<String>,
}

impl Names {
    /// Names a regexp. `R . R*` is printed as `R+` once it has been taken apart, so that gets the
    /// name too.
    pub fn add(&mut self, regexes: &mut Regexes, regex: Regex, name: &str) {
        if let Form::Concat(first, rest) = regexes.form(regex) {
            self.regexes
                .insert(followed(regexes, first, rest), name.to_owned());
        }
        self.regexes.insert(regex, name.to_owned());
    }

    /// How to refer to a standard function, given as `Module.name`.
    pub fn standard(&self, qualified: &'static str) -> &'static str {
        let short = qualified.rsplit('.').next().unwrap_or(qualified);
        if self.taken.contains(short) {
            qualified
        } else {
            short
        }
    }
}

pub(super) fn text(text: &str) -> Code {
    Code::atom(literal(text))
}

/// The lens between two fixed texts.
pub(super) fn exchange(names: &Names, source: &str, view: &str) -> Code {
    match (source, view) {
        _ if source == view => text(source),
        (_, "") => Code::call(names.standard("Prelude.del"), [text(source)]),
        ("", _) => Code::call(names.standard("Prelude.ins"), [text(view)]),
        _ => text(view).around(Grip::Piece, format!("{} <=> ", literal(source)), ""),
    }
}

pub(super) struct Printer<'a> {
    regexes: &'a Regexes,
    names: &'a Names,
    parts: usize,
    /// The steps that have been given a name of their own.
    defined: Option<&'a FxHashMap<*const Step, String>>,
}

impl<'a> Printer<'a> {
    pub fn new(regexes: &'a Regexes, names: &'a Names) -> Self {
        Self {
            regexes,
            names,
            parts: 0,
            defined: None,
        }
    }

    pub fn knowing(self, defined: &'a FxHashMap<*const Step, String>) -> Self {
        let defined = Some(defined);
        Self { defined, ..self }
    }

    pub fn lens(&mut self, step: &Step) -> Code {
        if let Some(name) = self
            .defined
            .and_then(|all| all.get(&std::ptr::from_ref(step)))
        {
            return Code::atom(name);
        }
        let standard = |name| self.names.standard(name);
        if let Step::Concat(parts) = step {
            // Beside a lens, a text needs no `copy`.
            let parts = parts.iter().map(|part| match **part {
                Step::Copy(regex) if matches!(self.regexes.form(regex), Form::Text(_)) => {
                    self.regex(regex)
                }
                _ => self.lens(part),
            });
            return match parts.collect::<Vec<_>>() {
                parts if parts.is_empty() => self.lens(&Step::Copy(Regex::EPSILON)),
                parts => Code::concat(parts),
            };
        }
        let mut inside: Vec<_> = step.inside().iter().map(|part| self.lens(part)).collect();
        match step {
            Step::Copy(regex) => Code::call(standard("Core.copy"), [self.regex(*regex)]),
            Step::Text(source, view) => exchange(self.names, source, view),
            Step::Hide(regex, None) => Code::call(standard("Prelude.del"), [self.regex(*regex)]),
            Step::Hide(regex, Some(default)) => {
                let arguments = [self.regex(*regex), text(""), text(default)];
                Code::call(standard("Core.const"), arguments)
            }
            Step::Known(path) => {
                let steps = path.iter().map(|&(index, back)| {
                    let name = Code::atom(&self.names.lenses[index]);
                    if back {
                        Code::call(standard("Core.invert"), [name])
                    } else {
                        name
                    }
                });
                Code::chain(Grip::Loose, ";", Grip::Infix, steps)
            }
            Step::Concat(_) => Code::concat(inside),
            Step::Permute(_, places) => {
                Code::permuted(standard("Prelude.lens_permute"), inside, places)
            }
            Step::Union(_) if inside.is_empty() => self.lens(&Step::Copy(Regex::EMPTY)),
            Step::Union(_) => Code::union(inside),
            Step::Merge(_) => Code::chain(Grip::Loose, "||", Grip::Infix, inside),
            &Step::Repeat(_, min, max) => inside.remove(0).repeated(min, max),
            Step::Among(hidden, _) => {
                let arguments = [Code::atom("[]"), self.regex(*hidden), inside.remove(0)];
                Code::call("Lensed.among", arguments)
            }
            Step::Record(name, _) => {
                let start = format!("<Lensed.tracked {} : ", literal(name));
                inside.remove(0).around(Grip::Atom, start, ">")
            }
            Step::Key(_) => Code::call(standard("Core.key"), inside),
        }
    }

    pub fn regex(&mut self, regex: Regex) -> Code {
        self.parts += 1;
        let form = self.regexes.form(regex);
        match (self.names.regexes.get(&regex), form) {
            (_, Form::Text(only)) => text(&only),
            (Some(name), _) => Code::atom(name),
            _ if self.parts > MAX_PARTS => Code::atom("…"),
            (_, Form::Class(set)) => Code::atom(set.literal()),
            (_, Form::Concat(..)) => Code::concat(self.operands(regex, false)),
            (_, Form::Union(_)) => Code::union(self.operands(regex, true)),
            (_, Form::Repeat { body, min, max }) => self.regex(body).repeated(min, max),
            (_, Form::Prefixes(whole)) => Code::call("Lensed.prefixes", [self.regex(whole)]),
            (_, Form::Intersection(left, right)) => self.infix("&", [left, right]),
            (_, Form::Difference(left, right)) => self.infix("-", [left, right]),
        }
    }

    fn infix(&mut self, operator: &'static str, operands: [Regex; 2]) -> Code {
        let operands = operands.map(|operand| self.regex(operand));
        Code::chain(Grip::Infix, operator, Grip::Application, operands)
    }

    /// The operands of a chain of `|` or of `.`, down to those that have a name.
    fn operands(&mut self, chain: Regex, is_union: bool) -> Vec<Code> {
        let (mut operands, mut pending) = (Vec::new(), vec![chain]);
        while let Some(next) = pending.pop().filter(|_| self.parts <= MAX_PARTS) {
            let is_open = !self.names.regexes.contains_key(&next);
            match self.regexes.form(next) {
                Form::Concat(left, right) if is_open && !is_union => pending.extend([right, left]),
                Form::Union(options) if is_open && is_union => pending.extend(options.iter().rev()),
                _ => operands.push(self.regex(next)),
            }
        }
        operands
    }

    /// A regexp for a message: on one line, and cut short if it is long.
    pub fn mention(&mut self, regex: Regex) -> String {
        const LENGTH: usize = 60;
        let whole = self.regex(regex).after("");
        let line = whole.lines().next().unwrap_or_default();
        match line.char_indices().nth(LENGTH) {
            None if line == whole => format!("`{line}`"),
            cut => format!("`{}…`", &line[..cut.map_or(line.len(), |cut| cut.0)]),
        }
    }
}
