//! The files that an image carries. Their paths start with `image:`, and they can only be read.

use std::collections::BTreeMap;
use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::sync::Arc;

use crate::host::Files;

const PREFIX: &str = "image:";

/// Whether the path names a file that an image carries.
pub fn is_carried(path: &str) -> bool {
    path.starts_with(PREFIX)
}

pub(crate) fn read_only() -> io::Error {
    io::Error::other("the files that an image carries can only be read")
}

#[derive(Default)]
pub(crate) struct Carried(pub BTreeMap<String, Arc<[u8]>>);

impl Carried {
    fn get(&self, path: &str) -> Option<&Arc<[u8]>> {
        self.0.get(path.strip_prefix(PREFIX)?)
    }
}

impl Files for Carried {
    fn reader(&mut self, path: &str) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(Cursor::new(self.get(path).ok_or(ErrorKind::NotFound)?.clone())))
    }

    fn writer(&mut self, _: &str, _: bool) -> io::Result<Box<dyn Write + Send>> {
        Err(read_only())
    }

    fn probe(&mut self, path: &str) -> io::Result<Option<String>> {
        Ok(self.get(path).map(|_| path.into()))
    }

    fn delete(&mut self, _: &str) -> io::Result<()> {
        Err(read_only())
    }
}
