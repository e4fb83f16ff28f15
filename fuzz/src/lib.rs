//! What the fuzz targets share. `docs/inside/fuzzing.md` says how to run them.

use elis_assembler::{Microcode, SourceFile, assemble};
use elis_debugger::{Console, Session};
use elis_emulator::{Cycles, Machine};
use elis_host::MemoryHost;

const HEADER: usize = 24;

/// A `.wcs` file or a snapshot with its length and checksum put right, so that the loader goes on to the body.
pub fn sealed(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    if let Some((header, body)) = bytes.split_at_mut_checked(HEADER) {
        header[16..].copy_from_slice([body.len() as u32, crc32fast::hash(body)].map(u32::to_le_bytes).as_flattened());
    }
    bytes
}

/// The microcode of the files in `tests/formats/`.
pub fn tiny_microcode() -> Microcode {
    assemble(vec![SourceFile::new("tiny.mic", include_str!("../../tests/formats/tiny.mic"))]).unwrap()
}

pub fn session(machine: Machine, microcode: Microcode) -> Session {
    Session::new(machine, microcode, Box::new(MemoryHost::new()), Console::Own).with_limit(Cycles(2000))
}

/// Does with a loaded machine what a user would. A command may be refused, but must not panic.
pub fn look_around(session: &mut Session) {
    for command in ["registers", "stack", "bt", "choices", "list", "step 20", "print r0", "back 3", "bt", "list"] {
        session.execute(command).ok();
        session.settle();
    }
}
