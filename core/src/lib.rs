//! Metrical task systems for microcontrollers.
#![no_std]
