//! The prompt is whatever the program left on the last line of the screen.

use std::borrow::Cow;

use reedline::{Color, Prompt, PromptEditMode, PromptHistorySearch, PromptHistorySearchStatus};
use unicode_width::UnicodeWidthStr;

use crate::draft::Shared;

pub struct LastLine<'a> {
    pub text: &'a str,
    pub draft: Shared,
}

impl Prompt for LastLine<'_> {
    fn render_prompt_left(&self) -> Cow<'_, str> {
        match self.draft.get().above.draw() {
            "" => self.text.into(),
            above => format!("{above}\n{}", self.text).into(),
        }
    }

    fn render_prompt_right(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_indicator(&self, _: PromptEditMode) -> Cow<'_, str> {
        self.draft.get().is_searching = false;
        "".into()
    }

    /// Blanks, so that the lines of a form share a margin and can be copied from the screen.
    fn render_prompt_multiline_indicator(&self) -> Cow<'_, str> {
        " ".repeat(self.text.width()).into()
    }

    fn render_prompt_history_search_indicator(&self, search: PromptHistorySearch) -> Cow<'_, str> {
        self.draft.get().is_searching = true;
        let failing = if matches!(search.status, PromptHistorySearchStatus::Failing) { "failing " } else { "" };
        format!("[{failing}search: {}] ", search.term).into()
    }

    fn get_prompt_color(&self) -> Color {
        Color::Default
    }
}
