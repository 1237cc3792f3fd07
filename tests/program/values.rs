//! `get --key`, `set` and `unset`.

use crate::sandbox::{Ran, Sandbox, run};

fn lensed(sandbox: &Sandbox, arguments: &[&str]) -> Ran {
    run(sandbox.command("").args(arguments), "")
}

/// Sets a value in a file, checks that it reads back, and returns the file.
#[track_caller]
fn after_set(name: &str, text: &str, path: &str, value: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write(name, text);
    let set = lensed(&sandbox, &["set", name, path, value]);
    assert_eq!((set.code, &*set.err), (0, ""), "{name} {path}");
    let read = lensed(&sandbox, &["get", name, "--key", path]);
    assert_eq!(read.out, format!("{value}\n"), "{name} {path}");
    sandbox.read(name)
}

#[track_caller]
fn after_unset(name: &str, text: &str, path: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write(name, text);
    let unset = lensed(&sandbox, &["unset", name, path]);
    assert_eq!(unset.code, 0, "{name} {path}: {}", unset.err);
    sandbox.read(name)
}

/// The message of a command that exits 1 and leaves the file alone.
#[track_caller]
fn refusal(name: &str, text: &str, command: &str, rest: &[&str]) -> String {
    let sandbox = Sandbox::new();
    sandbox.write(name, text);
    let ran = lensed(&sandbox, &[&[command, name], rest].concat());
    assert_eq!(
        (ran.code, &*ran.out, &*sandbox.read(name)),
        (1, "", text),
        "{ran:?}"
    );
    ran.err
}

#[test]
fn a_value_is_plain_text_and_is_spelled_as_its_format_needs() {
    for [name, old, path, value, new] in [
        [
            ".env",
            "A=1 # one\r\nB=2\r\n",
            "A",
            "a$b ${X} \\ z",
            "A='a$b ${X} \\ z' # one\r\nB=2\r\n",
        ],
        [".env", "A=$HOME/x\n", "A", "$HOME", "A='$HOME'\n"],
        [
            "postgresql.conf",
            "a = on\t# b\n",
            "A",
            "it's #1 \\",
            "a = 'it''s #1 \\\\'\t# b\n",
        ],
        [
            "postgresql.conf",
            "a = on\n",
            "b",
            "/var/c",
            "a = on\nb = '/var/c'\n",
        ],
        ["postgresql.conf", "a = on\n", "a", "", "a = ''\n"],
        ["postgresql.conf", "a = on\n", "a", "4GB", "a = 4GB\n"],
        [
            "ssh_config",
            "IdentityFile a\n",
            "IdentityFile",
            "~/my key",
            "IdentityFile \"~/my key\"\n",
        ],
        [
            "redis.conf",
            "requirepass a\n",
            "requirepass",
            "b \"c",
            "requirepass \"b \\\"c\"\n",
        ],
        ["redis.conf", "save 1 2\n", "save", "60 1", "save 60 1\n"],
        ["redis.conf", "save 1 2\n", "save", "", "save \"\"\n"],
        [".env", "A=\n", "A", " two\nlines", "A=\" two\nlines\"\n"],
        [
            "php.ini",
            "[PHP]\nx = \"a\" ; why\n",
            "PHP.x",
            "b",
            "[PHP]\nx = \"b\" ; why\n",
        ],
        [
            "php.ini",
            "[PHP]\nx = a\n",
            "PHP.x",
            "a;\"${b}",
            "[PHP]\nx = \"a;\\\"\\${b}\"\n",
        ],
        [
            "php.ini",
            "[PHP]\nx = 0\n",
            "PHP.x",
            "E_ALL & ~E_NOTICE",
            "[PHP]\nx = E_ALL & ~E_NOTICE\n",
        ],
        [
            ".gitconfig",
            "[core]\n\tEditor = vi\n",
            "core.editor",
            "C:\\a #1",
            "[core]\n\tEditor = \"C:\\\\a #1\"\n",
        ],
        [
            "my.cnf",
            "[db]\nquick\n",
            "db.quick",
            "a #b",
            "[db]\nquick = \"a #b\"\n",
        ],
        [
            "setup.cfg",
            "[o]\nr =\n  a\n  b\nz: 1\n",
            "o.r",
            "\na\nc==1",
            "[o]\nr =\n  a\n  c==1\nz: 1\n",
        ],
        ["setup.cfg", "[o]\nz: 1\n", "o.z", "-2", "[o]\nz: -2\n"],
        [
            "a.desktop",
            "[A]\nName[de]=a\n",
            "A.Name[de]",
            " a\\b",
            "[A]\nName[de]=\\sa\\\\b\n",
        ],
        [
            "sshd_config",
            "Banner none\n",
            "banner",
            "it's #1",
            "Banner \"it's #1\"\n",
        ],
        [
            "sshd_config",
            "AllowUsers a\n",
            "AllowUsers",
            "a b",
            "AllowUsers a b\n",
        ],
        [
            "a.properties",
            "a\\ b.c[0] : x\n",
            "a b.c[0]",
            " é\\\n",
            "a\\ b.c[0] : \\ \\u00E9\\\\\\n\n",
        ],
        [
            "hosts",
            "10.0.0.1  gate # up\n",
            "GATE",
            "::1",
            "::1  gate # up\n",
        ],
        [
            "a.po",
            "msgid \"Go on...\"\nmsgstr \"\"\n",
            "Go on...",
            "a \"b\"\\",
            "msgid \"Go on...\"\nmsgstr \"a \\\"b\\\"\\\\\"\n",
        ],
        [
            "f.notes",
            "apple 3 # red\n",
            "apple",
            "4",
            "apple 4 # red\n",
        ],
    ] {
        assert_eq!(after_set(name, old, path, value), new);
    }
}

