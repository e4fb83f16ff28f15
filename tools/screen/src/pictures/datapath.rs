//! The datapath in one cycle. The boxes on the left hold words, and show them as Lisp. The A and B buses carry them to
//! the ALU, the sequencer and memory on the right, which see only tags and data. The result comes back over the top.

use elis_assembler::Register;
use elis_emulator::{Cycle, Execution, MemoryOp, Place, Pointer, Transfer};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::Widget;

use super::canvas::{Canvas, Ink, Weight, columns};
use super::floor_plan::FloorPlan;
use super::paths::{Path, Paths, Unit};
use super::{Scene, transfers, wording};

/// The cycle that is about to run. It is complete in 58 by 15; in much less, it becomes a list of the transfers.
pub struct Datapath<'a> {
    scene: Scene<'a>,
}

impl<'a> Datapath<'a> {
    pub fn new(scene: Scene<'a>) -> Datapath<'a> {
        Datapath { scene }
    }
}

impl Widget for Datapath<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let scene = self.scene;
        let mut canvas = Canvas::new(area, buffer, scene.theme);
        let Some(plan) = FloorPlan::new(canvas.width(), canvas.height()) else {
            return transfers::draw(&scene, &mut canvas, 0);
        };
        let paths = scene.cycle.as_ref().map(Paths::of).unwrap_or_default();
        let below = plan.mgrs.bottom() + 2;
        let mut diagram = Diagram { scene, canvas, plan, paths };
        diagram.wiring();
        diagram.contents();
        match scene.cycle {
            Ok(cycle) => diagram.cycle(&cycle),
            Err(_) => diagram.canvas.row(diagram.plan.sequencer, 0, &[("HALTED", Ink::Alarm)]),
        }
        transfers::draw(&scene, &mut diagram.canvas, below);
    }
}

struct Diagram<'a, 'b> {
    scene: Scene<'a>,
    canvas: Canvas<'b>,
    plan: FloorPlan,
    paths: Paths,
}

fn ink_of(path: Path) -> Ink {
    match path {
        Path::A(..) => Ink::A,
        Path::B(..) => Ink::B,
        Path::Result(_) | Path::StackAddress | Path::MemoryAddress | Path::Flags | Path::Jump => Ink::Result,
        Path::Load(_) | Path::Store(_) | Path::Call | Path::Return | Path::Read | Path::Write => Ink::Transfer,
    }
}

impl Diagram<'_, '_> {
    fn wiring(&mut self) {
        let Diagram { canvas, plan, paths, .. } = self;
        let boxes = [
            (plan.registers, " registers "),
            (plan.stack, " stack "),
            (plan.mgrs, " MGRs "),
            (plan.alu, " ALU "),
            (plan.sequencer, " sequencer "),
            (plan.memory, " memory "),
        ];
        for path in Path::standing() {
            canvas.line(&plan.route(path), Weight::Idle, Ink::Faint);
        }
        for (frame, title) in boxes {
            canvas.frame(frame, Weight::Light, Ink::Plain);
            canvas.text((frame.x + 1, frame.y), frame.width - 2, &[(title, Ink::Title)]);
        }
        for &path in &paths.0 {
            canvas.arrow(&plan.route(path), Weight::Heavy, ink_of(path));
        }
        canvas.text((plan.a_bus, 1), 1, &[("A", if paths.uses_a() { Ink::A } else { Ink::Faint })]);
        canvas.text((plan.b_bus, 1), 1, &[("B", if paths.uses_b() { Ink::B } else { Ink::Faint })]);
    }

    /// What the stack and the MGRs hold before the cycle, in the rows that there are for it.
    fn contents(&mut self) {
        let Diagram { scene, canvas, plan, .. } = self;
        let sp = scene.machine.pointer(Pointer::Sp);
        for (row, address) in (2..plan.stack.height - 2).zip((0..=sp).rev()) {
            let word = scene.lisp(scene.machine.get(Place::Stack(address)));
            canvas.row(plan.stack, row, &[(&format!("[{address}] {word}"), Ink::Faint)]);
        }
        let arriving = scene.machine.port().filter(|port| port.operation == MemoryOp::Read).map(|port| port.mgr);
        for (row, mgr) in (3..plan.mgrs.height - 2).zip(0..4) {
            let cell = scene.machine.mgr(mgr);
            let held = match arriving == Some(mgr) {
                true => "on its way".into(),
                false => format!("{} . {}", scene.raw(cell.car), scene.raw(cell.cdr)),
            };
            canvas.row(plan.mgrs, row, &[(&format!("{:5} {held}", scene.mgr(mgr)), Ink::Faint)]);
        }
    }

    fn cycle(&mut self, cycle: &Cycle) {
        self.memory(cycle);
        self.sequencer(cycle);
        self.stack_address(cycle);
        match &cycle.execution {
            Some(execution) => {
                self.units(cycle, execution);
                self.alu(cycle, execution);
            }
            None => self.canvas.row(self.plan.alu, 1, &[("idle", Ink::Faint)]),
        }
    }

