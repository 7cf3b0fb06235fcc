"""The toolkit that every fast kernel is written with. See docs/kernels.md.

A kernel reads as code for one column, but each value in it is `LANES` columns held in one vector
register. Machine detail stays in this package, so that schemes can read like their papers.
"""

from coupler.kernels.arithmetic import (
    all_lanes,
    any_lane,
    clip,
    double,
    floor,
    integer,
    lane,
    lane_index,
    lane_max,
    lane_min,
    lane_sum,
    maximum,
    minimum,
    single,
    sqrt,
    where,
)
from coupler.kernels.bundles import Bundle
from coupler.kernels.compiler import column_kernel, evaluate, inline, kernel, routine
from coupler.kernels.elementary import arctan, cos, exp, log, sin
from coupler.kernels.lanes import LANES, Mask, Real, Record
from coupler.kernels.profiles import (
    Profile,
    as_lanes,
    gather,
    load,
    prefetch,
    scatter,
    scratch,
    scratch_double,
    store,
    transpose,
)
from coupler.kernels.replay import Replay, between_kernels, replayed
from coupler.kernels.stores import (
    Fields,
    aligned_zeros,
    block_count,
    from_blocks,
    to_blocks,
    variable,
)
from coupler.kernels.threads import set_threads, thread_count

__all__ = [
    "LANES", "Bundle", "Fields", "Mask", "Profile", "Real", "Record", "Replay", "aligned_zeros",
    "all_lanes", "any_lane", "arctan", "as_lanes", "between_kernels", "block_count", "clip",
    "column_kernel", "cos", "double", "evaluate", "exp", "floor", "from_blocks", "gather", "inline",
    "integer", "kernel", "lane", "lane_index", "lane_max", "lane_min", "lane_sum", "load", "log",
    "maximum", "minimum", "prefetch", "replayed", "routine", "scatter", "scratch", "scratch_double",
    "set_threads", "sin", "single", "sqrt", "store", "thread_count", "to_blocks", "transpose",
    "variable", "where",
]  # fmt: skip