#[test]
fn a_missing_key_goes_in_its_own_section_and_under_its_default() {
    let sshd =
        "#Port 22\n# Port numbers vary\nUsePAM yes\n#Banner none\n\nMatch User a\n\tPort 3\n";
    let with = |after: &str, line: &str| sshd.replace(after, &format!("{after}{line}"));
    assert_eq!(
        after_set("sshd_config", sshd, "Port", "2"),
        with("#Port 22\n", "Port 2\n")
    );
    assert_eq!(
        after_set("sshd_config", sshd, "Banner", "b"),
        with("#Banner none\n", "Banner b\n")
    );
    assert_eq!(
        after_set("sshd_config", sshd, "UseDNS", "no"),
        with("UsePAM yes\n", "UseDNS no\n")
    );
    assert_eq!(
        after_set("sshd_config", sshd, "Match User a.Banner", "b"),
        with("\tPort 3\n", "\tBanner b\n")
    );
    for [name, old, path, value, new] in [
        [
            "sshd_config",
            "Match all\nPort 3\n",
            "Port",
            "2",
            "Port 2\nMatch all\nPort 3\n",
        ],
        [
            "ssh_config",
            "Host a\nUser x\n",
            "Host a.org.User",
            "y",
            "Host a\nUser x\nHost a.org\nUser y\n",
        ],
        [
            "php.ini",
            "[A]\n;k = 1\n[B]\nx = 1\n;k = 1",
            "B.k",
            "2",
            "[A]\n;k = 1\n[B]\nx = 1\n;k = 1\nk = 2",
        ],
        [
            "php.ini",
            "[A]\n;e=curl\n;e=gd\n;e=zip\nx=1\n",
            "A.e",
            "gd",
            "[A]\n;e=curl\n;e=gd\ne=gd\n;e=zip\nx=1\n",
        ],
        [
            "php.ini",
            "[A]\nx=1",
            "B.session.name",
            "s",
            "[A]\nx=1\n[B]\nsession.name=s",
        ],
        ["a.ini", "", "a.b", "1", "[a]\nb = 1\n"],
        ["a.ini", "a.b=1\n", "a.c", "2", "a.b=1\na.c=2\n"],
        [
            "setup.cfg",
            "[a]\nx =\n  1\n[b]\n",
            "a.y",
            "2",
            "[a]\nx =\n  1\ny = 2\n[b]\n",
        ],
        [
            ".gitconfig",
            "[core]\n\tx = 1\n",
            "remote.a.b.url",
            "u",
            "[core]\n\tx = 1\n[remote \"a.b\"]\n\turl = u\n",
        ],
        [
            "a.service",
            "[Service]\nE=1\nE=2\n",
            "Service.E[2]",
            "3",
            "[Service]\nE=1\nE=2\nE=3\n",
        ],
        [
            "sysctl.conf",
            "#vm.x=1\n#vm.y=1\n",
            "vm.x",
            "0",
            "#vm.x=1\nvm.x = 0\n#vm.y=1\n",
        ],
        [
            ".env",
            "# A=1\nexport B=2\n",
            "A",
            "x",
            "# A=1\nexport A=x\nexport B=2\n",
        ],
        [
            "hosts",
            "::1\tlocalhost\n",
            "nas.lan",
            "10.0.0.2",
            "::1\tlocalhost\n10.0.0.2\tnas.lan\n",
        ],
        [
            "a.po",
            "msgid \"a\"\nmsgstr \"b\"\n",
            "[x].",
            "y",
            "msgid \"a\"\nmsgstr \"b\"\n\nmsgid \"[x].\"\nmsgstr \"y\"\n",
        ],
        [
            "f.notes",
            "apple 3 # red\n",
            "fig",
            "4",
            "apple 3 # red\nfig 4\n",
        ],
        ["f.notes", "", "fig", "4", "fig 4\n"],
    ] {
        assert_eq!(after_set(name, old, path, value), new);
    }
}

