//! Compiles the lenses that are not among the regular combinators.

use std::sync::Arc;

use super::{Compiler, Context};
use crate::lens::plan::{Dup, Inversion, Kind, Node, NodeId, Shuffle, Special};
use crate::lens::syntax::{Part, Reading};
use crate::lens::typing::{self, Expr};
use crate::lens::{FunctionId, LensId, Side, TypeError, Variable};
use crate::regex::Regex;

type Compiled = Result<Node, TypeError>;

fn special(source: NodeId, view: NodeId, kind: Kind) -> Node {
    Node::Special(Box::new(Special { source, view, kind }))
}

pub(super) fn fiat(inner: NodeId, always: bool) -> Node {
    special(inner, inner, Kind::Fiat { always })
}

impl Context {
    fn canonizing(&self) -> Self {
        Self {
            in_canonizer: true,
            ..self.clone()
        }
    }
}

impl Compiler<'_> {
    pub(super) fn star(&mut self, whole: LensId, item: LensId, context: &Context) -> Compiled {
        let lenses = &self.lenses;
        let is_plain = lenses.is_bijective(whole) && lenses.is_exact(item, Side::Source);
        let hides_only_spelling =
            context.in_canonizer || (lenses.is_bijective(item) && lenses.is_basic(item));
        let item = self.node(item, context)?;
        if is_plain || !hides_only_spelling {
            return Ok(Node::Star(item));
        }
        let star = self.push(Node::Star(item));
        Ok(special(star, star, Kind::Rounds { item }))
    }

    pub(super) fn default(
        &mut self,
        inner: LensId,
        source: Arc<str>,
        context: &Context,
    ) -> Compiled {
        let syntax = self.syntax(inner, Side::Source, context)?;
        Ok(special(
            syntax.node,
            syntax.node,
            Kind::Default { source, syntax },
        ))
    }

    pub(super) fn revised(
        &mut self,
        inner: LensId,
        function: FunctionId,
        context: &Context,
    ) -> Compiled {
        self.calls_functions = true;
        let syntax = self.syntax(inner, Side::Source, context)?;
        Ok(special(
            syntax.node,
            syntax.node,
            Kind::Revised { function, syntax },
        ))
    }

    pub(super) fn invert(&mut self, inner: LensId, context: &Context) -> Compiled {
        let inside = &context.canonizing();
        let is_marked = !self.lenses.is_basic(inner) || self.lenses.has_key_marks(inner);
        let inversion = Inversion {
            is_key: context.keys.is_some_and(|mark| mark.is_key),
            marked: is_marked
                .then(|| self.syntax(inner, Side::Source, inside))
                .transpose()?,
        };
        let node = self.node(inner, inside)?;
        let inverted = special(node, node, Kind::Invert(inversion));
        if self.lenses.is_exact(inner, Side::View) {
            return Ok(inverted);
        }
        Ok(fiat(self.push(inverted), false))
    }

    pub(super) fn merge(&mut self, half: Regex, separator: &str, context: &Context) -> Compiled {
        let between = self.lenses.regexes.literal(separator);
        let (copy, between) = (
            self.lenses.copy(half),
            self.lenses.constant(between, "", None)?,
        );
        let (first_half, separator) = (self.node(copy, context)?, self.node(between, context)?);
        let source = self.push(Node::Concat([first_half, separator, first_half].into()));
        let second_half = self.token(half, context)?;
        Ok(special(
            source,
            first_half,
            Kind::Merge {
                separator,
                second_half,
            },
        ))
    }

    pub(super) fn dup(
        &mut self,
        whole: LensId,
        inner: LensId,
        (language, function, comes_first): (Regex, FunctionId, bool),
        context: &Context,
    ) -> Compiled {
        self.calls_functions = true;
        let extra = match self.lenses.regexes.representative(language)? {
            Some(usual) => self
                .lenses
                .quotient_constant(Regex::EPSILON, language, &usual, "")?,
            None => self.lenses.copy(Regex::EMPTY),
        };
        let (source, extra) = (self.node(inner, context)?, self.node(extra, context)?);
        let inner_views = self.lenses.view_type(inner);
        let (mut languages, mut parts) = ([inner_views, language], [source, extra]);
        languages.rotate_left(comes_first.into());
        parts.rotate_left(comes_first.into());
        let regexes = &mut self.lenses.regexes;
        let (view, unsplit) = if regexes
            .ambiguous_concat(languages[0], languages[1])?
            .is_none()
        {
            (self.push(Node::Concat(parts.into())), None)
        } else {
            let unsplit = (
                regexes.dfa(inner_views)?,
                self.syntax(inner, Side::View, context)?,
            );
            let token = self.lenses.copy(self.lenses.view_type(whole));
            (self.node(token, context)?, Some(unsplit))
        };
        let dup = Dup {
            extra,
            extra_language: self.lenses.regexes.dfa(language)?,
            function,
            comes_first,
            unsplit,
        };
        Ok(special(source, view, Kind::Dup(dup)))
    }

    pub(super) fn shuffle(&mut self, shuffle: &typing::Shuffle, context: &Context) -> Compiled {
        let parts = shuffle
            .parts
            .iter()
            .map(|&(part, count)| Ok((self.node(part, context)?, count)));
        Ok(Node::Shuffle(Box::new(Shuffle {
            parts: parts.collect::<Result<_, TypeError>>()?,
            separator: shuffle
                .separator
                .map(|lens| self.node(lens, context))
                .transpose()?,
            listed: self.node(shuffle.listed, context)?,
        })))
    }

    pub(super) fn link(
        &mut self,
        variable: Variable,
        linked: LensId,
        body: LensId,
        context: &Context,
    ) -> Compiled {
        let (linked, body) = (self.node(linked, context)?, self.node(body, context)?);
        Ok(special(body, body, Kind::Link { variable, linked }))
    }

    pub(super) fn variable(
        &mut self,
        variable: Variable,
        linked: LensId,
        is_shown: bool,
        context: &Context,
    ) -> Compiled {
        let source = self.node(linked, context)?;
        let view = if is_shown {
            source
        } else {
            self.push(Node::Concat([].into()))
        };
        Ok(special(source, view, Kind::Variable { variable, is_shown }))
    }

    /// How to pick among the readings of one side, if it has several.
    pub(super) fn choosing(
        &mut self,
        lens: LensId,
        side: Side,
        context: &Context,
    ) -> Result<Option<Box<Reading>>, TypeError> {
        match (self.lenses.expr(lens), side) {
            (&Expr::Invert(inner), Side::Source) => {
                self.choosing(inner, Side::View, &context.canonizing())
            }
            (_, Side::View) if self.lenses.has_ambiguous_view(lens) => {
                Ok(Some(self.part(lens, context)?.reading))
            }
            _ => Ok(None),
        }
    }

    fn part(&mut self, lens: LensId, context: &Context) -> Result<Part, TypeError> {
        let language = self.lenses.regexes.dfa(self.lenses.view_type(lens))?;
        let expr = self.lenses.expr(lens).clone();
        let reading = match Some(expr).filter(|_| self.lenses.has_ambiguous_view(lens)) {
            Some(Expr::Concat(left, right)) => {
                Reading::Concat([self.part(left, context)?, self.part(right, context)?])
            }
            Some(Expr::Either(left, right)) => {
                Reading::Either([self.part(left, context)?, self.part(right, context)?])
            }
            Some(Expr::Star(item)) => Reading::Star(self.part(item, context)?, language.clone()),
            Some(Expr::Compose(_, second)) => return self.part(second, context),
            Some(Expr::Shuffle(shuffle)) => return self.part(shuffle.listed, context),
            _ => {
                let node = self.node(lens, context)?;
                Reading::Only(self.parser(node, Side::View)?.into())
            }
        };
        super::count_part(&mut self.parts)?;
        Ok(Part {
            language,
            reading: Box::new(reading),
        })
    }
}
