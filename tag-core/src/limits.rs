//! Bounds on what one parse may cost, and the meter that enforces them.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// A bound that a parser enforces. Change one with [`Parser::set_limit`](crate::Parser::set_limit).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Steps of the driver and the feature pass for one sentence.
    Work,
    /// Bytes of chart, forest and feature structures for one sentence.
    Memory,
    /// States in the table.
    States,
    /// Levels of nesting in a feature structure that unification builds.
    FeatureDepth,
    /// Bytes of the compiled regular expressions of `token` and `skip`.
    RegexSize,
}

impl Limit {
    /// The value that a new parser has.
    pub const fn default_value(self) -> u64 {
        match self {
            Self::Work => 1_000_000_000,
            Self::Memory => 3 << 29,
            Self::States => 200_000,
            Self::FeatureDepth => 500,
            Self::RegexSize => 10 << 20,
        }
    }

    fn unit(self) -> &'static str {
        match self {
            Self::Work => "steps",
            Self::Memory | Self::RegexSize => "bytes",
            Self::States => "states",
            Self::FeatureDepth => "levels",
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Work => "work",
            Self::Memory => "memory",
            Self::States => "state",
            Self::FeatureDepth => "feature depth",
            Self::RegexSize => "regex size",
        })
    }
}

/// A [`Limit`] was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LimitError {
    limit: Limit,
    value: u64,
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { limit, value } = self;
        write!(
            f,
            "{limit} limit of {value} {} reached; raise it with `Parser::set_limit(Limit::{limit:?}, ...)`",
            limit.unit()
        )
    }
}

impl std::error::Error for LimitError {}

impl LimitError {
    pub(crate) fn new(limit: Limit, value: u64) -> Self {
        Self { limit, value }
    }

    /// Which limit.
    pub fn limit(&self) -> Limit {
        self.limit
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits([u64; 5]);

impl Default for Limits {
    fn default() -> Self {
        use Limit::{FeatureDepth, Memory, RegexSize, States, Work};
        Self([Work, Memory, States, FeatureDepth, RegexSize].map(Limit::default_value))
    }
}

impl Limits {
    pub(crate) fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    pub(crate) fn size(&self, limit: Limit) -> usize {
        usize::try_from(self.get(limit)).unwrap_or(usize::MAX)
    }

    pub(crate) fn set(&mut self, limit: Limit, value: u64) {
        self.0[limit as usize] = value;
    }
}

/// Ways to stop one parse from outside.
///
/// ```
/// # use std::time::{Duration, Instant};
/// let control = tag_core::Control::new().deadline(Instant::now() + Duration::from_secs(1));
/// let handle = control.clone(); // for another thread
/// handle.cancel();
/// assert!(control.is_cancelled());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    deadline: Option<Instant>,
    poll: Option<Poll>,
}

#[derive(Clone)]
struct Poll(Arc<dyn Fn() -> bool + Send + Sync + std::panic::RefUnwindSafe>);

impl fmt::Debug for Poll {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Poll")
    }
}

impl Control {
    /// No deadline, and not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops parses that are still running at `deadline`.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Has parses call `should_stop` every few thousand steps, on their own thread, and cancels them if it says so.
    #[must_use]
    pub fn polling(
        self,
        should_stop: impl Fn() -> bool + Send + Sync + std::panic::RefUnwindSafe + 'static,
    ) -> Self {
        Self { poll: Some(Poll(Arc::new(should_stop))), ..self }
    }

    /// Stops the parses that have this control or a clone of it, now and later.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called, or polling says to stop.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || self.poll.as_ref().is_some_and(|poll| poll.0())
    }
}

/// Why a parse ended before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Limit(Limit, u64),
    Cancelled,
    Deadline,
    /// With the number of the feature's name.
    CyclicFeature(u32),
}

/// Steps between two looks at the clock and the memory.
const INTERVAL: u64 = 4096;
/// Forest values have 30 bits, which this many bytes cannot exhaust.
const ADDRESSABLE: u64 = (4 << 30) - (64 << 20);

