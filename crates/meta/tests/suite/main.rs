//! The certifier, on certificates that the analyses would not make.

mod handwritten;
mod loading;
mod mutation;
mod transplants;
