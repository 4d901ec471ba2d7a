//! What Cargo's manifests say about a package and its workspace.

use std::path::{Path, PathBuf};
use std::{env, fs};

/// The top of the workspace of the running test.
pub(super) fn workspace() -> Option<PathBuf> {
    workspace_of(&running_package()?, &read_manifest)
}

/// Cargo starts a test in its package's folder, and names that too, in case the test moves.
fn running_package() -> Option<PathBuf> {
    env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).or_else(|| env::current_dir().ok())
}

/// The top of the workspace of the package in or above `folder`, found as Cargo finds it.
fn workspace_of(folder: &Path, read: &dyn Fn(&Path) -> Option<String>) -> Option<PathBuf> {
    let mut manifests = folder.ancestors().filter_map(|it| Some((it, read(it)?))).peekable();
    let (package, _) = *manifests.peek()?;
    let top = manifests.find(|(top, manifest)| {
        let lists_package = |key| {
            let list = setting(manifest, "workspace", key).unwrap_or_default();
            list.split(['"', '\'']).skip(1).step_by(2).any(|it| package.starts_with(top.join(it)))
        };
        lines(manifest).any(|line| line.starts_with("[workspace"))
            && (lists_package("members") || !lists_package("exclude"))
    });
    Some(top.map_or(package, |(top, _)| top).to_owned())
}

pub(super) fn read_manifest(folder: &Path) -> Option<String> {
    fs::read_to_string(folder.join("Cargo.toml")).ok()
}

/// The text of a value. This reads manifests as people write them, since a parser for all of TOML
/// would lengthen every driver's first build.
pub(super) fn setting(manifest: &str, table: &str, key: &str) -> Option<String> {
    let header = format!("[{table}]");
    let after_header = lines(manifest).skip_while(|line| *line != header).skip(1);
    let mut body = after_header.take_while(|line| !line.starts_with('['));
    let first = body.find_map(|line| line.strip_prefix(key)?.trim_start().strip_prefix('='))?;
    let mut value = first.trim_start().to_owned();
    while value.starts_with('[') && !value.ends_with(']') {
        value += body.next()?;
    }
    Some(value)
}

/// Without comments and indentation.
fn lines(manifest: &str) -> impl Iterator<Item = &str> {
    manifest.lines().map(|line| line.split('#').next().unwrap_or_default().trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_workspace_is_the_one_that_cargo_would_find() {
        let read = |folder: &Path| {
            let manifest = match folder.to_str()? {
                "/all" => {
                    "[workspace] # Ours.\n\
                     members = ['drivers/*', 'old/kept']\n\
                     exclude = [\n  # It's gone.\n  \"old\",\n]\n\
                     [package]\nexclude = ['drivers']"
                }
                "/all/nested" => "[package]\n[workspace.dependencies]",
                "/all/drivers/a" | "/all/old/b" | "/all/old/kept" | "/alone" | "/alone/inner" => {
                    "[package]\nversion.workspace = true\n# [workspace]"
                }
                _ => return None,
            };
            Some(manifest.to_owned())
        };
        for (folder, top) in [
            ("/all", Some("/all")),
            ("/all/drivers/a", Some("/all")),
            ("/all/nested", Some("/all/nested")),
            ("/all/old/b", Some("/all/old/b")),
            ("/all/old/kept", Some("/all")),
            ("/alone/inner", Some("/alone/inner")),
            ("/alone/tests", Some("/alone")),
            ("/nowhere", None),
        ] {
            assert_eq!(workspace_of(Path::new(folder), &read), top.map(PathBuf::from), "{folder}");
        }
    }
}