/// Keeps work within a parser's [limits](Limit). [`Forest::meter`](crate::Forest::meter) gives one for counting,
/// listing and drawing that forest, and [`Parser::meter`](crate::Parser::meter) one that holds nothing yet.
#[derive(Clone, Debug)]
pub struct Meter {
    pub(crate) limits: Limits,
    control: Option<Control>,
    steps: u64,
    next_check: u64,
    /// Bytes that earlier phases still hold.
    pub(crate) held: usize,
}

/// Metered work reached a [`Limit`], or its [`Control`] stopped it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped(pub(crate) Stop);

impl Stopped {
    /// The limit that was reached, if that is the cause.
    pub fn limit(&self) -> Option<Limit> {
        if let Stop::Limit(limit, _) = self.0 { Some(limit) } else { None }
    }
}

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Stop::Limit(limit, value) => LimitError::new(limit, value).fmt(f),
            Stop::Cancelled => f.write_str("the parse was cancelled"),
            Stop::Deadline => f.write_str("the parse passed its deadline"),
            Stop::CyclicFeature(_) => f.write_str("cyclic feature structure"),
        }
    }
}

impl std::error::Error for Stopped {}

impl Meter {
    pub(crate) fn new(limits: Limits, control: Option<&Control>) -> Self {
        Self { limits, control: control.cloned(), steps: 0, next_check: 0, held: 0 }
    }

    /// Runs work for a method that cannot fail, on a meter that never stops it.
    pub(crate) fn unlimited<T>(work: impl FnOnce(&mut Self) -> Result<T, Stopped>) -> T {
        let mut meter = Self { next_check: u64::MAX, ..Self::new(Limits([u64::MAX; 5]), None) };
        work(&mut meter).unwrap_or_else(|_| unreachable!("it has no limit and no control"))
    }

    /// Also stops when `control` says so.
    #[must_use]
    pub fn with_control(self, control: &Control) -> Self {
        Self { control: Some(control.clone()), next_check: 0, ..self }
    }

    /// Counts steps of work, and bytes that stay in use from now on.
    ///
    /// # Errors
    /// If the totals pass a limit, or the control has stopped the work.
    #[inline]
    pub fn charge(&mut self, steps: usize, bytes: usize) -> Result<(), Stopped> {
        self.held = self.held.saturating_add(bytes);
        if self.count(steps) || self.held as u64 > self.limits.get(Limit::Memory) {
            self.check_limits(self.held).map_err(Stopped)?;
        }
        Ok(())
    }

    /// Notes that charged bytes are free again.
    #[inline]
    pub fn release(&mut self, bytes: usize) {
        self.held = self.held.saturating_sub(bytes);
    }

    /// Counts steps, and says whether [`check`](Self::check) is due.
    #[inline]
    pub(crate) fn count(&mut self, steps: usize) -> bool {
        self.steps += steps as u64;
        self.steps >= self.next_check
    }

    /// `bytes` are those of the current phase of a parse.
    #[cold]
    pub(crate) fn check(&mut self, bytes: usize) -> Result<(), Stop> {
        self.check_limits(self.held + bytes)?;
        if (self.held + bytes) as u64 > ADDRESSABLE {
            Err(Stop::Limit(Limit::Memory, ADDRESSABLE))
        } else {
            Ok(())
        }
    }

    #[cold]
    fn check_limits(&mut self, bytes: usize) -> Result<(), Stop> {
        self.next_check = (self.steps + INTERVAL).min(self.limits.get(Limit::Work).saturating_add(1));
        self.within(Limit::Work, self.steps)?;
        self.within(Limit::Memory, bytes as u64)?;
        match &self.control {
            Some(control) if control.is_cancelled() => Err(Stop::Cancelled),
            Some(Control { deadline: Some(deadline), .. }) if Instant::now() >= *deadline => {
                Err(Stop::Deadline)
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn within(&self, limit: Limit, used: u64) -> Result<(), Stop> {
        if used > self.limits.get(limit) { Err(Stop::Limit(limit, self.limits.get(limit))) } else { Ok(()) }
    }

    pub(crate) fn feature_depth(&self) -> u32 {
        u32::try_from(self.limits.get(Limit::FeatureDepth)).unwrap_or(u32::MAX)
    }
}