#[test]
fn unset_deletes_just_the_record_that_is_named() {
    let twins = "[a]\nk = 1 ; first\nk = 1 ; second\n[b]\nk = 2\n";
    assert_eq!(
        after_unset("php.ini", twins, "a.k[0]"),
        "[a]\nk = 1 ; second\n[b]\nk = 2\n"
    );
    assert_eq!(
        after_unset("php.ini", twins, "a.k[1]"),
        "[a]\nk = 1 ; first\n[b]\nk = 2\n"
    );
    assert_eq!(after_unset("php.ini", twins, "a"), "[b]\nk = 2\n");
    assert_eq!(
        after_unset("setup.cfg", "[a]\nx = 1\nr =\n  b\n", "a.r"),
        "[a]\nx = 1\n"
    );
}

#[test]
fn a_path_that_names_nothing_or_several_records_says_which() {
    let unit = "[Service]\nE=1\n\nE=2\n";
    let several = "`Service.E` names 2 records: Service.E[0] at line 2, Service.E[1] at line 4";
    for (command, rest, message) in [
        ("get", &["--key", "Service.E"][..], several),
        ("set", &["Service.E", "3"], several),
        ("unset", &["Service.E"], several),
        ("get", &["--key", "Service.F"], "`Service.F` names nothing"),
        ("unset", &["Unit.E"], "`Unit.E` names nothing"),
        ("set", &["Service", "3"], "names a section"),
        ("set", &["Service.E[5]", "3"], "the next free index is [2]"),
        ("set", &["Service.F", "1\nG = 2"], "would not read back"),
        ("set", &["Service.F", "1\\"], "cannot be written"),
    ] {
        let said = refusal("a.service", unit, command, rest);
        assert!(said.contains(message), "{said}");
    }
    assert!(refusal("hosts", "::1 a b\n", "unset", &["b"]).contains("another name of \"a\""));
    assert!(refusal("hosts", "::1 a\n", "set", &["a", "x"]).contains("an address such as"));
    let dotted = "[a]\nb.c = 1\n[a.b]\nc = 2\n";
    let said = refusal("a.ini", dotted, "get", &["--key", "a.b.c"]);
    assert!(
        said.contains("a.\"b.c\" at line 2, \"a.b\".c at line 4"),
        "{said}"
    );
    assert_eq!(
        after_set("a.ini", dotted, "\"a.b\".c", "3"),
        dotted.replace('2', "3")
    );
}

#[test]
fn a_context_and_a_plural_form_are_steps() {
    let po = "msgctxt \"verb\"\nmsgid \"Open\"\nmsgstr \"a\"\n\nmsgid \"file\"\nmsgid_plural \"files\"\nmsgstr[0] \"b\"\nmsgstr[1] \"c\"\n";
    assert_eq!(
        after_set("a.po", po, "verb.Open", "x"),
        po.replace("\"a\"", "\"x\"")
    );
    assert_eq!(
        after_set("a.po", po, "file[1]", "x"),
        po.replace("\"c\"", "\"x\"")
    );
}

#[test]
fn the_value_that_is_there_writes_nothing_and_a_diff_saves_nothing() {
    use std::os::unix::fs::MetadataExt;
    let sandbox = Sandbox::new();
    sandbox.write(".env", "A=\"1\"\n");
    let file = || sandbox.path(".env").metadata().unwrap().ino();
    let before = file();
    assert_eq!(sandbox.run("set .env A 1 --backup", "").code, 0);
    assert!(
        sandbox
            .run("set .env A 2 --diff", "")
            .out
            .ends_with("-A=\"1\"\n+A=\"2\"\n")
    );
    assert!(
        sandbox
            .run("unset .env A --diff", "")
            .out
            .ends_with("-A=\"1\"\n")
    );
    assert_eq!(sandbox.run("set .env A 2 --read-only", "").code, 2);
    assert_eq!((file(), &*sandbox.read(".env")), (before, "A=\"1\"\n"));
    assert!(!sandbox.path(".env~").exists());
}

#[test]
fn twenty_sets_at_once_lose_none() {
    let sandbox = Sandbox::new();
    sandbox.write("hosts", "");
    let start = |n| {
        sandbox
            .command(&format!("set hosts h{n} 10.0.0.{n}"))
            .spawn()
            .unwrap()
    };
    for mut child in (10..30).map(start).collect::<Vec<_>>() {
        assert!(child.wait().unwrap().success());
    }
    let text = sandbox.read("hosts");
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    assert_eq!(
        lines,
        (10..30)
            .map(|n| format!("10.0.0.{n}\th{n}"))
            .collect::<Vec<_>>()
    );
}

