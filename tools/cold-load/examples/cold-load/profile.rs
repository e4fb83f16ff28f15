//! Where the cycles go.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use elis_assembler::{Microcode, Register};
use elis_emulator::{CONTROL_STORE_WORDS, Cell, Cycle, Machine, Place, Word};
use elis_inspect::Layout;

const ROWS: usize = 40;

pub struct Profile<'a> {
    microcode: &'a Microcode,
    layout: Layout<'a>,
    frame_pointer: Option<Register>,
    by_address: Vec<u64>,
    by_function: Vec<(String, u64)>,
    /// A function's row, by its word and its first cell: after a collection the word alone may mean another.
    rows: HashMap<(Word, Cell), usize>,
    /// The word at fp in the last cycle, and its row.
    running: Option<(Word, usize)>,
}

impl<'a> Profile<'a> {
    pub fn new(microcode: &'a Microcode) -> Profile<'a> {
        Profile {
            microcode,
            layout: Layout::new(microcode.symbols()),
            frame_pointer: microcode.symbols().register("fp"),
            by_address: vec![0; CONTROL_STORE_WORDS],
            by_function: Vec::new(),
            rows: HashMap::new(),
            running: None,
        }
    }

    pub fn count(&mut self, cycle: &Cycle, machine: &Machine) {
        self.by_address[cycle.address.index()] += 1;
        let Some(Register::General(fp)) = self.frame_pointer else { return };
        let function = machine.get(Place::Stack(machine.register(fp).datum() as u16));
        let row = match self.running {
            Some((word, row)) if word == function => row,
            _ => *self.rows.entry((function, machine.memory().read(function.datum()))).or_insert_with(|| {
                let view = self.layout.view(machine);
                let name = view.frames().next().map_or("(no frame)".into(), |frame| view.frame_name(frame));
                self.by_function.push((name, 0));
                self.by_function.len() - 1
            }),
        };
        self.by_function[row].1 += 1;
        self.running = Some((function, row));
    }

    pub fn show(&self) {
        let routines = self.microcode.symbols().routines().iter();
        table("microroutine", routines.map(|routine| (&*routine.name, self.by_address[routine.range()].iter().sum())));
        table("function", self.by_function.iter().map(|(name, cycles)| (name.as_str(), *cycles)));
    }
}

fn table<'a>(heading: &str, counts: impl Iterator<Item = (&'a str, u64)>) {
    let mut sums: BTreeMap<&str, u64> = BTreeMap::new();
    counts.filter(|&(_, cycles)| cycles > 0).for_each(|(name, cycles)| *sums.entry(name).or_default() += cycles);
    let total: u64 = sums.values().sum();
    let mut rows = Vec::from_iter(sums);
    rows.sort_by_key(|&(_, cycles)| Reverse(cycles));
    eprintln!("\n{total:>12} cycles by {heading}");
    for (name, cycles) in rows.into_iter().take(ROWS) {
        eprintln!("{cycles:>12} {:>5.1}% {name}", 100.0 * cycles as f64 / total as f64);
    }
}
