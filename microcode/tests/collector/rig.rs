//! Puts a world into a machine, calls the microcode, and takes the world out again.

use std::sync::LazyLock;

use elis_assembler::{Microcode, Register, SourceFile, assemble};
use elis_emulator::{Cycles, EngineKind, Machine, Memory, Place, Pointer, STACK_WORDS, Stop, Tag, Unplugged, Word};

use crate::model::{World, is_pointer};

const CYCLE_LIMIT: Cycles = Cycles(200_000_000);
/// The registers that a collection leaves alone, besides `nil` and `arity`.
const KEPT: [&str; 6] = ["true", "fp", "dynamic", "choice", "count", "exit"];

static MICROCODE: LazyLock<Microcode> = LazyLock::new(|| assemble_with(&[]));

/// The same with small measures, so that a small heap is collected as a large one is.
static MINIATURE: LazyLock<Microcode> =
    LazyLock::new(|| assemble_with(&[("window-shift", 8), ("slab-shift", 6), ("poll-mask", 3)]));

/// The most cells that the miniature's windows cover.
pub const MINIATURE_CELLS: usize = 32 << 8;

fn assemble_with(constants: &[(&str, u32)]) -> Microcode {
    let change = |text: String, (name, value): &(&str, u32)| {
        text.replace(&format!("constant {name} ="), &format!("constant {name} = {value} ;"))
    };
    let file = |(name, text): (&str, &str)| SourceFile::new(name, &constants.iter().fold(text.to_owned(), change));
    assemble(elis_microcode::sources().map(file).collect()).unwrap_or_else(|errors| panic!("{errors}"))
}

/// What happens while the miniature collects.
#[derive(Clone, Copy, Debug)]
pub enum Disturbance {
    None,
    /// An alert all the time, as after a tick of the timer, but no Ctrl-C.
    Alert,
    /// Ctrl-C, so many cycles in.
    CtrlC(u64),
}

pub fn constant(name: &str) -> usize {
    MICROCODE.symbols().constant(name).expect("a constant of the microcode") as usize
}

pub fn word(tag: &str, datum: usize) -> Word {
    Word::new(MICROCODE.symbols().tag(tag).expect("a tag of the microcode"), datum as u32)
}

pub fn register(name: &str) -> u8 {
    match MICROCODE.symbols().register(name) {
        Some(Register::General(number)) => number,
        _ => panic!("{name} is no general register"),
    }
}

/// The cells of the symbols that the microcode knows by their addresses.
pub fn known_cells() -> usize {
    MICROCODE.symbols().records("symbol").count() * constant("symbol-cells")
}

fn value_of(symbol: &str) -> Place {
    Place::MemoryCdr(constant(symbol) as u32)
}

fn named(name: &str) -> Place {
    Place::Register(register(name))
}

/// Calls a routine with `sp` at `top`, and runs until it has returned.
fn call(machine: &mut Machine, engine: EngineKind, routine: &str, top: usize, disturbance: Disturbance) {
    let [start, back] = [routine, "reset"].map(|name| MICROCODE.symbols().label(name).expect("a label"));
    machine.set(Place::Stack(top as u16 + 1), Word::new(Tag::RETURN, back.index() as u32)).unwrap();
    machine.set(Place::Pointer(Pointer::Sp), Word(top as u32 + 1)).unwrap();
    machine.set_address(start);
    let (mut engine, stops) = (engine.build(), [back].into_iter().collect());
    let mut stop = Stop::Limit;
    match disturbance {
        Disturbance::None => {}
        Disturbance::Alert => machine.set(Place::StackLimit, Word::ZERO).unwrap(),
        Disturbance::CtrlC(after) => {
            stop = machine.run_until(&mut *engine, &mut Unplugged, machine.cycles() + Cycles(after), &stops);
            machine.set_interrupt(true);
        }
    }
    if stop == Stop::Limit {
        stop = machine.run_until(&mut *engine, &mut Unplugged, CYCLE_LIMIT, &stops);
    }
    assert_eq!(machine.interrupt(), matches!(disturbance, Disturbance::CtrlC(_)), "the interrupt flag");
    assert_eq!(stop, Stop::Breakpoint, "at {}", MICROCODE.symbols().describe(machine.address()));
    assert_eq!(usize::from(machine.pointer(Pointer::Sp)), top, "sp after {routine}");
}

/// The world after one collection on a machine with so many cells, and the cycles that it took.
pub fn collect(world: &World, cells: usize, engine: EngineKind) -> (World, u64) {
    collect_on(&MICROCODE, world, cells, engine, Disturbance::None)
}

/// The same, a window at a time.
pub fn collect_in_miniature(world: &World, disturbance: Disturbance) -> (World, u64) {
    collect_on(&MINIATURE, world, 4 * Memory::MIN_CELLS, EngineKind::Fast, disturbance)
}

fn collect_on(
    microcode: &Microcode,
    world: &World,
    cells: usize,
    engine: EngineKind,
    disturbance: Disturbance,
) -> (World, u64) {
    let mut machine = Machine::new(microcode.words().iter().copied().collect(), cells).unwrap();
    machine.memory_mut().load(0, world.memory.iter().copied()).unwrap();
    let (nil, untouched, stale) = (word("nil", 0), word("fixnum", 12345), word("cons", world.memory.len() + 7));
    let state = [
        (value_of("free-symbol"), word("fixnum", world.memory.len())),
        (value_of("static-end-symbol"), word("fixnum", world.static_end)),
        (value_of("stress-symbol"), nil),
        (named("nil"), nil),
        (named("arity"), word("fixnum", world.arity)),
    ];
    state.into_iter().for_each(|(place, word)| machine.set(place, word).unwrap());
    call(&mut machine, engine, "start-heap", 0, Disturbance::None);

    // The table holds whatever the last collection left there, and so does the stack above sp.
    let table = machine.get(value_of("top-symbol")).datum()..cells as u32;
    let junk = table.flat_map(|cell| [Place::MemoryCar(cell), Place::MemoryCdr(cell)]);
    junk.for_each(|place| machine.set(place, Word(0xDEAD_BEEF)).unwrap());
    let stack = (0..STACK_WORDS).map(|slot| (Place::Stack(slot as u16), *world.stack.get(slot).unwrap_or(&stale)));
    let roots = (0..).map(Place::Register).zip(world.roots);
    let kept = KEPT.map(|name| (named(name), untouched));
    stack.chain(roots).chain(kept).for_each(|(place, word)| machine.set(place, word).unwrap());

    machine.set(Place::Q, Word(constant("may-stop") as u32)).unwrap();
    let start = machine.cycles();
    call(&mut machine, engine, "collect-garbage", world.stack.len() - 1, disturbance);

    let (stack, above) = machine.stack().split_at(world.stack.len());
    let free = machine.get(named("free"));
    assert_eq!(free, word("cons", free.datum() as usize), "free");
    assert_eq!(machine.get(named("young")), free, "young");
    assert_eq!(KEPT.map(|name| machine.get(named(name))), [untouched; KEPT.len()], "{KEPT:?}");
    assert_eq!(machine.get(value_of("collections-symbol")), word("fixnum", 1), "%collections");
    assert_eq!(above.iter().find(|&&word| is_pointer(word)), None, "a pointer above sp");
    let after = World {
        memory: (0..free.datum()).map(|address| machine.memory().read(address)).collect(),
        roots: std::array::from_fn(|number| machine.register(number as u8)),
        stack: stack.to_vec(),
        ..*world
    };
    (after, (machine.cycles() - start).0)
}
