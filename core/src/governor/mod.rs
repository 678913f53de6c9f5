//! Governors: firmware's own game, in integers.
