//! Feeds any text to the lexer, the parser, the checker and the evaluator.
//!
//! ```sh
//! mkdir -p .fuzz/corpus/program && cp tests/language/*.boom .fuzz/corpus/program
//! cargo fuzz run --fuzz-dir .fuzz --sanitizer none program -- -max_total_time=600 -max_len=1500 -timeout=45
//! ```
//!
//! Keep what it finds as a test in `tests/language`.

#![no_main]

use lensed::{Pattern, Program};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if !text.contains("module") {
        if let Ok(pattern) = Pattern::new(text)
            && let Ok(tree) = pattern.parse("aa")
        {
            assert_eq!(tree.flatten(), "aa");
        }
        return;
    }
    // A library call does not run tests, so their subjects become definitions.
    let text = text.replace("\ntest ", "\nlet _ = ");
    match Program::from_source("fuzz.boom", &text).and_then(|program| program.lens(None)) {
        Ok(lens) => _ = lens.create("").map(|source| lens.get(&source)),
        Err(refusal) => assert!(refusal.to_string().contains('^')),
    }
});
