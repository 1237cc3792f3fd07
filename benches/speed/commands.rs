//! The tables for `get` and `put`.

use std::fs;

use crate::inputs::{MB, Size, file, folder, made};
use crate::measure::{Cost, before, cost, cost_after, peer, ratio, run};

/// Each format, lensed's options for it, and an awk program that prints the same view.
const FORMATS: [(&str, &str, &str); 5] = [
    ("hosts", "", r#"'!/^#/ { print $2, $3, "->", $1 }'"#),
    (
        "csv",
        "--arg columns=name,email",
        r#"-F, '{ print $2 "\t" $4 }'"#,
    ),
    ("fasta", "", "'/^>/'"),
    ("markdown", "", "'/^#/'"),
    ("composers", "", r#"-F', ' '{ print $1 ", " $3 }'"#),
];
const SIZES: [usize; 3] = [1, 10, 100];

pub fn get() {
    println!(
        "{:14}{:>18}{:>9}{:>9}{:>10}{:>10}",
        "get", "", "/ mawk", "/ mlr", "/ smaller", "/ before"
    );
    for (format, options, awk) in FORMATS {
        let mut smaller = None;
        for size in SIZES {
            let file = file(format, Size::Bytes(size * MB));
            let script = format!("lensed get {file} {options}");
            let own = cost(&script);
            let mawk = peer(&format!("mawk {awk} {file}"));
            if mawk.is_some() && size == SIZES[0] {
                run(&format!(
                    "test \"$(lensed get {file} {options})\" = \"$(mawk {awk} {file})\""
                ));
            }
            let miller = (format == "csv")
                .then(|| peer(&format!("mlr --icsv --otsv cut -f name,email {file}")))
                .flatten();
            println!(
                "{format:10}{size:4}{own}{:>9}{:>9}{:>10}{:>10}",
                ratio(own, mawk),
                ratio(own, miller),
                ratio(own, smaller.replace(own)),
                ratio(own, before(&script))
            );
        }
    }
}

pub fn put() {
    println!(
        "{:24}{:>18}{:>9}{:>12}{:>10}{:>10}",
        "put", "", "/ get", "memory/file", "/ smaller", "/ before"
    );
    for (format, options, _) in FORMATS {
        let edits = [
            ("one edit", "sed '1000s/[a-z]\\([^a-z]*\\)$/q\\1/' view"),
            (
                "shuffled",
                "{ head -1 view; tail -n +2 view | grep . | shuf --random-source=view; }",
            ),
            ("new keys", "sed '2,$s/[a-z]/q&/' view"),
        ];
        let mut smaller: [Option<Cost>; 3] = [None; 3];
        for size in SIZES {
            let file = file(format, Size::Bytes(size * MB));
            run(&format!("lensed get {file} {options} >view"));
            let get = cost(&format!("lensed get {file} {options}"));
            for ((name, edit), smaller) in edits.iter().zip(&mut smaller) {
                run(&format!("{edit} >edited && ! cmp -s view edited"));
                let script = format!("lensed put {file} edited {options}");
                let own = cost(&script);
                let memory = own.peak_bytes as f64 / (size * MB) as f64;
                println!(
                    "{format:10}{name:10}{size:4}{own}{:>9}{memory:>11.1}x{:>10}{:>10}",
                    ratio(own, Some(get)),
                    ratio(own, smaller.replace(own)),
                    ratio(own, before(&script))
                );
            }
        }
    }
}

pub fn augeas() {
    let file = file("hosts", Size::Records(10_000));
    let fresh = format!("mkdir -p root/etc && cp {file} root/etc/hosts");
    let own = cost_after(
        &fresh,
        "lensed get root/etc/hosts | sed '5000s/-> .*/-> 192.0.2.1/' | lensed put root/etc/hosts - --in-place",
    );
    run("grep -q '^192.0.2.1' root/etc/hosts");
    println!("one edit of 10,000 hosts, saved: lensed {own}");
    if peer("augtool --version").is_some() {
        let other = cost_after(
            &fresh,
            "augtool -r root -LAs -t 'Hosts incl /etc/hosts' set /files/etc/hosts/5000/ipaddr 192.0.2.1",
        );
        run("grep -q '^192.0.2.1' root/etc/hosts");
        println!(
            "                                augtool {other}, {} as long",
            ratio(other, Some(own))
        );
    }
}

pub fn stream() {
    for format in ["fasta", "swissprot"] {
        let file = file(format, Size::Bytes(1000 * MB));
        println!(
            "get, 1 GB {format:10} file {}",
            cost(&format!("lensed get {file} -l {format}"))
        );
        println!(
            "get, 1 GB {format:10} pipe {}",
            cost(&format!("cat {file} | lensed get - -l {format}"))
        );
    }
}

/// Each shape at two sizes. Linear work takes ten times as long at the larger.
pub fn shapes() {
    let far = "module Far =\nlet main = (copy [a-z] . del \",\" . \"\\n\")* . \"1\" | (del [a-z] . copy \",\\n\")* . \"2\"\n";
    fs::write(folder().join("far.boom"), far).expect("a new file");
    // A name, the lens, what the file begins with, repeats and ends with, and how often it repeats.
    let shapes = [
        ("one 10 MB line", "ini", "a = ", "0123456789", "\n", MB),
        (
            "one 100 MB record",
            "fasta",
            ">a\n",
            "ACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTA\n",
            "",
            2 * MB,
        ),
        ("a million equal keys", "ini", "", "a = 1 ; note\n", "", MB),
        ("lookahead to the end", "far.boom", "", "a,\n", "1", 3 * MB),
    ];
    println!(
        "{:22}{:>18}{:>10}{:>18}{:>10}",
        "shape", "get", "/ tenth", "put", "/ tenth"
    );
    for (number, (name, lens, head, middle, tail, count)) in shapes.into_iter().enumerate() {
        let [small, large] = [count / 10, count].map(|count| {
            let file = made(&format!("shape-{number}-{count}"), |out| {
                [head]
                    .into_iter()
                    .chain(std::iter::repeat_n(middle, count))
                    .chain([tail])
                    .try_for_each(|piece| out.write_all(piece.as_bytes()))
            });
            run(&format!(
                "lensed get {file} -l {lens} | sed '1~2s/a/b/' >edited"
            ));
            [
                format!("lensed get {file} -l {lens}"),
                format!("lensed put {file} edited -l {lens}"),
            ]
            .map(|script| cost(&script))
        });
        println!(
            "{name:22}{}{:>10}{}{:>10}",
            large[0],
            ratio(large[0], Some(small[0])),
            large[1],
            ratio(large[1], Some(small[1]))
        );
    }
}
