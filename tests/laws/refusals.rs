//! Each side condition refuses a lens, and for its own reason.

use lensed::Program;

const DEFINITIONS: &str = r#"module T =
    let same (s : string) = s
    let chunk = <"a">
    let loose_view = qins [xy] "x"
    let inexact = canonizer_of_lens (loose_view . del "1")
    let for_a (r : regexp) = canonizer_of_lens (r <-> "a")
    let twice = bind x : [ab] in x . x
    let main = "#;

/// Each line is an expression, `=>`, and words of its refusal.
#[track_caller]
fn assert_refused(table: &str) {
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (expression, words) = line.rsplit_once(" => ").unwrap();
        let error = Program::from_source("t.boom", &format!("{DEFINITIONS}{expression}"));
        let error = error.expect_err(expression);
        assert!(error.message().contains(words), "{expression}: {error}");
    }
}

#[test]
fn lenses() {
    assert_refused(
        r#"
        (clobber [0-9] "x" same).create "x" => cannot be created: the text "x" is not in the source type
        const [0-9] "" "x" => "x" is not in the source type
        EMPTY <-> "x" => no text to create
        copy "a"* . "a"* => concatenation is ambiguous: the source "a"
        ("a" <-> "x")* . ("b" <-> "x")* => concatenation is ambiguous: the view "x"
        ("a"* . del "b") ~ (del "c" . "a"* ) => concatenation is ambiguous: the view "a"
        copy "a"* ~ "a"* => concatenation is ambiguous: the source "a"
        lens_permute #{int}[0; 2] #{lens}["a"; "b"] => numbers below 2, each once
        lens_permute #{int}[1; 0] #{lens}["a"*; "a"*] => concatenation is ambiguous
        copy "a" | "a" <-> "b" => the source "a" fits both
        copy "a" | "b" <-> "a" => the view "a" fits both
        copy "a" || "a" <-> "b" => the source "a" fits both
        chunk || "b" => cannot have chunks
        "b" || loose_view => one spelling for every view
        (copy "a"+)* => repetition is ambiguous: the source "aa"
        (del "a")* => the empty view
        (ins "a")? => fits the empty source
        (copy "a"+){2} => concatenation is ambiguous
        (copy ("a" | "aa" . "b"?)){1,2} => ambiguous
        (del "a" . <"">){1,2} => the view "" fits both
        copy "a" ; copy [ab] => "b" is a source of the second but no view of the first
        chunk ; copy "a" => different chunks
        loose_view ; copy [xy] => one spelling for every text between them
        copy "a" ; qdel "a" "a" => one spelling for every text between them
        default chunk "a" => `default` cannot be given chunks
        default "a" "b" => "b" is not in the source type
        default twice "ab" => "ab" is not in the source type
        fiat chunk => `fiat` cannot be given chunks
        invert chunk => `invert` cannot be given chunks
        invert (del [ab]) => only a bijective lens
        merge "a"* => concatenation is ambiguous
        merge_with_sep [a,]+ "," => concatenation is ambiguous
        dup1 chunk "a" same => `dup1` cannot be given chunks
        dup2 "a" same chunk => `dup2` cannot be given chunks
        (dup1 "a" "b" same).get "a" => turns "a" into "a", which is not in its type
        (dup2 "a"* same "a"* ).create "a" => which part of this is the duplicate
        partition #{regexp}[[ab]; [bc]] => "b" is of two kinds
        partition #{regexp}["a"+; "b"] => repetition is ambiguous
        partition #{regexp}["a"?] => the empty source
        filter [ab] [bc] => "b" is of two kinds
        filter "ab" [ab] => repetition is ambiguous
        qdel "a" "b" => "b" is not in the source type
        qins "a" "b" => "b" is not in the view type
        "#,
    );
}

