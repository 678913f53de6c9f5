//! Lookups that only a bug in this crate can make fail.

pub(crate) trait Lookup<T> {
    /// What was found. If nothing was, a debug build panics, and a release build goes on with
    /// `fallback`. It is not for what a forged plan or snapshot can make fail.
    fn or_bug(self, fallback: T) -> T;
}

impl<T> Lookup<T> for Option<T> {
    #[cfg_attr(debug_assertions, track_caller)]
    fn or_bug(self, fallback: T) -> T {
        debug_assert!(self.is_some(), "a lookup that cannot fail found nothing");
        self.unwrap_or(fallback)
    }
}
