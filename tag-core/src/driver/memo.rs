//! A hash table from three numbers to one, which is emptied in constant time.

use crate::store::NONE;

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    key: [u32; 3],
    value: u32,
    /// Slots of earlier generations are vacant.
    generation: u32,
}

#[derive(Debug)]
pub(super) struct Memo {
    slots: Vec<Slot>,
    /// How many slots are in play: a power of two. It starts small again after each clearing, which keeps
    /// small tables in the cache.
    size: usize,
    len: usize,
    generation: u32,
    moving: Vec<Slot>,
}

const SMALLEST: usize = 64;

impl Default for Memo {
    fn default() -> Self {
        Self {
            slots: vec![Slot::default(); SMALLEST],
            size: SMALLEST,
            len: 0,
            generation: 1,
            moving: Vec::new(),
        }
    }
}

impl Memo {
    pub(super) fn clear(&mut self) {
        self.size = (self.len * 2).next_power_of_two().clamp(SMALLEST, self.size);
        self.len = 0;
        self.next_generation();
    }

    fn next_generation(&mut self) {
        self.generation = self.generation.checked_add(1).unwrap_or_else(|| {
            self.slots.fill(Slot::default());
            1
        });
    }

    #[inline]
    fn find(&self, key: [u32; 3]) -> usize {
        let pair = u64::from(key[0]) << 32 | u64::from(key[1]);
        let hash = (pair.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ u64::from(key[2]))
            .wrapping_mul(0xd6e8_feb8_6659_fd93);
        let mut index = (hash >> (64 - self.size.trailing_zeros())) as usize;
        while self.slots[index].generation == self.generation && self.slots[index].key != key {
            index = (index + 1) & (self.size - 1);
        }
        index
    }

    #[inline]
    pub(super) fn get(&self, key: [u32; 3]) -> Option<u32> {
        let slot = &self.slots[self.find(key)];
        (slot.generation == self.generation).then_some(slot.value)
    }

    /// The value of `key`, which is `NONE` if the key is new.
    #[inline]
    pub(super) fn entry(&mut self, key: [u32; 3]) -> &mut u32 {
        let mut index = self.find(key);
        if self.slots[index].generation != self.generation {
            if self.len * 2 >= self.size {
                self.grow();
                index = self.find(key);
            }
            self.len += 1;
            self.slots[index] = Slot { key, value: NONE, generation: self.generation };
        }
        &mut self.slots[index].value
    }

    #[cold]
    fn grow(&mut self) {
        let mut moving = std::mem::take(&mut self.moving);
        moving.extend(self.slots[..self.size].iter().filter(|slot| slot.generation == self.generation));
        self.size *= 2;
        self.slots.resize(self.size.max(self.slots.len()), Slot::default());
        self.next_generation();
        for slot in moving.drain(..) {
            let index = self.find(slot.key);
            self.slots[index] = Slot { generation: self.generation, ..slot };
        }
        self.moving = moving;
    }

    pub(super) fn heap_bytes(&self) -> usize {
        (self.size + self.size / 4) * size_of::<Slot>()
    }
}
