//! The microcode, with what it says of Lisp's data.

use std::borrow::Cow;

use elis_assembler::Microcode;
use elis_emulator::Machine;
use elis_inspect::Layout;

self_cell::self_cell! {
    pub(crate) struct Program {
        owner: Microcode,
        #[covariant]
        dependent: Layout,
    }
}

impl Program {
    pub fn of(microcode: Microcode) -> Program {
        Program::new(microcode, |microcode| Layout::new(microcode.symbols()))
    }

    pub fn microcode(&self) -> &Microcode {
        self.borrow_owner()
    }

    pub fn named(&self, machine: &Machine) -> Cow<'_, Microcode> {
        self.layout().view(machine).naming(self.microcode())
    }

    pub fn layout(&self) -> &Layout<'_> {
        self.borrow_dependent()
    }
}
