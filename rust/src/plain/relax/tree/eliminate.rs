//! What forcing an arc into the last 1-tree would cost.

use super::OneTree;
use super::prim::UNREACHED;
use crate::search::{Halt, Search};

impl OneTree {
    /// Calls `visit(i, j, bound)` for each arc, with a bound on every tour that uses it.
    ///
    /// An arc between customers displaces the dearest edge on the tree's path between them. An
    /// arc at the start or the end displaces the tree's arc there.
    pub fn price_arcs(
        &self,
        search: &mut Search,
        mut visit: impl FnMut(usize, usize, f64),
    ) -> Result<(), Halt> {
        let (reduced, end) = (&self.reduced, self.n - 1);
        let mut price = |i: usize, j: usize, displaced: i32| {
            let arc = reduced.arc(i, j);
            if arc < UNREACHED {
                let total = self.total + i64::from(arc) - i64::from(displaced);
                visit(i, j, total as f64 / self.scale);
            }
        };
        if end == 1 {
            return Ok(());
        }
        let mut edge = vec![0; end];
        for (&node, &(from, to)) in self.prim.order.iter().zip(&self.arcs).skip(1) {
            edge[node] = reduced.arc(from, to);
        }
        let parent = |node: usize| self.prim.parent[node] as usize;
        let (first, last) = (self.arcs[0].1, self.arcs[end - 1].0);
        let mut dearest = vec![0; end];
        let mut ancestor_of = vec![0; end];
        for i in 1..end {
            price(0, i, reduced.arc(0, first));
            price(i, end, reduced.arc(last, end));
            (dearest[i], ancestor_of[i]) = (i32::MIN, i);
            let mut node = i;
            while node != self.prim.order[0] {
                dearest[parent(node)] = dearest[node].max(edge[node]);
                node = parent(node);
                ancestor_of[node] = i;
            }
            for &j in &self.prim.order {
                if ancestor_of[j] != i {
                    dearest[j] = dearest[parent(j)].max(edge[j]);
                }
                price(i, j, dearest[j]);
            }
            search.charge(6 * end)?;
        }
        Ok(())
    }
}
