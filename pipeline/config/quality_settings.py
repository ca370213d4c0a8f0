"""How a procedure checks and cleans channels."""

from typing import Annotated

from pydantic import Field

from pipeline.config.base import Duration, Settings


class QualitySettings(Settings):
    """How channels are checked and cleaned: the table [quality] of a procedure.

    Parameters
    ----------
    zero : bool, default True
        Whether to zero each channel from the quiet start, where the specimen file does not say.
    repair_spikes : bool, default True
        Whether to repair spikes. If not, they are only flagged.
    spike_threshold : float, default 8.0
        The least height of a spike, in standard deviations of the channel's noise.
    spike_samples : int, default 3
        The greatest width of a spike, in samples.
    fill_gaps : bool, default True
        Whether to interpolate across short gaps.
    gap_samples : int, default 5
        A gap of up to this many samples is short.
    gap_time : time, default "1 s"
        A gap that lasts up to this long is also short.
    remove_offsets : bool, default False
        Whether to take sudden offsets off a channel, as well as flagging them.
    disagreement : float, default 0.03
        The most by which two sensors of one movement may differ, as a fraction of the largest
        displacement.
    """

    zero: bool = True
    repair_spikes: bool = True
    spike_threshold: Annotated[float, Field(ge=3)] = 8.0
    spike_samples: Annotated[int, Field(ge=1, le=10)] = 3
    fill_gaps: bool = True
    gap_samples: Annotated[int, Field(ge=0)] = 5
    gap_time: Duration = 1.0
    remove_offsets: bool = False
    disagreement: Annotated[float, Field(gt=0)] = 0.03
