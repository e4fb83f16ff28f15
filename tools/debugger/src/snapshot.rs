//! `save` and `restore`. `docs/inside/formats.md` gives the format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use elis_assembler::Microcode;
use elis_emulator::{ARCHITECTURE_VERSION, Machine};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::goal::Form;
use crate::program::Program;
use crate::reason::Reason;
use crate::session::Session;

const MAGIC: &[u8; 8] = b"ELIS\0SNP";
const VERSION: u32 = 1;
const CUT_SHORT: &str = "the snapshot is cut short";
const MALFORMED: &str = "the snapshot is malformed";

#[derive(Serialize, Deserialize)]
struct Body {
    microcode: Vec<u8>,
    machine: Vec<u64>,
    arguments: Vec<String>,
    console: String,
    forms: Vec<Form>,
}

impl Session {
    pub(crate) fn save(&self, path: &str) -> Result<(), Error> {
        let body = Body {
            microcode: self.microcode().to_bytes(),
            machine: self.machine.dump(),
            arguments: self.history.world().arguments.clone(),
            console: self.console().into(),
            forms: self.forms.iter().filter_map(|form| form.as_of(self.machine.cycles())).collect(),
        };
        let body = postcard::to_stdvec(&body).expect("every collection knows its length");
        let header = [VERSION, ARCHITECTURE_VERSION, body.len() as u32, crc32fast::hash(&body)].map(u32::to_le_bytes);
        let bytes = [MAGIC, header.as_flattened(), &body].concat();
        elis_image::write_atomically(Path::new(path), &bytes).map_err(|error| Error::io("write", path, &error))
    }

    pub(crate) fn restore(&mut self, path: &str) -> Result<(), Error> {
        let refuse = |cause: String| Error::file("restore", path, cause);
        let body = read(path).map_err(refuse)?;
        let microcode = Microcode::from_bytes(&body.microcode).map_err(|error| refuse(error.to_string()))?;
        let machine = Machine::from_dump(&body.machine).ok_or_else(|| refuse(MALFORMED.into()))?;
        self.close_trace()?;
        // Breakpoints are addresses, which mean nothing in other microcode.
        if microcode.symbols() != self.microcode().symbols() {
            self.breakpoints.clear();
        }
        self.history.restart(&machine);
        self.history.world_mut().restart(body.arguments, body.console);
        self.counter.forget();
        self.note_registers();
        (self.machine, self.program, self.forms) = (machine, Program::of(microcode), body.forms);
        self.stop(Reason::Restored);
        Ok(())
    }
}

/// Reads no further than the header says that the file goes.
fn read(path: &str) -> Result<Body, String> {
    let file = File::open(path).map_err(|error| elis_host::reason(&error))?;
    let up_to = |length: u64| {
        let mut bytes = Vec::new();
        (&file).take(length).read_to_end(&mut bytes).map(|_| bytes).map_err(|error| elis_host::reason(&error))
    };
    match up_to(MAGIC.len() as u64)? {
        start if start.is_empty() => return Err("the file is empty".into()),
        start if !MAGIC.starts_with(&start) => return Err("the file is not a snapshot".into()),
        _ => {}
    }
    let number = || up_to(4)?.try_into().map(u32::from_le_bytes).map_err(|_| CUT_SHORT.to_owned());
    for (what, known) in [("format", VERSION), ("machine", ARCHITECTURE_VERSION)] {
        let found = number()?;
        if found != known {
            return Err(format!("the snapshot has {what} version {found}, and this program reads version {known}"));
        }
    }
    let (length, checksum) = (number()?, number()?);
    match up_to(u64::from(length) + 1)? {
        body if body.len() < length as usize => Err(CUT_SHORT.into()),
        body if body.len() > length as usize || crc32fast::hash(&body) != checksum => {
            Err("the snapshot has been altered: its length or checksum is wrong".into())
        }
        body => postcard::from_bytes(&body).map_err(|_| MALFORMED.into()),
    }
}
