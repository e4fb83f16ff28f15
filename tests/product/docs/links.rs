//! The manual's links, and the paths that it names, lead somewhere.

use std::fs;
use std::path::Path;

use crate::support::project;

const FOLDERS: [&str; 8] = ["benches/", "docs/", "emulator/", "microcode/", "roms/", "tao/", "tests/", "tools/"];

fn has_heading(page: &Path, anchor: &str) -> bool {
    let slug = |heading: &str| {
        let kept = heading.trim().chars().filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let text = fs::read_to_string(page).unwrap();
    text.lines().filter(|line| line.starts_with('#')).any(|line| slug(line.trim_start_matches('#')) == anchor)
}

#[test]
fn every_link_and_path_leads_somewhere() {
    let mut broken = Vec::new();
    for page in super::pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        let (plain, code): (String, Vec<&str>) =
            (prose.split('`').step_by(2).collect(), prose.split('`').skip(1).step_by(2).collect());
        for link in plain.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0)) {
            let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            if !link.contains("://") && !(target.exists() && (anchor.is_empty() || has_heading(&target, anchor))) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
        let is_path = |code: &&str| FOLDERS.iter().any(|it| code.starts_with(it)) && !code.contains(char::is_uppercase);
        let missing = code.into_iter().filter(is_path).filter(|path| !project(path).exists());
        broken.extend(missing.map(|path| format!("{}: `{path}`", page.display())));
    }
    assert!(broken.is_empty(), "\n{}", broken.join("\n"));
}