#[test]
fn a_nested_value_keeps_its_type_and_a_new_one_has_the_type_that_it_reads_as() {
    let json = "{\n  \"v\": \"1\", // why\n  \"n\": 1,\n  \"z\": null\n}\n";
    for (path, value, old, new) in [
        ("v", "1.2", "\"1\"", "\"1.2\""),
        ("v", "a\"\nb", "\"1\"", "\"a\\\"\\nb\""),
        ("n", "-2.5", ": 1,", ": -2.5,"),
        ("z", "true", "null", "true"),
        ("z", "yes", "null", "\"yes\""),
        ("w", "7", "null", "null,\n  \"w\": 7"),
        ("w", "007", "null", "null,\n  \"w\": \"007\""),
    ] {
        assert_eq!(
            after_set("a.jsonc", json, path, value),
            json.replace(old, new)
        );
    }
    assert!(refusal("a.json", json, "set", &["n", "many"]).contains("--string"));
    assert!(refusal("a.json", json, "set", &["n", "1.2.3"]).contains("cannot be written"));
    assert!(refusal("a.json", json, "set", &["n.x", "1"]).contains("n is a value"));
    let sandbox = Sandbox::new();
    sandbox.write("a.yaml", "a: 1\n");
    for [path, value] in [["a", "1"], ["b", "true"]] {
        let set = lensed(&sandbox, &["set", "a.yaml", path, value, "--string"]);
        assert_eq!(set.code, 0, "{set:?}");
    }
    assert_eq!(sandbox.read("a.yaml"), "a: \"1\"\nb: \"true\"\n");
}

#[test]
fn a_missing_node_is_added_with_its_parents() {
    for [name, old, path, value, new] in [
        [
            "a.json",
            "{}\n",
            "a[0]",
            "x",
            "{\n  \"a\": [\n    \"x\"\n  ]\n}\n",
        ],
        [
            "a.json",
            "{\"a\": [], \"b\": 1}",
            "a[0]",
            "2",
            "{\"a\": [2], \"b\": 1}",
        ],
        [
            "a.json",
            "{\"d\": {\"a.b\": \"1\"}}",
            "d.a.b",
            "2",
            "{\"d\": {\"a.b\": \"2\"}}",
        ],
        [
            "a.json",
            "{\"d\": {\"a\": 1}}",
            "d.@t/n",
            "^2",
            "{\"d\": {\"a\": 1, \"@t/n\": \"^2\"}}",
        ],
        [
            "a.yaml",
            "# why\na: {} # t\n",
            "a.c",
            "2",
            "# why\na: # t\n  c: 2\n",
        ],
        [
            "a.toml",
            "z = 1\n[a]\n# k = 1\n[b]\n",
            "a.k",
            "2",
            "z = 1\n[a]\n# k = 1\nk = 2\n[b]\n",
        ],
        ["a.yaml", "", "a.b", "1", "a:\n  b: 1\n"],
        ["a.yaml", "a:\nb: 1\n", "a.c", "2", "a:\n  c: 2\nb: 1\n"],
        ["a.yaml", "a: !Ref x\n", "a", "z", "a: !Ref z\n"],
        [
            "a.yaml",
            "a: 1\n---\na: 2\n",
            "[1].a",
            "3",
            "a: 1\n---\na: 3\n",
        ],
        [
            "a.yaml",
            "a:\n  x: 1\n  # k: 1\n  z: 1\nb: 1\n",
            "a.k",
            "2",
            "a:\n  x: 1\n  # k: 1\n  k: 2\n  z: 1\nb: 1\n",
        ],
        [
            "a.yaml",
            "# old:\n#   m: 1\na: 1\n",
            "m",
            "2",
            "# old:\n#   m: 1\na: 1\nm: 2\n",
        ],
        [
            "a.toml",
            "a = 1\n\n[t]\nx = 1\n",
            "b",
            "null",
            "a = 1\nb = \"null\"\n\n[t]\nx = 1\n",
        ],
        [
            "a.toml",
            "[t]\n# n = 1\nx = 1\n",
            "t.n",
            "2",
            "[t]\n# n = 1\nn = 2\nx = 1\n",
        ],
        [
            "a.toml",
            "[[p]]\nn = 1\n[q]\nk = 1\n[[p]]\nn = 2\n",
            "p[1].n",
            "3",
            "[[p]]\nn = 1\n[q]\nk = 1\n[[p]]\nn = 3\n",
        ],
        [
            "a.xml",
            "<a><b k=\"1\">x</b></a>\n",
            "a.b",
            "<",
            "<a><b k=\"1\">&lt;</b></a>\n",
        ],
        [
            "a.xml",
            "<a><b k=\"1\"/></a>\n",
            "a.b",
            "x",
            "<a><b k=\"1\">x</b></a>\n",
        ],
        [
            "a.xml",
            "<a><b>x</b></a>\n",
            "a.b.@k",
            "1",
            "<a><b k=\"1\">x</b></a>\n",
        ],
        [
            "a.xml",
            "<a>\n  <b>x</b>\n</a>\n",
            "a.b[1]",
            "y",
            "<a>\n  <b>x</b>\n  <b>y</b>\n</a>\n",
        ],
    ] {
        assert_eq!(after_set(name, old, path, value), new);
    }
    assert!(refusal("a.json", "[1]", "set", &["[2]", "1"]).contains("next free index is [1]"));
    assert!(refusal("a.json", "[1]", "set", &["k", "1"]).contains("cannot be written"));
    assert!(refusal("a.json", "{\"a\": [1]}", "set", &["a", "1"]).contains("not one value"));
    let said = refusal("a.xml", "<a>\n<b/>\n<b/>\n</a>", "get", &["--key", "a.b"]);
    assert!(
        said.contains("a.b[0] at line 2, a.b[1] at line 3"),
        "{said}"
    );
}

