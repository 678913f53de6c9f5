//! The columns that a data sheet has, whether its rows are sleep states or clock speeds.

use mts_reader::columns::Role;
use mts_reader::figures::Fact;
use mts_reader::words::CORE_RAILS;

pub const IF_PARTS: &str = ", or add them up if each is a part";

pub const POWER: Role = Role::figures("power", "mW")
    .words("power current consumption idd icc")
    .by_unit()
    .if_several(IF_PARTS);
pub const VOLTAGE: Role = Role::figures("voltage", "V")
    .words("voltage volts vdd vcc")
    .unless(CORE_RAILS)
    .by_unit()
    .gives(Fact::Volts)
    .if_needed();
pub const SPEED: Role = Role::figures("speed", "Hz")
    .words("speed clock frequency freq capacity performance")
    .by_unit()
    .gives(Fact::Clock);
