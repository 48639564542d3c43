//! What is in hand at a hole in a clause.
