//! The lenses, modules and samples that are part of the binary.

macro_rules! embedded {
    ($($folder:literal: $($name:literal),+;)+) => {
        &[$($(($name, include_str!(concat!("../../lenses/", $folder, $name)))),+),+]
    };
}

/// Each program's file name and text. Those with a description are lenses; the others are the
/// modules that they share.
pub(super) const PROGRAMS: &[(&str, &str)] = embedded! {
    "": "hosts.boom", "ini.boom", "lines.boom", "markdown.boom", "plain.boom";
    "papers/": "composers.boom";
};

/// A file to try each lens on, named after the lens.
pub(super) const SAMPLES: &[(&str, &str)] = embedded! {
    "samples/": "composers.txt", "hosts", "ini.ini", "markdown.md", "plain.txt";
};