#[test]
fn unset_deletes_a_whole_node_and_leaves_its_parent() {
    for [name, old, path, new] in [
        [
            "a.json",
            "{\"a\": {\"b\": 1}, \"c\": 2}",
            "a.b",
            "{\"a\": {}, \"c\": 2}",
        ],
        ["a.json", "{\"a\": {\"b\": 1}, \"c\": 2}", "a", "{\"c\": 2}"],
        ["a.json", "[[1, 2]]\n", "[0]", "[]\n"],
        [
            "a.yaml",
            "e:\n- x # one\n- x # two\n",
            "e[0]",
            "e:\n- x # two\n",
        ],
        [
            "a.yaml",
            "# why\ne:\n- x\nf: 1\n",
            "e[0]",
            "# why\ne: []\nf: 1\n",
        ],
        [
            "a.toml",
            "[a.x]\nk = 1\n[b]\nk = 2\n[a.y]\nk = 3\n",
            "a",
            "[b]\nk = 2\n",
        ],
        ["a.toml", "# why\n[a]\nk = 1\n", "a.k", "# why\n[a]\n"],
        [
            "a.xml",
            "<a><b k=\"1\"/><c/></a>",
            "a.b.@k",
            "<a><b/><c/></a>",
        ],
    ] {
        assert_eq!(after_unset(name, old, path), new);
    }
}

#[test]
fn the_other_names_of_a_host_are_named_when_they_change_with_it() {
    let sandbox = Sandbox::new();
    for (command, others, text) in [
        ("set hosts gw ::1", "gate, door", "::1  gate gw door # up\n"),
        ("set hosts Gate ::1", "gw, door", "::1  gate gw door # up\n"),
        ("unset hosts gate", "gw, door", ""),
    ] {
        sandbox.write("hosts", "10.0.0.1  gate gw door # up\n");
        let ran = sandbox.run(command, "");
        assert!(
            ran.err.contains(&format!("also applies to {others},")),
            "{ran:?}"
        );
        assert_eq!((ran.code, &*sandbox.read("hosts")), (0, text));
    }
}

#[test]
fn a_toml_value_keeps_its_exact_type() {
    let values = [
        "0x1e",
        "1.5",
        "1979-05-27",
        "07:32:00",
        "1979-05-27T07:32:00",
        "1979-05-27T07:32:00-01:00",
        "true",
    ];
    let others = [
        "-7",
        "2e3",
        "2001-02-03",
        "23:00:00.5",
        "2001-02-03 04:05:06",
        "2001-02-03T04:05:06Z",
        "false",
    ];
    for (kind, old) in values.iter().enumerate() {
        let text = format!("a = {old}\n");
        assert_eq!(
            after_set("a.toml", &text, "a", others[kind]),
            text.replace(old, others[kind])
        );
        let next = others[(kind + 1) % others.len()];
        assert!(refusal("a.toml", &text, "set", &["a", next]).contains("is not; --string"));
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "a = 1.5\n");
    assert_eq!(sandbox.run("set a.toml a 2", "").code, 0);
    assert_eq!(sandbox.read("a.toml"), "a = 2.0\n");
}

