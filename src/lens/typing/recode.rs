//! The typing of the leaves that recode a stretch of text.

use super::{Expr, LensId, Lenses, Type, TypeError};
use crate::lens::recode::Rewriting;
use crate::lens::{Code, Escapes, Folding, Side};
use crate::regex::Regex;

#[derive(Clone, Debug)]
pub(in crate::lens) enum Recode {
    Rewritten(LensId, Rewriting),
    Coded(Code),
    Escaped(Escapes),
    Grouped(Vec<Regex>),
}

impl Lenses {
    /// `lens`, but a changed text is created.
    pub fn rewritten(&mut self, lens: LensId) -> Result<LensId, TypeError> {
        self.rewritten_by(lens, Rewriting::Anew)
    }

    /// `lens`, but the unchanged parts of a changed text keep their spelling.
    pub fn patched(&mut self, lens: LensId, folding: Option<Folding>) -> Result<LensId, TypeError> {
        self.rewritten_by(lens, Rewriting::Patched(folding))
    }

    /// `lens`, but `put` keeps the whole old text if its view is unchanged, and otherwise
    /// follows `rewriting`.
    fn rewritten_by(&mut self, lens: LensId, rewriting: Rewriting) -> Result<LensId, TypeError> {
        self.require_closed(lens)?;
        if !self.is_basic(lens) || !self.ty(lens).exact_view {
            return Err(TypeError::NotRewritable);
        }
        let expr = Expr::Recode(Recode::Rewritten(lens, rewriting));
        let ty = Type {
            has_key_marks: false,
            ..self.ty(lens).clone()
        };
        self.add(expr, &[lens], ty)
    }

    /// Shows the code of any one of `characters` as that character.
    pub fn coded(&mut self, code: Code, characters: Regex) -> Result<LensId, TypeError> {
        let ranges = self.regexes.dfa(characters)?.characters();
        let ranges = ranges
            .filter(|ranges| ranges.iter().all(|&(low, high)| code.holds(low, high)))
            .ok_or(TypeError::NoCodes)?;
        let source = code.language(&mut self.regexes, &ranges);
        Ok(self.add_recoding(Recode::Coded(code), source, characters))
    }

    /// Any text of `text`, with the characters of `escapes` as each side spells them.
    pub fn escaped(&mut self, escapes: Escapes, text: Regex) -> Result<LensId, TypeError> {
        let [source, view] = [Side::Source, Side::View]
            .map(|side| self.regexes.substitute(text, &escapes.spellings(side)));
        Ok(self.add_leaf(
            Expr::Recode(Recode::Escaped(escapes)),
            Type::leaf(source?, view?),
        ))
    }

    /// Shows pieces that stand in any order, sorted by their kind.
    pub fn grouped(&mut self, kinds: Vec<Regex>) -> Result<LensId, TypeError> {
        let (mut piece, mut view) = (Regex::EMPTY, Regex::EPSILON);
        for &kind in &kinds {
            if let Some(text) = self.regexes.common_text(piece, kind)? {
                return Err(TypeError::OverlappingFiller(text));
            }
            piece = self.regexes.union(piece, kind);
            let group = self.regexes.star(kind);
            view = self.regexes.concat(view, group);
        }
        let pieces = super::Language::without_chunks(piece);
        let source = self.iterate(Side::Source, pieces)?.plain;
        Ok(self.add_recoding(Recode::Grouped(kinds), source, view))
    }

    fn add_recoding(&mut self, recode: Recode, source: Regex, view: Regex) -> LensId {
        let ty = Type {
            bijective: false,
            ..Type::leaf(source, view)
        };
        self.add_leaf(Expr::Recode(recode), ty)
    }
}
