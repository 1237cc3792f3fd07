//! The command line's grammar and its help.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use regex::{Regex, RegexBuilder};

use crate::lens::PairBy;
use crate::text::{Encoding, Reading};

const EXIT_CODES: &str = "Exit status: 0 when done; 1 when text does not fit the lens, a lens is refused, \
    a test fails or there is a conflict; 2 for usage and I/O errors.";

/// Edit a file through a view, and leave every other byte alone
#[derive(Debug, Parser)]
#[command(name = "lensed", version, after_help = EXIT_CODES, subcommand_value_name = "COMMAND")]
#[command(subcommand_precedence_over_arg = true)]
#[command(override_usage = "lensed [OPTIONS] [FILE]... [+LINE]\n       lensed [OPTIONS] <COMMAND>")]
pub(super) struct Arguments {
    /// The file to edit, FILE:LINE, FILE +LINE, - for standard input, or several files and folders;
    /// with none, the demo opens
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Debug, Args)]
pub(super) struct Options {
    /// A lens's name, path.boom or path.boom:name [default: the one that fits the file]
    #[arg(short, long, global = true)]
    pub lens: Option<String>,
    /// Set a parameter of the lens
    #[arg(long = "arg", global = true, value_name = "NAME=VALUE", value_parser = assignment)]
    pub arguments: Vec<(String, String)>,
    /// Search this folder for modules too
    #[arg(short = 'I', global = true, value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// The file's encoding [default: detected]
    #[arg(long, global = true)]
    encoding: Option<Encoding>,
    /// Give the lens the UTF-8 text as it is, with its line ends and byte-order mark
    #[arg(long, global = true, conflicts_with = "encoding")]
    raw: bool,
    /// Settle which old record each edited one is, in put, sync and edit --editor [default: the reading with the least editing]
    #[arg(long, global = true, value_name = "BY")]
    pair: Option<Pair>,
    /// Show only the records whose view matches, under their parents
    #[arg(long, global = true, value_name = "REGEX", value_parser = filter, allow_hyphen_values = true)]
    pub only: Option<Regex>,
    /// Never write the file
    #[arg(long, global = true)]
    pub read_only: bool,
    /// Keep the old text as FILE~ when saving
    #[arg(long, global = true)]
    pub backup: bool,
    /// Read this configuration instead of your own
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Pair {
    /// The n-th record is the old n-th, whatever it says now
    Position,
    /// A record is the old one with its key, and is new if there is none
    Key,
}

impl Options {
    pub fn pair_by(&self) -> PairBy {
        match self.pair {
            None => PairBy::Lens,
            Some(Pair::Position) => PairBy::Position,
            Some(Pair::Key) => PairBy::Key,
        }
    }

    pub fn reading(&self) -> Reading {
        if self.raw {
            Reading::Raw
        } else {
            self.encoding.map_or(Reading::Detected, Reading::As)
        }
    }
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Edit a scratch copy of a built-in lens's sample
    Demo {
        /// The lens to try [default: markdown]
        name: Option<String>,
    },
    /// Print a file's view, or one view of several files
    Get {
        /// A file, - for standard input, or several files and folders
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Print only the value at this path, as plain text
        #[arg(long, value_name = "PATH", allow_hyphen_values = true)]
        key: Option<String>,
    },
    /// Set or add one value, and save
    Set {
        file: PathBuf,
        /// The keys that lead to the value, such as server.ports[0]
        path: String,
        /// Plain text, which is quoted and escaped as the file needs
        #[arg(allow_hyphen_values = true)]
        value: String,
        /// Write a string even if the value reads as a number, a boolean or null
        #[arg(long)]
        string: bool,
        /// Print a unified diff instead of saving
        #[arg(long)]
        diff: bool,
    },
    /// Delete one record or section, and save
    Unset {
        file: PathBuf,
        /// The keys that lead to it, such as server.ports[0]
        path: String,
        /// Print a unified diff instead of saving
        #[arg(long)]
        diff: bool,
    },
    /// Print the file with an edited view put back into it
    #[command(override_usage = "lensed put [OPTIONS] <FILE>... <VIEW>")]
    Put {
        // One list, since clap allows no flag between a list and an argument after it.
        /// A file, or several files and folders, and last the edited VIEW; - is standard input
        #[arg(required = true, value_name = "FILE")]
        paths: Vec<PathBuf>,
        /// Save the result over the file
        #[arg(short, long)]
        in_place: bool,
        /// Print a unified diff instead of the result
        #[arg(long)]
        diff: bool,
    },
    /// Print a file made from a view alone; needs --lens
    Create {
        /// The view, or - for standard input
        view: PathBuf,
    },
    /// Keep a file and a file of its view in step, in both directions
    Sync {
        file: PathBuf,
        /// Created if it does not exist
        #[arg(value_name = "VIEWFILE")]
        view_file: PathBuf,
        /// Go on until interrupted
        #[arg(long)]
        watch: bool,
    },
    /// Edit a file, even one that is named like a command
    Edit {
        /// A file, perhaps with +LINE, or several files and folders
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Edit the view in $VISUAL or $EDITOR
        #[arg(long)]
        editor: bool,
    },
    /// List the lenses, or those that fit a file
    Lenses { file: Option<PathBuf> },
    /// Check lens programs and run their tests
    Check {
        #[arg(required = true, value_name = "FILE.boom")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        patience: super::synthesis::Patience,
    },
    /// Write a lens from an example, or spell out those that a program searches for
    Synth(super::synthesis::Request),
    /// Parse a file with a regular expression in the lens language's syntax
    Match {
        regex: String,
        /// The file, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        outputs: super::matching::Outputs,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

impl Command {
    /// Whether it works on a view, which `--only` can narrow.
    pub fn can_narrow(&self) -> bool {
        matches!(
            self,
            Self::Get { key: None, .. } | Self::Put { .. } | Self::Edit { .. } | Self::Demo { .. }
        )
    }

    /// Whether it finds a record by its path.
    pub fn takes_path(&self) -> bool {
        matches!(
            self,
            Self::Get { key: Some(_), .. } | Self::Set { .. } | Self::Unset { .. }
        )
    }
}

pub(super) fn filter(pattern: &str) -> Result<Regex, regex::Error> {
    RegexBuilder::new(pattern).multi_line(true).build()
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("expected NAME=VALUE")
}
