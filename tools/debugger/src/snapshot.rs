//! `save` and `restore`. `docs/inside/formats.md` gives the format.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use elis_assembler::Microcode;
use elis_emulator::{ARCHITECTURE_VERSION, Machine};
use elis_output::Kind;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::goal::Form;
use crate::program::Program;
use crate::reason::Reason;
use crate::session::Session;

const MAGIC: &[u8; 8] = b"ELIS\0SNP";
const VERSION: u32 = 4;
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

/// What follows the body since version 2: the files that the image carried, unless the session did not know them.
type Tail = Option<Vec<(String, Vec<u8>)>>;

type Files = BTreeMap<String, Arc<[u8]>>;
type Carrier = Box<dyn FnMut(&Microcode, Option<&Files>)>;

/// The files that the machine's image carries. Its libraries mean something to that image alone.
#[derive(Default)]
pub(crate) struct Carried {
    files: Option<Files>,
    carrier: Option<Carrier>,
}

impl Session {
    /// Puts the image's files into each snapshot. After a `restore`, `carrier` is given the snapshot's microcode and
    /// files, for the front end to offer from then on. A snapshot of version 1 has no files.
    pub fn with_carried(
        mut self,
        files: BTreeMap<String, Arc<[u8]>>,
        carrier: impl FnMut(&Microcode, Option<&BTreeMap<String, Arc<[u8]>>>) + 'static,
    ) -> Session {
        self.lens.renew(Some(&files));
        Session { carried: Carried { files: Some(files), carrier: Some(Box::new(carrier)) }, ..self }
    }

    pub(crate) fn save(&self, path: &str) -> Result<(), Error> {
        let tracing = self.trace.as_ref().map(|trace| trace.path.as_str().into());
        let in_use: Vec<_> = self.in_use.iter().cloned().chain(tracing).collect();
        Kind::Snapshot.check(Path::new(path), &in_use).map_err(|error| Error::io("write", path, &error))?;
        let body = Body {
            microcode: self.microcode().to_bytes(),
            machine: self.machine.dump(),
            arguments: self.history.world().arguments.clone(),
            console: self.console().into(),
            forms: self.forms.iter().filter_map(|form| form.as_of(self.machine.cycles())).collect(),
        };
        let files = self.carried.files.as_ref();
        let tail: Tail = files.map(|files| files.iter().map(|(name, bytes)| (name.clone(), bytes.to_vec())).collect());
        let body = postcard::to_vec(&(body, tail)).expect("every collection knows its length");
        let header = [VERSION, ARCHITECTURE_VERSION, body.len() as u32, crc32fast::hash(&body)].map(u32::to_le_bytes);
        let bytes = [MAGIC, header.as_flattened(), &body].concat();
        elis_output::write_atomically(Path::new(path), &bytes).map_err(|error| Error::io("write", path, &error))
    }

    pub(crate) fn restore(&mut self, path: &str) -> Result<(), Error> {
        let refuse = |cause: String| Error::file("restore", path, cause);
        let (body, tail) = read(path).map_err(refuse)?;
        let microcode = Microcode::from_bytes(&body.microcode).map_err(|error| refuse(error.to_string()))?;
        let machine = Machine::from_dump(&body.machine).ok_or_else(|| refuse(MALFORMED.into()))?;
        self.close_trace()?;
        // Breakpoints are addresses, which mean nothing in other microcode.
        if microcode.symbols() != self.microcode().symbols() {
            self.breakpoints.clear();
        }
        self.carried.files = tail.map(|files| files.into_iter().map(|(name, bytes)| (name, bytes.into())).collect());
        self.carried.carrier.iter_mut().for_each(|carrier| carrier(&microcode, self.carried.files.as_ref()));
        self.lens.renew(self.carried.files.as_ref());
        self.history.restart(&machine);
        self.history.world_mut().restart(body.arguments, body.console);
        self.counter.forget();
        self.note_registers();
        (self.machine, self.program, self.forms) = (machine, Program::of(microcode), body.forms);
        self.restart_checks();
        self.stop(Reason::Restored);
        Ok(())
    }
}

/// Reads no further than the header says that the file goes.
fn read(path: &str) -> Result<(Body, Tail), String> {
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
    let version = |what, newest| match number()? {
        found if (1..=newest).contains(&found) => Ok(found),
        found => Err(format!("the snapshot has {what} version {found}, and this program reads version {newest}")),
    };
    let (format, _) = (version("format", VERSION)?, version("machine", ARCHITECTURE_VERSION)?);
    let (length, checksum) = (number()?, number()?);
    match up_to(u64::from(length) + 1)? {
        body if body.len() < length as usize => Err(CUT_SHORT.into()),
        body if body.len() > length as usize || crc32fast::hash(&body) != checksum => {
            Err("the snapshot has been altered: its length or checksum is wrong".into())
        }
        body if format == 1 => postcard::from_bytes(&body).map(|body| (body, None)).map_err(|_| MALFORMED.into()),
        body => postcard::from_bytes(&body).map_err(|_| MALFORMED.into()),
    }
}
