//! A set of names, and how a name that someone typed finds its place in the set.

use std::collections::HashMap;
use std::ops::Deref;

use crate::message::quoted;
use crate::words::fold;

const MAX_NAMES: usize = 1024;
/// The most bytes in a name, as UTF-8.
const MAX_BYTES: usize = 255;

/// Distinct names, in order.
pub struct Names {
    noun: &'static str,
    list: Vec<String>,
    exact: HashMap<String, usize>,
    /// `None` where several names fold to the same text.
    folded: HashMap<String, Option<usize>>,
}

impl Names {
    /// An empty set. `noun` is what messages call one of the things that are named.
    pub fn new(noun: &'static str) -> Self {
        let (list, exact, folded) = Default::default();
        Self {
            noun,
            list,
            exact,
            folded,
        }
    }

    pub(super) fn noun(&self) -> &'static str {
        self.noun
    }

    /// Adds a name from a file, which `is_assumed` to be in Windows-1252 or else is in a known encoding.
    pub fn push(&mut self, name: &str, is_assumed: bool) -> Result<(), String> {
        let index = self.len();
        Err(if name.is_empty() {
            "the name is blank".into()
        } else if index == MAX_NAMES {
            format!("too many {}s: the limit is {MAX_NAMES}", self.noun)
        } else if name.len() > MAX_BYTES {
            format!("the name is longer than the limit of {MAX_BYTES} bytes")
        } else if is_assumed && !is_western(name) {
            "the name is neither UTF-8 nor Western European text; give its code page, \
             as in --encoding windows-1251, or save the file as UTF-8"
                .into()
        } else if self.exact.contains_key(name) {
            format!("the name {} is used twice", quoted(name))
        } else {
            self.exact.insert(name.into(), index);
            self.folded
                .entry(fold(name))
                .and_modify(|only| *only = None)
                .or_insert(Some(index));
            self.list.push(name.into());
            return Ok(());
        })
    }

    /// The index of exactly this name, or else the only one that [`fold`]s to the same text.
    pub fn get(&self, name: &str) -> Option<usize> {
        self.exact
            .get(name)
            .copied()
            .or_else(|| *self.folded.get(&fold(name))?)
    }

    /// Like [`Self::get`], but says why there is no such name.
    pub fn find(&self, name: &str) -> Result<usize, String> {
        const SHOWN: usize = 10;
        self.get(name).ok_or_else(|| {
            if self.folded.contains_key(&fold(name)) {
                return format!(
                    "{} could be any of several {}s; spell it exactly",
                    quoted(name),
                    self.noun
                );
            }
            let known: Vec<_> = self.iter().take(SHOWN).map(|name| quoted(name)).collect();
            let more = if self.len() > SHOWN { ", ..." } else { "" };
            format!(
                "{} is not one of the {}s ({}{more})",
                quoted(name),
                self.noun,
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

/// Whether `name` is believable as Windows-1252. Western words have an accent here and there,
/// whereas another alphabet read in that code page has nothing else.
fn is_western(name: &str) -> bool {
    let longest_run = name
        .split(|c: char| c.is_ascii())
        .map(|run| run.chars().count())
        .max()
        .unwrap_or(0);
    let allowed = if name.contains(|c: char| c.is_ascii_alphabetic()) {
        2
    } else {
        1
    };
    longest_run <= allowed && !name.contains(|c| ('\u{80}'..'\u{a0}').contains(&c))
}