#[test]
fn a_refusal_gives_advice_that_suits_the_command() {
    for [name, text, path, value, advice] in [
        [
            "a.json",
            "{\"a\":1}",
            "a",
            "0x10",
            "a number, and \"0x10\" is not; --string",
        ],
        [
            "a.json",
            "{\"a\":true}",
            "a",
            "yes",
            "a boolean, and \"yes\" is not; --string",
        ],
        [
            "a.yaml",
            "a: 1\n",
            "a",
            "512Mi",
            "a number, and \"512Mi\" is not; --string",
        ],
        ["a.yaml", "a: 2020-01-01\n", "a", "2", "it is a date"],
        [
            "a.json",
            "{\"a\":{\"b\":1}}",
            "a[1]",
            "1",
            "a has keys, and no indexes",
        ],
        ["a.json", "{\"a\":[1]}", "a.b", "1", "a is a list"],
        [
            "a.yaml",
            "a: 1\n---\na: 2\n",
            "a",
            "3",
            "begins with an index",
        ],
        [
            "a.yaml",
            "a: &x {b: 1}\nc: *x\n",
            "c.b",
            "2",
            "c is the alias *x",
        ],
        [
            "a.xml",
            "<a><b>1</b></a>",
            "b",
            "2",
            "begins with the root element, a",
        ],
    ] {
        let said = refusal(name, text, "set", &[path, value]);
        assert!(said.contains(advice), "{said}");
    }
}

#[test]
fn a_string_is_quoted_where_the_bare_text_would_mean_something_else() {
    for [name, old, path, value, new] in [
        ["php.ini", "a = Lax\n", "a", "None", "a = \"None\"\n"],
        ["php.ini", "a = yes\n", "a", "yes", "a = \"yes\"\n"],
        ["php.ini", "a = 1\n", "b", "null", "a = 1\nb = \"null\"\n"],
        [".env", "A=$HOME\n", "A", "$HOME", "A='$HOME'\n"],
        [".env", "A=1\n", "A", "2", "A=2\n"],
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(name, old);
        let ran = lensed(&sandbox, &["set", "--string", name, path, value]);
        assert_eq!((&*ran.err, &*sandbox.read(name)), ("", new));
    }
    refusal(".env", "A=1\n", "set", &["A", "a\rb"]);
}

#[test]
fn no_new_key_replaces_what_a_merge_key_brings() {
    let yaml = "a: &a\n  env:\n    A: 1\nb:\n  <<: *a\nc:\n  <<: {own: {A: 1}}\n  ports: [1]\n";
    for path in ["b.env.B", "c.own.B"] {
        let message = refusal("f.yaml", yaml, "set", &[path, "2"]);
        assert!(message.contains("from its merge key"), "{message}");
    }
    assert_eq!(
        after_set("f.yaml", yaml, "b.ports.web", "2"),
        yaml.replace("*a\n", "*a\n  ports:\n    web: 2\n")
    );
}

