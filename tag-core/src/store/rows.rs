//! A persistent vector of slices over static data.

use std::sync::Arc;

use super::{ImageReader, ImageWriter, Persist, grown};

const CHUNK_ROWS: usize = 64;
const PAGE_CHUNKS: usize = 64;

#[derive(Clone, Debug)]
struct Chunk<T> {
    bounds: [u32; CHUNK_ROWS + 1],
    data: Vec<T>,
}

type Page<T> = [Option<Arc<Chunk<T>>>; PAGE_CHUNKS];
type Spine<T> = Vec<Option<Arc<Page<T>>>>;

/// Rows by index; a row that was never set is empty. A write to a clone copies one chunk and the page above it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows<T: 'static = u32> {
    static_bounds: &'static [u32],
    static_data: &'static [T],
    pages: Option<Arc<Spine<T>>>,
    len: u32,
}

impl<T: Copy + PartialEq> Rows<T> {
    pub(crate) fn over(static_bounds: &'static [u32], static_data: &'static [T]) -> Self {
        Self { static_bounds, static_data, pages: None, len: static_bounds.len().saturating_sub(1) as u32 }
    }

    pub(crate) fn len(&self) -> u32 {
        self.len
    }

    pub(crate) fn static_len(&self) -> u32 {
        self.static_bounds.len().saturating_sub(1) as u32
    }

    /// Whether both lie over the same static array.
    pub(crate) fn shares_static_data(&self, data: &[T]) -> bool {
        std::ptr::eq(self.static_data, data)
    }

    /// The rows that differ from those of `older`, of which this is a clone. It looks only where either was written to.
    pub(crate) fn changed_since(&self, older: &Self) -> Vec<u32> {
        fn differ<T>(a: Option<&T>, b: Option<&T>) -> bool {
            a.map(std::ptr::from_ref) != b.map(std::ptr::from_ref)
        }
        let pages = (0..(self.len.max(older.len) as usize).div_ceil(CHUNK_ROWS * PAGE_CHUNKS))
            .filter(|&page| differ(self.page(page), older.page(page)));
        let chunks = pages
            .flat_map(|page| page * PAGE_CHUNKS..(page + 1) * PAGE_CHUNKS)
            .filter(|&chunk| differ(self.chunk(chunk), older.chunk(chunk)));
        let rows = chunks.flat_map(|chunk| (chunk * CHUNK_ROWS) as u32..((chunk + 1) * CHUNK_ROWS) as u32);
        rows.filter(|&id| self.get(id) != older.get(id)).collect()
    }

    #[inline]
    fn page(&self, index: usize) -> Option<&Page<T>> {
        self.pages.as_ref()?.get(index)?.as_deref()
    }

    #[inline]
    fn chunk(&self, index: usize) -> Option<&Chunk<T>> {
        self.page(index / PAGE_CHUNKS)?[index % PAGE_CHUNKS].as_deref()
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &[T] {
        let (chunk, row) = (id as usize / CHUNK_ROWS, id as usize % CHUNK_ROWS);
        match self.chunk(chunk) {
            Some(chunk) => &chunk.data[chunk.bounds[row] as usize..chunk.bounds[row + 1] as usize],
            _ => self.static_row(id),
        }
    }

    #[inline]
    pub(crate) fn static_row(&self, id: u32) -> &'static [T] {
        static_row(self.static_bounds, self.static_data, id as usize)
    }

