use super::{File, fault};
use crate::nested::{Dialect, Syntax};

pub(super) const SITE: &str = r#"# About it

http {
	log_format main '$a "b"'
		'$c';
	server {
		listen 80; # plain
		listen [::]:80;
		# Scripts
		location ~ \.php$ { internal; root /a#b; }
		if ($a = "b") {
			return 200 'it\'s ${a}\.';
		}
		content_by_lua_block { say("}") -- }
		}
	}
	types {}
}
"#;

pub(super) const LOGS: &str = "compress # all\n\n/var/log/a.log\n# and\n\"/var/log/b c\" {\n\trotate 4\n\tsize=1k\n\t# Tell it\n\tpostrotate\n\t\tif a; then # live\n\t\t\tb }\n\t\tfi\n\tendscript\n}\n";

pub(super) const APT: &str = "// Ours\n#include \"more\";\nAcquire::Languages \"none\";\nAPT\n{\n  Never\n  {\n    \"^a\\.\"; # first\n    \"b//c\";\n  };\n  Mixed { \"x\"; Key y }\n};\n";

pub(super) const ZONES: &str = r#"include "a";
options {
	directory "/var/a\b"; // here
	allow-query { !10.0.0.1; key "k"; { any; }; };
	forwarders {
		/* ours */
		10.0.0.2 port 53;
	};
};
controls { inet * allow { a; } keys { "k"; }; };
zone "a.org" IN {
	type primary;
};
"#;

pub(super) const DHCPD: &str = "authoritative;\noption x code 9 = { text, text };\nsubnet 10.0.0.0 netmask 255.0.0.0 {\n  option routers 10.0.0.1, 10.0.0.2; # two\n  option domain-name \"a\\tb\";\n  uid \"\\001\";\n}\nkey k {\n  secret c2g=;\n};\n";

pub(super) const POLICY: &str = "// All\ngrant codeBase \"file:${a}/*\" {\n    permission a.B \"c\", \"read\";\n    /* Too */\n    permission a.C;\n};\n";

fn file(dialect: Dialect, text: &str) -> File {
    File::new(Syntax::Braces(dialect), text)
}

#[test]
fn a_block_is_named_by_its_head_and_only_namesakes_have_an_index() {
    assert_eq!(
        file(Dialect::Nginx, SITE).view(),
        r#"http.log_format = main '$a "b"'
| 		'$c'
http.server.listen[0] = 80
http.server.listen[1] = [::]:80
http.server."location ~ \\.php$".internal =
http.server."location ~ \\.php$".root = /a#b
http.server."if ($a = \"b\")".return = 200 'it\'s ${a}\.'
http.server.content_by_lua_block = { say("}") -- }
| 		}
http.types = {}
"#
    );
}

#[test]
fn directives_and_blocks_come_go_and_move_with_their_comments() {
    let site = file(Dialect::Nginx, SITE);
    site.edit(&[("= 80", "= 443 ssl")], &[("listen 80", "listen 443 ssl")]);
    site.edit(
        &[("internal =", "internal = a")],
        &[("internal", "internal a")],
    );
    site.edit(&[("root = /a#b", "root =")], &[(" /a#b", "")]);
    site.edit(&[("~ \\\\.php$", "= /x")], &[("~ \\.php$", "= /x")]);
    site.edit(
        &[
            ("http.server.listen[0] = 80\n", ""),
            ("]:80\n", "]:80\nhttp.server.listen[0] = 80\n"),
        ],
        &[
            ("\t\tlisten 80; # plain\n", ""),
            ("]:80;\n", "]:80;\n\t\tlisten 80; # plain\n"),
        ],
    );
    site.edit(
        &[("", "http.server[1].\"location /\".root = /b\n")],
        &[(
            "types {}\n",
            "types {}\n\tserver {\n\t\tlocation / {\n\t\t\troot /b;\n\t\t}\n\t}\n",
        )],
    );
    site.edit(
        &[("types = {}", "types.a = b")],
        &[("types {}", "types {\n\t\ta b;\n\t}")],
    );
    site.edit(
        &[("", "http.server.\"location ~ \\\\.php$\".a = b\n")],
        &[("#b;", "#b; a b;")],
    );
    assert_eq!(
        site.losses(&[("http.server.listen[0] = 80\n", "")]),
        ["# plain"]
    );
    file(Dialect::Nginx, "").edit(
        &[(". = {}\n", "a.b = 1\nc =\n")],
        &[("", "a {\n  b 1;\n}\nc;\n")],
    );
    file(Dialect::Nginx, "# Off\n").edit(&[("", "c =\n")], &[("", "c;\n")]);
}

