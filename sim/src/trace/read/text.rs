//! Text files. What a line shows only for the reader's sake, such as a register's fields, is ignored.

use super::builder::Builder;
use super::declared::Declared;
use super::event::{SEVERITIES, named};
use super::{Item, NOT_A_TRACE, RawEvent, Result, check_version, noun};
use crate::input::excerpt;
use crate::trace::fields::Value::{self, Flag, Number, Text};
use crate::trace::text::{TRANSACTION, UNITS};

/// The width to which a subject is padded.
const SUBJECT_WIDTH: usize = 7;

/// What a line of the generic board begins with, unless it is a transaction's.
const VERBS: [&str; 8] = ["pin", "wave", "send", "recv", "note", "alert", "delay", "log"];

type Fields<'a> = Vec<(&'a str, Value<'a>)>;

pub(super) fn header(line: &str, builder: &mut Builder) -> Result<()> {
    let rest = line.strip_prefix("# c2xx-trace version ").ok_or(NOT_A_TRACE)?;
    let (version, notice) = word(rest);
    check_version(decimal(version)?)?;
    match notice.strip_prefix("(truncated: the first ") {
        Some(rest) => builder.add(Item::Dropped(decimal(word(rest).0)?)),
        None => Ok(()),
    }
}

pub(super) fn line(line: &str, builder: &mut Builder) -> Result<()> {
    let Some(directive) = line.strip_prefix('#') else {
        let entry = event(line, builder.declared())?;
        return builder.add(Item::Event(entry));
    };
    builder.add(match word(directive.trim_start()) {
        ("clock", rest) => Item::Clock(decimal(rest.trim_end_matches(" Hz"))?),
        ("start", at) => Item::Start(decimal(at)?),
        ("end", at) => Item::End(decimal(at)?),
        (kind, names) => match noun(kind) {
            Ok(noun) => {
                let mut names = names.split(' ').map(|name| name.replace(r"\u{20}", " "));
                return names.try_for_each(|name| builder.add(Item::Declare(noun, name)));
            }
            // A comment.
            Err(_) => return Ok(()),
        },
    })
}

fn event<'a>(line: &'a str, names: &Declared) -> Result<RawEvent<'a>> {
    let (at, rest) = word(line);
    let at = decimal(at).map_err(|_| format!("expected a cycle, but found {}", excerpt(at)))?;
    let (verb, rest) = word(rest);
    if names.chips().is_empty() && !VERBS.contains(&verb) && names.source(verb).is_some() {
        let repeated = rest.strip_suffix(')').and_then(|it| it.rsplit_once("  (x"));
        let repeated = repeated.and_then(|(text, count)| Some((text, number(count)?)));
        let (text, count) = repeated.unwrap_or((rest, Number(1)));
        let fields = vec![("text", Text(text.into())), ("count", count)];
        return Ok(RawEvent { at, verb: TRANSACTION, subject: verb, fields });
    }
    let (subject, detail) = split_subject(verb, rest, names);
    let fields = fields(verb, subject, detail)
        .ok_or_else(|| format!("{} is not what a {verb} line ends with", excerpt(detail)))?;
    Ok(RawEvent { at, verb, subject, fields })
}

/// A declared name may have blanks in it, and a note may begin with some.
fn split_subject<'a>(verb: &str, text: &'a str, names: &Declared) -> (&'a str, &'a str) {
    let is_declared = |name: &&str| match verb {
        "pin" | "wave" => names.net(name).is_some(),
        "send" | "recv" | "note" | "alert" => names.source(name).is_some(),
        _ => false,
    };
    let length = names.prefixes(text).find(is_declared).unwrap_or(word(text).0).len();
    let (subject, rest) = text.split_at(length);
    let padding = SUBJECT_WIDTH.saturating_sub(subject.chars().count()) + 1;
    let blanks = rest.len() - rest.trim_start_matches(' ').len();
    (subject, &rest[blanks.min(padding)..])
}

fn fields<'a>(verb: &str, subject: &str, detail: &'a str) -> Option<Fields<'a>> {
    let (first, rest) = word(detail.trim_start());
    let hex = || u64::from_str_radix(first, 16).ok().map(Number);
    let count = || match rest.strip_suffix(')').and_then(|it| it.rsplit_once("(x")) {
        Some((_, count)) => number(count),
        None => Some(Number(1)),
    };
    Some(match verb {
        "read" if subject.ends_with("BIO") => {
            vec![("level", Text(first.into())), ("count", count()?)]
        }
        "read" => vec![("value", hex()?), ("count", count()?)],
        "write" => vec![("value", hex()?)],
        "delay" => match UNITS.iter().find(|(unit, _)| *unit == rest) {
            Some((_, size)) => {
                vec![("nanoseconds", Number(size.checked_mul(first.parse().ok()?)?))]
            }
            None => vec![("cycles", number(first)?)],
        },
        "intm" => vec![("set", Flag(["on", "off"].iter().position(|&it| it == rest)? == 1))],
        "pin" => vec![("level", Text(detail.trim_start().into()))],
        "wave" => wave(detail.trim_start())?,
        "send" | "recv" => {
            let bits = match rest.strip_prefix('(') {
                Some(stated) => number(word(stated).0)?,
                None => Number(4 * first.len() as u64),
            };
            let fault = rest.rsplit(' ').next().filter(|it| it.ends_with(char::is_alphabetic));
            let fault = fault.map(|fault| ("fault", Text(fault.into())));
            [("value", hex()?), ("bits", bits)].into_iter().chain(fault).collect()
        }
        "log" if named("severity", &SEVERITIES, first).is_ok() && detail.starts_with(first) => {
            vec![("severity", Text(first.into())), ("text", Text(after(detail, first).into()))]
        }
        "note" | "log" => vec![("text", Text(detail.into()))],
        "alert" => {
            let problem = first.strip_prefix('[')?.strip_suffix(']')?;
            let text = after(detail.trim_start(), first);
            vec![("problem", Text(problem.into())), ("text", Text(text.into()))]
        }
        _ => Vec::new(),
    })
}

/// `high, from +3+2/9 every 125/9 cycles: 0110`
fn wave(detail: &str) -> Option<Fields<'_>> {
    let (level, rest) = detail.split_once(", from +")?;
    let (start, rest) = rest.split_once(" every ")?;
    let (period, shape) = rest.split_once(": ")?;
    let (delay, phase) = start.split_once('+').unwrap_or((start, "0"));
    let period = word(period).0;
    let (period, per) = period.split_once('/').unwrap_or((period, "1"));
    Some(vec![
        ("level", Text(level.into())),
        ("delay", number(delay)?),
        ("period", number(period)?),
        ("per", number(per)?),
        ("phase", number(phase.split('/').next()?)?),
        ("shape", Text(shape.into())),
    ])
}

/// The first word, and what follows the blanks after it.
fn word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once([' ', '\t']).unwrap_or((text, ""));
    (word, rest.trim_start_matches([' ', '\t']))
}

/// What follows the `first` word of `text` and one blank.
fn after<'a>(text: &'a str, first: &str) -> &'a str {
    text.get(first.len() + 1..).unwrap_or_default()
}

fn decimal(text: &str) -> Result<u64> {
    text.parse().map_err(|_| format!("expected a whole number, but found {}", excerpt(text)))
}

fn number(text: &str) -> Option<Value<'static>> {
    text.parse().ok().map(Number)
}
