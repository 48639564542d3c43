//! The inputs of the benchmarks.
//!
//! | variable | the signatures that are replayed |
//! |---|---|
//! | none | a generated one of 1 MB |
//! | `ORDELF_BENCH_PAPER=1` | generated ones of the paper's four sizes |
//! | `ORDELF_BENCH_FILE=PATH` | that `.elf` file |

use std::path::Path;
use std::{env, fs};

use ordelf_workloads::appel::Recipe;

const DEFAULT_BYTES: u64 = 1_000_000;
const PAPER_BYTES: [u64; 4] = [3_800_000, 12_900_000, 17_800_000, 20_900_000];

/// The name and the text of each signature that the environment asks for.
///
/// # Panics
/// If the file cannot be read.
pub fn signatures() -> Vec<(String, String)> {
    let generated = |bytes| {
        let text = Recipe { bytes, seed: 1, error_line: None }.text();
        (format!("generated-{}MB", bytes as f64 / 1e6), text)
    };
    let mut signatures = Vec::new();
    if let Some(path) = env::var_os("ORDELF_BENCH_FILE") {
        // Cargo runs benchmarks in their own folder, not in the user's.
        let path = Path::new(&env::var_os("PWD").unwrap_or_default()).join(path);
        let text = fs::read_to_string(&path)
            .unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()));
        signatures.push((path.file_name().unwrap_or_default().display().to_string(), text));
    }
    if env::var_os("ORDELF_BENCH_PAPER").is_some_and(|value| value != "0") {
        signatures.extend(PAPER_BYTES.map(generated));
    }
    if signatures.is_empty() {
        signatures.push(generated(DEFAULT_BYTES));
    }
    signatures
}
