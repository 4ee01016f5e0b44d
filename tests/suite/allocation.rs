//! A forged length makes no large allocation. This is a binary of its own, to count allocations.

use bytecode_spec::{Library, Program};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<std::alloc::System> = &INSTRUMENTED_SYSTEM;

#[test]
fn a_huge_number_anywhere_allocates_little() {
    let quarter_of_a_billion = [252, 0, 0, 0, 16];
    for original in [
        &include_bytes!("../fixtures/v1/main.vo")[..],
        include_bytes!("../fixtures/v1/tools.vl"),
    ] {
        for at in 40..original.len() {
            let forged = [&original[..at], &quarter_of_a_billion, &original[at + 1..]].concat();
            let (forged, region) = (
                v_tests::hostile::resealed(&forged).unwrap(),
                Region::new(ALLOCATOR),
            );
            drop((Program::from_bytes(&forged), Library::from_bytes(&forged)));
            assert!(region.change().bytes_allocated < 8 << 20, "at byte {at}");
        }
    }
}
