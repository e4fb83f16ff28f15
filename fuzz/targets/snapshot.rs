//! A snapshot is refused, or the debugger can go on from it.
#![no_main]

use elis_emulator::{Machine, Memory};
use elis_fuzz::{look_around, sealed, session, tiny_microcode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, microcode) = (tempfile::NamedTempFile::new().unwrap(), tiny_microcode());
    let machine = Machine::new(microcode.words().iter().copied().collect(), Memory::MIN_CELLS).unwrap();
    let mut session = session(machine, microcode);
    std::fs::write(&file, sealed(bytes)).unwrap();
    if session.execute(&format!("restore {}", file.path().display())).is_ok() {
        look_around(&mut session);
    }
});
