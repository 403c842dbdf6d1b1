//! Where a completed subtree can go: under a foot, to its place as a child, or into a substitution node, perhaps
//! after it has adjoined at sites that wait.

use super::context::Context;
use crate::grammar::Name;
use crate::lookup::TerminalSet;
use crate::table::{StateId, Symbol};

/// One way for a completed subtree to go on.
#[derive(Clone, Copy)]
pub(super) struct Way {
    /// How many waiting sites it resolves first: the paper's *reduce root*.
    pub(super) adjunctions: usize,
    pub(super) end: End,
    pub(super) target: StateId,
    /// Whether several trees would do for some step of it.
    pub(super) is_ambiguous: bool,
}

#[derive(Clone, Copy)]
pub(super) enum End {
    /// The paper's *resume right*.
    Foot,
    Child,
    Substitute(Name),
}

/// The trees at `root` that may adjoin at `site`.
pub(super) fn adjoinable<'a>(
    context: &'a Context,
    root: Symbol,
    site: Symbol,
) -> impl Iterator<Item = Name> + 'a {
    context.catalog.trees_at(root).iter().copied().filter(move |&tree| context.allows(site, tree))
}

/// Offers each way on from the state `below`. `sites` are those that wait, last first. Returns how many it looked at.
#[inline]
pub(super) fn for_each_way(
    context: &Context,
    below: StateId,
    subtree: Symbol,
    next: TerminalSet,
    mut sites: impl Iterator<Item = Symbol>,
    mut offer: impl FnMut(Way),
) -> usize {
    let (catalog, closed, follows) =
        (context.catalog, context.closed(below), &context.lookup.lookahead(context.catalog, next).follows);
    let mut consider = |symbol: Symbol, adjunctions, end, is_ambiguous| {
        if follows.contains(symbol.0)
            && let Some(target) = closed.goto(symbol)
        {
            offer(Way { adjunctions, end, target, is_ambiguous });
        }
    };
    consider(catalog.symbol(subtree).foot, 0, End::Foot, false);
    let (mut top, mut adjunctions, mut is_ambiguous) = (subtree, 0, false);
    while (adjunctions > 0 || !catalog.symbol(top).obligatory) && closed.wants(top) && follows.contains(top.0)
    {
        let (info, trees) = (catalog.symbol(top), catalog.trees_at(top));
        consider(top, adjunctions, End::Child, is_ambiguous);
        if let (false, Some(&tree)) = (info.has_foot, trees.first()) {
            consider(info.list, adjunctions, End::Substitute(tree), is_ambiguous || trees.len() > 1);
        }
        let Some(site) = info.has_foot.then(|| sites.next()).flatten() else { break };
        match adjoinable(context, top, site).count() {
            0 => break,
            trees => is_ambiguous |= trees > 1,
        }
        (top, adjunctions) = (site, adjunctions + 1);
    }
    adjunctions
}
