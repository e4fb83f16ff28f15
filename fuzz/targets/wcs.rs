//! A `.wcs` file is refused, or every tool can use it.
#![no_main]

use elis_assembler::Microcode;
use elis_emulator::{Machine, Memory};
use elis_fuzz::{look_around, sealed, session};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Microcode::from_bytes(bytes).ok();
    if let Ok(microcode) = Microcode::from_bytes(&sealed(bytes)) {
        microcode.listing();
        microcode.disassemble();
        let machine = Machine::new(microcode.words().iter().copied().collect(), Memory::MIN_CELLS).unwrap();
        look_around(&mut session(machine, microcode));
    }
});
