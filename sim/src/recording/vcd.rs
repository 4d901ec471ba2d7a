//! Reads value change dumps (IEEE 1364-2005 §18), with the liberties that real tools take.

use std::collections::HashMap;

use c2xx_text::Mebibytes;

use super::dump::{Dump, Track, VcdName};
use super::timescale::Timescale;
use crate::input::{InputError, LineReader, OUT_OF_MEMORY, excerpt};
use crate::level::Level;

type Result<T> = std::result::Result<T, InputError>;
/// With what is wrong in the current line.
type Checked<T> = std::result::Result<T, String>;

/// The least that the standard lets a tool limit a vector to.
const WIDEST: u32 = 1 << 16;
/// A few bytes declare thousands of wires, each of which has a name of its own.
const MOST_WIRES: u64 = 1 << 20;
const ALL_NAMES: Mebibytes = Mebibytes(64);
const LONGEST_DECLARATION: usize = 4096;
const DEEPEST_SCOPE: usize = 128;
const NOT_DIGITAL: [&str; 6] =
    ["real", "realtime", "real_parameter", "shortreal", "string", "event"];

pub(super) fn parse(lines: LineReader<'_>, default_timescale: Option<Timescale>) -> Result<Dump> {
    let mut parser = Parser {
        lines,
        line: String::new(),
        taken: 0,
        scopes: Vec::new(),
        codes: HashMap::new(),
        wires: 0,
        name_bytes: 0,
        dump: Dump::default(),
    };
    parser.dump.unit = parser.definitions(default_timescale)?.0;
    parser.changes()?;
    Ok(parser.dump)
}

struct Parser<'a> {
    lines: LineReader<'a>,
    line: String,
    /// How many bytes of the line have been read.
    taken: usize,
    /// Each open scope, with those around it and a dot after each that has a name.
    scopes: Vec<String>,
    /// The track of each identifier code.
    codes: HashMap<String, usize>,
    wires: u64,
    /// Of the names of all those wires.
    name_bytes: u64,
    dump: Dump,
}