#[test]
fn a_row_of_a_system_table_is_read_changed_added_and_deleted() {
    // A file of one row, its path and value, another value, and the row as it is added with that.
    for [name, row, path, old, new, added] in [
        [
            "services",
            "ssh  22/tcp\n",
            "ssh.tcp",
            "22",
            "2222",
            "ssh 2222/tcp\n",
        ],
        ["protocols", "icmp 1\n", "icmp", "1", "2", "icmp 2\n"],
        [
            "limits.conf",
            "*  soft nofile 10\n",
            "*.soft.nofile",
            "10",
            "20",
            "* soft nofile 20\n",
        ],
        [
            "pam.d/a",
            "auth required pam_unix.so a\n",
            "auth.pam_unix.so",
            "required a",
            "[success=1 default=bad] b c",
            "auth [success=1 default=bad] pam_unix.so b c\n",
        ],
        [
            "nsswitch.conf",
            "passwd:  files\n",
            "passwd",
            "files",
            "files systemd",
            "passwd: files systemd\n",
        ],
        [
            "mime.types",
            "text/html html\n",
            "text/html",
            "html",
            "html htm",
            "text/html html htm\n",
        ],
        [
            "crypttab",
            "swap /a none\n",
            "swap",
            "/a none",
            "/b none c",
            "swap /b none c\n",
        ],
        [
            "rsyslog.conf",
            "mail.*  /a\n",
            "mail.*",
            "/a",
            "-/b",
            "mail.* -/b\n",
        ],
        [
            "tmpfiles.d/a.conf",
            "d /run/a.b 0755\n",
            "/run/a.b",
            "d 0755",
            "f - - - - x y",
            "f /run/a.b - - - - x y\n",
        ],
        [
            "sysusers.d/a.conf",
            "u till -\n",
            "till",
            "u -",
            "u 7 \"The till\"",
            "u till 7 \"The till\"\n",
        ],
        [
            "sources.list",
            "deb file:/a b c\n",
            "deb",
            "file:/a b c",
            "[x=y] file:/a b c d",
            "deb [x=y] file:/a b c d\n",
        ],
        [
            "a.zone",
            "www\tA 192.0.2.1\n",
            "www.A",
            "192.0.2.1",
            "192.0.2.2",
            "www\tA 192.0.2.2\n",
        ],
        ["a.zone", "$TTL 1h\n", "$TTL", "1h", "2h", "$TTL 2h\n"],
        [
            "aliases",
            "root: a,\n\tb\n",
            "root",
            "a,\nb",
            "c",
            "root: c\n",
        ],
        ["subuid", "bo:1:2\n", "bo", "1:2", "3:4", "bo:3:4\n"],
        [
            "gshadow",
            "audio:!::a\n",
            "audio",
            "a",
            "a,b",
            "audio:!::a,b\n",
        ],
        [
            ".Xresources",
            "XTerm*font: a\n",
            "XTerm*font",
            "a",
            "b c",
            "XTerm*font: b c\n",
        ],
        [
            "requirements.txt",
            "numpy==1\n",
            "numpy",
            "==1",
            ">=2.1",
            "numpy>=2.1\n",
        ],
        [
            "CODEOWNERS",
            "*.rs  @a\n",
            "*.rs",
            "@a",
            "@a @b",
            "*.rs @a @b\n",
        ],
        [
            "a.m3u",
            "#EXTINF:-1,A\na.ogg\n",
            "a.ogg",
            "A",
            "B",
            "#EXTINF:-1,B\na.ogg\n",
        ],
        [".gitignore", "/target\n", "/target", "", "", "/target\n"],
        [
            "sudoers",
            "Defaults secure_path=\"/a\"\n",
            "Defaults.secure_path",
            "/a",
            "/a:/b",
            "Defaults secure_path=\"/a:/b\"\n",
        ],
        [
            "sudoers",
            "Defaults:bo lecture\n",
            "Defaults:bo.lecture",
            "on",
            "off",
            "Defaults:bo !lecture\n",
        ],
        [
            "sudoers",
            "Defaults env_keep+=A\n",
            "Defaults.env_keep+",
            "A",
            "A B",
            "Defaults env_keep+=\"A B\"\n",
        ],
        [
            "sudoers",
            "%staff ALL=ALL\n",
            "%staff",
            "ALL=ALL",
            "ALL=/a",
            "%staff ALL=/a\n",
        ],
        [
            "sudoers",
            "Cmnd_Alias POWER = /a\n",
            "Cmnd_Alias.POWER",
            "/a",
            "/a, /b",
            "Cmnd_Alias POWER = /a, /b\n",
        ],
        [
            "sudoers",
            "@includedir /a\n",
            "@includedir",
            "/a",
            "/b",
            "@includedir /b\n",
        ],
        [
            "control",
            "Version: 1\n",
            "Version",
            "1",
            "2",
            "Version: 2\n",
        ],
        [
            "Dockerfile",
            "ARG VERSION=1\n",
            "ARG.VERSION",
            "1",
            "2",
            "ARG VERSION=2\n",
        ],
        [
            "Dockerfile",
            "# syntax=a\n",
            "syntax",
            "a",
            "b",
            "# syntax=b\n",
        ],
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(name, row);
        let read = lensed(&sandbox, &["get", name, "--key", path]);
        assert_eq!(read.out, format!("{old}\n"), "{name}");
        let after = |arguments: &[&str]| {
            let ran = lensed(&sandbox, arguments);
            assert_eq!(ran.code, 0, "{ran:?}");
            sandbox.read(name)
        };
        let changed = after(&["set", name, path, new]);
        assert!(
            changed.split_whitespace().eq(added.split_whitespace()),
            "{changed}"
        );
        assert_eq!(after(&["unset", name, path]), "");
        assert_eq!(after(&["set", name, path, new]), added);
    }
}

