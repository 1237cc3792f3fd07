//! `lensed FILE` and `demo`.

use std::path::Path;

use super::context::Context;
use super::failure::Failure;

pub(super) fn edit(_: &Context, _: &Path) -> Result<(), Failure> {
    Err(Failure::trouble("the editor is not part of this build"))
}

pub(super) fn demo(context: &Context, _: Option<&str>) -> Result<(), Failure> {
    edit(context, Path::new(""))
}