    /// A word that a unit gives or takes, in one of its three ports.
    fn port(&mut self, unit: Unit, port: usize, name: &str, ink: Ink, is_written: bool, value: &str) {
        let between = if is_written { self.canvas.glyph(" ← ", " <- ") } else { " = " };
        let parts = [(name, ink), (between, Ink::Plain), (value, Ink::Plain)];
        self.canvas.row(self.plan.unit(unit), FloorPlan::rows(unit)[port], &parts);
    }

    fn units(&mut self, cycle: &Cycle, execution: &Execution) {
        let (scene, word) = (self.scene, &cycle.instruction);
        if let Some(stack) = execution.stack {
            let name = match (self.paths.has(Path::Call), self.paths.has(Path::Return)) {
                (true, _) => "push",
                (_, true) => "pop",
                _ => "word",
            };
            self.port(Unit::Stack, 0, name, Ink::Transfer, stack.is_write, &scene.lisp(stack.word));
        }
        let operands = [(word.a, execution.a, Ink::A), (word.b, execution.b, Ink::B)];
        for (port, is_used) in [self.paths.uses_a(), self.paths.uses_b()].into_iter().enumerate() {
            let (operand, value, ink) = operands[port];
            if is_used {
                let value = scene.b_as_tag(word, value).filter(|_| ink == Ink::B).unwrap_or_else(|| scene.lisp(value));
                self.port(Unit::of(operand), port, &scene.operand(operand, word), ink, false, &value);
            }
        }
        let value = scene.lisp(execution.value);
        match (word.transfer, Unit::of_destination(execution.destination)) {
            (Transfer::Store(from), _) => {
                self.port(Unit::of(from), 2, &scene.operand(from, word), Ink::Transfer, false, &value);
            }
            (Transfer::Load(to), Some(unit)) => {
                self.port(unit, 2, &scene.destination(to, word), Ink::Transfer, true, &value);
            }
            (Transfer::Result(to), Some(unit)) => {
                self.port(unit, 2, &scene.destination(to, word), Ink::Result, true, &value);
            }
            (_, None) => {}
        }
    }

    fn stack_address(&mut self, cycle: &Cycle) {
        let scene = self.scene;
        let at = |pointer| format!("{} {}", scene.register(Register::Pointer(pointer)), scene.machine.pointer(pointer));
        let used = cycle.execution.and_then(|execution| execution.stack);
        let (text, ink) = match (used.map(|stack| (stack.address, stack.moved)), cycle.instruction.stack) {
            (None, _) => (at(Pointer::Sp), Ink::Faint),
            (Some((_, Some((pointer, to)))), _) => {
                (format!("{} {} {to}", at(pointer), self.canvas.glyph("→", "->")), Ink::Plain)
            }
            (Some(_), Some((pointer, _))) => (at(pointer), Ink::Plain),
            (Some((address, None)), None) => (format!("address {address}"), Ink::Result),
        };
        self.canvas.row(self.plan.stack, 0, &[(&text, ink)]);
    }

    fn alu(&mut self, cycle: &Cycle, execution: &Execution) {
        let Diagram { scene, canvas, plan, paths } = self;
        if !paths.uses_alu() {
            return canvas.row(plan.alu, 1, &[("idle", Ink::Faint)]);
        }
        canvas.row(plan.alu, 0, &[("A ", Ink::A), (&scene.raw(execution.a), Ink::Plain)]);
        if paths.alu_takes_b() {
            let b = scene.b_as_tag(&cycle.instruction, execution.b).unwrap_or_else(|| scene.raw(execution.b));
            canvas.row(plan.alu, 1, &[("B ", Ink::B), (&b, Ink::Plain)]);
        }
        let (operation, result) = (wording::operation(cycle.instruction.alu), scene.raw(execution.result));
        let on_top = paths.0.iter().any(|path| matches!(path, Path::Result(_) | Path::StackAddress));
        if on_top {
            canvas.row(plan.alu, 2, &[(operation, Ink::Result)]);
            let label = [(" result ", Ink::Result), (&result, Ink::Plain), (" ", Ink::Plain)];
            canvas.text((plan.registers.x + 1, 0), plan.alu.right() - 8, &label);
        } else {
            // An address or a flag depends on the datum, so it is the tag that gives way.
            let fits = columns(operation) + columns(&result) + 6 <= plan.alu.width;
            let result = if fits { result } else { execution.result.datum().to_string() };
            canvas.row(plan.alu, 2, &[(operation, Ink::Result), (" = ", Ink::Plain), (&result, Ink::Plain)]);
        }
        let kept = execution.q.map(|q| format!(" q {:#010x} ", q.0));
        if let Some(kept) = kept.or(execution.carry.map(|carry| format!(" keeps carry {} ", u8::from(carry)))) {
            canvas.text((plan.alu.x + 1, plan.alu.bottom()), plan.alu.width - 2, &[(&kept, Ink::Result)]);
        }
    }

