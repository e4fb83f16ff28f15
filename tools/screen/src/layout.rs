//! Where everything goes. A layout tiles its panes; where they do not fit, one is shown under a row of tabs.

use std::fmt;
use std::str::FromStr;

use ratatui::layout::Rect;

/// The datapath's diagram, with its border: its rows, and the fewest columns.
const DATAPATH_ROWS: u16 = 17;
const DATAPATH_COLUMNS: u16 = 50;
/// One row of boxes and their caption, with the border.
const MEMORY_ROWS: u16 = 6;
/// A rule, and the rows that most explanations need.
const EXPLANATION_ROWS: u16 = 4;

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
}

/// Which panes are in sight together. It is read from, and displays as, the name that users know.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Every pane.
    #[default]
    All,
    /// The microcode beside the datapath.
    Datapath,
    /// The program's source, over the commands' output and the console.
    Source,
}

impl Layout {
    pub(crate) const EACH: [Layout; 3] = [Layout::All, Layout::Datapath, Layout::Source];

    /// The pane that has the keys at first.
    pub(crate) fn home(self) -> Pane {
        if self == Layout::Source { Pane::Lisp } else { Pane::Microcode }
    }

    /// The smallest terminal in which it has tiles.
    fn least(self) -> (u16, u16) {
        [(120, 36), (76, 20), (50, 16)][self as usize]
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["all", "datapath", "source"][*self as usize])
    }
}

impl FromStr for Layout {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Layout, Self::Err> {
        let named = Layout::EACH.into_iter().find(|layout| layout.to_string().eq_ignore_ascii_case(name));
        named.ok_or("the layouts are `all`, `datapath` and `source`")
    }
}

/// What the user has asked to see.
#[derive(Clone, Copy)]
pub struct Wishes {
    pub layout: Layout,
    pub focus: Pane,
    pub zoomed: bool,
    pub explaining: bool,
    /// Whether the microcode has no Lisp, as of the last drawing.
    pub is_bare: bool,
}

impl Wishes {
    pub fn panes(self) -> impl Iterator<Item = Pane> {
        Pane::ALL.into_iter().filter(move |&pane| !(self.is_bare && pane == Pane::Lisp))
    }
}

#[derive(Clone, Default)]
pub struct Areas {
    pub status: Rect,
    pub tabs: Vec<(Pane, Rect)>,
    pub panes: Vec<(Pane, Rect)>,
    /// All that the panes cover.
    pub body: Rect,
    pub explanation: Rect,
    /// The command line, or else the last message.
    pub message: Rect,
    pub keys: Rect,
}

impl Areas {
    pub fn new(mut area: Rect, wishes: Wishes, message_rows: u16) -> Areas {
        let Wishes { layout, focus, .. } = wishes;
        let has_room = !wishes.zoomed && area.width >= layout.least().0 && area.height >= layout.least().1;
        let status = top(&mut area, 1);
        let keys = bottom(&mut area, 1);
        let message = bottom(&mut area, message_rows);
        let explanation = bottom(&mut area, if wishes.explaining { EXPLANATION_ROWS } else { 0 });
        let (mut tabs, mut panes) = (Vec::new(), Vec::new());
        if has_room {
            panes = [all, datapath, source][layout as usize](area, wishes);
        }
        if panes.iter().all(|&(pane, _)| pane != focus) {
            let mut row = top(&mut area, 1);
            let padding = if row.width >= 90 { 4 } else { 3 };
            tabs = wishes.panes().map(|pane| (pane, left(&mut row, pane.name().len() as u16 + padding))).collect();
            panes = vec![(focus, area)];
        }
        Areas { status, tabs, panes, body: area, explanation, message, keys }
    }

    pub fn of(&self, pane: Pane) -> Option<Rect> {
        self.panes.iter().find(|&&(other, _)| other == pane).map(|&(_, area)| area)
    }
}

/// The programs on the left, and the hardware on the right. Commands' output takes the console's place on request.
fn all(mut hardware: Rect, Wishes { focus, is_bare, .. }: Wishes) -> Vec<(Pane, Rect)> {
    let (columns, rows) = (hardware.width, hardware.height);
    let mut programs = left(&mut hardware, columns / 2);
    let console = bottom(&mut programs, rows / if matches!(focus, Pane::Console | Pane::Output) { 3 } else { 7 });
    let lisp = (!is_bare).then(|| (Pane::Lisp, bottom(&mut programs, rows / 3)));
    let datapath = top(&mut hardware, DATAPATH_ROWS);
    let share = if focus == Pane::Memory { hardware.height / 3 * 2 } else { MEMORY_ROWS.max(hardware.height / 3) };
    let memory = bottom(&mut hardware, share);
    let console = (if focus == Pane::Output { Pane::Output } else { Pane::Console }, console);
    let tiles = [(Pane::Microcode, programs), (Pane::Datapath, datapath), (Pane::Memory, memory), console];
    tiles.into_iter().chain(registers_and_stack(hardware)).chain(lisp).collect()
}

/// What the datapath leaves goes to the registers and, if that is much, to the stack.
fn datapath(mut hardware: Rect, _: Wishes) -> Vec<(Pane, Rect)> {
    let columns = (hardware.width / 2).min(hardware.width.saturating_sub(DATAPATH_COLUMNS));
    let mut tiles = vec![(Pane::Microcode, left(&mut hardware, columns))];
    match hardware.height.saturating_sub(DATAPATH_ROWS) {
        ..3 => {}
        rows @ 3..8 => tiles.push((Pane::Registers, bottom(&mut hardware, rows))),
        rows => tiles.extend(registers_and_stack(bottom(&mut hardware, rows))),
    }
    tiles.push((Pane::Datapath, hardware));
    tiles
}

fn source(mut lisp: Rect, Wishes { focus, .. }: Wishes) -> Vec<(Pane, Rect)> {
    let rows = if focus == Pane::Lisp { (lisp.height / 4).max(5) } else { lisp.height / 2 };
    let mut console = bottom(&mut lisp, rows);
    let output = left(&mut console, lisp.width / 5 * if focus == Pane::Console { 2 } else { 3 });
    vec![(Pane::Lisp, lisp), (Pane::Output, output), (Pane::Console, console)]
}

fn registers_and_stack(mut stack: Rect) -> [(Pane, Rect); 2] {
    let columns = (stack.width / 2).saturating_sub(2);
    [(Pane::Registers, left(&mut stack, columns)), (Pane::Stack, stack)]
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
