//! The emulated boards. The host is one too, since it gives the answers that the others must match.

use crate::system::Result;

/// Machines that share their start-up code and their memory map.
pub struct Family {
    pub qemu: &'static str,
    /// Its files in `host-tests/boards/board`.
    pub sources: &'static str,
    /// The symbols that `host-tests/boards/board/image.ld` takes.
    pub memory: &'static str,
}

/// With the RAM of the largest nRF51, which is twice the micro:bit's. RHST on 512 modes needs it.
const MICROBIT: Family = Family {
    qemu: "qemu-system-arm",
    sources: "semihosting.c cortex_m.c microbit.c",
    memory: "flash_origin=0 flash_length=256K ram_origin=0x20000000 ram_length=32K",
};
const MPS2: Family = Family {
    qemu: "qemu-system-arm",
    sources: "semihosting.c cortex_m.c mps2.c",
    memory: "flash_origin=0 flash_length=4M ram_origin=0x20000000 ram_length=4M",
};
/// A Cortex-M33 starts in its secure memory.
const MPS2_SECURE: Family = Family {
    memory: "flash_origin=0x10000000 flash_length=4M ram_origin=0x38000000 ram_length=2M",
    ..MPS2
};
const VIRT: Family = Family {
    qemu: "qemu-system-riscv32",
    sources: "semihosting.c riscv_virt.c",
    memory: "flash_origin=0x80000000 flash_length=4M ram_origin=0x80400000 ram_length=4M",
};

pub struct Board {
    pub name: &'static str,
    pub target: &'static str,
    /// The host has none.
    pub family: Option<Family>,
    /// What follows QEMU's `-M`.
    pub machine: &'static str,
    /// GCC's flags, where they differ from those that `targets.mk` gives the target.
    pub flags: &'static str,
}

#[rustfmt::skip]
pub const HOST: Board = Board { name: "host", target: "host", family: None, machine: "", flags: "" };

#[rustfmt::skip]
pub static BOARDS: [Board; 9] = [
    Board { name: "M0", target: "thumbv6m-none-eabi", family: Some(MICROBIT),
            machine: "microbit -global nrf51-soc.sram-size=32768", flags: "" },
    Board { name: "M3", target: "thumbv7m-none-eabi", family: Some(MPS2), machine: "mps2-an385", flags: "" },
    Board { name: "M4", target: "thumbv7em-none-eabi", family: Some(MPS2), machine: "mps2-an386", flags: "" },
    Board { name: "M4F", target: "thumbv7em-none-eabihf", family: Some(MPS2), machine: "mps2-an386", flags: "" },
    Board { name: "M7F", target: "thumbv7em-none-eabihf", family: Some(MPS2), machine: "mps2-an500",
            flags: "-mcpu=cortex-m7 -mfpu=fpv5-d16" },
    Board { name: "M33", target: "thumbv8m.main-none-eabi", family: Some(MPS2_SECURE), machine: "mps2-an505",
            flags: "" },
    Board { name: "M33F", target: "thumbv8m.main-none-eabihf", family: Some(MPS2_SECURE), machine: "mps2-an505",
            flags: "" },
    Board { name: "RV32IMC", target: "riscv32imc-unknown-none-elf", family: Some(VIRT),
            machine: "virt -bios none -cpu lowrisc-ibex", flags: "" },
    Board { name: "RV32IMAC", target: "riscv32imac-unknown-none-elf", family: Some(VIRT),
            machine: "virt -bios none -cpu sifive-e31", flags: "" },
];

/// The board with this name, or the first with this target.
pub fn named(name: &str) -> Result<&'static Board> {
    let is_named = |board: &&Board| board.name == name || board.target == name;
    BOARDS.iter().find(is_named).ok_or_else(|| {
        let names = all_names().join(" ");
        format!("there is no board for {name}. Name a target, or one of: {names}").into()
    })
}

pub fn all_names() -> Vec<&'static str> {
    BOARDS.iter().map(|board| board.name).collect()
}
