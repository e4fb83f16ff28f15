//! Emacs keys, with an Enter and a Tab that know Lisp.
//!
//! A terminal may send a paste as plain keys. A key with another already waiting behind it is taken for part of one:
//! its Tab is a tab, and its lines bring their own indentation.

use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyCode, KeyModifiers};
use reedline::{EditCommand, EditMode, Emacs, PromptEditMode, ReedlineEvent, ReedlineRawEvent};

use crate::batch::{Progress, foresee};
use crate::complete::stem;
use crate::draft::{Draft, Shared};
use crate::indent::indentation;

pub const MENU: &str = "names";
const PLAIN: KeyModifiers = KeyModifiers::NONE;
const CONTROL: KeyModifiers = KeyModifiers::CONTROL;
/// Nobody types the five keys of a cursor report in this time.
const REPORT_TIME: Duration = Duration::from_millis(500);
/// Given no time at all, crossterm would not look.
pub const MOMENT: Duration = Duration::from_millis(2);

pub fn key_is_waiting() -> bool {
    event::poll(MOMENT).unwrap_or(false)
}

pub struct Keys {
    emacs: Emacs,
    draft: Shared,
    is_lisp: bool,
    follows_return: bool,
    /// When a `[` came, and the keys from it on, while they could be a report of the cursor's place.
    report: Option<(Instant, String)>,
}

impl Keys {
    pub fn new(draft: Shared, is_lisp: bool) -> Keys {
        Keys { emacs: Emacs::default(), draft, is_lisp, follows_return: false, report: None }
    }

    /// The oldest key, unless it must wait for another batch.
    fn next_in_turn(&self) -> Option<Event> {
        let mut draft = self.draft.get();
        let event = draft.waiting.front()?;
        let most = match event.as_key_event().map(|key| key.code) {
            Some(KeyCode::Tab) => Progress::Nothing,
            _ if is_enter(event) => Progress::Typed,
            _ => Progress::Unknown,
        };
        // Part of a paste means the same whatever the text is.
        let can_go = draft.progress <= most || draft.progress < Progress::Over && key_is_waiting();
        if cfg!(unix) && !can_go {
            #[cfg(unix)]
            crate::watch::wake_editor();
            return None;
        }
        draft.waiting.pop_front()
    }

    fn meaning(&mut self, event: Event) -> ReedlineEvent {
        let is_enter = is_enter(&event);
        let own = if let Event::Key(key) = &event { self.own_meaning(key.modifiers, key.code) } else { None };
        let usual = || ReedlineRawEvent::try_from(event).ok().map(|event| self.emacs.parse_event(event));
        let meaning = own.or_else(usual).unwrap_or(ReedlineEvent::None);
        foresee(&mut self.draft.get(), &meaning, is_enter);
        meaning
    }

    /// What a key does, where that is not `reedline`'s usual.
    fn own_meaning(&mut self, modifiers: KeyModifiers, code: KeyCode) -> Option<ReedlineEvent> {
        let mut draft = self.draft.get();
        let (is_pasted, was_typed_ahead) = (!draft.waiting.is_empty() || key_is_waiting(), draft.is_typed_ahead);
        draft.is_typed_ahead &= is_pasted;
        let follows_return = std::mem::replace(&mut self.follows_return, code == KeyCode::Enter && is_pasted);
        if let Some(length) = ends_cursor_report(&mut self.report, code) {
            return Some(ReedlineEvent::Edit(vec![EditCommand::Backspace; length]));
        }
        let is_in_form = self.is_lisp && !draft.is_searching;
        Some(match (modifiers, code) {
            (CONTROL, KeyCode::Char('j')) if follows_return => ReedlineEvent::None,
            (PLAIN, KeyCode::Enter) | (CONTROL, KeyCode::Char('j')) if is_in_form && !is_pasted => {
                let enter = ReedlineEvent::Multiple(vec![ReedlineEvent::Enter, insert(margin(&draft))]);
                ReedlineEvent::UntilFound(vec![ReedlineEvent::MenuAccept, enter])
            }
            (PLAIN, KeyCode::Enter) | (CONTROL, KeyCode::Char('j')) => ReedlineEvent::Enter,
            (KeyModifiers::ALT, KeyCode::Enter) if is_in_form => insert(format!("\n{}", margin(&draft))),
            (PLAIN, KeyCode::Tab) if is_in_form && !is_pasted => tab(&draft),
            (PLAIN, KeyCode::Tab) => insert("\t".into()),
            (_, KeyCode::BackTab) => ReedlineEvent::MenuPrevious,
            // A Ctrl-D that was typed while the terminal collected whole lines is left in its queue as a zero.
            (CONTROL, KeyCode::Char(' ')) if was_typed_ahead => ReedlineEvent::CtrlD,
            (CONTROL, KeyCode::Char('g')) => ReedlineEvent::Esc,
            // Ctrl-_ and Ctrl-/ send the same code as Ctrl-7.
            (CONTROL, KeyCode::Char('7' | '_' | '/')) => ReedlineEvent::Edit(vec![EditCommand::Undo]),
            (CONTROL, KeyCode::Char('z')) => ReedlineEvent::ExecuteHostCommand("suspend".into()),
            _ => return None,
        })
    }
}

