//! A profile as text.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use elis_assembler::Microcode;
use elis_emulator::{Count, Cycles, Tally};

use crate::loaded::Name;
use crate::profiler::Profile;

pub const COLLECTOR: &str = "(collector)";

pub struct Row {
    pub name: String,
    pub own: Count,
    /// With all that it calls. Only functions have this.
    pub total: Option<u64>,
    /// Only compiled code has this.
    pub calls: Option<u64>,
}

impl Row {
    fn new(name: String, own: Count) -> Row {
        Row { name, own, total: None, calls: None }
    }
}

impl Profile<'_> {
    /// A summary; then the `top` functions, microroutines, and microroutines of the collector.
    pub fn tables(&self, top: usize) -> String {
        let collector = sum(&self.collector);
        let all = sum(&self.program) + collector;
        let mut text = format!(
            "{} cycles, {:.3} s on the machine: {} stalls ({}), {} in {} collection{} ({}){}\n",
            all.cycles(),
            Cycles(all.cycles()).duration().as_secs_f64(),
            all.stalls,
            percent(all.stalls, all.cycles()),
            collector.cycles(),
            self.collections,
            if self.collections == 1 { "" } else { "s" },
            percent(collector.cycles(), all.cycles()),
            self.remark(),
        );
        let apart = self.collector_row();
        if self.has_functions {
            text += &self.function_table(top, all);
        }
        let program = ranked(self.routine_rows(), top);
        text += &format!("\n{}", table("microroutine", program.iter().chain(&apart), all));
        if apart.is_some() {
            let rows = ranked(routines(self.microcode, &self.collector), top);
            text += &format!("\n{}", table("microroutine of the collector", rows.iter(), all));
        }
        text
    }

    fn function_table(&self, top: usize, all: Count) -> String {
        let mut text = format!("\n{:>12} {:>6} {:>12} {:>12} {:>6}  function\n", "self", "%", "stalls", "total", "%");
        for row in ranked(self.function_rows(), top).iter().chain(&self.collector_row()) {
            let (total, share) = row.total.map(|it| (it.to_string(), percent(it, all.cycles()))).unwrap_or_default();
            text += &format!("{} {total:>12} {share:>6}  {}\n", figures(row.own, all), row.name);
        }
        if self.calls.has_overflowed() {
            text += "There were too many paths of calls to keep apart, so totals lack what is under (other paths).\n";
        }
        text
    }

    pub(crate) fn function_rows(&self) -> Vec<Row> {
        let functions = self.calls.names.iter().zip(self.calls.by_function());
        functions.map(|(name, (own, total))| Row { total: Some(total), ..Row::new(name.clone(), own) }).collect()
    }

    /// The microroutines outside the collector; and the compiled code, by its name.
    pub(crate) fn routine_rows(&self) -> Vec<Row> {
        let mut pieces: BTreeMap<&String, Count> = BTreeMap::new();
        for ran in &self.words {
            if let Some(Name { piece: Some(piece), .. }) = &ran.name {
                *pieces.entry(piece).or_default() += ran.figures.count;
            }
        }
        let row = |(piece, own)| Row {
            calls: self.compiled_calls.get(piece).copied(),
            ..Row::new(format!("{piece} (compiled)"), own)
        };
        routines(self.microcode, &self.program).into_iter().chain(pieces.into_iter().map(row)).collect()
    }

    pub(crate) fn collector_row(&self) -> Option<Row> {
        let own = sum(&self.collector);
        (own.cycles() > 0).then(|| Row::new(COLLECTOR.into(), own))
    }

    /// What ends a title, if this is not the whole of a run on ELIS's own memory.
    pub(crate) fn remark(&self) -> String {
        let remarks = [self.is_alone.then(|| "one form alone".into()), self.latency.remark()];
        remarks.into_iter().flatten().map(|remark| format!("; {remark}")).collect()
    }
}

/// The `top` microroutines of a tally.
pub fn routine_table(microcode: &Microcode, tally: &Tally, top: usize) -> String {
    table("microroutine", ranked(routines(microcode, tally), top).iter(), sum(tally))
}

pub fn sum(tally: &Tally) -> Count {
    tally.iter().map(|(_, count)| count).sum()
}

pub fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

pub fn routines(microcode: &Microcode, tally: &Tally) -> Vec<Row> {
    let counts: Vec<Count> = tally.iter().map(|(_, count)| count).collect();
    let rows = microcode.symbols().routines().iter().map(|routine| {
        Row::new(routine.name.clone(), counts.get(routine.range()).unwrap_or_default().iter().copied().sum())
    });
    rows.collect()
}

/// The dearest rows, and then one for all the others, so that the columns add up.
pub fn ranked(mut rows: Vec<Row>, top: usize) -> Vec<Row> {
    rows.retain(|row| row.own.cycles() > 0);
    rows.sort_by_key(|row| Reverse(row.own.cycles()));
    if rows.len() > top {
        let others = rows.split_off(top);
        let own = others.iter().map(|row| row.own).sum();
        rows.push(Row::new(format!("({} more)", others.len()), own));
    }
    rows
}

fn table<'a>(heading: &str, rows: impl Iterator<Item = &'a Row>, all: Count) -> String {
    let calls = |row: &Row| row.calls.map(|calls| format!(", {calls} call{}", if calls == 1 { "" } else { "s" }));
    let line = |row: &Row| format!("{}  {}{}\n", figures(row.own, all), row.name, calls(row).unwrap_or_default());
    let lines: String = rows.map(line).collect();
    format!("{:>12} {:>6} {:>12}  {heading}\n{lines}", "cycles", "%", "stalls")
}

fn figures(own: Count, all: Count) -> String {
    format!("{:>12} {:>6} {:>12}", own.cycles(), percent(own.cycles(), all.cycles()), own.stalls)
}
