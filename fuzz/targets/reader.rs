//! The reader of the language whose extension is in `ELIS_FUZZ`, on the emulated machine: see `reader.tao`.
#![no_main]

use std::cell::RefCell;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use elis_emulator::{AddressSet, Cycles, Fast, Machine, Memory, Stop};
use elis_host::MemoryHost;
use elis_image::Image;

/// A program may run for ever. The two readers that run nothing must end.
const CYCLES_TO_RUN: Cycles = Cycles(2_000_000);
const CYCLES_TO_READ: Cycles = Cycles(2_000_000_000);
/// The register that holds the form being evaluated.
const FORM: u8 = 1;

/// The host's coverage would only show the emulator. These count TAO's own steps from one conditional to the next.
#[unsafe(link_section = "__libfuzzer_extra_counters")]
static STEPS: [AtomicU8; 1 << 16] = [const { AtomicU8::new(0) }; 1 << 16];

struct Rig {
    path: String,
    waiting: Machine,
    image: Image,
    engine: Fast,
    conditionals: AddressSet,
}

impl Rig {
    fn new() -> Rig {
        let path = format!("a.{}", std::env::var("ELIS_FUZZ").expect("ELIS_FUZZ names an extension, such as pl"));
        let image = Image::read(elis_roms::IMAGE).unwrap();
        let label = |name| image.microcode().symbols().label(name).expect(name);
        let conditionals = ["op-if", "op-cond", "op-and", "op-or"].map(label).into_iter().collect();
        let waiting = image.boot(Memory::MIN_CELLS).unwrap();
        let mut rig = Rig { path, waiting, image, engine: Fast::new(), conditionals };
        let start = format!("(require 'prolog) (load \"reader.tao\") (system:try \"{}\")\n", rig.path);
        let mut host = rig.host(b"", &start).with_file("reader.tao", include_str!("reader.tao"));
        assert_eq!(rig.waiting.run(&mut rig.engine, &mut host, CYCLES_TO_READ), Stop::InputNotReady);
        assert_eq!(host.console.errors(), "");
        rig
    }

    fn host(&self, file: &[u8], typed: &str) -> MemoryHost {
        let mut host = MemoryHost::new().with_carried(self.image.files().clone()).with_file(&self.path, file);
        host.console.set_waiting(true);
        host.console.type_in(typed);
        host
    }

    fn try_file(&mut self, file: &[u8]) {
        let only_reads = ["a.tao", "a.lisp", "a.pl"].contains(&&*self.path);
        let mut machine = self.waiting.clone();
        let mut host = self.host(file, &format!("(system:try \"{}\")\n", self.path));
        let (limit, mut last) = (machine.cycles() + if only_reads { CYCLES_TO_READ } else { CYCLES_TO_RUN }, 0);
        let static_end = self.image.cell_count() as u32;
        let stop = machine.run_observed(&mut self.engine, &mut host, limit, &self.conditionals, |machine, cycle| {
            let form = machine.register(FORM).datum();
            if cycle.is_none() && form < 3 * static_end {
                STEPS[(form ^ last) as usize % STEPS.len()].store(1, Relaxed);
                last = form.wrapping_mul(31);
            }
            false
        });
        let said = host.console.transcript();
        let ends_well = match stop {
            Stop::InputNotReady => !only_reads || said.ends_with("sound\n"),
            Stop::Limit | Stop::Exit(_) => !only_reads,
            _ => false,
        };
        assert!(ends_well && !said.contains("fault: ") && !host.console.errors().contains('\x1b'), "{stop:?}\n{said}");
    }
}

thread_local!(static RIG: RefCell<Rig> = RefCell::new(Rig::new()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| RIG.with_borrow_mut(|rig| rig.try_file(bytes)));
