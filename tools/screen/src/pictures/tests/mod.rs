//! The pictures, drawn from small microprograms and from the built-in system.

mod data;
mod datapath;
mod system;

use elis_assembler::{Microcode, SourceFile, assemble};
use elis_emulator::{Cell, Machine, Memory, Unplugged, Word};
use elis_inspect::Layout;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::Widget;

use super::*;
use crate::text;

const UNICODE: Theme = Theme { colour: true, ascii: false };
const ASCII: Theme = Theme { colour: false, ascii: true };

const DECLARATIONS: &str = "
constant pointer-bit = 0x20
constant block-bit = 0x10
tag fixnum = 0
tag character = 1
tag nil = 2
tag header = 4
tag return = 0x80
tag cons = 0x20
tag string = 0x32
tag vector = 0x33
register value = r0
register fp = r16
register node = m0
register args = m1
register cell = m2
register spare = m3
record symbol \"nil\"
";

struct Bench {
    microcode: Microcode,
    machine: Machine,
}

impl Bench {
    fn new(program: &str) -> Bench {
        let source = SourceFile::new("test.mic", &format!("{DECLARATIONS}{program}\n"));
        let microcode = assemble(vec![source]).unwrap_or_else(|errors| panic!("{}", errors.render(false)));
        let machine = Machine::new(microcode.words().iter().copied().collect(), Memory::MIN_CELLS).unwrap();
        Bench { microcode, machine }
    }

    fn word(&self, tag: &str, datum: u32) -> Word {
        Word::new(self.microcode.symbols().tag(tag).unwrap(), datum)
    }

    fn put(&mut self, address: u32, words: &[(&str, u32)]) {
        let words: Vec<Word> = words.iter().map(|&(tag, datum)| self.word(tag, datum)).collect();
        let cells = words.chunks(2).map(|pair| Cell { car: pair[0], cdr: pair[1] });
        self.machine.memory_mut().load(address, cells).unwrap();
    }

    fn step(&mut self) {
        self.machine.step(&mut Unplugged).unwrap();
    }

    fn look<T>(&self, theme: Theme, look: impl FnOnce(Scene) -> T) -> T {
        let symbols = self.microcode.symbols();
        look(Scene::new(&self.machine, symbols, &Layout::new(symbols), &theme))
    }
}

/// Draws in the middle of a larger buffer, and checks that nothing strays outside.
fn draw(widget: impl Widget, width: u16, height: u16) -> String {
    let area = Rect::new(2, 1, width, height);
    let mut buffer = Buffer::empty(Rect::new(0, 0, width + 4, height + 2));
    widget.render(area, &mut buffer);
    let mut outside = buffer.area.positions().filter(|&position| !area.contains(position));
    assert_eq!(outside.find(|&position| buffer[position] != ratatui::buffer::Cell::EMPTY), None);
    let row = |y| {
        let (mut row, mut x) = (String::new(), area.x);
        while x < area.right() {
            row.push_str(buffer[(x, y)].symbol());
            x += text::width(buffer[(x, y)].symbol()).max(1) as u16;
        }
        assert_eq!(x, area.right(), "a wide character hangs over the edge");
        row.trim_end().to_owned()
    };
    (area.y..area.bottom()).map(row).collect::<Vec<_>>().join("\n").trim_end().to_owned() + "\n"
}

/// Every picture, with the structure from `root`.
fn draw_all(scene: Scene, root: Word, width: u16, height: u16) -> String {
    [
        draw(Datapath::new(scene), width, height),
        draw(Fields::new(scene, scene.machine.address()), width, height),
        draw(CellBits::new(scene, root.datum()), width, height),
        draw(Boxes::new(scene, root, (width, height).into()).select(1), width, height),
        draw(HeapMap::new(scene), width, height),
    ]
    .concat()
}

/// A seeded xorshift generator.
struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }
}
