//! The ways a run can end that are not TAO's doing: a check that fails, a failed build, and a bare program's `halt`.
//!
//! Only new cycles are checked. The history goes no further than a failed check until the machine is changed.

use std::ops::Range;

use elis_emulator::{AddressSet, Cycle, Cycles, Fast, Fault, Machine, Stop};
use elis_inspect::{Checker, Past, explain, is_bare, register_lines};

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

    /// Sets off for the cycle at which this machine is known to fail.
    pub fn find_failure(&mut self, cycle: Cycles, cause: &str) {
        self.history.failed_at = Some(cycle);
        self.start(Motion::Travel(cycle, Reason::Halted(cause.into())));
    }

    /// Whether the machine stands at a failed check, a failed build, or a bare program's fault.
    pub fn has_failed(&self) -> bool {
        self.history.failed_at == Some(self.machine.cycles())
    }

    /// Why the machine can go no further.
    pub(crate) fn halted(&mut self, stop: Stop) -> Reason {
        let Session { machine, program, history, .. } = self;
        let (microcode, now) = (program.microcode(), machine.cycles());
        let text = match (history.finding.clone(), stop) {
            (Some(finding), _) => finding.report(microcode, machine, history),
            _ if !is_bare(microcode) => return Reason::Halted(explain(microcode, machine, stop)),
            (_, Stop::Fault(Fault::Halt { address })) => {
                let registers = register_lines(microcode.symbols(), machine).join(", ");
                let parts =
                    ["the program has halted", microcode.symbols().note(address).unwrap_or_default(), &registers];
                return Reason::Halted(Vec::from_iter(parts.into_iter().filter(|it| !it.is_empty())).join(": "));
            }
            _ => explain(microcode, machine, stop),
        };
        history.failed_at = Some(now);
        // The screen has panes for what a backtrace would say.
        Reason::Halted(match history.world().console {
            Console::Own => Vec::from_iter(text.lines().take(1).chain(details(&text))).join("; "),
            Console::Hosts => text.replace("\n", "\n  "),
        })
    }
}

fn details(report: &str) -> impl Iterator<Item = &str> {
    report.lines().skip(1).map_while(|line| line.strip_prefix("  "))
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
