//! The mix of operations. Each microinstruction that ran is in one row of each table.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use elis_emulator::{AddressSource, AluOp, Branch, Condition, Destination, Instruction, MemoryOp, Transfer};

use crate::profiler::Profile;
use crate::tables::percent;

/// What a word does with the ALU, the stack, memory and the sequencer, if anything.
type Slots = [Option<String>; 4];

/// Each table's key in JSON, and its heading.
const TABLES: [(&str, &str); 5] = [
    ("alu", "ALU operation"),
    ("stack", "use of the stack"),
    ("memory", "memory access"),
    ("branches", "branch"),
    ("slots", "slots used, of those four"),
];

impl Profile<'_> {
    /// Tables of what the ALU, the stack, memory and the sequencer did, and of how many of them worked at once.
    pub fn mix_tables(&self) -> String {
        let all = self.counters.microinstructions;
        let table = |((key, heading), rows): ((&str, &str), BTreeMap<String, u64>)| {
            let mut rows = Vec::from_iter(rows);
            if key == "alu" {
                rows.sort_by_key(|&(_, runs)| Reverse(runs));
            }
            rows.sort_by_key(|(name, _)| name == "none");
            let lines = rows.iter().map(|(name, runs)| format!("{runs:>12} {:>6}  {name}\n", percent(*runs, all)));
            format!("{:>12} {:>6}  {heading}\n{}", "runs", "%", String::from_iter(lines))
        };
        Vec::from_iter(TABLES.into_iter().zip(self.mix()).map(table)).join("\n")
    }

    pub(crate) fn mix_figures(&self) -> BTreeMap<&'static str, BTreeMap<String, u64>> {
        TABLES.map(|(key, _)| key).into_iter().zip(self.mix()).collect()
    }

    fn mix(&self) -> [BTreeMap<String, u64>; 5] {
        let mut tables: [BTreeMap<String, u64>; 5] = Default::default();
        for ran in &self.words {
            let (Ok(word), count) = (ran.word.decode(), ran.figures.count) else { continue };
            let taken = if word.condition == Condition::Always { count.runs } else { ran.figures.taken };
            for (is_taken, runs) in [(true, taken), (false, count.runs - taken)].into_iter().filter(|it| it.1 > 0) {
                let slots = slots(&word, is_taken);
                let used = slots.iter().flatten().count().to_string();
                for (table, name) in tables.iter_mut().zip(slots.into_iter().chain([Some(used)])) {
                    *table.entry(name.unwrap_or_else(|| "none".into())).or_default() += runs;
                }
            }
        }
        tables
    }
}

fn slots(word: &Instruction, is_taken: bool) -> Slots {
    let stack = match word.transfer {
        Transfer::Store(_) | Transfer::Result(Destination::Stack) => Some("write"),
        Transfer::Load(_) => Some("read"),
        _ if word.stack.is_some() => Some("read"),
        _ if is_taken && word.branch.is_call() => Some("write, by a call"),
        _ => (is_taken && word.branch == Branch::Return).then_some("read, by a return"),
    };
    let memory = match word.memory {
        MemoryOp::None => None,
        MemoryOp::Read => Some("read"),
        MemoryOp::WriteCell => Some("write cell"),
        MemoryOp::WriteCar => Some("write car"),
        MemoryOp::WriteCdr => Some("write cdr"),
    };
    let outcome = match word.condition {
        Condition::Always => "always",
        _ if is_taken => "taken",
        _ => "not taken",
    };
    let branch = (word.branch != Branch::None).then(|| format!("{}, {outcome}", hyphenated(word.branch)));
    [uses_alu(word).then(|| hyphenated(word.alu)), stack.map(String::from), memory.map(String::from), branch]
}

/// Every word names an operation, but it counts only if something takes its result, its flags, its carry or its `q`.
fn uses_alu(word: &Instruction) -> bool {
    use {AluOp::*, Condition::*};
    let tests_flags =
        matches!(word.condition, Zero | NotZero | Negative | NotNegative | Carry | NoCarry | Overflow | NoOverflow);
    word.transfer != Transfer::Result(Destination::None)
        || word.memory != MemoryOp::None && word.address_source == AddressSource::Result
        || word.branch != Branch::None && tests_flags
        || matches!(word.branch, Branch::Jump | Branch::CallThrough)
        || matches!(word.alu, WideAdd | WideSub | CarryAdd | CarrySub | MultiplyStep | DivideStep)
}

/// The name of a field's value: `WithTag` is `with-tag`.
fn hyphenated(value: impl std::fmt::Debug) -> String {
    let name = format!("{value:?}");
    let letters = name.chars().flat_map(|it| it.is_uppercase().then_some('-').into_iter().chain(it.to_lowercase()));
    letters.skip(1).collect()
}
