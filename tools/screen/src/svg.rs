//! A drawn screen as an SVG picture. Lines and blocks become shapes, so that they join in any font.

use std::collections::BTreeMap;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use crate::text;

const COLUMN: usize = 9;
const ROW: usize = 18;
const MARGIN: usize = 12;
const PAPER: &str = "#14171f";
const INK: &str = "#d5dae5";
const FAINT: &str = "#737d94";

/// For each box-drawing character, its arms: left, right, up and down. A capital is a heavy one.
const ARMS: &str = "─lr │ud ┌rd ┐ld └ru ┘lu ╭rd ╮ld ╰ru ╯lu ├rud ┤lud ┬lrd ┴lru ┼lrud \
                    ━LR ┃UD ┏RD ┓LD ┗RU ┛LU ┣RUD ┫LUD ┳LRD ┻LRU ╋LRUD ┠rUD ┨lUD ┯LRd ┷LRu ┝Rud ┥Lud ┰lrD ┸lrU \
                    ┿LRud ╂lrUD";

pub fn svg(buffer: &Buffer) -> String {
    let columns = usize::from(buffer.area.width);
    let (mut grounds, mut words, mut strokes) = (String::new(), String::new(), BTreeMap::new());
    for (row, cells) in buffer.content.chunks(columns.max(1)).enumerate() {
        let (y, mut column) = (MARGIN + row * ROW, 0);
        for run in cells.chunk_by(|a, b| a.style() == b.style()) {
            let (ink, paper) = colours(&run[0]);
            if paper != PAPER {
                let (x, width) = (MARGIN + column * COLUMN, run.len() * COLUMN);
                grounds += &format!("<rect x='{x}' y='{y}' width='{width}' height='{ROW}' fill='{paper}'/>\n");
            }
            for word in run.chunk_by(|a, b| is_letter(a) && is_letter(b)) {
                let x = MARGIN + column * COLUMN;
                column += word.len();
                if let Some(arms) = arms(&word[0]) {
                    for arm in arms.chars() {
                        *strokes.entry((ink.clone(), arm.is_uppercase())).or_insert_with(String::new) +=
                            &stroke(x, y, arm);
                    }
                } else if word[0].symbol() != " " {
                    words += &written(word, x, y, &ink);
                }
            }
        }
    }
    let path = |((ink, heavy), steps): ((String, bool), String)| {
        format!("<path stroke='{ink}' stroke-width='{}' d='{steps}'/>\n", if heavy { 2.5 } else { 1.0 })
    };
    let lines: String = strokes.into_iter().map(path).collect();
    let (width, height) = (columns * COLUMN + 2 * MARGIN, usize::from(buffer.area.height) * ROW + 2 * MARGIN);
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' height='{height}' \
         font-family='DejaVu Sans Mono, Menlo, Consolas, monospace' font-size='15' stroke-linecap='square'>\n\
         <rect width='{width}' height='{height}' rx='8' fill='{PAPER}'/>\n{grounds}{lines}{words}</svg>\n"
    )
}

fn is_letter(cell: &Cell) -> bool {
    cell.symbol().bytes().all(|byte| byte.is_ascii_graphic())
}

fn arms(cell: &Cell) -> Option<&'static str> {
    ARMS.split(' ').find_map(|entry| entry.strip_prefix(cell.symbol()))
}

fn stroke(x: usize, y: usize, arm: char) -> String {
    let step = match arm.to_ascii_lowercase() {
        'l' => "h-4.5",
        'r' => "h4.5",
        'u' => "v-9",
        _ => "v9",
    };
    format!("M{}.5 {}.5{step}", x + COLUMN / 2, y + ROW / 2)
}

fn written(word: &[Cell], x: usize, y: usize, ink: &str) -> String {
    let letters: String = word.iter().map(Cell::symbol).collect();
    let width = text::width(&letters) * COLUMN;
    let has = |modifier, attribute| if word[0].modifier.contains(modifier) { attribute } else { "" };
    let face = [
        has(Modifier::BOLD, " font-weight='bold'"),
        has(Modifier::ITALIC, " font-style='italic'"),
        has(Modifier::UNDERLINED, " text-decoration='underline'"),
    ];
    let escaped = letters.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let escaped = escaped.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    format!("<text x='{x}' y='{}' textLength='{width}' fill='{ink}'{}>{escaped}</text>\n", y + 14, face.concat())
}

/// A cell's ink and paper.
fn colours(cell: &Cell) -> (String, String) {
    let ink = colour(cell.fg, if cell.modifier.contains(Modifier::DIM) { FAINT } else { INK });
    let paper = colour(cell.bg, PAPER);
    if cell.modifier.contains(Modifier::REVERSED) { (paper, ink) } else { (ink, paper) }
}

fn colour(colour: Color, usual: &str) -> String {
    match colour {
        Color::Red | Color::LightRed => "#f7768e",
        Color::Green | Color::LightGreen => "#9ece6a",
        Color::Yellow | Color::LightYellow => "#e8bd6d",
        Color::Blue | Color::LightBlue => "#7aa2f7",
        Color::Magenta | Color::LightMagenta => "#bb9af7",
        Color::Cyan | Color::LightCyan => "#6fd3e6",
        Color::DarkGray => FAINT,
        Color::Black => PAPER,
        _ => usual,
    }
    .to_owned()
}
