//! Where everything goes. A large terminal shows every pane, and a small one shows one, under a row of tabs.

use ratatui::layout::Rect;

/// The smallest terminal that shows every pane at once.
const COMPLETE: (u16, u16) = (120, 36);
/// The datapath's diagram, with its border.
const DATAPATH_ROWS: u16 = 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Microcode,
    Datapath,
    Registers,
    Stack,
    Lisp,
    Memory,
    Console,
    /// What commands have printed.
    Output,
}

impl Pane {
    /// In the order of their keys, from 1.
    pub const ALL: [Pane; 8] = {
        use Pane::*;
        [Microcode, Datapath, Registers, Stack, Lisp, Memory, Console, Output]
    };

    pub fn name(self) -> &'static str {
        ["microcode", "datapath", "registers", "stack", "Lisp", "memory", "console", "output"][self as usize]
    }

    pub fn after(self, steps: usize) -> Pane {
        Pane::ALL[(self as usize + steps) % Pane::ALL.len()]
    }
}

#[derive(Clone, Default)]
pub struct Layout {
    pub status: Rect,
    pub tabs: Vec<(Pane, Rect)>,
    pub panes: Vec<(Pane, Rect)>,
    /// All that the panes cover.
    pub body: Rect,
    /// The command line, or else the last message.
    pub message: Rect,
    pub keys: Rect,
}

impl Layout {
    pub fn new(mut area: Rect, focus: Pane, zoomed: bool) -> Layout {
        let tabbed = zoomed || area.width < COMPLETE.0 || area.height < COMPLETE.1;
        let status = top(&mut area, 1);
        let keys = bottom(&mut area, 1);
        let message = bottom(&mut area, 1);
        if !tabbed {
            return Layout { status, tabs: Vec::new(), panes: tiles(area, focus), body: area, message, keys };
        }
        let mut row = top(&mut area, 1);
        let padding = if row.width >= 90 { 4 } else { 3 };
        let tabs = Pane::ALL.map(|pane| (pane, left(&mut row, pane.name().len() as u16 + padding))).into();
        Layout { status, tabs, panes: vec![(focus, area)], body: area, message, keys }
    }
}

/// The programs on the left, and the hardware on the right. Commands' output takes the console's place on request.
fn tiles(mut hardware: Rect, focus: Pane) -> Vec<(Pane, Rect)> {
    let (columns, rows) = (hardware.width, hardware.height);
    let mut programs = left(&mut hardware, columns / 2);
    let console = bottom(&mut programs, rows / if matches!(focus, Pane::Console | Pane::Output) { 3 } else { 7 });
    let lisp = bottom(&mut programs, rows / 3);
    let datapath = top(&mut hardware, DATAPATH_ROWS);
    let memory = bottom(&mut hardware, (rows - DATAPATH_ROWS) / 2);
    let registers = left(&mut hardware, (columns / 4).saturating_add(3));
    vec![
        (Pane::Microcode, programs),
        (Pane::Datapath, datapath),
        (Pane::Registers, registers),
        (Pane::Stack, hardware),
        (Pane::Lisp, lisp),
        (Pane::Memory, memory),
        (if focus == Pane::Output { Pane::Output } else { Pane::Console }, console),
    ]
}

/// Cuts rows off the top of an area, as many as it has.
pub fn top(area: &mut Rect, rows: u16) -> Rect {
    let cut = Rect { height: rows.min(area.height), ..*area };
    (area.y, area.height) = (cut.bottom(), area.height - cut.height);
    cut
}

pub fn bottom(area: &mut Rect, rows: u16) -> Rect {
    let height = rows.min(area.height);
    area.height -= height;
    Rect { y: area.bottom(), height, ..*area }
}

pub fn left(area: &mut Rect, columns: u16) -> Rect {
    let cut = Rect { width: columns.min(area.width), ..*area };
    (area.x, area.width) = (cut.right(), area.width - cut.width);
    cut
}
