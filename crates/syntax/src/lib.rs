//! Parser for Twelf's .elf and .cfg files.
