//! Why the machine stalled, and where.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use elis_emulator::{Instruction, MemoryOp};
use serde::Serialize;

use crate::loaded::{Name, Ran};
use crate::profiler::Profile;
use crate::tables::percent;

/// Each cause's key in JSON, its row, and its column.
const CAUSES: [(&str, &str, &str); 4] = [
    ("mgr_after_read", "an MGR, until a read has filled it", "MGR/read"),
    ("mgr_after_write", "an MGR, until a write has gone out of it", "MGR/write"),
    ("port_after_read", "the port, busy with a read", "port/read"),
    ("port_after_write", "the port, busy with a write", "port/write"),
];

/// Stalls, by [`CAUSES`].
type Causes = [u64; 4];

struct Staller<'a> {
    ran: &'a Ran,
    causes: Causes,
}

#[derive(Serialize)]
struct Entry {
    address: usize,
    label: String,
    file: Option<String>,
    line: Option<usize>,
    text: String,
    runs: u64,
    stalls: u64,
    causes: BTreeMap<&'static str, u64>,
}

impl Profile<'_> {
    /// The stalls by their causes, and the `top` microinstructions that stalled most.
    pub fn stall_tables(&self, top: usize) -> String {
        let (stallers, all) = (self.stallers(), self.counters.stalls.0);
        let share = |stalls: u64| format!("{stalls:>12} {:>6}", percent(stalls, all));
        let mut text = format!("{:>12} {:>6}  waiting for\n", "stalls", "%");
        for ((_, cause, _), stalls) in CAUSES.iter().zip(sums(&stallers)) {
            text += &format!("{}  {cause}\n", share(stalls));
        }

        let columns = String::from_iter(CAUSES.map(|(.., column)| format!(" {column:>10}")));
        text += &format!("\n{:>12} {:>6}{columns}  microinstruction\n", "stalls", "%");
        let row = |causes: Causes, name: &str| {
            let columns = String::from_iter(causes.map(|stalls| format!(" {stalls:>10}")));
            format!("{}{columns}  {name}\n", share(causes.iter().sum()))
        };
        let (most, others) = stallers.split_at(top.min(stallers.len()));
        for Staller { ran, causes } in most {
            let place = match &ran.name {
                Some(Name { piece: Some(_), label, .. }) => format!("{label} (compiled)"),
                _ => elis_inspect::locate(self.microcode, ran.address),
            };
            text += &row(*causes, &elis_text::plain(&format!("{place}  {}", self.text_of(ran))));
        }
        if !others.is_empty() {
            text += &row(sums(others), &format!("({} more)", others.len()));
        }
        text
    }

    /// The sums, and every microinstruction that stalled.
    pub(crate) fn stall_figures(&self) -> (impl Serialize, impl Serialize) {
        let by_key = |causes: Causes| BTreeMap::from_iter(CAUSES.map(|(key, ..)| key).into_iter().zip(causes));
        let entry = |&Staller { ran, causes }: &Staller| {
            let (address, count) = (ran.address, ran.figures.count);
            let origin = self.microcode.origin(address).last();
            Entry {
                address: address.index(),
                label: ran
                    .name
                    .as_ref()
                    .map_or_else(|| self.microcode.symbols().describe(address), |it| it.label.clone()),
                file: origin.map(|origin| self.microcode.files()[origin.file].name().into()),
                line: origin.map(|origin| origin.line),
                text: self.text_of(ran),
                runs: count.runs,
                stalls: count.stalls,
                causes: by_key(causes),
            }
        };
        let stallers = self.stallers();
        (by_key(sums(&stallers)), Vec::from_iter(stallers.iter().map(entry)))
    }

    /// Those that stalled most come first.
    fn stallers(&self) -> Vec<Staller<'_>> {
        let staller = |ran| {
            let (Ran { word, figures, .. }, mut causes): (&Ran, _) = (ran, Causes::default());
            let word = word.decode().ok().filter(|_| figures.count.stalls > 0)?;
            for (mgr, is_read) in (0..4).flat_map(|mgr| [(mgr, true), (mgr, false)]) {
                let cause = if needs_mgr(&word, mgr, is_read) { 0 } else { 2 } + usize::from(!is_read);
                causes[cause] += figures.waits[usize::from(mgr)][usize::from(is_read)];
            }
            Some(Staller { ran, causes })
        };
        let mut stallers = Vec::from_iter(self.words.iter().filter_map(staller));
        stallers.sort_by_key(|staller| Reverse(staller.ran.figures.count.stalls));
        stallers
    }

    /// The word's line, or for one from a macro the line inside that, without a comment.
    fn text_of(&self, &Ran { address, ref name, .. }: &Ran) -> String {
        let microcode = self.microcode;
        match microcode.origin(address).first().and_then(|&location| microcode.line(location)) {
            _ if let Some(name) = name => name.text.clone(),
            Some(line) => Vec::from_iter(line.split_whitespace().take_while(|it| !it.starts_with(';'))).join(" "),
            None => microcode.symbols().disassemble_word(microcode.words()[address.index()], address),
        }
    }
}

/// Whether the word would wait for this access even if it had a port of its own.
fn needs_mgr(word: &Instruction, mgr: u8, is_read: bool) -> bool {
    let writes_it_out = word.mgr == mgr && !matches!(word.memory, MemoryOp::None | MemoryOp::Read);
    word.names_mgr(mgr) || is_read && writes_it_out
}

fn sums(stallers: &[Staller]) -> Causes {
    std::array::from_fn(|cause| stallers.iter().map(|staller| staller.causes[cause]).sum())
}
