//! Fuzzes the parser, the checker and the rest of the compiler.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| v_tests::hostile::try_source(bytes));
