//! Rules that hold between the records of a file, which no regular language can state.
//!
//! A rule has a [`Probe`], which reads one [`Fact`] from each record that fits it: a name, or a
//! number. The rules are judged on the facts alone, so an edit that leaves them alone breaks none.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lens, LensError};
use crate::regex::Dfa;
use crate::text::quoted;

/// Stands between the parts of a name, of which the earlier ones name the sections around it.
const PART: char = '\t';

/// What a probe's results mean. The module `Rules` describes each for the writer of a lens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleKind {
    Distinct,
    Section,
    RepeatedSection,
    InSection,
    Continues,
    Reserved,
    Ascending,
    Numbered,
    Refers,
    Referred,
}

/// A lens, and the texts that it takes.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub kind: RuleKind,
    pub takes: Arc<Dfa>,
    pub lens: Lens,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rules(pub Vec<Probe>);

#[derive(Clone, Debug)]
pub(crate) struct Fact {
    kind: RuleKind,
    text: String,
    /// Its record's bytes in the view. Empty for hidden text.
    view: Range<usize>,
}

/// A broken rule.
#[derive(Debug)]
pub(crate) struct Breach {
    /// In the view, the record that breaks it and the one that it is at odds with.
    pub places: [Range<usize>; 2],
    pub message: String,
}

impl Fact {
    pub fn is_like(&self, other: &Self) -> bool {
        (self.kind, &self.text) == (other.kind, &other.text)
    }
}

impl Probe {
    fn read(&self, text: &str) -> Option<String> {
        self.takes.matches(text).then(|| self.lens.get(text).ok())?
    }
}

impl Rules {
    /// Numbers are put right instead.
    pub fn can_be_broken(&self) -> bool {
        self.0.iter().any(|probe| probe.kind != RuleKind::Numbered)
    }

    /// Whether any rule looks at more than the view.
    pub fn read_source(&self) -> bool {
        self.0.iter().any(|probe| !probe.kind.reads_view())
    }

    /// Adds the facts of a record, which is at `place` in the view.
    pub fn of_record(&self, view: &str, source: &str, place: Range<usize>, facts: &mut Vec<Fact>) {
        for probe in &self.0 {
            let text = match probe.kind {
                RuleKind::Reserved | RuleKind::Numbered => None,
                kind if kind.reads_view() => probe.read(view),
                _ => probe.read(source),
            };
            let (kind, view) = (probe.kind, place.clone());
            facts.extend(text.map(|text| Fact { kind, text, view }));
        }
    }

    /// Adds the facts of the hidden text between two records, at `offset` in the view.
    pub fn of_gap(&self, source: &str, offset: usize, facts: &mut Vec<Fact>) {
        let probes = self
            .0
            .iter()
            .filter(|probe| probe.kind == RuleKind::Reserved);
        for names in probes.filter_map(|probe| probe.read(source)) {
            facts.extend(names.lines().map(|name| Fact {
                kind: RuleKind::Reserved,
                text: name.to_owned(),
                view: offset..offset,
            }));
        }
    }

    pub fn numbering(&self) -> Option<Numbering<'_>> {
        self.0
            .iter()
            .find(|probe| probe.kind == RuleKind::Numbered)
            .map(Numbering)
    }
}

impl RuleKind {
    fn reads_view(self) -> bool {
        matches!(
            self,
            Self::Distinct
                | Self::Section
                | Self::RepeatedSection
                | Self::InSection
                | Self::Continues
        )
    }
}

/// Reads and changes the numbers that records hide.
pub(crate) struct Numbering<'r>(&'r Probe);

impl Numbering<'_> {
    pub fn of(&self, source: &str) -> Option<u64> {
        self.0.read(source)?.parse().ok()
    }

    pub fn with(&self, number: u64, source: &str) -> Result<String, LensError> {
        self.0.lens.put(&number.to_string(), source)
    }
}

