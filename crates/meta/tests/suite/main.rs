//! The certifier, on certificates that the analyses would not make.

mod forgeries;
mod loading;
mod mutation;
mod transplants;
