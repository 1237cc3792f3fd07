use super::{File, fault, options};
use crate::nested::{Options, Syntax};

pub(super) const PROJECT: &str = r#"<?xml version="1.0"?>
<!DOCTYPE p [ <!ENTITY e "]>"> ]>
<p xmlns:t="urn:t" id='1'>
	<name>A &#x26; B &e;</name> <!-- Public -->
	<deps>
		<!-- Needed -->
		<dep t:scope="test"><v>1</v></dep>
		<other />
		<dep>
			<v>2</v>
		</dep>
	</deps>
	<code><![CDATA[a < b]]></code>
	<note lang="en">See <b>this</b>.</note>
</p>
"#;

fn xml(text: &str) -> File {
    File::new(Syntax::Xml, text)
}

#[test]
fn only_namesakes_have_an_index() {
    assert_eq!(
        xml(PROJECT).view(),
        "p.@\"xmlns:t\" = \"urn:t\"\np.@id = \"1\"\np.name = \"A & B &e;\"\np.deps.dep[0].@\"t:scope\" = \"test\"\np.deps.dep[0].v = \"1\"\n\
         p.deps.other = \"\"\np.deps.dep[1].v = \"2\"\np.code = \"a < b\"\np.note.@lang = \"en\"\np.note = \"See <b>this</b>.\"\n"
    );
    assert_eq!(
        fault(Syntax::Xml, "<a>\n<b></a>"),
        "line 2, column 4 of the source: expected </b> here"
    );
}

#[test]
fn typed_text_stays_text() {
    let file = xml(PROJECT);
    file.edit(
        &[("B &e;", "<b> &e; ]]>")],
        &[("B &e;", "&lt;b&gt; &e; ]]&gt;")],
    );
    file.edit(&[("a < b", "a ]]> b")], &[("a < b", "a ]]]]><![CDATA[> b")]);
    file.edit(
        &[("id = \"1\"", "id = \"'\\\"\\n\"")],
        &[("'1'", "'&apos;\"&#10;'")],
    );
    file.edit(
        &[("<b>this</b>", "<i>that</i>")],
        &[("<b>this</b>", "<i>that</i>")],
    );
    file.edit(&[("<b>this</b>", "& so")], &[("<b>this</b>", "&amp; so")]);
    file.refuses(&[("</b>", "")], "10: the file would not be well-formed");
    file.refuses(&[("<b>this</b>", "&amp;")], "plain text");
    xml("<r><p>A <b/></p></r>").edit(
        &[("r.p", "r.z.p")],
        &[("<p>A <b/></p>", "<z><p>A <b/></p></z>")],
    );
    file.refuses(&[("a < b", "\\u0001")], "U+0001");
    file.refuses(&[("\"2\"", "2")], "quote it");
    let latin = Options {
        encoding: "iso-8859-1".parse().unwrap(),
        ..options(Syntax::Xml)
    };
    File::with(latin, "<a>x</a>").edit(&[("x", "é€")], &[("x", "é&#8364;")]);
}

#[test]
fn elements_and_attributes_come_and_go() {
    let file = xml(PROJECT);
    file.edit(&[("p.name", "p.title")], &[("name>", "title>")]);
    file.edit(
        &[("other = \"\"", "other = \"x\"")],
        &[("<other />", "<other>x</other>")],
    );
    file.edit(
        &[("", "p.deps.other.@a = \"x\"\np.@b = \"y\"\n")],
        &[("<other />", "<other a=\"x\" />"), ("'1'", "'1' b='y'")],
    );
    file.edit(
        &[("", "p.deps.dep[5].v = \"3\"\n")],
        &[(
            "\t</deps>",
            "\t\t<dep>\n\t\t\t<v>3</v>\n\t\t</dep>\n\t</deps>",
        )],
    );
    file.edit(
        &[("p.deps.dep[1].v = \"2\"\n", "")],
        &[("\t\t<dep>\n\t\t\t<v>2</v>\n\t\t</dep>\n", "")],
    );
    file.edit(
        &[("p.deps.dep[0].@\"t:scope\" = \"test\"\n", "")],
        &[(" t:scope=\"test\"", "")],
    );
    file.edit(
        &[("dep[1].v = \"2\"", "dep[1] = \"\"")],
        &[("\n\t\t\t<v>2</v>\n\t\t", "")],
    );
    assert_eq!(
        file.losses(&[("p.name = \"A & B &e;\"\n", "")]),
        ["<!-- Public -->"]
    );
    file.refuses(&[("", "q = \"\"\n")], "one root element");
    file.refuses(&[("", "p.\"a b\" = \"\"\n")], "does not allow the name");
    file.refuses(&[("", "p.u:a = \"\"\n")], "no xmlns:u declares");
    file.refuses(
        &[("p.@\"xmlns:t\" = \"urn:t\"\n", "")],
        "no xmlns:t declares",
    );
    file.refuses(&[("", "p.deps = \"x\"\n")], "cannot have elements too");
}
