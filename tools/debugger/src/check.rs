//! The ways a run can end that are not TAO's doing: a check that fails, a failed build, and a bare program's `halt`.
//!
//! Only new cycles are checked. The history goes no further than a failed check until the machine is changed.

use std::ops::Range;

use elis_emulator::{AddressSet, Cycle, Cycles, Fast, Fault, Machine, Stop};
use elis_inspect::{Checker, Past, explain, is_bare, post_mortem, register_lines};

use crate::history::History;
use crate::motion::Motion;
use crate::reason::Reason;
use crate::session::Session;
use crate::world::Console;

impl Session {
    /// Checks returns and the heap too, as `--check` does. Coming back to reset is always checked.
    pub fn with_checks(mut self, is_thorough: bool) -> Session {
        self.history.checker = Some(Checker::new(self.microcode(), is_thorough));
        self
    }

    /// Starts the checks afresh, for another machine.
    pub(crate) fn restart_checks(&mut self) {
        let is_thorough = self.history.checker.as_ref().is_some_and(Checker::is_thorough);
        self.history.checker = Some(Checker::new(self.microcode(), is_thorough));
    }

    /// Sets off for the cycle at which this machine is known to fail, as the report says.
    pub fn find_failure(&mut self, cycle: Cycles, report: &str) {
        self.history.failure = Some((cycle, report.into()));
        self.start(Motion::Travel(cycle, self.reason_of(report)));
    }

    /// The report, if the machine stands at a failed check, a failed build, or a bare program's fault.
    pub fn failure(&self) -> Option<&str> {
        self.history.failure.as_ref().filter(|(cycle, _)| *cycle == self.machine.cycles()).map(|(_, it)| it.as_str())
    }

    /// Why the machine can go no further.
    pub(crate) fn halted(&mut self, stop: Stop) -> Reason {
        if let Some(report) = self.failure() {
            return self.reason_of(report);
        }
        let Session { machine, program, history, .. } = self;
        let microcode = program.microcode();
        let report = match (history.finding.clone(), stop) {
            (Some(finding), _) => finding.report(microcode, machine, history),
            _ if !is_bare(microcode) => return Reason::Halted(explain(microcode, machine, stop)),
            (_, Stop::Fault(Fault::Halt { address })) => {
                let registers = register_lines(microcode.symbols(), machine).join(", ");
                let parts =
                    ["the program has halted", microcode.symbols().note(address).unwrap_or_default(), &registers];
                return Reason::Halted(Vec::from_iter(parts.into_iter().filter(|it| !it.is_empty())).join(": "));
            }
            _ => post_mortem(microcode, machine, stop),
        };
        history.failure = Some((machine.cycles(), report.clone()));
        self.reason_of(&report)
    }

    /// The screen has one line for a report, and panes for what its backtrace says.
    fn reason_of(&self, report: &str) -> Reason {
        let details = report.lines().skip(1).map_while(|line| line.strip_prefix("  "));
        Reason::Halted(match self.history.world().console {
            Console::Own => Vec::from_iter(report.lines().take(1).chain(details)).join("; "),
            Console::Hosts => report.replace('\n', "\n  "),
        })
    }
}

impl Past for History {
    fn replay(
        &mut self,
        cycles: Range<Cycles>,
        watched: &AddressSet,
        observer: &mut dyn FnMut(&Machine, Option<&Cycle>),
    ) {
        let (mut scout, mut engine) = (self.before(cycles.start).restore(), Fast::new());
        self.seek(&mut scout, cycles.start);
        let mut show = |machine: &Machine, cycle: Option<&Cycle>| {
            observer(machine, cycle);
            false
        };
        while let Stop::Signal(_) = self.run(&mut scout, &mut engine, cycles.end, watched, &mut show) {}
    }
}
