//! A cycle as a list of its transfers: the datapath where there is no room to draw it, and its caption where there is.

use elis_emulator::{Destination, Transfer};

use super::canvas::{Canvas, Ink};
use super::paths::Paths;
use super::{Scene, wording};

/// Draws from row `top` down. If the rows are too few, the operands go first.
pub(super) fn draw(scene: &Scene, canvas: &mut Canvas, top: i32) {
    let mut lines = list(scene, canvas.glyph("←", "<-"));
    let excess = lines.len().saturating_sub((canvas.height() - top).max(0) as usize);
    if top > 0 && excess > 0 {
        return;
    }
    let operands = lines.iter().take_while(|(label, ..)| matches!(*label, "A" | "B" | "ALU")).count();
    lines.drain(..excess.min(operands));
    for (y, (label, ink, text)) in (top..).zip(lines) {
        canvas.text((0, y), canvas.width(), &[(&format!("{label:7}"), ink), (&text, Ink::Plain)]);
    }
}

fn list(scene: &Scene, gets: &str) -> Vec<(&'static str, Ink, String)> {
    let cycle = match &scene.cycle {
        Ok(cycle) => cycle,
        Err(fault) => return vec![("HALTED", Ink::Alarm, fault.to_string())],
    };
    let (word, paths, mut lines) = (&cycle.instruction, Paths::of(cycle), Vec::new());
    let (question, answer, action) = scene.decision(cycle);
    let latency = scene.machine.latency().cycles();
    let access = wording::port(cycle, latency).map(|(port, step)| {
        let (operation, mgr) = (wording::access(port.operation), scene.mgr(port.mgr));
        ("memory", Ink::Transfer, format!("{operation} {mgr} at {}, cycle {step} of {latency}", port.address))
    });
    let Some(execution) = cycle.execution else {
        return [("STALL", Ink::Alarm, action)].into_iter().chain(access).collect();
    };

    let operand = |operand, value| format!("{} = {}", scene.operand(operand, word), scene.lisp(value));
    lines.extend(paths.uses_a().then(|| ("A", Ink::A, operand(word.a, execution.a))));
    lines.extend(paths.uses_b().then(|| ("B", Ink::B, operand(word.b, execution.b))));
    let computed = format!("{} = {}", wording::operation(word.alu), scene.raw(execution.result));
    lines.extend(paths.uses_alu().then_some(("ALU", Ink::Result, computed)));
    let (value, address) = (scene.lisp(execution.value), execution.stack.map_or(0, |stack| stack.address));
    let transfer = match word.transfer {
        Transfer::Result(Destination::None) | Transfer::Load(Destination::None) => None,
        Transfer::Result(to) => Some(format!("{} {gets} {value}", scene.destination(to, word))),
        Transfer::Load(to) => Some(format!("{} {gets} stack[{address}] = {value}", scene.destination(to, word))),
        Transfer::Store(from) => Some(format!("stack[{address}] {gets} {}", operand(from, execution.value))),
    };
    lines.extend(transfer.map(|text| ("write", Ink::Result, text)));
    lines.extend(access);
    if !action.is_empty() {
        lines.push(("branch", Ink::Transfer, format!("{}, {action}", format!("{question} {answer}").trim_end())));
    }
    lines.push(("next", Ink::Faint, scene.symbols.describe(execution.next)));
    lines
}
