//! What each constant and theorem rests on.
