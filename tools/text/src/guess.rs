//! The encoding of a file that has no byte order mark.

use std::collections::HashSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, ISO_2022_JP, ISO_8859_2, ISO_8859_4, ISO_8859_13, SHIFT_JIS, UTF_8, UTF_16BE,
    UTF_16LE, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258,
};

use crate::prose::{
    has_kana, has_signs_in_words, is_central_european, is_everyday_japanese, is_everyday_korean, is_shift_jis_lead,
    is_western,
};
use crate::{TextError, decode_to_fault, tidy};

/// The detector is slow, and has made up its mind long before this many lines that are not ASCII.
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 16;

/// How many different pairs of bytes outside ASCII it takes for the detector to be believed.
const EVIDENCE: usize = 7;
const MOST_STRAYS: usize = 4;

const JAPANESE: [&Encoding; 2] = [SHIFT_JIS, EUC_JP];
const CENTRAL: [&Encoding; 2] = [WINDOWS_1250, ISO_8859_2];
const LATIN: [&Encoding; 8] =
    [WINDOWS_1252, WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];

pub struct Guess {
    pub encoding: &'static Encoding,
    pub doubt: Option<String>,
}

impl Guess {
    pub fn sure(encoding: &'static Encoding) -> Guess {
        Guess { encoding, doubt: None }
    }

    fn doubtful(encoding: &'static Encoding, rival: Option<&'static Encoding>) -> Guess {
        let rival = rival.filter(|&it| it != encoding).map(|it| format!(", but may be {}", it.name()));
        let (name, rival) = (encoding.name(), rival.unwrap_or_default());
        let doubt = format!("the encoding is in doubt: it is read as {name}{rival}; name it with --encoding");
        Guess { encoding, doubt: Some(doubt) }
    }
}

pub fn encoding(bytes: &[u8]) -> Result<Guess, TextError> {
    if let Some(wide) = utf16(bytes) {
        Ok(Guess::sure(wide))
    } else if bytes.is_ascii() && bytes.windows(3).any(|escape| matches!(escape, b"\x1b$B" | b"\x1b$@" | b"\x1b(I")) {
        Ok(Guess::sure(ISO_2022_JP))
    } else if is_mostly_utf8(bytes) {
        Ok(Guess::sure(UTF_8))
    } else {
        let ascii: String = bytes.iter().copied().filter(u8::is_ascii).map(char::from).collect();
        let guess = if has_controls(&ascii) { Err(TextError::Binary) } else { legacy(bytes) };
        // Every byte is a character of Windows-1252.
        guess.or_else(|error| is_ascii_with_strays(bytes).then(|| Guess::doubtful(WINDOWS_1252, None)).ok_or(error))
    }
}

/// Whether all is plain text but for a few bytes, such as an old file's comments gather.
fn is_ascii_with_strays(bytes: &[u8]) -> bool {
    let strays = bytes.iter().filter(|byte| !byte.is_ascii() || is_control(char::from(**byte))).count();
    strays <= MOST_STRAYS.min(bytes.len() / 8)
}

pub fn has_few_controls(text: &str) -> bool {
    text.matches(is_control).count() <= MOST_STRAYS.min(text.len() / 8)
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

/// Whether no editor would have put it in a file.
fn is_control(character: char) -> bool {
    character.is_control() && !matches!(character, '\x07'..='\r' | '\x1a' | '\x1b' | '\x7f')
}

fn has_controls(text: &str) -> bool {
    tidy(text).contains(is_control)
}

fn reads_well(bytes: &[u8], encoding: &'static Encoding) -> bool {
    let (text, is_whole) = decode_to_fault(bytes, encoding);
    is_whole && !has_controls(&text)
}

fn detect(sample: &[u8], country: Option<&[u8]>) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    detector.guess(country, Utf8Detection::Deny)
}

/// An accented letter stands among plain ones, but other scripts come in runs of high bytes.
fn has_run(sample: &[u8], length: usize) -> bool {
    sample.windows(length).any(|run| !run.iter().any(u8::is_ascii))
}

