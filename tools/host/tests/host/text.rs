//! Text as editors save it, and bytes that are not text.

use elis_emulator::{Answer, Channel, OpenMode};
use elis_host::MemoryHost;

use crate::{failed, open, read_on};

/// All that a file and the console give for `bytes`, with each failure in brackets.
fn decoded(mode: OpenMode, bytes: &[u8]) -> String {
    let mut host = MemoryHost::new().with_input(bytes).with_file("f", bytes);
    let [file, console] = [open(&mut host, mode, "f"), Channel::INPUT].map(|channel| {
        let mut all = String::new();
        loop {
            match read_on(&mut host, channel) {
                (text, Answer::Failed(reason)) => all += &format!("{text}[{reason}]"),
                (text, _) => return all + &text,
            }
        }
    });
    assert_eq!(file, console);
    file
}

#[test]
fn characters_of_every_length_survive_the_edges_of_buffers() {
    let text = "aé語🙂\0\n".repeat(3000);
    assert_eq!(decoded(OpenMode::Read, text.as_bytes()), text);
    assert_eq!(decoded(OpenMode::Read, b""), "");
}

#[test]
fn every_kind_of_line_end_is_a_newline() {
    assert_eq!(decoded(OpenMode::Source, b"a\r\nb\rc\n\r\n\r\rd\r"), "a\nb\nc\n\n\n\nd\n");
}

#[test]
fn a_byte_order_mark_is_dropped_only_at_the_start() {
    assert_eq!(decoded(OpenMode::Source, "\u{feff}a\u{feff}".as_bytes()), "a\u{feff}");
}

#[test]
fn bytes_that_are_not_utf8_fail_with_their_line_and_lose_nothing_after_them() {
    assert_eq!(decoded(OpenMode::Read, b"a\ncaf\xe9)"), "a\ncaf[the text is not UTF-8: line 2 has the byte 0xe9])");
    assert_eq!(decoded(OpenMode::Read, b"\x80\xc3\xa9"), "[the text is not UTF-8: line 1 has the byte 0x80]é");
    assert_eq!(decoded(OpenMode::Read, b"a\xe8\xaa"), "a[the text is not UTF-8: line 1 has the byte 0xe8]");
}

#[test]
fn utf16_is_named() {
    let mut host = MemoryHost::new().with_input(b"\xff\xfe(\0");
    assert_eq!(read_on(&mut host, Channel::INPUT).1, failed("the text is not UTF-8: it begins like UTF-16"));
}