impl Parser<'_> {
    fn token_in_line(&mut self) -> Option<String> {
        let rest = self.line[self.taken..].trim_start();
        let token = rest.split_whitespace().next()?;
        self.taken = self.line.len() - rest.len() + token.len();
        Some(token.to_owned())
    }

    fn token(&mut self) -> Result<Option<String>> {
        loop {
            if let Some(token) = self.token_in_line() {
                return Ok(Some(token));
            }
            let Some(line) = self.lines.next()? else { return Ok(None) };
            // Comments and dates come in any code page.
            (self.line, self.taken) = (String::from_utf8_lossy(&line).into_owned(), 0);
        }
    }

    /// The tokens between `keyword`, which has just been read, and its `$end`, if they matter.
    fn section(&mut self, keyword: &str) -> Result<Vec<String>> {
        let (line, mut words, mut bytes) = (self.lines.number(), Vec::new(), 0);
        let is_prose = matches!(keyword, "$comment" | "$version");
        let matters = matches!(keyword, "$timescale" | "$scope" | "$var");
        while let Some(token) = self.token()? {
            match token.as_str() {
                "$end" => return Ok(words),
                "$var" | "$scope" | "$upscope" | "$enddefinitions" if !is_prose => break,
                _ if !matters => {}
                _ if bytes + token.len() > LONGEST_DECLARATION => {
                    let cause = format!(
                        "this {keyword} is longer than the limit of {LONGEST_DECLARATION} bytes"
                    );
                    return Err(self.lines.error_in(line, cause));
                }
                _ => {
                    bytes += token.len() + 1;
                    words.push(token);
                }
            }
        }
        Err(self.lines.error_in(line, format_args!("{} has no $end", excerpt(keyword))))
    }

    /// Reads the header, and returns the unit of time.
    fn definitions(&mut self, default_timescale: Option<Timescale>) -> Result<Timescale> {
        let mut unit = default_timescale;
        while let Some(keyword) = self.token()? {
            // sigrok-cli prints the sample rate above a dump that it writes to standard output.
            if keyword == "META" {
                self.taken = self.line.len();
                continue;
            }
            if !keyword.starts_with('$') || keyword == "$end" {
                let found = excerpt(&keyword);
                let cause = format!("expected a VCD declaration such as $var, but found {found}");
                return Err(self.lines.error(cause));
            }
            let words = self.section(&keyword)?;
            match keyword.as_str() {
                "$timescale" => {
                    unit = Some(words.concat().parse().map_err(|it| self.lines.error(it))?)
                }
                "$scope" => self.enter(&words).map_err(|it| self.lines.error(it))?,
                "$upscope" => drop(self.scopes.pop()),
                "$var" => self.declare(&words).map_err(|it| self.lines.error(it))?,
                "$enddefinitions" => return unit.ok_or_else(|| self.lines.error(NO_TIMESCALE)),
                // Comments, dates, and what single tools add, such as GTKWave's `$attrbegin`.
                _ => {}
            }
        }
        Err(self.lines.error("the file ends before $enddefinitions; it is not a whole VCD"))
    }

    fn scope(&self) -> &str {
        self.scopes.last().map_or("", String::as_str)
    }

    fn enter(&mut self, words: &[String]) -> Checked<()> {
        if self.scopes.len() == DEEPEST_SCOPE {
            return Err(format!("scopes nest past the limit of {DEEPEST_SCOPE} levels"));
        }
        let name = words.get(1..).unwrap_or_default().join(" ");
        let dot = if name.is_empty() { "" } else { "." };
        self.scopes.push(format!("{}{name}{dot}", self.scope()));
        Ok(())
    }

    fn count_wires(&mut self, count: u32, name: &str) -> Checked<()> {
        self.wires += u64::from(count);
        self.name_bytes += u64::from(count) * name.len() as u64;
        if self.wires > MOST_WIRES {
            return Err(format!("there are more wires than the limit of {MOST_WIRES}"));
        } else if self.name_bytes > ALL_NAMES.bytes() {
            return Err(format!("the names of the wires take more than the limit of {ALL_NAMES}"));
        }
        Ok(())
    }

    fn declare(&mut self, words: &[String]) -> Checked<()> {
        let [kind, width, code, reference @ ..] = words else { return Err(VAR_SYNTAX.into()) };
        if reference.is_empty() {
            return Err(VAR_SYNTAX.into());
        }
        let is_digital = !NOT_DIGITAL.contains(&kind.as_str());
        let width = (width.parse().ok())
            .filter(|&width| !is_digital || width <= WIDEST)
            .ok_or_else(|| format!("a width is from 1 to {WIDEST}, not {}", excerpt(width)))?;
        // Some generators declare signals of no bits, which hold nothing to play.
        let is_digital = is_digital && width > 0;

        let tracks = &mut self.dump.tracks;
        let track = *self.codes.entry(code.clone()).or_insert_with(|| {
            tracks.push(Track::new(width, is_digital));
            tracks.len() - 1
        });
        if (tracks[track].width, tracks[track].is_digital) != (width, is_digital) {
            return Err(format!("the code {} already has another width or type", excerpt(code)));
        }
        // Logic analysers write channel names as they are, blanks and all.
        let reference = reference.join(" ").replace(" [", "[");
        if !is_digital {
            return self.count_wires(1, code);
        }
        let (name, range) = split_range(&reference, width);
        let name = format!("{}{}", self.scope(), name.trim_start_matches('\\'));
        self.count_wires(width, &name)?;
        self.dump.variables.push(VcdName { name, range, track });
        Ok(())
    }

    fn changes(&mut self) -> Result<()> {
        while let Some(token) = self.token()? {
            let (first, rest) = token.split_at(token.ceil_char_boundary(1));
            let outcome = match first {
                "#" => self.advance(rest),
                "$" => match rest {
                    "dumpvars" | "dumpall" | "dumpon" | "dumpoff" | "end" => Ok(()),
                    "var" | "scope" => Err(format!("{token} comes after $enddefinitions")),
                    _ => self.section(&token).map(|_| Ok(()))?,
                },
                "b" | "B" => {
                    self.token()?.map_or(Err(NO_CODE.into()), |code| self.set(&code, rest))
                }
                "r" | "R" | "s" | "S" => match self.token()? {
                    Some(code) => self.pass_over(&token, &code),
                    None => Err(NO_CODE.into()),
                },
                _ if first.chars().all(|digit| level(digit).is_none()) => {
                    Err(format!("expected a time or a value, but found {}", excerpt(&token)))
                }
                _ if rest.is_empty() => {
                    self.token_in_line().map_or(Err(NO_CODE.into()), |code| self.set(&code, first))
                }
                _ => self.set(rest, first),
            };
            outcome.map_err(|cause| self.lines.error(cause))?;
        }
        Ok(())
    }

    fn advance(&mut self, time: &str) -> Checked<()> {
        // Some tools print times as `10.0`.
        let whole = time.strip_suffix(".0").unwrap_or(time);
        let count = (whole.parse::<u64>())
            .map_err(|_| format!("a time is a whole number below 2^64, not {}", excerpt(time)))?;
        if count < self.dump.end {
            return Err(format!("time goes back from {} to {count}", self.dump.end));
        }
        self.dump.end = count;
        Ok(())
    }

    fn track(&mut self, code: &str) -> Checked<&mut Track> {
        let track = self.codes.get(code).map(|&track| &mut self.dump.tracks[track]);
        track.ok_or_else(|| format!("no $var has the code {}", excerpt(code)))
    }

    fn pass_over(&mut self, value: &str, code: &str) -> Checked<()> {
        if self.track(code)?.is_digital {
            return Err(format!("{} is not a value for a digital signal", excerpt(value)));
        }
        Ok(())
    }

    fn set(&mut self, code: &str, digits: &str) -> Checked<()> {
        let now = self.dump.end;
        let track = self.track(code)?;
        if !track.is_digital {
            return Ok(());
        }
        let width = track.width as usize;
        // Some tools leave their language's prefix on a value, or pad it beyond its width.
        let mut bits = digits.strip_prefix("0b").or(digits.strip_prefix("0B")).unwrap_or(digits);
        while let Some(rest) = bits.strip_prefix('0').filter(|_| bits.len() > width) {
            bits = rest;
        }
        let levels = bits.chars().map(level).collect::<Option<Vec<_>>>();
        let Some(levels) = levels.filter(|it| (1..=width).contains(&it.len())) else {
            return Err(format!("{} is not a {}-bit value", excerpt(digits), track.width));
        };
        track.add(now, &levels).map_err(|_| OUT_OF_MEMORY.into())
    }
}

const NO_TIMESCALE: &str = "there is no $timescale, so the times have no unit; give one with \
    --timescale, or in Rust with `Recording::options().default_timescale(..)`";
const VAR_SYNTAX: &str = "$var needs a type, a width, a code and a name";
const NO_CODE: &str = "this value is not followed by the code of a signal";

/// The four states of Verilog, and the nine of VHDL.
fn level(digit: char) -> Option<Level> {
    match digit.to_ascii_lowercase() {
        '0' | 'l' => Some(Level::Low),
        '1' | 'h' => Some(Level::High),
        'x' | 'z' | 'u' | 'w' | '-' => Some(Level::Floating),
        _ => None,
    }
}

/// Takes `[7:0]` off the name of a vector. A single bit keeps its `[3]` as part of its name.
fn split_range(reference: &str, width: u32) -> (&str, Option<(i32, i32)>) {
    let declared = || {
        let (name, range) = reference.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':')?;
        let (left, right): (i32, i32) = (left.trim().parse().ok()?, right.trim().parse().ok()?);
        (left.abs_diff(right) == width - 1).then_some((name, Some((left, right))))
    };
    declared().unwrap_or((reference, (width > 1).then_some((width as i32 - 1, 0))))
}
