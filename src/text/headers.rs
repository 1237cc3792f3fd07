//! The line `==> path <==` that begins each file in a view of several.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use super::visible;

/// How a header spells a path: on one line, and without a leading `./`.
pub(crate) fn header_path(path: &Path) -> String {
    let path = path.strip_prefix(".").unwrap_or(path).as_os_str();
    match path.to_str() {
        Some(text) => visible(text).into_owned(),
        None => path.as_encoded_bytes().escape_ascii().to_string(),
    }
}

pub(crate) fn header_line(path: &str) -> String {
    format!("==> {path} <==")
}

/// The path in a line that is a header. Editors may leave spaces after it.
pub(crate) fn path_in_header(line: &str) -> Option<&str> {
    line.trim_end().strip_prefix("==> ")?.strip_suffix(" <==")
}

fn looks_like_header(line: &str) -> bool {
    path_in_header(line.trim_start_matches('\\')).is_some()
}

fn with_lookalikes<'t>(view: &'t str, respell: fn(&str) -> [&str; 2]) -> Cow<'t, str> {
    if !view.contains(" <==") {
        return Cow::Borrowed(view);
    }
    let lines = view.split_inclusive('\n');
    lines
        .flat_map(|line| {
            if looks_like_header(line) {
                respell(line)
            } else {
                ["", line]
            }
        })
        .collect::<String>()
        .into()
}

/// One file's view with a backslash before each line that could be taken for a header.
pub(crate) fn escape_headers(view: &str) -> Cow<'_, str> {
    with_lookalikes(view, |line| ["\\", line])
}

pub(crate) fn unescape_headers(view: &str) -> Cow<'_, str> {
    with_lookalikes(view, |line| ["", line.strip_prefix('\\').unwrap_or(line)])
}

/// Each header of a view: its offset, its path, and the bytes up to the next.
pub(crate) fn split_at_headers(view: &str) -> Vec<(usize, &str, Range<usize>)> {
    let (mut parts, mut start) = (Vec::<(_, _, Range<usize>)>::new(), 0);
    for line in view.split_inclusive('\n') {
        let end = start + line.len();
        match (path_in_header(line), parts.last_mut()) {
            (Some(path), _) => parts.push((start, path, end..end)),
            (None, Some(last)) => last.2.end = end,
            (None, None) => {}
        }
        start = end;
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_of_a_file_is_taken_for_a_header() {
        let view = "==> a <==\n\\==> b <== \n==> c\n==>  <==";
        let escaped = escape_headers(view);
        assert_eq!(escaped, "\\==> a <==\n\\\\==> b <== \n==> c\n\\==>  <==");
        assert!(split_at_headers(&escaped).is_empty());
        assert_eq!(unescape_headers(&escaped), view);
    }
}
