//! What a mistyped name was meant to be.

/// A comparison takes time and memory as the product of the lengths, and names come from files.
const COMPARED_BYTES: usize = 64;

/// How many slips of the finger lie between two names. Case does not count.
pub fn distance(one: &str, other: &str) -> usize {
    let start = |name: &str| name[..name.floor_char_boundary(COMPARED_BYTES)].to_lowercase();
    strsim::damerau_levenshtein(&start(one), &start(other))
}

/// The one of the `known` names that is closest to `given`.
pub fn nearest<T: AsRef<str>>(given: &str, known: impl IntoIterator<Item = T>) -> Option<T> {
    // Of those that are equally near, one that was merely cut short is the likeliest.
    let remoteness = |name: &str| (distance(given, name), !name.starts_with(given));
    known.into_iter().min_by_key(|name| remoteness(name.as_ref()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn monstrous_names_are_compared_by_their_starts() {
        assert_eq!(distance(&"a".repeat(1 << 20), &"b".repeat(1 << 20)), COMPARED_BYTES);
    }

    #[test]
    fn the_wrong_case_is_nearer_than_any_slip() {
        assert_eq!(nearest("main", ["gain", "MAIN"]), Some("MAIN"));
        assert_eq!(nearest("mian", ["done", "MAIN"]), Some("MAIN"));
    }
}
