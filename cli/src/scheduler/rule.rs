//! What `--policy` names: one of the core's policies for a table, or a way to use the paper's combiner.

use std::fmt;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use mts_core::{Algorithm, Construction, Policy};

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Policy(Policy),
    /// One algorithm by itself, on equidistant modes.
    Alone(Algorithm),
    Combiner,
}

/// Those of the paper come first.
pub const ALGORITHMS: [Algorithm; 5] = [
    Algorithm::OddExponent,
    Algorithm::TwoStable,
    Algorithm::Combined,
    Algorithm::WCombined,
    Algorithm::Softmin,
];

pub fn algorithm_name(algorithm: Algorithm) -> &'static str {
    match algorithm {
        Algorithm::OddExponent => "odd-exponent",
        Algorithm::TwoStable => "two-stable",
        Algorithm::Combined => "combined",
        Algorithm::WCombined => "wcombined",
        Algorithm::Softmin => "softmin",
        _ => "another algorithm",
    }
}

impl Rule {
    pub const AUTO: Self = Self::Policy(Policy::Auto);
    pub const TUNED: Self = Self::Policy(Policy::Tuned);
    pub const RHST: Self = Self::Policy(Policy::Rhst);
    pub const HYSTERESIS: Self = Self::Policy(Policy::Hysteresis);
    pub const NETWORK: Self = Self::Policy(Policy::Network);

    /// The rules that are compared when none is asked for.
    pub fn usual() -> Vec<Self> {
        Policy::ALL.iter().copied().map(Self::Policy).collect()
    }

    pub fn all() -> Vec<Self> {
        let of_paper = ALGORITHMS[..4].iter().copied().map(Self::Alone);
        let usual = Self::usual().into_iter();
        usual.chain(of_paper).chain([Self::Combiner]).collect()
    }

    pub fn parser() -> impl TypedValueParser<Value = Self> {
        PossibleValuesParser::new(Self::all().into_iter().map(Self::name)).try_map(|name| {
            let is_named = |rule: &Self| rule.name().eq_ignore_ascii_case(&name);
            Self::all()
                .into_iter()
                .find(is_named)
                .ok_or("no such policy")
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Policy(policy) => policy.name(),
            Self::Alone(algorithm) => algorithm_name(algorithm),
            Self::Combiner => "combiner",
        }
    }

    /// What it builds on a tree, if it can.
    pub fn construction(self) -> Option<Construction> {
        match self {
            Self::Alone(_) | Self::Combiner => Some(Construction::Combiner),
            Self::RHST => Some(Construction::Rhst),
            Self::TUNED => Some(Construction::Tuned),
            Self::Policy(_) => None,
        }
    }

    /// Whether it is a simple rule, with no certificate.
    pub fn is_rival(self) -> bool {
        matches!(self, Self::Policy(Policy::Hysteresis | Policy::Greedy))
    }

    pub fn is_randomised(self) -> bool {
        !self.is_rival() && self != Self::Policy(Policy::WorkFunction)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
