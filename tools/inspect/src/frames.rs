//! The frames on the stack.

use elis_assembler::Register;
use elis_emulator::Word;

use crate::view::View;

/// The frame of a running function or clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The stack address that `fp` holds while it runs. Its slots follow.
    pub address: usize,
    /// The function or clause; or, while a call is being made, the name.
    pub function: Word,
}

impl View<'_> {
    /// From the newest to the oldest. Each caller must lie lower on the stack, so a broken chain ends.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        let word = |address: usize, offset: &str| {
            self.machine.stack().get(address.checked_add_signed(self.constant(offset)? as isize)?).copied()
        };
        let frame = move |link: Word| {
            let address = Some(link.datum() as usize).filter(|&address| address > 0)?;
            Some(Frame { address, function: word(address, "frame-function")? })
        };
        let newest = match self.layout.frame_pointer {
            Some(Register::General(number)) => frame(self.machine.register(number)),
            _ => None,
        };
        std::iter::successors(newest, move |callee| {
            frame(word(callee.address, "frame-caller")?).filter(|caller| caller.address < callee.address)
        })
    }

    /// The name of a frame's function.
    pub fn frame_name(&self, frame: Frame) -> String {
        self.print(self.name_of(frame.function).unwrap_or(frame.function), 60)
    }
}
