//! What the view shows, as lines of text for a script.

use unicode_width::UnicodeWidthStr;

use crate::backtrace::VALUE_LIMIT;
use crate::view::View;

impl View<'_> {
    /// The newest `limit` calls, each with the form that is running or waiting in it.
    pub fn backtrace_lines(&self, limit: usize) -> Vec<String> {
        let line = |(number, frame)| match self.source(frame, usize::MAX / 2).and_then(|source| source.form) {
            Some(form) => format!("{number}: {} at {form}", self.call_text(frame)),
            None => format!("{number}: {}", self.call_text(frame)),
        };
        let mut lines: Vec<_> = self.frames().take(limit).enumerate().map(line).collect();
        lines.extend(more(self.frames().count(), limit));
        lines
    }

    /// The newest `limit` choice points.
    pub fn choice_lines(&self, limit: usize) -> Vec<String> {
        let lines = self.choices().take(limit).enumerate().map(|(number, choice)| match choice.goal {
            Some(goal) => {
                format!(
                    "{number}: {goal} may try {}{}",
                    choice.clauses.join(" "),
                    if choice.more { " ..." } else { "" }
                )
            }
            None => format!("{number}: a hinge's barrier"),
        });
        lines.chain(more(self.choice_count(), limit)).collect()
    }

    /// The logic variables of the newest frame.
    pub fn variable_lines(&self) -> Vec<String> {
        self.frames().take(1).flat_map(|frame| self.variables(frame)).map(|binding| binding.to_string()).collect()
    }

    /// The top `limit` words, with a rule above each frame, link and choice point.
    pub fn stack_lines(&self, limit: usize) -> Vec<String> {
        let words = self.stack_words((self.sp() + 1).saturating_sub(limit)..self.sp() + 1);
        let lines = words.into_iter().flat_map(|word| {
            let padding = " ".repeat(18_usize.saturating_sub(word.role.width()));
            let line =
                format!("{:>5}  {}{padding} {}", word.address, word.role, self.print_here(word.word, VALUE_LIMIT));
            word.title.map(|title| format!("-- {title}")).into_iter().chain([line])
        });
        lines.collect()
    }
}

fn more(count: usize, limit: usize) -> Option<String> {
    (count > limit).then(|| format!("... and {} more", count - limit))
}