/// The rules that `new` breaks, less those that `old` broke in the same way.
pub(crate) fn breaches<E>(
    old: impl FnOnce() -> Result<Vec<Fact>, E>,
    new: &[Fact],
) -> Result<Vec<Breach>, E> {
    let of = |facts: &[Fact]| {
        [clashes(facts), strays(facts), disorders(facts)]
            .into_iter()
            .flatten()
    };
    let mut found: Vec<_> = of(new).collect();
    if found.is_empty() && of_kind(new, RuleKind::Refers).next().is_none() {
        return Ok(found);
    }
    let (old, mut known) = (old()?, FxHashMap::<String, usize>::default());
    of(&old).for_each(|breach| *known.entry(breach.message).or_default() += 1);
    found.retain(|breach| {
        let count = known.get_mut(&breach.message).filter(|count| **count > 0);
        count.map(|count| *count -= 1).is_none()
    });
    found.extend(unsettled(&old, new));
    Ok(found)
}

fn of_kind(facts: &[Fact], kind: RuleKind) -> impl Iterator<Item = &Fact> {
    facts.iter().filter(move |fact| fact.kind == kind)
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Record,
    Hidden,
    Section,
    RepeatedSection,
    /// The early part of a section's name, which a later section may still define.
    AroundSection,
    /// The early part of a record's name, in the section with this scope.
    AroundRecord(usize),
}

/// The names that are defined twice.
fn clashes(facts: &[Fact]) -> Vec<Breach> {
    // A name in a scope has a holder, and a scope of its own for the names inside it.
    let mut names = FxHashMap::<(usize, &str), (Holder, usize, &Fact)>::default();
    let (mut section, mut scopes, mut found) = (0, 0, Vec::new());
    for fact in facts {
        let (mut scope, own, around) = match fact.kind {
            RuleKind::Distinct => (section, Holder::Record, Holder::AroundRecord(section)),
            RuleKind::Reserved => (section, Holder::Hidden, Holder::AroundRecord(section)),
            RuleKind::Section => (0, Holder::Section, Holder::AroundSection),
            RuleKind::RepeatedSection => (0, Holder::RepeatedSection, Holder::AroundSection),
            _ => continue,
        };
        let mut parts = fact.text.split(PART).peekable();
        while let Some(part) = parts.next() {
            let holder = if parts.peek().is_some() { around } else { own };
            scopes += 1;
            let fresh = (holder, scopes, fact);
            let entry = names.entry((scope, part)).or_insert(fresh);
            match (entry.0, holder) {
                _ if entry.1 == scopes => {}
                (Holder::AroundSection, Holder::Section | Holder::AroundRecord(_)) => {
                    *entry = (holder, entry.1, fact)
                }
                (Holder::RepeatedSection, Holder::RepeatedSection) => *entry = fresh,
                (Holder::AroundRecord(one), Holder::AroundRecord(other)) if one == other => {}
                (earlier, Holder::AroundSection) if !matches!(earlier, Holder::Record) => {}
                (Holder::Hidden, Holder::Hidden) => {}
                (earlier, _) => {
                    let name = quoted(&fact.text.replace(PART, "."));
                    let is_hidden = earlier == Holder::Hidden || holder == Holder::Hidden;
                    let place = if is_hidden {
                        ", in text that the view hides"
                    } else {
                        ""
                    };
                    found.push(Breach {
                        places: [fact.view.clone(), entry.2.view.clone()],
                        message: format!("{name} is defined already{place}"),
                    });
                    // What is in a section that clashes is not blamed for that too.
                    scope = scopes;
                    break;
                }
            }
            scope = entry.1;
        }
        if around == Holder::AroundSection {
            section = scope;
        }
    }
    found
}

