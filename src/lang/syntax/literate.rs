//! Separates a file's code from its prose.

/// The code in `text`, with every line at its old number.
pub(in crate::lang) fn code_of(text: &str) -> String {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    // In a file of mixed line ends, a carriage return may be meant as part of a literal.
    let saved_with_crlf =
        memchr::memchr_iter(b'\n', text.as_bytes()).all(|newline| text[..newline].ends_with('\r'));
    let line_end = if saved_with_crlf { "\r\n" } else { "\n" };

    let mut code = String::with_capacity(text.len());
    let mut in_prose = false;
    for (number, line) in text.split(line_end).enumerate() {
        if number > 0 {
            code.push('\n');
        }
        match line.as_bytes() {
            [b'#', b'{', b'@', b'}', ..] => in_prose = true,
            [b'#', b'{', b'*' | b'#', b'}', ..] => {
                in_prose = false;
                code.extend(["    ", &line[4..]]);
            }
            [b'#', b'#', b'#', ..] => code.push_str(&line[2..]),
            [b'#', b'*' | b'#', ..] => code.extend(["  ", &line[2..]]),
            [b'#', b'@' | b'&', ..] => {}
            _ if in_prose => {}
            _ => code.push_str(line),
        }
    }
    code
}
