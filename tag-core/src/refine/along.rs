//! The second pass, keeping up with the chart: each column is refined before the next is begun.

use super::{Recipes, Refiner};
use crate::driver::{Context, Driver, Judge, Outcome};
use crate::forest::Analyses;
use crate::forest::graph::{Graph, Renumbering};
use crate::limits::{Meter, Stop};

impl Refiner {
    /// Like a run of the driver and then [`run`](Self::run). The outer `None` is for a skeleton that turns out to be cyclic.
    pub(crate) fn run_along(
        &mut self,
        context: &Context,
        recipes: &mut Recipes,
        driver: &mut Driver,
        meter: &mut Meter,
    ) -> Result<Option<Option<Analyses>>, Stop> {
        self.begin(recipes, meter);
        self.pass(context, recipes, &Graph::default(), meter).compile(&context.selected.live.trees)?;
        match driver.run_judged(context, &mut Along { refiner: self, context, recipes }, meter)? {
            Some(Outcome::Accepted(root)) => {
                self.pass(context, recipes, driver.graph(), meter).finish(root).map(Some)
            }
            outcome => Ok(outcome.map(|_| None)),
        }
    }
}

struct Along<'a, 'c> {
    refiner: &'a mut Refiner,
    context: &'a Context<'c>,
    recipes: &'a mut Recipes,
}

impl Judge for Along<'_, '_> {
    fn judge(
        &mut self,
        skeleton: &Graph,
        first: usize,
        held: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let order = skeleton.order_from(first, first as u32..skeleton.nodes.len() as u32);
        if order.cyclic {
            return Ok(false);
        }
        meter.held += held;
        let visited = self.refiner.pass(self.context, self.recipes, skeleton, meter).visit(&order.nodes);
        meter.held -= held;
        visited.map(|()| true)
    }

    fn drop_dead(&mut self, first: usize) -> Renumbering {
        self.refiner.drop_dead(first)
    }
}
