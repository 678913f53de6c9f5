//! A plan's tree, with the modes' names. The fields' names are the JSON keys.

use mts_core::{Branch, Kernel};
use serde::Serialize;

use crate::output::text::{figure, printable};

/// The branches, root first. It is flat because a tree can be deeper than JSON parsers will nest.
#[derive(Serialize)]
pub struct Tree<'a>(Vec<Fork<'a>>);

#[derive(Serialize)]
struct Fork<'a> {
    /// The user's group that it stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    group: Option<&'a str>,
    kernel: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    exponent: Option<u8>,
    ratio: f32,
    children: Vec<Limb<'a>>,
}

#[derive(Serialize)]
struct Limb<'a> {
    #[serde(flatten)]
    end: End<'a>,
    switch_cost: f32,
    width: f32,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum End<'a> {
    Mode(&'a str),
    Branch(usize),
}

impl<'a> Tree<'a> {
    /// `groups` has the name of each branch that stands for a user's group, level by level.
    pub fn new(root: Branch<'_, f32>, names: &'a [String], groups: &'a [Option<String>]) -> Self {
        let (mut found, mut forks) = (vec![root], Vec::new());
        while let Some(&branch) = found.get(forks.len()) {
            let (kernel, exponent) = match branch.kernel() {
                Kernel::TwoStable => ("TwoStable", None),
                Kernel::OddExponent { exponent } => ("OddExponent", Some(exponent)),
                Kernel::Softmin => ("Softmin", None),
                Kernel::Harmonic => ("Harmonic", None),
                _ => ("another kernel", None),
            };
            let limbs = branch.children().filter_map(|child| {
                let end = match child.mode() {
                    Some(mode) => End::Mode(&names[usize::from(mode)]),
                    None => {
                        found.push(child.branch()?);
                        End::Branch(found.len() - 1)
                    }
                };
                Some(Limb {
                    end,
                    switch_cost: child.switch_cost(),
                    width: child.width(),
                })
            });
            forks.push(Fork {
                group: groups.get(forks.len()).and_then(Option::as_deref),
                kernel,
                exponent,
                ratio: branch.ratio(),
                children: limbs.collect(),
            });
        }
        Self(forks)
    }

    pub fn to_text(&self) -> String {
        let mut text = format!("  {}\n", self.label(0));
        self.draw_children(0, "  ", &mut text);
        text
    }

    fn label(&self, branch: usize) -> String {
        let Fork {
            group,
            kernel,
            exponent,
            ratio,
            ..
        } = self.0[branch];
        let exponent = exponent.map_or(String::new(), |exponent| format!(" (t = {exponent})"));
        let group = group.map_or(String::new(), |name| printable(name) + ": ");
        format!(
            "{group}{kernel}{exponent}, ratio {}",
            figure(ratio.into(), 4)
        )
    }

    fn draw_children(&self, branch: usize, indent: &str, text: &mut String) {
        let limbs = &self.0[branch].children;
        for (index, limb) in limbs.iter().enumerate() {
            let (joint, rail) = if index + 1 == limbs.len() {
                ("└─", "   ")
            } else {
                ("├─", "│  ")
            };
            let label = match limb.end {
                End::Mode(name) => printable(name),
                End::Branch(inner) => self.label(inner),
            };
            let [switch_cost, width] =
                [limb.switch_cost, limb.width].map(|cost| figure(cost.into(), 4));
            *text += &format!("{indent}{joint} {label}  [switch {switch_cost}, width {width}]\n");
            if let End::Branch(inner) = limb.end {
                self.draw_children(inner, &format!("{indent}{rail}"), text);
            }
        }
    }
}
