//! Source files as editors save them, and the `.wcs` file.

use std::assert_matches;
use std::fs;

use elis_assembler::{Microcode, ReadError, SourceFile, WcsError, read_sources};
use proptest::prelude::*;

use crate::support::{SAMPLE, build, seeded, shipped};

fn read(bytes: &[u8]) -> Result<Vec<SourceFile>, ReadError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    read_sources(&[file])
}

#[test]
fn line_ends_and_byte_order_marks_change_nothing() {
    let marked = format!("\u{feff}{SAMPLE}");
    for bytes in [
        SAMPLE.replace('\n', "\r\n").into_bytes(),
        SAMPLE.replace('\n', "\r").into_bytes(),
        format!("{SAMPLE}\u{1a}").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into_bytes(),
    ] {
        assert_eq!(read(&bytes).unwrap()[0].text(), SAMPLE);
    }
}

#[test]
fn what_is_not_text_is_refused_with_the_reason() {
    let reason = |bytes: &[u8]| read(bytes).unwrap_err().to_string();
    assert!(reason(b"\xef\xbb\xbfnop\r\n; caf\xe9\n").contains("line 2 is not UTF-8"));
    assert!(reason(b"\xff\xfe\n\0\0\xd8").contains("line 2 is not UTF-16LE"));
    assert!(reason(&build(SAMPLE).to_bytes()).contains("binary"));
    assert!(reason(&vec![b' '; 17 << 20]).contains("over 16 MB"));
}

#[test]
fn a_folder_gives_its_visible_mic_files_in_order() {
    let folder = tempfile::tempdir().unwrap();
    assert_matches!(read_sources(&[&folder]), Err(ReadError::EmptyFolder { .. }));
    assert_matches!(read_sources(&[folder.path().join("absent.mic")]), Err(ReadError::Io { .. }));
    for name in ["b.mic", "a.MIC", ".#b.mic", "b.mic~", "notes.txt"] {
        fs::write(folder.path().join(name), name).unwrap();
    }
    let files = read_sources(&[&folder]).unwrap();
    assert_eq!(files.iter().map(SourceFile::text).collect::<Vec<_>>(), ["a.MIC", "b.mic"]);
}

#[test]
fn a_wcs_file_holds_everything_and_is_reproducible() {
    let (microcode, bytes) = (shipped(), shipped().to_bytes());
    assert!(microcode.to_bytes() == bytes);
    assert!(Microcode::from_bytes(&bytes) == Ok(microcode));
}

#[test]
fn a_wcs_file_starts_as_the_manual_says() {
    let microcode = build(SAMPLE);
    let bytes = microcode.to_bytes();
    assert_eq!(bytes[..16], *b"ELIS\0WCS\x01\0\0\0\x01\0\0\0");
    assert_eq!(bytes[16..20], (bytes.len() as u32 - 24).to_le_bytes());
    assert_eq!(bytes[20..24], crc32fast::hash(&bytes[24..]).to_le_bytes());
    assert_eq!(usize::from(bytes[24]), microcode.words().len());
}

#[test]
fn a_cut_or_altered_wcs_file_is_refused() {
    let bytes = build(SAMPLE).to_bytes();
    for at in 0..bytes.len() {
        assert_eq!(Microcode::from_bytes(&bytes[..at]), Err(WcsError::Truncated));
        let mut altered = bytes.clone();
        altered[at] ^= 2;
        match (at, Microcode::from_bytes(&altered).unwrap_err()) {
            (0..8, WcsError::NotWcs) | (8..12, WcsError::Version(_)) | (12..16, WcsError::Architecture(_)) => {}
            (16..20, WcsError::Truncated) | (16.., WcsError::Altered) => {}
            (_, error) => panic!("byte {at}: {error}"),
        }
    }
    assert_eq!(Microcode::from_bytes(&[&bytes[..], b"\n"].concat()), Err(WcsError::Altered));
}

proptest! {
    #![proptest_config(seeded(1000))]

    /// Another program may write a wrong body under a right checksum.
    #[test]
    fn a_wrong_body_is_refused_or_usable(place: prop::sample::Index, byte: u8) {
        let mut bytes = build(SAMPLE).to_bytes();
        let (header, body) = bytes.split_at_mut(24);
        body[place.index(body.len())] = byte;
        header[20..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
        match Microcode::from_bytes(&bytes) {
            Ok(microcode) => {
                prop_assert!(microcode.listing().ends_with(" words\n"));
                prop_assert!(microcode.disassemble().contains("table "));
            }
            Err(error) => prop_assert_eq!(error, WcsError::Malformed),
        }
    }
}

#[test]
fn an_order_file_comes_first_and_no_other_file_is_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("deep")).unwrap();
    for name in ["a.mic", "z.mic", "deep/b.mic", "deep/c.mic", "deep/.#c.mic"] {
        fs::write(folder.path().join(name), "").unwrap();
    }
    let names = || {
        let files = read_sources(&[folder.path()]).map_err(|error| error.to_string())?;
        let name = |file: &SourceFile| file.name().rsplit(['/', '\\']).next().unwrap().to_owned();
        Ok::<_, String>(files.iter().map(name).collect::<Vec<_>>().join(" "))
    };
    let with_order = |order: &str| {
        fs::write(folder.path().join("order.txt"), order).unwrap();
        names()
    };
    assert_eq!(names().unwrap(), "a.mic z.mic");
    assert_eq!(
        with_order("\u{feff}; first\r\nz.mic ; last\r\n\r\n./deep/c.mic\r\n").unwrap(),
        "z.mic c.mic a.mic b.mic"
    );
    assert!(with_order("y.mic").unwrap_err().ends_with("order.txt: it names `y.mic`, and there is no such file"));
    assert!(with_order("a.mic\na.mic").unwrap_err().ends_with("it names `a.mic` twice"));
}
