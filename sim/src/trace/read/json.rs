//! JSON Lines. Keys that this release does not know are ignored.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::builder::Builder;
use super::{Item, NOT_A_TRACE, RawEvent, Result, check_version, noun};
use crate::trace::fields::Value;

/// The values stay text until they are wanted, so what is nested in them costs no memory.
struct Object<'a>(BTreeMap<String, &'a RawValue>);

pub(super) fn header(line: &str, builder: &mut Builder) -> Result<()> {
    let object = Object::parse(line)?;
    if !object.text("format").is_ok_and(|format| format == "c2xx-trace") {
        return Err(NOT_A_TRACE.into());
    }
    check_version(object.number("version")?)?;
    builder.add(Item::Dropped(object.number("dropped")?))?;
    builder.add(Item::Clock(object.number("clock")?))?;
    builder.add(Item::Start(object.number("start")?))
}

pub(super) fn line(line: &str, builder: &mut Builder) -> Result<()> {
    let object = Object::parse(line)?;
    if object.0.contains_key("declare") {
        let noun = noun(&object.text("declare")?)?;
        object.names()?.into_iter().try_for_each(|name| builder.add(Item::Declare(noun, name)))
    } else if object.0.contains_key("end") {
        builder.add(Item::End(object.number("end")?))
    } else {
        builder.add(Item::Event(RawEvent {
            at: object.number("at")?,
            verb: &object.text("event")?,
            subject: &object.text("subject")?,
            fields: object.fields().collect(),
        }))
    }
}

impl<'a> Object<'a> {
    fn parse(line: &'a str) -> Result<Self> {
        serde_json::from_str(line).map(Self).map_err(|error| {
            let cause = error.to_string().replace("line 1 ", "");
            // A string is quoted whole in the parser's message.
            let cause = if line.starts_with('{') { &cause } else { "it does not begin with {" };
            format!("this is not a JSON object: {cause}")
        })
    }

    fn raw(&self, key: &str) -> &str {
        self.0.get(key).map_or("", |value| value.get())
    }

    fn number(&self, key: &str) -> Result<u64> {
        self.raw(key).parse().map_err(|_| format!("expected \"{key}\" with a whole number"))
    }

    fn text(&self, key: &str) -> Result<String> {
        serde_json::from_str(self.raw(key)).map_err(|_| format!("expected \"{key}\" with a string"))
    }

    fn names(&self) -> Result<Vec<String>> {
        serde_json::from_str(self.raw("names"))
            .map_err(|_| "expected \"names\" with a list of strings".into())
    }

    fn fields(&self) -> impl Iterator<Item = (&str, Value<'_>)> {
        self.0.iter().filter_map(|(key, raw)| {
            let raw = raw.get();
            let value = match raw.bytes().next()? {
                b'n' | b'[' | b'{' => return None,
                b't' | b'f' => Value::Flag(raw == "true"),
                b'"' => Value::Text(serde_json::from_str::<String>(raw).ok()?.into()),
                // As text, a negative or fractional number is refused wherever it is used.
                _ => raw.parse().map_or(Value::Text(raw.into()), Value::Number),
            };
            Some((key.as_str(), value))
        })
    }
}
