//! The states of the automaton, shared between threads.
//!
//! Parsing only adds to a [`States`]: kernels under a lock, closures in write-once cells that are read without
//! one. An edit changes it in place, or a copy if it is shared. A collection derives a new one, and parses in flight
//! finish on the old.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::closure::{self, Kernels};
use super::reopening::{ClosedSet, Readers, Stale};
use super::{Catalog, Closed, Item, Patched, StateId};
use crate::store::{Bits, ImageReader, ImageWriter, Interner, Persist, Rows};

#[derive(Debug, Default)]
struct Slot {
    /// For a state that this table has made: a copy that can be read without the lock.
    kernel: OnceLock<Box<[u32]>>,
    closed: OnceLock<Arc<Vec<u32>>>,
}

/// What closing a state writes to.
#[derive(Debug, Default)]
struct Ledger {
    kernels: Interner,
    closed: ClosedSet,
    readers: Readers,
    stale: FxHashMap<StateId, Stale>,
    /// By state: one whose kernel it has grown from in an edit.
    smaller: FxHashMap<StateId, StateId>,
    closures: u64,
    reuses: u64,
}

/// A table with its lock held.
struct Locked<'a>(&'a States, MutexGuard<'a, Ledger>);

impl Kernels for Locked<'_> {
    fn kernel(&self, state: StateId) -> &[u32] {
        self.0.kernel(state)
    }

    fn state(&mut self, kernel: &[u32]) -> StateId {
        let (state, is_known) = self.0.intern(&mut self.1.kernels, kernel);
        self.1.reuses += u64::from(is_known);
        state
    }

    fn note_extension(&mut self, state: StateId, smaller: StateId) {
        self.1.smaller.insert(state, smaller);
    }
}

/// Tells apart tables, and one table before and after an edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp(u64);

impl Default for Stamp {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

type HasRoom<'a> = dyn Fn(&States) -> bool + 'a;

const FIRST_SEGMENT: usize = 64;
/// What the slot and the index cost for each state, beside its rows.
const OVERHEAD: usize = size_of::<Slot>() + 48;

#[derive(Debug, Default)]
pub(crate) struct States {
    pub(crate) stamp: Stamp,
    ledger: Mutex<Ledger>,
    /// The kernels that the table started with: static ones, and those of the table that it was derived from.
    inherited: Rows,
    static_closed: Rows,
    /// Static closures that an edit has outdated.
    outdated: Bits,
    /// Segments double in size, so slots never move.
    segments: [OnceLock<Box<[Slot]>>; 26],
    count: AtomicUsize,
    bytes: AtomicUsize,
}

impl States {
    fn lock(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn locate(state: StateId) -> (usize, usize) {
        let shifted = state.index() + FIRST_SEGMENT;
        ((shifted.ilog2() - FIRST_SEGMENT.ilog2()) as usize, shifted - (1 << shifted.ilog2()))
    }

    #[inline]
    fn existing_slot(&self, state: StateId) -> Option<&Slot> {
        let (segment, offset) = Self::locate(state);
        self.segments[segment].get().map(|slots| &slots[offset])
    }

    fn slot(&self, state: StateId) -> &Slot {
        let (segment, offset) = Self::locate(state);
        &self.segments[segment]
            .get_or_init(|| (0..FIRST_SEGMENT << segment).map(|_| Slot::default()).collect())[offset]
    }

    /// The sorted items of a state's kernel.
    #[inline]
    pub(crate) fn kernel(&self, state: StateId) -> &[u32] {
        match self.inherited.get(state.0) {
            [] => self.own_kernel(state).unwrap_or_default(),
            kernel => kernel,
        }
    }

    #[inline]
    fn own_kernel(&self, state: StateId) -> Option<&[u32]> {
        self.existing_slot(state)?.kernel.get().map(|kernel| &**kernel)
    }

    /// The state with this kernel, which is made if there is none.
    pub(crate) fn with_kernel(&self, kernel: &[Item]) -> StateId {
        self.intern(&mut self.lock().kernels, &kernel.iter().map(|item| item.0).collect::<Vec<_>>()).0
    }

    /// Also returns whether the state was there already.
    fn intern(&self, kernels: &mut Interner, kernel: &[u32]) -> (StateId, bool) {
        let before = kernels.added();
        let state = StateId(kernels.intern(kernel));
        let known = kernels.added() == before;
        if !known {
            self.count.fetch_add(1, Relaxed);
            self.bytes.fetch_add(size_of_val(kernel) * 2 + OVERHEAD, Relaxed);
            self.slot(state).kernel.get_or_init(|| kernel.into());
        }
        (state, known)
    }

    /// The closed form of a state, if it is in that form.
    #[inline]
    pub(crate) fn if_closed(&self, state: StateId) -> Option<Closed<'_>> {
        if let Some(closed) = self.existing_slot(state).and_then(|slot| slot.closed.get()) {
            return Some(Closed(closed));
        }
        let row = self.static_closed.static_row(state.0);
        (!row.is_empty() && !self.outdated.contains(state.0)).then_some(Closed(row))
    }

