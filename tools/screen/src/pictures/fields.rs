//! A microword's 64 bits, field by field, each with its meaning.

use elis_emulator::{
    Address, AddressSource, AluOp, Branch, Condition, Destination, Instruction, MemoryOp, Microword, Operand, Tag,
    Transfer,
};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::Widget;

use super::canvas::{Canvas, Ink, columns};
use super::{Scene, wording};

/// From the most significant bit, with their widths.
const FIELDS: [(&str, usize); 13] = [
    ("ALU", 5),
    ("A", 6),
    ("B", 6),
    ("to", 6),
    ("memory", 3),
    ("MGR", 2),
    ("at", 1),
    ("stack", 2),
    ("mode", 2),
    ("branch", 3),
    ("when", 4),
    ("K", 10),
    ("next", 14),
];

struct Field {
    name: &'static str,
    bits: String,
    /// Nothing, if the word makes no use of the field.
    meaning: Option<String>,
}

/// The fields in bands of three rows: name, bits and meaning. With fewer rows, just the fields in use, without bits.
pub struct Fields<'a> {
    scene: Scene<'a>,
    fields: Vec<Field>,
    problem: Option<String>,
}

impl<'a> Fields<'a> {
    pub fn new(scene: Scene<'a>, address: Address) -> Fields<'a> {
        let word: Microword = scene.machine.control_store()[address];
        let (meanings, problem) = match word.decode() {
            Ok(instruction) => (meanings(&scene, &instruction, address), None),
            Err(invalid) => (Default::default(), Some(invalid.to_string())),
        };
        let mut bits = format!("{:064b}", u64::from(word));
        let field = |((name, width), meaning)| Field { name, bits: bits.drain(..width).collect(), meaning };
        Fields { scene, fields: FIELDS.into_iter().zip(meanings).map(field).collect(), problem }
    }

    /// The rows that show everything at this width.
    pub fn height(&self, width: u16) -> u16 {
        let bands = self.bands(width.into()).last().map_or(0, |&(_, band)| band + 1);
        3 * bands as u16 + u16::from(self.problem.is_some())
    }

    fn bands(&self, width: i32) -> Vec<(i32, i32)> {
        let widest = |field: &Field| {
            columns(field.name).max(columns(&field.bits)).max(field.meaning.as_deref().map_or(0, columns))
        };
        flow(self.fields.iter().map(widest), 1, width)
    }
}

/// The column and the line of each item, when they are set like words in a paragraph.
pub(super) fn flow(widths: impl Iterator<Item = i32>, gap: i32, room: i32) -> Vec<(i32, i32)> {
    let (mut x, mut line) = (0, 0);
    let place = |width| {
        if x > 0 && x + width > room {
            (x, line) = (0, line + 1);
        }
        let start = x;
        x += width + gap;
        (start, line)
    };
    widths.map(place).collect()
}

fn meanings(scene: &Scene, word: &Instruction, address: Address) -> [Option<String>; 13] {
    if word.alu == AluOp::Halt {
        return std::array::from_fn(|index| (index == 0).then(|| "halt".into()));
    }
    let operand = |operand| match operand {
        Operand::Small(number) => number.to_string(),
        Operand::K => "K".into(),
        Operand::Long => "K:next".into(),
        _ => scene.operand(operand, word),
    };
    let (accesses, branches) = (word.memory != MemoryOp::None, word.branch != Branch::None);
    let condition = if branches { word.condition } else { Condition::Always };
    let takes_b = word.alu != AluOp::Pass
        || accesses && word.address_source == AddressSource::B
        || condition == Condition::BTagIsNot
        || word.b == Operand::Stack;
    let names = |wanted| word.a == wanted || takes_b && word.b == wanted || word.transfer == Transfer::Store(wanted);
    let (third, pointer, mode) = match word.transfer {
        Transfer::Store(from) => (Some(operand(from)), Some("result".into()), Some("store".into())),
        Transfer::Result(to) | Transfer::Load(to) => {
            let to = (to != Destination::None).then(|| scene.destination(to, word));
            match (word.transfer, word.stack) {
                (Transfer::Load(_), _) => (to, Some("result".into()), Some("load".into())),
                (_, Some((pointer, mode))) => {
                    (to, Some(operand(Operand::Pointer(pointer))), Some(scene.through(pointer, mode)))
                }
                (_, None) => (to, None, None),
            }
        }
    };
    let when = scene
        .question(word)
        .map_or("always".into(), |(question, sense)| format!("{} {question}", if sense { "if" } else { "unless" }));
    let dispatches = matches!(word.branch, Branch::Dispatch | Branch::CallDispatch);
    let k = match condition {
        Condition::TagIs | Condition::TagIsNot | Condition::BTagIsNot => Some(scene.tag(Tag(word.k as u8))),
        _ if names(Operand::K) => Some(word.k.to_string()),
        Condition::TagHas | Condition::TagHasNone => Some(format!("mask {:#04x}", word.k)),
        _ if dispatches => Some(format!("mask {:#04x}", word.k)),
        _ => names(Operand::Long).then(|| "K:next is".into()),
    };
    let next = word.branch.has_target().then(|| scene.target(word.next, address));
    [
        Some(wording::operation(word.alu).into()),
        Some(operand(word.a)),
        takes_b.then(|| operand(word.b)),
        third,
        accesses.then(|| wording::access(word.memory).into()),
        accesses.then(|| scene.mgr(word.mgr)),
        accesses.then(|| if word.address_source == AddressSource::B { "B" } else { "result" }.into()),
        pointer,
        mode,
        branches.then(|| wording::branch(word.branch).into()),
        branches.then_some(when),
        k,
        next.or_else(|| names(Operand::Long).then(|| word.long().signed().to_string())),
    ]
}

impl Widget for Fields<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let mut canvas = Canvas::new(area, buffer, self.scene.theme);
        let (width, top) = (canvas.width(), i32::from(self.problem.is_some()));
        canvas.text((0, 0), width, &[(self.problem.as_deref().unwrap_or_default(), Ink::Alarm)]);
        if area.height >= self.height(area.width) {
            for (field, (x, band)) in self.fields.iter().zip(self.bands(width)) {
                let (y, meaning) = (top + 3 * band, field.meaning.as_deref());
                let ink = |ink| if meaning.is_some() { ink } else { Ink::Faint };
                canvas.text((x, y), width - x, &[(field.name, ink(Ink::Title))]);
                canvas.text((x, y + 1), width - x, &[(&field.bits, ink(Ink::Plain))]);
                canvas.text((x, y + 2), width - x, &[(meaning.unwrap_or("-"), ink(ink_of(field.name)))]);
            }
        } else {
            let used = self.fields.iter().filter_map(|field| Some((field.name, field.meaning.as_deref()?)));
            let places = flow(used.clone().map(|(name, meaning)| columns(name) + 1 + columns(meaning)), 2, width);
            for ((name, meaning), (x, y)) in used.zip(places) {
                canvas.text((x, top + y), width - x, &[(name, Ink::Faint), (":", Ink::Faint), (meaning, ink_of(name))]);
            }
        }
    }
}

/// A field has the colour of the wire that it controls.
fn ink_of(field: &str) -> Ink {
    match field {
        "A" => Ink::A,
        "B" => Ink::B,
        "ALU" | "to" => Ink::Result,
        _ => Ink::Transfer,
    }
}
