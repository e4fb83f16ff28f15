//! Where the datapath's boxes stand in the room that there is, and how each wire runs between them.

use super::canvas::{Frame, Point};
use super::paths::{Path, Sink, Unit};

const WIDEST: i32 = 112;

pub(super) struct FloorPlan {
    pub registers: Frame,
    pub stack: Frame,
    pub mgrs: Frame,
    pub alu: Frame,
    pub sequencer: Frame,
    pub memory: Frame,
    /// The columns of the two operand buses.
    pub a_bus: i32,
    pub b_bus: i32,
}

impl FloorPlan {
    pub const NARROWEST: i32 = 48;
    pub const LOWEST: i32 = 15;

    /// Spare rows go to the contents of the four MGRs, and to the words on top of the stack.
    pub fn new(width: i32, height: i32) -> Option<FloorPlan> {
        if width < FloorPlan::NARROWEST || height < FloorPlan::LOWEST {
            return None;
        }
        let (width, spare) = (width.min(WIDEST), height - FloorPlan::LOWEST);
        let more_mgrs = if spare >= 4 { 4 } else { 0 };
        let more_stack = (spare - more_mgrs).min(4);
        let gap = if width >= 76 { 3 } else { 2 };
        let left_width = (width - 3 * gap - 2) / 2;
        let a_bus = 2 + left_width + gap;
        let right = a_bus + 2 * gap;

        let on_left = |y, height| Frame { x: 3, y, width: left_width, height };
        let on_right = |y, height| Frame { x: right, y, width: width - 2 - right, height };
        Some(FloorPlan {
            registers: on_left(1, 5),
            stack: on_left(6, 4 + more_stack),
            mgrs: on_left(10 + more_stack, 5 + more_mgrs),
            alu: on_right(1, 5),
            sequencer: on_right(6, 5),
            memory: on_right(11 + more_stack, 4 + more_mgrs.min(2)),
            a_bus,
            b_bus: a_bus + gap,
        })
    }

    pub fn unit(&self, unit: Unit) -> Frame {
        match unit {
            Unit::Registers => self.registers,
            Unit::Stack => self.stack,
            Unit::Mgrs => self.mgrs,
        }
    }

    /// The rows inside a unit for what it gives to A, what it gives to B, and what it takes. The stack moves one word
    /// in a cycle, so it has one row for all three, under the row of its address.
    pub fn rows(unit: Unit) -> [i32; 3] {
        if unit == Unit::Stack { [1; 3] } else { [0, 1, 2] }
    }

    /// The corners of a wire, from the edge of the box that it leaves to the head of its arrow.
    pub fn route(&self, path: Path) -> Vec<Point> {
        let row = |unit, port: usize| self.unit(unit).y + 1 + FloorPlan::rows(unit)[port];
        let (left, out, into) = (self.registers.x, self.registers.right(), self.alu.x - 1);
        let operand = |unit, port: usize, bus, sink| {
            let to = match sink {
                Sink::Alu => self.alu.y + 1 + port as i32,
                Sink::Sequencer => self.sequencer.y + 1,
                Sink::Memory => self.memory.y + 1,
            };
            vec![(out, row(unit, port)), (bus, row(unit, port)), (bus, to), (into, to)]
        };
        let far = self.alu.right();
        let result = |to| vec![(far - 2, self.alu.y), (far - 2, 0), (0, 0), (0, to), (left - 1, to)];
        let beside = |from, to| vec![(left, from), (1, from), (1, to), (left - 1, to)];
        let down = |to| vec![(far, self.alu.y + 3), (far + 2, self.alu.y + 3), (far + 2, to), (far + 1, to)];
        let (word, cell) = (row(Unit::Stack, 2), row(Unit::Mgrs, 2));
        match path {
            Path::A(unit, sink) => operand(unit, 0, self.a_bus, sink),
            Path::B(unit, sink) => operand(unit, 1, self.b_bus, sink),
            Path::Result(unit) => result(row(unit, 2)),
            Path::StackAddress => result(self.stack.y + 1),
            Path::MemoryAddress => down(self.memory.y + 1),
            Path::Load(unit) => beside(word, row(unit, 2)),
            Path::Store(unit) => beside(row(unit, 2), word),
            Path::Flags => down(self.sequencer.y + 1),
            Path::Jump => down(self.sequencer.y + 3),
            Path::Call => vec![(into + 1, word), (out + 1, word)],
            Path::Return => vec![(out, word), (into, word)],
            Path::Read => vec![(into + 1, cell), (out + 1, cell)],
            Path::Write => vec![(out, cell), (into, cell)],
        }
    }
}
