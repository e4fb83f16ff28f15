//! Source files, and places in them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use elis_text::{Encoding, ORDER_FILE, TextError, listed_names};
use serde::{Deserialize, Serialize};

/// One file of microcode.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    name: String,
    text: String,
}

impl SourceFile {
    /// Drops a byte order mark and a closing Ctrl-Z, and turns CRLF and CR into LF.
    pub fn new(name: impl Into<String>, text: &str) -> SourceFile {
        SourceFile { name: name.into(), text: elis_text::tidy(text) }
    }

    /// What errors and listings call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}

/// A line of source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// An index into [`Microcode::files`](crate::Microcode::files).
    pub file: usize,
    /// Counted from 1.
    pub line: usize,
}

/// Some bytes of one line, as one expansion of a macro saw them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub location: Location,
    pub start: usize,
    pub end: usize,
    /// An index into the [`Expansions`].
    pub expansion: Option<usize>,
}

impl Span {
    /// From here to the end of a later span of the same line.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }
}

/// The line that called for each expansion of a macro.
#[derive(Default)]
pub(crate) struct Expansions(Vec<Span>);

impl Expansions {
    pub fn add(&mut self, call: Span) -> usize {
        self.0.push(call);
        self.0.len() - 1
    }

    /// The span itself, and then the macro calls that led to it, innermost first.
    pub fn trace(&self, span: Span) -> impl Iterator<Item = Span> {
        std::iter::successors(Some(span), |span| span.expansion.map(|index| self.0[index]))
    }

    /// The line that was written outside any macro.
    pub fn outermost(&self, span: Span) -> Span {
        self.trace(span).last().unwrap_or(span)
    }
}

/// Why source could not be read.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("cannot read {}: {cause}", path.display())]
    NotText { path: PathBuf, cause: TextError },
    #[error("{} holds no .mic file", path.display())]
    EmptyFolder { path: PathBuf },
}

const MAX_FILE_MEGABYTES: u64 = 16;

/// How deep the files of a folder with an order file may lie. It also ends a loop of links.
const MAX_FOLDER_DEPTH: usize = 4;

/// Reads files and folders. A folder gives its `.mic` files in order of name. One with an `order.txt` gives the files
/// that this lists, and then any other `.mic` file in it or below it, but for those in `examples`. Hidden files, and
/// links that lead nowhere, are passed over.
pub fn read_sources(paths: &[impl AsRef<Path>]) -> Result<Vec<SourceFile>, ReadError> {
    read_sources_as(paths, None)
}

/// The same as [`read_sources`], in an encoding that is known.
pub fn read_sources_as(paths: &[impl AsRef<Path>], encoding: Option<Encoding>) -> Result<Vec<SourceFile>, ReadError> {
    read_sources_with_warnings(paths, encoding, &mut |_| {})
}

/// The same as [`read_sources_as`], and `warn` is told of each file whose encoding is in doubt.
pub fn read_sources_with_warnings(
    paths: &[impl AsRef<Path>],
    encoding: Option<Encoding>,
    warn: &mut dyn FnMut(&str),
) -> Result<Vec<SourceFile>, ReadError> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let members = if path.is_dir() { folder_members(path, encoding)? } else { vec![path.to_owned()] };
        for member in members {
            files.push(read_file(member, encoding, warn)?);
        }
    }
    Ok(files)
}

fn folder_members(folder: &Path, encoding: Option<Encoding>) -> Result<Vec<PathBuf>, ReadError> {
    let order = folder.join(ORDER_FILE);
    let (mut paths, depth) = match order.is_file() {
        true => (listed_in(folder, &read_file(order, encoding, &mut |_| {})?)?, MAX_FOLDER_DEPTH),
        false => (Vec::new(), 0),
    };
    let is_wanted = |path: &PathBuf| !paths.contains(path) && !path.starts_with(folder.join("examples"));
    let unlisted: Vec<PathBuf> = mic_files(folder, depth)?.into_iter().filter(is_wanted).collect();
    paths.extend(unlisted);
    if paths.is_empty() { Err(ReadError::EmptyFolder { path: folder.to_owned() }) } else { Ok(paths) }
}

fn listed_in(folder: &Path, order: &SourceFile) -> Result<Vec<PathBuf>, ReadError> {
    let mut paths: Vec<PathBuf> = Vec::new();
    for name in listed_names(order.text()) {
        let path = folder.join(name.replace('\\', "/"));
        if paths.contains(&path) || !path.is_file() {
            let fault = if path.is_file() { " twice" } else { ", and there is no such file" };
            let cause = io::Error::other(format!("it names `{}`{fault}", name.escape_debug()));
            return Err(ReadError::Io { path: order.name().into(), cause });
        }
        paths.push(path);
    }
    Ok(paths)
}

/// In order of name, down to so many folders below.
fn mic_files(folder: &Path, depth: usize) -> Result<Vec<PathBuf>, ReadError> {
    let mut members = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<PathBuf>>>())
        .map_err(|cause| ReadError::Io { path: folder.to_owned(), cause })?;
    members.retain(|path| !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")));
    members.sort();
    let mut paths = Vec::new();
    for path in members {
        if path.is_dir() {
            paths.extend(depth.checked_sub(1).map_or(Ok(Vec::new()), |depth| mic_files(&path, depth))?);
        } else if path.is_file() && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mic")) {
            paths.push(path);
        }
    }
    Ok(paths)
}

fn read_file(path: PathBuf, encoding: Option<Encoding>, warn: &mut dyn FnMut(&str)) -> Result<SourceFile, ReadError> {
    let file = fs::File::open(&path).map_err(TextError::Io);
    match file.and_then(|file| elis_text::read_with_doubt(file, encoding, MAX_FILE_MEGABYTES)) {
        Ok((text, doubt)) => {
            doubt.inspect(|doubt| warn(&doubt.about(path.display())));
            Ok(SourceFile { name: path.display().to_string(), text })
        }
        Err(TextError::Io(cause)) => Err(ReadError::Io { path, cause }),
        Err(cause) => Err(ReadError::NotText { path, cause }),
    }
}
