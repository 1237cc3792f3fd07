//! Runs the editor in a pseudo-terminal, and draws its screen into `docs/editor.svg`.

#[path = "../tests/support/terminal.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod terminal;

use std::fmt::Write;
use std::process::{Command, ExitCode};
use std::{env, fs};

use terminal::Terminal;
use vt100::{Cell, Color};

const COLUMNS: u16 = 110;
const ROWS: u16 = 17;
/// The width and the height of a cell, in pixels.
const CELL: (u16, u16) = (9, 19);

const HOSTS: &str = "\
# Static addresses for the studio network.
127.0.0.1      localhost
::1            localhost ip6-localhost

# Second floor
192.0.2.10     files nas      # do not reboot on Fridays
192.0.2.11     printer
# 192.0.2.12   old-printer

# Render farm
192.0.2.21     render1        # 64 cores
192.0.2.22     render2
";

fn main() -> ExitCode {
    // With arguments, this program is lensed itself.
    if env::args().len() > 1 {
        return lensed::run();
    }
    let folder = tempfile::tempdir().expect("a temporary folder");
    fs::write(folder.path().join("hosts"), HOSTS).expect("a writable folder");
    fs::write(
        folder.path().join("config.toml"),
        "theme = \"dark\"\nlayout.split = 40",
    )
    .expect("a writable folder");
    let mut command = Command::new(env::current_exe().expect("this program's path"));
    command
        .args(["hosts", "--config", "config.toml"])
        .current_dir(&folder);
    command
        .env("COLORTERM", "truecolor")
        .env("XDG_STATE_HOME", folder.path())
        .env_remove("NO_COLOR");

    let mut editor = Terminal::run(&command, COLUMNS, ROWS);
    editor.expect("Ctrl-S").send(&[
        "\x07",
        "7\r",
        "render3 -> 192.0.2.23",
        "\x07",
        "3\r",
        "\x1b[F",
        "\x7f\x7f42",
    ]);
    let screen = editor.expect("192.0.2.42 ").expect("2 changes").screen();
    fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/docs/editor.svg"),
        svg(&screen),
    )
    .expect("a writable docs folder");
    ExitCode::SUCCESS
}

fn svg(screen: &vt100::Screen) -> String {
    let hex = |color| match color {
        Color::Rgb(red, green, blue) => format!("#{red:02x}{green:02x}{blue:02x}"),
        Color::Default | Color::Idx(_) => "gray".to_owned(),
    };
    let (mut backgrounds, mut texts) = (String::new(), String::new());
    for row in 0..ROWS {
        let cells: Vec<(u16, &Cell)> = (0..COLUMNS)
            .filter_map(|column| Some((column * CELL.0, screen.cell(row, column)?)))
            .collect();
        for run in cells.chunk_by(|a, b| a.1.bgcolor() == b.1.bgcolor()) {
            let (x, y, width, fill) = (
                run[0].0,
                row * CELL.1,
                run.len() as u16 * CELL.0,
                hex(run[0].1.bgcolor()),
            );
            let _ = write!(
                backgrounds,
                r#"<rect x="{x}" y="{y}" width="{width}" height="{}" fill="{fill}"/>"#,
                CELL.1
            );
        }
        // Each character is placed by itself, since fonts differ in width.
        for (x, cell) in cells
            .iter()
            .filter(|(_, cell)| !cell.contents().trim().is_empty())
        {
            let text = cell.contents().replace('&', "&amp;").replace('<', "&lt;");
            let weight = if cell.bold() {
                r#" font-weight="bold""#
            } else {
                ""
            };
            let _ = write!(
                texts,
                r#"<text x="{x}" y="{}" fill="{}"{weight}>{text}</text>"#,
                row * CELL.1 + 14,
                hex(cell.fgcolor())
            );
        }
        texts.push('\n');
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {} {}\" font-family=\"DejaVu Sans Mono,Menlo,Consolas,monospace\" font-size=\"15\">\n\
         <g shape-rendering=\"crispEdges\">{backgrounds}</g>\n{texts}</svg>\n",
        COLUMNS * CELL.0,
        ROWS * CELL.1
    )
}
