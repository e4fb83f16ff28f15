//! Any text is assembled or refused, and what is assembled survives being stored and being disassembled.
#![no_main]

use elis_assembler::{Microcode, SourceFile, assemble, assemble_with_warnings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match assemble_with_warnings(vec![SourceFile::new("a.mic", &String::from_utf8_lossy(bytes))]) {
        Err(errors) => assert!(!errors.render(false).contains('\x1b')),
        Ok((microcode, warnings)) => {
            assert!(!warnings.render(false).contains('\x1b'));
            microcode.listing();
            assert_eq!(Microcode::from_bytes(&microcode.to_bytes()).as_ref(), Ok(&microcode));
            match assemble(vec![SourceFile::new("b.mic", &microcode.disassemble())]) {
                Ok(again) => assert_eq!(again.words(), microcode.words()),
                Err(errors) => panic!("the disassembly is refused: {}", errors.render(false)),
            }
        }
    }
});
