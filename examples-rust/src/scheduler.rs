//! The scheduler takes a cost for each mode, before it moves.

use mts_core::{Arena, Capacity, Error, Options, Rng, Scheduler};

const MHZ: [f32; 3] = [16.0, 64.0, 160.0];
const ENERGY: [f32; 3] = [1.0, 5.0, 18.0];
const MISSING_MHZ_COST: f32 = 0.5;

/// Row = from, column = to.
#[rustfmt::skip]
const SWITCH_COST: [f32; 9] = [
     0.0, 10.0, 60.0,
    10.0,  0.0, 60.0,
    20.0, 20.0,  0.0,
];

/// In place of a real load: the MHz that are needed for a while, and the mode that suits them.
const PHASES: [(f32, u16); 4] = [(5.0, 0), (150.0, 2), (50.0, 1), (5.0, 0)];

pub fn run() -> Result<(), Error> {
    const SIZE: Capacity = Capacity::table(MHZ.len());
    let mut arena = Arena::<f32, { SIZE.nodes }, { SIZE.words }>::new();
    let options = Options::default();
    let plan = arena.planner().table(MHZ.len(), &SWITCH_COST, &options)?;
    defmt::info!("certificate: {}", plan.certificate());

    let mut state = [0; SIZE.state];
    let mut scheduler = Scheduler::new(plan, &mut state, Rng::new(1), Some(0))?;
    for (demand, suitable) in PHASES {
        let costs: [f32; 3] = core::array::from_fn(|mode| {
            ENERGY[mode] + MISSING_MHZ_COST * (demand - MHZ[mode]).max(0.0)
        });
        for _ in 0..100 {
            // Firmware would set the clock to the mode that this returns.
            scheduler.step(&costs)?;
        }
        let mode = scheduler.mode();
        defmt::info!("mode {}, following {}", mode, scheduler.following());
        defmt::assert_eq!(mode, suitable);
    }
    Ok(())
}
