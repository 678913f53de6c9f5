//! The emulated boards. The host is one too, since it gives the answers that the others must match.

use crate::system::Result;

/// What QEMU emulates.
#[derive(Clone, Copy, PartialEq)]
pub enum Machine {
    Host,
    Microbit,
    /// An MPS2 with this FPGA image.
    Mps2(&'static str),
    /// The MPS2 with a Cortex-M33, which starts in its secure memory.
    Mps2Secure,
    /// RISC-V's `virt` with this processor.
    Virt(&'static str),
}

/// Where a machine's flash and RAM start, and how many KiB each has.
pub struct Memory {
    pub flash: (u32, u32),
    pub ram: (u32, u32),
}

impl Machine {
    /// Its files in `bench/board`.
    pub fn sources(self) -> &'static [&'static str] {
        match self {
            Self::Host => &["host.c"],
            Self::Microbit => &["semihosting.c", "cortex_m.c", "microbit.c"],
            Self::Mps2(_) | Self::Mps2Secure => &["semihosting.c", "cortex_m.c", "mps2.c"],
            Self::Virt(_) => &["semihosting.c", "riscv_virt.c"],
        }
    }

    pub fn memory(self) -> Option<Memory> {
        let (flash, ram) = match self {
            Self::Host => return None,
            Self::Microbit => ((0, 256), (0x2000_0000, 16)),
            Self::Mps2(_) => ((0, 4096), (0x2000_0000, 4096)),
            Self::Mps2Secure => ((0x1000_0000, 4096), (0x3800_0000, 2048)),
            Self::Virt(_) => ((0x8000_0000, 4096), (0x8040_0000, 4096)),
        };
        Some(Memory { flash, ram })
    }

    /// QEMU's program and its arguments.
    pub fn emulator(self) -> Option<(&'static str, Vec<&'static str>)> {
        let arm = |machine| ("qemu-system-arm", vec!["-M", machine]);
        Some(match self {
            Self::Host => return None,
            Self::Microbit => arm("microbit"),
            Self::Mps2(image) => arm(image),
            Self::Mps2Secure => arm("mps2-an505"),
            Self::Virt(cpu) => (
                "qemu-system-riscv32",
                vec!["-M", "virt", "-bios", "none", "-cpu", cpu],
            ),
        })
    }
}

#[derive(Clone, Copy)]
pub struct Board {
    pub name: &'static str,
    pub target: &'static str,
    pub machine: Machine,
    /// GCC's flags, where they differ from those that `targets.mk` gives the target.
    pub flags: &'static [&'static str],
}

pub const HOST: Board = Board::new("host", "host", Machine::Host);

pub const BOARDS: [Board; 9] = [
    Board::new("M0", "thumbv6m-none-eabi", Machine::Microbit),
    Board::new("M3", "thumbv7m-none-eabi", Machine::Mps2("mps2-an385")),
    Board::new("M4", "thumbv7em-none-eabi", Machine::Mps2("mps2-an386")),
    Board::new("M4F", "thumbv7em-none-eabihf", Machine::Mps2("mps2-an386")),
    Board {
        flags: &["-mcpu=cortex-m7", "-mfpu=fpv5-d16"],
        ..Board::new("M7F", "thumbv7em-none-eabihf", Machine::Mps2("mps2-an500"))
    },
    Board::new("M33", "thumbv8m.main-none-eabi", Machine::Mps2Secure),
    Board::new("M33F", "thumbv8m.main-none-eabihf", Machine::Mps2Secure),
    Board::new(
        "RV32IMC",
        "riscv32imc-unknown-none-elf",
        Machine::Virt("lowrisc-ibex"),
    ),
    Board::new(
        "RV32IMAC",
        "riscv32imac-unknown-none-elf",
        Machine::Virt("sifive-e31"),
    ),
];

impl Board {
    const fn new(name: &'static str, target: &'static str, machine: Machine) -> Self {
        Self {
            name,
            target,
            machine,
            flags: &[],
        }
    }

    /// The board with this name, or the first with this target.
    pub fn named(name: &str) -> Result<Self> {
        let board = BOARDS
            .iter()
            .find(|board| board.name == name || board.target == name);
        board.copied().ok_or_else(|| {
            let names = BOARDS.map(|board| board.name).join(" ");
            format!("there is no board for {name}. Name a target, or one of: {names}").into()
        })
    }

    pub fn select(names: &[&str], default: &[&str]) -> Result<Vec<Self>> {
        let names = if names.is_empty() { default } else { names };
        names.iter().map(|name| Self::named(name)).collect()
    }
}
