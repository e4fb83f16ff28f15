//! Files on the disk and in memory, arguments, the clock and saving.

use std::assert_matches;
use std::io;
use std::path::Path;

use elis_emulator::OpenMode::{Append, Read, Replace};
use elis_emulator::{Answer, Channel, FrontEnd, Request};
use elis_host::{Disk, Files, Host, MemoryConsole, MemoryHost};

use crate::{ask, failed, open, read_on};

fn on_disk() -> Host<MemoryConsole, Disk> {
    Host::from_parts(MemoryConsole::default(), Disk)
}

fn within(folder: &Path, name: &str) -> String {
    folder.join(name).to_str().unwrap().into()
}

/// Runs `test` on both kinds of files, with a path at which there is no file yet.
fn on_both(test: impl Fn(&mut dyn FrontEnd, &str)) {
    let folder = tempfile::tempdir().unwrap();
    let path = within(&folder.path().canonicalize().unwrap(), "my nötes.txt");
    test(&mut on_disk(), &path);
    test(&mut MemoryHost::new(), &path);
}

#[test]
fn a_file_is_written_appended_to_replaced_and_read_before_it_is_closed() {
    on_both(|host, path| {
        for (mode, text, contents) in [(Append, "語a", "語a"), (Append, "b", "語ab"), (Replace, "c", "c")] {
            let writing = open(host, mode, path);
            assert_eq!(ask(host, Request::Write(writing, text)), Answer::DONE);
            let reading = open(host, Read, path);
            assert_eq!(read_on(host, reading), (contents.into(), Answer::Nothing));
            assert_eq!(ask(host, Request::Close(writing)), Answer::DONE);
        }
    });
}

#[test]
fn a_file_is_found_until_it_is_deleted() {
    on_both(|host, path| {
        let channel = open(host, Replace, path);
        ask(host, Request::Close(channel));
        assert_eq!(ask(host, Request::Probe(path)), Answer::Text(path.into()));
        assert_eq!(ask(host, Request::Delete(path)), Answer::DONE);
        assert_eq!(ask(host, Request::Probe(path)), Answer::Nothing);
        for request in [Request::Open(Read, path), Request::Delete(path)] {
            assert_eq!(ask(host, request), failed("no such file or folder"));
        }
    });
}

#[test]
fn a_channel_serves_one_direction_and_is_not_given_out_again_when_closed() {
    on_both(|host, path| {
        let (writing, reading) = (open(host, Replace, path), open(host, Read, path));
        assert_eq!(ask(host, Request::Read(writing)), failed("channel 3 is not open for reading"));
        assert_eq!(ask(host, Request::Write(reading, "a")), failed("channel 4 is not open for writing"));
        assert_eq!(ask(host, Request::Write(Channel::INPUT, "a")), failed("channel 0 is not open for writing"));
        assert_eq!(ask(host, Request::Close(writing)), Answer::DONE);
        assert_eq!(open(host, Replace, path), Channel(5));
        assert_eq!(ask(host, Request::Close(writing)), failed("channel 3 is not open"));
    });
}

#[test]
fn a_folder_is_refused_as_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (mut host, path) = (on_disk(), folder.path().to_str().unwrap());
    for request in
        [Read, Replace, Append].map(|mode| Request::Open(mode, path)).into_iter().chain([Request::Delete(path)])
    {
        assert_eq!(ask(&mut host, request), failed("it is a folder, not a file"));
    }
    let lost = within(folder.path(), "missing/file");
    assert_eq!(ask(&mut host, Request::Open(Replace, &lost)), failed("no such file or folder"));
    assert_matches!(ask(&mut host, Request::Open(Read, "a\0b")), Answer::Failed(_));
}

#[test]
fn a_file_that_is_left_open_is_written_out_at_the_finish() {
    let mut host = MemoryHost::new();
    let channel = open(&mut host, Replace, "log");
    ask(&mut host, Request::Write(channel, "last words"));
    host.finish().unwrap();
    assert_eq!(host.files.get("log").unwrap(), b"last words");
}

/// A disk with no room left.
struct Full;

impl io::Write for Full {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::Error::other("no room"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Files for Full {
    fn reader(&mut self, _: &str) -> io::Result<Box<dyn io::Read + Send>> {
        Ok(Box::new(io::empty()))
    }

    fn writer(&mut self, _: &str, _: bool) -> io::Result<Box<dyn io::Write + Send>> {
        Ok(Box::new(Full))
    }

    fn probe(&mut self, _: &str) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn delete(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn text_that_cannot_be_written_is_reported_on_closing_or_at_the_finish() {
    let mut host = Host::from_parts(MemoryConsole::default(), Full);
    let [closed, _] = ["closed", "left open"].map(|path| {
        let channel = open(&mut host, Replace, path);
        ask(&mut host, Request::Write(channel, "a"));
        channel
    });
    assert_eq!(ask(&mut host, Request::Close(closed)), failed("no room"));
    assert_eq!(host.finish().unwrap_err().to_string(), "cannot write left open: no room");
}

#[test]
fn the_host_gives_the_arguments_and_the_time() {
    let mut host = MemoryHost::new().with_arguments(["load", ""]).with_clock(1982);
    let arguments = [0, 1, 2].map(|number| ask(&mut host, Request::Argument(number)));
    assert_eq!(arguments, [Answer::Text("load".into()), Answer::Text(String::new()), Answer::Nothing]);
    assert_eq!(ask(&mut host, Request::Clock), Answer::Time(1982));
    assert_matches!(ask(&mut on_disk(), Request::Clock), Answer::Time(time) if time > 1_000_000_000_000);
}

#[test]
fn saving_is_left_to_whoever_made_the_host() {
    let request = Request::Save { cells: &[1, 2], path: "image" };
    assert_eq!(ask(&mut MemoryHost::new(), request), failed("this front end cannot save images"));
    let mut host = MemoryHost::new().with_save(|cells, path| Err(io::Error::other(format!("{cells:?} to {path}"))));
    assert_eq!(ask(&mut host, request), failed("[1, 2] to image"));
}
