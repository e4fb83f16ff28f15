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

/// What is outside a page's blocks of examples: its plain text, and its pieces of code.
fn prose(page: &Path) -> (String, Vec<String>) {
    let prose: String = fs::read_to_string(page).unwrap().split("```").step_by(2).collect();
    (prose.split('`').step_by(2).collect(), prose.split('`').skip(1).step_by(2).map(String::from).collect())
}

pub fn broken_links(page: &Path) -> Vec<String> {
    let is_broken = |link: &&str| {
        let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = if path.is_empty() { page.to_owned() } else { page.with_file_name(path) };
        !link.contains("://") && !(target.exists() && (anchor.is_empty() || has_heading(&target, anchor)))
    };
    let (plain, _) = prose(page);
    let links = plain.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    links.filter(is_broken).map(|link| format!("{}: {link}", page.display())).collect()
}

#[test]
fn every_link_and_path_leads_somewhere() {
    let mut broken = Vec::new();
    for page in super::pages() {
        broken.extend(broken_links(&page));
        let is_path =
            |code: &String| FOLDERS.iter().any(|it| code.starts_with(it)) && !code.contains(char::is_uppercase);
        let missing = prose(&page).1.into_iter().filter(is_path).filter(|path| !project(path).exists());
        broken.extend(missing.map(|path| format!("{}: `{path}`", page.display())));
    }
    assert!(broken.is_empty(), "\n{}", broken.join("\n"));
}
