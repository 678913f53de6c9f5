//! What must hold of every state that tasks could have led to, as a caller can check it.

use std::fmt::Arguments;

use super::{Call, Device};

/// The probabilities are a distribution that allows the mode, nothing that the call just `served` forbids
/// has any, and the scheduler's own snapshot opens.
#[track_caller]
pub fn assert_sound(device: &mut Device, served: Option<&Call>, at: Arguments<'_>) {
    let view = device.view();
    let shares = Vec::from_iter(view.probabilities.iter().copied().map(f32::from_bits));
    let at = format_args!("mode {} of {shares:?}: {at}", view.mode);
    let total: f32 = shares.iter().sum();
    assert!(
        shares.iter().all(|&share| share >= 0.0) && (total - 1.0).abs() < 1e-4,
        "no distribution: {at}"
    );
    assert!(shares[usize::from(view.mode)] > 0.0, "impossible {at}");
    assert!(usize::from(view.absent_page) < device.modes, "{at}");
    if let Some(call) = served {
        assert!(!call.forbids(view.mode.into()), "forbidden {at}");
        // Naming the current mode leaves the shares alone.
        let allowed = |(mode, &share): (usize, &f32)| share == 0.0 || !call.forbids(mode);
        assert!(
            matches!(call, Call::SetMode(_)) || shares.iter().enumerate().all(allowed),
            "a forbidden share: {at}"
        );
    }
    assert_eq!(device.resume(&view.snapshot), Ok(()), "unsaved {at}");
}
