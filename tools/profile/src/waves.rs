//! Cycles as a value change dump, the waveform format of IEEE 1364.
//!
//! The clock rises as a cycle begins. The buses hold their values throughout it, and registers change as it ends.

use std::io::{self, Write};

use elis_assembler::Symbols;
use elis_emulator::{Cycle, Cycles, Execution, Machine, MemoryOp, Place};
use elis_inspect::Layout;
use vcd::{IdCode, TimescaleUnit, Value, VarType, Writer};

use crate::names::{place_name, registers};

/// A name, a width in bits, and the value in a cycle: `None` if nothing drives it.
type Bus = (&'static str, u32, fn(&Cycle) -> Option<u64>);

const BUSES: [Bus; 16] = [
    ("cycle", 64, |cycle| Some(cycle.number.0)),
    ("microaddress", 14, |cycle| Some(cycle.address.index() as u64)),
    ("stall", 1, |cycle| Some(cycle.is_stall().into())),
    ("branch_taken", 1, |cycle| holds(cycle, |it| it.taken)),
    ("a", 32, |cycle| Some(cycle.execution?.a.0.into())),
    ("b", 32, |cycle| Some(cycle.execution?.b.0.into())),
    ("result", 32, |cycle| Some(cycle.execution?.result.0.into())),
    ("stack_read", 1, |cycle| holds(cycle, |it| it.stack.is_some_and(|stack| !stack.is_write))),
    ("stack_write", 1, |cycle| holds(cycle, |it| it.stack.is_some_and(|stack| stack.is_write))),
    ("stack_address", 15, |cycle| Some(cycle.execution?.stack?.address.into())),
    ("stack_word", 32, |cycle| Some(cycle.execution?.stack?.word.0.into())),
    ("memory_read", 1, |cycle| holds(cycle, |it| it.access.is_some_and(|it| it.operation == MemoryOp::Read))),
    ("memory_write", 1, |cycle| holds(cycle, |it| it.access.is_some_and(|it| it.operation != MemoryOp::Read))),
    ("memory_busy", 1, |cycle| Some(u64::from(cycle.under_way.is_some()) | holds(cycle, |it| it.access.is_some())?)),
    ("memory_address", 24, |cycle| Some(cycle.execution?.access?.address.into())),
    ("memory_cell", 64, |cycle| Some(cycle.execution?.access?.cell.to_bits())),
];

fn holds(cycle: &Cycle, test: fn(Execution) -> bool) -> Option<u64> {
    Some(cycle.execution.is_some_and(test).into())
}

struct Signal {
    code: IdCode,
    width: u32,
    /// The value last written, once there is one.
    shown: Option<Option<u64>>,
}

impl Signal {
    fn declare(writer: &mut Writer<impl Write>, kind: VarType, name: &str, width: u32) -> io::Result<Signal> {
        // Viewers take a dot for a step in the hierarchy, and a space ends a name.
        let name = name.replace(|character: char| !character.is_ascii_alphanumeric() && character != '-', "_");
        Ok(Signal { code: writer.add_var(kind, width, &name, None)?, width, shown: None })
    }

    fn show(&mut self, writer: &mut Writer<impl Write>, value: Option<u64>) -> io::Result<()> {
        let bit = |number: u32| value.map_or(Value::Z, |value| Value::from(value >> number & 1 == 1));
        // A reader extends the first bit written, so leading zeros can be left out.
        let bits = value.map_or(1, |value| (u64::BITS - value.leading_zeros()).clamp(1, self.width));
        match self.width {
            _ if self.shown.replace(value) == Some(value) => Ok(()),
            1 => writer.change_scalar(self.code, bit(0)),
            _ => writer.change_vector(self.code, (0..bits).rev().map(bit)),
        }
    }
}

pub struct Waves<'a, W: Write> {
    writer: Writer<W>,
    symbols: &'a Symbols,
    layout: Box<Layout<'a>>,
    clock: Signal,
    /// The name of the running microroutine, as a string signal, and its last value.
    routine: (IdCode, String),
    buses: Vec<Signal>,
    registers: Vec<(Place, Signal)>,
    /// The last time written, in nanoseconds.
    time: Option<u64>,
}

impl<'a, W: Write> Waves<'a, W> {
    pub fn new(output: W, symbols: &'a Symbols) -> io::Result<Waves<'a, W>> {
        let mut writer = Writer::new(output);
        writer.version(concat!("elis ", env!("CARGO_PKG_VERSION")))?;
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module("elis")?;
        let clock = Signal::declare(&mut writer, VarType::Wire, "clock", 1)?;
        let routine = (writer.add_var(VarType::String, 1, "routine", None)?, String::new());
        let buses = BUSES.iter().map(|&(name, width, _)| Signal::declare(&mut writer, VarType::Wire, name, width));
        let buses = buses.collect::<io::Result<_>>()?;
        writer.add_module("registers")?;
        let declare = |place: Place| {
            let (name, width) = (place_name(symbols, place), place.mask().count_ones());
            Ok((place, Signal::declare(&mut writer, VarType::Reg, &name, width)?))
        };
        let registers = registers().map(declare).collect::<io::Result<_>>()?;
        writer.upscope()?;
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Waves {
            writer,
            symbols,
            layout: Box::new(Layout::new(symbols)),
            clock,
            routine,
            buses,
            registers,
            time: None,
        })
    }

    pub fn record(&mut self, cycle: &Cycle, after: &Machine) -> io::Result<()> {
        let start = cycle.number.0.saturating_mul(Cycles::NANOSECONDS);
        if self.time != Some(start) {
            // After a gap, a register is known to have held its value only if this cycle leaves it alone.
            self.writer.timestamp(start)?;
            for (place, signal) in &mut self.registers {
                let is_known = cycle.writes().all(|written| written != *place);
                signal.show(&mut self.writer, is_known.then(|| after.get(*place).0.into()))?;
            }
        }
        self.clock.show(&mut self.writer, Some(1))?;
        let piece = self.layout.view(after).piece_at(cycle.address).map(|piece| piece.label.replace(' ', "_"));
        let routine = self.symbols.routine_at(cycle.address).map(|routine| routine.name.as_str());
        let routine = routine.or(piece.as_deref()).unwrap_or("?");
        if self.routine.1 != routine {
            self.routine.1 = routine.into();
            self.writer.change_string(self.routine.0, routine)?;
        }
        for (signal, (.., value)) in self.buses.iter_mut().zip(BUSES) {
            signal.show(&mut self.writer, value(cycle))?;
        }

        self.writer.timestamp(start.saturating_add(Cycles::NANOSECONDS / 2))?;
        self.clock.show(&mut self.writer, Some(0))?;

        self.writer.timestamp(*self.time.insert(start.saturating_add(Cycles::NANOSECONDS)))?;
        let mut registers = self.registers.iter_mut();
        registers.try_for_each(|(place, signal)| signal.show(&mut self.writer, Some(after.get(*place).0.into())))
    }

    pub fn comment(&mut self, text: &str) -> io::Result<()> {
        self.writer.comment(text)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
