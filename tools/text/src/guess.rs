//! The encoding of a file that has no byte order mark.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    EUC_JP, Encoding, ISO_2022_JP, ISO_8859_2, ISO_8859_4, ISO_8859_13, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE,
    WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258,
};

use crate::{TextError, decode_to_fault, tidy};

/// The detector is slow, and has made up its mind long before this many lines that are not ASCII.
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 16;

pub fn encoding(bytes: &[u8]) -> Result<&'static Encoding, TextError> {
    if let Some(wide) = utf16(bytes) {
        Ok(wide)
    } else if bytes.is_ascii() && bytes.windows(3).any(|escape| matches!(escape, b"\x1b$B" | b"\x1b$@" | b"\x1b(I")) {
        Ok(ISO_2022_JP)
    } else if is_mostly_utf8(bytes) {
        Ok(UTF_8)
    } else if has_controls(&String::from_utf8_lossy(bytes)) {
        Err(TextError::Binary)
    } else {
        legacy(bytes)
    }
}

/// Source is full of ASCII, which in UTF-16 has a zero on one side.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (count, encoding) = if zeros(0) > zeros(1) { (zeros(0), UTF_16BE) } else { (zeros(1), UTF_16LE) };
    (count > bytes.len() / 8 && reads_well(bytes, encoding)).then_some(encoding)
}

/// A stray byte in UTF-8 is a fault to report, and no reason to read all the rest as something else.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut characters, mut faults) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        characters += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    characters >= 2 * faults
}

/// Whether it has characters that no editor would have put there.
fn has_controls(text: &str) -> bool {
    tidy(text).contains(|it: char| it.is_control() && !matches!(it, '\x07'..='\r' | '\x1a' | '\x1b' | '\x7f'))
}

fn reads_well(bytes: &[u8], encoding: &'static Encoding) -> bool {
    let (text, is_whole) = decode_to_fault(bytes, encoding);
    is_whole && !has_controls(&text)
}

/// Whether the byte starts punctuation, kana or a kanji of the first level.
fn is_shift_jis_lead(byte: &u8) -> bool {
    (0x81..=0x98).contains(byte)
}

/// Western text that happens to decode as Japanese gives rare kanji, or kanji in the middle of its words.
fn is_everyday_japanese(text: &str) -> bool {
    let is_common = |it: &char| SHIFT_JIS.encode(it.encode_utf8(&mut [0; 4])).0.first().is_some_and(is_shift_jis_lead);
    let is_mixed_word = |pair: &[char]| {
        pair.iter().any(char::is_ascii_alphabetic) && pair.iter().any(|it| !it.is_ascii() && it.is_alphabetic())
    };
    let characters: Vec<char> = text.chars().collect();
    characters.iter().filter(|it| !it.is_ascii()).all(is_common) && !characters.windows(2).any(is_mixed_word)
}

/// Shift_JIS, EUC-JP or Windows-1252. A few words are too little to tell these from their neighbours, so a guess of
/// another Latin code page counts for Windows-1252, and any other is tried again as if the file came from Japan.
fn legacy(bytes: &[u8]) -> Result<&'static Encoding, TextError> {
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.take(SAMPLE_LINES).flatten().copied().take(SAMPLE_BYTES).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let [likeliest, in_japan] = [None, Some(&b"jp"[..])].map(|country| detector.guess(country, Utf8Detection::Deny));

    let latin =
        [WINDOWS_1252, WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];
    let japanese = [SHIFT_JIS, EUC_JP];
    // An accented letter stands among plain ones, but kana and kanji come in runs of high bytes.
    let [has_pair, has_run] = [2, 4].map(|length| sample.windows(length).any(|run| !run.iter().any(u8::is_ascii)));
    let candidates = [
        japanese.into_iter().find(|it| is_everyday_japanese(&it.decode_without_bom_handling(&sample).0)),
        Some(likeliest).filter(|it| japanese.contains(it) && has_pair),
        Some(in_japan).filter(|it| japanese.contains(it) && has_run),
        latin.contains(&likeliest).then_some(WINDOWS_1252),
        Some(in_japan).filter(|it| japanese.contains(it) && (has_pair || sample.iter().any(is_shift_jis_lead))),
        (!has_run).then_some(WINDOWS_1252),
    ];
    let chosen = candidates.into_iter().flatten().find(|encoding| reads_well(bytes, encoding));
    chosen.ok_or(TextError::Doubtful { likeliest: likeliest.name() })
}
