//! The encoding that a file names in its own text, which has to be known before any lens reads it.

use super::Encoding;

/// How much of a file is searched.
const SEARCHED: usize = 64 << 10;

/// The encoding that a translation catalogue, a vCard file or an XML document declares.
pub(super) fn declared(bytes: &[u8]) -> Option<Encoding> {
    let start = &bytes[..bytes.len().min(SEARCHED)];
    let lines = start.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with(b"#"));
    let encoding = match lines.next()? {
        b"msgid \"\"" => of_catalogue(lines),
        first if first.eq_ignore_ascii_case(b"BEGIN:VCARD") => of_cards(lines, bytes),
        first if first.starts_with(b"<?xml ") => {
            named_after(b"encoding=", first.split(|&byte| byte == b'>').next()?)
        }
        _ => None,
    };
    // The declaration was just read as ASCII, so it cannot be right about that.
    encoding.filter(|encoding| !encoding.is_utf16())
}

/// The header is the translation of the empty string, and may be wrapped anywhere.
fn of_catalogue<'l>(mut lines: impl Iterator<Item = &'l [u8]>) -> Option<Encoding> {
    let first = lines.next()?.strip_prefix(b"msgstr")?.trim_ascii();
    let strings = std::iter::once(first).chain(lines);
    let header = strings.map_while(|line| line.strip_prefix(b"\"")?.strip_suffix(b"\""));
    named_after(b"charset=", &header.collect::<Vec<_>>().concat())
}

/// Each property names its own, so they must agree. Quoted-printable values are ASCII in the file.
fn of_cards<'l>(lines: impl Iterator<Item = &'l [u8]>, bytes: &[u8]) -> Option<Encoding> {
    let heads = lines.filter_map(|line| line.split(|&byte| byte == b':').next());
    let mut named = heads
        .filter(|head| after(b"quoted-printable", head).is_none())
        .filter_map(|head| named_after(b";charset=", head));
    let first = named.next()?;
    // A property that names none may well be in UTF-8, and is not covered by its neighbour's.
    let is_utf8 = !bytes.is_ascii() && str::from_utf8(bytes).is_ok();
    (named.all(|other| other == first) && !is_utf8).then_some(first)
}

fn after<'t>(word: &[u8], text: &'t [u8]) -> Option<&'t [u8]> {
    let mut windows = text.windows(word.len());
    let start = windows.position(|window| window.eq_ignore_ascii_case(word))?;
    Some(&text[start + word.len()..])
}

fn named_after(word: &[u8], text: &[u8]) -> Option<Encoding> {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    let rest = after(word, text)?;
    let rest = rest
        .strip_prefix(b"\"")
        .or(rest.strip_prefix(b"'"))
        .unwrap_or(rest);
    let name = rest.split(|byte| !is_in_name(byte)).next()?;
    str::from_utf8(name).ok()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_declaration_in_its_proper_place_counts() {
        for (text, name) in [
            (
                "# c\nmsgid \"\"\r\nmsgstr \"\"\n\"x; char\"\n\"set=koi8-r\\n\"\n",
                Some("KOI8-R"),
            ),
            ("msgid \"\"\nmsgstr \"charset=CHARSET\\n\"\n", None),
            ("msgid \"\"\n\"long\"\nmsgstr \"charset=latin2\"\n", None),
            (
                "msgid \"\"\nmsgstr \"\"\n\nmsgid \"charset=latin2\"\n",
                None,
            ),
            ("begin:vcard\nFN;CHARSET=ISO-8859-1:a\n", Some("ISO-8859-1")),
            (
                "BEGIN:VCARD\nFN;CHARSET=latin1:a\nN;CHARSET=latin2:a\n",
                None,
            ),
            ("BEGIN:VCARD\nFN;CHARSET=latin1;QUOTED-PRINTABLE:a\n", None),
            ("BEGIN:VCARD\nFN;CHARSET=latin1:a\nNOTE:é\n", None),
            (
                "<?xml version='1.0' encoding='us-ascii'?>",
                Some("US-ASCII"),
            ),
            ("<?xml version=\"1.0\" encoding=\"UTF-16\"?>", None),
            ("<?xml version=\"1.0\"?><a encoding=\"latin2\"/>", None),
        ] {
            let found = declared(text.as_bytes()).map(|encoding| encoding.to_string());
            assert_eq!(found.as_deref(), name, "{text}");
        }
    }
}
