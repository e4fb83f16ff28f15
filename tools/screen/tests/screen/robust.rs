//! The screen can be drawn at any size, of any data, at any cycle.

use crossterm::event::KeyCode;
use elis_debugger::Status;
use elis_emulator::{Cycles, Step, Stop, Unplugged};
use elis_inspect::Layout;
use elis_screen::text;

use crate::support::{RELATIONS, User};

const WIDTHS: [u16; 11] = [0, 1, 2, 3, 5, 9, 24, 51, 80, 120, 500];
const HEIGHTS: [u16; 9] = [0, 1, 2, 4, 6, 7, 24, 36, 200];

/// Each pane with a selection, and then each pop-up and prompt.
pub fn at_every_size(mut user: User) {
    for keys in ["1j", "2", "3j", "4j", "5j", "6j", "7", "8", "?", "\x1b:b\t", "\x1b:registers\n", "i日本語ｶﾞｷﾞ"]
    {
        user.size = (120, 40);
        user = user.press(keys);
        draw_at(&mut user, &WIDTHS, &HEIGHTS, keys);
    }
}

fn draw_at(user: &mut User, widths: &[u16], heights: &[u16], keys: &str) {
    for size in widths.iter().flat_map(|&width| heights.iter().map(move |&height| (width, height))) {
        user.size = size;
        let buffer = user.draw();
        let mut last_column = buffer.content.chunks(usize::from(size.0).max(1)).filter_map(<[_]>::last);
        assert!(last_column.all(|cell| text::width(cell.symbol()) == 1), "{keys:?} overflows {size:?}");
    }
}

/// The sizes are those at which a layout has nothing, and just has or lacks its tiles.
#[test]
fn each_layout_fits_every_size_with_lisp_and_without() {
    for mut user in [with_awkward_data(), User::of_small_program().press("ssssss")] {
        for keys in ["e", "6", "L", "e", "Le", "8", "g", "\x1b:registers\n", "a"] {
            user.size = (120, 40);
            user = user.press(keys);
            draw_at(&mut user, &[0, 3, 50, 76, 120], &[0, 3, 5, 16, 20, 36], keys);
        }
    }
}

fn with_awkward_data() -> User {
    let program = "(defun 輪 (ring) (rplacd (cddr ring) ring) (rplaca (cddr ring) ring) (car ring))";
    let form = "(progn (dotimes (i 20) (princ \"日本語ｶﾞｷﾞｸﾞ\")) (輪 (list \"日本語\" \"ｶﾞｷﾞｸﾞ\" 3)))";
    User::debugging(program, form).command("break call 輪").press("c").command("break car.body").press("c")
}

#[test]
fn circular_and_wide_data_fit_every_size() {
    at_every_size(with_awkward_data().sees("ｶﾞｷﾞｸﾞ"));
}

#[test]
fn wide_text_never_breaks_a_border() {
    let mut user = with_awkward_data();
    for key in ["3", "4", "5", "6", "7"] {
        user = user.press(key);
        for width in 12..70 {
            user.size = (width, 24);
            for line in user.text().lines().filter(|line| line.starts_with('┃')) {
                assert!(line.ends_with('┃') && text::width(line) == usize::from(width), "{line}");
            }
        }
    }
    assert_eq!([text::cut("日本語", 4), text::cut("ｶﾞｷﾞｸﾞ", 5), text::fit("日本語", 4)], ["日…", "ｶﾞｷﾞ…", "日… "]);
}

#[test]
fn selections_stop_at_the_ends() {
    let keys = [KeyCode::End, KeyCode::PageDown, KeyCode::Enter, KeyCode::Home, KeyCode::PageUp, KeyCode::Enter];
    let mut user = with_awkward_data();
    let before = user.session.machine().clone();
    for pane in ["1", "2", "3", "4", "5", "6", "8", "?"] {
        user = keys.into_iter().fold(user.press(pane), User::key);
    }
    assert!(*user.session.machine() == before, "looking changed the machine");
}

/// The middle of the collection is long, so there it draws the cycles around each change of phase, and strides between.
#[test]
fn every_cycle_can_be_drawn() {
    const NEAR: usize = 40;
    const STRIDE: usize = 4999;
    // The first run resolves the functions, and the second is watched.
    let program = format!(
        "{RELATIONS} (defun leap (x) (throw 'out x))
         (defun everything () (catch 'out (leap (splits))) (gc) (car '(done))) (everything)"
    );
    let start = || User::debugging(&program, "(everything)").command("break call everything").press("c");
    let mut scout = start().command("delete").press("c");
    let (mut user, end) = (start().command("delete"), scout.session.machine().cycles().0);
    let first = user.session.machine().cycles().0;

    scout = scout.command(&format!("goto {first}"));
    let (mut machine, symbols) = (scout.session.machine().clone(), scout.session.microcode().symbols());
    let (layout, mut phases) = (Layout::new(symbols), Vec::new());
    while machine.cycles().0 < end {
        phases.push(layout.view(&machine).phase().map(str::to_owned));
        let next = machine.cycles() + Cycles(1);
        if machine.run(&mut Step, &mut Unplugged, next) != Stop::Limit {
            break;
        }
    }
    assert!(phases.contains(&Some("slide".into())) && phases.last() == Some(&None));

    for (index, phase) in phases.iter().enumerate() {
        let differs = |other: usize| phases.get(other) != Some(phase);
        let is_near_edge = differs(index.saturating_sub(NEAR)) || differs(index + NEAR);
        if phase.is_none() || is_near_edge || index % STRIDE == 0 {
            let cycle = Cycles(first + index as u64);
            user.session.execute(&format!("goto {cycle}")).unwrap();
            while user.session.status() == Status::Running {
                user.screen.advance(&mut user.session);
            }
            assert_eq!(user.session.machine().cycles(), cycle);
            user = user.sees("7 console");
        }
    }
}