#[test]
fn one_field_of_a_record_changes_and_the_others_stay() {
    let stage = "FROM a AS build\nENV A=1 \\\n  B='$x'\n";
    for [name, file, path, value, old, new] in [
        [
            "group",
            "audio:*:29:ann\n",
            "audio",
            "ann,bo",
            "ann",
            "ann,bo",
        ],
        ["group", "audio:*:29:ann\n", "audio", "", "ann", ""],
        ["group", "audio:*:29:ann\n", "audio.id", "30", "29", "30"],
        [
            "group",
            "audio:*:29:\n",
            "new.id",
            "30",
            "\n",
            "\nnew:x:30:\n",
        ],
        ["gshadow", "a:!::b\n", "a.administrators", "c", "::", ":c:"],
        [
            "etc/shadow",
            "bo:$y:1:0:99:7:::\n",
            "bo.max",
            "90",
            "99",
            "90",
        ],
        ["aliases", "a: b\n", "root", "c", "\n", "\nroot: c\n"],
        [
            "services",
            "a 1/tcp b # c\na 1/udp\n",
            "a.tcp",
            "2",
            "1/t",
            "2/t",
        ],
        [
            "requirements.txt",
            "NumPy[a]==1 # b\n",
            "numpy",
            "<2",
            "==1",
            "<2",
        ],
        ["sudoers", "Defaults a, b=1\n", "Defaults.b", "2", "1", "2"],
        ["Dockerfile", stage, "FROM", "b:1", "a AS", "b:1 AS"],
        ["Dockerfile", stage, "FROM build", "b", "a AS", "b AS"],
        ["Dockerfile", stage, "ENV.A", "b c", "1", "\"b c\""],
        [
            "Dockerfile",
            stage,
            "ENV.PATH",
            "/a:$PATH",
            "'\n",
            "'\nENV PATH=/a:$PATH\n",
        ],
        ["Dockerfile", stage, "USER", "bo", "'\n", "'\nUSER bo\n"],
        [
            "Dockerfile",
            stage,
            "FROM.ARG.V",
            "1",
            "'\n",
            "'\nARG V=1\n",
        ],
        [
            "Dockerfile",
            "FROM a\nLABEL b c d\n",
            "LABEL.b",
            "e f",
            "c d",
            "e f",
        ],
        [
            "Dockerfile",
            "FROM a AS b\nFROM c\n",
            "FROM b.USER",
            "d",
            "b\n",
            "b\nUSER d\n",
        ],
        [
            "Dockerfile",
            "FROM a\nRUN b\nRUN c\nFROM d\n",
            "RUN[1]",
            "e",
            "c",
            "e",
        ],
    ] {
        assert_eq!(after_set(name, file, path, value), file.replace(old, new));
    }
    assert_eq!(
        after_unset("Dockerfile", stage, "ENV.A"),
        "FROM a AS build\nENV B='$x'\n"
    );
    assert_eq!(
        after_unset("sudoers", "Defaults a, !b\n", "Defaults.a"),
        "Defaults !b\n"
    );
    let sandbox = Sandbox::new();
    sandbox.write("requirements.txt", "--index-url=a\n");
    lensed(
        &sandbox,
        &["set", "requirements.txt", "--", "--index-url", "b"],
    );
    assert_eq!(sandbox.read("requirements.txt"), "--index-url=b\n");
    for [name, file, path, value, reason] in [
        [
            "Dockerfile",
            "FROM a\nFROM b\n",
            "USER",
            "c",
            "FROM[1] at line 2",
        ],
        [
            "requirements.txt",
            "numpy\n",
            "numpy",
            "2",
            "no way to spell",
        ],
        [
            "sudoers",
            "bo ALL=ALL\n",
            "bo",
            "ALL",
            "sudo would not read this",
        ],
    ] {
        let said = refusal(name, file, "set", &[path, value]);
        assert!(said.contains(reason), "{said}");
    }
}

#[test]
fn a_stanza_has_a_path_and_keeps_the_blank_line_after_it() {
    let (source, package) = (
        "Source: tea\nHomepage: a\n",
        "Package: tea\nArchitecture: all\n",
    );
    let file = format!("{source}\n{package}");
    for [path, value, old, new] in [
        ["Package tea.Architecture", "any", "all", "any"],
        ["architecture", "any", "all", "any"],
        ["Source", "pot", "Source: tea", "Source: pot"],
        ["Source.Section", "food", ": a\n", ": a\nSection: food\n"],
        [
            "Package[0].Description",
            "a\nb\n\n c",
            "all\n",
            "all\nDescription: a\n b\n .\n  c\n",
        ],
        [
            "Package pot.Depends",
            "tea",
            "all\n",
            "all\n\nPackage: pot\nDepends: tea\n",
        ],
    ] {
        assert_eq!(
            after_set("control", &file, path, value),
            file.replace(old, new)
        );
    }
    for [path, rest] in [
        ["Source.Homepage", &format!("Source: tea\n\n{package}")],
        ["Source tea", package],
        ["Package tea", source],
    ] {
        assert_eq!(after_unset("control", &file, path), rest);
    }
    let said = refusal("control", &file, "set", &["Section", "food"]);
    assert!(
        said.contains("Source[0] at line 1, Package[0] at line 4"),
        "{said}"
    );
    assert_eq!(
        after_unset(
            "a.sources",
            "Types: deb\nSigned-By: a\n b\n\nTypes: deb\n",
            "Types[0].Signed-By"
        ),
        "Types: deb\n\nTypes: deb\n"
    );
    let pin = "Explanation: a\nPackage: tea\nPin-Priority: 1\n";
    assert_eq!(
        after_set("apt/preferences", pin, "Package tea.Pin-Priority", "2"),
        pin.replace('1', "2")
    );
}
