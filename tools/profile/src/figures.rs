//! A profile for scripts, and for a later run to be compared with.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::profiler::Profile;
use crate::tables::{Row, ranked, routines, sum};

#[derive(Serialize)]
struct Figures<Mix, Causes, Stallers> {
    cycles: u64,
    microinstructions: u64,
    stalls: u64,
    memory_reads: u64,
    memory_writes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    memory_latency: Option<u64>,
    gc: BTreeMap<&'static str, u64>,
    functions: Vec<Entry>,
    microroutines: Vec<Entry>,
    gc_microroutines: Vec<Entry>,
    mix: Mix,
    stall_causes: Causes,
    stalling_microinstructions: Stallers,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    cycles: u64,
    stalls: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    total: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calls: Option<u64>,
}

impl Profile<'_> {
    /// All that the tables can show, with every row. No key comes before `cycles` in the alphabet, since a file is
    /// known for a report by starting with that one.
    pub fn figures(&self) -> impl Serialize {
        let entry =
            |Row { name, own, total, calls }| Entry { name, cycles: own.cycles(), stalls: own.stalls, total, calls };
        let list = |rows, last: Option<Row>| ranked(rows, usize::MAX).into_iter().chain(last).map(entry).collect();
        let (counters, collector) = (self.counters, sum(&self.collector));
        let (stall_causes, stalling_microinstructions) = self.stall_figures();
        Figures {
            cycles: counters.cycles.0,
            microinstructions: counters.microinstructions,
            stalls: counters.stalls.0,
            memory_reads: counters.reads,
            memory_writes: counters.writes,
            memory_latency: self.latency.unusual(),
            gc: [("collections", self.collections), ("cycles", collector.cycles()), ("stalls", collector.stalls)]
                .into(),
            functions: if self.has_functions { list(self.function_rows(), self.collector_row()) } else { Vec::new() },
            microroutines: list(self.routine_rows(), self.collector_row()),
            gc_microroutines: list(routines(self.microcode, &self.collector), None),
            mix: self.mix_figures(),
            stall_causes,
            stalling_microinstructions,
        }
    }
}
