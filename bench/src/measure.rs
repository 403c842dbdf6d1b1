//! Paired timings, peak memory, and the rows of the table.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};
use std::time::Instant;

/// The seconds that `work` takes, without dropping its result.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed().as_secs_f64();
    drop(result);
    elapsed
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of each side. The sides take turns, so a drifting machine slows all alike.
pub fn paired<const N: usize>(rounds: usize, mut sides: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let rounds: Vec<[f64; N]> = (0..rounds).map(|_| sides.each_mut().map(|side| side())).collect();
    std::array::from_fn(|side| median(rounds.iter().map(|round| round[side]).collect()))
}

pub fn duration(seconds: f64) -> String {
    let (value, unit) = [(1.0, "s"), (1e3, "ms"), (1e6, "µs")]
        .into_iter()
        .map(|(scale, unit)| (seconds * scale, unit))
        .find(|own| own.0 >= 1.0)
        .unwrap_or((seconds * 1e9, "ns"));
    format!("{value:.*} {unit}", usize::from(value < 100.0))
}

pub fn megabytes(bytes: f64) -> String {
    format!("{:.*} MB", if bytes < 1e6 { 2 } else { 1 }, bytes / 1e6)
}

/// A row whose ratio is the first figure over the second.
pub fn row(work: &str, figures: [f64; 2], unit: fn(f64) -> String, target: &str) {
    let ratio = figures[0] / figures[1];
    println!(
        "| {work} | {} / {} | {ratio:.*} | {target} |",
        unit(figures[0]),
        unit(figures[1]),
        if ratio < 100.0 { 2 } else { 0 }
    );
}

/// Counts only while asked to, so that it does not slow the timings.
struct Counting;

static IS_COUNTING: AtomicBool = AtomicBool::new(false);
static LIVE: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

fn count(change: isize) {
    if IS_COUNTING.load(Relaxed) {
        PEAK.fetch_max(LIVE.fetch_add(change, Relaxed) + change, Relaxed);
    }
}

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        unsafe { System.realloc(pointer, layout, size) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The most heap bytes that `work` holds at one time.
pub fn peak_bytes<T>(work: impl FnOnce() -> T) -> f64 {
    LIVE.store(0, Relaxed);
    PEAK.store(0, Relaxed);
    IS_COUNTING.store(true, Relaxed);
    drop(black_box(work()));
    IS_COUNTING.store(false, Relaxed);
    PEAK.load(Relaxed) as f64
}
