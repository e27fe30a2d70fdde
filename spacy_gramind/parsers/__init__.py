"""The chart parser and the segmentation parser: fitting, parsing and storing."""
