//! Feeds any text to the readers of nested formats, and edits what they accept.
//!
//! ```sh
//! mkdir -p .fuzz/corpus/readers
//! for lens in json yaml xml toml hcl; do
//!     { printf %.1s $lens; cat lenses/samples/$lens.*; } >.fuzz/corpus/readers/$lens
//! done
//! cargo fuzz run --fuzz-dir .fuzz --sanitizer none readers -- -max_total_time=600 -max_len=300
//! ```
//!
//! Keep what it finds as a test in `src/nested/tests`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| lensed::fuzzing::check_reader(input));
