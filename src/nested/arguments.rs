//! What a text becomes when it is set as the value of a statement, so that it stays data.

use super::dialect::{Dialect, Syntax};
use super::readers::Hcl;
use super::value::Literal;

/// Where a value is going to be set.
#[derive(Clone, Copy)]
pub(crate) enum Target<'t> {
    /// Anywhere, since a string was asked for.
    String,
    /// In the place of this one.
    Old(&'t Literal<'t>),
    /// In a new statement of this name.
    New(&'t str),
}

impl<'t> Literal<'t> {
    /// `None` where the rules for the types of JSON hold too. An error says why it cannot be set.
    pub fn of_statement(
        text: &'t str,
        target: Target,
        syntax: Syntax,
    ) -> Result<Option<Self>, &'static str> {
        let is_bare = match (syntax, target) {
            (Syntax::Hcl, Target::Old(Literal::Bare(old))) if old.starts_with(['[', '{']) => {
                let refusal = "it is a list or an object, so the new value needs the same brackets; --string makes it a string";
                (text.get(..1) == old.get(..1))
                    .then_some(true)
                    .ok_or(refusal)?
            }
            (Syntax::Hcl, Target::Old(Literal::Bare(old)))
                if [old, text].into_iter().all(|it| {
                    Hcl::is_expression(it)
                        && matches!(Literal::reading(it, syntax), Literal::Text(_))
                }) =>
            {
                return Err(
                    "it is an expression; type another in the view, or give --string to make it a string",
                );
            }
            (Syntax::Hcl, _) if Hcl::has_interpolation(text) => {
                return Err(
                    "in HCL, ${ and %{ begin an expression; write $${ or %%{ for the signs, or type the expression in the view",
                );
            }
            (Syntax::Braces(_), Target::String | Target::Old(Literal::Text(_)))
            | (Syntax::Braces(Dialect::Apt), _) => false,
            (Syntax::Braces(dialect), Target::New(name)) if dialect.needs_string(name) => false,
            (Syntax::Braces(dialect), _) => dialect.has_only_arguments(text),
            _ => return Ok(None),
        };
        Ok(Some(if is_bare {
            Self::Bare(text.into())
        } else {
            Self::Text(text.into())
        }))
    }
}
