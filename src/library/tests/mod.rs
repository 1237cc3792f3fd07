//! The built-in lenses, held to the rules that all of them share.

mod corpus;
mod laws;
mod sharing;

use std::path::{Path, PathBuf};

use super::{LensChoice, Library, Listing, LoadError, built_in};
use crate::lang::THREADS_BEFORE_REFUSAL;

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap() {
        match entry.unwrap().path() {
            path if path.is_dir() => files.extend(files_under(&path)),
            path => files.push(path),
        }
    }
    files.sort();
    files
}

/// The lenses, less the papers' examples.
fn formats() -> Vec<Listing> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("lenses");
    let mut listings = Library::default().list().unwrap();
    listings.retain(|listing| folder.join(format!("{}.boom", listing.name)).exists());
    assert!(listings.len() >= 21);
    listings
}

fn sample(listing: &Listing) -> &'static str {
    Library::sample(&listing.name).unwrap().1
}

/// The standard modules can only be loaded as such, which the loader's tests do.
#[test]
fn every_program_passes_its_inline_tests() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("lenses");
    let mut programs = files_under(&folder);
    programs.retain(|path| {
        path.extension() == Some("boom".as_ref()) && !path.starts_with(folder.join("std"))
    });
    assert!(programs.len() >= built_in::PROGRAMS.len());
    for path in programs {
        let program = Library::default()
            .check(&path, &[], Default::default())
            .unwrap_or_else(|error| panic!("{error}"));
        let report = program.report();
        let failures: Vec<String> = report.failures.iter().map(ToString::to_string).collect();
        assert!(failures.is_empty(), "{}", failures.join("\n"));
        assert!(report.passed > 0, "{} has no tests", path.display());
    }
}

#[test]
fn every_lens_understands_its_sample() {
    let library = Library::default();
    for listing in formats() {
        let loaded = library.load(&LensChoice::named(&listing.name), sample(&listing));
        let view = loaded.unwrap().lens.view_of_file(sample(&listing)).unwrap();
        assert!(view.lines().count() > 2 && !view.contains("?? "), "{view}");
    }
}

fn detected(path: &str, text: &str) -> Option<String> {
    let found = Library::default().detect(Path::new(path), text, &[]);
    found.unwrap().chosen.map(|(loaded, _)| loaded.name)
}

#[test]
fn the_most_exact_glob_wins_and_the_content_settles_a_tie() {
    for (path, text, lens) in [
        ("/etc/samba/smb.conf", "", "ini"),
        ("/etc/resolv.conf", "nameserver 192.0.2.1\n", "conf"),
        ("/etc/sysctl.conf", "# kernel\nvm.swappiness = 10\n", "ini"),
        ("/etc/ssh/sshd_config.d/a.conf", "Port=22\n", "conf"),
        ("/tmp/crontab.Xy12ab", "", "crontab"),
        ("/docs/crontab.md", "", "markdown"),
        ("/app/.env.local", "", "env"),
        ("/etc/pam.d/passwd", "@include common-password\n", "words"),
        ("/etc/iproute2/group", "0 default\n", "words"),
        ("/app/requirements-dev.txt", "rich==13\n", "items"),
        ("/app/Dockerfile.dockerignore", "*.log\n", "items"),
        ("/docs/Dockerfile.md", "# How\nIt builds.\n", "markdown"),
        ("/REPORT.CSV", "", "csv"),
        (
            "/etc/nginx/sites-available/default",
            "server {\n}\n",
            "braces",
        ),
        ("/etc/nginx/mime.types", "types {\n}\n", "braces"),
        ("/etc/nginx/conf.d/a.conf", "gzip on;\n", "braces"),
        ("/srv/site.conf", "server {\n  listen 80;\n}\n", "braces"),
        ("/etc/apache2/sites-available/a.conf", "Listen 80\n", "conf"),
        ("/etc/logrotate.d/cron", "/var/log/a {\n}\n", "braces"),
        ("/etc/apt/apt.conf.d/10a", "A::B \"1\";\n", "braces"),
        ("/etc/bind/named.conf.local", "// Empty\n", "braces"),
        ("/etc/dhcp/dhcpd.conf", "authoritative;\n", "braces"),
        ("/etc/exim4/conf.d/router/10_a", "a:\n  b = c\n", "exim"),
        ("/etc/bind/db.shop", "@ IN NS a.\n", "words"),
        (
            "/etc/supervisor/conf.d/nginx.conf",
            "[program:nginx]\ncommand=nginx\n",
            "ini",
        ),
        (
            "/etc/fail2ban/filter.d/exim.conf",
            "[Definition]\na = b\n",
            "ini",
        ),
        (
            "/etc/nginx/nginx.conf",
            "user a;\nhttp {\n  gzip on\n}\n",
            "braces",
        ),
        ("/infra/prod.tfvars", "size = 2\n", "hcl"),
    ] {
        assert_eq!(detected(path, text).as_deref(), Some(lens), "{path}");
    }
}

#[test]
fn a_refused_thread_never_makes_another_lens_the_one_for_a_file() {
    let (_, text) = Library::sample("hosts").unwrap();
    let (mut stopped, mut tried_again) = (0, 0);
    for threads in 0.. {
        THREADS_BEFORE_REFUSAL.set(Some(threads));
        let found = Library::default().detect(Path::new("unnamed"), text, &[]);
        if THREADS_BEFORE_REFUSAL.take().is_some() {
            break;
        }
        match found.map(|found| found.chosen.map(|(loaded, _)| loaded.name)) {
            Err(LoadError::Shortage(_)) => stopped += 1,
            Ok(Some(name)) if name == "hosts" => tried_again += 1,
            other => panic!("thread {threads}: {other:?}"),
        }
    }
    assert!(stopped > 0 && tried_again > 0);
}

#[test]
fn a_file_with_no_telling_name_is_known_by_its_content() {
    let names = "bibtex colons crontab dockerfile env fasta fstab hosts ical ini ipynb items passwd \
        po stanzas subtitles swissprot vcard words json xml braces hcl";
    for name in names.split(' ') {
        let text = Library::sample(name).unwrap().1;
        assert_eq!(detected("/export.txt", text).as_deref(), Some(name));
    }
    assert_eq!(detected("/a", "x\ty\n1\t2\n").as_deref(), Some("csv"));
    for prose in [
        "Dear all,\nwell,\n",
        "[Draft]\nIt rained, a lot.\nWe stayed in.\n",
        "> Quoted\nYes, so.\n",
    ] {
        assert_eq!(detected("/notes.txt", prose).as_deref(), Some("plain"));
        assert_eq!(detected("/notes", prose), None);
    }
}

#[test]
fn the_head_of_a_built_in_program_has_all_of_its_header() {
    for (name, text) in built_in::PROGRAMS {
        let headers = crate::lang::headers(&[text, super::head_of(text)]).unwrap();
        assert_eq!(headers[0], headers[1], "{name}");
    }
}
