//! A plan's tree, with the modes' names. The fields' names are the JSON keys.

use mts_core::{Branch, Kernel};
use serde::Serialize;

use crate::text::{figure, printable};

#[derive(Serialize)]
pub struct Tree<'a> {
    kernel: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    exponent: Option<u8>,
    ratio: f32,
    children: Vec<Limb<'a>>,
}

#[derive(Serialize)]
struct Limb<'a> {
    switch_cost: f32,
    width: f32,
    #[serde(flatten)]
    end: End<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum End<'a> {
    Mode { mode: &'a str },
    Branch(Tree<'a>),
}

impl<'a> Tree<'a> {
    pub fn new(branch: Branch<'_, f32>, names: &'a [String]) -> Self {
        let (kernel, exponent) = match branch.kernel() {
            Kernel::TwoStable => ("TwoStable", None),
            Kernel::OddExponent { exponent } => ("OddExponent", Some(exponent)),
            Kernel::Softmin => ("Softmin", None),
            _ => ("another kernel", None),
        };
        let limbs = branch.children().filter_map(|child| {
            let end = match child.branch() {
                Some(branch) => End::Branch(Self::new(branch, names)),
                None => End::Mode {
                    mode: &names[usize::from(child.mode()?)],
                },
            };
            Some(Limb {
                switch_cost: child.switch_cost(),
                width: child.width(),
                end,
            })
        });
        Self {
            kernel,
            exponent,
            ratio: branch.ratio(),
            children: limbs.collect(),
        }
    }

    pub fn to_text(&self) -> String {
        let mut text = format!("  {}\n", self.label());
        self.draw_children("  ", &mut text);
        text
    }

    fn label(&self) -> String {
        let exponent = self
            .exponent
            .map_or(String::new(), |exponent| format!(" (t = {exponent})"));
        format!(
            "{}{exponent}, ratio {}",
            self.kernel,
            figure(self.ratio.into(), 4)
        )
    }

    fn draw_children(&self, indent: &str, text: &mut String) {
        for (index, limb) in self.children.iter().enumerate() {
            let (joint, rail) = if index + 1 == self.children.len() {
                ("└─", "   ")
            } else {
                ("├─", "│  ")
            };
            let label = match &limb.end {
                End::Mode { mode } => printable(mode),
                End::Branch(tree) => tree.label(),
            };
            let (switch_cost, width) = (
                figure(limb.switch_cost.into(), 4),
                figure(limb.width.into(), 4),
            );
            *text += &format!("{indent}{joint} {label}  [switch {switch_cost}, width {width}]\n");
            if let End::Branch(tree) = &limb.end {
                tree.draw_children(&format!("{indent}{rail}"), text);
            }
        }
    }
}
