//! Files as people save them: TAO's source, microcode and debugger scripts.

use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, ISO_2022_JP, ISO_8859_2, KOI8_R, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251,
    WINDOWS_1252,
};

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
fn a_few_sentences_in_any_common_encoding_are_read_rightly() {
    let polish =
        "Ta funkcja zwraca długość listy. Jeśli lista jest pusta, zgłasza błąd i kończy pracę. Gęś może pójść.";
    let russian = "Эта функция возвращает длину списка. Если список пуст, она сообщает об ошибке.";
    let cases = [
        (EUC_KR, "이 함수는 목록의 길이를 돌려준다. 목록이 비어 있으면 오류를 알리고 계산을 멈춘다."),
        (GBK, "这个函数返回列表的长度。如果列表是空的，就报告错误并且停止计算。"),
        (BIG5, "這個函數傳回串列的長度。如果串列是空的，就回報錯誤並且停止計算。"),
        (WINDOWS_1250, polish),
        (ISO_8859_2, polish),
        (WINDOWS_1250, "Ez a függvény kiszámítja az első elem értékét. A következő lépés egyszerű, amíg van új elem."),
        (WINDOWS_1251, russian),
        (KOI8_R, russian),
        (WINDOWS_1252, "Þetta fall skilar lengd listans. Ef hann er tómur verður villa, og því næst er hætt við."),
        (EUC_JP, "代わりにALTER TABLEを使う。添字はint"),
        // The second byte of つ and the first of け are a control character in UTF-8.
        (SHIFT_JIS, "リストの中から、見つけた要素を返す。"),
    ];
    for (encoding, text) in cases {
        run(encoded(&format!("(princ \"{text}\")\n"), encoding)).run().prints(text);
    }
}

#[test]
fn a_few_latin_words_are_known_by_their_alphabet() {
    let central = [
        "Az első elem, a fő függvény",
        "Dzień dobry, świecie",
        "Dobrý večer, přátelé",
        "Această funcţie întoarce suma",
        "Funkcija računa zbroj i vraća ga",
    ];
    let western =
        ["Os limões estão lá", "Le coût élevé", "Tõde ja õigus, öö", "Blåbær på brød", "Gödel, Núñez, Ampère"];
    for (encoding, texts) in [(WINDOWS_1250, central), (WINDOWS_1252, western)] {
        for text in texts {
            assert_eq!(run(encoded(&format!("(princ \"{text}\")\n"), encoding)).run().status(0).stdout.trim(), text);
        }
    }
}

#[test]
fn doubt_about_a_word_is_named_by_every_reader() {
    let comment = encoded("\n; 목록\n", EUC_KR);
    let elis = Elis::new().file("a.tao", &comment).file("s", &comment);
    let elis = elis.file("a.mic", [&comment[..], b"routine reset diverges\n halt"].concat());
    for arguments in [&["a.tao"][..], &["debug", "--script", "s"], &["asm", "--listing", "a.mic"]] {
        let place = format!("warning: {}:2: ", arguments[arguments.len() - 1]);
        Outcome::of(&mut elis.tool(arguments)).status(0).stderr_has(&[&place, "in doubt", "--encoding"]);
        assert_eq!(Outcome::of(elis.tool(arguments).args(["--encoding", "euc-kr"])).status(0).stderr, "");
    }
}

#[test]
fn any_stray_byte_in_a_comment_draws_a_warning_at_most() {
    for byte in (0..=255).filter(|byte| !b"\r\n".contains(byte)) {
        for stray in [vec![byte], vec![byte, byte], vec![byte, b' ', 0x81], vec![0x8f, byte]] {
            let bytes = [b"; written in 1982 ", &stray[..], b"\n(princ 1)\n"].concat();
            let text = elis_text::read(&bytes[..], None, 1).unwrap_or_else(|error| panic!("{stray:x?}: {error}"));
            assert!(text.starts_with("; written in 1982 ") && text.ends_with("\n(princ 1)\n"), "{stray:x?}");
        }
    }
    for byte in [0, 0x81] {
        let bytes = [b"(princ 1)\n; written ", &[byte][..], b" in 1982\n"].concat();
        run(bytes).run().stdout_is("1").status(0).stderr_has(&["warning: A.TAO:2: "]);
    }
}

#[test]
fn a_bad_byte_in_japanese_is_reported_and_not_taken_for_another_encoding() {
    for encoding in [SHIFT_JIS, EUC_JP] {
        let bytes = [encoded("; これはリストのながさをかえす\n; ", encoding), b"\xff\n".into()].concat();
        run(bytes).run().fails_with(&["line 2", encoding.name()]);
    }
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
