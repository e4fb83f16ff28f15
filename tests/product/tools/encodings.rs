//! Files as people save them: TAO's source, microcode and debugger scripts.

use encoding_rs::{EUC_JP, Encoding, ISO_2022_JP, SHIFT_JIS, WINDOWS_1252};

use crate::support::{Elis, Outcome};

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let (bytes, _, has_lost) = encoding.encode(text);
    assert!(!has_lost, "{text} in {}", encoding.name());
    bytes.into()
}

/// The text in each Unicode form and each of the encodings, with each kind of line end.
fn saved_forms(text: &str, encodings: &[&'static Encoding]) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for text in [text.into(), text.replace('\n', "\r\n") + "\u{1a}", text.replace('\n', "\r")] {
        forms.extend(encodings.iter().map(|encoding| encoded(&text, encoding)));
        for text in [format!("\u{feff}{text}"), text] {
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            forms.push(text.into());
        }
    }
    forms
}

fn japanese_forms(text: &str) -> Vec<Vec<u8>> {
    saved_forms(text, &[SHIFT_JIS, EUC_JP, ISO_2022_JP])
}

fn run(bytes: impl AsRef<[u8]>) -> Elis {
    Elis::new().file("A.TAO", bytes).args(["run", "A.TAO"])
}

#[test]
fn a_program_gives_the_same_output_and_line_numbers_however_it_is_saved() {
    for bytes in japanese_forms("; 表を作る\n\u{c}\n(princ\u{3000}\"ソ\u{3000}表\n能\")\n(car 5)\n") {
        run(bytes).run().stdout_is("ソ\u{3000}表\n能").fails_with(&["A.TAO:5: car"]);
    }
}

#[test]
fn one_word_is_enough_for_a_guess() {
    let japanese = ["日本語", "竹内", "こんにちは", "リスト", "東京", "関数", "太郎", "値", "a\u{3000}b"];
    let western = ["café", "cafés", "Größe", "naïve", "año", "£5", "it’s", "“so”", "5 €", "20°C", "déjà vu", "ação"];
    let cases = japanese.iter().flat_map(|word| [(word, SHIFT_JIS), (word, EUC_JP)]);
    let wrong = cases.chain(western.iter().map(|word| (word, WINDOWS_1252))).filter_map(|(word, encoding)| {
        let outcome = run(encoded(&format!("(princ \"{word}\")\n"), encoding)).run();
        (outcome.stdout != *word).then(|| (word, encoding.name(), outcome))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), []);
}

#[test]
fn the_backslash_and_tilde_of_jis_roman_are_ascii() {
    run(b"; \x1b$BF|K\\\x1b(J\n(format t \"~a\" #\\a)").run().prints("a");
}

#[test]
fn a_named_encoding_settles_doubt() {
    let with = |name| run(b"(princ \"\xb1\xb2\")").args(["--encoding", name]).run();
    with("sjis").prints("ｱｲ");
    with("EUC-JP").prints("渦");
    with("latin-1").prints("±²");
    with("utf-8").fails_with(&["A.TAO", "line 1 is not UTF-8"]);
    with("morse").status(2).stderr_has(&["morse", "shift_jis"]);
}

#[test]
fn a_stray_byte_in_utf8_is_reported_before_anything_runs() {
    let bytes = ["(princ \"日本語\")\r\n; ".as_bytes(), b"\xe9\n"].concat();
    run(bytes).run().stdout_is("").fails_with(&["A.TAO", "line 2", "--encoding"]);
}

#[test]
fn microcode_may_be_saved_in_any_way() {
    let listing = |bytes| Outcome::of(&mut Elis::new().file("m/A.MIC", bytes).tool(["asm", "m", "--listing"]));
    let text = "; 機械を止める\n\u{c}\nroutine reset diverges\n\u{3000}halt\n";
    let clean = listing(Vec::from(text));
    assert!(clean.status(0).stdout.contains("機械を止める"));
    japanese_forms(text).into_iter().for_each(|bytes| assert_eq!(listing(bytes), clean));
}

#[test]
fn a_debugger_script_may_be_saved_in_any_way() {
    for bytes in japanese_forms("; 一歩すすむ\n\u{c}\nstep\u{3000}2\nとまれ\n") {
        let outcome = Elis::new().file("s", bytes).args(["debug", "--script", "s"]).run();
        outcome.fails_with(&["s:4:", "とまれ"]);
    }
}

#[test]
fn what_is_not_text_is_called_what_it_is() {
    let elis = Elis::new().file("image", elis_roms::IMAGE).file("folder/file", "");
    for command in [&["run"][..], &["debug", "--script"], &["asm", "--listing"]] {
        let given = |path| Outcome::of(elis.tool(command).arg(path));
        given("image").fails_with(&["image", "binary file"]);
        given("folder").fails_with(&["folder", if command[0] == "asm" { "no .mic file" } else { "is a folder" }]);
        if cfg!(unix) {
            given("/dev/zero").fails_with(&["binary file"]);
        }
    }
}

#[test]
fn data_reads_back_exactly_whatever_the_encoding_of_source() {
    let program = "(defvar text (map 'string #'code-char '(65279 13 10 0 27 36 66 13 35486 12288 26)))
        (with-open-file (out \"data\" :direction :output) (write-string text out))
        (with-open-file (in \"data\") (princ (loop for c = (read-char in nil) while c collect (char-code c))))";
    run(program).args(["--encoding", "sjis"]).run().prints("(65279 13 10 0 27 36 66 13 35486 12288 26)");
}

#[test]
fn data_from_an_editor_can_be_read_as_source_is() {
    let program = "(with-open-file (in \"data\" :external-format :detect) (prin1 (read-line in)))";
    run(program).file("data", encoded("こんにちは\r\n", SHIFT_JIS)).run().prints("\"こんにちは\"");
}
