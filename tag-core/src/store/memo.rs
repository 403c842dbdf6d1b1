//! A hash table from three numbers to one, for tables that are filled and emptied many times.

use super::NONE;

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// The first two numbers of the key, which are never both `NONE`.
    pair: u64,
    third: u32,
    value: u32,
}

const VACANT: Slot = Slot { pair: u64::MAX, third: 0, value: NONE };
const SMALLEST: usize = 16;

#[derive(Debug)]
pub(crate) struct Memo {
    /// A power of two of them.
    slots: Vec<Slot>,
    len: usize,
    spare: Vec<Slot>,
}

impl Default for Memo {
    fn default() -> Self {
        Self { slots: vec![VACANT; SMALLEST], len: 0, spare: Vec::new() }
    }
}

impl Memo {
    /// Keeps room for about as many keys as there were, so that clearing costs no more than filling did.
    pub(crate) fn clear(&mut self) {
        let size = (std::mem::take(&mut self.len) * 3).next_power_of_two().max(SMALLEST);
        self.slots.clear();
        self.slots.resize(size, VACANT);
    }

    #[inline(always)]
    fn find(&self, pair: u64, third: u32) -> usize {
        let hash = (pair.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ u64::from(third))
            .wrapping_mul(0xd6e8_feb8_6659_fd93);
        let (mut index, mask) = ((hash >> 32) as usize, self.slots.len() - 1);
        loop {
            let slot = &self.slots[index & mask];
            if (slot.pair == pair && slot.third == third) || slot.pair == VACANT.pair {
                return index & mask;
            }
            index += 1;
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, key: [u32; 3]) -> Option<u32> {
        let slot = &self.slots[self.find(u64::from(key[0]) << 32 | u64::from(key[1]), key[2])];
        (slot.pair != VACANT.pair).then_some(slot.value)
    }

    /// The value of `key`, which is `NONE` if the key is new.
    #[inline(always)]
    pub(crate) fn entry(&mut self, key: [u32; 3]) -> &mut u32 {
        if self.len * 2 >= self.slots.len() {
            self.grow();
        }
        let (pair, third) = (u64::from(key[0]) << 32 | u64::from(key[1]), key[2]);
        let index = self.find(pair, third);
        let slot = &mut self.slots[index];
        self.len += usize::from(slot.pair == VACANT.pair);
        (slot.pair, slot.third) = (pair, third);
        &mut slot.value
    }

    #[cold]
    fn grow(&mut self) {
        self.spare.clear();
        self.spare.resize(self.slots.len() * 2, VACANT);
        let old = std::mem::replace(&mut self.slots, std::mem::take(&mut self.spare));
        for &slot in old.iter().filter(|slot| slot.pair != VACANT.pair) {
            let index = self.find(slot.pair, slot.third);
            self.slots[index] = slot;
        }
        self.spare = old;
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.slots) * 3 / 2
    }
}
