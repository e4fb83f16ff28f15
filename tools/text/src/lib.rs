//! Source text as people save it. TAO's files, microcode and debugger scripts all come through [`read`], which finds
//! the [`Encoding`] unless it is given one, and returns [`tidy`] text or a [`TextError`] that says why there is none.
//! [`read_with_doubt`] also says when the text may not be what its author wrote.

mod guess;
pub mod indentation;
mod prose;

use std::fmt::Display;
use std::io::{self, Read};
use std::str::FromStr;

use encoding_rs::{DecoderResult, ISO_2022_JP, UTF_16BE, UTF_16LE};

use crate::guess::Guess;

const CONTROL_Z: char = '\u{1a}';
/// How much of a file that is too long is looked at, to say whether it is text at all.
const HEAD_BYTES: usize = 4096;

/// A way of writing characters as bytes. It is parsed from a name such as `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Encoding, &'static str> {
        let label = match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "cp932" | "shiftjis" => "shift_jis",
            "eucjp" => "euc-jp",
            "euckr" | "cp949" => "euc-kr",
            "cp936" => "gbk",
            "cp950" => "big5",
            "jis" | "iso2022jp" => "iso-2022-jp",
            "latin1" => "windows-1252",
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            _ => name,
        };
        let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        encoding
            .map(Encoding)
            .ok_or("try utf-8, utf-16le, shift_jis, euc-jp, euc-kr, gbk, big5, koi8-r or windows-1252")
    }
}

/// Why a file gave no text, in words fit to follow its path and a colon.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is a binary file, not text")]
    Binary,
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it is over {megabytes} MB, too large to be source")]
    TooLarge { megabytes: u64 },
    #[error("line {line} is not {encoding} text; mend it, or name the right encoding with --encoding")]
    Malformed { line: usize, encoding: &'static str },
    #[error("its encoding is in doubt, and may be {likeliest}; name it with --encoding")]
    Doubtful { likeliest: &'static str },
}

impl From<TextError> for io::Error {
    fn from(error: TextError) -> io::Error {
        match error {
            TextError::Io(error) => error,
            other => io::Error::new(io::ErrorKind::InvalidData, other),
        }
    }
}

/// Why a text that was read deserves a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// The first that is affected.
    line: usize,
    reason: String,
}

impl Doubt {
    /// The warning, for the file at this path.
    pub fn about(&self, path: impl Display) -> String {
        plain(&format!("{path}:{}: {}", self.line, self.reason))
    }
}

/// The text of a message, with its code in place of each character that cannot be seen or would drive a terminal. TAO's
/// `put-plainly` does the same.
pub fn plain(text: &str) -> String {
    let is_invisible =
        |it| matches!(it as u32, 0xAD | 0x180E | 0x200B..=0x200F | 0x202A..=0x202E | 0x2060..=0x2069 | 0xFEFF);
    let is_hidden = |it: char| it.is_control() && !matches!(it, '\n' | '\t') || is_invisible(it);
    text.chars().map(|it| if is_hidden(it) { format!("<U+{:04X}>", it as u32) } else { it.into() }).collect()
}

/// All the text of a source, which may have up to so many megabytes. A byte order mark overrules `encoding`.
pub fn read(source: impl Read, encoding: Option<Encoding>, megabytes: u64) -> Result<String, TextError> {
    read_with_doubt(source, encoding, megabytes).map(|(text, _)| text)
}

/// The same as [`read`], with any doubt about the encoding or about a stray byte.
pub fn read_with_doubt(
    source: impl Read,
    encoding: Option<Encoding>,
    megabytes: u64,
) -> Result<(String, Option<Doubt>), TextError> {
    let (mut bytes, limit) = (Vec::new(), megabytes.saturating_mul(1 << 20));
    if source.take(limit.saturating_add(1)).read_to_end(&mut bytes)? as u64 <= limit {
        return decode(&bytes, encoding);
    }
    bytes.truncate(HEAD_BYTES);
    match decode(&bytes, encoding) {
        Err(TextError::Binary) => Err(TextError::Binary),
        _ => Err(TextError::TooLarge { megabytes }),
    }
}

/// Drops a byte order mark, and a closing Ctrl-Z with its padding, and turns CR LF and CR into LF.
pub fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}');
    let body = text.trim_end_matches([CONTROL_Z, '\0', '\r', '\n']).len();
    let end = text[body..].find(CONTROL_Z).map_or(text.len(), |index| body + index);
    text[..end].replace("\r\n", "\n").replace('\r', "\n")
}

fn decode(bytes: &[u8], given: Option<Encoding>) -> Result<(String, Option<Doubt>), TextError> {
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = bytes {
        return Err(TextError::Utf32);
    }
    let marked = encoding_rs::Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let known = marked.or(given.map(|given| given.0));
    let Guess { encoding, doubt } = known.map_or_else(|| guess::encoding(bytes), |it| Ok(Guess::sure(it)))?;
    let (text, is_whole) = if encoding == ISO_2022_JP {
        decode_to_fault(&roman_as_ascii(bytes), encoding)
    } else {
        decode_to_fault(bytes, encoding)
    };
    let (text, is_wide) = (tidy(&text), encoding == UTF_16LE || encoding == UTF_16BE);
    let has_zeros = text.contains('\0') || !(is_whole || is_wide) && bytes.contains(&0);
    if has_zeros && !(is_whole && guess::has_few_controls(&text)) {
        Err(TextError::Binary)
    } else if is_whole {
        let line_of = |is_culprit: fn(char) -> bool| 1 + text.lines().take_while(|it| !it.contains(is_culprit)).count();
        let zero =
            has_zeros.then(|| Doubt { line: line_of(|it| it == '\0'), reason: "there is a stray zero byte".into() });
        let doubt = doubt.map(|reason| Doubt { line: line_of(|it| !it.is_ascii()), reason }).or(zero);
        Ok((text, doubt))
    } else {
        Err(TextError::Malformed { line: text.split('\n').count(), encoding: encoding.name() })
    }
}

/// The text up to the first fault, and whether that is all of it.
fn decode_to_fault(bytes: &[u8], encoding: &'static encoding_rs::Encoding) -> (String, bool) {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    (text, result == DecoderResult::InputEmpty)
}

/// Older editors leave kanji for JIS-Roman, which draws `\` and `~` as a yen sign and an overline. To a program they
/// are still `\` and `~`.
fn roman_as_ascii(bytes: &[u8]) -> Vec<u8> {
    let is_roman = |index: usize| bytes[..=index].ends_with(b"\x1b(J");
    bytes.iter().enumerate().map(|(index, &byte)| if is_roman(index) { b'B' } else { byte }).collect()
}

/// The file that says in which order a folder's other files are read.
pub const ORDER_FILE: &str = "order.txt";

/// The names in an order file: one to a line, with `;` before a comment.
pub fn listed_names(order: &str) -> impl Iterator<Item = &str> {
    order.lines().filter_map(|line| line.split(';').next()).map(str::trim).filter(|name| !name.is_empty())
}
