//! The top line: why the machine stopped, and when.

use std::time::Duration;

use elis_debugger::{Reason, Status};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use ratatui::text::Span;

use crate::panes::{Sight, grouped};
use crate::theme::Role;
use crate::{layout, text};

/// `pace` is that of a slow run. Returns the reason for the stop, if there was no room for all of it.
pub fn draw(sight: Sight, pace: Option<String>, buffer: &mut Buffer, mut area: Rect) -> Option<String> {
    let account = sight.session.account().join("; ");
    let (state, role, why) = match sight.session.status() {
        Status::Stopped if pace.is_some() => (" ELIS ▶ ", Role::Active, account),
        Status::Stopped if account.is_empty() => (" ELIS ■ ", Role::Focus, Reason::Arrived.to_string()),
        Status::Stopped => (" ELIS ■ ", if sight.session.is_at_error() { Role::Error } else { Role::Focus }, account),
        Status::Running => (" ELIS ▶ ", Role::Active, "running".into()),
        Status::Waiting => (" ELIS ○ ", Role::Changed, "waiting for input".into()),
    };
    let (now, furthest) = (sight.session.position(), sight.session.recorded().1);
    let past = if furthest > now { format!("◀ {} back  ", grouped(furthest.0 - now.0)) } else { String::new() };
    let latency = sight.machine().latency().unusual().map(|cycles| format!("latency {cycles}  ")).unwrap_or_default();
    let clock = [
        sight.span(latency, Role::Changed),
        sight.span(past, Role::Changed),
        sight.span("cycle ", Role::Dim),
        sight.span(grouped(now.0), Role::Title),
        sight.span(format!("  {} ", time(now.duration())), Role::Plain),
    ];
    let badge = sight.span(state, role);
    let badge = badge.clone().style(badge.style.add_modifier(Modifier::REVERSED));
    let room = area.width.saturating_sub(clock.iter().map(|span| text::width(&span.content) as u16).sum());
    let process = sight.view.process().map_or(String::new(), |name| format!(" process {name}:"));
    let pace = pace.map_or(String::new(), |pace| format!(" auto, {pace} "));
    let row = [
        badge,
        sight.span(pace, Role::Active),
        sight.span(process, Role::Label),
        sight.span(format!(" {} ", why.lines().next().unwrap_or_default()), Role::Title),
    ];
    let width = |span: &Span| text::width(&span.content);
    let is_cut = row.iter().map(width).sum::<usize>() > room.into();
    // An ellipsis must not touch the clock.
    let left = layout::left(&mut area, room);
    text::put_spans(buffer, Rect { width: room.saturating_sub(is_cut.into()), ..left }, 0, &row);
    text::put_spans(buffer, area, 0, &clock);
    Some(why).filter(|why| is_cut && !why.is_empty() || why.contains('\n'))
}

/// With enough digits that a single cycle shows, for as long as there is room for them.
fn time(emulated: Duration) -> String {
    let seconds = emulated.as_secs_f64();
    match emulated.as_millis() {
        0 => format!("{:.2} µs", seconds * 1e6),
        1..1000 => format!("{:.5} ms", seconds * 1e3),
        _ => format!("{seconds:.6} s"),
    }
}