    /// The rows that are not empty.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, &[T])> {
        (0..self.len).map(|id| (id, self.get(id))).filter(|(_, row)| !row.is_empty())
    }

    pub(crate) fn set(&mut self, id: u32, values: &[T]) {
        if self.get(id) != values {
            self.splice(id, usize::MAX, values);
        }
        self.len = self.len.max(id + 1);
    }

    /// Whether a row is still as the generated code has it.
    pub(crate) fn is_static(&self, id: u32) -> bool {
        self.get(id) == self.static_row(id)
    }

    pub(crate) fn extend(&mut self, id: u32, values: &[T]) {
        self.splice(id, 0, values);
        self.len = self.len.max(id + 1);
    }

    pub(crate) fn pop(&mut self, id: u32) -> Option<T> {
        self.get(id).last().copied().inspect(|_| self.splice(id, 1, &[]))
    }

    fn chunk_mut(&mut self, index: usize) -> &mut Chunk<T> {
        let spine = Arc::make_mut(self.pages.get_or_insert_default());
        let page = Arc::make_mut(
            grown(spine, index / PAGE_CHUNKS).get_or_insert_with(|| Arc::new([const { None }; PAGE_CHUNKS])),
        );
        Arc::make_mut(page[index % PAGE_CHUNKS].get_or_insert_with(|| {
            let mut chunk = Chunk { bounds: [0; CHUNK_ROWS + 1], data: Vec::new() };
            for row in (0..CHUNK_ROWS).take_while(|_| index * CHUNK_ROWS < self.static_bounds.len()) {
                chunk.data.extend(static_row(self.static_bounds, self.static_data, index * CHUNK_ROWS + row));
                chunk.bounds[row + 1] = chunk.data.len() as u32;
            }
            Arc::new(chunk)
        }))
    }

    /// Puts `values` in place of the last `replaced` of a row.
    fn splice(&mut self, id: u32, replaced: usize, values: &[T]) {
        let (chunk, row) = (self.chunk_mut(id as usize / CHUNK_ROWS), id as usize % CHUNK_ROWS);
        let end = chunk.bounds[row + 1];
        let start = (end as usize).saturating_sub(replaced).max(chunk.bounds[row] as usize) as u32;
        if (end - start) as usize == values.len() {
            return chunk.data[start as usize..end as usize].copy_from_slice(values);
        } else if start as usize == chunk.data.len() {
            chunk.data.extend_from_slice(values);
        } else {
            chunk.data.splice(start as usize..end as usize, values.iter().copied());
        }
        let growth = (values.len() as u32).wrapping_sub(end - start);
        for bound in &mut chunk.bounds[row + 1..] {
            *bound = bound.wrapping_add(growth);
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let chunks =
            self.pages.iter().flat_map(|spine| spine.iter().flatten()).flat_map(|page| page.iter().flatten());
        chunks.map(|chunk| size_of::<Chunk<T>>() + size_of_val(chunk.data.as_slice())).sum()
    }

    fn flattened(&self) -> (Vec<u32>, Vec<T>) {
        let (mut bounds, mut data) = (vec![0], Vec::new());
        for id in 0..self.len {
            data.extend_from_slice(self.get(id));
            bounds.push(data.len() as u32);
        }
        (bounds, data)
    }
}

#[inline]
fn static_row<T>(bounds: &[u32], data: &'static [T], id: usize) -> &'static [T] {
    match bounds.get(id..).and_then(<[u32]>::first_chunk) {
        Some(&[start, end]) => &data[start as usize..end as usize],
        None => &[],
    }
}

impl Rows<u32> {
    /// Reads a row as a counter.
    pub(crate) fn count(&self, id: u32) -> u32 {
        self.get(id).first().copied().unwrap_or(0)
    }

    pub(crate) fn add_to_count(&mut self, id: u32, change: i32) {
        match self.count(id).saturating_add_signed(change) {
            0 => self.set(id, &[]),
            count => self.set(id, &[count]),
        }
    }

    pub(crate) fn remove_value(&mut self, id: u32, value: u32) {
        let kept: Vec<u32> = self.get(id).iter().copied().filter(|&other| other != value).collect();
        self.set(id, &kept);
    }
}

impl Persist for Rows<u32> {
    fn freeze(&self, name: &str, image: &mut ImageWriter) {
        let (bounds, data) = self.flattened();
        image.numbers.push((format!("{name}_bounds"), bounds));
        image.numbers.push((name.to_owned(), data));
    }

    fn thaw(image: &mut ImageReader) -> Self {
        Self::over(image.numbers(), image.numbers())
    }
}

impl Persist for Rows<u8> {
    fn freeze(&self, name: &str, image: &mut ImageWriter) {
        let (bounds, data) = self.flattened();
        image.numbers.push((format!("{name}_bounds"), bounds));
        image.texts.push((name.to_owned(), data));
    }

    fn thaw(image: &mut ImageReader) -> Self {
        Self::over(image.numbers(), image.text())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_lie_over_static_rows_and_leave_clones_alone() {
        let original: Rows = Rows::over(&[0, 2, 2, 3], &[1, 2, 3]);
        let mut copy = original.clone();
        assert_eq!(copy.changed_since(&original), []);
        copy.extend(1, &[7, 8]);
        copy.set(0, &[9]);
        copy.set(200, &[4]);
        assert_eq!(copy.iter().collect::<Vec<_>>(), [(0, &[9][..]), (1, &[7, 8]), (2, &[3]), (200, &[4])]);
        assert_eq!(original.iter().collect::<Vec<_>>(), [(0, &[1, 2][..]), (2, &[3])]);
        copy.set(9000, &[5, 6]);
        assert_eq!((copy.pop(9000), copy.get(9000)), (Some(6), &[5][..]));
        assert_eq!(copy.changed_since(&original), [0, 1, 200, 9000]);
    }
}
