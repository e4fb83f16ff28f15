//! TAO's source as a whole: reading a folder of it, and finding the parts that the build starts from.

use std::fs::File;
use std::io;
use std::path::Path;

use elis_text::{Encoding, ORDER_FILE, TextError, listed_names};
use walkdir::WalkDir;

use crate::ColdLoadError;

const KERNEL: &str = "kernel/";
const INTERFACE: &str = "build/interface.txt";
const MAX_FILE_MEGABYTES: u64 = 16;
/// Twice as deep as the source lies.
const MAX_FOLDER_DEPTH: usize = 6;

/// The path from `folder`, and the text, of each source file under it. Hidden files, and links that lead nowhere, are
/// passed over.
pub fn read_tao(folder: &Path, encoding: Option<Encoding>) -> io::Result<Vec<(String, String)>> {
    read_tao_with_warnings(folder, encoding, &mut |_| {})
}

/// The same as [`read_tao`], and `warn` is told of each file whose encoding is in doubt.
pub fn read_tao_with_warnings(
    folder: &Path,
    encoding: Option<Encoding>,
    warn: &mut dyn FnMut(&str),
) -> io::Result<Vec<(String, String)>> {
    let walk = WalkDir::new(folder).follow_links(true).max_depth(MAX_FOLDER_DEPTH).sort_by_file_name().into_iter();
    let mut files = Vec::new();
    for entry in walk.filter_entry(|it| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = match entry {
            Err(error) if error.depth() > 0 && error.path().is_some_and(|it| it.is_symlink() && !it.exists()) => {
                continue;
            }
            entry => entry?.into_path(),
        };
        if path.is_file() && (elis_image::is_source_name(&path) || path.extension().is_some_and(|it| it == "txt")) {
            let name = path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().replace('\\', "/");
            let file = File::open(&path).map_err(TextError::Io);
            let text = file.and_then(|file| elis_text::read_with_doubt(file, encoding, MAX_FILE_MEGABYTES));
            let (text, doubt) = text.map_err(|cause| io::Error::other(format!("{name}: {cause}")))?;
            doubt.inspect(|doubt| warn(&doubt.about(path.display())));
            files.push((name, text));
        }
    }
    Ok(files)
}

/// The version of the interface to the microcode that this TAO needs. The first release does not say.
pub fn interface_needed(sources: &[(&str, &str)]) -> u32 {
    Sources(sources).listed(INTERFACE).next().and_then(|version| version.parse().ok()).unwrap_or(1)
}

/// Each file's path from the top of `tao/`, and its text.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a>(pub &'a [(&'a str, &'a str)]);

impl<'a> Sources<'a> {
    fn file(self, path: &str) -> Option<(&'a str, &'a str)> {
        self.0.iter().copied().find(|(other, _)| *other == path)
    }

    fn listed(self, path: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        listed_names(self.file(path).map_or("", |(_, text)| text))
    }

    /// The first release has other folders, and its kernel goes in order of name.
    pub fn is_first_release(self) -> bool {
        self.file(&format!("{KERNEL}{ORDER_FILE}")).is_none()
    }

    /// The files for the cold reader, in order.
    pub fn kernel(self) -> Result<Vec<(&'a str, &'a str)>, ColdLoadError> {
        if self.is_first_release() {
            let mut files: Vec<_> = self.0.iter().copied().filter(|(path, _)| path.starts_with(KERNEL)).collect();
            files.sort();
            return Ok(files);
        }
        let missing = |name| format!("cannot start: {KERNEL}{ORDER_FILE} names `{name}`, and there is no such file");
        let file = |name| self.file(&format!("{KERNEL}{name}")).ok_or_else(|| ColdLoadError::ending(missing(name)));
        self.listed(&format!("{KERNEL}{ORDER_FILE}")).map(file).collect()
    }

    /// The names of the libraries to prebuild, in order.
    pub fn libraries(self) -> impl Iterator<Item = &'a str> {
        self.listed(&format!("libraries/{ORDER_FILE}"))
    }

    /// The program that writes a library out.
    pub fn prebuild(self) -> &'static str {
        if self.is_first_release() { "prebuild/prebuild.tao" } else { "build/prebuild.tao" }
    }
}
