//! What a user who has only the program needs from it: `elis source`, `elis completions` and `elis manual`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use elis_text::ORDER_FILE;

use crate::boot::{self, BuiltIn};
use crate::failure::{Failure, print};
use crate::options::Options;

const COURSE: &str = "docs/course/README.md";

pub fn source(folder: &Path, built_in: &BuiltIn<'_>, others: &[(String, &str)]) -> Result<(), Failure> {
    let image = boot::saved_image(None, built_in)?;
    let (microcode, tao) = (folder.join("microcode"), folder.join("tao"));
    let order: String = image.microcode().files().iter().map(|file| format!("{}\n", file.name())).collect();
    let files = image.microcode().files().iter().map(|file| (file.name(), file.text()));
    let files = files.chain([(ORDER_FILE, order.as_str())]).map(|(path, text)| (microcode.join(path), text));
    // The folder may be a project with a README and a licence of its own, which then stay.
    let is_wanted = |path: &str| path.contains('/') || folder.join(path).symlink_metadata().is_err();
    let files =
        files.chain(others.iter().filter(|(path, _)| is_wanted(path)).map(|(path, text)| (folder.join(path), *text)));
    let files: Vec<(PathBuf, &str)> =
        files.chain(built_in.tao.iter().map(|(path, text)| (tao.join(path), *text))).collect();
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Failure::file("write", path, "it exists already, so nothing was written; give another folder"));
    }
    for (path, text) in &files {
        write_new(path, text).map_err(Failure::io("write", path))?;
    }
    let (microcode, tao) = (microcode.display(), tao.display());
    let mut report = format!("Wrote {microcode} and {tao}. Edit them, and boot with --tao {}.\n", folder.display());
    if others.iter().any(|(path, _)| path == COURSE) {
        let (docs, course) = (folder.join("docs"), folder.join(COURSE));
        report += &format!("The manual is in {}, and a course starts at {}.\n", docs.display(), course.display());
    }
    print(io::stdout(), &report)
}

fn write_new(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(text.as_bytes())
}

pub fn completions(shell: Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Options::command(), "elis", &mut script);
    print(io::stdout(), &String::from_utf8_lossy(&script))
}

/// One page, with a section for each command.
pub fn manual() -> Result<(), Failure> {
    let command = Options::command().disable_help_subcommand(true);
    let (man, mut page) = (Man::new(command.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let name = format!("elis {}", subcommand.get_name());
        let (man, mut section) = (Man::new(subcommand.clone().bin_name(&name).disable_help_flag(true)), Vec::new());
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        writeln!(page, ".SH {}", name.to_uppercase())?;
        for line in String::from_utf8_lossy(&section).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
    }
    print(io::stdout(), &String::from_utf8_lossy(&page))
}