#[test]
fn canonizers_and_quotients() {
    assert_refused(
        r#"
        for_a "1"* . for_a "1"* => concatenation is ambiguous: the source "1"
        (inexact | id "z")* . (canonizer_of_lens ("2" <-> "x"))? => concatenation is ambiguous: the view "x"
        for_a [12] | for_a [23] => the source "2" fits both
        canonizer_of_lens <"1" <-> "a"> | for_a "2" => the view "a" fits both
        (for_a "1"+)* => repetition is ambiguous: the source "11"
        (for_a "1"?)? => the empty source
        (canonizer_of_lens (qins "x"+ "x" . del "1"))* => repetition is ambiguous: the view "xx"
        sort #{aregexp}[[ab]; [bc]?] => "b" is of two kinds
        sort #{aregexp}["a"+; "b"] => repetition is ambiguous
        (sort #{aregexp}["a"; "b"]).canonize "a" => lacks its part 2
        (sort #{aregexp}["a"; "b"?]).canonize "bab" => "b" is the second of its kind
        columnize 9 [a \n]* ' ' "\n" => holds the line break
        left_quot (for_a "1") "b" => "a" is canonical but no text of the lens
        left_quot (for_a "1") chunk => different chunks
        left_quot inexact [xy] => one spelling for every canonical text
        right_quot [ab] (for_a "1") => "b" is a text of the lens but not canonical
        right_quot chunk (for_a "1") => different chunks
        right_quot [xy] inexact => one spelling for every canonical text
        Sort.perm_sort #{regexp}["a"; "aa"] => two orders
        Sort.sort_concat #{lens}["a"; [ab]] => "a" is of two kinds
        Sort.partition_sort_concat #{lens}["a"] [ab] => "a" is of two kinds
        "#,
    );
}

#[test]
fn chunks() {
    assert_refused(
        r#"
        <dictionary "" : "a"> . <positional "" : "a"> => different tags
        chunk ~ <"b"> => different shapes
        <"x" . <dictionary "in" : "a">> | <dictionary "in" : "b"> => different shapes
        <copy "ab"> . <copy "a" . copy "b"> => different shapes
        <(copy "a" . "b") . "c"> . <copy "a" . (copy "b" . "c")> => different shapes
        <"x" . chunk> => cannot contain another of that name
        <dictionary "" : "a">.astype . <positional "" : rxlift "a"> => different tags
        <positional "" : <dictionary "" : "a">.astype> => different tags
        chunk.astype | [ab] => fits both
        <Tag (Positional, Threshold 1, Key, "") : [ab]{99}>.put (iterate{string} 99 (string_concat "a") "") into (iterate{string} 99 (string_concat "b") "") => is too unlike
        "#,
    );
}

#[test]
fn quotient_regular_expressions() {
    assert_refused(
        r#"
        collapse [ab] -> "c" => "c" is not in the source type
        squash [ab] -> [bc] using same => the source "b" fits both
        (squash "a" -> "b" using same).canonize "a" => not in its type
        normalize ([ab], [bc], same) => "c" is not among the texts to normalize
        (normalize ([ab], [ab], ("a" <=> "b" | "b" <=> "a").get)).canonize "a" => would change that again
        perm ([ab], [bc]) => "bb" can be read in two orders
        perm ("a"?, "b"?) with "," => "," can be read in two orders
        perm ("x" . "a"*, "a"* . "y") => concatenation is ambiguous
        perm ("x", " "? . "y") with " "+ => concatenation is ambiguous
        id "a" ; id [ab] => "b" is a text of the second but not canonical for the first
        "a"* . collapse "a"* -> "a" => concatenation is ambiguous
        id [ab] | [bc] => fits both
        (id "a"+)* => repetition is ambiguous
        lquot (id "a", "b") => does not fit the lens
        rquot ("b", id "a") => does not fit the lens
        perm (List.map{int}{canonizer} (fun (n : int) -> string_of_int n . ";") (List.mk_seq 15)) => at most 14 parts
        "#,
    );
}

#[test]
fn links() {
    assert_refused(
        r#"
        link y : [ab] in "c" => some source does not use its variable
        link y : [ab] in y | "c" => some source does not use its variable
        link y : [ab] in y* => some source does not use its variable
        link y : [ab] in del y.stype => some view does not use its variable
        link y : "a"* in y . y => concatenation is ambiguous
        link y : chunk in y => `link` cannot be given chunks
        link y : [ab] in fiat y => needs the whole `link`
        link y : [ab] in (y ; y) => needs the whole `link`
        link y : [ab] in y . copy y.stype => needs the whole `link`
        link y : [ab] in y . ins (y.get "a") => needs the whole `link`
        link y : [ab] in y . del y.stype* => must be a variable
        twice || "c" <-> "aa" => cannot have links
        copy (bind x : "a"* in x . x) => concatenation is ambiguous
        copy (bind x : [ab] in x?) => some source does not use its variable
        copy twice ; copy [ab]{2} => different chunks or links
        twice - "aa" => cannot take match references
        (copy twice).get "ab" => expected "a" again, as at 1:1, but found "b"
        (bind x : [ab] in x) . x => `x` is not defined
        matches (bind x : "a"* in bind y : "a"* in bind z : "a"* in x . y . z . x . y . z) (iterate{string} 999 (string_concat "a") "") => more than 20000000 steps
        "#,
    );
}
