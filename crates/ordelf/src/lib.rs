//! A fast checker for Twelf's LF signatures and metatheorems.
