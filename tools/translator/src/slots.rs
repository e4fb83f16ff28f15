//! The register file as native code sees it. While that runs, some slots that no register has hold the rest of what it
//! needs of the core.

use elis_emulator::{Core, Cycles, MemoryOp, Place, Pointer, Port, STACK_WORDS, Word};

use crate::site::Site;

pub const POINTER_MASK: u32 = STACK_WORDS as u32 - 1;

pub const SP: u8 = of(Place::Pointer(Pointer::Sp));
/// `stack-limit`, with the interrupt flag as its sign: it is less than `sp` just when the machine is alert.
pub const ALERT: u8 = 43;
pub const INTERRUPT: u32 = 1 << 31;
pub const CARRY: u8 = 46;
/// The address of the access that is under way, with its operation as a tag.
pub const PORT: u8 = 47;
/// The cells below this are fitted, and their pages are already noted as written.
pub const FRONTIER: u8 = 48;
pub const COUNT: usize = 49;

/// A read is the commonest access, and has the tag 0, which costs nothing to put on.
const OPERATIONS: [MemoryOp; 4] = [MemoryOp::Read, MemoryOp::WriteCell, MemoryOp::WriteCar, MemoryOp::WriteCdr];

pub fn operation_tag(operation: MemoryOp) -> u32 {
    (OPERATIONS.iter().position(|&known| known == operation).unwrap_or(0) as u32) << Word::DATUM_BITS
}

/// The slot of a register.
pub const fn of(place: Place) -> u8 {
    place.slot().expect("it is a register")
}

/// The bits that a slot can have.
pub fn mask(slot: u8) -> u32 {
    match slot {
        CARRY => 1,
        _ if (SP..SP + Pointer::ALL.len() as u8).contains(&slot) => POINTER_MASK,
        _ => u32::MAX,
    }
}

/// The slots in a set.
pub fn each(mut set: u64) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || (set != 0).then(|| set.trailing_zeros() as u8).inspect(|_| set &= set - 1))
}

/// Makes the core ready for native code, which trusts the pointers and the frontier to be within their arrays.
pub fn pack(core: &mut Core, frontier: usize) {
    assert!((SP..ALERT).all(|slot| core.file[usize::from(slot)].0 <= POINTER_MASK));
    let limit = core.file[usize::from(of(Place::StackLimit))].0;
    let packed = [
        (ALERT, if core.interrupt { limit | INTERRUPT } else { limit }),
        (CARRY, core.carry.into()),
        (PORT, core.port.address | operation_tag(core.port.operation)),
        (FRONTIER, frontier.min(core.memory.size()) as u32),
    ];
    packed.into_iter().for_each(|(slot, bits)| core.file[usize::from(slot)] = Word(bits));
}

/// Undoes that, once native code has left at `end` and its cycles have been counted.
pub fn unpack(core: &mut Core, end: Site) {
    let [alert, carry, port, _] =
        [ALERT, CARRY, PORT, FRONTIER].map(|slot| std::mem::take(&mut core.file[usize::from(slot)]));
    core.file[usize::from(of(Place::StackLimit))] = Word(alert.0 & POINTER_MASK);
    (core.carry, core.address) = (carry.0 != 0, end.address());
    if let Some(busy) = end.busy() {
        let (ready, operation) = (core.cycles + Cycles(busy.cycles_left.into()), OPERATIONS[usize::from(port.tag().0)]);
        core.port = Port { ready, address: port.datum(), operation, mgr: busy.mgr };
    }
}
