//! Fuzzes the loader, the linker and the machine.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(v_tests::hostile::try_bytecode(bytes)));
