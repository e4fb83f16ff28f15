//! Cycles, registers and the stack as text.

use elis_assembler::Microcode;
use elis_emulator::{Cycle, Machine, Place, Pointer};
use elis_inspect::Layout;
use elis_profile::{cycle_line, place_name, registers};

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
        (!cycle.is_stall()).then(|| cycle_line(self.microcode.symbols(), &self.layout, cycle, after))
    }

    /// The registers, the top of the stack, and the frames.
    pub fn state(&self, machine: &Machine, stack_words: usize) {
        let view = self.layout.view(machine);
        let show = |place| {
            let word = machine.get(place);
            eprintln!(
                "  {:<12} {word:?}  {}",
                place_name(self.microcode.symbols(), place),
                view.print(word, LONG_VALUE)
            );
        };
        eprintln!("registers:");
        registers().for_each(show);
        eprintln!("stack:");
        (0..=machine.pointer(Pointer::Sp)).rev().take(stack_words).map(Place::Stack).for_each(show);
        eprintln!("frames ({}):", view.frames().count());
        for frame in view.frames().take(FRAMES_SHOWN) {
            let slots = machine.stack()[frame.address + 1..].iter().take(3).map(|&word| view.print(word, SHORT_VALUE));
            eprintln!("  {:>5} {:<28} {}", frame.address, view.frame_name(frame), Vec::from_iter(slots).join(" | "));
        }
    }
}
