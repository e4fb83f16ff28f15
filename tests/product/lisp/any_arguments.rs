//! Every public function, called on arguments of any kind, returns or signals an error, and leaves the heap sound.
//! On circular data it may instead run until it is interrupted. `ELIS_TEST_CALLS` sets the calls of each function.

use elis_assembler::Microcode;
use elis_emulator::{Cycles, Machine, Stop, Word};
use elis_host::MemoryHost;

use crate::support::boot;
use crate::support::session::Session;

const DRIVER: &str = include_str!("arguments.tao");
const USUAL_CALLS: u64 = 5;
const CYCLES_PER_CALL: Cycles = Cycles(400_000_000);
const CYCLES_ON_CIRCULAR_DATA: Cycles = Cycles(3_000_000);
/// The register that holds the end of the heap's used part.
const FREE: u8 = 17;
/// Their job is to end the run, to save it, or to take over the prompt.
const LEFT_OUT: [&str; 6] = ["break", "exit", "save-image", "prolog", "ghc", "reps"];

/// What this test asks of a listener.
impl Session {
    /// What is printed, if the prompt comes back in time.
    fn answer(&mut self, typed: &str, limit: Cycles) -> Result<String, Stop> {
        let (printed, stop) = self.type_in(typed, limit);
        printed.strip_suffix("> ").filter(|_| stop == Stop::InputNotReady).map(|it| it.trim().to_owned()).ok_or(stop)
    }

    fn ask(&mut self, form: &str) -> String {
        self.answer(&format!("{form}\n"), CYCLES_PER_CALL).unwrap_or_else(|stop| panic!("{form}: {stop:?}"))
    }

    /// A call that waits for the terminal is interrupted too.
    fn call(&mut self, form: &str, is_circular: bool) -> Result<(), String> {
        let limit = if is_circular { CYCLES_ON_CIRCULAR_DATA } else { CYCLES_PER_CALL };
        match self.answer(&format!("{form}\n"), limit) {
            Ok(answer) if answer.ends_with("returned") || answer.ends_with("signalled") => Ok(()),
            Ok(answer) => Err(answer.chars().take(300).collect()),
            Err(stop) if stop == Stop::InputNotReady || (stop == Stop::Limit && is_circular) => {
                self.host.console.raise_interrupt();
                self.machine.set_interrupt(true);
                let stopped = self.answer("", CYCLES_PER_CALL);
                stopped
                    .and_then(|_| self.answer(":top\n", CYCLES_PER_CALL))
                    .map(drop)
                    .map_err(|stop| format!("{stop:?} after an interrupt"))
            }
            Err(stop) => Err(format!("{stop:?}")),
        }
    }
}

/// The first cell with a word that has no tag, or that points past the heap or to the wrong kind of cell.
fn unsound_cell(machine: &Machine, microcode: &Microcode) -> Option<u32> {
    let symbols = microcode.symbols();
    let constant = |name| symbols.constant(name).expect("a constant") as u8;
    let (pointer_bit, block_bit) = (constant("pointer-bit"), constant("block-bit"));
    let headers = [symbols.tag("header"), symbols.tag("code-header")];
    // The key of a clause whose first argument is any cons.
    let any_cons = symbols.tag("pattern").map(|tag| Word::new(tag, 0));
    let mut is_tag = [false; 256];
    symbols.tags().for_each(|(_, tag)| is_tag[usize::from(tag.0)] = true);
    let (memory, end) = (machine.memory(), machine.register(FREE).datum());
    let is_sound = |word: Word| {
        let (tag, target) = (word.tag().0, word.datum());
        let starts_block = || headers.contains(&Some(memory.read(target).car.tag()));
        let points = tag & pointer_bit != 0 && Some(word) != any_cons;
        is_tag[usize::from(tag)] && (!points || target < end && starts_block() == (tag & block_bit != 0))
    };
    (0..end).find(|&address| !(is_sound(memory.read(address).car) && is_sound(memory.read(address).cdr)))
}

/// Numbers below a bound, the same for the same seed.
fn seeded(seed: &str) -> impl FnMut(u64) -> u64 {
    let mut state = seed.bytes().fold(1, |sum: u64, byte| sum.wrapping_mul(131).wrapping_add(byte.into()));
    move |bound| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % bound
    }
}

#[test]
fn every_function_returns_or_signals_and_leaves_the_heap_sound() {
    let calls = std::env::var("ELIS_TEST_CALLS").map_or(USUAL_CALLS, |it| it.parse().expect("a number of calls"));
    let microcode = boot().1;
    let mut listener = Session::new(MemoryHost::new().with_file("driver.tao", DRIVER));
    listener.ask("(load \"driver.tao\")");
    let [kinds, endless] = ["(length *specimens*)", "*endless*"].map(|it| listener.ask(it).parse::<u64>().expect(it));
    let functions = listener.ask("(list-functions)");
    assert!(listener.ask("(list (try 'car 4) (try 'car 8))").ends_with("(returned signalled)"));
    let fresh = listener.machine.clone();

    let (mut tried, mut faults) = (0, String::new());
    for line in functions.lines() {
        let [name, least, most] = line.split(' ').collect::<Vec<_>>()[..] else { continue };
        if LEFT_OUT.contains(&name) {
            continue;
        }
        let [least, most] = [least, most].map(|it| it.parse::<u64>().expect("a count"));
        let mut below = seeded(name);
        listener = Session::new(MemoryHost::new());
        listener.machine = fresh.clone();
        tried += 1;
        let outcome = (0..calls).try_for_each(|_| {
            let count = least + below(2) * below(most - least + 1);
            let numbers: Vec<u64> = (0..count).map(|_| below(kinds)).collect();
            let form = format!("(try '{name}{})", numbers.iter().map(|it| format!(" {it}")).collect::<String>());
            listener.call(&form, numbers.iter().any(|&it| it < endless)).map_err(|fault| format!("{form}: {fault}"))
        });
        if let Err(fault) = outcome.and_then(|()| listener.call("(try 'gc)", false)) {
            faults += &format!("{name}: {fault}\n");
        } else if let Some(address) = unsound_cell(&listener.machine, &microcode) {
            faults += &format!("{name}: cell {address} is {:?}\n", listener.machine.memory().read(address));
        }
    }
    assert!(faults.is_empty(), "the numbers count from 0 in *specimens* of arguments.tao\n{faults}");
    assert!(tried > 300, "only {tried} functions were found");
}
