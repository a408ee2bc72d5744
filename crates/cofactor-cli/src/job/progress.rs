//! A bar on a terminal, an occasional line in a log.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crate::console;

const BAR_CELLS: usize = 16;
const TERMINAL_PERIOD: Duration = Duration::from_millis(200);
/// The gaps in a log double up to this, so that a day's job fills no more than a few screens.
const LOG_PERIODS: [Duration; 2] = [Duration::from_secs(5), Duration::from_secs(600)];

pub struct Progress {
    label: String,
    style: Style,
    started: Instant,
    due: Duration,
}

#[derive(PartialEq)]
enum Style {
    Silent,
    Bar,
    Log,
}

impl Progress {
    pub fn new(label: &str, silent: bool) -> Self {
        let (style, due) = match () {
            () if silent => (Style::Silent, Duration::MAX),
            () if io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb") => {
                (Style::Bar, TERMINAL_PERIOD)
            }
            () => (Style::Log, LOG_PERIODS[0]),
        };
        Self { label: label.to_owned(), style, started: Instant::now(), due }
    }

    /// `fraction` of the job is done, where its size is known.
    pub fn update(&mut self, rows: u64, fraction: Option<f64>) {
        let elapsed = self.started.elapsed();
        if elapsed < self.due {
            return;
        }
        let figures = figures(rows, fraction, elapsed);
        if self.style == Style::Bar {
            self.due = elapsed + TERMINAL_PERIOD;
            console::say_in_passing(format_args!("{}{figures}", fraction.map(bar).unwrap_or_default()));
        } else {
            self.due = elapsed + elapsed.min(LOG_PERIODS[1]);
            console::say(format_args!("{}: {figures}", self.label));
        }
    }
}

fn bar(fraction: f64) -> String {
    format!("[{:-<BAR_CELLS$}] ", "#".repeat((fraction.clamp(0.0, 1.0) * BAR_CELLS as f64) as usize))
}

fn figures(rows: u64, fraction: Option<f64>, elapsed: Duration) -> String {
    let seconds = elapsed.as_secs_f64();
    let pace = format!("{} rows, {} rows/s", rounded(rows as f64), rounded(rows as f64 / seconds));
    match fraction.filter(|&fraction| fraction > 0.0).map(|fraction| fraction.min(1.0)) {
        Some(done) => format!("{}%, {pace}, {} left", (done * 100.0) as u32, clock(seconds * (1.0 - done) / done)),
        None => pace,
    }
}

fn rounded(number: f64) -> String {
    match [(1e9, 'G'), (1e6, 'M'), (1e3, 'k')].into_iter().find(|&(unit, _)| number >= unit) {
        Some((unit, prefix)) => format!("{:.1}{prefix}", number / unit),
        None => format!("{number:.0}"),
    }
}

fn clock(seconds: f64) -> String {
    let seconds = seconds.ceil() as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

#[test]
fn a_line_gives_the_rate_and_the_time_left() {
    let elapsed = Duration::from_secs(1300);
    assert_eq!(figures(2_600_000_000, Some(0.25), elapsed), "25%, 2.6G rows, 2.0M rows/s, 1:05:00 left");
    assert_eq!(figures(13_000, None, elapsed), "13.0k rows, 10 rows/s");
    assert_eq!(bar(0.25), "[####------------] ");
}
