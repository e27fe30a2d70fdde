"""The chart and its recovery, the context models, and the segmentation parser."""
