//! What the benchmark finds for one case.

use crate::system::Result;

/// What `host-tests/boards/measure/main.c` prints: a hash, instructions and bytes.
#[derive(Debug)]
pub struct Calls {
    pub choices: u32,
    pub mean: u32,
    pub worst: u32,
    pub stack: u32,
}

impl Calls {
    pub fn parse(text: &str) -> Result<Self> {
        let numbers: Vec<u32> = text.split_whitespace().flat_map(str::parse).collect();
        match numbers[..] {
            [choices, mean, worst, stack] => Ok(Self {
                choices,
                mean,
                worst,
                stack,
            }),
            _ => Err(format!("the benchmark said: {text}").into()),
        }
    }
}

/// The bytes of a firmware that holds nothing but the subject.
#[derive(Debug)]
pub struct Footprint {
    pub code: u32,
    /// From libgcc and the C library.
    pub helpers: u32,
    /// The plan, or the tables.
    pub constants: u32,
    pub ram: u32,
}
