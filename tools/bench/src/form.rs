//! Counting a user's own form.
//!
//! TAO is given the form twice, by the job's verb `count`. The first run resolves all that it needs; before each the
//! heap is collected; and the second is counted between the microcode's marks.

use elis_emulator::{AddressSet, Cycles, Stop};
use elis_host::{Disk, Host, MemoryConsole};
use elis_profile::Marks;

use crate::trial::Rig;

/// How often what the program has printed is thrown away.
const SLICE: Cycles = Cycles(1 << 22);

/// A front end with the user's files, whose console is kept from the user.
pub type QuietHost = Host<MemoryConsole, Disk>;

impl Rig<'_> {
    /// The cycles of `form`, on a machine that has loaded `files`; or else why there are none. `report` is given what
    /// TAO writes to standard error.
    pub fn measure_form(
        &mut self,
        files: &[String],
        form: &str,
        marks: Marks,
        host: QuietHost,
        report: impl FnMut(&str),
    ) -> Result<Cycles, String> {
        self.measure_form_after(files.iter().flat_map(|file| ["load", file]).collect(), form, marks, host, report)
    }

    /// The same, on a machine that has done any job first.
    pub fn measure_form_after(
        &mut self,
        job: Vec<&str>,
        form: &str,
        marks: Marks,
        host: QuietHost,
        mut report: impl FnMut(&str),
    ) -> Result<Cycles, String> {
        let mut host = host.with_arguments(job.into_iter().chain(["count", form, "count", form]));
        let (mut machine, stops) = (self.machine.clone(), AddressSet::from_iter([marks.begins, marks.ends]));
        // A text may hold several queries, each with a span in each run.
        let (mut start, mut spans) = (Cycles(0), Vec::new());
        loop {
            let stop = machine.run_until(self.engine, &mut host, self.limit.min(machine.cycles() + SLICE), &stops);
            report(&host.console.errors());
            host.console.take_written();
            match stop {
                Stop::Breakpoint if machine.address() == marks.begins => start = machine.cycles(),
                Stop::Breakpoint => spans.push((machine.cycles() - start).0),
                Stop::Signal(_) => {}
                Stop::Limit if machine.cycles() < self.limit => {}
                Stop::Exit(0) if !spans.is_empty() && spans.len() % 2 == 0 => {
                    return Ok(Cycles(spans[spans.len() / 2..].iter().sum()));
                }
                Stop::Exit(status) => {
                    let run = if spans.is_empty() { "first" } else { "second" };
                    return Err(format!("the program ended with status {status} before the form's {run} run was over"));
                }
                stop => return Err(elis_inspect::explain(self.microcode, &machine, stop)),
            }
        }
    }
}