impl EditMode for Keys {
    fn parse_event(&mut self, event: ReedlineRawEvent) -> ReedlineEvent {
        let mut meanings = Vec::new();
        match Event::from(event) {
            Event::Resize(columns, rows) => {
                self.draft.get().progress = Progress::Nothing;
                meanings.push(ReedlineEvent::Resize(columns, rows));
            }
            event => self.draft.get().waiting.push_back(event),
        }
        while let Some(event) = self.next_in_turn() {
            meanings.push(self.meaning(event));
        }
        if meanings.len() > 1 {
            ReedlineEvent::Multiple(meanings)
        } else {
            meanings.pop().unwrap_or(ReedlineEvent::None)
        }
    }

    fn edit_mode(&self) -> PromptEditMode {
        PromptEditMode::Emacs
    }
}

/// A report of the cursor's place arrives as keys, such as `[3;8R`, if its Esc came alone or ended some other sequence.
/// At its last key, this says how many of the others to take back.
fn ends_cursor_report(report: &mut Option<(Instant, String)>, code: KeyCode) -> Option<usize> {
    match (report.take(), code.as_char()?) {
        (_, '[') => *report = Some((Instant::now(), "[".into())),
        (Some((start, keys)), key @ ('0'..='9' | ';')) => *report = Some((start, format!("{keys}{key}"))),
        (Some((start, keys)), 'R') if keys.contains(';') && keys.len() >= "[1;1".len() => {
            return (start.elapsed() < REPORT_TIME).then_some(keys.len());
        }
        _ => {}
    }
    None
}

fn is_enter(event: &Event) -> bool {
    event
        .as_key_event()
        .is_some_and(|key| key.code == KeyCode::Enter || (key.modifiers, key.code) == (CONTROL, KeyCode::Char('j')))
}

fn insert(text: String) -> ReedlineEvent {
    ReedlineEvent::Edit(vec![EditCommand::InsertString(text)])
}

fn margin(draft: &Draft) -> String {
    " ".repeat(indentation(draft.before_cursor()))
}

/// Completes what is before the cursor. In a line's margin, it indents the line.
fn tab(draft: &Draft) -> ReedlineEvent {
    let before = draft.before_cursor();
    match before.rsplit_once('\n') {
        Some((above, line)) if line.trim().is_empty() => {
            let after = draft.text[before.len()..].chars().take_while(|&c| c == ' ' || c == '\t');
            let edits = line.chars().map(|_| EditCommand::Backspace).chain(after.map(|_| EditCommand::Delete));
            ReedlineEvent::Edit(edits.chain([EditCommand::InsertString(" ".repeat(indentation(above)))]).collect())
        }
        _ if stem(before).is_some() => {
            ReedlineEvent::UntilFound(vec![ReedlineEvent::Menu(MENU.into()), ReedlineEvent::MenuNext])
        }
        _ => ReedlineEvent::MenuNext,
    }
}