    fn sequencer(&mut self, cycle: &Cycle) {
        let Diagram { scene, canvas, plan, .. } = self;
        let frame = plan.sequencer;
        let (question, answer, action) = scene.decision(cycle);
        let (asks, acts) = match cycle.execution {
            None => (Ink::Alarm, Ink::Plain),
            Some(execution) if execution.taken => (Ink::Plain, Ink::Transfer),
            Some(_) if answer.is_empty() => (Ink::Faint, Ink::Faint),
            Some(_) => (Ink::Plain, Ink::Faint),
        };
        // The answer matters most, so it is the question that is cut short.
        let end = canvas.text((frame.x + 2, frame.y + 1), frame.width - 4 - answer.len() as i32, &[(&question, asks)]);
        canvas.text((end + 1, frame.y + 1), 3, &[(answer, Ink::Title)]);
        canvas.row(frame, 1, &[(&action, acts)]);
        let next = cycle.execution.map_or("this word".into(), |done| scene.symbols.describe(done.next));
        canvas.row(frame, 2, &[("next ", Ink::Faint), (&next, Ink::Plain)]);
    }

    fn memory(&mut self, cycle: &Cycle) {
        let latency = self.scene.machine.latency().cycles();
        let port = wording::port(cycle, latency);
        self.mgr_names(port.map(|(port, _)| port.mgr));
        let (scene, frame) = (self.scene, self.plan.memory);
        let Some((port, step)) = port else { return self.canvas.row(frame, 0, &[("idle", Ink::Faint)]) };

        let started = cycle.execution.and_then(|execution| execution.access);
        let cell = started.map_or_else(|| scene.machine.memory().read(port.address), |access| access.cell);
        let moved = match port.operation {
            MemoryOp::WriteCar => scene.lisp(cell.car),
            MemoryOp::WriteCdr => scene.lisp(cell.cdr),
            _ => format!("{} . {}", scene.lisp(cell.car), scene.lisp(cell.cdr)),
        };
        let canvas = &mut self.canvas;
        let address = format!(" at {}", port.address);
        canvas.row(frame, 0, &[(wording::access(port.operation), Ink::Transfer), (&address, Ink::Plain)]);
        canvas.row(frame, 1, &[(&moved, Ink::Plain)]);
        canvas.row(frame, 2, &[(&format!("car {}", scene.raw(cell.car)), Ink::Faint)]);
        canvas.row(frame, 3, &[(&format!("cdr {}", scene.raw(cell.cdr)), Ink::Faint)]);
        let (done, to_do) = (canvas.glyph("■", "#"), canvas.glyph("□", "."));
        let bar: String = (1..=latency.0).map(|other| if other <= step { done } else { to_do }).collect();
        let mut progress = format!(" {bar} cycle {step} of {latency} ");
        if progress.trim_end().chars().count() as i32 > frame.width - 2 {
            progress = format!(" {bar} {step}/{latency} ");
        }
        canvas.text((frame.x + 1, frame.bottom()), frame.width - 2, &[(&progress, Ink::Transfer)]);

        // A transfer that names an MGR in this same cycle takes this row over.
        let state = match (port.operation, cycle.is_stall()) {
            (MemoryOp::Read, true) => " not here yet",
            (MemoryOp::Read, false) => " on its way",
            _ => " going out",
        };
        let ink = if cycle.is_stall() { Ink::Alarm } else { Ink::Plain };
        canvas.row(self.plan.mgrs, 2, &[(&scene.mgr(port.mgr), Ink::Transfer), (state, ink)]);
    }

    /// The four names along the bottom edge, with the one that the port is using in brackets; or that one alone.
    fn mgr_names(&mut self, busy: Option<u8>) {
        let frame = self.plan.mgrs;
        let mut x = frame.x + 1;
        if (0..4).map(|mgr| columns(&self.scene.mgr(mgr)) + 1).sum::<i32>() > frame.width - 3 {
            let name = busy.map_or(String::new(), |mgr| format!(" [{}] ", self.scene.mgr(mgr)));
            self.canvas.text((x, frame.bottom()), frame.right() - x, &[(&name, Ink::Transfer)]);
            return;
        }
        for mgr in 0..4 {
            let (name, is_busy) = (self.scene.mgr(mgr), busy == Some(mgr));
            let (before, ink) = match (is_busy, busy.is_some_and(|busy| busy + 1 == mgr)) {
                (true, _) => (("[", Ink::Transfer), Ink::Transfer),
                (_, true) => (("]", Ink::Transfer), Ink::Faint),
                _ => ((" ", Ink::Faint), Ink::Faint),
            };
            x = self.canvas.text((x, frame.bottom()), frame.right() - x, &[before, (&name, ink)]);
        }
        let last = if busy == Some(3) { "]" } else { " " };
        self.canvas.text((x, frame.bottom()), frame.right() - x, &[(last, Ink::Transfer)]);
    }
}
