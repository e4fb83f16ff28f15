//! A counts file is refused, or can be added to.
#![no_main]

use elis_profile::CountsFile;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, microcode) = (tempfile::NamedTempFile::new().unwrap(), elis_fuzz::tiny_microcode());
    std::fs::write(&file, bytes).unwrap();
    if let Ok(tally) = CountsFile::read(file.path(), &microcode) {
        let sums = CountsFile::open(file.path(), &microcode).unwrap().add_run(&tally).unwrap();
        assert_eq!(CountsFile::read(file.path(), &microcode).unwrap(), sums);
    }
});
