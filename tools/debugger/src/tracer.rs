//! The file that `trace` is writing.

use std::io;
use std::path::{Path, PathBuf};

use elis_assembler::Symbols;
use elis_emulator::{Cycle, Machine};
use elis_output::Kind;
use elis_profile::Trace;

use crate::error::Error;

self_cell::self_cell! {
    /// A trace with the symbols that it borrows.
    struct Log {
        owner: Symbols,
        #[not_covariant]
        dependent: Trace,
    }
}

pub(crate) struct Tracer {
    pub path: String,
    log: Log,
    failure: Option<io::Error>,
}

impl Tracer {
    pub fn create(path: &str, symbols: &Symbols, in_use: &[PathBuf]) -> Result<Tracer, Error> {
        Kind::Report.check(Path::new(path), in_use).map_err(|error| Error::io("write", path, &error))?;
        let log = Log::try_new(symbols.clone(), |symbols| Trace::create(Path::new(path), symbols));
        Ok(Tracer { path: path.into(), log: log.map_err(|error| Error::io("write", path, &error))?, failure: None })
    }

    /// Returns whether the file took it.
    pub fn record(&mut self, cycle: &Cycle, after: &Machine) -> bool {
        self.failure = self.log.with_dependent_mut(|_, trace| trace.record(cycle, after)).err();
        !self.has_failed()
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn finish(mut self) -> Result<(), Error> {
        let outcome = self.failure.map_or_else(|| self.log.with_dependent_mut(|_, trace| trace.flush()), Err);
        outcome.map_err(|error| Error::io("write", &self.path, &error))
    }
}
