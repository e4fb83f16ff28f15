//! Whether decoded text looks like a language's prose, which tells between encodings that the bytes all fit.

use encoding_rs::SHIFT_JIS;

/// The small letters beyond ASCII of each language that Windows-1252 serves: French, Portuguese, Spanish with Catalan
/// and Italian, Dutch, German, Swedish with Finnish, Danish with Norwegian, Icelandic with Faroese, and Estonian.
const WESTERN: [&str; 9] = [
    "àâçèéêëîïôœùûüÿ",
    "àáâãçéêíóôúüªº",
    "àáçèéìíïñòóùúüªº",
    "áèéêëíïóöúü",
    "àäéößü",
    "åäéöšüž",
    "åæéêòóôøü",
    "áæðéíóöøúýþ",
    "äõöšüž",
];

/// The same for Windows-1250: Czech, Slovak, Polish, Hungarian, Croatian with Slovene, and Romanian.
const CENTRAL: [&str; 6] = ["áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"];

/// Whether the byte starts punctuation, kana or a kanji of the first level.
pub fn is_shift_jis_lead(byte: &u8) -> bool {
    (0x81..=0x98).contains(byte)
}

/// Western text that happens to decode as Japanese gives rare kanji, or kanji in the middle of its words.
pub fn is_everyday_japanese(text: &str) -> bool {
    let is_common = |it: &char| SHIFT_JIS.encode(it.encode_utf8(&mut [0; 4])).0.first().is_some_and(is_shift_jis_lead);
    let is_mixed_word = |pair: &[char]| {
        pair.iter().any(char::is_ascii_alphabetic) && pair.iter().any(|it| !it.is_ascii() && it.is_alphabetic())
    };
    let characters: Vec<char> = text.chars().collect();
    characters.iter().filter(|it| !it.is_ascii()).all(is_common) && !characters.windows(2).any(is_mixed_word)
}

/// Hiragana and katakana fill Japanese prose, and little else decodes to them with so few faults.
pub fn has_kana(text: &str) -> bool {
    let count = |test: fn(&char) -> bool| text.chars().filter(test).count();
    let (kana, all) = (count(|it| matches!(it, 'ぁ'..='ヺ')), count(|it| !it.is_ascii()));
    8 * kana >= all && 8 * count(|it| *it == char::REPLACEMENT_CHARACTER) <= kana
}

/// Kanji that decode as Hangul give its syllables evenly. Few of those in use have a doubled first letter, a doubled or
/// rare last one, or a last one after a compound vowel.
pub fn is_everyday_korean(text: &str) -> bool {
    let is_rare = |syllable: &u32| {
        let (first, vowel, last) = (syllable / 588, syllable / 28 % 21, syllable % 28);
        let is_simple = [0, 1, 4, 6, 8, 13, 18, 20].contains(&vowel);
        [1, 4, 8, 10, 13].contains(&first)
            || !([0, 4, 21].contains(&last) || is_simple && [1, 8, 16, 17].contains(&last))
    };
    let syllables: Vec<u32> =
        text.chars().filter(|it| matches!(it, '가'..='힣')).map(|it| it as u32 - 0xac00).collect();
    8 * syllables.iter().filter(|it| is_rare(it)).count() < syllables.len()
}

/// Letters of Central Europe, read as Windows-1252, put signs such as `³` and `¿` in the middle of words.
pub fn has_signs_in_words(text: &str) -> bool {
    let characters: Vec<char> = text.chars().collect();
    characters.windows(3).any(|it| it[0].is_alphabetic() && "£¥¯±³¶¹¼¾¿".contains(it[1]) && it[2].is_alphabetic())
}

/// Portuguese has its `õ` only before `e`. Elsewhere, beside accents that Estonian lacks, it is Hungarian's `ő`.
pub fn is_western(text: &str) -> bool {
    is_in_one_alphabet(&text.to_lowercase().replace("õe", "oe"), &WESTERN)
}

pub fn is_central_european(text: &str) -> bool {
    is_in_one_alphabet(&text.to_lowercase(), &CENTRAL)
}

fn is_in_one_alphabet(text: &str, alphabets: &[&str]) -> bool {
    let letters = || text.chars().filter(|it| !it.is_ascii() && it.is_alphabetic());
    alphabets.iter().any(|alphabet| letters().all(|it| alphabet.contains(it)))
}