/// The first record that needs a section and has none, and those that have nothing to go on with.
fn strays(facts: &[Fact]) -> Vec<Breach> {
    let breach = |fact: &Fact, message: &str| Breach {
        places: [fact.view.clone(), fact.view.clone()],
        message: message.to_owned(),
    };
    let is_section =
        |fact: &Fact| matches!(fact.kind, RuleKind::Section | RuleKind::RepeatedSection);
    let mut opening = facts.iter().take_while(|fact| !is_section(fact));
    let outside = opening.find(|fact| fact.kind == RuleKind::InSection);
    let mut found =
        Vec::from_iter(outside.map(|fact| breach(fact, "this needs a section above it")));
    let mut may_go_on = false;
    for fact in facts {
        if fact.kind == RuleKind::Continues && !may_go_on {
            found.push(breach(
                fact,
                "there is nothing above this for it to go on with",
            ));
        }
        may_go_on = !is_section(fact);
    }
    found
}

/// The records whose number is less than that of the one before. Only its digits count.
fn disorders(facts: &[Fact]) -> Vec<Breach> {
    let magnitude = |fact: &Fact| {
        let digits = fact.text.chars().filter(char::is_ascii_digit);
        let digits: String = digits.skip_while(|&digit| digit == '0').collect();
        (digits.len(), digits)
    };
    let ascending = || of_kind(facts, RuleKind::Ascending);
    let pairs = ascending().zip(ascending().skip(1));
    let breach = |(before, fact): (&Fact, &Fact)| Breach {
        places: [fact.view.clone(), before.view.clone()],
        message: format!(
            "out of order: the record at {} would follow the one at {}",
            fact.text, before.text
        ),
    };
    pairs
        .filter(|(before, fact)| magnitude(fact) < magnitude(before))
        .map(breach)
        .collect()
}

/// The records that others refer to, and whose facts have changed.
fn unsettled(old: &[Fact], new: &[Fact]) -> Vec<Breach> {
    fn name(fact: &Fact) -> &str {
        fact.text.split(PART).next().unwrap_or_default()
    }
    let referring: FxHashMap<_, _> = of_kind(new, RuleKind::Refers)
        .map(|fact| (name(fact), fact))
        .collect();
    let was: FxHashSet<_> = of_kind(old, RuleKind::Referred)
        .flat_map(|fact| [name(fact), &fact.text])
        .collect();
    let changed = of_kind(new, RuleKind::Referred)
        .filter(|fact| was.contains(name(fact)) && !was.contains(&*fact.text));
    let breach = |fact: &Fact| {
        let other = referring.get(name(fact))?;
        let what = other.text.split_once(PART).map_or("", |(_, what)| what);
        Some(Breach {
            places: [fact.view.clone(), other.view.clone()],
            message: format!("another record depends on this one as it was: {what}"),
        })
    };
    changed.filter_map(breach).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `[a]` is a section, `[[a]]` a repeated one, and any other word a record.
    fn facts(words: &str) -> Vec<Fact> {
        let fact = |word: &str| Fact {
            kind: [
                RuleKind::Distinct,
                RuleKind::Section,
                RuleKind::RepeatedSection,
            ][word.matches('[').count()],
            text: word.trim_matches(['[', ']']).replace('.', "\t"),
            view: 0..0,
        };
        words.split_whitespace().map(fact).collect()
    }

    #[test]
    fn a_name_is_defined_once_in_its_section() {
        for sound in [
            "a [b] a",
            "[a.b] [a] c",
            "[[a]] b [a.c] [[a]] b [a.c]",
            "a.b a.c",
            "[a] b.c [a.b.d]",
        ] {
            assert_eq!(clashes(&facts(sound)).len(), 0, "{sound}");
        }
        for faulty in [
            "a a",
            "[a] b [a] b",
            "a [a]",
            "a a.b",
            "a.b [a]",
            "[a] [[a]]",
            "a [a.b]",
            "[a.b] [a] b",
            "[a.b] [a] b.c",
        ] {
            assert_eq!(clashes(&facts(faulty)).len(), 1, "{faulty}");
        }
    }

    #[test]
    fn only_a_fault_that_is_new_counts() {
        let count = |new| {
            breaches(|| Ok::<_, ()>(facts("a a")), &facts(new))
                .unwrap()
                .len()
        };
        assert_eq!((count("b a a"), count("a a a")), (0, 1));
    }
}
