//! Regular expressions in the usual syntax, as `grep` takes them.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::{CharSet, Regex, Regexes};

/// What may follow a place in a line: at its start, after a word character, and after any other.
type Rest = [Regex; 3];

struct Translator<'r> {
    regexes: &'r mut Regexes,
    anything: Regex,
    word: Regex,
    other: Regex,
}

impl Regexes {
    /// The lines, without their ends, in which `pattern` finds a match.
    pub fn lines_matching(&mut self, pattern: &str) -> Result<Regex, String> {
        let parse = |pattern| {
            regex_syntax::ParserBuilder::new()
                .nest_limit(50)
                .build()
                .parse(pattern)
                .map_err(|error| match error {
                    regex_syntax::Error::Parse(error) => error.kind().to_string(),
                    regex_syntax::Error::Translate(error) => error.kind().to_string(),
                    other => other.to_string(),
                })
        };
        let (word, other, character) = (
            self.plain(&parse(r"\w")?)?,
            self.plain(&parse(r"\W")?)?,
            self.plain(&parse(".")?)?,
        );
        let anything = self.star(character);
        let mut translator = Translator {
            regexes: self,
            anything,
            word,
            other,
        };
        let from_match = translator.followed_by(&parse(pattern)?, [anything; 3])?;
        let [lines, ..] = translator.text_then(anything, from_match);
        Ok(self.intersection(lines, anything))
    }

    /// The language of an expression that has no anchors.
    fn plain(&mut self, hir: &Hir) -> Result<Regex, String> {
        Ok(match hir.kind() {
            HirKind::Empty => Regex::EPSILON,
            HirKind::Literal(literal) => self.literal(&String::from_utf8_lossy(&literal.0)),
            HirKind::Class(Class::Unicode(class)) => self.class(CharSet::from_ranges(
                class.iter().map(|range| (range.start(), range.end())),
            )),
            HirKind::Class(Class::Bytes(class)) => self.class(CharSet::from_ranges(
                class
                    .iter()
                    .map(|range| (range.start().into(), range.end().into())),
            )),
            HirKind::Look(_) => {
                return Err("an anchor or word boundary cannot be repeated".to_owned());
            }
            HirKind::Repetition(repetition) => {
                let body = self.plain(&repetition.sub)?;
                self.repeat(body, repetition.min, repetition.max)
            }
            HirKind::Capture(capture) => self.plain(&capture.sub)?,
            HirKind::Concat(parts) => parts.iter().try_rfold(Regex::EPSILON, |rest, part| {
                self.plain(part).map(|part| self.concat(part, rest))
            })?,
            HirKind::Alternation(options) => {
                let options = options
                    .iter()
                    .map(|option| self.plain(option))
                    .collect::<Result<Vec<_>, _>>()?;
                self.union_of(&options)
            }
        })
    }
}

impl Translator<'_> {
    fn followed_by(&mut self, hir: &Hir, rest: Rest) -> Result<Rest, String> {
        let has_anchors = !hir.properties().look_set().is_empty();
        match hir.kind() {
            HirKind::Look(look) => self.anchored(*look, rest),
            HirKind::Capture(capture) => self.followed_by(&capture.sub, rest),
            HirKind::Concat(parts) if has_anchors => parts
                .iter()
                .try_rfold(rest, |rest, part| self.followed_by(part, rest)),
            HirKind::Alternation(options) if has_anchors => {
                options
                    .iter()
                    .try_fold([Regex::EMPTY; 3], |others, option| {
                        let one = self.followed_by(option, rest)?;
                        Ok([0, 1, 2].map(|place| self.regexes.union(others[place], one[place])))
                    })
            }
            _ => self
                .regexes
                .plain(hir)
                .map(|text| self.text_then(text, rest)),
        }
    }

    fn text_then(&mut self, text: Regex, rest: Rest) -> Rest {
        if rest.iter().all(|&other| other == rest[0]) {
            return [self.regexes.concat(text, rest[0]); 3];
        }
        let [after_word, after_other] =
            [(self.word, rest[1]), (self.other, rest[2])].map(|(last, rest)| {
                let ending = self.regexes.concat(self.anything, last);
                let text = self.regexes.intersection(text, ending);
                self.regexes.concat(text, rest)
            });
        let is_optional = self.regexes.nullable(text);
        rest.map(|rest| {
            self.regexes.union_of(&[
                after_word,
                after_other,
                if is_optional { rest } else { Regex::EMPTY },
            ])
        })
    }

    fn anchored(&mut self, look: Look, rest: Rest) -> Result<Rest, String> {
        let word = self.regexes.concat(self.word, self.anything);
        let no_word = self.regexes.difference(self.anything, word);
        let allowed = match look {
            Look::Start | Look::StartLF | Look::StartCRLF => {
                [self.anything, Regex::EMPTY, Regex::EMPTY]
            }
            Look::End | Look::EndLF | Look::EndCRLF => [Regex::EPSILON; 3],
            Look::WordUnicode => [word, no_word, word],
            Look::WordUnicodeNegate => [no_word, word, no_word],
            Look::WordStartUnicode => [word, Regex::EMPTY, word],
            Look::WordEndUnicode => [Regex::EMPTY, no_word, Regex::EMPTY],
            _ => {
                return Err(
                    r"of the word boundaries, only \b, \B, \< and \> are supported".to_owned(),
                );
            }
        };
        Ok([0, 1, 2].map(|place| self.regexes.intersection(rest[place], allowed[place])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_find_the_lines_that_the_regex_crate_finds() {
        let patterns = [
            "",
            "a",
            "^a",
            "a$",
            "^$",
            "^a|b$",
            r"\ba\b",
            r"a\B",
            r"\<é+\>",
            "(?i)A b?",
            r"(^| )b{2}",
            r"^\w* \s*$",
        ];
        let mut rng = fastrand::Rng::with_seed(9);
        let regexes = &mut Regexes::default();
        for pattern in patterns {
            let (lines, peer) = (
                regexes.lines_matching(pattern).unwrap(),
                ::regex::Regex::new(pattern).unwrap(),
            );
            for _ in 0..300 {
                let line: String = (0..rng.usize(..5))
                    .map(|_| ['a', 'b', 'é', ' '][rng.usize(..4)])
                    .collect();
                assert_eq!(
                    regexes.matches(lines, &line),
                    Ok(peer.is_match(&line)),
                    "{pattern} in {line:?}"
                );
            }
        }
        assert_eq!(
            regexes.lines_matching("(a"),
            Err("unclosed group".to_owned())
        );
    }
}
