//! The lenses, modules and samples that are part of the binary.

macro_rules! embedded {
    ($($folder:literal: $($name:literal),+;)+) => {
        &[$($(($name, include_str!(concat!("../../lenses/", $folder, $name)))),+),+]
    };
}

/// Each program's file name and text. Those with a description are lenses; the others are the
/// modules that they share. Signatures are tried in this order, the strictest first.
pub(super) const PROGRAMS: &[(&str, &str)] = embedded! {
    "": "swissprot.boom", "fasta.boom", "vcard.boom", "ical.boom", "ipynb.boom",
        "xml.boom", "json.boom", "yaml.boom", "subtitles.boom", "hcl.boom", "braces.boom",
        "po.boom", "bibtex.boom", "passwd.boom", "fstab.boom", "hosts.boom", "crontab.boom",
        "colons.boom", "words.boom", "stanzas.boom", "items.boom", "dockerfile.boom",
        "env.boom", "ini.boom", "csv.boom", "conf.boom", "grep.boom", "markdown.boom", "plain.boom",
        "properties.boom", "exim.boom", "sudoers.boom", "toml.boom";
    "": "cards.boom", "dates.boom", "disabled.boom", "events.boom", "fields.boom", "lines.boom",
        "paths.boom", "values.boom";
    "papers/": "composers.boom";
};

/// A file to try each lens on, named after the lens.
pub(super) const SAMPLES: &[(&str, &str)] = embedded! {
    "samples/": "composers.txt", "bibtex.bib", "conf.conf", "crontab", "csv.csv", "env.env",
        "fasta.fa", "fstab", "grep.txt", "hosts", "ical.ics", "ini.ini", "ipynb.ipynb",
        "markdown.md", "passwd", "plain.txt", "po.po", "properties.properties", "subtitles.srt",
        "swissprot.txt", "toml.toml", "vcard.vcf", "colons.group", "dockerfile", "items.m3u",
        "stanzas.sources", "sudoers", "words.pam", "json.json", "xml.xml", "yaml.yaml",
        "braces.nginx", "hcl.tf", "exim.conf";
};

/// The examples from the papers. They are in no list, and are named as `papers/NAME`.
pub(super) const PAPERS: &[(&str, &str)] = embedded! {
    "papers/": "address_book.boom", "bibtex_endnote.boom", "bibtex_ris.boom", "composers.boom",
        "dictionary_lenses.boom", "gutenberg.boom", "tags.boom", "uniprot.boom";
};

pub(super) const PAPER_SAMPLES: &[(&str, &str)] = embedded! {
    "papers/samples/": "address_book.vcf", "bibtex_endnote.bib", "bibtex_ris.bib",
        "gutenberg.html", "tags.html", "uniprot.txt";
    "samples/": "composers.txt";
};
