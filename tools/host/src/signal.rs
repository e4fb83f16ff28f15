//! The codes of the front end's `signal` command, by which TAO tells a tool where it has got to. Saved images give
//! them, so a code never changes its meaning.

/// `(debug form)` gives this just before its form.
pub const FORM_BEGINS: u32 = 1;
/// It gives this afterwards, however the form was left.
pub const FORM_IS_OVER: u32 = 2;
/// The next line that the listener reads begins a form.
pub const FORM_WANTED: u32 = 3;

/// Each under the name that TAO knows it by, after `%signal-`.
pub const NAMED: &[(&str, u32)] =
    &[("form-begins", FORM_BEGINS), ("form-is-over", FORM_IS_OVER), ("form-wanted", FORM_WANTED)];
