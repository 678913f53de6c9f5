//! The modes' names, and how a name that someone typed finds its mode.

use std::collections::HashMap;
use std::ops::Deref;

use unicode_normalization::UnicodeNormalization;

use crate::output::text::quoted;

/// Distinct names, indexed by mode.
#[derive(Default)]
pub struct Names {
    list: Vec<String>,
    exact: HashMap<String, usize>,
    /// `None` where several names fold to the same text.
    folded: HashMap<String, Option<usize>>,
}

/// Removes the differences that nobody means: letter case, the kind and amount of space, how an
/// accent is encoded, and the apostrophe that marks a spreadsheet's cell as text.
pub fn fold(name: &str) -> String {
    let name: String = name.strip_prefix('\'').unwrap_or(name).nfkc().collect();
    // Upper case first, so that ß meets SS.
    name.to_uppercase()
        .to_lowercase()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

impl Names {
    pub fn push(&mut self, name: &str) -> Result<(), String> {
        let mode = self.list.len();
        if self.exact.insert(name.into(), mode).is_some() {
            return Err(format!("the name {} is used twice", quoted(name)));
        }
        self.folded
            .entry(fold(name))
            .and_modify(|only| *only = None)
            .or_insert(Some(mode));
        self.list.push(name.into());
        Ok(())
    }

    /// The mode with exactly this name, or else the only one that [`fold`]s to the same text.
    pub fn get(&self, name: &str) -> Option<usize> {
        self.exact
            .get(name)
            .copied()
            .or_else(|| *self.folded.get(&fold(name))?)
    }

    /// Like [`Self::get`], but says why there is no such mode.
    pub fn find(&self, name: &str) -> Result<usize, String> {
        const SHOWN: usize = 10;
        self.get(name).ok_or_else(|| {
            if self.folded.contains_key(&fold(name)) {
                return format!(
                    "{} could be any of several modes; spell it exactly",
                    quoted(name)
                );
            }
            let known: Vec<_> = self.iter().take(SHOWN).map(|name| quoted(name)).collect();
            let more = if self.len() > SHOWN { ", ..." } else { "" };
            format!(
                "{} is not one of the modes ({}{more})",
                quoted(name),
                known.join(", ")
            )
        })
    }
}

impl Deref for Names {
    type Target = [String];

    fn deref(&self) -> &[String] {
        &self.list
    }
}