#[test]
fn a_typed_value_stays_one_value_or_is_refused() {
    let site = file(Dialect::Nginx, SITE);
    site.edit(
        &[("= 80", r#"= "a; } # \" \\ \n""#)],
        &[(" 80;", r#" "a; } # \" \\ \n";"#)],
    );
    for typed in [
        "80; deny all",
        "80 # c",
        "80 { a b; }",
        "\"80",
        "80\\",
        "80 }",
    ] {
        site.refuses(&[("= 80", &format!("= {typed}"))], "3: ");
    }
    site.refuses(&[("listen[0]", "\"a;b\"")], "cannot be a name");
    site.refuses(&[("listen[0]", "\"a b\"")], "named by its keyword");
    site.refuses(&[("listen[0]", "listen[0][0]")], "has no items");
    site.refuses(&[("= 80", "= 'a'")], "double quotes");
    file(Dialect::Nginx, "a 'b\\.c\\'';").edit(&[("c'", "d'")], &[("c", "d")]);
}

#[test]
fn logrotate_has_lines_and_scripts() {
    let logs = file(Dialect::Logrotate, LOGS);
    let block = r#""/var/log/a.log \"/var/log/b c\"""#;
    assert_eq!(
        logs.view().replace(block, "B"),
        "compress =\nB.rotate = 4\nB.size = 1k\nB.postrotate =\n| if a; then # live\n| \tb }\n| fi\n"
    );
    logs.edit(&[("| fi", "| fi\n| c")], &[("fi\n", "fi\n\t\tc\n")]);
    logs.edit(
        &[("1k", "2M"), ("a.log", "z.log")],
        &[("1k", "2M"), ("a.log", "z.log")],
    );
    logs.edit(
        &[("", "\"/c\".prerotate = \"a; b\"\n")],
        &[("", "\n/c {\n\tprerotate\n\t\ta; b\n\tendscript\n}\n")],
    );
    logs.refuses(&[("| fi", "| endscript")], "would end the script");
    logs.refuses(&[("= 4", "= \"4\\ndaily\"")], "only a script is a string");
    logs.refuses(&[("= 4", "= 4\n| daily")], "one value");
    logs.refuses(&[("", "prerotate = a\n")], "takes a string");
    logs.refuses(&[("/var/log/a.log ", "")], "drop a comment");
    logs.refuses(&[("", "a.b = 1\n")], "the paths of its logs");
}

#[test]
fn apt_has_lists_and_no_escapes() {
    let apt = file(Dialect::Apt, APT);
    assert_eq!(
        apt.view(),
        "\"#include\" = \"more\"\n\"Acquire::Languages\" = \"none\"\nAPT.Never[0] = \"^a\\\\.\"\nAPT.Never[1] = \"b//c\"\n\
         APT.Mixed.\"\" = \"x\"\nAPT.Mixed.Key = y\n"
    );
    apt.edit(
        &[("", "APT.Never[2] = \"; }\"\n")],
        &[("c\";\n", "c\";\n    \"; }\";\n")],
    );
    apt.edit(
        &[("", "APT.Mixed.More = \"z\"\n")],
        &[("y }", "y; More \"z\"; }")],
    );
    apt.refuses(&[("none", "a\\\"b")], "no way to write");
    apt.refuses(&[("b//c", "%41")], "another character");
    apt.refuses(&[("= y", "= y z")], "quote it");
}

#[test]
fn bind_has_lists_and_names_in_quotes() {
    let zones = file(Dialect::Bind, ZONES);
    assert_eq!(
        zones.view(),
        r#"include = "a"
options.directory = "/var/a\\b"
options.allow-query[0] = !10.0.0.1
options.allow-query[1] = key "k"
options.allow-query[2][0] = any
options.forwarders[0] = 10.0.0.2 port 53
controls.inet = * allow { a; } keys { "k"; }
"zone a.org IN".type = primary
"#
    );
    zones.edit(&[("a.org", "b.org")], &[("a.org", "b.org")]);
    zones.edit(
        &[(
            "",
            "\"zone c\".allow-transfer[0] = none\ninclude[1] = \"b\"\n",
        )],
        &[(
            "",
            "zone \"c\" {\n\tallow-transfer {\n\t\tnone;\n\t};\n};\ninclude \"b\";\n",
        )],
    );
    zones.refuses(&[("= \"a\"", "= a")], "takes a string");
    zones.refuses(&[("= \"a\"", "= \"a\\\\\"")], "backslash");
    zones.refuses(&[("", "options.blackhole.a = b\n")], "this is a list");
}

#[test]
fn an_option_of_dhcpd_is_named_by_two_words() {
    let dhcpd = file(Dialect::Dhcpd, DHCPD);
    assert_eq!(
        dhcpd
            .view()
            .replace("\"subnet 10.0.0.0 netmask 255.0.0.0\"", "S"),
        "authoritative =\n\"option x\" = code 9 = { text, text }\nS.\"option routers\" = 10.0.0.1, 10.0.0.2\n\
         S.\"option domain-name\" = \"a\\tb\"\nS.uid = \"\\001\"\n\"key k\".secret = c2g=\n"
    );
    dhcpd.edit(
        &[("", "\"host a\".\"hardware ethernet\" = 0:1:2:3:4:5\n")],
        &[("", "host a {\n  hardware ethernet 0:1:2:3:4:5;\n}\n")],
    );
}

#[test]
fn a_broken_file_gets_its_place_and_cause() {
    for (dialect, text, words) in [
        (
            Dialect::Nginx,
            "a {\n  b c\n}\n",
            "line 2, column 6 of the source: expected a ;",
        ),
        (
            Dialect::Nginx,
            "a {\n  b;\n",
            "line 1, column 3 of the source: this { has no }",
        ),
        (
            Dialect::Nginx,
            "a;\n}",
            "line 2, column 1 of the source: this } closes no block",
        ),
        (
            Dialect::Nginx,
            "a \"b;\n",
            "line 1, column 3 of the source: this quote is not closed",
        ),
        (
            Dialect::Bind,
            "a { b; }\nc { d; };",
            "line 1, column 9 of the source: expected a ; after the }",
        ),
        (
            Dialect::Apt,
            "/* a",
            "line 1, column 1 of the source: this comment has no */",
        ),
        (
            Dialect::Logrotate,
            "/a {\nprerotate\n}\n",
            "line 2, column 1 of the source: this script has no endscript",
        ),
    ] {
        let message = fault(Syntax::Braces(dialect), text);
        assert!(message.starts_with(words), "{message}");
    }
}

#[test]
fn an_else_of_dhcpd_cannot_lose_its_if() {
    file(Dialect::Dhcpd, "if a { b 1; } else { b 2; }\n")
        .refuses(&[("\"if a\".b = 1\n", "")], "no if before it");
}
