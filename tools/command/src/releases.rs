//! The source of each earlier release. Microcode that was written for one boots with that release's TAO, so the TAO of
//! today is free to need more. `docs/inside/compatibility.md` says how to add one.

use std::io::Read;

use elis_assembler::{Microcode, SourceFile, Warnings, assemble_with_warnings};
use flate2::read::GzDecoder;

/// Each by the version of its interface.
const ARCHIVES: [(u32, &[u8]); 1] = [(1, include_bytes!("../releases/1.tar.gz"))];
const WHOLE: &str = "a release's archive is whole";

#[derive(Clone, Copy)]
pub struct Release {
    pub version: u32,
    archive: &'static [u8],
}

impl Release {
    pub fn with_interface(version: u32) -> Option<Release> {
        ARCHIVES.into_iter().map(|(version, archive)| Release { version, archive }).find(|it| it.version == version)
    }

    /// The release that the microcode was written for, unless that is this one.
    pub fn of(microcode: &Microcode) -> Option<Release> {
        Release::with_interface(elis_cold_load::interface_version(microcode)?)
    }

    pub fn tao(self) -> Vec<(String, String)> {
        self.files("tao/")
    }

    /// As it was released, with the warnings that it draws today.
    pub fn microcode(self) -> (Microcode, Warnings) {
        let mut files = self.files("microcode/");
        files.sort();
        assemble_with_warnings(files.iter().map(|(name, text)| SourceFile::new(name, text)).collect()).expect(WHOLE)
    }

    /// The path from the folder, and the text, of each file under it.
    fn files(self, folder: &str) -> Vec<(String, String)> {
        let mut archive = tar::Archive::new(GzDecoder::new(self.archive));
        let mut files = Vec::new();
        for entry in archive.entries().expect(WHOLE) {
            let mut entry = entry.expect(WHOLE);
            let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            if let Some(name) = path.strip_prefix(folder).filter(|_| entry.header().entry_type().is_file()) {
                let mut text = String::new();
                entry.read_to_string(&mut text).expect(WHOLE);
                files.push((name.to_owned(), text));
            }
        }
        files
    }
}
