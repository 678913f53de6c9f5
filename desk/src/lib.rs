//! Plans and certifies the governors.
