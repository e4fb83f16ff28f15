//! Keys, the command line and the mouse.

use crossterm::event::{Event, KeyCode, MouseEventKind};

use crate::support::User;

#[test]
fn keys_move_the_machine_both_ways() {
    let at = |keys: &str| {
        let session = User::of_small_program().press(keys).session;
        session.microcode().symbols().describe(session.machine().address())
    };
    assert_eq!(at("ss"), "reset + 2");
    assert_eq!(at("ssb"), "reset + 1");
    assert_eq!(at("sssss"), "first");
    assert_eq!(at("ssssn"), "reset + 5");
    assert_eq!(at("ssssso"), "reset + 5");
    assert_eq!(at("stsssr"), "reset + 1");
    assert_eq!(at("jjtc"), "reset + 2");
}

#[test]
fn a_breakpoint_toggles_by_key_and_by_mouse() {
    let user = User::of_small_program().press("t").sees("┃●").press("t").misses("┃●");
    let user = user.click("goto .again").press("t").sees("┃●").click("●").misses("┃●");
    assert!(user.session.breakpoints().is_empty());
    user.click("; Makes").press("t").sees("no microinstruction");
}

#[test]
fn a_macro_unfolds_with_its_arguments() {
    let user = User { size: (120, 35), ..User::of_small_program() }.misses("+ read cell <- list");
    user.click("fetch list").click("fetch list").sees("+ read cell <- list");
}

#[test]
fn the_command_line_completes_and_recalls() {
    let user = User::of_small_program().press(":b\t").sees("back  backtrace  break").press("reak fir\t\n");
    assert_eq!(user.session.breakpoints().len(), 1);
    user.press(":x").key(KeyCode::Up).sees(":break first").key(KeyCode::Down).sees(":x").press("\n").sees("error:");
}

#[test]
fn a_paste_is_not_taken_for_keys() {
    assert!(!User::of_small_program().event(Event::Paste("q".into())).session.has_quit());
}

#[test]
fn the_listener_answers_in_the_console() {
    let user = User::booted("", &["listen", "terminal"]).press("c").sees("press i to type");
    user.press("i(* 111 7)\n").sees("> (* 111 7)").sees("777");
}

#[test]
fn a_pointer_can_be_followed_and_unfollowed() {
    let user = User::debugging("", "(car '((deep) shallow))").command("break car.body").press("c6");
    user.sees("= ((deep) shallow)").press("\n").misses("shallow) ━").key(KeyCode::Backspace).sees("= ((deep) shallow)");
}

#[test]
fn a_long_console_scrolls_to_both_ends() {
    let user = User::booted("", &["listen", "terminal"]);
    let user = user.press("i(dotimes (i 70000) (princ i) (terpri))\n\x1b").sees("69999");
    let user = user.mouse(MouseEventKind::ScrollUp, "69999").misses("69999").sees("more below");
    let user = user.key(KeyCode::Home).sees("(dotimes (i 70000)").key(KeyCode::End).sees("69999");
    crate::robust::at_every_size(user);
}
