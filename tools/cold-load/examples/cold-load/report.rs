//! Cycles, registers and the stack as text.

use elis_assembler::{Microcode, Register};
use elis_emulator::{Cycle, Machine, Place, Pointer, Stop};
use elis_inspect::{Layout, explain};

const FRAMES_SHOWN: usize = 30;
const SHORT_VALUE: usize = 50;
const LONG_VALUE: usize = 140;

pub struct Report<'a> {
    microcode: &'a Microcode,
    layout: Layout<'a>,
}

impl<'a> Report<'a> {
    pub fn new(microcode: &'a Microcode) -> Report<'a> {
        Report { microcode, layout: Layout::new(microcode.symbols()) }
    }

    /// A microinstruction and what it wrote. A stall has no line.
    pub fn line(&self, cycle: &Cycle, after: &Machine) -> Option<String> {
        cycle.execution?;
        let (symbols, view) = (self.microcode.symbols(), self.layout.view(after));
        let text = symbols.disassemble_word(after.control_store()[cycle.address], cycle.address);
        let written = |place| format!("{} = {}", self.name(place), view.print(after.get(place), SHORT_VALUE));
        let writes: Vec<String> = cycle.writes().map(written).collect();
        Some(format!("{:>10} {:<24} {text:<60} ; {}", cycle.number, symbols.describe(cycle.address), writes.join(", ")))
    }

    pub fn post_mortem(&self, machine: &Machine, stop: Stop, stack_words: usize) {
        eprintln!("\ncycle {}: {}", machine.cycles(), explain(self.microcode, machine, stop));
        for &origin in self.microcode.origin(machine.address()) {
            let (file, text) = (self.microcode.files()[origin.file].name(), self.microcode.line(origin));
            eprintln!("  {file}:{}: {}", origin.line, text.unwrap_or_default().trim());
        }

        let view = self.layout.view(machine);
        let show = |place| {
            let word = machine.get(place);
            eprintln!("  {:<12} {word:?}  {}", self.name(place), view.print(word, LONG_VALUE));
        };
        eprintln!("registers:");
        for register in Register::all() {
            match register {
                Register::General(number) => show(Place::Register(number)),
                Register::Mgr(mgr) => [Place::Car(mgr), Place::Cdr(mgr)].into_iter().for_each(show),
                Register::Pointer(pointer) => show(Place::Pointer(pointer)),
                Register::Q => show(Place::Q),
            }
        }
        eprintln!("stack:");
        (0..=machine.pointer(Pointer::Sp)).rev().take(stack_words).map(Place::Stack).for_each(show);
        eprintln!("frames ({}):", view.frames().count());
        for frame in view.frames().take(FRAMES_SHOWN) {
            let slots = machine.stack()[frame.address + 1..].iter().take(3).map(|&word| view.print(word, SHORT_VALUE));
            eprintln!("  {:>5} {:<28} {}", frame.address, view.frame_name(frame), Vec::from_iter(slots).join(" | "));
        }
    }

    fn name(&self, place: Place) -> String {
        let name = |register| self.microcode.symbols().register_name(register);
        match place {
            Place::Register(number) => name(Register::General(number)),
            Place::Car(mgr) => name(Register::Mgr(mgr)) + ".car",
            Place::Cdr(mgr) => name(Register::Mgr(mgr)) + ".cdr",
            Place::Pointer(pointer) => name(Register::Pointer(pointer)),
            Place::Q => name(Register::Q),
            Place::Reply => "reply".into(),
            Place::StackLimit => "stack-limit".into(),
            Place::Stack(address) => format!("stack[{address}]"),
            Place::MemoryCar(address) => format!("{address}.car"),
            Place::MemoryCdr(address) => format!("{address}.cdr"),
        }
    }
}
