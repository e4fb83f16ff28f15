//! Characters from bytes, and reasons from errors.

use std::io::{self, BufRead, Cursor, ErrorKind, Read};

use elis_text::{Doubt, Encoding};

const SOURCE_MEGABYTES: u64 = 64;
const BYTE_ORDER_MARK: char = '\u{feff}';

/// What went wrong, in words fit to follow a path and a colon.
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file or folder".into(),
        ErrorKind::IsADirectory => "it is a folder, not a file".into(),
        _ if error.raw_os_error().is_none() => error.to_string(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase(),
    }
}

/// A source file as clean UTF-8. All of it is read first, since its last line may be what shows its encoding.
pub(crate) fn source(file: impl Read, encoding: Option<Encoding>) -> io::Result<(Box<dyn Read + Send>, Option<Doubt>)> {
    let (text, doubt) = elis_text::read_with_doubt(file, encoding, SOURCE_MEGABYTES)?;
    Ok((Box::new(Cursor::new(text)), doubt))
}

/// Whether a reader of lines stops at this: a newline, the end or a failure.
pub(crate) fn ends_line(read: &io::Result<Option<char>>) -> bool {
    !matches!(read, Ok(Some(character)) if *character != '\n')
}

/// Decodes UTF-8. Unless it is exact, it drops a byte order mark at the start, and makes a newline of CR LF and of CR.
///
/// It never reads ahead of the character that it returns, and an error from the source loses nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decoder {
    /// The start of a character whose last byte has not come.
    partial: Vec<u8>,
    previous: Option<char>,
    newlines: u64,
    is_exact: bool,
}

impl Decoder {
    pub fn exact() -> Decoder {
        Decoder { is_exact: true, ..Decoder::default() }
    }

    /// The next character, or `None` at the end. Bytes that are not UTF-8 give one error and are skipped.
    pub fn next(&mut self, source: &mut dyn BufRead) -> io::Result<Option<char>> {
        while let Some(character) = self.decode(source)? {
            match (self.previous.replace(character), character) {
                _ if self.is_exact && character != '\n' => return Ok(Some(character)),
                (None, BYTE_ORDER_MARK) | (Some('\r'), '\n') if !self.is_exact => {}
                (_, '\r' | '\n') => {
                    self.newlines += 1;
                    return Ok(Some('\n'));
                }
                _ => return Ok(Some(character)),
            }
        }
        Ok(None)
    }

    fn decode(&mut self, source: &mut dyn BufRead) -> io::Result<Option<char>> {
        // Most characters lie whole in the buffer.
        let buffer = source.fill_buf()?;
        let length = buffer.first().map_or(1, |byte| byte.leading_ones().max(1) as usize);
        let whole = buffer.get(..length).filter(|_| self.partial.is_empty()).and_then(|it| str::from_utf8(it).ok());
        if let Some(character) = whole.and_then(|text| text.chars().next()) {
            source.consume(length);
            return Ok(Some(character));
        } else if buffer.is_empty() {
            return if self.partial.is_empty() { Ok(None) } else { Err(self.not_utf8()) };
        }
        while let Some(&byte) = source.fill_buf()?.first() {
            self.partial.push(byte);
            match str::from_utf8(&self.partial).map(|text| text.chars().next()) {
                Ok(character) => {
                    source.consume(1);
                    self.partial.clear();
                    return Ok(character);
                }
                Err(error) if error.error_len().is_none() => source.consume(1),
                Err(_) => {
                    // A byte that cuts a character short may itself begin a good one.
                    source.consume(usize::from(self.partial.len() == 1));
                    return Err(self.not_utf8());
                }
            }
        }
        if self.partial.is_empty() { Ok(None) } else { Err(self.not_utf8()) }
    }

    fn not_utf8(&mut self) -> io::Error {
        let byte = std::mem::take(&mut self.partial).first().copied().unwrap_or_default();
        let message = match (self.previous.replace(char::REPLACEMENT_CHARACTER), byte) {
            (None, 0xfe | 0xff) => "the text is not UTF-8: it begins like UTF-16".into(),
            _ => format!("the text is not UTF-8: line {} has the byte {byte:#04x}", self.newlines + 1),
        };
        io::Error::new(ErrorKind::InvalidData, message)
    }
}
