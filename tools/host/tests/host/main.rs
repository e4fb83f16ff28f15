//! The hosts, driven with the requests that a machine would make.

mod console;
mod files;
mod text;

use elis_emulator::{Answer, Channel, Cycles, FrontEnd, OpenMode, Request};

fn ask(host: &mut dyn FrontEnd, request: Request<'_>) -> Answer {
    host.serve(Cycles(0), request)
}

fn failed(reason: &str) -> Answer {
    Answer::Failed(reason.into())
}

#[track_caller]
fn open(host: &mut dyn FrontEnd, mode: OpenMode, path: &str) -> Channel {
    match ask(host, Request::Open(mode, path)) {
        Answer::Number(channel) => Channel(channel),
        other => panic!("opening {path} gave {other:?}"),
    }
}

/// The characters up to the first answer that is not one, and that answer.
fn read_on(host: &mut dyn FrontEnd, channel: Channel) -> (String, Answer) {
    let mut text = String::new();
    loop {
        match ask(host, Request::Read(channel)) {
            Answer::Number(code) => text.extend(char::from_u32(code)),
            other => return (text, other),
        }
    }
}
