//! The states of the automaton, shared between threads.
//!
//! Parsing only adds to a [`States`]: kernels under a lock, closures in write-once cells that are read without
//! one. An edit or a collection derives a new one, and parses in flight finish on the old.

use std::fmt;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::{Catalog, Closed, Item, closure};
use crate::store::{Bits, ImageReader, ImageWriter, Interner, Persist, Rows};

/// The number of a state. It stays the same across edits, until the state is collected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub(crate) u32);

impl StateId {
    pub(crate) const NONE: Self = Self(crate::store::NONE);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for StateId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Default)]
struct Slot {
    /// For a state that this table has made: a copy that can be read without the lock.
    kernel: OnceLock<Box<[u32]>>,
    closed: OnceLock<Arc<[u32]>>,
}

type HasRoom<'a> = dyn Fn(&States) -> bool + 'a;

const FIRST_SEGMENT: usize = 64;
/// What the slot and the index cost for each state, beside its rows.
const OVERHEAD: usize = size_of::<Slot>() + 48;

#[derive(Debug, Default)]
pub(crate) struct States {
    kernels: Mutex<Interner>,
    /// The kernels that the table started with: static ones, and those of the table that it was derived from.
    inherited: Rows,
    static_closed: Rows,
    /// Static closures that an edit has outdated.
    outdated: Bits,
    /// Segments double in size, so slots never move.
    segments: [OnceLock<Box<[Slot]>>; 26],
    count: AtomicUsize,
    bytes: AtomicUsize,
    closures: AtomicU64,
    reuses: AtomicU64,
}

impl States {
    fn lock(&self) -> MutexGuard<'_, Interner> {
        self.kernels.lock().unwrap_or_else(PoisonError::into_inner)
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
        self.intern(&mut self.lock(), &kernel.iter().map(|item| item.0).collect::<Vec<_>>()).0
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
            let mut reuses = 0;
            let row = closure::close(catalog, self.kernel(state), || {
                let (mut kernels, reuses) = (self.lock(), &mut reuses);
                move |kernel: &[u32]| {
                    let (target, known) = self.intern(&mut kernels, kernel);
                    *reuses += u64::from(known);
                    target
                }
            });
            self.closures.fetch_add(1, Relaxed);
            self.reuses.fetch_add(reuses, Relaxed);
            self.bytes.fetch_add(size_of_val(row.as_slice()), Relaxed);
            row.into()
        }))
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
        self.all_below(self.lock().len())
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
        self.closures.load(Relaxed)
    }

    pub(crate) fn reuses(&self) -> u64 {
        self.reuses.load(Relaxed)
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
        for state in self.all_below(locked.len()) {
            kept.extend(keep.is_none_or(|keep| !self.is_dynamic(state) || keep(state)).then_some(state.0));
            closed_before.extend(self.if_closed(state).map(|_| state.0));
        }
        let mut kernels = locked.clone();
        drop(locked);
        if keep.is_some() {
            kernels.sweep(|state| kept.contains(state));
        }
        let mut derived = Self {
            inherited: kernels.rows().clone(),
            count: kernels.added().into(),
            bytes: (kernels.heap_bytes() + kernels.added() * size_of::<Slot>()).into(),
            kernels: Mutex::new(kernels),
            static_closed: self.static_closed.clone(),
            outdated: self.outdated.clone(),
            closures: self.closures().into(),
            reuses: self.reuses().into(),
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
        derived
    }

    /// Whether the closure of a state lies in generated code, where it costs no memory.
    pub(super) fn has_static_closure(&self, state: StateId) -> bool {
        self.existing_slot(state).is_none_or(|slot| slot.closed.get().is_none())
    }

    /// The table after an edit that changed `lists`, and the states that the edit returned to kernel form.
    pub(crate) fn after_edit(&self, lists: &Bits) -> (Self, Vec<StateId>) {
        let mut reopened = Vec::new();
        let derived = self.derive(None, |state, closed| {
            let read_one =
                closed.wanted().iter().zip(lists.words()).any(|(read, changed)| read & changed != 0);
            reopened.extend(read_one.then_some(state));
            read_one
        });
        (derived, reopened)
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
        Self { kernels: Mutex::new(kernels), inherited, static_closed, ..Self::default() }
    }
}
