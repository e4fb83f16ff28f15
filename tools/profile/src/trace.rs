//! A file that logs cycles.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use elis_assembler::Symbols;
use elis_emulator::{Cycle, Cycles, Machine};
use elis_inspect::Layout;
use elis_output::Kind;

use crate::text::cycle_line;
use crate::waves::Waves;

/// A log of cycles: waveforms if the file's name ends in `.vcd`, and otherwise a line of text for each.
pub struct Trace<'a> {
    format: Format<'a>,
    /// The cycle after the last one logged.
    next: Cycles,
}

enum Format<'a> {
    Text { file: BufWriter<File>, symbols: &'a Symbols, layout: Box<Layout<'a>> },
    Waves(Waves<'a, BufWriter<File>>),
}

impl<'a> Trace<'a> {
    /// Creates the file, or empties one that a [`Kind::Report`] may replace. It can be read as it grows.
    pub fn create(path: &Path, symbols: &'a Symbols) -> io::Result<Trace<'a>> {
        Kind::Report.check(path, &[])?;
        let file = BufWriter::new(elis_output::create(path)?);
        let format = if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vcd")) {
            Format::Waves(Waves::new(file, symbols)?)
        } else {
            Format::Text { file, symbols, layout: Box::new(Layout::new(symbols)) }
        };
        Ok(Trace { format, next: Cycles(0) })
    }

    /// Logs a cycle, given the machine as it left it. Time in a trace only goes forward, so a cycle that is no later
    /// than the last one logged is passed over.
    pub fn record(&mut self, cycle: &Cycle, after: &Machine) -> io::Result<()> {
        if cycle.number < self.next {
            return Ok(());
        }
        if self.next == Cycles(0)
            && let Some(remark) = after.latency().remark()
        {
            match &mut self.format {
                Format::Text { file, .. } => writeln!(file, "{remark}")?,
                Format::Waves(waves) => waves.comment(&remark)?,
            }
        }
        self.next = cycle.number + Cycles(1);
        match &mut self.format {
            Format::Text { file, symbols, layout } => writeln!(file, "{}", cycle_line(symbols, layout, cycle, after)),
            Format::Waves(waves) => waves.record(cycle, after),
        }
    }

    /// Writes out what is buffered. Dropping the trace does too, but cannot report a failure.
    pub fn flush(&mut self) -> io::Result<()> {
        match &mut self.format {
            Format::Text { file, .. } => file.flush(),
            Format::Waves(waves) => waves.flush(),
        }
    }
}
