//! Places the nodes of a picture: each subtree gets a column of its own, and each parent is centred over its
//! children. Words thus stay in the order of the sentence.

use crate::picture::Picture;

pub(crate) struct Layout {
    /// By node.
    pub(crate) centres: Vec<usize>,
    pub(crate) parents: Vec<Option<usize>>,
    /// By depth: the most lines that a node there has.
    pub(crate) lines: Vec<usize>,
    pub(crate) width: usize,
}

/// `widths` is by node, in the same unit as `gap`.
pub(crate) fn lay_out(picture: &Picture, widths: &[usize], gap: usize) -> Layout {
    #[derive(Clone, Copy, Default)]
    struct Column {
        width: usize,
        /// From the column's left edge.
        centre: usize,
        /// From the right end of the row that the column and its siblings form.
        from_right: usize,
        /// The row of the children: its width, where it starts, and its outer centres, measured from its right end.
        row: usize,
        indent: usize,
        outer: Option<[usize; 2]>,
    }
    let (parents, mut columns) = (picture.parents(), vec![Column::default(); widths.len()]);
    for index in (0..widths.len()).rev() {
        let (mut own, half) = (columns[index], widths[index] / 2);
        let over_children = own.outer.map_or(0, |[first, last]| own.row - first.midpoint(last));
        own.indent = half.saturating_sub(over_children);
        own.centre = over_children + own.indent;
        own.width = (own.indent + own.row).max(own.centre + widths[index] - half);
        if let Some(parent) = parents[index].map(|parent| &mut columns[parent]) {
            parent.row += own.width + if parent.outer.is_some() { gap } else { 0 };
            own.from_right = parent.row;
            let centre = parent.row - own.centre;
            parent.outer = Some([centre, parent.outer.map_or(centre, |[_, last]| last)]);
        }
        columns[index] = own;
    }
    let (mut lefts, mut lines) = (vec![0; widths.len()], Vec::new());
    for (index, node) in picture.nodes.iter().enumerate() {
        if let Some(parent) = parents[index] {
            lefts[index] =
                lefts[parent] + columns[parent].indent + columns[parent].row - columns[index].from_right;
        }
        lines.resize(lines.len().max(node.depth + 1), 1);
        lines[node.depth] = lines[node.depth].max(1 + node.notes.len());
    }
    let centres = lefts.iter().zip(&columns).map(|(left, column)| left + column.centre).collect();
    Layout { centres, parents, lines, width: columns.first().map_or(0, |root| root.width) }
}
