//! What the screen looks like.

use std::fs;
use std::path::Path;

use elis_screen::{Screen, Theme, svg};
use insta::assert_snapshot;
use ratatui::style::Color;

use crate::support::{RELATIONS, User};

fn in_a_stall() -> User {
    User::of_small_program().command("break first").press("cs")
}

#[test]
fn a_large_terminal_shows_every_pane() {
    assert_snapshot!(in_a_stall().text());
}

#[test]
fn a_small_terminal_shows_tabs() {
    let mut user = User { size: (80, 24), ..in_a_stall() };
    let mut tabs = String::new();
    for key in ["1", "2", "3", "4", "6", "8", "?"] {
        user = user.press(key);
        tabs += &user.text();
    }
    assert_snapshot!(tabs);
}

#[test]
fn the_lisp_pane_marks_the_goal() {
    let user = User::debugging(RELATIONS, "(splits)").command("break call joined").press("ccc5");
    let shown = User { size: (80, 24), ..user }.text();
    assert_snapshot!(shown.lines().skip(2).take(6).collect::<Vec<_>>().join("\n"));
}

#[test]
fn ascii_and_no_colour_are_kept_to() {
    let mut user = User::debugging("", "(list \"日本語\")").command("break car").press("ff");
    user.screen = Screen::new(Theme { colour: false, ascii: true });
    for key in "12345678z123456?g?\x1bLeaaLa".chars() {
        user = user.press(&key.to_string());
        let is_plain = |cell: &&ratatui::buffer::Cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset);
        assert_eq!(user.draw().content.iter().find(|cell| !is_plain(cell) || !cell.symbol().is_ascii()), None);
    }
}

#[test]
fn a_program_s_text_stays_text() {
    let mut user = User::debugging("", "(princ \"\x1b[2J\x07</text><script>&\u{202e}\")").press("c7");
    assert!(user.draw().content.iter().all(|cell| !cell.symbol().contains(char::is_control)));
    let picture = svg(&user.draw());
    assert!(picture.contains("&lt;/text&gt;&lt;script&gt;&amp;"));
    assert!(!picture.contains("<script") && !picture.contains(['\x1b', '\u{202e}']));
}

#[test]
fn the_readme_shows_the_real_screen() {
    let user = User::debugging(RELATIONS, "(progn (print 'splitting) (splits))").command("break call joined");
    let picture = svg(&user.press("cc").sees("choices").draw());
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/using/screen.svg");
    if std::env::var_os("ELIS_UPDATE_DOCS").is_some() {
        fs::write(&path, &picture).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == picture,
        "docs/using/screen.svg is stale: test with ELIS_UPDATE_DOCS=1"
    );
}
