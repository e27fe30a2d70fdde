"""The context models, which score spans for the chart, and the labels that they give."""
