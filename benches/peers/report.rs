//! The times as tables for the manual, and as a picture.

use std::fmt::{self, Write};

/// A system's best time for each program that it runs.
pub struct Column {
    pub name: &'static str,
    pub seconds: Vec<Option<f64>>,
}

pub struct Table {
    pub programs: Vec<String>,
    pub ours: Vec<Column>,
    pub peers: Vec<Column>,
}

impl Column {
    fn count(&self) -> usize {
        self.seconds.iter().flatten().count()
    }

    /// How many times as fast it is: the geometric mean over the programs that both run.
    fn speed_against(&self, peer: &Column) -> f64 {
        let logarithm = |(own, other): (&Option<f64>, &Option<f64>)| Some(((*other)? / (*own)?).ln());
        let logarithms: Vec<f64> = self.seconds.iter().zip(&peer.seconds).filter_map(logarithm).collect();
        (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
    }
}

fn row(f: &mut fmt::Formatter<'_>, first: &str, mut cells: impl Iterator<Item = String>) -> fmt::Result {
    write!(f, "| {first} |")?;
    cells.try_for_each(|cell| write!(f, " {cell} |"))?;
    writeln!(f)
}

fn heading(f: &mut fmt::Formatter<'_>, first: &str, columns: &[&Column]) -> fmt::Result {
    row(f, first, columns.iter().map(|column| column.name.into()))?;
    writeln!(f, "|{}", "---|".repeat(columns.len() + 1))
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: Vec<&Column> = self.ours.iter().chain(&self.peers).collect();
        heading(f, "seconds", &all)?;
        for (number, program) in self.programs.iter().enumerate() {
            row(f, program, all.iter().map(|it| it.seconds[number].map_or(String::new(), |it| format!("{it:.3}"))))?;
        }
        writeln!(f)?;
        heading(f, "times as fast, by the geometric mean", &all[..self.ours.len()])?;
        self.peers.iter().try_for_each(|peer| {
            let speeds = self.ours.iter().map(|ours| format!("{:.2}", ours.speed_against(peer)));
            row(f, &format!("as {}, on {} programs", peer.name, peer.count()), speeds)
        })
    }
}

impl Table {
    /// For each peer, a bar for it and for each of ours, as long as that is fast.
    pub fn chart(&self) -> String {
        let speeds = self.peers.iter().flat_map(|peer| self.ours.iter().map(move |ours| ours.speed_against(peer)));
        let (scale, mut bars, mut top) = (400.0 / speeds.fold(1.0, f64::max), String::new(), 40);
        for peer in &self.peers {
            let _ = writeln!(bars, r#"<text x="150" y="{}">on {} programs</text>"#, top + 15, peer.count());
            for (column, colour) in [peer].into_iter().chain(&self.ours).zip(["#7d8fa3", "#e8b27a", "#d9822b"]) {
                top += 22;
                let (name, speed, line) = (column.name, column.speed_against(peer), top + 14);
                let (length, end) = (scale * speed, scale * speed + 158.0);
                let _ = writeln!(
                    bars,
                    r#"<text x="142" y="{line}" text-anchor="end">{name}</text>
<rect x="150" y="{top}" width="{length:.0}" height="18" fill="{colour}"/>
<text x="{end:.0}" y="{line}">{speed:.2}</text>"#
                );
            }
            top += 32;
        }
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="610" height="{top}"
font-family="sans-serif" font-size="14">
<rect width="100%" height="100%" fill="white"/>
<text x="150" y="24">Speed, with each peer as 1: longer is faster</text>
{bars}</svg>
"#
        )
    }
}
