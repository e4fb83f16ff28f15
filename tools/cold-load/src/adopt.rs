//! New names for a finished image. Interning is TAO's business, so the machine does it: see `adopt.tao`.

use std::sync::mpsc;

use elis_assembler::Microcode;
use elis_emulator::{Cycles, Fast, Memory, Stop};
use elis_host::MemoryHost;
use elis_image::Image;
use elis_inspect::{Watch, post_mortem};

use crate::interface::{Interface, Primitive};
use crate::relink::Misfit;

const SCRIPT: &str = "adopt.tao";
/// The script takes a few million cycles. Saving collects, which takes fewer than this many for each cell.
const CYCLES_PER_CELL: u64 = 400;

/// The names to be given, as the script's arguments.
#[derive(Default)]
pub(crate) struct Names(Vec<String>);

impl Names {
    /// `offset` is added to its microaddresses.
    pub fn add_primitive(&mut self, primitive: &Primitive<'_>, offset: i64) {
        self.add("primitive", primitive.name, [primitive.arity, primitive.body + offset, primitive.inline + offset]);
    }

    pub fn add_constant(&mut self, name: &str, tag: u8, datum: i64) {
        // As a fixnum, with its sign.
        self.add("constant", name, [tag.into(), datum << 40 >> 40, 0]);
    }

    fn add(&mut self, kind: &str, name: &str, numbers: [i64; 3]) {
        let texts = [kind.to_owned(), name.to_owned()].into_iter().chain(numbers.map(|number| number.to_string()));
        self.0.extend(texts.flat_map(|text| ["argument".to_owned(), text]));
    }

    /// Boots the image on its own microcode, and saves it again with these names.
    pub fn give_to(self, image: Image) -> Result<Image, Misfit> {
        if self.0.is_empty() {
            return Ok(image);
        }
        let fitted = (2 * image.cell_count()).clamp(Memory::MIN_CELLS, Memory::MAX_CELLS);
        let mut machine = image.boot(fitted).map_err(|error| Misfit(error.to_string()))?;
        let (save, saved) = mpsc::channel();
        let job = ["load", SCRIPT, "eval", "(system:%save-image \"\")"].map(String::from);
        let mut host = (MemoryHost::new().with_file(SCRIPT, include_str!("adopt.tao")))
            .with_arguments(self.0.into_iter().chain(job))
            .with_save(move |cells, _| save.send(cells.to_vec()).map_err(std::io::Error::other));
        let limit = Cycles(CYCLES_PER_CELL * fitted as u64);
        let stop = Watch::new(image.microcode(), false).run(&mut machine, &mut Fast::new(), &mut host, limit);
        match (stop, saved.try_recv()) {
            (Ok(Stop::Exit(0)), Ok(cells)) => {
                Ok(Image::new(image.microcode().clone(), cells).with_files(image.files().clone()))
            }
            (stop, _) => {
                let report = host.console.errors();
                let cause = report.lines().next().and_then(|line| line.splitn(3, ": ").last());
                let ending = || stop.map_or_else(|finding| finding, |it| post_mortem(image.microcode(), &machine, it));
                let cause = cause.map_or_else(ending, String::from);
                Err(Misfit(format!("the image cannot take the new primitives: {cause}")))
            }
        }
    }
}

/// Gives their names to those of the image's primitives that `usual` lacks. In a cold load, a function of TAO's would
/// replace a user's primitive of the same name; this makes the outcome that of [`relink`](crate::relink).
pub fn favour_primitives(image: Image, usual: &Microcode) -> Result<Image, Misfit> {
    let (own, usual) = (Interface::of(image.microcode().symbols())?, Interface::of(usual.symbols())?);
    let mut names = Names::default();
    for (name, primitive) in own.primitives_by_name() {
        if !name.starts_with('%') && usual.primitives.iter().all(|other| other.name != name) {
            names.add_primitive(primitive, 0);
        }
    }
    names.give_to(image)
}
