//! The machine's places, as the microcode names them.

use elis_assembler::{Register, Symbols};
use elis_emulator::Place;

/// Every word of every register.
pub fn registers() -> impl Iterator<Item = Place> {
    let words = |register| match register {
        Register::General(number) => [Some(Place::Register(number)), None],
        Register::Mgr(mgr) => [Some(Place::Car(mgr)), Some(Place::Cdr(mgr))],
        Register::Pointer(pointer) => [Some(Place::Pointer(pointer)), None],
        Register::Q => [Some(Place::Q), None],
    };
    Register::all().flat_map(words).flatten().chain([Place::Reply, Place::StackLimit])
}

/// Such as `value`, `args.car` or `stack[300]`.
pub fn place_name(symbols: &Symbols, place: Place) -> String {
    let name = |register| symbols.register_name(register);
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
