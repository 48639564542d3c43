//! Translations outlive the engine that made them, and go to the next one.

use std::mem;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, PoisonError};

/// The translations that no engine is using. There are never more than there are threads.
#[derive(Default)]
pub struct Pool<T>(Mutex<Vec<T>>);

/// A translation that goes back to its pool when its engine is done.
pub struct Loan<'s, T: Default> {
    lent: T,
    pool: &'s Pool<T>,
}

impl<T: Default> Pool<T> {
    pub fn lend(&self) -> Loan<'_, T> {
        let lent = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Loan { lent: lent.unwrap_or_default(), pool: self }
    }
}

impl<T: Default> Deref for Loan<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.lent
    }
}

impl<T: Default> DerefMut for Loan<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.lent
    }
}

impl<T: Default> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        let lent = mem::take(&mut self.lent);
        self.pool.0.lock().unwrap_or_else(PoisonError::into_inner).push(lent);
    }
}
