//! What an output may replace. `docs/using/command.md` states the rule for users.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::draft::write_atomically;
use crate::system;
use crate::target::Target;

const SOURCE_EXTENSIONS: [&str; 9] = ["tao", "lisp", "lsp", "cl", "pl", "esp", "ghc", "reps", "mic"];
/// How a comment, a form, a directive or a declaration begins, in any of our languages.
const SOURCE_OPENINGS: [&str; 13] =
    ["(", ";", "#|", "#+", "#-", "%", "/*", ":-", "?-", "routine ", "primitive", "constant ", "macro "];
/// How a trace of waves, a report in JSON, the table of routines and a trace at an unusual latency begin.
const REPORT_OPENINGS: [&str; 4] = ["$version", "{\n  \"cycles\"", "cycles      %", "memory latency "];
const MAGIC_NUMBERS: [(&[u8; 8], Kind); 4] = [
    (b"ELIS\0IMG", Kind::Image),
    (b"ELIS\0WCS", Kind::ControlStore),
    (b"ELIS\0SNP", Kind::Snapshot),
    (b"ELISCNT\n", Kind::Counts),
];
const HEAD_BYTES: u64 = 4096;

/// What a command writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Image,
    ControlStore,
    Snapshot,
    Counts,
    /// Text about a run: statistics, a profile, a flame graph or a trace.
    Report,
    /// What was typed at the listener.
    History,
}

/// What a file's first bytes show it to be.
#[derive(PartialEq, Eq)]
enum Contents {
    Nothing,
    Ours(Kind),
    Script,
    Source,
    Text,
    Binary,
}

impl Kind {
    /// Says whether a file of this kind may be written at the path, and can be. It changes nothing, so call it before
    /// a long run. `in_use` has the other files that the command reads or writes.
    pub fn check(self, path: &Path, in_use: &[PathBuf]) -> io::Result<()> {
        let (target, refuse) = (Target::of(path)?, |reason: &str| Err(io::Error::other(reason)));
        if target.is_stream() {
            return Ok(());
        } else if is_source_name(path) || path.ends_with(elis_text::ORDER_FILE) && target.old.is_some() {
            return refuse("that is the name of a source file");
        } else if let Some(name) = target.names.iter().find(|name| is_source_name(name)) {
            return refuse(&format!("it is a link to the source file {}", name.display()));
        } else if in_use.iter().any(|other| target.is_also(other)) {
            return refuse("the command has another use for that file");
        } else if target.old.is_none() {
            return system::nameless_file(target.folder()).map(drop);
        }
        let found = match Contents::of(path, self)? {
            Contents::Ours(kind) if kind != self && (self, kind) != (Kind::History, Kind::Report) => kind.name(),
            Contents::Script => "a script",
            // A history is Lisp, and a crash may have left any bytes in it.
            _ if self == Kind::History => return target.open_old().map(drop),
            Contents::Source => "source",
            Contents::Text if !has_extension(target.path(), self.extensions()) => "some other text",
            Contents::Binary => "some other data",
            _ => return target.open_old().map(drop),
        };
        refuse(&format!("it holds {found}, and is not {}; remove it, or give another name", self.name()))
    }

    /// Writes the whole file by way of a [`Draft`](crate::Draft), if [`Kind::check`] allows it.
    pub fn write(self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.check(path, &[])?;
        write_atomically(path, bytes)
    }

    fn name(self) -> &'static str {
        match self {
            Kind::Image => "an image",
            Kind::ControlStore => "a control store",
            Kind::Snapshot => "a snapshot",
            Kind::Counts => "a counts file",
            Kind::Report => "a report or a trace",
            Kind::History => "a history",
        }
    }

    /// Text that is not recognised may be replaced if its name ends in one of these.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Kind::ControlStore => &["wcs"],
            Kind::Snapshot => &["snapshot", "snap"],
            Kind::Report => &["json", "svg", "vcd", "trace", "report", "profile", "txt", "log", "out"],
            Kind::Image | Kind::Counts | Kind::History => &[],
        }
    }
}

impl Contents {
    /// A file that ends within its magic number counts as the kind that is wanted, if it may be one.
    fn of(path: &Path, wanted: Kind) -> io::Result<Contents> {
        let mut head = Vec::new();
        File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
        let fits =
            |(magic, kind): &&(&[u8; 8], Kind)| head.starts_with(*magic) || *kind == wanted && magic.starts_with(&head);
        let text = String::from_utf8_lossy(&head);
        let text = text.trim_start_matches('\u{feff}').trim();
        Ok(match MAGIC_NUMBERS.iter().find(fits) {
            Some(&(_, kind)) => Contents::Ours(kind),
            None if text.is_empty() && head.len() < HEAD_BYTES as usize => Contents::Nothing,
            None if text.starts_with("#!") => Contents::Script,
            None if is_report(text) => Contents::Ours(Kind::Report),
            None if head.contains(&0) => Contents::Binary,
            None if is_source(text) => Contents::Source,
            None => Contents::Text,
        })
    }
}

/// A profile begins with its count of cycles, and each line of a trace with a cycle's number and a padded label.
fn is_report(text: &str) -> bool {
    let rest = text.trim_start_matches(|it: char| it.is_ascii_digit());
    let is_counted = rest.len() < text.len() && rest.starts_with(' ');
    is_counted && [" cycles, ", "   ", " <- ", "(stall)"].iter().any(|sign| rest.contains(sign))
        || text.starts_with("<?xml") && text.contains("<svg")
        || REPORT_OPENINGS.iter().any(|opening| text.starts_with(opening))
}

fn is_source(text: &str) -> bool {
    let is_clause =
        |line: &str| line.contains(":-") || line.ends_with(").") || line.contains("->") && line.ends_with(';');
    SOURCE_OPENINGS.iter().any(|opening| text.starts_with(opening)) || text.lines().map(str::trim_end).any(is_clause)
}

/// Whether a path is named like a program's or the microcode's source.
pub fn is_source_name(path: &Path) -> bool {
    has_extension(path, &SOURCE_EXTENSIONS)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
}