    /// The paper's one extra statement in the parser: expand a state that is still in kernel form.
    #[inline]
    pub(crate) fn closed(&self, state: StateId, catalog: &Catalog) -> Closed<'_> {
        self.if_closed(state).unwrap_or_else(|| self.close(state, catalog))
    }

    #[cold]
    fn close(&self, state: StateId, catalog: &Catalog) -> Closed<'_> {
        Closed(self.slot(state).closed.get_or_init(|| {
            let renewed = self.renew(state, catalog);
            let is_fresh = renewed.is_none();
            let renewed = renewed.or_else(|| self.extend(state, catalog));
            let row = renewed
                .unwrap_or_else(|| closure::close(catalog, self.kernel(state), || Locked(self, self.lock())));
            let mut ledger = self.lock();
            ledger.closures += 1;
            ledger.closed.set(state, true);
            ledger.readers.unlisted.iter_mut().filter(|_| is_fresh).for_each(|unlisted| unlisted.push(state));
            self.bytes.fetch_add(size_of_val(row.as_slice()), Relaxed);
            row.into()
        }))
    }

    /// The closure of a reopened state, if its old one can be patched.
    fn renew(&self, state: StateId, catalog: &Catalog) -> Option<Vec<u32>> {
        let mut locked = Locked(self, self.lock());
        let Stale { row, since } = locked.1.stale.remove(&state)?;
        self.bytes.fetch_sub(row.as_ref().map_or(0, |row| size_of_val(row.as_slice())), Relaxed);
        let mut row =
            row.map_or_else(|| self.static_closed.static_row(state.0).to_vec(), Arc::unwrap_or_clone);
        let wanted = closure::renew(catalog, [self.kernel(state), &[]], &mut row, since, &mut locked)?;
        locked.1.readers.note(catalog, state, wanted.into_iter());
        Some(row)
    }

    /// The closure of a state that an edit has made, if that of a state which it has grown from can be patched.
    fn extend(&self, state: StateId, catalog: &Catalog) -> Option<Vec<u32>> {
        let mut locked = Locked(self, self.lock());
        let mut ancestors =
            std::iter::successors(locked.1.smaller.get(&state), |own| locked.1.smaller.get(own));
        let (smaller, mut row, since) =
            ancestors.find_map(|&own| match (self.if_closed(own), locked.1.stale.get(&own)) {
                (Some(closed), _) => Some((own, closed.0.to_vec(), catalog.listings.len())),
                (None, stale) => stale.map(|stale| {
                    (
                        own,
                        stale
                            .row
                            .as_deref()
                            .map_or(self.static_closed.static_row(own.0), Vec::as_slice)
                            .to_vec(),
                        stale.since,
                    )
                }),
            })?;
        let extra: Vec<u32> = self
            .kernel(state)
            .iter()
            .copied()
            .filter(|item| self.kernel(smaller).binary_search(item).is_err())
            .collect();
        closure::renew(catalog, [self.kernel(state), &extra], &mut row, since, &mut locked).map(|_| row)
    }

    /// The states that transitions lead to from `start`, nearest first. With `close`, each is closed on the
    /// way while there is room.
    pub(crate) fn reachable(&self, start: StateId, close: Option<(&Catalog, &HasRoom<'_>)>) -> Vec<StateId> {
        let (mut found, mut seen) = (vec![start], Bits::from_iter([start.0]));
        let mut next = 0;
        while let Some(&state) = found.get(next) {
            let closed = match close {
                Some((catalog, has_room)) if has_room(self) => Some(self.closed(state, catalog)),
                _ => self.if_closed(state),
            };
            let targets = closed.into_iter().flat_map(Closed::transitions).map(|(_, target)| target);
            found.extend(targets.filter(|target| seen.insert(target.0)));
            next += 1;
        }
        found
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = StateId> {
        let end = self.lock().kernels.len();
        self.all_below(end)
    }

    fn all_below(&self, end: u32) -> impl Iterator<Item = StateId> {
        let ids = (0..end).map(StateId);
        ids.filter(|&state| !self.inherited.get(state.0).is_empty() || self.own_kernel(state).is_some())
    }

    pub(super) fn is_dynamic(&self, state: StateId) -> bool {
        state.0 >= self.inherited.static_len()
    }

    pub(crate) fn len(&self) -> usize {
        self.inherited.static_len() as usize + self.added()
    }

    /// How many states were made at run time.
    pub(crate) fn added(&self) -> usize {
        self.count.load(Relaxed)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    pub(crate) fn closures(&self) -> u64 {
        self.lock().closures
    }

    pub(crate) fn reuses(&self) -> u64 {
        self.lock().reuses
    }

    pub(crate) fn closed_set(&self) -> ClosedSet {
        self.lock().closed.clone()
    }

    /// A table with the states that `keep` accepts and all static ones. A closed state returns to kernel form
    /// if `reopen` says so or if one of its targets is gone.
    pub(super) fn derive(
        &self,
        keep: Option<&dyn Fn(StateId) -> bool>,
        mut reopen: impl FnMut(StateId, Closed) -> bool,
    ) -> Self {
        // Closures that other threads finish from here on may point past this snapshot of the kernels.
        let (locked, mut kept, mut closed_before) = (self.lock(), Bits::default(), Bits::default());
        for state in self.all_below(locked.kernels.len()) {
            kept.extend(keep.is_none_or(|keep| !self.is_dynamic(state) || keep(state)).then_some(state.0));
            closed_before.extend(self.if_closed(state).map(|_| state.0));
        }
        let mut kernels = locked.kernels.clone();
        drop(locked);
        if keep.is_some() {
            kernels.sweep(|state| kept.contains(state));
        }
        let mut derived = Self {
            inherited: kernels.rows().clone(),
            count: kernels.added().into(),
            bytes: (kernels.heap_bytes() + kernels.added() * size_of::<Slot>()).into(),
            static_closed: self.static_closed.clone(),
            outdated: self.outdated.clone(),
            ..Self::default()
        };
        for state in closed_before.iter().filter(|&state| kept.contains(state)).map(StateId) {
            let (slot, Some(closed)) = (self.existing_slot(state), self.if_closed(state)) else { continue };
            let dangles = keep.is_some() && closed.transitions().any(|(_, target)| !kept.contains(target.0));
            match (slot.and_then(|slot| slot.closed.get()), reopen(state, closed) || dangles) {
                (None, true) => drop(derived.outdated.insert(state.0)),
                (Some(row), false) => {
                    derived.bytes.fetch_add(size_of_val(&**row), Relaxed);
                    derived.slot(state).closed.get_or_init(|| row.clone());
                }
                _ => {}
            }
        }
        let mut closed = ClosedSet::over(self.static_closed.clone());
        derived.outdated.iter().for_each(|state| closed.set(StateId(state), false));
        closed_before
            .iter()
            .map(StateId)
            .filter(|&state| derived.if_closed(state).is_some())
            .for_each(|state| closed.set(state, true));
        derived.ledger = Mutex::new(Ledger {
            kernels,
            closed,
            closures: self.closures(),
            reuses: self.reuses(),
            ..Ledger::default()
        });
        derived
    }

    /// Whether the closure of a state lies in generated code, where it costs no memory.
    pub(super) fn has_static_closure(&self, state: StateId) -> bool {
        self.existing_slot(state).is_none_or(|slot| slot.closed.get().is_none())
    }

    /// Returns to kernel form the states that read a list which has changed, and lists them.
    pub(crate) fn reopen(table: &mut Arc<Self>, catalog: &Catalog, patched: &Patched) -> Vec<StateId> {
        let Some(this) = Arc::get_mut(table) else {
            *table = Arc::new(table.derive(None, |_, _| false));
            return Self::reopen(table, catalog, patched);
        };
        let mut ledger = std::mem::take(&mut *this.lock());
        let reopened =
            ledger.readers.of(catalog, &patched.lists, &ledger.closed, |state| this.if_closed(state));
        for &state in &reopened {
            let (segment, offset) = Self::locate(state);
            let row = this.segments[segment].get_mut().and_then(|slots| slots[offset].closed.take());
            this.outdated.extend(row.is_none().then_some(state.0));
            ledger.closed.set(state, false);
            ledger.stale.insert(state, Stale { row, since: patched.first_listing });
        }
        (this.stamp, this.ledger) = (Stamp::default(), Mutex::new(ledger));
        reopened
    }

    /// Writes the first `most` states of a table that was never edited or collected.
    pub(crate) fn freeze(&self, most: usize, with_closures: bool, image: &mut ImageWriter) {
        let (mut kernels, mut closures) = (Interner::default(), Rows::default());
        for state in self.all().take(most) {
            kernels.intern(self.kernel(state));
            if let Some(closed) = self.if_closed(state).filter(|_| with_closures)
                && closed.transitions().all(|(_, target)| target.index() < most)
            {
                closures.set(state.0, closed.0);
            }
        }
        kernels.freeze("kernels", image);
        closures.freeze("closures", image);
    }

    pub(crate) fn thaw(image: &mut ImageReader) -> Self {
        let kernels = Interner::thaw(image);
        let (inherited, static_closed) = (kernels.rows().clone(), Rows::thaw(image));
        let ledger = Ledger { kernels, closed: ClosedSet::over(static_closed.clone()), ..Ledger::default() };
        Self { ledger: Mutex::new(ledger), inherited, static_closed, ..Self::default() }
    }
}