/// The detector's guess, if it has enough to go on, and otherwise the usual one. If they differ, there is doubt until
/// the evidence is twice enough and each half of it says the same.
fn legacy(bytes: &[u8]) -> Result<Guess, TextError> {
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.take(SAMPLE_LINES).flatten().copied().take(SAMPLE_BYTES).collect();
    let read = |encoding: &'static Encoding| encoding.decode_without_bom_handling(&sample).0;
    let likeliest = detect(&sample, None);
    let usual = usual(&sample, likeliest).find(|encoding| reads_well(bytes, encoding));
    let evidence = sample.windows(2).filter(|pair| !pair[0].is_ascii()).collect::<HashSet<_>>().len();

    // One bad byte makes the detector rule an encoding out. In Japanese, that is a fault to report.
    let damaged = JAPANESE.into_iter().find(|it| has_kana(&read(it)) && !reads_well(bytes, it));
    if let Some(japanese) = damaged.filter(|_| usual.is_none_or(|it| it == WINDOWS_1252)) {
        return Ok(Guess::sure(japanese));
    }
    // The detector is weak between the Latin code pages, but misread letters seldom make up one alphabet.
    let central = [likeliest, WINDOWS_1250]
        .into_iter()
        .find(|it| CENTRAL.contains(it) && is_central_european(&read(it)) && reads_well(bytes, it));
    let is_misread = |central: &&'static Encoding| {
        let western = read(WINDOWS_1252);
        usual == Some(WINDOWS_1252) && western != read(central) && !is_western(&western)
    };
    if let Some(central) = central.filter(is_misread) {
        return Ok(if evidence >= 2 * EVIDENCE { Guess::sure(central) } else { Guess::doubtful(central, usual) });
    }
    let is_odd = LATIN.contains(&likeliest) && has_run(&sample, 6);
    let halves_agree = || {
        let words: Vec<&[u8]> = sample.split_inclusive(|byte| *byte < b'0').filter(|word| !word.is_ascii()).collect();
        let (first, second) = words.split_at(words.len() / 2);
        [first.concat(), second.concat()].iter().all(|half| {
            let [ours, own] = [likeliest, detect(half, None)].map(|it| it.decode_without_bom_handling(half).0);
            ours == own
        })
    };
    // Kanji alone look like Chinese or Korean, which are told from them only at some length.
    let enough = match usual.map(|it| (JAPANESE.contains(&it), read(it))) {
        Some((true, text)) if likeliest != BIG5 && has_kana(&text) => usize::MAX,
        Some((true, _)) if likeliest == EUC_KR && is_everyday_korean(&read(EUC_KR)) => EVIDENCE + 2,
        Some((true, text)) if is_everyday_japanese(&text) => 6 * EVIDENCE,
        Some((true, _)) => 2 * EVIDENCE + 1,
        Some((false, text)) if has_signs_in_words(&text) => 0,
        Some((false, text)) if CENTRAL.contains(&likeliest) && central.is_none() && is_western(&text) => usize::MAX,
        _ => EVIDENCE,
    };
    let (is_ample, fits) = (evidence / 2 >= enough.max(EVIDENCE), reads_well(bytes, likeliest));
    match usual {
        Some(usual) if read(usual) == read(likeliest) && !is_odd || enough == usize::MAX => Ok(Guess::sure(usual)),
        Some(usual) if evidence < enough || !fits => Ok(Guess::doubtful(usual, Some(likeliest))),
        _ if !fits => Err(TextError::Doubtful { likeliest: likeliest.name() }),
        _ if is_ample && !is_odd && halves_agree() => Ok(Guess::sure(likeliest)),
        _ => Ok(Guess::doubtful(likeliest, usual)),
    }
}

/// Those of Shift_JIS, EUC-JP and Windows-1252 that a few words may be in, the likeliest first. A guess of another
/// Latin code page counts for Windows-1252, and any other is tried again as if the file came from Japan.
fn usual(sample: &[u8], likeliest: &'static Encoding) -> impl Iterator<Item = &'static Encoding> {
    let in_japan = Some(detect(sample, Some(b"jp"))).filter(|it| JAPANESE.contains(it));
    let [has_pair, has_run] = [2, 4].map(|length| has_run(sample, length));
    let candidates = [
        JAPANESE.into_iter().find(|it| is_everyday_japanese(&it.decode_without_bom_handling(sample).0)),
        Some(likeliest).filter(|it| JAPANESE.contains(it) && has_pair),
        in_japan.filter(|_| has_run),
        LATIN.contains(&likeliest).then_some(WINDOWS_1252),
        in_japan.filter(|_| has_pair || sample.iter().any(is_shift_jis_lead)),
        (!has_run).then_some(WINDOWS_1252),
    ];
    candidates.into_iter().flatten()
}
